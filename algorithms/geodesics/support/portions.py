"""Keeping memory and waits short when one feature becomes a great many vertices."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFeature

from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.outputs.sink import Sink
from ...bridge.run import Run
from ...bridge.streaming import Compute, Rejects, Result

PORTION_VERTICES = 100_000
_PORTION_FEATURES = 5000


class PortionedLayer(Layer):
    """A layer whose batches are also bounded by what they will make.

    ``weigh`` estimates the vertices that each feature will make; NaN counts as none.
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.weigh: Callable[[Batch], Array] = lambda batch: np.zeros(len(batch))

    def batches(self) -> Iterator[Batch]:
        for batch in super().batches():
            with np.errstate(all="ignore"):
                weights = np.clip(np.nan_to_num(self.weigh(batch)), 0, PORTION_VERTICES)
            cuts = np.flatnonzero(np.diff((np.cumsum(weights) - weights) // PORTION_VERTICES)) + 1
            if cuts.size:
                yield from map(batch.only, np.split(np.arange(len(batch)), cuts))
            else:
                yield batch


def write_copies(
    run: Run,
    sink: Sink,
    batch: Batch,
    parents: Array,
    columns: Sequence[Any],
    geometries: list[bytes],
) -> None:
    """Write row i as a copy of the feature ``parents[i]``."""
    for start in range(0, parents.size, _PORTION_FEATURES):
        run.check_cancelled()
        rows = slice(start, start + _PORTION_FEATURES)
        copies = [QgsFeature(batch.features[i]) for i in parents[rows].tolist()]
        sink.write(copies, [column[rows] for column in columns], geometries[rows])


def computed_batches(layer: Layer, compute: Compute) -> Iterator[tuple[Batch, Array, Result]]:
    """``stream``, for those who write their own output: each batch, the indices of the features
    that were computed, and their result. The others are rejected, or have no geometry."""
    rejects, total, done = Rejects(layer), max(layer.source.featureCount(), 1), 0
    layer.run.check_cancelled()
    for batch in layer.batches():
        present = np.flatnonzero(batch.vertices.counts)
        yield (batch, *rejects.compute_or_reject(batch, present, compute))
        done += len(batch)
        layer.run.progress(done / total)
    rejects.report()
