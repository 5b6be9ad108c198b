"""Synthetic surveys. Observations come from plain trigonometry or from PROJ, never from core."""

import numpy as np
import pyproj

from support.layers import column, layer, points

SITE = {
    "A": (1000.0, 5000.0, 100.0),
    "B": (1600.0, 5050.0, 130.0),
    "C": (1550.0, 5620.0, 90.0),
    "P": (1250.0, 5260.0, 112.0),
    "Q": (980.0, 5540.0, 141.0),
}
LAYERS = dict.fromkeys(("POINTS", "ELLIPSES", "RESIDUALS"), "TEMPORARY_OUTPUT")


def table(rows, fields=("from", "to", "type", "value")):
    columns = {name: list(values) for name, values in zip(fields, zip(*rows))}
    return layer("", [None] * len(rows), "NoGeometry", **columns)


def known(site, names, crs="", **columns):
    return points(crs, [site[name] for name in names], name=list(names), **columns)


def flat_value(site, start, end, kind):
    """Degrees or metres, on a flat Earth. Each station's circle has its own zero."""
    east, north, up = np.subtract(site[end], site[start]).tolist()
    bearing, level = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    values = {
        "direction": (bearing - 7 * sum(map(ord, start))) % 360,
        "bearing": bearing % 360,
        "horizontal": level,
        "slope": np.hypot(level, up),
        "zenith": np.degrees(np.arctan2(level, up)),
        "levelling": up,
    }
    return float(values[kind])


def flat_rows(site, pairs, kinds=("direction", "horizontal")):
    return [[a, b, kind, flat_value(site, a, b, kind)] for a, b in pairs for kind in kinds]


def all_pairs(site):
    return [(a, b) for a in site for b in site if a != b]


def by_name(source, *fields):
    values = zip(*(column(source, field) for field in fields))
    return dict(zip(column(source, "name"), values))


def worst_gap(results, site, axes="xy"):
    found = by_name(results["POINTS"], *axes)
    return max(np.linalg.norm(np.subtract(found[n], site[n][: len(axes)])) for n in site)


def true_sight(start, end, xi=0.0, eta=0.0, k=0.13):
    """Astronomic azimuth, refracted zenith angle and slope distance between two (lon, lat, h).

    PROJ gives the geocentric vector; the plumb line is tilted by ξ and η, in seconds of arc.
    """
    to_space = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform
    vector = np.subtract(to_space(*end), to_space(*start))
    lat = np.radians(start[1] + xi / 3600)
    lon = np.radians(start[0] + eta / 3600 / np.cos(np.radians(start[1])))
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    slope, azimuth = np.linalg.norm(vector), np.arctan2(vector @ east, vector @ np.cross(up, east))
    zenith = np.arccos(vector @ up / slope)
    # The ray is an arc of k times the curvature of the level surface along it.
    w2 = 1 - 0.00669438002290 * np.sin(np.radians(start[1])) ** 2
    curvature = np.sqrt(w2) / 6378137 * (1 + (w2 / 0.9933056199771 - 1) * np.cos(azimuth) ** 2)
    zenith -= k * slope * np.sin(zenith) * curvature / (1 + start[2] * curvature) / 2
    return float(np.degrees(azimuth) % 360), float(np.degrees(zenith)), float(slope)


def geographic(x, y, crs="EPSG:2154"):
    return pyproj.Proj(crs)(x, y, inverse=True)
