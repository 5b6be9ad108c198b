"""Compute a static baseline from the phases of two receivers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputNumber

from ...core import gnss
from ...core.gnss.positioning.baseline import Baseline
from ...core.gnss.sky import geodetic, local_deviations
from ...core.messages import Message
from ...core.numerics.progress import part_of
from ...core.time.gps import calendar_text, decimal_year
from ...core.topocentric import to_local
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs.fields import Field
from ..bridge.outputs.report import Column, Report
from ..bridge.run import Run
from ..bridge.translation import render, tr
from .support import inputs, outputs, stations


class StaticBaseline(Algorithm):
    ID = "baseline"

    def displayName(self) -> str:
        return tr("Static GNSS baseline")

    def keywords(self) -> str:
        return tr(
            "gnss,gps,galileo,rinex,baseline,vector,phase,double difference,ambiguity,static,"
            "post-processing"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Computes the vector between two receivers that stood still, to about a centimetre, "
            "over up to about 15 km."
        )
        yield tr(
            "Double differences of phase, λ ∇ΔΦ = ∇Δρ + λ N, are free of clocks. Cycle slips are "
            "found by triple differences. The ambiguities N are fixed to integers only if the "
            "second-best set fits clearly worse than the best. Otherwise the solution is float, "
            "good to decimetres, and a warning says so."
        )
        yield tr(
            "The vector is the rover minus the base: geocentric, in metres, from marker to marker "
            "by the headers' antenna heights. Antenna phase centres are not modelled, so use "
            "antennas of one type. The output is a point at the base with the vector and its "
            "covariance, ready for adjusting or developing vectors."
        )
        yield tr(
            "Example: an hour between the Japanese stations 3040 and 0759 gives (2022.772, "
            "−468.631, 2610.287) m, fixed."
        )

    def declarations(self) -> Iterable[Any]:
        yield inputs.declare_observations("ROVER", tr("Rover's observation file"))
        yield inputs.declare_observations("BASE", tr("Base's observation file"))
        yield from inputs.declare_navigation()
        yield from stations.declare_base_position()
        yield inputs.declare_systems()
        yield inputs.declare_mask(15.0)
        yield parameters.advanced(
            parameters.number(
                "MIN_RATIO",
                tr("Ratio needed to fix"),
                tr("The squared misfit of the second-best integers over that of the best."),
                3.0,
                minimum=1,
                decimals=1,
            )
        )
        yield parameters.by_default(
            parameters.sink(
                "OUTPUT",
                tr("Baseline"),
                tr("One 3D point, at the base."),
                parameters.POINTS,
                optional=True,
            )
        )
        yield parameters.sink(
            "ROVER_POINT",
            tr("Rover's position"),
            tr("One 3D point: the base plus the vector."),
            parameters.POINTS,
            optional=True,
        )
        yield parameters.report(tr("The vector, its precision, and the tests of the ambiguities."))
        for axis in "XYZ":
            yield QgsProcessingOutputNumber(f"D{axis}", f"Δ{axis} (m)")
        yield QgsProcessingOutputBoolean("FIXED", tr("Ambiguities fixed"))

    def compute(self, run: Run) -> None:
        rover = inputs.observations(run, "ROVER", part_of(run.progress, 0, 0.2))
        observed = inputs.observations(run, "BASE", part_of(run.progress, 0.2, 0.4))
        orbits = inputs.navigation(run, part_of(run.progress, 0.4, 0.45))
        base = stations.base_station(run, observed)
        crs = stations.base_crs(run, round(decimal_year(rover.times[[0, -1]].mean()), 4))
        settings = run.number("MASK"), inputs.systems(run), run.number("MIN_RATIO")
        line = gnss.static_baseline(rover, base, orbits, *settings, part_of(run.progress, 0.45, 1))
        run.say(*_description(line, run.number("MASK")))
        run.warn(*line.cautions)
        if rover.marker == observed.marker:
            run.warn(
                Message(
                    "Both files name their marker “{name}”. Rename one end before adjusting.",
                    name=rover.marker,
                )
            )
        origin, names = np.array(base.position), (observed.marker, rover.marker)
        upper = line.covariance[np.triu_indices(3)]
        values = [*names, *line.vector.tolist(), *upper.tolist(), line.fixed, line.ratio]
        fixed = Field("fixed", tr("Ambiguities fixed"), bool)
        for name, fields, row, xyz in (
            ("OUTPUT", [*_vector_fields(), fixed, Field("ratio", tr("Ratio"))], values, origin),
            (
                "ROVER_POINT",
                [Field("name", tr("Marker"), str), fixed],
                [rover.marker, line.fixed],
                origin + line.vector,
            ),
        ):
            sink = outputs.point_sink(run, name, crs, fields)
            place = geodetic(xyz[None])
            outputs.write_rows(run, sink, [[value] for value in row], place)
        run.results.update(zip(("DX", "DY", "DZ"), line.vector.tolist()), FIXED=line.fixed)
        _report(line, origin, names).save(run)


def _vector_fields() -> list[Field]:
    pairs = ("xx", "xy", "xz", "yy", "yz", "zz")
    return [
        Field("from", tr("Base's marker"), str),
        Field("to", tr("Rover's marker"), str),
        *(Field(f"d{axis}", f"Δ{axis.upper()} (m)") for axis in "xyz"),
        *(Field(f"c{pair}", tr("Covariance {axes} (m²)", axes=pair.upper())) for pair in pairs),
    ]


def _description(line: Baseline, mask: float) -> Iterable[Message]:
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
    if line.fixed:
        yield _fix(line)
    yield Message(
        "From marker to marker: ΔX = {x:.4f} m, ΔY = {y:.4f} m, ΔZ = {z:.4f} m; length "
        "{length:.4f} m. The covariance includes 1 mm/km for the atmosphere, but no centring "
        "error.",
        length=line.length,
        **dict(zip("xyz", line.vector.tolist())),
    )


def _fix(line: Baseline) -> Message:
    return Message(
        "Fixed solution: {held} of {total} ambiguities are integers, with a ratio of {ratio:.1f}.",
        held=line.held,
        total=line.ambiguities,
        ratio=line.ratio,
    )


def _report(line: Baseline, origin: Any, names: tuple[str, str]) -> Report:
    report = Report(tr("Baseline from {base} to {rover}", base=names[0], rover=names[1]))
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
    return report
