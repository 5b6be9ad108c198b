"""Small rasters, written and read by GDAL itself."""

import numpy as np
from osgeo import gdal, osr

TYPES = {"uint8": 1, "uint16": 2, "int16": 3, "int32": 5, "float32": 6, "float64": 7}


def write_raster(path, values, crs, transform, no_data=None, edit=None):
    """``values`` has one or several bands; ``edit`` gets the first before the file is closed."""
    values = np.array(values, ndmin=3)
    bands, rows, columns = values.shape
    kind = TYPES[values.dtype.name]
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, bands, kind)
    dataset.SetGeoTransform(transform)
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetProjection(reference.ExportToWkt())
    if no_data is not None:
        dataset.GetRasterBand(1).SetNoDataValue(no_data)
    if edit:
        edit(dataset.GetRasterBand(1))
    dataset.WriteRaster(0, 0, columns, rows, values.tobytes())
    return str(path)


def centres(transform, shape):
    rows, columns = np.indices(shape) + 0.5
    x0, a, b, y0, c, d = transform
    return x0 + a * columns + b * rows, y0 + c * columns + d * rows


def read_raster(path, index=1):
    """x, y and true values of a band, with NaN where GDAL's mask says that there is no data."""
    dataset = gdal.Open(path)
    band, shape = dataset.GetRasterBand(index), (dataset.RasterYSize, dataset.RasterXSize)
    values = np.frombuffer(band.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(shape)
    mask = np.frombuffer(band.GetMaskBand().ReadRaster(), np.uint8).reshape(shape)
    values = values * (band.GetScale() or 1) + (band.GetOffset() or 0)
    return *centres(dataset.GetGeoTransform(), shape), np.where(mask, values, np.nan)
