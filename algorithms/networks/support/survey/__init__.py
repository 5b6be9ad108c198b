"""A total-station job, computed in a surveyor's order."""
