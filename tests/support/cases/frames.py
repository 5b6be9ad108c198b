import numpy as np

from support.grids import write_geoid
from support.layers import points
from support.rasters import write_raster


def _dem(folder):
    heights = np.arange(120, dtype="float32").reshape(10, 12)
    return write_raster(folder / "dem.tif", heights, "EPSG:27572", (6e5, 25, 0, 22e5, 0, -25))


def convertaltitudes(folder):
    rows = [(2, 46), (3, 47), (4, 45)]
    marks = points("EPSG:4171", rows, name=["A", "B", "C"], alti=[100.0, 200.0, 300.0])
    return {"INPUT": marks, "HEIGHT_FIELD": "alti", "FROM": 0, "TO": 4}


def reprojectraster(folder):
    return {"INPUT": _dem(folder), "TARGET_CRS": "EPSG:2154"}


def convertrasterheights(folder):
    return {"INPUT": _dem(folder), "GRID": write_geoid(folder / "geoid.tif")}
