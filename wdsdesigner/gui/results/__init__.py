"""What a search has found: the front, the selected design, kept designs and the profile."""
