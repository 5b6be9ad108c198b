"""What the direct and inverse problems return. Azimuths are forward, in [0, 360)."""

from __future__ import annotations

from typing import NamedTuple

from ..numerics.arrays import Array


class Destination(NamedTuple):
    """The far end of a line, and the azimuth on arrival."""

    lon: Array
    lat: Array
    azimuth: Array


class Course(NamedTuple):
    """The length of a line in metres, and its azimuths on departure and on arrival."""

    distance: Array
    azimuth1: Array
    azimuth2: Array
