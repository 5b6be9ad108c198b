"""What the log and the report say of a baseline."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....core.gnss.positioning.baseline import Baseline
from ....core.gnss.positioning.ionosphere_activity import USUAL_GRADIENT
from ....core.gnss.sky import geodetic, local_deviations
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.time.gps import calendar_text
from ....core.topocentric import to_local
from ...bridge.outputs.report import Column, Report
from ...bridge.translation import render, tr


def description(line: Baseline, mask: float) -> Iterator[Message]:
    """For the log."""
    yield Message(
        "Double differences on {signals}, above {mask:g}°: {epochs} epochs from {start} to {end} "
        "(GPS time), {satellites} satellites. Cycle slips: {slips}. RMS of the phase residuals: "
        "{rms:.1f} mm.",
        signals=line.signals,
        mask=mask,
        epochs=line.times.size,
        start=calendar_text(line.times[0]),
        end=calendar_text(line.times[-1]),
        satellites=len(line.satellites),
        slips=line.slips,
        rms=1000 * line.rms,
    )
    yield _ionosphere(line)
    if line.fixed:
        yield _fix(line)
    yield Message(
        "From marker to marker: ΔX = {x:.4f} m, ΔY = {y:.4f} m, ΔZ = {z:.4f} m; length "
        "{length:.4f} m. The covariance includes the atmosphere and multipath, but no centring "
        "error.",
        length=line.length,
        **dict(zip("xyz", line.vector.tolist())),
    )


def _ionosphere(line: Baseline) -> Message:
    if line.gradient is None:
        return Message(
            "The base's file does not show how calm the ionosphere is: {gradient:g} mm/km are "
            "allowed for.",
            gradient=1e6 * USUAL_GRADIENT,
        )
    return Message(
        "Gradient of the ionosphere, as the base sees it: about {gradient:.1f} mm/km.",
        gradient=1e6 * line.gradient,
    )


def _fix(line: Baseline) -> Message:
    return Message(
        "Fixed solution: {held} of {total} ambiguities are integers, with a ratio of {ratio:.1f}.",
        held=line.held,
        total=line.ambiguities,
        ratio=line.ratio,
    )


def add_to_report(report: Report, line: Baseline, origin: Array, names: tuple[str, str]) -> None:
    """``origin`` is the base's geocentric position. ``names`` are its marker's and the rover's."""
    if line.fixed:
        report.paragraph(render(_fix(line)))
    for caution in line.cautions:
        report.paragraph(render(caution), alert=True)
    report.heading(tr("Vector"))
    local = to_local(*geodetic(origin)[:2], *line.vector)
    deviations = [*np.sqrt(np.diag(line.covariance)), *local_deviations(origin, line.covariance)]
    axes = (
        "ΔX",
        "ΔY",
        "ΔZ",
        tr("East, at the base"),
        tr("North, at the base"),
        tr("Up, at the base"),
    )
    report.table(
        [
            Column(""),
            Column(tr("Component (m)"), ".4f"),
            Column(tr("Standard deviation (m)"), ".4f"),
        ],
        zip(axes, [*line.vector, *local], deviations),
    )
    report.heading(tr("Markers"))
    ends = zip(names, (origin, origin + line.vector))
    report.table(
        [
            Column(tr("Marker")),
            *(Column(f"{axis} (m)", ".4f") for axis in "XYZ"),
            *(Column(tr("Longitude (°)"), ".9f"), Column(tr("Latitude (°)"), ".9f")),
            Column(tr("Ellipsoidal height (m)"), ".4f"),
        ],
        [(name, *xyz, *geodetic(xyz)) for name, xyz in ends],
    )
    report.facts([(tr("Satellites"), " ".join(line.satellites))])
