"""The correction that adapts a geoid to points with both a GNSS height and a levelled altitude."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..adjustment import RankDefectError, Solution
from ..adjustment.blunders import RISK, find_blunders, leave_one_out
from ..adjustment.laws import chi_square_probability
from ..angles import to_radians, wrap_longitude
from ..ellipsoid import GRS80
from ..errors import InputError
from ..numerics.arrays import Array, blockwise, require_finite, require_positions
from ..numerics.progress import Progress, part_of, silent
from .collocation import NO_SIGNAL, Collocation, Covariance, collocate, estimate_covariance

MAX_POINTS = 1000

_PAIRS_AT_ONCE = 100_000


class Surface(IntEnum):
    """The values are those of ``METHOD``."""

    BIAS = 0
    PLANE = 1
    COLLOCATION = 2

    @property
    def fewest_points(self) -> int:
        """The least number of points that it can be fitted to."""
        return (1, 3, 8)[self]


class Site(NamedTuple):
    """The centre of the points. The plane is linear in longitude and latitude about it."""

    lon: float
    lat: float

    def offsets(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """East and north, in metres at the centre's scale."""
        return (
            to_radians(wrap_longitude(lon - self.lon)) * GRS80.parallel_radius(self.lat),
            to_radians(lat - self.lat) * GRS80.meridian_radius(self.lat),
        )

    def design(self, surface: Surface, lon: Array, lat: Array) -> Array:
        """The unknowns are a bias in metres, then slopes to the east and north in m/m."""
        slopes = self.offsets(lon, lat) if surface else ()
        return np.column_stack([np.ones(lon.size), *slopes])


