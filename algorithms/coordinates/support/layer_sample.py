"""Where a layer lies: a sample of its vertices, and boxes of known position to compare them to."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....core.area import Area
from ....core.datums import RGF93
from ....core.errors import CrsError, InputError, PointError
from ....core.frames import CoordinateSystem, Method
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.systems.local import system_or_none
from ...bridge.systems.planning import plan
from ...bridge.systems.qgis_operation import box_of

SAMPLED_VERTICES = 200
MAX_BATCHES = 250  # 100,000 points, or about 2 million vertices.
MAX_BOXES = 20_000


def _batches(layer: Layer) -> Iterator[Batch]:
    for batch in islice(layer.batches(), MAX_BATCHES):
        layer.run.check_cancelled()
        yield batch


def sampled_vertices(layer: Layer) -> Array:
    """Rows of x, y and z, spread over the layer."""
    kept = [np.empty((0, 3))]
    for batch in _batches(layer):
        rows = np.column_stack([batch.vertices.x, batch.vertices.y, batch.vertices.z])
        kept.append(_thinned(rows[np.isfinite(rows[:, :2]).all(axis=1)]))
    return _thinned(np.vstack(kept))


def _thinned(rows: Array) -> Array:
    return rows[:: len(rows) // SAMPLED_VERTICES + 1]


def reference_boxes(run: Run) -> list[Area]:
    """The run's ``EXTENT``, and the box of each feature of its ``REFERENCE``."""
    boxes = []
    if run.raw("EXTENT") is not None:
        edges = [box_of(run.read("Extent", "EXTENT"))]
        boxes += _located(np.array(edges), run.read("ExtentCrs", "EXTENT"), "EXTENT")
    if run.raw("REFERENCE") is not None:
        layer = Layer(run, "REFERENCE")
        found = np.array(
            [
                box_of(box)
                for batch in _batches(layer)
                for box in (f.geometry().boundingBox() for f in batch.features if f.hasGeometry())
            ]
        )
        if not found.size:
            raise InputError("The reference layer has no geometry. Choose another.")
        found = found[:: len(found) // MAX_BOXES + 1]
        boxes += _located(found, layer.own_crs, "REFERENCE")
    return boxes


def _located(edges: Array, crs: object, name: str) -> list[Area]:
    system = system_or_none(crs)
    if system is None or system.geocentric:
        raise CrsError("{name} needs a projected or geographic CRS of its own.", name=name)
    x, y = edges[:, [0, 0, 2, 2]], edges[:, [1, 3, 1, 3]]
    # Beyond France's old frames, a metre or two make no difference to a ranking.
    frame = system.frame if system.frame.modern else RGF93
    locate = plan(
        system.horizontal,
        CoordinateSystem.geographic(frame),
        lambda: (x.ravel(), y.ravel()),
        Method.STANDARD_SHIFT,
    )
    try:
        lon, lat, _ = locate(x, y)
    except PointError as error:
        raise InputError("{name}: {cause}", name=name, cause=error.message) from error
    return list(map(Area, lon.min(axis=1), lat.min(axis=1), lon.max(axis=1), lat.max(axis=1)))
