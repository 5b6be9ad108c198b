"""Physical geodesy: the normal field, anomalies, kinds of altitude, geoids and deflections."""

from .altitudes import (
    AltitudeKind,
    Altitudes,
    altitudes_from,
    levelled_altitudes,
    normal_orthometric_altitude,
)
from .anomalies import (
    Anomalies,
    atmospheric_correction,
    gravity_anomalies,
    gravity_disturbance,
    marine_anomalies,
    quasigeoid_separation,
)
from .deflections import (
    Deflection,
    Profile,
    astronomic_deflection,
    astronomic_levelling,
    deflection_in_frame,
    geoid_deflection,
)
from .fit_to_grid import fitted_grid
from .geoid_fit import GeoidFit, Surface, fit_geoid
from .gfc import read_gfc
from .harmonics import Functionals, HarmonicModel
from .normal_field import GRS80_FIELD, WGS84_FIELD, NormalField
from .stokes import RegionalGeoid, stokes_geoid
from .terrain import terrain_correction
from .tides import TideSystem, in_tide_system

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
    "TideSystem",
    "altitudes_from",
    "astronomic_deflection",
    "astronomic_levelling",
    "atmospheric_correction",
    "deflection_in_frame",
    "fit_geoid",
    "fitted_grid",
    "geoid_deflection",
    "gravity_anomalies",
    "gravity_disturbance",
    "in_tide_system",
    "levelled_altitudes",
    "marine_anomalies",
    "normal_orthometric_altitude",
    "quasigeoid_separation",
    "read_gfc",
    "stokes_geoid",
    "terrain_correction",
]
