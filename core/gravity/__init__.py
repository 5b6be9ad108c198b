"""Physical geodesy: the normal field, anomalies, kinds of altitude, geoids and deflections."""

from .altitudes import AltitudeKind, Altitudes, altitudes_from, levelled_altitudes
from .anomalies import Anomalies, atmospheric_correction, gravity_anomalies, gravity_disturbance
from .deflections import (
    Deflection,
    Profile,
    astronomic_deflection,
    astronomic_levelling,
    geoid_deflection,
)
from .fit_to_grid import fitted_grid
from .geoid_fit import GeoidFit, Surface, fit_geoid
from .gfc import read_gfc
from .harmonics import Functionals, HarmonicModel
from .normal_field import GRS80_FIELD, WGS84_FIELD, NormalField
from .stokes import RegionalGeoid, stokes_geoid

__all__ = [
    "GRS80_FIELD",
    "WGS84_FIELD",
    "AltitudeKind",
    "Altitudes",
    "Anomalies",
    "Deflection",
    "Functionals",
    "GeoidFit",
    "HarmonicModel",
    "NormalField",
    "Profile",
    "RegionalGeoid",
    "Surface",
    "altitudes_from",
    "astronomic_deflection",
    "astronomic_levelling",
    "atmospheric_correction",
    "fit_geoid",
    "fitted_grid",
    "geoid_deflection",
    "gravity_anomalies",
    "gravity_disturbance",
    "levelled_altitudes",
    "read_gfc",
    "stokes_geoid",
]
