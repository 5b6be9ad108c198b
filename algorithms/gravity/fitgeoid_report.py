"""The report of a geoid fit."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.gravity import GeoidFit, Surface, fit_geoid
from ...core.messages import Message
from ..bridge.outputs import styles
from ..bridge.outputs.report import Column, Report, number
from ..bridge.run import Run
from ..bridge.translation import render, tr
from .fitgeoid_log import method_names

_WIDTH, _HEIGHT, _MARGIN, _LONGEST_BAR = 760, 480, 70, 50
_MOST_LABELS = 60


class Control(NamedTuple):
    """The points as they were given."""

    names: list[str]
    height: Array
    altitude: Array


def fit_report(
    run: Run, fit: GeoidFit, control: Control, geoid: str, cautions: list[Message]
) -> Report:
    report = Report(tr("Geoid fitted to GNSS and levelling"))
    for caution in cautions:
        report.paragraph(render(caution), alert=True)
    report.facts(
        [
            (tr("Starting geoid"), geoid),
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


def _map(fit: GeoidFit, names: list[str]) -> str:
    """A blunder's bar is cut short, so that it does not flatten the others."""
    east, north = fit.site.offsets(fit.lon, fit.lat)
    scale = min(
        (_WIDTH - 2 * _MARGIN) / max(np.ptp(east), 1),
        (_HEIGHT - 2 * _MARGIN) / max(np.ptp(north), 1),
    )
    xs = _WIDTH / 2 + (east - (east.min() + east.max()) / 2) * scale
    ys = _HEIGHT / 2 - (north - (north.min() + north.max()) / 2) * scale
    errors = np.nan_to_num(fit.leave_one_out)
    largest = max(np.abs(errors[~fit.blunders]).max(), fit.noise)
    bars = np.clip(errors / largest, -1.2, 1.2) * _LONGEST_BAR
    parts = [f'<rect width="{_WIDTH}" height="{_HEIGHT + 30}" fill="#f7f9fc" stroke="#c9d6e6"/>']
    for x, y, bar, name, blunder in zip(xs, ys, bars, names, fit.blunders):
        ink = styles.RED if blunder else styles.ORANGE if bar > 0 else styles.BLUE
        parts.append(_stroke(x, y, f"v{-bar:.1f}", ink, 4))
        parts.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="{ink if blunder else "#1c2430"}"/>'
        )
        if blunder or len(names) <= _MOST_LABELS:
            parts.append(_text(x + 7, y + 4, name[:12]))
    metres, error = _round_down(150 / scale), _round_down(largest)
    parts += [
        _stroke(20, _HEIGHT + 16, f"h{metres * scale:.1f}", "#1c2430", 2),
        _text(
            26 + metres * scale,
            _HEIGHT + 20,
            f"{number(metres / 1000, 'g')} km" if metres >= 1000 else f"{number(metres, 'g')} m",
        ),
        _stroke(
            _WIDTH - 80, _HEIGHT + 20, f"v{-error / largest * _LONGEST_BAR:.1f}", styles.GREY, 4
        ),
        _text(_WIDTH - 72, _HEIGHT + 20, f"{number(1000 * error, 'g')} mm"),
    ]
    size = f'width="{_WIDTH}" height="{_HEIGHT + 30}" viewBox="0 0 {_WIDTH} {_HEIGHT + 30}"'
    return f'<svg {size} font-size="12" style="min-height: {_HEIGHT + 30}px">{"".join(parts)}</svg>'


def _stroke(x: float, y: float, move: str, ink: str, width: int) -> str:
    return f'<path d="M{x:.1f} {y:.1f}{move}" stroke="{ink}" stroke-width="{width}"/>'


def _text(x: float, y: float, text: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}">{html.escape(text)}</text>'


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (0.5, 1, 2, 5) if step * power <= value)
