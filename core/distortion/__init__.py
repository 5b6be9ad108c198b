"""What any projection, conformal or not, does to lengths, areas and angles."""

from .tissot import Indicatrix, indicatrix

__all__ = ["Indicatrix", "indicatrix"]
