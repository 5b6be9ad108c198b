"""Least squares (*moindres carrés*): the one engine behind every fit and adjustment."""

from .least_squares import RankDefectError, Solution, solve

__all__ = ["RankDefectError", "Solution", "solve"]
