"""The HTML report of a fitted transformation."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ....core.angles import AngleUnit
from ....core.fitting import Convention, Polynomial
from ....core.fitting.checking import CheckedFit
from ....core.fitting.helmert import CONVENTION_NAMES
from ....core.fitting.solvers import Parameter
from ....core.messages import Message
from ...bridge.outputs.report import Column, Report, number
from ...bridge.translation import render, tr
from .common_points import Pairing
from .residuals import residual_figure, status_names, statuses

# Enough for 0.1 mm, even 10,000 km from the origin.
_FORMATS = {"m": ".4f", "ppm": ".6f", "″": ".7f", "°": ".10f", "": ".11e"}


def fit_report(
    checked: CheckedFit, pairing: Pairing, unit: AngleUnit, alerts: list[Message], pipeline: str
) -> Report:
    spaces = pairing.spaces
    systems = (s.label if s else tr("Local system") for s in (spaces.source, spaces.target))
    report = Report(tr("Fitted transformation"), " → ".join(systems), _heights(checked, pairing))
    report.verdict(_verdict(checked), bool(alerts))
    for alert in alerts:
        report.verdict(render(alert), alert=True)
    report.method += _method(checked, pairing)
    report.heading(tr("Summary"))
    report.facts(_summary(checked, pairing))
    report.heading(tr("Parameters"))
    report.paragraph(_formula(checked))
    columns = [
        Column(tr("Parameter")),
        Column(tr("Value"), "s"),
        Column(tr("Standard deviation"), "s"),
        Column(tr("Unit")),
    ]
    report.table(columns, [_row(parameter, unit) for parameter in checked.fit.parameters])
    report.heading(tr("Residuals"))
    report.paragraph(
        tr(
            "Transformed minus known, in millimetres. “Left out” is the length of a point's "
            "residual in a fit without it: it shows a blunder that the fit itself absorbs."
        )
    )
    report.figure(residual_figure(checked))
    axes = [tr("East"), tr("North"), tr("Up")][: checked.fit.model.dimension]
    lengths = [Column(title, ".1f") for title in (*axes, tr("Length"), tr("Left out"))]
    words = status_names()
    rows = zip(
        checked.points.names,
        *(1000 * checked.residuals.T).round(1) + 0.0,
        1000 * checked.lengths,
        1000 * checked.left_out_lengths,
        (words[status] for status in statuses(checked)),
    )
    report.table([Column(tr("Point name")), *lengths, Column(tr("Status"))], rows, checked.suspects)
    report.heading(tr("The operation as a PROJ pipeline"))
    report.code(pipeline)
    return report


def _verdict(checked: CheckedFit) -> str:
    model = checked.fit.model.title
    if not checked.fit.freedom:
        return tr("{model}: the fit is not checked.", model=model)
    text = tr("{model}: the residuals' RMS is {rms:.1f} mm.", model=model, rms=1000 * checked.rms)
    can_tell = checked.fit.freedom > checked.fit.model.dimension
    if can_tell and not (len(checked.suspects) or math.isnan(checked.left_out_rms)):
        text += " " + tr("No point is suspect.")
    return text


def _heights(checked: CheckedFit, pairing: Pairing) -> str:
    if checked.fit.model.dimension == 2:
        return tr("Heights take no part")
    if pairing.spaces.geocentric:
        return tr("Z is taken as a height above each system's ellipsoid")
    return tr("Z is taken as it is, in each system")


def _method(checked: CheckedFit, pairing: Pairing) -> Iterator[str]:
    weights = tr("They all have the same weight.")
    if pairing.weighted:
        weights = tr("Each is weighted by its own standard deviation.")
    estimate = tr(
        "The parameters are estimated by least squares, from points known in both systems."
    )
    yield f"{estimate} {weights} {render(pairing.spaces.describe())}"
    checks = tr("The transformation holds among the points: beyond them, nothing checks it.")
    if not math.isnan(checked.left_out_rms):
        in_turn = tr(
            "Each point is also left out in turn, and is suspect if the others then fit far "
            "better. A suspect point stays in the fit."
        )
        checks = f"{in_turn} {checks}"
    if not checked.points.used.all():
        checks += " " + tr("Check points take no part in the fit, and are only compared with it.")
    yield checks


def _summary(checked: CheckedFit, pairing: Pairing) -> list[tuple[str, str]]:
    fit, used = checked.fit, checked.points.used
    sigma0 = number(fit.sigma0, ".3f") if pairing.weighted else _millimetres(fit.sigma0)
    return [
        (tr("Points in the fit"), str(used.sum())),
        (tr("Check points"), str((~used).sum())),
        (tr("Degrees of freedom"), str(fit.freedom)),
        (tr("Standard deviation of unit weight"), sigma0),
        (tr("RMS of the residuals"), _millimetres(checked.rms)),
        (tr("RMS of the points left out in turn"), _millimetres(checked.left_out_rms)),
    ]


def _millimetres(metres: float) -> str:
    return f"{number(1000 * metres, '.1f')} mm"


def _formula(checked: CheckedFit) -> str:
    step = checked.fit.step
    if isinstance(step, Polynomial) and checked.fit.model.degree:
        return tr(
            "x′ = Σ aij·uⁱ·vʲ and y′ = Σ bij·uⁱ·vʲ, with u = x − {x:.0f} and v = y − {y:.0f}.",
            x=step.origin[0],
            y=step.origin[1],
        )
    return tr(
        "X′ = T + (1 + s) R X. T is the shift of the axes' origin: if that is far from the points, "
        "T is much less precise than the transformation is among them. Use all the digits."
    )


def _row(parameter: Parameter, unit: AngleUnit) -> tuple[str, ...]:
    name, value, deviation, symbol, convention = parameter
    form = _FORMATS[symbol]
    label = tr("Scale s") if name == "SCALE" else name
    if symbol == "°":
        value, deviation, symbol = value / unit.degrees, deviation / unit.degrees, unit.symbol
        clockwise = convention == Convention.COORDINATE_FRAME
        label = tr("Rotation, clockwise") if clockwise else tr("Rotation, anticlockwise")
    if convention is not None:
        label = f"{label} ({render(CONVENTION_NAMES[convention])})"
    return label, number(value, form), number(deviation, form if symbol else ".2e"), symbol
