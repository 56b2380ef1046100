"""The columns of each of the project's tables."""
