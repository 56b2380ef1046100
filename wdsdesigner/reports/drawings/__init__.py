"""What the drawings show and where, free of any drawing library."""
