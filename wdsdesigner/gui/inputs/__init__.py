"""Posing the problem: the requirements, an imported model, and what is still wrong or missing."""
