"""Tables in files: a file gives grids, a column map makes a grid a table, and a table is an edit."""
