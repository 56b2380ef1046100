"""The PDF report and the figures, drawn with the window's own map and plots."""
