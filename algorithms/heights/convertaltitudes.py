"""Convert altitudes between the vertical frames of France and Europe."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...core.datums import RGF93, VerticalFrame
from ...core.errors import CrsError, InputError
from ...core.frames import CoordinateSystem, transformation
from ...core.frames.height_step import kind_of_height
from ...core.heights import ALTITUDE_FRAMES
from ...core.heights.altitudes import NGF
from ...core.heights.catalogue import IGN69, IGN78
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.settings import grid_store
from ..bridge.translation import tr
from ..bridge.vertical.height_streaming import (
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
        yield parameters.choice("FROM", tr("From"), tr("The frame of the altitudes."), names, 1)
        yield parameters.choice("TO", tr("To"), tr("The frame to convert them to."), names)
        yield field
        yield from declare_rest()

    def compute(self, run: Run) -> None:
        layer, grids = Layer(run), grid_store()
        source, target = (ALTITUDE_FRAMES[run.choice(name)] for name in ("FROM", "TO"))
        if source == target:
            raise InputError("FROM and TO are both {name}. Choose two frames.", name=source.name)
        if not height_field(layer):
            _require_agreement(layer.system.heights, source)
        locate, geographic = layer.locator(RGF93), CoordinateSystem.geographic(RGF93)
        change = transformation(
            replace(geographic, heights=source), replace(geographic, heights=target), grids=grids
        )
        run.say(*change.describe())
        stream_heights(
            layer,
            locate,
            lambda lon, lat, altitude: change(lon, lat, altitude).z,
            lambda lon, lat: change.classes(lon, lat, lon, grids).vertical,
            Field("altitude", tr("Altitude in {vertical} (m)", vertical=target.name)),
        )


def _require_agreement(stated: VerticalFrame | None, chosen: VerticalFrame) -> None:
    if (NGF if stated in (IGN69, IGN78) else stated) not in (None, chosen):
        raise CrsError(
            "The CRS says that Z holds {stated}, not {chosen}. Check FROM; if the CRS is wrong, "
            "give one with no heights as the source CRS (SOURCE_CRS).",
            stated=kind_of_height(stated),
            chosen=kind_of_height(chosen),
        )
