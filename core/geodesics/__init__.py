"""Geodesics and rhumb lines (*loxodromies*) on an ellipsoid."""

from .cutting import cut_at_antimeridian
from .direct_problem import direct
from .inverse_problem import inverse
from .records import Course, Destination
from .rhumb import rhumb_direct, rhumb_inverse
from .tracing import Curve, Trace, trace_between, trace_from

__all__ = [
    "Course",
    "Curve",
    "Destination",
    "Trace",
    "cut_at_antimeridian",
    "direct",
    "inverse",
    "rhumb_direct",
    "rhumb_inverse",
    "trace_between",
    "trace_from",
]
