"""Convert altitudes between the vertical frames of France and Europe."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...core.datums import RGF93, VerticalFrame
from ...core.errors import InputError
from ...core.frames import CoordinateSystem, transformation
from ...core.heights import ALTITUDE_FRAMES
from ...core.heights.altitudes import NGF
from ...core.heights.catalogue import IGN69, IGN78
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.heights.kinds import Heights
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.settings import grid_store
from ..bridge.translation import tr
from .support.height_streaming import (
    HeightChange,
    declare_heights,
    declare_rest,
    height_field,
    stream_heights,
)


class ConvertAltitudes(Algorithm):
    ID = "convertaltitudes"

    def displayName(self) -> str:
        return tr("Convert altitudes (Lallemand, IGN69, EVRF)")

    def keywords(self) -> str:
        return tr("vertical datum,altitude,ngf,lallemand,orthometric,normal,ign69,ign78,evrf,circé")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Converts altitudes between NGF-Lallemand, NGF-IGN69 or IGN78, and the European "
            "vertical frames, with the result of IGN's Circé."
        )
        yield tr(
            "In metres, H(IGN69 or IGN78) = H(Lallemand) + c and H(EVRF) = H(IGN69) + d. c, from "
            "−0.19 to +0.67 m, comes from IGN's grids. d, about −0.5 m, comes from a grid for "
            "EVRF2019 and a tilted plane for EVRF2007; it is −0.486 m for EVRF2000. Corsica is not "
            "tied to the European frames."
        )
        yield tr(
            "The Z of every vertex is converted. If you name a field instead, the result goes to a "
            "new field, “altitude”; a line or a polygon is then taken at its centroid."
        )
        yield tr(
            "These grids exist only in IGN's text form. If they are missing, give Circé's data "
            "folder to “Install grids”."
        )
        yield tr(
            "Example: at 3.077871° E, 46.650854° N, 543.002 m in NGF-Lallemand is 543.209 m in "
            "NGF-IGN69."
        )

    def declarations(self) -> Iterable[Any]:
        layer, field = declare_heights()
        names = [
            tr("NGF-IGN69 (IGN78 in Corsica)"),
            tr("NGF-Lallemand (orthometric)"),
            tr("EVRF2019, zero tide"),
            tr("EVRF2019, mean tide"),
            "EVRF2007",
            "EVRF2000",
        ]
        yield layer
        yield parameters.choice(
            "FROM", tr("Source vertical frame"), tr("The frame of the altitudes."), names, 1
        )
        yield parameters.choice(
            "TO", tr("Target vertical frame"), tr("The frame to convert them to."), names
        )
        yield field
        yield from declare_rest()

    def compute(self, run: Run) -> None:
        layer, grids = Layer(run), grid_store()
        source, target = (ALTITUDE_FRAMES[run.choice(name)] for name in ("FROM", "TO"))
        if source == target:
            raise InputError("FROM and TO are both {name}. Choose two frames.", name=source.name)
        field = height_field(layer)
        heights = _agreed(run, layer.heights(field), source)
        locate, geographic = layer.locator(RGF93), CoordinateSystem.geographic(RGF93)
        change = transformation(
            replace(geographic, heights=source), replace(geographic, heights=target), grids=grids
        )
        run.say(*change.describe())
        label = tr("Altitude in {vertical} (m)", vertical=target.name)
        output = stream_heights(
            layer,
            HeightChange(
                locate,
                lambda lon, lat, altitude: change(lon, lat, altitude * heights.scale).z,
                lambda lon, lat: change.classes(lon, lat, lon, grids).vertical,
                Field("altitude", label, heights=target),
            ),
        )
        if not field:
            output.mark(target)


def _agreed(run: Run, heights: Heights, chosen: VerticalFrame) -> Heights:
    """Heights that are known to be in another frame than ``FROM`` need ``HEIGHT_KIND``."""
    own = heights.altitude_frame
    if own is None or (NGF if own in (IGN69, IGN78) else own) == chosen:
        return heights.require(run, altitudes=True)
    if not run.is_given("HEIGHT_KIND"):
        raise heights.contradiction(run, chosen)
    overruling = replace(heights, vertical=chosen, overruled=heights)
    overruling.warn_if_overruled(run)
    return overruling
