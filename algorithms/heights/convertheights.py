"""Convert between ellipsoidal heights and altitudes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core.errors import InputError
from ...core.frames.planning import geoid_frame
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.crs import without_heights
from ..bridge.fields import Field
from ..bridge.geoids import chosen_geoid, declare_direction, declare_geoid, require_kind_of_z
from ..bridge.layer import Layer
from ..bridge.planning import declare_epoch
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.translation import tr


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
        yield parameters.layer(
            "INPUT", tr("Input layer"), tr("A layer in any CRS, with Z or with a field of heights.")
        )
        yield declare_direction()
        yield parameters.field(
            "HEIGHT_FIELD",
            tr("Height field, if not Z"),
            tr("The field to convert, in metres. Leave it empty to convert Z."),
            optional=True,
        )
        yield from declare_geoid()
        yield parameters.advanced(parameters.source_crs())
        yield parameters.advanced(declare_epoch())
        yield parameters.check_area()
        yield parameters.sink("OUTPUT", tr("Converted"), tr("The layer with its new heights."))
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, from_altitude = Layer(run), run.choice("DIRECTION") == 1
        field = layer.field("HEIGHT_FIELD")
        if not (field or layer.has_z):
            raise InputError(
                "The layer has no Z. Name the field that holds its heights (HEIGHT_FIELD)."
            )
        system = layer.system
        locate = layer.locator(geoid_frame(system.frame))
        if not field:
            require_kind_of_z(system, from_altitude)
        geoid = chosen_geoid(
            run, system.frame, system.heights if from_altitude and not field else None
        )
        convert = geoid.ellipsoidal_height if from_altitude else geoid.altitude
        if from_altitude:
            added = Field("h_ellips", tr("Ellipsoidal height (m)"))
            run.say(Message("Altitudes to ellipsoidal heights: h = H + N."))
        else:
            added = Field("altitude", tr("Altitude (m)"))
            run.say(Message("Ellipsoidal heights to altitudes: H = h − N."))

        def on_field(batch: Batch) -> Result:
            lon, lat, _ = locate(*batch.points)
            return Result([convert(lon, lat, batch.numbers(field))])

        def on_z(batch: Batch) -> Result:
            vertices = batch.vertices
            with batch.blaming():
                lon, lat, _ = locate(vertices.x, vertices.y)
                z = convert(lon, lat, vertices.z)
            return Result(geometries=vertices.moved(vertices.x, vertices.y, z))

        if field:
            stream(layer, on_field, [added])
        else:  # A CRS that states its heights would now state the wrong ones.
            stream(layer, on_z, crs=without_heights(layer.crs) if system.heights else None)
