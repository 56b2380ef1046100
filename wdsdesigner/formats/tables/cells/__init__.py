"""Grids of cells, from and to delimited text and workbooks."""
