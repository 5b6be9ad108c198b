import numpy as np

from support.gravity import write_raster


def quasigeoid(folder):
    return {
        name: write_raster(folder / f"{name}.tif", np.full((30, 40), value), 0, 48, 0.1)
        for name, value in (("INPUT", 50.0), ("DEM", 1000.0), ("ANOMALIES", -100.0))
    }
