"""Ellipsoidal heights and altitudes: H = h − N, with N from a geoid model."""

from .altitudes import ALTITUDE_FRAMES
from .catalogue import MODELS, HeightModel, height_model, model_for
from .geoid import Geoid, GeoidByLocation, Separation

__all__ = [
    "ALTITUDE_FRAMES",
    "MODELS",
    "Geoid",
    "GeoidByLocation",
    "HeightModel",
    "Separation",
    "height_model",
    "model_for",
]
