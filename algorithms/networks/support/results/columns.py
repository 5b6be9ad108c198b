"""The tables of results, for the layers and for the report alike."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .....core.networks.model import ANGLES, Kind, among, first_face
from ....bridge.outputs.fields import Field, angle_field
from ....bridge.translation import render, tr
from ..table import MM
from .outcome import Outcome


class ResultColumn(NamedTuple):
    """A field, its values, and their format in the report."""

    field: Field
    values: Any
    form: str = ""


def point_columns(outcome: Outcome) -> list[ResultColumn]:
    words = {status: render(status) for status in set(outcome.statuses)}
    columns = [
        ResultColumn(Field("name", tr("Name"), str), list(outcome.network.names)),
        ResultColumn(Field("status", tr("Status"), str), [words[s] for s in outcome.statuses]),
    ]
    degrees = outcome.presentation.crs.isGeographic()
    for index, axis in enumerate("xyz"):
        angular = degrees and index < 2
        alias = axis.upper() if angular else f"{axis.upper()} (m)"
        columns.append(
            ResultColumn(
                Field(axis, alias), outcome.coordinates[:, index], ".9f" if angular else ".4f"
            )
        )
    for index, axis in enumerate("xyz"):
        columns.append(
            ResultColumn(
                Field(f"sd_{axis}_mm", f"σ {axis.upper()} (mm)"), outcome.sigma_mm[:, index], ".1f"
            )
        )
    columns += ellipse_columns(outcome)
    if not outcome.simulated:
        columns.append(
            ResultColumn(Field("shift_mm", tr("Shift (mm)")), outcome.adjustment.shifts / MM, ".1f")
        )
    if outcome.details.any():
        stations = np.full(len(outcome.details), None, dtype=object)
        shots = outcome.rows[outcome.details[outcome.rows["end"]]]
        stations[shots["end"]] = np.array(outcome.network.names, dtype=object)[shots["start"]]
        columns.append(ResultColumn(Field("shot_from", tr("Radiated from"), str), stations))
    if outcome.fieldwork and (codes := outcome.fieldwork.codes):
        values = [codes.get(point) for point in range(len(outcome.network.names))]
        columns.append(ResultColumn(Field("code", tr("Code"), str), values))
    return columns


def ellipse_columns(outcome: Outcome) -> list[ResultColumn]:
    level = 100 * outcome.confidence
    bearing = np.where(outcome.major > 0, outcome.unit.from_degrees(outcome.bearing), np.nan)
    return [
        ResultColumn(
            Field("major_mm", tr("Semi-major axis, {level:g} % (mm)", level=level)),
            outcome.major / MM,
            ".1f",
        ),
        ResultColumn(
            Field("minor_mm", tr("Semi-minor axis, {level:g} % (mm)", level=level)),
            outcome.minor / MM,
            ".1f",
        ),
        ResultColumn(
            angle_field("bearing", tr("Bearing of the major axis"), outcome.unit), bearing, ".1f"
        ),
    ]


def observation_columns(outcome: Outcome) -> list[ResultColumn]:
    rows, solution, (fine, symbols) = outcome.rows, outcome.solution, outcome.fine_units
    names, labels = (
        np.array([*outcome.network.names, ""], dtype=object),
        [render(k.label) for k in Kind],
    )
    is_angle = among(rows, *ANGLES)
    size = np.where(is_angle, outcome.unit.degrees, 1)
    observed = np.where(among(rows, Kind.ZENITH), first_face(rows["value"]), rows["value"])
    adjusted = observed + solution.residuals
    adjusted[is_angle] %= 360
    units = f" (m, {outcome.unit.symbol})" if is_angle.any() else " (m)"
    measured = [
        ResultColumn(Field("observed", tr("Observed") + units), observed / size, ".5f"),
        ResultColumn(Field("adjusted", tr("Adjusted") + units), adjusted / size, ".5f"),
        ResultColumn(Field("residual", tr("Residual")), solution.residuals / fine, "+.1f"),
        ResultColumn(Field("w", tr("Normalised residual")), solution.normalised_residuals, "+.2f"),
    ]
    return [
        ResultColumn(
            Field("row", tr("Row"), int),
            [None if s < 0 else s for s in rows["source"].tolist()],
            "d",
        ),
        ResultColumn(
            Field("type", tr("Type"), str), [labels[kind] for kind in rows["kind"].tolist()]
        ),
        ResultColumn(Field("from", tr("From"), str), names[rows["start"]]),
        ResultColumn(Field("back", tr("Backsight"), str), names[rows["back"]]),
        ResultColumn(Field("to", tr("To"), str), names[rows["end"]]),
        *([] if outcome.simulated else measured),
        ResultColumn(Field("sigma", tr("Standard deviation")), solution.sigma / fine, ".1f"),
        ResultColumn(
            Field("detectable", tr("Detectable error")), solution.detectable_errors / fine, ".1f"
        ),
        ResultColumn(Field("unit", tr("Unit of errors"), str), symbols),
        ResultColumn(Field("redundancy", tr("Redundancy")), solution.redundancy, ".2f"),
    ]
