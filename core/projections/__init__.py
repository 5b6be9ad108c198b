"""Conformal projections in closed form, with their scale, convergence and line reductions."""

from .base import ConformalProjection, Factors, Plane, Position, Projection
from .lambert import Lambert
from .mercator import Mercator
from .reduction import LineReduction, combined_factor, reduce_line
from .transverse_mercator import TransverseMercator

__all__ = [
    "ConformalProjection",
    "Factors",
    "Lambert",
    "LineReduction",
    "Mercator",
    "Plane",
    "Position",
    "Projection",
    "TransverseMercator",
    "combined_factor",
    "reduce_line",
]
