"""Checks of the program once it is installed. check.py runs them."""
