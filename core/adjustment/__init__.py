"""Least squares (*moindres carrés*): the one engine behind every fit and adjustment.

``solve`` takes a small dense design, and ``sparse`` a large one. Both give a ``Solution``, on which
the same statistics work. ``networks`` builds the equations of survey networks.
"""

from .blunders import snoop
from .least_squares import RankDefectError, Solution, solve
from .statistics import ellipse_factor, error_ellipses, variance_test

__all__ = [
    "RankDefectError",
    "Solution",
    "ellipse_factor",
    "error_ellipses",
    "snoop",
    "solve",
    "variance_test",
]
