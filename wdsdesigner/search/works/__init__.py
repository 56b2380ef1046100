"""The search over what is no pipe: heights, tanks, pumps and valves."""
