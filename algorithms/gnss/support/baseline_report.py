"""What the log and the report say of a baseline."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....core.datums import ELLIPSOIDAL, Frame
from ....core.gnss.observations import Observations
from ....core.gnss.positioning.baseline import Baseline
from ....core.gnss.positioning.ionosphere_activity import USUAL_GRADIENT
from ....core.gnss.positioning.session import Base
from ....core.gnss.sky import geodetic, local_deviations
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.time.gps import calendar_text
from ....core.topocentric import to_local
from ...bridge.outputs.report import Column, Report, number
from ...bridge.run import Run
from ...bridge.translation import render, tr
from ...presentation.report_heading import crs_name, heights_name


class Session(NamedTuple):
    """``frame`` is that of the base's position, if it is stated."""

    base: Base
    rover: Observations
    frame: Frame | None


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


def occupation(name: str, times: Array) -> Message:
    return Message("{name}, from {start} (GPS time)", name=name, start=calendar_text(times[0]))


def baseline_report(
    run: Run,
    session: Session,
    names: Sequence[str],
    lines: Sequence[Baseline],
    places: Sequence[Message],
) -> Report:
    """One of ``names`` and ``lines`` an occupation, and of ``places`` if there is a target CRS."""
    start, origin = session.base.observations.marker, np.array(session.base.position)
    title = tr("GNSS baselines from {base}", base=start)
    if len(lines) == 1:
        title = tr("GNSS baseline from {base} to {rover}", base=start, rover=names[0])
    report = Report(title, *_systems(run, session.frame, places))
    if all(line.fixed for line in lines):
        report.verdict(tr("The ambiguities are fixed."))
    else:
        report.verdict(
            tr("A vector whose ambiguities are not fixed is good only to decimetres."), True
        )
    for rank, (name, line) in enumerate(zip(names, lines)):
        report.verdict(_precision(name, line, origin), not line.fixed)
        if lines[1:]:
            report.heading(render(occupation(name, line.times)))
        heading = report.subheading if lines[1:] else report.heading
        heading(tr("Markers"))
        for place in places[rank : rank + 1]:
            report.paragraph(render(place))
        _add_markers(report, line, origin, (start, name))
        heading(tr("Vector"))
        _add_vector(report, line, origin)
        heading(tr("Observations"))
        report.facts(_observed(session, line))
    report.method += _method(run, lines)
    return report


def _systems(run: Run, frame: Frame | None, places: Sequence[Message]) -> tuple[str, str]:
    """The words for the CRS and for the heights."""
    name = frame.name if frame else tr("That of the base, which is not stated")
    if frame and frame.epoch:
        name = tr("{frame} at epoch {epoch:.3f}", frame=name, epoch=frame.epoch)
    if not places:
        return name, heights_name(ELLIPSOIDAL)
    crs = tr("{crs}; the vector is in {frame}", crs=crs_name(run.crs("TARGET_CRS")), frame=name)
    kind = places[0].values["kind"]
    return crs, kind.values.get("vertical") or tr("Z holds {kind}", kind=kind)


def _precision(name: str, line: Baseline, origin: Array) -> str:
    east, north, up = (1000 * float(s) for s in local_deviations(origin, line.covariance))
    return tr(
        "{name}, at {length:.3f} m from the base: standard deviations of {east:.0f} mm east, "
        "{north:.0f} mm north and {up:.0f} mm in height.",
        name=name,
        length=line.length,
        east=east,
        north=north,
        up=up,
    )


def _observed(session: Session, line: Baseline) -> list[tuple[str, str]]:
    start, end = calendar_text(line.times[0]), calendar_text(line.times[-1])
    return [
        (tr("Period (GPS time)"), f"{start} – {end}"),
        (tr("Epochs"), str(line.times.size)),
        (tr("Base's antenna"), _antenna(session.base.observations, line)),
        (tr("Rover's antenna"), _antenna(session.rover, line)),
        (tr("Satellites"), " ".join(line.satellites)),
        (tr("Signals"), ", ".join(line.signals)),
        (tr("Cycle slips"), str(line.slips)),
        (tr("RMS of the phase residuals"), f"{number(1000 * line.rms, '.1f')} mm"),
        (tr("Ambiguities fixed"), f"{line.held} / {line.ambiguities}"),
        (tr("Ratio"), number(line.ratio, ".1f")),
    ]


def _antenna(observed: Observations, line: Baseline) -> str:
    """Its heights during the occupation, and its file."""
    ends = [int(np.abs(observed.times - time).argmin()) for time in line.times[[0, -1]]]
    heights = np.unique(observed.offsets[ends[0] : ends[1] + 1, 2]).tolist()
    listed = " / ".join(number(height, ".4f") for height in heights)
    return tr("{height} m above the marker ({file})", height=listed, file=observed.name)


def _method(run: Run, lines: Sequence[Baseline]) -> Iterator[str]:
    yield tr(
        "The vector is computed by least squares from double differences of carrier phase, with "
        "broadcast orbits and the satellites above {mask:g}°. The ionosphere and the troposphere "
        "are estimated. Ambiguities are fixed to integers only if they are 99.9 % sure, and if the "
        "ratio test reaches {ratio:g}.",
        mask=run.number("MASK"),
        ratio=run.number("MIN_RATIO"),
    ) + (f" {render(_ionosphere(lines[0]))}" if len(lines) == 1 else "")
    if all(line.calibrated for line in lines):
        antennas = tr("The antennas' phase centres and their variations are applied.")
    elif any(line.calibrated for line in lines):
        antennas = tr("Antenna calibrations are applied to only some of the occupations.")
    else:
        antennas = tr("No antenna calibration is applied.")
    scope = tr(
        "The vector runs from marker to marker, and the base is held fixed. Standard deviations "
        "include the atmosphere and multipath, but no error of centring or of the base's position."
    )
    yield f"{antennas} {scope}"


def _add_vector(report: Report, line: Baseline, origin: Array) -> None:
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


def _add_markers(report: Report, line: Baseline, origin: Array, names: tuple[str, str]) -> None:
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
