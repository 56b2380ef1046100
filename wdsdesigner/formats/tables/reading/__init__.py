"""From a grid to a table: finding the header and the data, and reading IDs and numbers."""
