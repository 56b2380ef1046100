"""What a design does: supply paths, heads and flows."""
