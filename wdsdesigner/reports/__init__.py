"""What gets handed over."""
