"""A GNSS vector: its far point, its local components, and its development on the ellipsoid."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.angles import AngleUnit, wrap_longitude
from ...core.datums import ELLIPSOIDAL
from ...core.errors import InputError
from ...core.frames.planning import geoid_frame
from ...core.geodesics import develop_vector
from ...core.geodesics.cutting import cut_paths
from ...core.io import wkb
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.heights.ellipsoidal_heights import ellipsoidal_heights
from ..bridge.heights.geoids import chosen_geoid, declare_geoid
from ..bridge.heights.kinds import declare_height_kind
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field, angle_field
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.systems.crs import without_heights
from ..bridge.translation import tr
from ..presentation.starting_values import by_name
from .support.expressions import Expression
from .support.portions import PortionedLayer, write_copies

_COMPONENTS = ("DX_FIELD", "DY_FIELD", "DZ_FIELD")


class DevelopVector(Algorithm):
    ID = "developvector"
    RARE = ("STEP", "SURFACE")

    def displayName(self) -> str:
        return tr("Develop GNSS vectors on the ellipsoid")

    def keywords(self) -> str:
        return tr("gnss,gps,vector,baseline,geocentric,east north up,zenith,million,kivioja")

    def paragraphs(self) -> Iterable[str]:
        yield tr("From each station and its geocentric vector, finds the far point and the path.")
        yield tr(
            "The far point (“end_x”, “end_y”, “end_h”), the components “east”, “north” and “up”, "
            "“azimuth” (clockwise from true north), “zenith” (from the ellipsoid's normal) and "
            "“slope_dist” are exact. Lengths are in metres."
        )
        yield tr(
            "The vector is then cut into equal steps, each projected on the surface with Euler's "
            "radius (Million's method): dφ = dS cos Az / ρ, dλ = dS sin Az / (N cos φ) and dAz = "
            "sin φ dλ. “length” is the sum of dS. “closure” is the distance in space from the last "
            "step to the exact far point. Z along the line is the ellipsoidal height."
        )
        yield tr(
            "Example: from 0.154962807° E, 48.018788273° N, h = 167.589 m, the vector (13920.303, "
            "−3634.256, −12609.610) develops to 19130.254 m, and closes within 1 mm."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT", tr("Stations"), tr("Points with a height, one a vector."), parameters.POINTS
        )
        for name, label in zip(_COMPONENTS, (tr("ΔX field"), tr("ΔY field"), tr("ΔZ field"))):
            axis = name[1].lower()
            component = parameters.field(name, label, tr("A geocentric component, in metres."))
            yield by_name(component, f"d{axis} delta+{axis}")
        yield parameters.field(
            "HEIGHT_FIELD",
            tr("Height field, if not Z"),
            tr("The height of the station, in metres."),
            optional=True,
        )
        yield declare_height_kind()
        yield parameters.number(
            "STEP",
            tr("Longest step (m)"),
            tr("Along the vector. Each step gives a vertex."),
            100.0,
            decimals=3,
        )
        yield parameters.choice(
            "SURFACE",
            tr("Surface"),
            tr(
                "Raised by the geoid's height at the station (“surface_h”), the ellipsoid gives "
                "lengths at altitude zero, about 8 mm/km longer in France."
            ),
            [tr("Ellipsoid"), tr("Ellipsoid raised to the geoid")],
        )
        yield parameters.angle_unit()
        yield from map(parameters.advanced, [*declare_geoid(), parameters.source_crs()])
        yield parameters.check_area()
        yield parameters.sink(
            "OUTPUT", tr("Developed vectors"), tr("One 3D line a vector."), parameters.LINES
        )
        yield parameters.sink(
            "FAR_POINTS",
            tr("Far points"),
            tr("The exact end of each vector, with its ellipsoidal height as Z."),
            parameters.POINTS,
            optional=True,
        )
        yield parameters.sink(
            "PROFILE",
            tr("Height profile"),
            tr("A point a step, with its chainage, height, azimuth and zenith distance."),
            parameters.POINTS,
            optional=True,
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit, step = PortionedLayer(run), run.angle_unit(), run.number("STEP")
        system, names = layer.system, [layer.field(name) for name in _COMPONENTS]
        # Vectors and ellipsoidal heights belong to the modern frame, even for a layer in NTF.
        frame = system.frame if system.frame.modern else geoid_frame(system.frame)
        locate, heights, surface = layer.locator(frame), ellipsoidal_heights(layer), _surface(layer)
        if heights is None:
            raise InputError("The stations have no Z. Give a height field (HEIGHT_FIELD).")
        run.say(
            Message(
                "Developed on {name} by Million's method, in steps of at most {step:g} m.",
                name=frame.ellipsoid.name,
                step=step,
            )
        )
        crs = layer.crs if system.heights == ELLIPSOIDAL else without_heights(layer.crs)
        point, back = QgsWkbTypes.Type.PointZ, locate.reversed()
        far_points = Sink(run, "FAR_POINTS", point, crs, (), layer, changed="xyz")
        profile = Sink(
            run, "PROFILE", point, crs, _profile_fields(unit), layer, renumber=True, changed="xyz"
        )
        components = [Expression(layer, name) for name in _COMPONENTS]
        metres = np.array([component.length_unit(1.0) for component in components])
        layer.weigh = lambda batch: metres @ np.abs([c.estimates(batch) for c in components]) / step

        def develop(batch: Batch) -> Result:
            station = (*locate(*batch.points[:2])[:2], heights(batch))
            dx, dy, dz = (batch.numbers(name) * size for name, size in zip(names, metres))
            raised = surface(batch)
            found = develop_vector(
                frame.ellipsoid, station, (dx, dy, dz), step, raised, run.check_cancelled
            )
            end = (*back(*found.end[:2])[:2], found.end.height)
            parts = cut_paths(found.steps, system.central_meridian)
            with batch.errors_by_feature(np.repeat(parts.owner, parts.sizes)):
                rows = np.column_stack([*back(*parts.rows.T[:2])[:2], parts.rows[:, 2]])
            write_copies(run, far_points, batch, np.arange(len(batch)), (), wkb.encode_points(*end))
            if profile:
                lon, lat, height, chainage, *angles = found.steps.rows.T
                points = wkb.encode_points(*back(wrap_longitude(lon), lat)[:2], height)
                columns = [chainage, height, *unit.from_degrees(angles)]
                parents = np.repeat(found.steps.owner, found.steps.sizes)
                write_copies(run, profile, batch, parents, columns, points)
            codes = np.full(len(batch), wkb.type_code(wkb.LINE_STRING, has_z=True))
            lines = wkb.encode_multiparts(rows, parts.sizes, parts.owner, codes, parts.sizes < 0)
            exact = [*end, *found.local, *unit.from_degrees(found.sight[:2]), found.sight.distance]
            return Result([found.length, found.closure, *exact, raised], lines)

        kind = QgsWkbTypes.Type.MultiLineStringZ
        lines = stream(layer, develop, _fields(unit), crs=crs, wkb_type=kind, changed="z")
        for output in (lines, far_points, profile):
            output.mark(ELLIPSOIDAL)


def _surface(layer: Layer) -> Callable[[Batch], Array]:
    """The height, at each station, of the surface on which lengths are taken."""
    run, frame = layer.run, layer.system.frame
    if run.choice("SURFACE") == 0:
        return lambda batch: np.zeros(len(batch))
    run.say(Message("The ellipsoid is raised by the geoid's height at each station."))
    locate, geoid = layer.geoid_locator(), chosen_geoid(run, frame)
    return lambda batch: geoid.separation(*locate(*batch.points[:2])[:2])


def _fields(unit: AngleUnit) -> list[Field]:
    return [
        Field("length", tr("Developed length (m)")),
        Field("closure", tr("Closure on the exact point (m)")),
        Field("end_x", tr("Far point, X or longitude")),
        Field("end_y", tr("Far point, Y or latitude")),
        Field("end_h", tr("Far point, ellipsoidal height (m)")),
        Field("east", tr("East component (m)")),
        Field("north", tr("North component (m)")),
        Field("up", tr("Up component (m)")),
        *_direction_fields(unit),
        Field("slope_dist", tr("Slope distance (m)")),
        Field("surface_h", tr("Height of the surface (m)")),
    ]


def _profile_fields(unit: AngleUnit) -> list[Field]:
    return [
        Field("chainage", tr("Chainage (m)")),
        Field("height", tr("Ellipsoidal height (m)")),
        *_direction_fields(unit),
    ]


def _direction_fields(unit: AngleUnit) -> list[Field]:
    return [
        angle_field("azimuth", tr("Azimuth"), unit),
        angle_field("zenith", tr("Zenith distance"), unit),
    ]
