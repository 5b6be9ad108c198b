"""Synthetic grids in IGN's text form, and a catalogue that takes them for the published ones."""

import numpy as np

from meridienne.core.grids import catalogue
from meridienne.core.grids.loader import read_grid
from support.grids import surface

# Circé's orders: the axis that runs fastest, then the directions of longitude and latitude.
ORDERS = {
    1: ("lat", 1, 1),
    2: ("lon", 1, -1),
    3: ("lat", 1, -1),
    4: ("lon", 1, 1),
    5: ("lat", -1, 1),
    6: ("lon", -1, -1),
    7: ("lat", -1, -1),
    8: ("lon", -1, 1),
}


def class_at(lon, lat):
    return 99 if lon > 3 else 2 if lat > 46 else 8


def text_grid(value=surface, order=2, coordinates="", west=0, south=44):
    """``value`` on 5 by 4 nodes a degree apart. ``coordinates`` is "", "lon lat" or "lat lon"."""
    fastest, east, north = ORDERS[order]
    lons, lats = range(west, west + 5)[::east], range(south, south + 4)[::north]
    nodes = [(lon, lat) for lat in lats for lon in lons]
    if fastest == "lat":
        nodes = [(lon, lat) for lon in lons for lat in lats]
    bands = np.size(value(0, 0))
    lines = [
        f"{west} {west + 4} {south} {south + 3} 1. 1. {order} {int(bool(coordinates))} {bands} 1"
        + " 0." * bands
        + " Géoïde d'essai"
    ]
    for lon, lat in nodes:
        position = [f"{lon if axis == 'lon' else lat:.3f}" for axis in coordinates.split()]
        values = [f"{v:.4f}" for v in np.atleast_1d(value(lon, lat))]
        lines.append(" ".join([*position, *values, f"{class_at(lon, lat):02d}"]))
    return "\n".join(lines) + "\n"


def publish(monkeypatch, folder, key, text):
    """Write a grid on the search path, as if it were the one that the catalogue knows."""
    folder.mkdir(exist_ok=True)
    path = folder / f"{key}.tac"
    path.write_text(text, encoding="utf-8")
    entry = catalogue.TEXT_FILES[key]._replace(sha256=read_grid(path).fingerprint)
    monkeypatch.setitem(catalogue.TEXT_FILES, key, entry)
    monkeypatch.setenv("MERIDIENNE_GRIDS", str(folder))
    return path
