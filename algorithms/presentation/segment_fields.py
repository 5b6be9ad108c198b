"""The fields of a reduced segment, for “Reduce lines” and the example model that builds on it."""

from __future__ import annotations

from ...core.angles import AngleUnit
from ...core.io.columns import Field, angle_field
from ..bridge.translation import tr


def segment_fields(unit: AngleUnit) -> list[Field]:
    return [
        Field("segment", tr("Segment number"), int),
        Field("s_ellips", tr("Length on the ellipsoid (m)")),
        Field("s_grid", tr("Length on the grid (m)")),
        Field("scale", tr("Mean scale factor")),
        angle_field("azimuth", tr("Azimuth"), unit),
        angle_field("bearing", tr("Bearing"), unit),
        angle_field("converg", tr("Convergence"), unit),
        angle_field("dv", tr("dV at the start"), unit),
        angle_field("dv_back", tr("dV at the end, sighting back"), unit),
    ]
