"""Reference frames, coordinate systems and the transformations between them."""

from ..datums import ED50, ETRS89, ITRF2014, ITRF2020, NTF, RGF93, WGS84, Frame
from .catalogue import SYSTEMS, coordinate_system
from .planning import Method, transformation
from .steps import Coordinates, Step, Transformation
from .system import CoordinateSystem

__all__ = [
    "ED50",
    "ETRS89",
    "ITRF2014",
    "ITRF2020",
    "NTF",
    "RGF93",
    "SYSTEMS",
    "WGS84",
    "CoordinateSystem",
    "Coordinates",
    "Frame",
    "Method",
    "Step",
    "Transformation",
    "coordinate_system",
    "transformation",
]
