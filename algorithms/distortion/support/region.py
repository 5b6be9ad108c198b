"""The part of a projection that a raster covers: its pixels, and those that are in ``AREA``."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....core.area import Area, extent
from ....core.errors import InputError
from ....core.grids.lattice import Lattice, Window
from ....core.io.wkb import Vertices
from ....core.messages import Message
from ....core.numerics.arrays import Array, blockwise, where_possible
from ....core.numerics.rounding import round_up
from ...bridge.layer import Layer
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.canvas import Canvas
from ...bridge.systems.planning import plan_and_log
from .extents import area_of_use, chosen_extent, positions_in, spread_over
from .isolines import scratch_layer

MAX_PIXELS = 25_000_000
MAX_POLYGONS = 200_000

_USUAL_PIXELS_ACROSS = 800
_POINTS_AT_ONCE = 20_000


class Region:
    """Its frame is ``EXTENT``, or else that of ``AREA``, of the ``dem``, or of the CRS's use."""

    def __init__(self, run: Run, canvas: Canvas, dem: Raster | None) -> None:
        self._canvas = canvas
        polygons, border = _polygons(run, canvas) if run.raw("AREA") is not None else (None, None)
        chosen = chosen_extent(run, canvas)
        if chosen is None and border is not None:
            chosen = _bounds(*border), canvas.crs
        elif chosen is None and dem is not None:
            columns, rows = spread_over(Area(0, 0, *dem.lattice[:2]))
            chosen = _bounds(*dem.lattice.positions(columns, rows)), dem.crs
        box = _box_on(canvas, chosen)
        self.lattice = _lattice(box, run.optional_number("PIXEL_SIZE"), canvas.metres_per_unit)
        self._mask = None if polygons is None else _burnt(run, polygons, self.lattice)
        self._spread = np.array(spread_over(box))
        x, y = self._spread if border is None else border
        framed = (x >= box[0]) & (x <= box[2]) & (y >= box[1]) & (y <= box[3])
        self._border = np.array([x[framed], y[framed]])

    def sample(self) -> Array:
        """Longitudes and latitudes that show where it lies."""
        positions = self._positions(*self._spread)
        known = np.isfinite(positions[0])
        if not known.any():
            raise InputError("The area is empty, or beyond the reach of the projection.")
        return positions[:, known]

    def strips(self, run: Run) -> Iterator[Window]:
        """Windows small enough to be computed in a fraction of a second."""
        for column, top, width, height in self.lattice.windows(run.progress):
            rows = max(_POINTS_AT_ONCE // width, 1)
            for row in range(top, top + height, rows):
                run.check_cancelled()
                yield Window(column, row, width, min(rows, top + height - row))

    def pixels(self, window: Window) -> Array:
        """Longitudes and latitudes of the centres, flat. NaN out of the area or off the map."""
        x, y = (axis.ravel() for axis in self.lattice.centres(window))
        positions, kept = np.full((2, x.size), np.nan), np.full(x.size, True)
        if self._mask is not None:
            kept = self._mask[window.row :, window.column :][
                : window.height, : window.width
            ].ravel()
        positions[:, kept] = self._positions(x[kept], y[kept])
        return positions

    def border(self, run: Run) -> Iterator[Array]:
        """The same for points of the area's outline, which the centres fall short of."""
        for start in range(0, self._border.shape[1], _POINTS_AT_ONCE):
            run.check_cancelled()
            yield self._positions(*self._border[:, start : start + _POINTS_AT_ONCE])

    def _positions(self, x: Array, y: Array) -> Array:
        system = self._canvas.system
        positions = np.array(blockwise(system.decode, x, y))
        known = np.flatnonzero(np.isfinite(positions).all(axis=0))
        # Past the map's outline, some projections start the world again.
        again = np.array(blockwise(system.encode, *positions[:, known])) - [x[known], y[known]]
        positions[:, known[~(np.hypot(*again) * self._canvas.metres_per_unit < 1e4)]] = np.nan
        return positions


def _bounds(x: Array, y: Array) -> Area:
    known = np.isfinite(x + y)
    if not known.any():
        raise InputError("The area is empty, or beyond the reach of the projection.")
    return extent(x[known], y[known])


def _box_on(canvas: Canvas, chosen: tuple[Area, object] | None) -> Area:
    if chosen is None:
        area = area_of_use(canvas)
        if area is None:
            raise InputError("This CRS has no known area of use. Give an extent (EXTENT).")
        lon, lat = spread_over(area)
    elif chosen[1] == canvas.crs:
        return chosen[0]
    else:
        lon, lat = positions_in(chosen[0], chosen[1], canvas)
    return _bounds(*blockwise(canvas.system.encode, lon, lat))


def _lattice(box: Area, pixel_m: float | None, metres_per_unit: float) -> Lattice:
    """Pixels fit the box exactly, so they are a little smaller than was asked."""
    width, height = box[2] - box[0], box[3] - box[1]
    if not 0 < width * height < math.inf:
        raise InputError("The area is empty, or beyond the reach of the projection.")
    if pixel_m is None:
        pixel_m = round_up(max(width, height) * metres_per_unit / _USUAL_PIXELS_ACROSS)
    if not 0 < pixel_m < math.inf:
        raise InputError("The pixel size must be more than 0 m.")
    columns, rows = (
        max(math.ceil(min(side * metres_per_unit / pixel_m, 1e9) - 1e-9), 1)
        for side in (width, height)
    )
    if columns * rows > MAX_PIXELS:
        raise InputError(
            "The map would have more than {limit} pixels. Give a larger pixel size (PIXEL_SIZE).",
            limit=MAX_PIXELS,
        )
    return Lattice(columns, rows, (box[0], width / columns, 0.0, box[3], 0.0, -height / rows))


def _polygons(run: Run, canvas: Canvas) -> tuple[list[bytes], tuple[Array, Array]]:
    """In the canvas's CRS, with their vertices."""
    layer = Layer(run, "AREA")
    batch = layer.whole(MAX_POLYGONS)
    move = plan_and_log(run, layer.system.horizontal, canvas.system, layer.sample)
    parts = [part for f in batch.features for part in f.geometry().asGeometryCollection()]
    vertices = Vertices([part.asWkb().data() for part in parts])
    x, y = where_possible(move, vertices.x, vertices.y, results=2)
    outlying = np.bincount(vertices.owner, np.isnan(x), len(parts)) > 0
    if outlying.any():
        areas = np.array([part.area() for part in parts])
        if not areas[outlying].sum() < areas[~outlying].sum():  # More likely a wrong CRS.
            with batch.naming_feature(), batch.errors_by_feature():
                move(batch.vertices.x, batch.vertices.y)
        first = parts[int(np.argmax(outlying))].vertexAt(0)
        run.warn(
            Message(
                "Parts of the area that lie too far from the projection's own are left out of the "
                "map and of the ranking: {count}, the first at ({x:.10g}, {y:.10g}).",
                count=int(outlying.sum()),
                x=first.x(),
                y=first.y(),
            )
        )
    kept = ~outlying[vertices.owner]
    polygons = [wkb for wkb, out in zip(vertices.moved(x, y), outlying) if wkb and not out]
    return polygons, (x[kept], y[kept])


def _burnt(run: Run, polygons: list[bytes], lattice: Lattice) -> Array:
    """Whether each pixel's centre is in a polygon."""
    from osgeo import gdal, ogr

    raster = gdal.GetDriverByName("MEM").Create("", lattice.width, lattice.height)
    raster.SetGeoTransform(lattice.transform)
    with scratch_layer() as layer:
        for wkb in polygons:
            run.check_cancelled()
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(wkb).GetLinearGeometry())
            layer.CreateFeature(feature)
        gdal.RasterizeLayer(raster, [1], layer, burn_values=[1])
    return np.frombuffer(raster.ReadRaster(), bool).reshape(lattice.height, lattice.width)
