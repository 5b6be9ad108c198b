"""What heights are, how an output is marked with it, and the geoid that a run uses."""
