"""The projection that ``PROJECTION`` stands for: the one named, or else the layer's."""

from __future__ import annotations

from typing import Any

from ....core.frames import CoordinateSystem, Transformation
from ....core.messages import Message
from ....core.projections import ConformalProjection
from .. import parameters
from ..layer import Layer
from ..translation import tr
from .planning import recognise_and_log


def declare_projection() -> Any:
    return parameters.crs(
        "PROJECTION",
        tr("Projection, if not the layer's"),
        tr("Any conformal projection. The layer itself is not reprojected."),
        optional=True,
    )


def require_projected(system: CoordinateSystem) -> None:
    """For those who take any projection, conformal or not."""
    if system.projection is None:
        system.conformal_projection()  # Its refusal says what to choose.


def chosen_projection(layer: Layer) -> tuple[ConformalProjection, Transformation]:
    """The projection, and the way from the layer's coordinates to positions in its frame."""
    system, crs = layer.system, layer.run.crs("PROJECTION")
    if crs is not None:
        system = recognise_and_log(layer.run, Message("Projection"), crs)
    projection = system.conformal_projection()
    return projection, layer.locator(system)
