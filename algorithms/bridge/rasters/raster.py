"""Rasters in and out through GDAL, a window at a time. No data is NaN on our side."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import CrsError, InputError
from ....core.frames import CoordinateSystem
from ....core.grids.lattice import Lattice, Window
from ....core.grids.loader import HEIGHTS_TAG
from ....core.heights.marks import Z, decoded
from ....core.messages import Message, Parameter
from ....core.numerics.arrays import Array
from ..gdal_access import crs_of_table, open_dataset, quiet
from ..heights.kinds import Evidence, Heights, heights_of
from ..run import Run
from ..systems.crs import with_heights_of_file
from ..systems.local import is_undefined, require_crs
from ..systems.planning import recognise_and_log

_MOST_TILES = 20
# The units that a band of heights may name, in metres.
_UNITS = {
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "ftus", "us-ft", "foot_us"), 1200 / 3937),
    "km": 1000.0,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
}


class Raster:
    """The raster of a parameter. ``crs`` is the layer's, and may be invalid.

    Only an algorithm that ``warps`` it takes a scan with control points.
    """

    def __init__(self, run: Run, name: str = "INPUT", warps: bool = False) -> None:

        self._run, self._name = run, name
        layer = run.read("RasterLayer", name)
        if layer is None or layer.providerType() != "gdal":
            raise self._unreadable()
        self.crs = layer.crs()
        self.dataset = open_dataset(layer.source(), raster=True)
        if self.dataset is None:
            raise self._unreadable()
        own_wkt = crs_of_table(self.dataset)
        if self.crs == layer.dataProvider().crs():  # The user has not assigned another.
            self.crs = with_heights_of_file(self.crs, own_wkt)
        reference = self.dataset.GetSpatialRef()  # QGIS does not read a raster's epoch.
        if hasattr(reference, "GetCoordinateEpoch") and not self.crs.coordinateEpoch() > 0:
            self.crs.setCoordinateEpoch(reference.GetCoordinateEpoch() or math.nan)
        self.lattice = self._lattice(warps)
        provider = layer.dataProvider()
        self._user_no_data = {
            band: [(span.min(), span.max()) for span in provider.userNoDataValues(band)]
            for band in range(1, self.dataset.RasterCount + 1)
        }

    def _lattice(self, warps: bool) -> Lattice:
        from osgeo import gdal

        dataset = self.dataset
        size = dataset.RasterXSize, dataset.RasterYSize
        if transform := dataset.GetGeoTransform(can_return_null=True):
            return Lattice(*size, transform)
        if dataset.GetGCPCount() and not warps:
            raise InputError(
                "The raster {name} is placed by control points. Run “Reproject a raster” first.",
                name=Parameter(self._name),
            )
        with quiet(), suppress(RuntimeError):
            transform = dataset.GetGCPCount() >= 3 and gdal.GCPsToGeoTransform(dataset.GetGCPs())
            control = transform and gdal.Transformer(dataset, None, ["METHOD=GCP_POLYNOMIAL"])
            if control:
                if not self.crs.isValid():
                    self.crs = QgsCoordinateReferenceSystem.fromWkt(dataset.GetGCPProjection())
                return Lattice(*size, transform, control)
        raise InputError(
            "The raster {name} is not georeferenced. Georeference it first.",
            name=Parameter(self._name),
        )

    def evidence(self, band: int = 1) -> Evidence:
        """What the file says of its values, if they are heights."""
        unit = _UNITS.get(self.dataset.GetRasterBand(band).GetUnitType().strip().lower())
        return Evidence(self.crs, decoded(self._mark()), unit)

    def _mark(self) -> str | None:
        """Its own or, for a mosaic in VRT, the one that all its tiles have."""
        own = self.dataset.GetMetadataItem(HEIGHTS_TAG)
        if own or self.dataset.GetDriver().ShortName != "VRT":
            return own
        tiles = (
            open_dataset(path, raster=True)
            for path in (self.dataset.GetFileList() or [])[1:_MOST_TILES]
        )
        marks = {tile.GetMetadataItem(HEIGHTS_TAG) for tile in tiles if tile is not None}
        return marks.pop() if len(marks) == 1 else None

    def heights(self, band: int = 1) -> Heights:
        """What its values are, for an algorithm that computes with them as heights."""
        given = self._run.crs("SOURCE_CRS") if self._name == "INPUT" else None
        return heights_of(self._run, self.evidence(band), Z, given, Message("the raster"))

    def georeference(self) -> tuple[QgsCoordinateReferenceSystem, CoordinateSystem]:
        """``SOURCE_CRS`` or else the layer's CRS, and what it is recognised as."""
        crs = self._run.crs("SOURCE_CRS")
        crs = require_crs(self.crs if crs is None else crs, "SOURCE_CRS")
        return crs, require_flat(recognise_and_log(self._run, Message("Source CRS"), crs))

    def own_system(self) -> CoordinateSystem:
        """What its CRS is recognised as, for a raster that has no ``SOURCE_CRS``."""
        if is_undefined(self.crs):
            raise CrsError("The DEM has no CRS, or one that QGIS does not know. Assign it one.")
        return recognise_and_log(self._run, Message("DEM"), self.crs)

    def no_data(self, band: int = 1) -> float | None:
        """The file's no-data value, or else one that is set in the layer's properties."""
        own = self.dataset.GetRasterBand(band).GetNoDataValue()
        added = (low for low, high in self._user_no_data[band] if low == high)
        return next(added, None) if own is None else own

    def has_data(self, window: Window) -> Array:
        """Whether each pixel has a value in any band but the alpha band."""
        from osgeo import gdal

        present = np.zeros((window.height, window.width), dtype=bool)
        for band in self._user_no_data:
            if self.dataset.GetRasterBand(band).GetColorInterpretation() != gdal.GCI_AlphaBand:
                present |= ~np.isnan(self.read(window, band))
        return present

    def release(self) -> None:
        """Free the blocks that were read. GDAL would keep up to 5% of the memory."""
        flush(self.dataset)

    def read(self, window: Window, band: int = 1) -> Array:
        """True values, with the band's scale and offset applied."""
        from osgeo import gdal

        source = self.dataset.GetRasterBand(band)
        with self._reading():
            data = source.ReadRaster(*window, buf_type=gdal.GDT_Float64)
            mask = source.GetMaskBand().ReadRaster(*window, buf_type=gdal.GDT_Byte)
        if data is None or mask is None:
            raise self._unreadable()
        values = np.frombuffer(data, float) * (source.GetScale() or 1) + (source.GetOffset() or 0)
        for low, high in self._user_no_data[band]:  # QGIS applies them to the true values.
            values[~((values < low) | (values > high))] = np.nan
        values[np.frombuffer(mask, np.uint8) == 0] = np.nan
        return values.reshape(window.height, window.width)

    def sample(self, x: Array, y: Array, band: int = 1) -> Array:
        """The pixel under each point of the raster's own CRS; NaN outside."""
        return self.lattice.pick(lambda window: self.read(window, band), x, y)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:  # Only if someone has turned GDAL's exceptions on.
            raise self._unreadable() from error

    def _unreadable(self) -> InputError:
        return InputError(
            "The raster {name} cannot be read: it must be a sound file that GDAL knows.",
            name=Parameter(self._name),
        )


def require_flat(system: CoordinateSystem) -> CoordinateSystem:
    if system.geocentric:
        raise CrsError("A raster cannot be geocentric. Choose a projected or geographic CRS.")
    return system


def flush(dataset: Any) -> bool:
    """Whether it failed. Band by band: flushing a whole JPEG makes GDAL decode it anew."""
    bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]
    failures = [band.FlushCache() for band in (*bands, *(band.GetMaskBand() for band in bands))]
    return any(failures)
