"""Which design to pick."""
