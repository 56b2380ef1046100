"""Immutable values in SI units, with what follows from them, pure edits of them, and checks."""
