"""The drawings on paper, and the window's commands for them."""
