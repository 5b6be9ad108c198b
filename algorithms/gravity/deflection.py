"""The deflection of the vertical, from a geoid's slope or from astronomic coordinates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core.datums import NTF
from ...core.errors import InputError
from ...core.frames.planning import geoid_frame
from ...core.gravity import astronomic_deflection, deflection_in_frame, geoid_deflection
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.heights.geoids import chosen_geoid, declare_geoid
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.tables import degrees
from ..bridge.translation import tr
from .support import stations


class DeflectionOfVertical(Algorithm):
    ID = "deflection"
    RARE = ("GRID", "RELATIVE_TO_NTF")

    def displayName(self) -> str:
        return tr("Deflection of the vertical")

    def keywords(self) -> str:
        return tr("deflection,vertical,plumb line,xi,eta,laplace,geoid slope,astronomic")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Adds the angle between the plumb line and the ellipsoid's normal, from a geoid's "
            "slope or, if you name their fields, from astronomic coordinates."
        )
        yield tr(
            "All is in arc seconds (1″ is 3.086 dmgr). “xi” is positive when the astronomic zenith "
            "is north of the geodetic one, “eta” when it is east, and “deflection” is the whole "
            "angle. Add “laplace”, −η tan φ, to the astronomic azimuth of a level sight to get the "
            "geodetic one."
        )
        yield tr(
            "From astronomy, ξ = Φ − φ and η = (Λ − λ) cos φ. From a geoid, ξ and η are minus its "
            "slopes to the north and to the east, over one cell on each side: relief finer than "
            "the grid is missed, which can be worth several seconds in mountains. Both refer to "
            "the modern frame's ellipsoid, even if the layer is in NTF, unless you ask for NTF's."
        )
        yield tr("Example: a geoid that rises 1 cm a kilometre to the north gives ξ = −2.06″.")

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Stations"), tr("Points in any CRS."), parameters.POINTS)
        yield from declare_geoid()
        yield parameters.field(
            "LONGITUDE_FIELD",
            tr("Astronomic longitude, instead of a geoid"),
            tr("Eastward from Greenwich: a number in the angle unit, or text such as 2°20'14″."),
            optional=True,
        )
        yield parameters.field(
            "LATITUDE_FIELD",
            tr("Astronomic latitude, instead of a geoid"),
            tr("A number in the angle unit, or text such as 48°50'11″."),
            optional=True,
        )
        yield parameters.described(
            parameters.angle_unit(),
            tr("The unit of the astronomic coordinates. Results are in arc seconds."),
        )
        yield parameters.flag(
            "RELATIVE_TO_NTF",
            tr("Relative to NTF"),
            tr("Against the normals of Clarke 1880 IGN, for the reduction of work in NTF."),
            optional=True,
        )
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT", tr("With deflections"), tr("The layer with four more fields.")
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit = Layer(run), run.angle_unit()
        observed = [layer.field("LONGITUDE_FIELD"), layer.field("LATITUDE_FIELD")]
        if any(observed) and (not all(observed) or run.raw("GRID") or run.choice("MODEL")):
            raise InputError(
                "Give either both astronomic coordinates (LONGITUDE_FIELD, LATITUDE_FIELD), or a "
                "geoid (MODEL or GRID)."
            )
        locate, frame = stations.positions(layer), geoid_frame(layer.system.frame)
        geoid = None if any(observed) else chosen_geoid(run, frame)
        if geoid is None:
            run.say(
                Message(
                    "Astronomic less geodetic coordinates in {frame}, in arc seconds.",
                    frame=frame.name,
                )
            )
        else:
            run.say(
                Message(
                    "The geoid's slope in {frame}, over one cell on each side, in arc seconds. "
                    "Relief finer than the grid is missed.",
                    frame=frame.name,
                )
            )

        in_ntf = layer.locator(NTF) if run.flag("RELATIVE_TO_NTF") else None
        if in_ntf is not None:
            run.say(Message("The deflections are then referred to NTF's ellipsoid."))

        def add_deflections(batch: Batch) -> Result:
            position = locate(batch)
            if geoid is not None:
                found = geoid_deflection(geoid, *position)
            else:
                lon, lat = (
                    degrees(batch, field, unit, optional=False, strict=False) for field in observed
                )
                found = astronomic_deflection(*position, lon, lat)
            if in_ntf is not None:
                found = deflection_in_frame(found, *position, *in_ntf(*batch.points)[:2])
            return Result(found)

        fields = [
            Field("xi", tr("Deflection to the north, ξ (″)")),
            Field("eta", tr("Deflection to the east, η (″)")),
            Field("deflection", tr("Total deflection (″)")),
            Field("laplace", tr("Laplace correction (″)")),
        ]
        stream(layer, add_deflections, fields)
