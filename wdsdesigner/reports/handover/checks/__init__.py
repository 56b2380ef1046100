"""The rows of the table of requirements, by kind."""
