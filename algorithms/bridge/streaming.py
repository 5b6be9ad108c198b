"""Streaming a layer through a computation: order, progress, cancelling and rejection."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeature

from ...core.errors import InputError, MeridienneError, PointError
from ...core.messages import Message
from ...core.numerics.arrays import Array
from .batch import Batch, name_of
from .file_engine import copy_file
from .layer import Layer
from .outputs.fields import Field
from .outputs.sink import Sink
from .run import CancelledError
from .translation import render, tr


class Result(NamedTuple):
    """What a batch becomes: one column an added field, and WKB unless geometries are kept.

    With ``parents``, in rising order, row i is a copy of the feature ``parents[i]``.
    """

    columns: Sequence[Any] = ()
    geometries: Sequence[bytes] | None = None
    parents: Array | None = None


Compute = Callable[[Batch], Result]


def stream(
    layer: Layer,
    compute: Compute,
    fields: Sequence[Field] = (),
    *,
    crs: Any = None,
    wkb_type: Any = None,
    one_to_many: bool = False,
    needs_geometry: bool = True,
    changed: str = "",
    name: str = "OUTPUT",
) -> Sink:
    """Write ``name``, in the layer's CRS and type unless told otherwise, and ``REJECTED``.

    ``compute`` never sees an empty batch nor, if it ``needs_geometry``, a feature without one.
    When it raises a ``PointError``, it is called again without the features at fault.
    ``changed`` lists the axes, among "xyz", on which it moves the geometries.
    """
    run = layer.run
    new_type = layer.type_for(name) if wkb_type is None else wkb_type
    crs = layer.crs if crs is None else crs
    output = Sink(run, name, new_type, crs, fields, layer, renumber=one_to_many, changed=changed)
    rejects = Rejects(layer)
    total, done = max(layer.source.featureCount(), 1), 0
    run.check_cancelled()
    in_place = changed and wkb_type is None and needs_geometry and not one_to_many
    copied = in_place and copy_file(
        layer, output, fields, lambda batch, kept: rejects.compute_or_reject(batch, kept, compute)
    )
    for batch in () if copied else layer.batches():
        present = np.full(len(batch), True)
        if needs_geometry:
            present = batch.vertices.counts > 0
        kept, result = rejects.compute_or_reject(batch, np.flatnonzero(present), compute)
        features = batch.features if len(kept) == len(batch) else batch.only(kept).features
        if result.parents is not None:
            features, kept = (
                [QgsFeature(features[i]) for i in result.parents.tolist()],
                kept[result.parents],
            )
        output.fill(features, result.columns, result.geometries)
        if not present.all():
            empty = np.flatnonzero(~present)
            passing = batch.only(empty).features
            output.fill(passing, (), None if wkb_type is None else [b""] * len(passing))
            features = features + passing
            features = [features[i] for i in np.argsort(np.append(kept, empty), kind="stable")]
        output.add(features)
        done += len(batch)
        run.progress(done / total)
    rejects.report()
    return output


class Rejects:
    """Writes refused features to ``REJECTED``, or stops the run if that output is unset."""

    def __init__(self, layer: Layer) -> None:
        self._run = layer.run
        reason = [Field("reason", tr("Cause of rejection"), str)]
        self._sink = Sink(
            layer.run, "REJECTED", layer.type_for("REJECTED"), layer.own_crs, reason, layer
        )
        self._count = 0

    def compute_or_reject(
        self, batch: Batch, kept: Array, compute: Compute
    ) -> tuple[Array, Result]:
        """Compute those of the features ``kept`` that can be, and say which they are."""
        reasons: dict[int, Message] = {}
        result = Result()
        while kept.size:
            try:
                result = compute(batch if kept.size == len(batch) else batch.only(kept))
                break
            except PointError as error:
                mask = np.broadcast_to(error.mask, kept.shape)
                if not self._sink:
                    raise _stop(batch.features[kept[np.argmax(mask)]], error.message) from error
                reasons.update((int(kept[i]), error.message_at(i)) for i in np.flatnonzero(mask))
                kept = kept[~mask]
                self._run.check_cancelled()
            except CancelledError:
                raise
            except MeridienneError as error:
                raise InputError(
                    "{cause} The output is incomplete, and was not kept.", cause=error.message
                ) from error
        rows = sorted(reasons)
        if rows:
            self._sink.write(
                [batch.features[i] for i in rows], [[render(reasons[i]) for i in rows]]
            )
            self._count += len(rows)
        return kept, result

    def report(self) -> None:
        if self._run.algorithm.parameterDefinition("REJECTED"):
            self._run.results["REJECTED_COUNT"] = self._count
        if self._count:
            self._run.warn(
                Message("Rejected features: {count}. See their field “reason”.", count=self._count)
            )


def _stop(feature: Any, cause: Message) -> InputError:
    return InputError(
        "{feature}: {cause} The output is incomplete, and was not kept. To set such features "
        "aside and go on, ask for the output “Rejected features” (REJECTED).",
        feature=name_of(feature),
        cause=cause,
    )
