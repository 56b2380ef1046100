"""What each kind of table does to the project."""
