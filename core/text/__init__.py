"""Text as people type and save it: files of any encoding, angles, points and lists of points."""

from .angle_text import AngleFormat, format_angle, parse_angle
from .decoding import TextFile

__all__ = ["AngleFormat", "TextFile", "format_angle", "parse_angle"]
