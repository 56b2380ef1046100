"""EPANET input files. What the model does not hold stays in the text, and exports are patched into that."""
