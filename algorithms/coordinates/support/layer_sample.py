"""Where a layer lies: a sample of its vertices, and boxes of known position to compare them to."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ....core.area import Area
from ....core.errors import CrsError, InputError, PointError
from ....core.frames import CoordinateSystem, Method
from ....core.frames.planning import geoid_frame
from ....core.messages import Parameter
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.local import system_or_none
from ...bridge.systems.planning import plan
from ...bridge.systems.qgis_operation import box_of

SAMPLED_VERTICES = 200
MAX_BOXES = 20_000
_RASTER_SIDE = 14  # Its square is under the number of sampled vertices.


def _spread(layer: Layer, rows_of: Callable[[Batch], Iterable[Any]], limit: int) -> Array:
    """At most ``limit`` rows, at even steps from the first feature to the last."""
    kept: list[Any] = []
    step, seen, done = 1, 0, 0
    total = max(layer.source.featureCount(), 1)
    for batch in layer.batches():
        rows = np.array(rows_of(batch))
        kept += rows[-seen % step :: step].tolist()
        seen, done = seen + len(rows), done + len(batch)
        while len(kept) > limit:
            kept, step = kept[::2], 2 * step
        layer.run.progress(done / total)
    return np.array(kept)


def _vertices(batch: Batch) -> Array:
    rows = np.column_stack([batch.vertices.x, batch.vertices.y, batch.vertices.z])
    return rows[np.isfinite(rows[:, :2]).all(axis=1)]


def _boxes(batch: Batch) -> list[Area]:
    return [box_of(f.geometry().boundingBox()) for f in batch.features if f.hasGeometry()]


def sampled_vertices(layer: Layer) -> Array:
    """Rows of x, y and z, spread over the whole layer."""
    return _spread(layer, _vertices, SAMPLED_VERTICES)


def sampled_pixels(raster: Raster) -> Array:
    """Rows of x, y and NaN, spread over a raster."""
    lattice, steps = raster.lattice, (np.arange(_RASTER_SIDE) + 0.5) / _RASTER_SIDE
    x, y = lattice.positions(steps * lattice.width, steps[:, None] * lattice.height)
    return np.column_stack([x.ravel(), y.ravel(), np.full(x.size, np.nan)])


def reference_boxes(run: Run) -> list[Area]:
    """The run's ``EXTENT``, and the box of each feature of its ``REFERENCE``."""
    boxes = []
    if run.raw("EXTENT") is not None:
        edges = [box_of(run.read("Extent", "EXTENT"))]
        boxes += _located(np.array(edges), run.read("ExtentCrs", "EXTENT"), "EXTENT")
    if run.raw("REFERENCE") is not None:
        layer = Layer(run, "REFERENCE")
        found = _spread(layer, _boxes, MAX_BOXES)
        if not found.size:
            raise InputError("The reference layer has no geometry. Choose another.")
        boxes += _located(found, layer.own_crs, "REFERENCE")
    return boxes


def _located(edges: Array, crs: object, name: str) -> list[Area]:
    system = system_or_none(crs)
    if system is None or system.geocentric:
        raise CrsError(
            "{name} needs a projected or geographic CRS of its own.", name=Parameter(name)
        )
    x, y = edges[:, [0, 0, 2, 2]], edges[:, [1, 3, 1, 3]]
    # A metre or two make no difference to a ranking.
    frame = system.frame if system.frame.modern else geoid_frame(system.frame)
    locate = plan(
        system.horizontal,
        CoordinateSystem.geographic(frame),
        lambda: (x.ravel(), y.ravel()),
        Method.STANDARD_SHIFT,
    )
    try:
        lon, lat, _ = locate(x, y)
    except PointError as error:
        raise InputError("{name}: {cause}", name=Parameter(name), cause=error.message) from error
    return list(map(Area, lon.min(axis=1), lat.min(axis=1), lon.max(axis=1), lat.max(axis=1)))
