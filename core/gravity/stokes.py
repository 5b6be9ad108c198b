"""A regional geoid from gridded anomalies: remove a global model, integrate, restore it.

Stokes's integral is a convolution along each parallel, so one FFT a row gives the sum on the
sphere exactly (Haagmans, de Min and van Gelderen, 1993).
"""

from __future__ import annotations

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..angles import to_radians
from ..ellipsoid import GRS80
from ..errors import InputError
from ..grids import Grid
from ..messages import Parameter
from ..numerics.arrays import Array
from ..numerics.progress import Progress, part_of, silent
from .anomalies import MAX_ANOMALY_MGAL, plate_gradient, quasigeoid_separation
from .harmonics import HarmonicModel
from .normal_field import GRS80_FIELD, LOWEST_M
from .terrain import gridded_terrain_correction, molodensky_term

MAX_CELLS = 4_000_000
MAX_CAP = 10.0
#: Below this ``coverage``, a node is too near an edge or a gap to be trusted.
ENOUGH_COVERAGE = 0.98

_WEAKEST_ANOMALIES_MGAL = 0.2
_MAX_KERNEL_CELLS = 500_000
_NEAR = 2  # Cells, on each side, over which the kernel's peak is integrated exactly.


class Relief(IntEnum):
    """What is drawn from the altitudes. The values are those of ``RELIEF``.

    ``HELMERT`` computes the terrain corrections unless they are given, and ``HELMERT_QUASIGEOID``
    then turns N into ζ. ``MOLODENSKY`` gives ζ at once, by the first term of his series.
    """

    AS_GIVEN = 0
    HELMERT = 1
    HELMERT_QUASIGEOID = 2
    MOLODENSKY = 3


class RegionalGeoid(NamedTuple):
    """On the nodes of the anomalies. ``residuals`` is the anomalies less the model's, in mGal;
    ``coverage`` is the share, from 0 to 1, of the kernel's weight that fell on data."""

    heights: Array
    residuals: Array
    coverage: Array


def stokes_geoid(
    anomalies: Grid,
    model: HarmonicModel,
    cap: float = 1.0,
    terrain: Array | None = None,
    altitudes: Array | None = None,
    progress: Progress = silent,
    relief: Relief = Relief.AS_GIVEN,
) -> RegionalGeoid:
    """Heights over GRS80, from free-air anomalies in mGal within ``cap`` degrees of each node.

    With ``terrain`` corrections in mGal, and the ``altitudes`` of the nodes for the indirect
    effect, this is Helmert's second condensation. Where there is no anomaly, the model's stands.
    ``relief`` draws more from the altitudes.
    """
    values = anomalies.values[0]
    _require_anomalies(values)
    _require_cap(anomalies, cap)
    if altitudes is not None:
        _require_filled(altitudes, values, -LOWEST_M, "ALTITUDES")
        altitudes = np.maximum(np.where(np.abs(altitudes) <= -LOWEST_M, altitudes, np.nan), 0)
    _require_inputs(relief, terrain, altitudes)
    _kernel_size(anomalies, cap)
    if altitudes is not None and relief is Relief.MOLODENSKY:
        values, altitudes = values + molodensky_term(anomalies, altitudes, values, cap), None
    elif altitudes is not None and relief is not Relief.AS_GIVEN and terrain is None:
        values = values + gridded_terrain_correction(anomalies, altitudes, cap)
    if terrain is not None:
        _require_filled(terrain, values, MAX_ANOMALY_MGAL, "TERRAIN")
        values = values + terrain
    lon, lat = anomalies.nodes()
    globally = model.on_lattice(lon[0], lat[:, 0], progress=part_of(progress, 0, 0.5))
    residuals = values - globally.gravity_anomaly
    potential, coverage = _integrate(anomalies, residuals, cap, part_of(progress, 0.5, 1))
    if altitudes is not None:
        potential -= plate_gradient() / 2 * altitudes**2
    heights = globally.height_anomaly + potential / GRS80_FIELD.gravity_mgal(lat[:, :1])
    if altitudes is not None and relief is Relief.HELMERT_QUASIGEOID:
        free_air = np.where(np.isnan(values), globally.gravity_anomaly, anomalies.values[0])
        heights += quasigeoid_separation(lat[:, :1], altitudes, free_air)
    return RegionalGeoid(heights, residuals, coverage)


def stokes_function(half_chord: Array) -> Array:
    """S(ψ), from sin(ψ/2)."""
    s, cos = half_chord, 1 - 2 * half_chord**2
    return 1 / s - 6 * s + 1 - 5 * cos - 3 * cos * np.log(s + s * s)


def _require_anomalies(values: Array) -> None:
    known = np.abs(values[~np.isnan(values)])
    if not known.size:
        raise InputError("The raster of anomalies holds no value. Check its no-data value.")
    if not _WEAKEST_ANOMALIES_MGAL <= known.max() <= MAX_ANOMALY_MGAL:
        raise InputError(
            "The largest anomaly is {value:.6g}, which is not likely in mGal. Give free-air "
            "anomalies in mGal, and declare the raster's no-data value.",
            value=float(known.max()),
        )


