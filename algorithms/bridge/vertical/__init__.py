"""Geoids and the kinds of height that a layer holds."""
