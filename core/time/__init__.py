"""Time scales, civil time and GPS time. ``astronomy`` and ``gnss`` list the public names."""
