"""The parameters and fields that the algorithms on geodesics share."""

from __future__ import annotations

from typing import Any

from ....core.angles import AngleUnit
from ....core.messages import Message, Parameter
from ...bridge import parameters
from ...bridge.outputs.fields import Field, angle_field
from ...bridge.run import Run
from ...bridge.translation import tr

_UNITS_M = (1.0, 1000.0, 1852.0, 0.3048)


def declare_outlines() -> Any:
    return parameters.layer(
        "INPUT",
        tr("Input layer"),
        tr("Lines or polygons."),
        parameters.LINES,
        parameters.POLYGONS,
    )


def declare_max_segment() -> Any:
    return parameters.number(
        "MAX_SEGMENT",
        tr("Longest segment (m)"),
        tr("The line is drawn in equal segments, none longer than this."),
        10000.0,
        decimals=3,
    )


def declare_distance_unit() -> Any:
    parameter = parameters.choice(
        "DISTANCE_UNIT",
        tr("Distance unit"),
        tr(
            "The unit of the distances, radii and steps that you give, unless their label says "
            "(m). A nautical mile is 1852 m and a foot 0.3048 m. Results are always in metres."
        ),
        [tr("Metres"), tr("Kilometres"), tr("Nautical miles"), tr("Feet")],
        default=None,
    )
    parameter.setDefaultValue(0)
    return parameter


def distance_unit(run: Run) -> float:
    """In metres."""
    metres = _UNITS_M[run.choice("DISTANCE_UNIT")]
    if metres != 1:
        run.say(Message("Distances are given in units of {metres:g} m.", metres=metres))
    return metres


def read_in(name: str, symbol: str) -> Message:
    return Message("Unit taken for {name}: {unit}.", name=Parameter(name), unit=symbol)


def declare_curve() -> Any:
    return parameters.choice(
        "CURVE",
        tr("Curve"),
        tr("A geodesic is the shortest line. A rhumb line keeps its azimuth."),
        [tr("Geodesic"), tr("Rhumb line")],
    )


def declare_target_crs() -> Any:
    return parameters.crs(
        "TARGET_CRS",
        tr("Output CRS, if not the layer's"),
        tr(
            "The CRS of the map that will show the result. Curves are computed on its ellipsoid, "
            "and cut at its edge."
        ),
        optional=True,
    )


def course_fields(unit: AngleUnit) -> list[Field]:
    return [
        Field("length", tr("Length on the ellipsoid (m)")),
        angle_field("azimuth1", tr("Azimuth at the start"), unit),
        angle_field("azimuth2", tr("Azimuth at the end"), unit),
    ]
