"""What core makes of grid files, to compare between Pythons: ``grid_probe.py FOLDER FILE...``."""

import hashlib
import json
import sys
from pathlib import Path

import numpy as np

from meridienne.core.errors import MeridienneError
from meridienne.core.frames import coordinate_system, transformation
from meridienne.core.grids.loader import read_geoid, read_grid, write_geotiff
from meridienne.core.heights import GeoidByLocation


def _or_refusal(function, *arguments):
    try:
        return function(*arguments)
    except MeridienneError as error:
        return f"{type(error).__name__}: {error}"


def _exactly(read, path):
    grid = read(path)
    digest = hashlib.sha256(np.nan_to_num(grid.values, nan=1e9).tobytes()).hexdigest()
    return [grid.west, grid.south, grid.lon_step, grid.lat_step, grid.values.shape, digest]


def readings(paths, folder):
    """Each file's layout and values, or its refusal. Text grids are read from a copy for PROJ."""
    found = {}
    for path in paths:
        if path.suffix in (".tac", ".mnt"):
            grid, path = read_grid(path), folder / f"{path.name}.tif"
            write_geotiff(grid, path)
        found[str(path)] = [_or_refusal(_exactly, read, path) for read in (read_grid, read_geoid)]
    return found


def _jobs():
    move = transformation(coordinate_system("EPSG:27572"), coordinate_system("EPSG:2154"))
    x, y, _ = move(600000, 2200000)
    return [float(x), float(y), float(GeoidByLocation().altitude(3, 46.5, 100))]


if __name__ == "__main__":
    folder, *paths = map(Path, sys.argv[1:])
    found = {"jobs": _or_refusal(_jobs), "readings": readings(paths, folder)}
    found["numpy"] = int(np.__version__.partition(".")[0])
    found["libraries"] = [name for name in ("osgeo", "qgis", "rasterio") if name in sys.modules]
    print(json.dumps(found))
