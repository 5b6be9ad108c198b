"""Rasters: warped by ``reprojectraster``, then written in their own format."""

from __future__ import annotations

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from .....core.errors import InputError
from .....core.grids.lattice import Lattice
from .....core.messages import Message
from ....bridge.gdal_access import open_dataset
from ....bridge.heights.kinds import Evidence
from ....bridge.systems.crs import without_heights
from .delegates import delegate
from .inventory import world_suffixes
from .job import Job, own_crs, same_crs
from .other_files import examine
from .outcome import Table
from .vectors import opened

_ALWAYS_RASTERS = (".tif", ".tiff", ".jp2", ".ecw", ".sid")
_WITHOUT_ALPHA = ("JPEG", "BMP", "GIF", "AAIGrid")
_OPTIONS = {"JPEG": ["QUALITY=90"], "JP2OpenJPEG": ["QUALITY=100", "REVERSIBLE=YES"]}
_PLACE_TOLERANCE = 0.01  # Of a pixel.


def convert_raster(job: Job) -> None:
    """A picture that is not georeferenced is copied."""
    path = job.dataset.path
    worlds = list(filter(None, map(job.dataset.side_file, world_suffixes(path))))
    is_placed = bool(worlds or job.dataset.side_file(".tab"))
    source = open_dataset(str(path if job.dry else _stand_in(job)), raster=True)
    if source is None and (is_placed or path.suffix.lower() in _ALWAYS_RASTERS):
        raise InputError("It cannot be read: it is damaged, or this QGIS lacks its format.")
    if source is None or not (source.GetGeoTransform(can_return_null=True) or source.GetGCPCount()):
        if is_placed:
            raise InputError("Its world file or its .tab file cannot be read.")
        examine(job)  # An .asc file may be a list of points.
        return
    driver = source.GetDriver()
    if not {"DCAP_CREATE", "DCAP_CREATECOPY"} & set(driver.GetMetadata()):
        raise InputError(
            "This QGIS cannot write {format}. Make it a GeoTIFF with “Reproject a raster”.",
            format=driver.LongName,
        )
    is_tiff = driver.ShortName == "GTiff"
    warped = job.path if is_tiff else job.scratch / "warped.tif"
    if not _warp(job, job.table(), source, warped) or job.dry:
        return
    transform = opened(warped, raster=True).GetGeoTransform()
    if not is_tiff:
        _translate(job, warped, str(job.path), driver.ShortName, _OPTIONS.get(driver.ShortName, []))
    x, dx, _, y, _, dy = transform
    for world in worlds:  # It gives the centre of the first pixel.
        numbers = (dx, 0.0, 0.0, dy, x + dx / 2, y + dy / 2)
        (job.folder / world.name).write_text("".join(f"{n:.12f}\n" for n in numbers), "ascii")
    if job.dataset.side_file(".prj"):
        job.write_prj()
    _check(job, str(job.path), warped)
    job.stale.update(job.dataset.files)
    if job.dataset.side_file(".tab"):
        job.warn(Message("Its MapInfo .tab file is not kept. Open the raster in MapInfo again."))


def _stand_in(job: Job) -> Path:
    """The raster in the work folder, since QGIS writes statistics beside one that it loads."""
    folder = job.scratch / "original"
    folder.mkdir()
    for path in job.dataset.files:
        if path == job.dataset.path or path.suffix.lower() in (".ovr", ".rrd"):
            with suppress(OSError):  # Windows seldom allows links.
                (folder / path.name).symlink_to(path)
        if not (folder / path.name).exists():
            shutil.copyfile(path, folder / path.name)
    return folder / job.dataset.path.name


