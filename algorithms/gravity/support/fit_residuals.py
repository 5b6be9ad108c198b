"""The points of a geoid fit as a layer: their names, their residuals and their style."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsExpression

from ....core.gravity import GeoidFit
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.compat import field_type
from ...bridge.layer import Layer
from ...bridge.outputs import styles
from ...bridge.outputs.fields import Field
from ...bridge.outputs.loading import when_loaded
from ...bridge.outputs.report import number
from ...bridge.outputs.sink import Sink
from ...bridge.translation import tr

#: Of the points' standard deviation: a leave-one-out error beyond it is drawn large.
NOTABLE = 2.0


def _name_field(layer: Layer) -> str:
    taken = {layer.field("HEIGHT_FIELD"), layer.field("ALTITUDE_FIELD")}
    texts = (
        f.name() for f in layer.fields if f.type() == field_type(str) and f.name() not in taken
    )
    return layer.field("NAME_FIELD") or next(texts, "")


def point_names(layer: Layer, batch: Batch) -> list[str]:
    field = _name_field(layer)
    values = batch.values(field) if field else [None] * len(batch)
    return [
        ("" if value is None else str(value).strip()[:60]) or tr("Feature {id}", id=feature.id())
        for value, feature in zip(values, batch.features)
    ]


def write_residuals(layer: Layer, batch: Batch, rows: Array, fit: GeoidFit) -> None:
    """``RESIDUALS``. The fit's points are those ``rows`` of the batch."""
    run = layer.run
    fields = [
        Field("misfit", tr("Misfit before the fit, h − H − N (m)")),
        Field("residual", tr("Residual after the fit (m)")),
        Field("left_out", tr("Leave-one-out error (m)")),
        Field("blunder", tr("Blunder (1 if so)"), int),
    ]
    columns = np.full((3, len(batch)), np.nan)
    columns[:, rows] = fit.misfits, fit.residuals, fit.leave_one_out
    flags = np.full(len(batch), None)
    flags[rows] = fit.blunders.astype(int).tolist()
    sink = Sink(run, "RESIDUALS", layer.type_for("RESIDUALS"), layer.crs, fields, layer)
    sink.write(batch.features, [*columns, flags])
    error, blunder = map(QgsExpression.quotedColumnRef, sink.fields.names()[-2:])
    limit = NOTABLE * fit.noise
    shown, sound = number(1000 * limit, ".0f"), f"{blunder} = 0 AND"
    when_loaded(
        run,
        "RESIDUALS",
        styles.by_rules(
            styles.Rule(
                tr("Within {limit} mm", limit=shown),
                styles.GREEN,
                f"{sound} abs({error}) <= {limit!r}",
                2.4,
            ),
            styles.Rule(
                tr("Over +{limit} mm", limit=shown),
                styles.ORANGE,
                f"{sound} {error} > {limit!r}",
                3.4,
            ),
            styles.Rule(
                tr("Under −{limit} mm", limit=shown),
                styles.BLUE,
                f"{sound} {error} < {-limit!r}",
                3.4,
            ),
            styles.Rule(tr("Blunder"), styles.RED, f"{blunder} = 1", 4.6),
            styles.Rule(tr("Not checked"), styles.GREY, f"{error} IS NULL", 2.4),
        ),
    )
    field = _name_field(layer)
    name = QgsExpression.quotedColumnRef(field) if field else "NULL"
    value = f"if({error} >= 0, '+', '−') || round(abs({error}) * 1000) || ' mm'"
    when_loaded(run, "RESIDUALS", styles.labelled(f"concat({name} || '\\n', {value})"))
