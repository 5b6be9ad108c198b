"""Convert between ellipsoidal heights and altitudes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core.frames.planning import geoid_frame
from ..bridge.algorithm import Algorithm
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.settings import grid_store
from ..bridge.translation import tr
from ..bridge.vertical.geoids import chosen_conversion, declare_direction, declare_geoid
from ..bridge.vertical.height_streaming import (
    declare_heights,
    declare_rest,
    height_field,
    stream_heights,
)


class ConvertHeights(Algorithm):
    ID = "convertheights"

    def displayName(self) -> str:
        return tr("Convert heights and altitudes")

    def keywords(self) -> str:
        return tr("geoid,ellipsoidal height,altitude,elevation,z,raf20,ign69,ngf,gnss,drone,lidar")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Converts ellipsoidal heights to altitudes, or back, with IGN's geoid models.")
        yield tr(
            "H = h − N, in metres: H is the altitude, h the ellipsoidal height and N the model's "
            "value, interpolated bilinearly. h is over the modern frame's ellipsoid (RGF93 on the "
            "mainland), even if the layer is in NTF."
        )
        yield tr(
            "The Z of every vertex is converted. If you name a field instead, the result goes to a "
            "new field, “altitude” or “h_ellips”; a line or a polygon is then taken at its "
            "centroid."
        )
        yield tr("A point that no model covers is refused: it never keeps its height.")
        yield tr("Example: h = 100 m at 3° E, 46.5° N gives H = 51.847 m (RAF20, NGF-IGN69).")

    def declarations(self) -> Iterable[Any]:
        layer, field = declare_heights()
        yield from (layer, declare_direction(), field)
        yield from declare_geoid()
        yield from declare_rest()

    def compute(self, run: Run) -> None:
        layer, grids = Layer(run), grid_store()
        of_z = not height_field(layer)
        locate = layer.locator(geoid_frame(layer.system.frame))
        geoid, convert = chosen_conversion(run, layer.system, of_z)
        added = Field("altitude", tr("Altitude (m)"))
        if run.choice("DIRECTION") == 1:
            added = Field("h_ellips", tr("Ellipsoidal height (m)"))
        stream_heights(layer, locate, convert, lambda x, y: [geoid.classes(x, y, grids)], added)
