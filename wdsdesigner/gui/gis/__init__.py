"""The guided import of GIS layers, and their export. Only `commands` is loaded at the start."""
