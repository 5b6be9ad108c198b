"""Small synthetic grids. A bilinear surface is interpolated exactly, so it is its own reference."""

import numpy as np
from osgeo import gdal, osr


def surface(lon, lat):
    return 45 + 0.5 * lon - 0.25 * (lat - 46) + 0.125 * lon * (lat - 46)


def write_geoid(path, driver="GTiff", hole=None, no_data=-9999.0, epsg=4171, values=None):
    """``surface`` on 0…4° E, 44…48° N, every degree; ``hole`` is a node with no data."""
    lon, lat = np.meshgrid(np.arange(0.0, 5), np.arange(48.0, 43, -1))
    values = surface(lon, lat) if values is None else np.full(lon.shape, values)
    if hole:
        values[(lon == hole[0]) & (lat == hole[1])] = no_data
    dataset = gdal.GetDriverByName("MEM").Create("", 5, 5, 1, gdal.GDT_Float32)
    dataset.SetGeoTransform((-0.5, 1, 0, 48.5, 0, -1))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    dataset.SetProjection(crs.ExportToWkt())
    dataset.GetRasterBand(1).WriteRaster(0, 0, 5, 5, values.astype("f4").tobytes())
    if driver == "GTiff":
        dataset.GetRasterBand(1).SetNoDataValue(no_data)
    gdal.GetDriverByName(driver).CreateCopy(str(path), dataset).FlushCache()
    return str(path)
