"""The plain layers: the site, points from a GNSS receiver, and towns."""

from __future__ import annotations

from pathlib import Path

from . import hamlet

#: Longitude and latitude of their centres, to about a kilometre.
TOWNS = {
    "Ajaccio": (8.74, 41.93),
    "Bayonne": (-1.47, 43.49),
    "Brest": (-4.49, 48.39),
    "Dunkerque": (2.38, 51.03),
    "Perpignan": (2.90, 42.70),
    "Strasbourg": (7.75, 48.58),
}


def write(folder: Path) -> None:
    parcels = {name: [[p[:2] for p in (*r, r[0])][::-1]] for name, r in hamlet.PARCELS.items()}
    hamlet.save_layer(folder / "site" / "parcels.geojson", "Polygon", parcels)
    sights = {f"A-{n}": [hamlet.CONTROL["A"][:2], end] for n, end in hamlet.LANDMARKS.items()}
    hamlet.save_layer(folder / "site" / "sights.geojson", "LineString", sights)
    rows = (
        "{},{:.9f},{:.9f},{:.3f}".format(name, *hamlet.geographic(point))
        for name, point in hamlet.GNSS_POINTS.items()
    )
    hamlet.save(folder / "gnss" / "points.csv", ["name,lon,lat,h", *rows])
    rows = (f"{name},{lon:.2f},{lat:.2f}" for name, (lon, lat) in TOWNS.items())
    hamlet.save(folder / "geodesics" / "towns.csv", ["name,lon,lat", *rows])
