"""Geodesics and rhumb lines (*loxodromies*) on an ellipsoid."""

from .areas import Enclosure, measure_ring
from .clairaut import Clairaut, Vertex, clairaut_constants, next_vertex
from .cutting import cut_at_antimeridian
from .development import Development, develop_vector
from .direct_problem import direct
from .inverse_problem import inverse
from .records import Course, Destination
from .rhumb import rhumb_direct, rhumb_inverse
from .routes import Curve
from .tracing import Trace, trace_between, trace_from

__all__ = [
    "Clairaut",
    "Course",
    "Curve",
    "Destination",
    "Development",
    "Enclosure",
    "Trace",
    "Vertex",
    "clairaut_constants",
    "cut_at_antimeridian",
    "develop_vector",
    "direct",
    "inverse",
    "measure_ring",
    "next_vertex",
    "rhumb_direct",
    "rhumb_inverse",
    "trace_between",
    "trace_from",
]
