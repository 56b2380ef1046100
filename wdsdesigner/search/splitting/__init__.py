"""Two sizes in a link, by linear programming (Alperovits and Shamir 1977). `two_sizes.py` leads in."""
