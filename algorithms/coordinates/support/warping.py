"""Running one of core's transformations through GDAL's warper, and no other."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.datums import VerticalFrame
from ....core.errors import InputError, PointError
from ....core.frames import Transformation
from ....core.grids.lattice import Lattice, Window
from ....core.io.geotiff_storage import Storage
from ....core.messages import Message, Parameter
from ....core.numerics.arrays import Array
from ...bridge.gdal_access import quiet
from ...bridge.rasters.geotiff import geotiff_path, set_crs, set_mark
from ...bridge.rasters.raster import Raster
from ...bridge.rasters.storage import storage_like
from ...bridge.run import CancelledError, Run
from ...bridge.systems.crs import definition_of
from ...bridge.systems.planning import gdal_pipeline

MAX_PIXELS = 40_000_000_000

#: GDAL's names. Only ever append: ``RESAMPLING`` stores a method as its place here, plus one.
RESAMPLINGS = ("near", "bilinear", "cubic", "lanczos", "average", "mode")

_UNSIGNED = {"Byte": 255, "UInt16": 2**16 - 1, "UInt32": 2**32 - 1}
_UNBLENDED = ("near", "mode")
_ERROR_PIXELS = 0.01  # What GDAL may lose by interpolating between exact points.
_SAME_SIZE = 0.01  # Between projections made for an area, pixels change size by less.
_CONTROL_PIXELS = 5.0  # A control point further off is a slip.
_CHUNK_MEGABYTES = 48
_PIXELS_BETWEEN_FLUSHES = 8_000_000


class Warp(NamedTuple):
    """The CRSs have no vertical part: GDAL would change the values by a method of its choice."""

    source_crs: QgsCoordinateReferenceSystem
    target_crs: QgsCoordinateReferenceSystem
    move: Transformation
    lattice: Lattice
    resampling: str
    heights: VerticalFrame | None = None


def target_lattice(run: Run, raster: Raster, move: Transformation, size: float | None) -> Lattice:
    """North-up square pixels, at multiples of their size, that hold every pixel with data."""
    if size is not None and not 0 < size < math.inf:
        raise InputError("The pixel size (RESOLUTION) must be positive.")
    boxes, sizes = [], []
    for window in raster.lattice.windows(lambda _: run.check_cancelled()):
        x, y = _covered(raster, window, move)
        if x.size:
            new_x, new_y, _ = move(x, y)
            boxes.append((new_x.min(), new_y.min(), new_x.max(), new_y.max()))
            with suppress(PointError):
                sizes.append(_pixel_size(raster.lattice, move, x[x.size // 2], y[y.size // 2]))
    if not sizes:
        raise InputError("The raster has no data where it can be reprojected. Check its CRS.")
    size = size or float(np.median(sizes))
    left, bottom = np.floor(np.min(boxes, axis=0)[:2] / size + 1e-6).tolist()
    right, top = np.ceil(np.max(boxes, axis=0)[2:] / size - 1e-6).tolist()
    width, height = right - left, top - bottom
    if not (width * height <= MAX_PIXELS and max(width, height) < 2**31):
        raise InputError(
            "The output would have {width:.0f} by {height:.0f} pixels, over the limit of {limit:g} "
            "billion. Give a larger pixel size (RESOLUTION), in the target CRS's unit, or clip it.",
            width=width,
            height=height,
            limit=MAX_PIXELS / 1e9,
        )
    transform = (left * size, size, 0.0, top * size, 0.0, -size)
    return Lattice(max(int(width), 1), max(int(height), 1), transform)


def _covered(raster: Raster, window: Window, move: Transformation) -> tuple[Array, Array]:
    """Points that outline a window. GDAL would drop in silence what cannot be moved, so where
    some of the window cannot, they are its pixels with data, and must."""
    steps = np.linspace(0, 1, 9)
    columns, rows = window.column + steps * window.width, window.row + steps * window.height
    x, y = (axis.ravel() for axis in raster.lattice.positions(columns, rows[:, None]))
    with suppress(PointError):
        move(x, y)
        return x, y
    present = raster.has_data(window)
    raster.release()
    x, y = (axis[present] for axis in raster.lattice.centres(window))
    with window.naming_pixel(present):
        move(x, y)
    down, across = np.nonzero(present)
    corners = [(across + i % 2 + window.column, down + i // 2 + window.row) for i in range(4)]
    with suppress(PointError):
        outline = raster.lattice.positions(*np.concatenate(corners, axis=1))
        move(*outline)
        return outline
    return x, y


def _pixel_size(lattice: Lattice, move: Transformation, x: float, y: float) -> float:
    """The shorter side of a pixel once it is moved; its own if that is nearly the same."""
    _, a, b, _, c, d = lattice.transform
    new_x, new_y, _ = move([x, x + a, x + b], [y, y + c, y + d])
    moved = float(np.hypot(new_x[1:] - new_x[0], new_y[1:] - new_y[0]).min())
    own = min(math.hypot(a, c), math.hypot(b, d))
    return own if abs(moved / own - 1) < _SAME_SIZE else float(f"{moved:.4g}")


def fitting_resampling(raster: Raster) -> str:
    """Whole numbers in one band may be classes, which must not be blended."""
    return "bilinear" if raster.dataset.RasterCount >= 3 or _is_float(raster) else "near"


def _is_float(raster: Raster) -> bool:
    from osgeo import gdal

    return raster.dataset.GetRasterBand(1).DataType in (gdal.GDT_Float32, gdal.GDT_Float64)


def warp(run: Run, raster: Raster, job: Warp, name: str = "OUTPUT") -> None:
    """Write a GeoTIFF with the raster's bands, type, palette, no-data value, scale and offset."""
    from osgeo import gdal

    if raster.dataset.GetRasterBand(1).GetColorTable() and job.resampling not in _UNBLENDED:
        raise InputError(
            "The raster has a palette, whose numbers cannot be blended. Choose the nearest "
            "neighbour or the mode (RESAMPLING)."
        )
    source_pixels, flushed = raster.lattice.width * raster.lattice.height, 0.0

    def progress(fraction: float, *_: Any) -> bool:
        nonlocal flushed
        if (fraction - flushed) * source_pixels > _PIXELS_BETWEEN_FLUSHES:
            flushed = fraction
            raster.release()
        with suppress(CancelledError):
            run.progress(fraction)
            return True
        return False

    width, height, (left, size, _, top, _, _) = job.lattice[:3]
    storage = storage_like(run, raster.dataset, _is_float(raster), job.resampling not in _UNBLENDED)
    source, margins, storage = _with_margins(run, raster, storage)
    options = gdal.WarpOptions(
        options=["-ovr", "NONE"],
        format="GTiff",
        srcSRS=definition_of(job.source_crs),
        dstSRS=definition_of(job.target_crs),
        coordinateOperation=gdal_pipeline(job.move, job.source_crs, job.target_crs),
        outputBounds=(left, top - height * size, left + width * size, top),
        width=width,
        height=height,
        resampleAlg=job.resampling,
        errorThreshold=_ERROR_PIXELS,
        # Whole tiles, in reading order, each written at once: memory stays flat.
        warpOptions=["OPTIMIZE_SIZE=YES", "STREAMABLE_OUTPUT=YES", "WRITE_FLUSH=YES"],
        warpMemoryLimit=_CHUNK_MEGABYTES,
        creationOptions=storage.first_options,
        callback=progress,
        **margins,
    )
    with geotiff_path(run, name, job.lattice, job.target_crs, storage) as path:
        with quiet():
            output = None
            with suppress(RuntimeError):  # Only if someone has turned GDAL's exceptions on.
                output = gdal.Warp(str(path), source, options=options)
                if output is not None:
                    set_crs(output, job.target_crs)
                    set_mark(output, job.heights)
                    if names := raster.dataset.GetRasterBand(1).GetCategoryNames():
                        output.GetRasterBand(1).SetCategoryNames(names)
            failed = output is None or output.FlushCache()
            cause = gdal.GetLastErrorMsg()
            output = None  # Closes the file.
        run.check_cancelled()
        if failed:
            raise InputError(
                "GDAL could not reproject the raster to {name} ({cause}). Check that the input is "
                "whole and that the disk has room.",
                name=Parameter(name),
                cause=cause,
            )


