"""The controls that start, follow and stop a search."""
