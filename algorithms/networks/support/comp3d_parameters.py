"""The parameters that give the frame of a Comp3D project, which its .obs file does not hold."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...bridge import parameters
from ...bridge.translation import tr


def comp3d_help() -> str:
    return tr(
        "The field book may be an .obs file or a .comp project of IGN's Comp3D. It is adjusted "
        "with its own standard deviations and on Comp3D's sphere. With no point layer, the points "
        "and their constraints come from the .cor file beside it. The frame is that of the .comp "
        "file, unless you give a source CRS, or a latitude and a centre."
    )


def comp3d_frame() -> Iterator[Any]:
    latitude = parameters.number(
        "COMP3D_LATITUDE",
        tr("Comp3D: latitude of the site (°)"),
        tr("For a project in a local frame. It is enough to give it to 0.1°."),
        minimum=-90,
        optional=True,
        decimals=2,
    )
    latitude.setMaximum(90)
    yield parameters.advanced(latitude)
    help_text = tr(
        "Where the plane touches the Earth, in the coordinates of the points. By default, that "
        "of the .comp file, or else the middle of the points."
    )
    for name, label in (
        ("COMP3D_CENTRE_X", tr("Comp3D: easting of the centre (m)")),
        ("COMP3D_CENTRE_Y", tr("Comp3D: northing of the centre (m)")),
    ):
        yield parameters.advanced(
            parameters.number(name, label, help_text, optional=True, decimals=3)
        )
    yield parameters.advanced(
        parameters.choice(
            "COMP3D_NORTH",
            tr("Comp3D: azimuths count from"),
            tr("By default, as in the version that computed the .comp file, or else the latest."),
            [
                tr("True north at the station (from version 5.24)"),
                tr("The north of the centre (earlier versions)"),
            ],
            default=None,
        )
    )