def _require_inputs(relief: Relief, terrain: Array | None, altitudes: Array | None) -> None:
    if relief is not Relief.AS_GIVEN and altitudes is None:
        raise InputError("This treatment of the relief needs the altitudes (ALTITUDES).")
    if relief is Relief.MOLODENSKY and terrain is not None:
        raise InputError("Molodensky's term stands for the terrain corrections. Remove TERRAIN.")


def _require_filled(values: Array, anomalies: Array, limit: float, name: str) -> None:
    if not (np.abs(values[~np.isnan(anomalies)]) <= limit).all():
        raise InputError(
            "The raster {name} has gaps or impossible values where there are anomalies. Check its "
            "unit, and fill the gaps: with 0 at sea.",
            name=Parameter(name),
        )


def _require_cap(grid: Grid, cap: float) -> None:
    smallest = (_NEAR + 1) * max(grid.lon_step, grid.lat_step)
    if not smallest <= cap <= MAX_CAP:
        raise InputError(
            "The cap's radius must be at least {smallest:g}° (three cells) and at most "
            "{largest:g}°. Change it (CAP), or use a finer raster.",
            smallest=smallest,
            largest=MAX_CAP,
        )
    area = grid.area
    if max(-area.south, area.north) > 85 or area.east - area.west > 180:
        raise InputError(
            "The raster must stay within 85° of the equator and span at most 180° of longitude. "
            "Clip it to your region."
        )


def _kernel_size(grid: Grid, cap: float) -> tuple[int, int]:
    """Rows and columns on each side of a node. Too many are refused."""
    tall = int(cap / grid.lat_step)
    wide = int(
        cap / math.cos(math.radians(max(-grid.area.south, grid.area.north))) * 1.6 / grid.lon_step
    )
    if tall * wide > _MAX_KERNEL_CELLS or max(tall, wide) > _MAX_KERNEL_CELLS // 200:
        raise InputError(
            "The cap spans too many cells. Choose a smaller one (CAP), or average the raster on "
            "larger cells."
        )
    return tall, wide


def _integrate(grid: Grid, residuals: Array, cap: float, progress: Progress) -> tuple[Array, Array]:
    """The disturbing potential, in mGal·m, and the coverage."""
    rows, columns = residuals.shape
    lats = grid.south + grid.lat_step * np.arange(rows)
    tall, wide = _kernel_size(grid, cap)
    length = 1 << (columns + wide).bit_length()  # Padded, so that the ends do not meet.
    known = ~np.isnan(residuals)
    spectra = np.fft.rfft([np.where(known, residuals, 0.0), known], length)
    results = np.empty((2, rows, columns))
    for row, lat in enumerate(lats.tolist()):
        progress(row / rows)
        weights = _weights(grid, lat, tall, wide, cap)
        whole = 2 * weights.sum() - weights[:, 0].sum()
        first, end = max(row - tall, 0), min(row + tall + 1, rows)
        eastern = weights[first - row + tall : end - row + tall]
        # The kernel is even, so its spectrum is real.
        kernel = 2 * np.fft.rfft(eastern, length).real - eastern[:, :1]
        sums = np.fft.irfft((kernel * spectra[:, first:end]).sum(axis=1), length)[:, :columns]
        results[:, row] = sums[0] * GRS80.gaussian_radius(lat) / (4 * math.pi), sums[1] / whole
    return results[0], results[1]


def _weights(grid: Grid, lat: float, tall: int, wide: int, cap: float) -> Array:
    """The kernel times the solid angle of each cell, from ``tall`` rows south of a node to as
    many north, and ``wide`` columns east. Meissl's kernel, S(ψ) − S(cap), fades out at the rim,
    which shrinks the error of leaving out the far zone."""
    d_lon, d_lat, phi = to_radians([grid.lon_step, grid.lat_step, lat])
    north, east = np.arange(-tall, tall + 1)[:, None] * d_lat, np.arange(wide + 1) * d_lon
    cos = np.maximum(np.cos(phi + north), 0)
    rim = np.sin(to_radians(cap) / 2)
    half_chord = np.sqrt(np.sin(north / 2) ** 2 + math.cos(phi) * cos * np.sin(east / 2) ** 2)
    # Where the smooth part of the kernel has its mean over the node's own cell.
    half_chord[tall, 0] = 0.17 * math.sqrt(d_lon * d_lat * math.cos(phi))
    kernel = stokes_function(np.minimum(half_chord, rim)) - stokes_function(rim)
    near = np.s_[tall - _NEAR : tall + _NEAR + 1, : _NEAR + 1]
    kernel[near] += 2 * _mean_inverse_distance(d_lon * math.cos(phi), d_lat) - 1 / half_chord[near]
    return kernel * cos * d_lon * d_lat


def _mean_inverse_distance(width: float, height: float) -> Array:
    """Over each of the cells near a node, in the plane."""
    x = (np.arange(_NEAR + 2) - 0.5) * width
    y = (np.arange(-_NEAR, _NEAR + 2)[:, None] - 0.5) * height
    primitive = x * np.arcsinh(y / np.abs(x)) + y * np.arcsinh(x / np.abs(y))
    return np.diff(np.diff(primitive, axis=0), axis=1) / (width * height)
