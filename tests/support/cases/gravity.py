import numpy as np

from support.gravity import write_gfc, write_raster
from support.grids import write_geoid
from support.layers import points


def _stations(**columns):
    rows = [(2.0, 46.0, 100), (2.1, 46.02, 200), (2.05, 46.1, 300), (1.95, 46.07, 150)]
    return points("EPSG:4171", rows, name=list("ABCD"), **columns)


def _with_gravity():
    return {"INPUT": _stations(g=[980690.0, 980670.0, 980650.0, 980680.0]), "GRAVITY_FIELD": "g"}


def gravityanomalies(folder):
    return _with_gravity()


def geopotential(folder):
    return _with_gravity()


def fitgeoid(folder):
    source = _stations(levelled=[53.95, 153.91, 253.92, 103.97])
    return {"INPUT": source, "ALTITUDE_FIELD": "levelled", "GRID": write_geoid(folder / "n.tif")}


def harmonicmodel(folder):
    extent = "2,3,45,46 [EPSG:4326]"
    return {"INPUT": _stations(), "GFC": write_gfc(folder / "model.gfc"), "EXTENT": extent}


def stokesgeoid(folder):
    source = write_raster(folder / "anomalies.tif", np.full((30, 40), 5.0), 0, 48, 0.1)
    return {"INPUT": source, "GFC": write_gfc(folder / "model.gfc")}


def deflection(folder):
    return {"INPUT": _stations(), "GRID": write_geoid(folder / "geoid.tif")}


def astrolevelling(folder):
    return {"INPUT": _stations(xi=[1.0, 2.0, 3.0, 2.5], eta=[-1.0, 0.0, 1.0, 0.5])}
