"""The compiled solver: small functions over the arrays of `arrays.py`, in metres and m³/s."""
