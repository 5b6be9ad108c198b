"""Round numbers, and the nodes of a graticule at a round spacing."""

from __future__ import annotations

import math

import numpy as np

from ..area import Area
from ..ellipsoid import Ellipsoid
from ..errors import InputError
from ..numerics.arrays import Array
from ..numerics.rounding import round_up

MAX_NODES = 100_000

_NODES_ACROSS = 12


def usual_spacing(area: Area) -> float:
    """Degrees that give about a dozen nodes across an area."""
    width, height = area.east - area.west, area.north - area.south
    least = max(math.sqrt(width * height), width / 4, height / 4, 1e-6) / _NODES_ACROSS
    return 30.0 if least > 15 else 15.0 if least > 10 else round_up(0.75 * least)


def usual_radius(ellipsoid: Ellipsoid, lat: Array, spacing: float) -> float:
    """Metres that keep the circles of neighbouring nodes apart, up to 80° of latitude."""
    highest = np.abs(lat[np.abs(lat) <= 80]).max(initial=45)
    return float(f"{0.4 * math.radians(spacing) * ellipsoid.parallel_radius(highest):.1e}")


def nodes(area: Area, spacing: float) -> tuple[Array, Array]:
    """The longitudes and latitudes in an area that are multiples of ``spacing``, row by row."""
    if not 0 < spacing <= 90:
        raise InputError("The spacing must be more than 0° and at most 90°.")
    if (area.east - area.west + spacing) * (
        area.north - area.south + spacing
    ) > MAX_NODES * spacing**2:
        raise InputError(
            "This spacing would make more than {limit} indicatrices. Give a wider one, or a "
            "smaller extent.",
            limit=MAX_NODES,
        )
    lon, lat = np.meshgrid(
        *(
            spacing
            * np.arange(math.ceil(low / spacing - 1e-9), math.floor(high / spacing + 1e-9) + 1)
            for low, high in ((area.west, area.east), (area.south, area.north))
        )
    )
    return lon.ravel(), lat.ravel()
