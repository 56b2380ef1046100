"""What is wrong with a project: faults bar a run, obstacles bar its success, warnings bar nothing."""
