"""Whether a design holds: the limits in force, what it lacks against them, and EPANET's check."""
