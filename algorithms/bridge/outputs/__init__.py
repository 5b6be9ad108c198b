"""Layers, files and reports that a run writes, and how they look when loaded."""
