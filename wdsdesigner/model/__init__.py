"""Immutable values in SI units, pure edits of them, and checks."""
