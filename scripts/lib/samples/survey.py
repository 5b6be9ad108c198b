"""A traverse from A to B that picks up the boundary marks, as a Leica GSI-16 file.

Sights are straight lines in geocentric space, read against the plumb line of RAF20 and then
refracted. The instrument has a collimation error, an index error and noise, and each set-up is
about a millimetre off its mark.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from support.field_books import Shot, gsi  # type: ignore[import-not-found]
from support.gnss_simulator import axes  # type: ignore[import-not-found]

from . import hamlet

POINTS = hamlet.CONTROL | hamlet.STATIONS | hamlet.MARKS
ROUTE = ("C", "A", "S1", "S2", "S3", "B", "D")
#: In grads.
COLLIMATION, INDEX, ANGLE_NOISE = 25e-4, -18e-4, 10e-4
_UP = np.array([0, 0, 1])
CHECKED = ("101", "103", "105", "107", "109", "111", "113", "115", "117", "119")


def write(folder: Path) -> None:
    random = np.random.default_rng(4)
    hamlet.save(folder / "survey" / "fieldbook.gsi", gsi(_shots(random)))
    hamlet.save_layer(folder / "survey" / "control.geojson", "Point", hamlet.CONTROL)
    check = {name: hamlet.MARKS[name] + random.normal(0, (0.004, 0.004, 0.005)) for name in CHECKED}
    rounded = {name: point.round(3).tolist() for name, point in check.items()}
    hamlet.save_layer(folder / "survey" / "check.geojson", "Point", rounded)


def _shots(random: np.random.Generator) -> list[Shot]:
    def nearest_station(mark: str) -> str:
        return min(ROUTE[1:-1], key=lambda s: np.linalg.norm(np.subtract(POINTS[s], POINTS[mark])))

    shots = []
    for back, station, forward in zip(ROUTE, ROUTE[1:], ROUTE[2:]):
        zero, hi = random.uniform(0, 400), round(random.uniform(1.5, 1.7), 3)
        off = {name: point + random.normal(0, 0.001, 3) for name, point in POINTS.items()}
        sights = [(back, 1), (forward, 1), (forward, -1), (back, -1)]
        sights += [(mark, 1) for mark in hamlet.MARKS if nearest_station(mark) == station]
        for target, face in sights:
            ht, code = (1.3, "BORNE") if target in hamlet.MARKS else (1.6, "ST")
            azimuth, zenith, slope = _sight(off[station] + hi * _UP, off[target] + ht * _UP)
            noise = random.normal(0, (ANGLE_NOISE, ANGLE_NOISE, 0.002))
            hz = azimuth - zero + 100 * (1 - face) + face * COLLIMATION + noise[0]
            v = (face * zenith) % 400 + INDEX + noise[1]
            shots.append(
                Shot(station, target, 0.9 * (hz % 400), 0.9 * v, slope + noise[2], hi, ht, code)
            )
    return shots


def _sight(start: np.ndarray, end: np.ndarray) -> tuple[float, float, float]:
    """Azimuth and zenith angle in grads, and slope distance in metres."""
    vector = hamlet.geocentric(end) - hamlet.geocentric(start)
    # The plumb line is square to the surface of equal altitude.
    along_x, along_y = (
        hamlet.geocentric(start + step) - hamlet.geocentric(start - step)
        for step in 500 * np.eye(3)[:2]
    )
    up = np.cross(along_x, along_y)
    up /= np.linalg.norm(up)
    east, north, _ = axes(*hamlet.geographic(start)[:2])
    slope = float(np.linalg.norm(vector))
    level = vector - (vector @ up) * up
    zenith = np.arccos(vector @ up / slope) - 0.13 * slope / (2 * 6_380_000)
    return np.arctan2(level @ east, level @ north) * 200 / np.pi, zenith * 200 / np.pi, slope
