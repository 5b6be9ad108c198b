"""Convert a point cloud between ellipsoidal heights and altitudes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from ...core.frames import CoordinateSystem, Method
from ...core.frames.planning import geoid_frame
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.heights.geoids import chosen_conversion, declare_direction, declare_geoid
from ..bridge.heights.kinds import declare_height_override, heights_of
from ..bridge.run import Run
from ..bridge.systems.planning import declare_epoch, declare_method, plan_and_log
from ..bridge.translation import tr
from .support.cloud_file import CloudFile, declare_cloud, declare_new_cloud
from .support.whole_files import declare_count, declare_source_crs


class ConvertCloudHeights(Algorithm):
    ID = "convertcloudheights"
    RARE = ("GRID",)

    def displayName(self) -> str:
        return tr("Convert the heights of a point cloud")

    def keywords(self) -> str:
        return tr("las,laz,copc,lidar,drone,geoid,ellipsoidal height,altitude,raf20,ign69")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Converts a point cloud from ellipsoidal heights to altitudes, or back.")
        yield tr(
            "H = h − N, in metres, with N taken at each point. X, Y and every other dimension stay "
            "as they are. The header then says what the heights are, so that converting them twice "
            "is refused. A point that no model covers stops the run."
        )
        yield tr(
            "IGN's LiDAR tiles already hold altitudes, although their headers do not say so: do "
            "not convert them to altitudes again."
        )
        yield tr("Example: h = 100 m at 3° E, 46.5° N gives H = 51.847 m (RAF20, NGF-IGN69).")

    def declarations(self) -> Iterable[Any]:
        yield declare_cloud()
        yield declare_direction()
        yield from declare_geoid()
        yield declare_source_crs()
        yield declare_height_override()
        yield parameters.advanced(declare_method())
        yield parameters.advanced(declare_epoch())
        yield parameters.check_area()
        yield declare_new_cloud(tr("Converted"))
        yield QgsProcessingOutputNumber("ACCURACY", tr("Horizontal error added (m)"))
        yield declare_count()

    def compute(self, run: Run) -> None:
        file = CloudFile(run)
        system, method = file.system, Method(run.choice("METHOD"))
        geographic = CoordinateSystem.geographic(geoid_frame(system.frame))
        locate = plan_and_log(run, system.horizontal, geographic, file.cloud.sample, method)
        heights = heights_of(run, file.evidence, source_crs=run.crs("SOURCE_CRS"))
        conversion = chosen_conversion(run, system.frame, heights)
        if heights.vertical is None and not conversion.from_altitude:
            file.warn_if_named_after_altitudes()

        def convert(x: Array, y: Array, z: Array) -> tuple[Array | None, ...]:
            return None, None, conversion.apply(*locate(x, y)[:2], z)

        file.write(convert, (1.0, 1.0, abs(conversion.scale)), file.crs, conversion.result)
        run.results["ACCURACY"] = 0.0  # X and Y do not move.
