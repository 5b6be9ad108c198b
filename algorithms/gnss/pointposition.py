"""Compute a position at each epoch of a RINEX file, from the code."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...core import gnss
from ...core.gnss.constants import SYSTEMS
from ...core.gnss.positioning.point_position import MAX_CORRECTION_AGE, Positions
from ...core.gnss.sky import geodetic, local_deviations
from ...core.messages import Message
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs import styles
from ..bridge.outputs.fields import Field
from ..bridge.outputs.loading import when_loaded
from ..bridge.run import Run
from ..bridge.translation import tr
from .support import inputs, outputs, stations, target_crs
from .support.target_crs import Target

_Writer = Callable[..., None]  # Takes a layer's name, its fields, its columns and its places.


class PointPosition(Algorithm):
    ID = "pointposition"
    RARE = (
        *("NAVIGATION_2", "BASE_POINT", "BASE_HEIGHT", "BASE_ALTITUDE", "BASE_ANTENNA_HEIGHT"),
        *("START", "END", "TIME_ZONE", "SYSTEMS", "MASK"),
    )

    def displayName(self) -> str:
        return tr("Positions from a RINEX file")

    def keywords(self) -> str:
        return tr("gnss,gps,galileo,rinex,code,pseudorange,single point,dgps,differential,hatanaka")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Computes a position at each epoch from GPS and Galileo codes: to a few metres alone, "
            "and to about a metre with a base."
        )
        yield tr(
            "Each code is P = ρ + c (dt − dT) + I + T: the distance, the clocks of the receiver "
            "and the satellite, the ionosphere and the troposphere. A code that fails Baarda's "
            "test is rejected. Residuals are computed minus observed, in metres."
        )
        yield tr(
            "Points are those of the marker, under the header's antenna height, with their "
            "ellipsoidal height as Z. They are in ITRF2020 at the date of the file, or else in the "
            "base's frame. The CRS says which, so the layer can go straight to reprojection or to "
            "the conversion of heights. Or choose a CRS such as Lambert-93, to have them in it "
            "with their altitudes: they are no more accurate there."
        )
        yield tr(
            "Example: an hour at the permanent station NYA1 gives 120 points, whose mean is 1.6 m "
            "from its published position."
        )

    def declarations(self) -> Iterable[Any]:
        yield inputs.declare_observations("OBSERVATIONS", tr("Observation file"))
        yield from inputs.declare_navigation()
        yield inputs.declare_observations(
            "BASE", tr("Base's observation file, for differential positions"), optional=True
        )
        yield from stations.declare_base_position()
        yield from stations.declare_base_point()
        yield inputs.declare_antenna_height("OBSERVATIONS", tr("Antenna height (m)"))
        yield inputs.declare_antenna_height("BASE", tr("Base's antenna height (m)"))
        yield inputs.declare_more_files("OBSERVATIONS", tr("More observation files"))
        yield inputs.declare_more_files("BASE", tr("More files of the base"))
        yield from inputs.declare_window()
        yield parameters.crs(
            "TARGET_CRS",
            tr("CRS of the positions"),
            tr(
                "Such as Lambert-93 or a CC zone. The points are then brought to its frame, "
                "from the date of the file, with their altitude as Z. If it is empty: "
                "longitude, latitude and ellipsoidal height."
            ),
            optional=True,
        )
        yield inputs.declare_systems()
        yield inputs.declare_mask(10.0)
        yield from map(parameters.advanced, _declare_models())
        yield parameters.sink(
            "OUTPUT", tr("Positions"), tr("One 3D point an epoch."), parameters.POINTS
        )
        yield parameters.sink(
            "MEAN",
            tr("Mean position"),
            tr("One 3D point, for a receiver that stood still, with the scatter of the epochs."),
            parameters.POINTS,
            optional=True,
        )
        yield parameters.sink(
            "RESIDUALS",
            tr("Residuals of the codes"),
            tr("One row for each satellite at each epoch, rejected ones included."),
            parameters.TABLE,
            optional=True,
        )
        yield QgsProcessingOutputNumber("EPOCH", tr("Date of the observations (decimal year)"))

    def compute(self, run: Run) -> None:
        rover = inputs.observations(run, "OBSERVATIONS", part_of(run.progress, 0, 0.25))
        orbits = inputs.navigation(run, part_of(run.progress, 0.25, 0.3))
        epoch = run.results["EPOCH"] = stations.session_epoch(rover)
        base = None
        if run.wants("BASE"):
            reading = part_of(run.progress, 0.3, 0.45)
            observed = inputs.observations(run, "BASE", reading, MAX_CORRECTION_AGE)
            base = stations.base_station(run, observed, orbits, epoch)
            frame = stations.base_frame(run, epoch)
        else:
            frame = stations.broadcast_frame(epoch)
            if run.wants("BASE_XYZ") or run.wants("BASE_POINT") or run.crs("BASE_CRS") is not None:
                run.warn(Message("With no base file (BASE), its position and frame are not used."))
        source = target_crs.source_frame(run, frame)
        settings = gnss.CodeSettings(
            run.number("MASK"),
            inputs.systems(run),
            gnss.Ionosphere(run.choice("IONOSPHERE")),
            gnss.Troposphere(run.choice("TROPOSPHERE")),
            run.number("CODE_SIGMA"),
        )
        found = gnss.point_positions(
            rover, orbits, settings, base, part_of(run.progress, 0.45, 0.9)
        )
        inputs.name_orbitless(run, rover, orbits)
        _describe(run, found, base is not None)
        if rover.moves:
            (run.warn if run.wants("MEAN") else run.say)(
                Message(
                    "{file} says that its antenna is not on one marker throughout, so the mean may "
                    "not be the position of “{name}”. Keep one occupation (START, END).",
                    file=rover.name,
                    name=rover.marker,
                )
            )
        write: _Writer
        if source is None:
            write = partial(outputs.write_points, run, stations.geographic_crs(run, frame))
        else:
            target = Target(run, source, geodetic(found.mean[None]))
            write = target.write
            run.say(
                *target.notes([rover.marker], 2),
                Message(
                    "That is the mean position. The accuracies above are those of the conversion: "
                    "the points are no better than the codes make them."
                ),
            )
        _write_positions(run, found, write)
        _write_mean(found, write, rover.marker)
        _write_residuals(run, found)


def _ionospheres() -> list[str]:
    return [tr("Automatic"), tr("Klobuchar's model"), tr("Two frequencies"), tr("No correction")]


def _tropospheres() -> list[str]:
    return [tr("Saastamoinen"), tr("Goad and Goodman"), tr("No correction")]


def _declare_models() -> Iterable[Any]:
    yield parameters.choice(
        "IONOSPHERE",
        tr("Ionosphere"),
        tr(
            "Automatic is Klobuchar's model if the navigation file has its coefficients, or else "
            "two frequencies. These remove the whole delay, but triple the noise."
        ),
        _ionospheres(),
    )
    yield parameters.choice(
        "TROPOSPHERE", tr("Troposphere"), tr("In a standard atmosphere."), _tropospheres()
    )
    yield parameters.number(
        "CODE_SIGMA",
        tr("Noise of the code (m)"),
        tr("It sets the test for outliers: 0.3 for a survey receiver, 3 or more for a phone."),
        0.3,
        minimum=0,
        decimals=2,
    )


def _describe(run: Run, found: Positions, differential: bool) -> None:
    settings = found.settings
    letters = {found.satellites[index][0] for index in np.flatnonzero(found.used.any(axis=0))}
    run.say(
        Message("Differential code positions, usually good to about a metre.")
        if differential
        else Message("Stand-alone code positions, usually good to a few metres."),
        Message(
            "{systems}, above {mask:g}°. Ionosphere: {ionosphere}. Troposphere: {troposphere}.",
            systems=tuple(name for letter, name in SYSTEMS.items() if letter in letters),
            mask=settings.mask,
            ionosphere=_ionospheres()[settings.ionosphere],
            troposphere=_tropospheres()[settings.troposphere],
        ),
        Message(
            "Epochs with a position: {count}. Codes rejected: {rejected}. Mean: X = {x:.2f} m, Y = "
            "{y:.2f} m, Z = {z:.2f} m.",
            count=found.times.size,
            rejected=int(found.rejected.sum()),
            **dict(zip("xyz", found.mean.tolist())),
        ),
    )
    if strays := int(np.count_nonzero(~found.typical)):
        run.say(
            Message(
                "Epochs left out of the mean, being far from most of the others: {count}.",
                count=strays,
            )
        )
    if found.gaps:
        run.warn(Message("Epochs with no position: {causes}.", causes=found.gaps))
    if settings.ionosphere == gnss.Ionosphere.NONE and not differential:
        run.warn(
            Message(
                "The ionosphere is not corrected, so heights may be 3 to 30 m too high. It takes a "
                "GPS navigation file with Klobuchar's coefficients, or a second frequency."
            )
        )
    if unchecked := int((found.freedom == 0).sum()):
        run.warn(
            Message(
                "Epochs with no spare satellite, where a wrong code would go unseen: {count}.",
                count=unchecked,
            )
        )


def _write_positions(run: Run, found: Positions, write: _Writer) -> None:
    fields = [
        outputs.time_field(),
        *outputs.dop_fields(),
        *outputs.deviation_fields(),
        Field("rms", tr("RMS of the residuals (m)")),
        Field("rejected", tr("Rejected satellites"), str),
    ]
    names = np.array(found.satellites)
    rejected = [" ".join(names[row].tolist()) for row in found.rejected]
    deviations = local_deviations(found.xyz, found.covariance).T
    columns = [found.times, found.used.sum(axis=1), *found.dop, *deviations, found.rms, rejected]
    write("OUTPUT", fields, columns, geodetic(found.xyz))
    rules = (
        styles.Rule(tr("PDOP up to 6"), styles.BLUE, "pdop <= 6", 1.6),
        styles.Rule(tr("PDOP over 6"), styles.ORANGE, "pdop > 6", 1.6),
    )
    when_loaded(run, "OUTPUT", styles.by_rules(*rules))


def _write_mean(found: Positions, write: _Writer, marker: str) -> None:
    fields = [Field("name", tr("Marker"), str), Field("epochs", tr("Number of epochs"), int)]
    fields += outputs.deviation_fields()
    columns = [[marker], [int(found.typical.sum())], *found.scatter[:, None]]
    write("MEAN", fields, columns, geodetic(found.mean[None]))


def _write_residuals(run: Run, found: Positions) -> None:
    fields = [outputs.time_field(), outputs.satellite_field(), *outputs.direction_fields()]
    fields += [Field("residual", tr("Residual (m)")), Field("used", tr("Used"), bool)]
    if sink := outputs.table_sink(run, "RESIDUALS", fields):
        at = (found.used | found.rejected).nonzero()
        tables = (found.azimuth, found.elevation, found.residuals, found.used)
        keys = [found.times[at[0]], np.array(found.satellites)[at[1]]]
        outputs.write_rows(run, sink, [*keys, *(table[at] for table in tables)])