def _with_margins(
    run: Run, raster: Raster, storage: Storage
) -> tuple[Any, dict[str, Any], Storage]:
    """What to warp, the options that make its empty corners transparent, and how to store it."""
    from osgeo import gdal

    dataset, band, no_data = raster.dataset, raster.dataset.GetRasterBand(1), raster.no_data()
    if band.GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE"):  # Signed bytes, before GDAL 3.7.
        storage = storage._replace(options={"PIXELTYPE": "SIGNEDBYTE"} | storage.options)
    is_grey = band.GetColorInterpretation() != gdal.GCI_PaletteIndex
    if is_grey and dataset.GetMetadataItem("MINISWHITE", "IMAGE_STRUCTURE"):
        storage = storage._replace(options={"PHOTOMETRIC": "MINISWHITE"} | storage.options)
        dataset = gdal.Translate("", dataset, format="VRT")
        dataset.GetRasterBand(1).SetColorTable(None)
    elif band.GetColorTable() and dataset.RasterCount == 1:
        return _paletted(run, raster, storage)
    if storage.is_lossy:  # It would blur a no-data value.
        given = {} if no_data is None else {"srcNodata": no_data, "dstNodata": "None"}
        return dataset, {**given, "dstAlpha": True}, storage
    if band.GetNoDataValue() is not None:
        return dataset, {}, storage
    if no_data is not None:
        return dataset, {"srcNodata": no_data, "dstNodata": no_data}, storage
    spare = {"Float32": math.nan, "Float64": math.nan, "Int16": -(2**15), "Int32": -(2**31)}
    kind = gdal.GetDataTypeName(band.DataType)
    if dataset.RasterCount == 1 and kind in _UNSIGNED and band.GetMaskFlags() == gdal.GMF_ALL_VALID:
        # A 0 under an alpha band would count in QGIS's stretch, and wash the picture out.
        low, high = band.ComputeRasterMinMax(False)
        if low > 0 and (high < _UNSIGNED[kind] or kind == "Byte"):
            spare[kind] = 0 if kind == "Byte" else _UNSIGNED[kind]
    if kind in spare and not band.GetMaskFlags() & gdal.GMF_ALPHA:
        return dataset, {"dstNodata": spare[kind]}, storage
    return dataset, {"dstAlpha": True}, storage


