"""What the workbook and the report say. Drawing the report is left to `gui.report`."""
