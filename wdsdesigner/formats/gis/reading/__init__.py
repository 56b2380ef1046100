"""Layers and rasters, from files into memory."""
