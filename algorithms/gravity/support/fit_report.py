"""The report of a geoid fit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.gravity import GeoidFit, Surface, fit_geoid
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.numerics.rounding import round_down
from ...bridge.layer import Layer
from ...bridge.outputs import styles
from ...bridge.outputs.report import Column, Report, number
from ...bridge.outputs.svg import Figure, on_page
from ...bridge.run import Run
from ...bridge.translation import render, tr
from ...presentation.report_heading import crs_name, without_folders
from .fit_log import method_names

_WIDTH, _HEIGHT, _MARGIN, _LONGEST_BAR = 760, 340, 66, 50
_MOST_LABELS = 60


class Control(NamedTuple):
    """The points as they were given."""

    names: list[str]
    height: Array
    altitude: Array


def fit_report(
    run: Run, fit: GeoidFit, control: Control, geoid: str, cautions: list[Message]
) -> Report:
    heights = tr("Ellipsoidal heights, and altitudes in the system of the levelled points")
    report = Report(tr("Geoid fitted to GNSS and levelling"), crs_name(Layer(run).crs), heights)
    verdict = tr("The accuracy of the fitted geoid cannot be estimated from these points.")
    if not math.isnan(fit.accuracy):
        verdict = tr(
            "Among these points, GNSS and the fitted geoid give altitudes to {rms:.1f} mm (RMS).",
            rms=1000 * fit.accuracy,
        )
    report.verdict(verdict, bool(cautions))
    for caution in cautions:
        report.verdict(render(caution), alert=True)
    report.method += _method(fit)
    report.heading(tr("Correction"))
    report.facts(
        [
            (tr("Starting geoid"), without_folders(run, geoid)),
            (tr("Correction"), method_names()[fit.surface]),
            (tr("Points in use"), f"{fit.used.sum()} / {fit.used.size}"),
            (tr("Leave-one-out error, RMS (mm)"), number(1000 * fit.accuracy, ".1f")),
        ]
    )
    unknowns = (
        tr("Bias at the centre (mm)"),
        tr("Slope to the east (mm/km)"),
        tr("Slope to the north (mm/km)"),
    )
    units = np.array([1e3, 1e6, 1e6])[: fit.trend.parameters.size]
    report.table(
        [
            Column(tr("Parameter")),
            Column(tr("Value"), "+.2f"),
            Column(tr("Standard deviation"), ".2f"),
        ],
        zip(unknowns, fit.trend.parameters * units, fit.trend.standard_deviations * units),
    )
    report.heading(tr("Comparison of the methods"))
    report.paragraph(
        tr(
            "On the points in use. Take the simplest method whose leave-one-out error is about the "
            "smallest: residuals always shrink as a surface bends more."
        )
    )
    report.table(
        [
            Column(tr("Correction")),
            Column(tr("Residuals, RMS (mm)"), ".1f"),
            Column(tr("Leave-one-out error, RMS (mm)"), ".1f"),
        ],
        _comparison(run, fit),
    )
    report.heading(tr("Points"))
    report.paragraph(
        tr(
            "Each error is the altitude from GNSS and the geoid, less the levelled one. On the "
            "map, north is up, and bars show the leave-one-out errors: upward if positive."
        )
    )
    report.figure(_map(fit, control.names))
    errors = (1000 * values for values in (fit.misfits, fit.residuals, fit.leave_one_out))
    report.table(
        [
            Column(tr("Point")),
            Column("h (m)", ".3f"),
            Column("H (m)", ".3f"),
            Column(tr("Before the fit (mm)"), "+.1f"),
            Column(tr("Residual (mm)"), "+.1f"),
            Column(tr("Left out (mm)"), "+.1f"),
            Column(""),
        ],
        zip(*control, *errors, (tr("Blunder") if flag else "" for flag in fit.blunders)),
        np.flatnonzero(fit.blunders).tolist(),
    )
    return report


def _method(fit: GeoidFit) -> Iterable[str]:
    misfits = tr(
        "At each point, the ellipsoidal height h less the levelled altitude H is compared with the "
        "starting geoid N. A correction is fitted to h − H − N by least squares, with a standard "
        "deviation of {sigma:g} mm at each point, and is added to N to make the new grid.",
        sigma=1000 * fit.noise,
    )
    surface = tr("This correction is a constant.")
    if fit.surface is not Surface.BIAS:
        surface = tr(
            "This correction is a tilted plane, centred at longitude {lon:.6f}°, latitude "
            "{lat:.6f}°.",
            lon=fit.site.lon,
            lat=fit.site.lat,
        )
    if fit.covariance.signal:
        surface += " " + tr(
            "Collocation adds a smooth surface to it: a second-order Markov signal of {signal:.3f} "
            "m, with a correlation length of {length:.0f} m.",
            **fit.covariance._asdict(),
        )
    elif fit.surface is Surface.COLLOCATION:
        surface += " " + tr(
            "The points show no signal beyond their noise, so the plane stands alone."
        )
    yield f"{misfits} {surface}"
    yield tr(
        "Each point is then left out in turn, and predicted from the others. These errors reveal "
        "blunders, and their RMS is the error to expect at a new point, measurements included."
    )


def _comparison(run: Run, fit: GeoidFit) -> Iterable[tuple[str, float, float]]:
    points = fit.lon[fit.used], fit.lat[fit.used], fit.misfits[fit.used]
    yield tr("None"), _rms_mm(points[2]), _rms_mm(points[2])
    for surface, name in zip(Surface, method_names()):
        try:
            other = (
                fit
                if surface is fit.surface
                else fit_geoid(
                    *points,
                    surface,
                    fit.noise,
                    length=run.optional_number("LENGTH"),
                    keep_blunders=True,
                    progress=lambda _: run.check_cancelled(),
                )
            )
        except InputError:  # Too few points for this method, or in line.
            yield name, math.nan, math.nan
        else:
            yield name, _rms_mm(other.residuals[other.used]), 1000 * other.accuracy


def _rms_mm(values: Array) -> float:
    return 1000 * math.sqrt(np.mean(values**2))


def _map(fit: GeoidFit, names: list[str]) -> Figure:
    """A blunder's bar is cut short, so that it does not flatten the others."""
    plan = np.column_stack(fit.site.offsets(fit.lon, fit.lat))
    places, scale = on_page(plan, _WIDTH, _HEIGHT, _MARGIN)
    errors = np.nan_to_num(fit.leave_one_out)
    largest = max(np.abs(errors[~fit.blunders]).max(), fit.noise)
    bars = np.clip(errors / largest, -1.2, 1.2) * _LONGEST_BAR
    figure, foot = Figure(_WIDTH, _HEIGHT + 30, tr("Residuals")), _HEIGHT + 20
    figure.add("rect", width=_WIDTH, height=_HEIGHT + 30, fill="#f7f9fc", stroke="#c9d6e6")
    for (x, y), bar, name, blunder in zip(places, bars, names, fit.blunders):
        ink = styles.RED if blunder else styles.ORANGE if bar > 0 else styles.BLUE
        figure.line([x, x], [y, y - bar], ink, 4)
        figure.dot(x, y, 3.5, ink if blunder else styles.INK)
        if blunder or len(names) <= _MOST_LABELS:
            figure.text(x + 7, y, name[:12])
    metres, error = round_down(150 / scale), round_down(largest)
    length = f"{number(metres / 1000, 'g')} km" if metres >= 1000 else f"{number(metres, 'g')} m"
    figure.scale_bar(20, foot, metres * scale, length)
    figure.line([_WIDTH - 80] * 2, [foot, foot - error / largest * _LONGEST_BAR], styles.GREY, 4)
    figure.text(_WIDTH - 72, foot - 4, f"{number(1000 * error, 'g')} mm")
    return figure
