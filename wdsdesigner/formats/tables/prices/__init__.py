"""What the rows of a price list mean: their class, their bore, and the length that a price is for."""
