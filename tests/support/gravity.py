"""Synthetic gravity models and rasters, and the reference ones unpacked."""

import math
import tarfile

import numpy as np
from osgeo import gdal, osr

from support.reference import shared

GM, RADIUS = 3.986005e14, 6378137.0
# Moritz, Geodetic Reference System 1980.
J = {2: 108263e-8, 4: -0.237091222e-5, 6: 0.608347e-8, 8: -0.1427e-10}
HEADER = """A model for tests. Its radius is that of GRS80.
product_type gravity_field
modelname Trial
earth_gravity_constant 0.3986005E+15
radius 6378137.0
max_degree {degree}
errors formal
tide_system tide_free
key L M C S sigma_C sigma_S
end_of_head ======
"""


def normal_coefficients(degree=8):
    """GRS80's own field, so that what is added to it is the disturbing potential."""
    table = np.zeros((2, degree + 1, degree + 1))
    table[0, 0, 0] = 1
    for n, value in J.items():
        table[0, n, 0] = -value / math.sqrt(2 * n + 1)
    return table


def gfc_text(table):
    degree = table.shape[1] - 1
    lines = (
        f"gfc {n:4} {m:4} {table[0, n, m]:.15e} {table[1, n, m]:.15e} 1.0e-12 1.0e-12\n"
        for n in range(degree + 1)
        for m in range(n + 1)
    )
    return HEADER.format(degree=degree) + "".join(lines)


def write_gfc(path, c22=1e-6):
    table = normal_coefficients()
    table[0, 2, 2] = c22
    path.write_text(gfc_text(table))
    return str(path)


def sectoral_height(lon, lat, c22=1e-6):
    """ζ of ``write_gfc`` on the ellipsoid, by Bruns's and Somigliana's formulas."""
    lon, lat, e2 = np.radians(lon), np.radians(lat), 0.00669438002290
    w = np.sqrt(1 - e2 * np.sin(lat) ** 2)
    x, z = RADIUS / w * np.cos(lat), RADIUS / w * (1 - e2) * np.sin(lat)
    potential = GM * RADIUS**2 * x**2 / np.hypot(x, z) ** 5 * c22 * 15**0.5 / 2 * np.cos(2 * lon)
    return potential / (9.7803267715 * (1 + 0.001931851353 * np.sin(lat) ** 2) / w)


def write_raster(path, values, west, north, step, epsg=4171):
    """Rows run south from the corner. NaN is no data."""
    rows, columns = values.shape
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float64)
    dataset.SetGeoTransform((west, step, 0, north, 0, -step))
    if epsg:
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(epsg)
        dataset.SetProjection(crs.ExportToWkt())
    dataset.GetRasterBand(1).SetNoDataValue(-9999)
    data = np.nan_to_num(values.astype(float), nan=-9999).tobytes()
    dataset.GetRasterBand(1).WriteRaster(0, 0, columns, rows, data)
    dataset.FlushCache()
    return str(path)


def read_raster(path):
    """Longitude, latitude and value of each cell, read by GDAL."""
    dataset = gdal.Open(str(path))
    band, (west, step, _, north, _, down) = dataset.GetRasterBand(1), dataset.GetGeoTransform()
    values = np.frombuffer(band.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(band.YSize, -1)
    rows, columns = np.indices(values.shape) + 0.5
    return (
        west + columns * step,
        north + rows * down,
        np.where(values == band.GetNoDataValue(), np.nan, values),
    )


def egm96(folder):
    with tarfile.open(shared("gravity/egm96.gfc.tar.gz")) as archive:
        (folder / "egm96.gfc").write_bytes(archive.extractfile("egm96.gfc").read())
    return str(folder / "egm96.gfc")


def auvergne(folder, name):
    """One of the set's lists of latitude, longitude and value, as a raster."""
    lat, lon, value = np.loadtxt(shared(f"gravity/auvergne/{name}.xyz")).T
    values = np.full((200, 300), np.nan)
    values[((48 - lat) / 0.02).astype(int), (lon / 0.02).astype(int)] = value
    return write_raster(folder / f"{name}.tif", values, 0, 48, 0.02)
