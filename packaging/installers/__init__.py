"""Freezing the program, and wrapping it for each system."""
