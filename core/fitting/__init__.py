"""Local transformations: similarities and polynomials, and their fit to common points."""

from .estimation import Fit, fit_transformation
from .helmert import Convention, Helmert
from .models import Model
from .molodensky import AbridgedMolodensky
from .polynomial import Polynomial

__all__ = [
    "AbridgedMolodensky",
    "Convention",
    "Fit",
    "Helmert",
    "Model",
    "Polynomial",
    "fit_transformation",
]
