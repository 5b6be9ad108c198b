"""What the panels show, computed without any widget."""
