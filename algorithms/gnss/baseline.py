"""Compute a static baseline from the phases of two receivers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputNumber

from ...core import gnss
from ...core.datums import Frame
from ...core.errors import InputError
from ...core.gnss.antennas import Calibrations
from ...core.gnss.observations import Observations
from ...core.gnss.orbits.broadcast import BroadcastOrbits
from ...core.gnss.positioning.baseline import Baseline
from ...core.gnss.positioning.ionosphere_activity import SURROUNDINGS
from ...core.gnss.positioning.session import static_occupations
from ...core.gnss.sky import geodetic, local_deviations
from ...core.messages import Message
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.translation import tr
from .support import inputs, outputs, stations, target_crs
from .support.baseline_report import Session, baseline_report, description, occupation


class StaticBaseline(Algorithm):
    ID = "baseline"
    RARE = (
        *("NAVIGATION_2", "BASE_POINT", "BASE_HEIGHT", "BASE_ALTITUDE"),
        *("START", "END", "TIME_ZONE", "SYSTEMS", "MASK"),
    )

    def displayName(self) -> str:
        return tr("Static GNSS baseline")

    def keywords(self) -> str:
        return tr(
            "gnss,gps,galileo,rinex,baseline,vector,phase,double difference,ambiguity,static,"
            "post-processing"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Computes the vector between two receivers that stood still, to a few centimetres, "
            "such as from an RGP station up to about 50 km away. A rover's file with several "
            "occupations gives a vector for each."
        )
        yield tr(
            "Double differences of phase, λ ∇ΔΦ = ∇Δρ − ∇ΔI + ∇ΔT + λ N, are free of clocks. The "
            "ionosphere I and the troposphere T are estimated. The ambiguities N are fixed only if "
            "they are 99.9 % sure, and give 0.10 m in plan and 0.15 m in height at 3 σ. Otherwise "
            "the solution is float, good to decimetres, and a warning says so."
        )
        yield tr(
            "The vector is the rover minus the base: geocentric, in metres, from marker to marker. "
            "Give an ANTEX file unless the antennas are of one type. The output is a point at the "
            "base with the vector and its covariance, ready for adjusting or developing vectors."
        )
        yield tr(
            "Example: an hour between the Japanese stations 3040 and 0759 gives (2022.775, "
            "−468.631, 2610.292) m, fixed."
        )

    def declarations(self) -> Iterable[Any]:
        yield inputs.declare_observations("ROVER", tr("Rover's observation file"))
        yield inputs.declare_observations("BASE", tr("Base's observation file"))
        yield from inputs.declare_navigation()
        yield from stations.declare_base_position()
        yield from stations.declare_base_point()
        yield from _declare_antennas()
        yield inputs.declare_more_files("ROVER", tr("More files of the rover"))
        yield inputs.declare_more_files("BASE", tr("More files of the base"))
        yield from inputs.declare_window()
        yield parameters.crs(
            "TARGET_CRS",
            tr("CRS of the rover's position"),
            tr(
                "Such as Lambert-93 or a CC zone. The rover's position is then written in it, "
                "with its altitude as Z. If it is empty: longitude, latitude and ellipsoidal "
                "height."
            ),
            optional=True,
        )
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
                tr("One 3D point an occupation, at the base."),
                parameters.POINTS,
                optional=True,
            )
        )
        yield parameters.by_default(
            parameters.sink(
                "ROVER_POINT",
                tr("Rover's position"),
                tr("One 3D point an occupation: the base plus the vector."),
                parameters.POINTS,
                optional=True,
            )
        )
        yield parameters.report(tr("The vector, its precision, and the tests of the ambiguities."))
        for axis in "XYZ":
            yield QgsProcessingOutputNumber(f"D{axis}", f"Δ{axis} (m)")
        yield QgsProcessingOutputBoolean("FIXED", tr("Ambiguities fixed"))

    def compute(self, run: Run) -> None:
        rover = inputs.observations(run, "ROVER", part_of(run.progress, 0, 0.2))
        observed = inputs.observations(run, "BASE", part_of(run.progress, 0.2, 0.4), SURROUNDINGS)
        orbits = inputs.navigation(run, part_of(run.progress, 0.4, 0.45))
        epoch = stations.session_epoch(rover)
        base = stations.base_station(run, observed, orbits, epoch)
        frame = stations.base_frame(run, epoch)
        crs, source = stations.geographic_crs(run, frame), target_crs.source_frame(run, frame)
        names, lines = zip(*_baselines(run, rover, base, orbits))
        inputs.name_orbitless(run, rover, orbits)
        origin, start = np.array(base.position), base.observations.marker
        if start in names:
            run.warn(
                Message(
                    "Both files name their marker “{name}”. Rename one end before adjusting.",
                    name=start,
                )
            )
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            run.warn(
                Message(
                    "Several occupations have the same name: {names}. An adjustment takes them for "
                    "one point: rename them if they are not.",
                    names=tuple(repeated),
                )
            )
        rows = [
            (
                start,
                name,
                *line.vector,
                *line.covariance[np.triu_indices(3)],
                line.fixed,
                line.ratio,
            )
            for name, line in zip(names, lines)
        ]
        fields = [*_vector_fields(), _fixed_field(), Field("ratio", tr("Ratio"))]
        columns = [np.array(column).tolist() for column in zip(*rows)]
        bases = geodetic(np.tile(origin, (len(rows), 1)))
        outputs.write_points(run, crs, "OUTPUT", fields, columns, bases)
        places = _write_rover(run, names, lines, origin, crs, source)
        run.results.update(zip(("DX", "DY", "DZ"), lines[0].vector.tolist()))
        run.results["FIXED"] = all(line.fixed for line in lines)
        baseline_report(run, Session(base, rover, frame), names, lines, places).save(run)


def _declare_antennas() -> Iterable[Any]:
    yield inputs.declare_antenna_height("ROVER", tr("Rover's antenna height (m)"))
    yield inputs.declare_antenna_height("BASE", tr("Base's antenna height (m)"))
    yield parameters.file(
        "ANTEX",
        tr("Antenna calibrations (ANTEX)"),
        tr("A file that has both antennas, such as the IGS's igs20.atx, compressed or not."),
        optional=True,
    )
    help_text = tr("Its IGS name and radome, such as TRM57971.00 NONE, in place of the file's.")
    for name, label in (
        ("ROVER_ANTENNA", tr("Type of the rover's antenna")),
        ("BASE_ANTENNA", tr("Type of the base's antenna")),
    ):
        yield parameters.advanced(parameters.text(name, label, help_text, optional=True))


def _calibrations(run: Run) -> Calibrations | None:
    if not run.wants("ANTEX"):
        return None
    found = gnss.read_antennas(run.read("File", "ANTEX"), part_of(run.progress, 0.45, 0.5))
    run.warn(*found.damage)
    return found


def _baselines(
    run: Run, rover: Observations, base: gnss.Base, orbits: BroadcastOrbits
) -> list[tuple[str, Baseline]]:
    """One an occupation. Of several, one that fails is named and does not stop the others."""
    occupations, calibrations = static_occupations(rover), _calibrations(run)
    if moving := int(np.count_nonzero(rover.epoch_site < 0)):
        run.say(Message("Epochs left out, which the file marks as moving: {count}.", count=moving))
    settings = run.number("MASK"), inputs.systems(run), run.number("MIN_RATIO")
    found, failures, share = [], [], 0.5 / len(occupations)
    for rank, stay in enumerate(occupations):
        progress = part_of(run.progress, 0.5 + share * rank, 0.5 + share * (rank + 1))
        title = occupation(stay.marker, stay.times)
        try:
            line = gnss.static_baseline(stay, base, orbits, *settings, progress, calibrations)
        except InputError as error:
            failures.append(error)
            if occupations[1:]:
                run.warn(Message("{title}: {text}", title=title, text=error.message))
            continue
        notes, cautions = list(description(line, run.number("MASK"))), line.cautions
        if line.calibrated:
            notes.append(
                Message(
                    "Phase centres and their variations are applied, for “{rover}” and “{base}”.",
                    rover=stay.antenna,
                    base=base.observations.antenna,
                )
            )
        for tell, texts in ((run.say, notes), (run.warn, cautions)):
            titled = (Message("{title}: {text}", title=title, text=text) for text in texts)
            tell(*(titled if occupations[1:] else texts))
        found.append((stay.marker, line))
    if not found:
        raise failures[0]
    return found


def _write_rover(
    run: Run,
    names: Sequence[str],
    lines: Sequence[Baseline],
    origin: Any,
    crs: Any,
    source: Frame | None,
) -> list[Message]:
    """In ``crs``, or else from ``source`` to the target CRS: it then says where each point is."""
    xyz = origin + np.array([line.vector for line in lines])
    place = geodetic(xyz)
    deviations = local_deviations(xyz, np.array([line.covariance for line in lines]))
    fields = [Field("name", tr("Marker"), str), _fixed_field(), *outputs.deviation_fields()]
    columns = [list(names), [line.fixed for line in lines], *deviations.T]
    if source is None:
        outputs.write_points(run, crs, "ROVER_POINT", fields, columns, place)
        return []
    target = target_crs.Target(run, source, place)
    target.write("ROVER_POINT", fields, columns, place)
    notes = target.notes(names, 4)
    run.say(*notes)
    return notes


def _fixed_field() -> Field:
    return Field("fixed", tr("Ambiguities fixed"), bool)


def _vector_fields() -> list[Field]:
    pairs = ("xx", "xy", "xz", "yy", "yz", "zz")
    return [
        Field("from", tr("Base's marker"), str),
        Field("to", tr("Rover's marker"), str),
        *(Field(f"d{axis}", f"Δ{axis.upper()} (m)") for axis in "xyz"),
        *(Field(f"c{pair}", tr("Covariance {axes} (m²)", axes=pair.upper())) for pair in pairs),
    ]
