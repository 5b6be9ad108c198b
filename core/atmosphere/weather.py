"""The weather at a station. Both records serve for GNSS delays; refraction takes ``Weather``."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PointError
from ..numerics.arrays import Array

KELVIN = 273.15
STANDARD_HPA = 1013.25
LAPSE_RATE = 0.0065  # K/m.
#: Dry or saturated air changes refraction by only 0.1″ at 45°, at 20 °C.
MEAN_HUMIDITY = 0.5

_PRESSURES, _TEMPERATURES = (400, 1100), (-70, 60)
_COLDEST_K = 150.0  # No air is as cold, and no temperature in °C is as high.


class Weather(NamedTuple):
    """Hectopascals and °C at the station: a forecast's pressure is reduced to sea level."""

    pressure_hpa: ArrayLike = STANDARD_HPA
    temperature_c: ArrayLike = 10.0

    def in_kelvins(self) -> tuple[Array, Array, Array]:
        """Hectopascals, kelvins, and relative humidity from 0 to 1."""
        pressure, celsius = (np.asarray(value, float) for value in self)
        return pressure, celsius + KELVIN, np.asarray(MEAN_HUMIDITY)


class KelvinWeather(NamedTuple):
    """Hectopascals, kelvins, and relative humidity from 0 to 1. It is ``gnss.Weather``."""

    pressure: ArrayLike
    temperature: ArrayLike
    humidity: ArrayLike

    def in_kelvins(self) -> tuple[Array, Array, Array]:
        """The three as arrays. A temperature that can only be in °C is refused."""
        pressure, kelvins, humidity = (np.asarray(value, float) for value in self)
        if (kelvins < _COLDEST_K).any():
            raise PointError(
                "{temperature:g} K is not weather. Give the temperature in kelvins: add 273.15.",
                kelvins < _COLDEST_K,
                temperature=kelvins,
            )
        return pressure, kelvins, humidity


def standard_weather(height: ArrayLike) -> KelvinWeather:
    """The International Standard Atmosphere, from −1,000 to 30,000 m, at a humidity of 70 %."""
    height = np.clip(height, -1000.0, 30000.0)
    temperature = 288.15 - LAPSE_RATE * np.minimum(height, 11000.0)
    thinning = np.exp(-np.maximum(height - 11000.0, 0.0) / 6341.6)
    pressure = STANDARD_HPA * (temperature / 288.15) ** 5.25588 * thinning
    return KelvinWeather(pressure, temperature, 0.7)


def require_weather(pressure: Array, temperature: Array) -> None:
    """Refuse hectopascals and degrees Celsius that are not met on the ground."""
    odd = (pressure != np.clip(pressure, *_PRESSURES)) | (
        temperature != np.clip(temperature, *_TEMPERATURES)
    )
    if odd.any():
        raise PointError(
            "{pressure:g} hPa and {temperature:g} °C is not weather on the ground. Give the "
            "pressure in hectopascals and the temperature in degrees Celsius.",
            odd,
            pressure=pressure,
            temperature=temperature,
        )
