"""Small synthetic grids. A bilinear surface is interpolated exactly, so it is its own reference."""

from pathlib import Path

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


def users_grids(folder):
    """Geoids as users may bring them: in other encodings, damaged, or no geoids at all."""
    sound = write_geoid(folder / "sound.tif", hole=(2, 46))
    paths = [sound, write_geoid(folder / "hole.gtx", "GTX", (2, 46), -88.8888)]
    paths += [write_geoid(folder / f"{code}.tif", epsg=code) for code in (2154, 4807, 4813, 4965)]
    for name, options in {
        "lzw é!#.tif": "-co COMPRESS=LZW -co PREDICTOR=3 -co TILED=YES",
        "zstd.tif": "-co COMPRESS=ZSTD -co BIGTIFF=YES -co ENDIANNESS=BIG",
        "scaled.tif": "-ot Int16 -a_scale 0.5 -a_offset 10 -co COMPRESS=DEFLATE -co PREDICTOR=2",
        "terrain.tif": "-mo MERIDIENNE_HEIGHTS=altitude",
        "esri.asc": "-of AAIGrid",
        "virtual.vrt": "-of VRT",
    }.items():
        gdal.Translate(str(folder / name), sound, options=options).FlushCache()
        paths.append(folder / name)
    for whole in map(Path, paths[:2]):
        paths.append(folder / f"cut{whole.suffix}")
        paths[-1].write_bytes(whole.read_bytes()[:-8])
    paths.append(folder / "unplaced.tif")
    gdal.GetDriverByName("GTiff").Create(str(paths[-1]), 5, 5).FlushCache()
    return list(map(Path, paths))
