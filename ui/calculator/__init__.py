"""The docked calculator: one point, in every French system at once."""
