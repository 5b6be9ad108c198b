"""The parameters and fields that the algorithms on geodesics share."""

from __future__ import annotations

from typing import Any

from ....core.angles import AngleUnit
from ...bridge import parameters
from ...bridge.outputs.fields import Field, angle_field
from ...bridge.translation import tr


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