@dataclass(frozen=True, eq=False)
class GeoidFit:
    """Arrays have one item a point. ``used`` is false at the blunders that were left out.

    ``leave_one_out`` is each misfit less the correction that the other points give there: the
    error to expect at a new point. It is NaN where the others cannot tell.
    """

    surface: Surface
    noise: float
    site: Site
    lon: Array
    lat: Array
    misfits: Array
    used: Array
    blunders: Array
    trend: Solution
    covariance: Covariance
    weights: Array
    checked: Array

    def correction(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """What to add to the geoid's N, in metres."""
        return blockwise(self._correction, lon, lat)[0]

    def _correction(self, lon: Array, lat: Array) -> tuple[Array]:
        values = self.site.design(self.surface, lon, lat) @ self.trend.parameters
        if self.covariance.signal:
            known = _places(self.lon[self.used], self.lat[self.used])
            places, size = _places(lon, lat), _PAIRS_AT_ONCE // len(known)
            for start in range(0, lon.size, size):
                distances = _distances(places[start : start + size], known)
                values[start : start + size] += self.covariance.at(distances) @ self.weights
        return (values,)

    def amplification(self, lon: Array, lat: Array) -> Array:
        """The trend's standard deviation at some places, in units of one point's."""
        own = self.site.design(self.surface, self.lon[self.used], self.lat[self.used])
        return np.linalg.norm(
            self.site.design(self.surface, lon, lat) @ np.linalg.pinv(own), axis=1
        )

    @property
    def residuals(self) -> Array:
        """The altitude that the fitted geoid gives, less the levelled one."""
        return self.misfits - self.correction(self.lon, self.lat)

    @property
    def leave_one_out(self) -> Array:
        """Each point's residual in a fit without it, in metres."""
        values = self.residuals
        values[self.used] = self.checked
        return values

    @property
    def too_scattered(self) -> bool:
        """Whether the residuals are larger than the noise and the signal allow (χ² test)."""
        freedom = self.trend.freedom
        return (
            bool(freedom)
            and chi_square_probability(self.trend.variance_factor * freedom, freedom) > 1 - RISK
        )

    @property
    def accuracy(self) -> float:
        """The root mean square of ``leave_one_out`` over the points in use; NaN if unchecked."""
        known = self.checked[~np.isnan(self.checked)]
        return math.sqrt(np.mean(known**2)) if known.size else math.nan


def fit_geoid(
    lon: ArrayLike,
    lat: ArrayLike,
    misfits: ArrayLike,
    surface: Surface = Surface.BIAS,
    noise: float = 0.02,
    *,
    length: float | None = None,
    keep_blunders: bool = False,
    progress: Progress = silent,
) -> GeoidFit:
    """Fit misfits h − H − N, whose standard deviation is ``noise``. All lengths are in metres.

    >>> fit = fit_geoid([2, 2.1, 2.2, 2.3], 46, [0.04, 0.05, 0.55, 0.06])
    >>> fit.blunders.tolist(), round(float(fit.correction(2, 46)), 3)
    ([False, False, True, False], 0.05)
    """
    lon, lat, misfits = np.broadcast_arrays(np.array(lon, float, ndmin=1), lat, misfits)
    require_positions(lon, lat)
    require_finite(misfits)
    if not surface.fewest_points <= lon.size <= MAX_POINTS:
        raise InputError(
            "This method takes {fewest} to {most} points, and there are {count}. Add points, or "
            "choose another method (METHOD).",
            fewest=surface.fewest_points,
            most=MAX_POINTS,
            count=lon.size,
        )
    if not (1e-4 <= noise <= 1 and (length is None or 10 <= length <= 1e7)):
        raise InputError(
            "The points' standard deviation (SIGMA) must be from 0.0001 to 1, and the correlation "
            "length (LENGTH) from 10 to 10 000 000. Both are in metres."
        )
    centre = lon[0] + wrap_longitude(lon - lon[0]).mean()
    site = Site(float(wrap_longitude(centre)), float(lat.mean()))
    places = _places(lon, lat)
    # Centred, so that a large bias costs the tests no digits.
    centred = misfits - np.median(misfits)
    problem = _Problem(site.design(surface, lon, lat), _distances(places, places), centred, noise)
    try:
        if surface is Surface.COLLOCATION:
            covariance, sound = problem.with_signal(
                length, keep_blunders, part_of(progress, 0, 0.8)
            )
        else:
            covariance, sound = NO_SIGNAL, problem.sound_points(NO_SIGNAL)[0]
        used = sound | keep_blunders
        trend, checks = problem.collocate(covariance, used, part_of(progress, 0.8, 1))
    except RankDefectError:
        raise in_line() from None
    trend.parameters[0] += np.median(misfits)
    weights, checked = checks @ centred[used], leave_one_out(checks, centred[used], noise)
    return GeoidFit(
        surface, noise, site, lon, lat, misfits, used, ~sound, trend, covariance, weights, checked
    )


def in_line() -> InputError:
    """The error for points that cannot hold a plane."""
    return InputError(
        "The points are too nearly in line, or too close together, to hold a plane over the whole "
        "grid. Add points to the sides, give a smaller extent, or fit a bias only (METHOD)."
    )


class _Problem(NamedTuple):
    design: Array
    distances: Array
    observed: Array
    noise: float

    def collocate(self, covariance: Covariance, used: Array, progress: Progress) -> Collocation:
        between = covariance.at(self.distances[np.ix_(used, used)])
        return collocate(self.design[used], self.observed[used], between, self.noise, progress)

    def sound_points(
        self, covariance: Covariance, progress: Progress = silent
    ) -> tuple[Array, int]:
        """Their mask, and the worst point of all."""
        sound = np.full(self.observed.size, True)
        trend, checks = self.collocate(covariance, sound, progress)
        blunders, worst = find_blunders(
            checks, self.observed, self.noise, trend.freedom, covariance.signal > 0
        )
        sound[blunders] = False
        return sound, worst

    def with_signal(
        self, length: float | None, keep_blunders: bool, progress: Progress
    ) -> tuple[Covariance, Array]:
        """A blunder would pass for signal, so the test's covariance comes from the other points."""

        def estimate(used: Array, step: int) -> Covariance:
            share = part_of(progress, step / 5, (step + 1) / 5)
            points = self.distances[np.ix_(used, used)], self.design[used], self.observed[used]
            return estimate_covariance(*points, self.noise, length, share)

        trusted = self.sound_points(NO_SIGNAL)[0]
        sound, worst = self.sound_points(estimate(trusted, 0), part_of(progress, 0.2, 0.4))
        sound[worst] = False
        sound = self.sound_points(estimate(sound, 2), part_of(progress, 0.6, 0.8))[0]
        return estimate(sound | keep_blunders, 4), sound


def _places(lon: Array, lat: Array) -> Array:
    return np.column_stack(GRS80.to_geocentric(lon, lat))


def _distances(some: Array, others: Array) -> Array:
    """Chords, with which a covariance that is valid in space is valid on the ellipsoid."""
    return np.sqrt(sum((some[:, None, axis] - others[:, axis]) ** 2 for axis in range(3)))
