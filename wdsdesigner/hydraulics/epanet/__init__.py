"""EPANET itself: the library, a model held open, and a load case as a snapshot."""
