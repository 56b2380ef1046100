"""Grids of cells, from and to delimited text and workbooks."""

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", *WORKBOOK_SUFFIXES, ".tsv", ".txt")
