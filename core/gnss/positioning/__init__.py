"""Positions from observations: by the code at each epoch, and by the phase over a session."""
