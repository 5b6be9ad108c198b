"""Satellite geodesy (*géodésie spatiale*): orbits, GNSS files, and positions from them.

Times are GPS seconds: see ``gps_seconds``. X, Y and Z lie along the last axis of an array.
"""

from ..atmosphere.weather import KelvinWeather as Weather
from ..atmosphere.weather import standard_weather
from ..time.gps import gps_seconds, utc_of
from .atmosphere import goad_goodman, klobuchar, saastamoinen
from .formats import read_antennas, read_navigation, read_observations, read_orbits
from .orbits.kepler import Elements, elements_from_state, state_from_elements
from .orbits.secular import geostationary_radius, secular_rates, sun_synchronous_inclination
from .positioning.baseline import static_baseline
from .positioning.code_model import CodeSettings, Ionosphere, Troposphere
from .positioning.point_position import point_positions
from .positioning.session import Base
from .signals import doppler_shift, ionosphere_free, range_rate
from .sky import dilution
from .tracks import to_terrestrial

__all__ = [
    "Base",
    "CodeSettings",
    "Elements",
    "Ionosphere",
    "Troposphere",
    "Weather",
    "dilution",
    "doppler_shift",
    "elements_from_state",
    "geostationary_radius",
    "goad_goodman",
    "gps_seconds",
    "ionosphere_free",
    "klobuchar",
    "point_positions",
    "range_rate",
    "read_antennas",
    "read_navigation",
    "read_observations",
    "read_orbits",
    "saastamoinen",
    "secular_rates",
    "standard_weather",
    "state_from_elements",
    "static_baseline",
    "sun_synchronous_inclination",
    "to_terrestrial",
    "utc_of",
]
