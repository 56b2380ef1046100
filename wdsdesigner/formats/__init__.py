"""Bytes to and from the model."""
