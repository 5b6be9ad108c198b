"""Rasters on longitude and latitude: their extent, their colours, and geoid grids for PROJ."""

from __future__ import annotations

import re

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
)

from ....core.area import Area
from ....core.errors import InputError
from ....core.grids import Grid
from ....core.grids.lattice import Lattice
from ....core.grids.loader import GEOID_BAND, GEOID_TYPE
from ....core.heights.catalogue import IGN69, IGN78
from ....core.messages import Message, Parameter
from ...bridge.outputs import styles
from ...bridge.outputs.loading import when_loaded
from ...bridge.outputs.report import number
from ...bridge.rasters.geotiff import RasterWriter, output_raster
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.qgis_operation import box_of

# Apart from the colours of the residuals that are drawn over it.
_RAMP = ("#fffbea", "#eadfc0", "#c4b5b0", "#94849e", "#5e5178")
_SURFACE_TAG = "MERIDIENNE_SURFACE"
_MGAL = re.compile(r"m(illi)? ?gal|[-−]0?5|⁻⁵", re.IGNORECASE)  # Or 1e-5 m/s², however written.


def chosen_area(run: Run, default_crs: QgsCoordinateReferenceSystem) -> Area | None:
    """The box of longitude and latitude around ``EXTENT``; None if it is unset."""
    if run.raw("EXTENT") is None:
        return None
    unusable = InputError(
        "The extent (EXTENT) is empty or not on the Earth. Write it as xmin,xmax,ymin,ymax and "
        "its CRS, such as 2,3,45,46 [EPSG:4326]."
    )
    box, crs = run.read("Extent", "EXTENT"), run.read("ExtentCrs", "EXTENT")
    if box.isEmpty() or not box.isFinite():
        raise unusable
    crs, degrees = crs if crs.isValid() else default_crs, QgsCoordinateReferenceSystem("EPSG:4326")
    if crs.authid() not in ("EPSG:4326", "EPSG:4171"):
        try:
            transform = QgsCoordinateTransform(crs, degrees, run.context.transformContext())
            box = transform.transformBoundingBox(box)
        except QgsCsException:
            raise unusable from None
    area = box_of(box)
    if not (
        -90 <= area.south < area.north <= 90 and -360 <= area.west < area.east <= area.west + 360
    ):
        raise unusable
    return area


def mark_as_geoid(writer: RasterWriter) -> None:
    """The tags of PROJ's geodetic TIFF grids."""
    writer.dataset.SetMetadataItem("TYPE", GEOID_TYPE)
    writer.dataset.GetRasterBand(1).SetUnitType("metre")


def mark_surface(writer: RasterWriter, quasigeoid: bool) -> None:
    writer.dataset.SetMetadataItem(_SURFACE_TAG, "quasigeoid" if quasigeoid else "geoid")


def is_geoid(raster: Raster) -> bool:
    """Whether it has the tag of a geoid grid, or a quasigeoid's."""
    return bool(raster.dataset.GetMetadataItem("TYPE") == GEOID_TYPE)


def is_quasigeoid(raster: Raster) -> bool | None:
    """By our mark, or by the normal altitudes that a grid of PROJ leads to; None if unknown."""
    tag = raster.dataset.GetMetadataItem
    if f"EPSG:{tag('target_crs_epsg_code')}" in (*IGN69.codes, *IGN78.codes):
        return True
    return {"quasigeoid": True, "geoid": False}.get(tag(_SURFACE_TAG))


def gravity_raster(run: Run, name: str) -> Raster:
    """The raster of a parameter in mGal, checked against what its file says it holds."""
    raster = Raster(run, name)
    if is_geoid(raster):
        raise InputError(
            "The raster {name} is a geoid grid. Give gravity anomalies, in mGal.",
            name=Parameter(name),
        )
    unit = raster.dataset.GetRasterBand(1).GetUnitType().strip()
    if unit and not _MGAL.search(unit):
        run.warn(
            Message(
                "The raster {name} says that its unit is “{unit}”, but it is read in mGal. Check "
                "that it is the right raster, and convert it if need be.",
                name=Parameter(name),
                unit=unit,
            )
        )
    return raster


def write_geoid(run: Run, grid: Grid, crs: str, quasigeoid: bool | None = None) -> None:
    """``OUTPUT``, as a GeoTIFF that serves as ``GRID`` here and in PROJ's vgridshift."""
    values = grid.values[0, ::-1]
    left, top = grid.west - grid.lon_step / 2, grid.area.north + grid.lat_step / 2
    transform = (left, grid.lon_step, 0, top, 0, -grid.lat_step)
    lattice = Lattice(values.shape[1], values.shape[0], transform)
    frame = QgsCoordinateReferenceSystem(crs)
    with output_raster(run, "OUTPUT", lattice, frame, [GEOID_BAND]) as writer:
        mark_as_geoid(writer)
        if quasigeoid is not None:
            mark_surface(writer, quasigeoid)
        writer.dataset.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", " ".join(run.lines))
        writer.write(lattice.whole, values)
    colour(run, "OUTPUT", float(np.nanmin(values)), float(np.nanmax(values)), " m")


def colour(run: Run, name: str, low: float, high: float, suffix: str) -> None:
    """From light to dark, once the raster is in the project."""
    values = np.linspace(low, max(high, low + 0.001), len(_RAMP)).tolist()
    stops = [(v, c, number(v, ".3f") + suffix) for v, c in zip(values, _RAMP)]
    when_loaded(run, name, styles.colour_ramp(stops, suffix))
