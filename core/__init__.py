"""Geodesy on numpy arrays, usable without QGIS.

Functions take scalars or arrays and broadcast them. Longitude comes before latitude, angles are
in degrees and lengths in metres. Each topic package lists its public names in ``__all__``.
"""
