"""The steps of an import: routes, demands, elevations and a backdrop."""
