"""What the mouse does on the map: a tool to a file."""
