"""What follows from the values without a solver."""
