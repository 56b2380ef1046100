"""The compiled parts of the default search."""
