"""Draw the ground tracks of satellites."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes
from qgis.PyQt.QtCore import QDateTime

from ...core import gnss
from ...core.errors import InputError
from ...core.gnss.constants import SYSTEMS
from ...core.gnss.tracks import Constellation, from_elements, from_orbits, ground_track
from ...core.io.wkb import encode_lines
from ...core.messages import Message
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs import styles
from ..bridge.outputs.fields import Field
from ..bridge.outputs.loading import when_loaded
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.translation import tr
from .support import inputs, outputs
from .support.charts import SYSTEM_COLOURS

_SUN_SYNCHRONOUS, _GEOSYNCHRONOUS = 1, 2


class GroundTracks(Algorithm):
    ID = "groundtracks"
    RARE = ("STEP", "NODE", "PERIGEE", "MEAN_ANOMALY")

    def displayName(self) -> str:
        return tr("Satellite ground tracks")

    def keywords(self) -> str:
        return tr("satellite,orbit,ground track,kepler,almanac,yuma,sp3,gps,galileo,geostationary")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Draws the path on the ground of satellites, from a file or from their elements.")
        yield tr(
            "Give an almanac, a navigation file or an SP3 file; or else the mean Keplerian "
            "elements at the start, on the equator and equinox of that date. Elements drift with "
            "the Earth's flattening: the node turns by −1.5 n J2 (R/p)² cos i, westwards if the "
            "inclination is under 90°. Drag, the Moon and the Sun are left out."
        )
        yield tr(
            "The track follows the foot of the ellipsoid's normal, in WGS 84, and is cut at the "
            "antimeridian. The points have their ellipsoidal height in metres, and are ready for "
            "the temporal controller."
        )
        yield tr(
            "Example: a sun-synchronous orbit with a semi-major axis of 7167 km has an inclination "
            "of 98.56°."
        )

    def declarations(self) -> Iterable[Any]:
        yield inputs.declare_orbits(optional=True)
        yield inputs.declare_systems()
        yield from inputs.declare_period(tr("If it is empty: the file's first time, or else now."))
        yield from _declare_elements()
        yield parameters.sink(
            "OUTPUT", tr("Ground tracks"), tr("One line a satellite."), parameters.LINES
        )
        yield parameters.sink(
            "POINTS",
            tr("Timed points"),
            tr("One point for each satellite at each step."),
            parameters.POINTS,
            optional=True,
        )

    def compute(self, run: Run) -> None:
        times, satellites, xyz, cautions = _constellation(run)
        run.warn(*cautions)
        crs, name = QgsCoordinateReferenceSystem("EPSG:4326"), outputs.satellite_field()
        dates = [name, outputs.time_field(), Field("until", tr("Until (UTC)"), QDateTime)]
        lines = Sink(run, "OUTPUT", QgsWkbTypes.Type.MultiLineString, crs, [name])
        height = Field("height", tr("Ellipsoidal height (m)"))
        points = Sink(run, "POINTS", QgsWkbTypes.Type.Point, crs, [*dates, height])
        for index, satellite in enumerate(satellites):
            run.progress(0.4 + 0.6 * index / len(satellites))
            track = ground_track(times, xyz[:, index])
            if track.parts:
                lines.write(None, [[satellite]], [encode_lines(track.parts)])
            until = track.times + run.number("STEP")
            columns = [[satellite] * until.size, track.times, until, track.height]
            outputs.write_rows(run, points, columns, (track.lon, track.lat))
        rules = [
            styles.Rule(title, SYSTEM_COLOURS[letter], f"left(satellite, 1) = '{letter}'")
            for letter, title in SYSTEMS.items()
            if any(satellite[0] == letter for satellite in satellites)
        ]
        for output in ("OUTPUT", "POINTS"):
            when_loaded(run, output, styles.by_rules(*rules or [styles.Rule("", styles.BLUE)]))
        when_loaded(run, "OUTPUT", styles.labelled("satellite"))
        when_loaded(run, "POINTS", outputs.animated)


def _declare_elements() -> Iterator[Any]:
    yield parameters.choice(
        "KIND",
        tr("Kind of orbit, if there is no file"),
        tr(
            "A sun-synchronous orbit has its inclination computed. A geosynchronous one has the "
            "semi-major axis of a geostationary satellite."
        ),
        [tr("As the elements say"), tr("Sun-synchronous"), tr("Geosynchronous")],
    )
    yield parameters.number(
        "SEMI_MAJOR_AXIS",
        tr("Semi-major axis (km), if there is no file"),
        tr("From the Earth's centre: 6378 km more than the altitude of a circular orbit."),
        optional=True,
        decimals=3,
    )
    for name, label, help_text in (
        ("ECCENTRICITY", tr("Eccentricity"), tr("0 for a circle, and under 1.")),
        ("INCLINATION", tr("Inclination"), tr("On the equator, in the angle unit.")),
        ("NODE", tr("Right ascension of the ascending node"), tr("Eastwards from the equinox.")),
        ("PERIGEE", tr("Argument of perigee"), tr("From the ascending node.")),
        ("MEAN_ANOMALY", tr("Mean anomaly"), tr("From the perigee, at the start.")),
    ):
        yield parameters.number(name, label, help_text, 0.0)
    unit = parameters.angle_unit()
    unit.setGuiDefaultValueOverride(None)  # Orbital elements are published in degrees.
    yield unit


def _constellation(run: Run) -> Constellation:
    start, axis, kind = (
        inputs.start_time(run),
        run.optional_number("SEMI_MAJOR_AXIS"),
        run.choice("KIND"),
    )
    if run.wants("ORBITS") == (axis is not None or kind == _GEOSYNCHRONOUS):
        raise InputError(
            "Give either an almanac or orbit file (ORBITS), or elements with their semi-major axis "
            "(SEMI_MAJOR_AXIS)."
        )
    if run.wants("ORBITS"):
        orbits = inputs.orbits(run, start, part_of(run.progress, 0, 0.2))
        times = inputs.period(run, orbits.span[0] if start is None else start)
        return from_orbits(orbits, times, inputs.systems(run), part_of(run.progress, 0.2, 0.4))
    axis = gnss.geostationary_radius() if kind == _GEOSYNCHRONOUS else 1000 * (axis or 0)
    eccentricity, unit = run.number("ECCENTRICITY"), run.angle_unit()
    angles = unit.to_degrees(
        [run.number(name) for name in ("INCLINATION", "NODE", "PERIGEE", "MEAN_ANOMALY")]
    )
    if kind == _SUN_SYNCHRONOUS:
        angles[0] = gnss.sun_synchronous_inclination(axis, eccentricity)
    if start is None:
        start = float(gnss.gps_seconds(np.datetime64("now", "m")))
    elements = gnss.Elements(axis, eccentricity, *angles)
    constellation = from_elements("1", elements, inputs.period(run, start))
    run.say(
        Message(
            "Keplerian orbit with the secular drift of J2, from {start} UTC: semi-major axis "
            "{axis:.3f} km, inclination {inclination:.4f} {unit}.",
            start=str(gnss.utc_of(start))[:19].replace("T", " "),
            axis=axis / 1000,
            inclination=float(unit.from_degrees(angles[0])),
            unit=unit.symbol,
        )
    )
    return constellation
