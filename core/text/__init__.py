"""Text as people type and save it: files of any encoding, angles, points and lists of points."""

from .angle_text import AngleFormat, format_angle, parse_angle
from .decoding import TextFile
from .typed_point import TypedPoint, parse_point

__all__ = ["AngleFormat", "TextFile", "TypedPoint", "format_angle", "parse_angle", "parse_point"]