def _paletted(run: Run, raster: Raster, storage: Storage) -> tuple[Any, dict[str, Any], Storage]:
    """A GeoTIFF's palette has no transparency, and takes no alpha band: it needs a spare number."""
    from osgeo import gdal

    band, no_data = raster.dataset.GetRasterBand(1), raster.no_data()
    palette, size = band.GetColorTable(), 2 ** gdal.GetDataTypeSize(band.DataType)
    used = np.zeros(min(size, 2**16), dtype=bool)
    for window in raster.lattice.windows(lambda _: run.check_cancelled()):
        values = raster.read(window)
        used[values[(values >= 0) & (values < used.size)].astype(np.intp)] = True
        raster.release()
    coloured = np.flatnonzero(used[: palette.GetCount()]).tolist()
    opaque = all(palette.GetColorEntry(index)[3] == 255 for index in coloured)
    if not opaque or (no_data is None and used.all()):
        run.say(Message("The palette cannot hold the transparent corners, so it becomes RGBA."))
        return gdal.Translate("", raster.dataset, format="VRT", rgbExpand="rgba"), {}, storage
    spare = int(np.argmin(used)) if no_data is None else no_data
    highest = max(int(np.flatnonzero(used).max(initial=0)), spare)
    is_packed = band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") and not storage.needs_copy
    if is_packed and highest < 16 and "PREDICTOR" not in storage.options:
        bits = "2" if highest < 4 else "4"
        storage = storage._replace(options={"NBITS": bits, "ZLEVEL": "6"} | storage.options)
    given = {} if no_data is None else {"srcNodata": no_data}
    return raster.dataset, {**given, "dstNodata": spare}, storage


def tell_control_points(run: Run, raster: Raster) -> None:
    """Say how well a scan's control points fit, if it has any."""
    if raster.lattice.control is None:
        return
    points = np.array([(p.GCPPixel, p.GCPLine, p.GCPX, p.GCPY) for p in raster.dataset.GetGCPs()])
    x, y = raster.lattice.positions(points[:, 0], points[:, 1])
    _, a, b, _, c, d = raster.lattice.transform
    worst = float(
        np.hypot(x - points[:, 2], y - points[:, 3]).max() / math.sqrt(abs(a * d - b * c))
    )
    (run.warn if worst > _CONTROL_PIXELS else run.say)(
        Message(
            "The raster is placed by {count} control points, with the polynomial that QGIS draws "
            "it by. The worst of them is {pixels:.1f} pixels off.",
            count=len(points),
            pixels=worst,
        )
    )
