"""Convert between ellipsoidal heights and altitudes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsWkbTypes

from ...core.datums import ALTITUDES, ELLIPSOIDAL
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.heights.geoids import chosen_conversion, declare_direction, declare_geoid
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

_POINTS = QgsWkbTypes.GeometryType.PointGeometry


class ConvertHeights(Algorithm):
    ID = "convertheights"
    RARE = ("GRID",)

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
        yield tr(
            "The output is marked with what its heights now are, so that converting them twice "
            "is refused."
        )
        yield tr("A point that no model covers is refused: it never keeps its height.")
        yield tr("Example: h = 100 m at 3° E, 46.5° N gives H = 51.847 m (RAF20, NGF-IGN69).")

    def declarations(self) -> Iterable[Any]:
        layer, field = declare_heights()
        yield from (layer, declare_direction(), field)
        yield from declare_geoid()
        details = parameters.flag(
            "ADD_FIELDS",
            tr("Give points fields for h, N and H"),
            tr("The fields “h_ellips”, “geoid_n” and “altitude” show what was done to each point."),
            optional=True,
        )
        details.setGuiDefaultValueOverride(True)
        yield details
        yield from declare_rest()

    def compute(self, run: Run) -> None:
        layer, grids = Layer(run), grid_store()
        field, frame = height_field(layer), layer.system.frame
        locate = layer.geoid_locator()
        conversion = chosen_conversion(run, frame, layer.heights(field))
        height = Field("h_ellips", tr("Ellipsoidal height (m)"), heights=ELLIPSOIDAL)
        altitude = Field("altitude", tr("Altitude (m)"), heights=ALTITUDES)
        result = height if conversion.from_altitude else altitude
        shown = [height, Field("geoid_n", tr("Geoid height N (m)")), altitude]
        is_points = QgsWkbTypes.geometryType(layer.wkb_type) == _POINTS
        asked = is_points and run.flag("ADD_FIELDS")
        more = [one for one in shown if asked and not (field and one == result)]

        def details(before: Array, after: Array) -> list[Array]:
            pair = (before * conversion.scale, after)
            h, altitudes = pair[::-1] if conversion.from_altitude else pair
            columns = dict(zip(shown, (h, h - altitudes, altitudes)))
            return [columns[one] for one in more]

        def classes(lon: Array, lat: Array) -> list[Array]:
            return [conversion.geoid.classes(lon, lat, grids)]

        change = HeightChange(locate, conversion.apply, classes, result, more, details)
        output = stream_heights(layer, change)
        output.mark(conversion.geoid.vertical, altitude)
        if not field:
            output.mark(conversion.result())
