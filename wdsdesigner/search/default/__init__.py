"""The default method. Start at `population`."""
