"""A global model in spherical harmonics, and what it says of the field at points or on a lattice.

The definitions are ICGEM's, with no spherical approximation: the geoid's potential is that of the
reference ellipsoid, and the model keeps its own GM and its own tide system.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import DEGREES_PER_ARC_SECOND, sin_cos, to_degrees, to_radians
from ..errors import InputError
from ..messages import Message
from ..numerics.arrays import Array, require_positions
from ..numerics.progress import Progress, part_of, silent
from .legendre import OrderSums, order_sums
from .normal_field import GRS80_FIELD, MGAL, NormalField, require_heights

MAX_DEGREE = 2190
HIGHEST_M = 2_000_000.0

_POINTS_AT_ONCE = 96
_COLUMNS_AT_ONCE = 256


class Functionals(NamedTuple):
    """ζ in metres; Δg and δg in mGal; ξ and η, from the ellipsoid's normal, in arc seconds."""

    height_anomaly: Array
    gravity_anomaly: Array
    gravity_disturbance: Array
    xi: Array
    eta: Array


@dataclass(frozen=True, eq=False)
class HarmonicModel:
    """``coefficients[0]`` holds the fully normalised C[n, m], and ``coefficients[1]`` S[n, m].

    ``varies`` is true if the file had terms in time, which are taken at ``epoch``, a decimal
    year, or else left out. ``outer_c20`` is a C20 of masses beyond the Earth, whose potential
    grows as r²: the permanent tide.
    """

    name: str
    gm: float
    radius: float
    coefficients: Array = field(repr=False)
    tide_system: str = ""
    varies: bool = False
    epoch: float | None = None
    outer_c20: float = 0.0

    def __post_init__(self) -> None:
        shape = np.shape(self.coefficients)
        if (
            len(shape) != 3
            or shape != (2, shape[1], shape[1])
            or not 0 < shape[1] <= MAX_DEGREE + 1
        ):
            raise InputError(
                "A model's coefficients must be two square tables, up to degree {limit}.",
                limit=MAX_DEGREE,
            )

    @property
    def degree(self) -> int:
        """The highest degree of its coefficients."""
        return self.coefficients.shape[1] - 1

    def describe(self) -> Iterator[Message]:
        """What the user should know of the model."""
        yield Message(
            "Global model {name}, to degree {degree} (details of about {km:.0f} km); tide system: "
            "{tide}.",
            name=self.name,
            degree=self.degree,
            km=20_000 / max(self.degree, 1),
            tide=self.tide_system or Message("not stated"),
        )
        if self.epoch is not None:
            yield Message("The model is taken at the epoch {epoch:.3f}.", epoch=self.epoch)
        elif self.varies:
            yield Message("The model's drifts and periodic terms are left out.")

    def at_points(
        self,
        lon: ArrayLike,
        lat: ArrayLike,
        height: ArrayLike = 0.0,
        reference: NormalField = GRS80_FIELD,
        progress: Progress = silent,
    ) -> Functionals:
        """At ellipsoidal heights. The time grows with the count and the square of the degree."""
        arrays = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in (lon, lat, height)))
        require_positions(*arrays[:2])
        require_heights(arrays[2], HIGHEST_M)
        lons, lats, heights = (array.reshape(-1, 1) for array in arrays)
        results = np.empty((5, *lons.shape))
        for part, share in _parts(lons.size, progress):
            waves = self._waves(lons[part, 0])
            combine = partial(_each_with_its_own, waves)
            results[:, part] = self._evaluate(lats[part], heights[part], reference, combine, share)
        return Functionals(*results.reshape(5, *arrays[0].shape))

    def at_altitudes(
        self,
        lon: ArrayLike,
        lat: ArrayLike,
        altitude: ArrayLike,
        reference: NormalField = GRS80_FIELD,
        progress: Progress = silent,
        like_icgem: bool = False,
    ) -> Functionals:
        """At h = H + ζ, with the model's own ζ, which takes twice as long.

        ``like_icgem`` gives the ζ of ICGEM's service, T(H) / γ0, in place of T(h) / γ(H).
        """
        altitude = np.asarray(altitude, dtype=float)
        zeta = self.at_points(lon, lat, altitude, reference, part_of(progress, 0, 0.5))[0]
        result = self.at_points(lon, lat, altitude + zeta, reference, part_of(progress, 0.5, 1))
        if not like_icgem:
            return result
        ratio = reference.gravity_mgal(lat, altitude - zeta / 2) / reference.gravity_mgal(lat)
        return result._replace(height_anomaly=zeta * ratio)

    def on_lattice(
        self,
        lons: ArrayLike,
        lats: ArrayLike,
        reference: NormalField = GRS80_FIELD,
        progress: Progress = silent,
    ) -> Functionals:
        """On the ellipsoid, one row a latitude and one column a longitude."""
        lons, lats = np.array(lons, float, ndmin=1), np.array(lats, float, ndmin=1)[:, None]
        require_positions(*np.broadcast_arrays(lons, lats))
        results = np.empty((5, lats.size, lons.size))
        for part, share in _parts(lats.size, progress):
            combine = partial(self._each_with_all, lons, part_of(share, 0.5, 1))
            heights = np.zeros(lats[part].shape)
            half = part_of(share, 0, 0.5)
            results[:, part] = self._evaluate(lats[part], heights, reference, combine, half)
        return Functionals(*results)

    def _waves(self, lons: Array) -> Array:
        angles = np.arange(self.degree + 1)[:, None] * to_radians(lons)
        return np.array([np.cos(angles), np.sin(angles)])

    def _each_with_all(self, lons: Array, progress: Progress, sums: OrderSums) -> Array:
        terms = np.array(sums).reshape(4, 2 * self.degree + 2, -1).transpose(0, 2, 1).copy()
        columns = []
        for start in range(0, lons.size, _COLUMNS_AT_ONCE):
            progress(start / lons.size)
            waves = self._waves(lons[start : start + _COLUMNS_AT_ONCE])
            columns.append(terms @ waves.reshape(terms.shape[2], -1))
        return np.concatenate(columns, axis=2)

    def _evaluate(
        self,
        lat: Array,
        height: Array,
        reference: NormalField,
        combine: Callable[[OrderSums], Array],
        progress: Progress,
    ) -> Functionals:
        """``lat`` and ``height`` are columns; ``combine`` sums over the orders."""
        x, _, z = reference.ellipsoid.to_geocentric(0.0, lat, height)
        r = np.hypot(x, z)
        sin, cos, ratio = z / r, x / r, self.radius / r
        sums = order_sums(self.coefficients, sin[:, 0], cos[:, 0], ratio[:, 0], progress)
        value, radial, north, east = combine(sums) * (self.gm / (r * r))
        tide = self.outer_c20 * 5**0.5 * self.gm * r / self.radius**3
        zonal = tide * (1.5 * sin * sin - 0.5)
        value, radial, north = value + zonal, radial - 2 * zonal, north + 3 * tide * sin * cos
        spin = reference.omega**2 * x
        disturbing = value * r + spin * x / 2 - reference.potential(lat, height)
        down, north = radial - spin * cos, north - spin * sin
        gravity = np.sqrt(down * down + north * north + east * east) / MGAL
        normal = reference.gravity_mgal(lat, height)
        # γ is linear between the point and the telluroid, to 0.001 mGal.
        gradient = reference.gravity_mgal(lat, height + 1) - normal
        zeta = disturbing / (normal * MGAL)
        zeta = disturbing / ((normal - gradient * zeta / 2) * MGAL)
        # From the radius to the ellipsoid's normal.
        sin_lat, cos_lat = sin_cos(lat)
        sin_tilt, cos_tilt = sin_lat * cos - cos_lat * sin, cos_lat * cos + sin_lat * sin
        down, north = down * cos_tilt - north * sin_tilt, north * cos_tilt + down * sin_tilt
        xi, eta = (to_degrees(np.arctan2(-g, down)) / DEGREES_PER_ARC_SECOND for g in (north, east))
        return Functionals(zeta, gravity - normal + gradient * zeta, gravity - normal, xi, eta)


def _each_with_its_own(waves: Array, sums: OrderSums) -> Array:
    return np.array([(terms * waves).sum(axis=(0, 1)) for terms in sums])[:, :, None]


def _parts(count: int, progress: Progress) -> Iterator[tuple[slice, Progress]]:
    for start in range(0, count, _POINTS_AT_ONCE):
        end = min(start + _POINTS_AT_ONCE, count)
        yield slice(start, end), part_of(progress, start / count, end / count)