def convert_tiles(job: Job, geopackage: Path, name: str) -> None:
    """One raster of a GeoPackage, which is replaced in the copy."""
    from osgeo import gdal

    folder = Path(tempfile.mkdtemp(dir=job.scratch))
    address, warped = f'GPKG:"{geopackage}":{name}', folder / "warped.tif"
    source = opened(address, raster=True)
    alone = folder / "tiles.vrt"  # QGIS misreads some of these addresses.
    gdal.Translate(str(alone), source, format="VRT")
    metadata = {key: source.GetMetadataItem(key) for key in ("IDENTIFIER", "DESCRIPTION")}
    source = opened(alone, raster=True)
    if not _warp(job, job.table(name), source, warped) or job.dry:
        return
    source = None
    dataset = gdal.OpenEx(str(job.path), gdal.OF_UPDATE | gdal.OF_RASTER | gdal.OF_VECTOR)
    dataset.ExecuteSQL(f"DELLAYER:{name}")
    dataset = None
    options = ["APPEND_SUBDATASET=YES", f"RASTER_TABLE={name}"]
    options += (f"RASTER_{key}={value}" for key, value in metadata.items() if value)
    _translate(job, warped, str(job.path), "GPKG", options)
    _check(job, f'GPKG:"{job.path}":{name}', warped)


def _warp(job: Job, table: Table, source: Any, warped: Path) -> bool:
    """False if it is in the target CRS already."""
    own, points = own_crs(source), source.GetGCPs()
    if transform := source.GetGeoTransform(can_return_null=True):
        sample = Lattice(source.RasterXSize, source.RasterYSize, transform).sample()
    else:
        own = QgsCoordinateReferenceSystem.fromWkt(source.GetGCPProjection())
        sample = np.array([p.GCPX for p in points]), np.array([p.GCPY for p in points])
    stated = own if own.isValid() else job.crs_of_prj()
    crs = job.source_crs(stated, table, lambda: sample)
    if crs is stated and same_crs(crs, job.target):
        table.in_target = True
        job.note(Message("What is in the target CRS already is kept as it is."))
        return False
    table.count_in = source.RasterXSize * source.RasterYSize
    if job.dry:
        return job.plan(table, Evidence(stated, {}), False, lambda: sample) is not None
    given = {"INPUT": source.GetDescription(), "OUTPUT": str(warped), "SOURCE_CRS": crs}
    delegate(job, "reprojectraster", table, given)
    result = opened(warped, raster=True)
    table.count_out = result.RasterXSize * result.RasterYSize
    return True


def _translate(job: Job, warped: Path, target: str, driver: str, options: list[str]) -> None:
    from osgeo import gdal

    source = opened(warped, raster=True)
    bands, mask = list(range(1, source.RasterCount + 1)), None
    is_alpha = source.GetRasterBand(bands[-1]).GetColorInterpretation() == gdal.GCI_AlphaBand
    if is_alpha and driver in _WITHOUT_ALPHA:
        mask = bands.pop()
    if driver == "JPEG":
        job.note(Message("JPEG compresses it once more, at a quality of 90."))
    cancelled = job.archive.run.feedback.isCanceled
    arguments = {"format": driver, "bandList": bands, "maskBand": mask, "creationOptions": options}
    try:
        if not gdal.Translate(target, source, **arguments, callback=lambda *_: not cancelled()):
            raise OSError
    finally:
        job.archive.run.check_cancelled()


def _check(job: Job, address: str, warped: Path) -> None:
    found, expected = opened(address, raster=True), opened(warped, raster=True)
    shift = np.subtract(found.GetGeoTransform(), expected.GetGeoTransform())
    size = [1, found.RasterXSize, found.RasterYSize]
    is_in_place = (
        size[1:] == [expected.RasterXSize, expected.RasterYSize]
        and np.abs(shift * (size * 2)).max() < _PLACE_TOLERANCE * expected.GetGeoTransform()[1]
    )
    if not (is_in_place and same_crs(own_crs(found), without_heights(job.target))):
        raise InputError(
            "Its format does not hold the new place or CRS. Make it a GeoTIFF with “Reproject a "
            "raster”."
        )
