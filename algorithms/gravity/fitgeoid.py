"""Adapt a geoid grid to points that have both a GNSS height and a levelled altitude."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...core.errors import CrsError, InputError
from ...core.frames.planning import geoid_frame
from ...core.gravity import Surface, fit_geoid, fitted_grid
from ...core.gravity.fit_to_grid import around
from ...core.gravity.geoid_fit import MAX_POINTS
from ...core.gravity.misfits import geoid_misfits, require_two_kinds
from ...core.heights import Separation
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.heights.geoids import chosen_geoid, declare_geoid
from ..bridge.layer import Layer
from ..bridge.run import Run
from ..bridge.streaming import Rejects, Result
from ..bridge.translation import tr
from ..presentation.starting_values import by_name
from .support import stations
from .support.fit_log import cautions, method_names, tell_fit, tell_grid
from .support.fit_report import Control, fit_report
from .support.fit_residuals import point_names, write_residuals
from .support.geoid_rasters import chosen_area, write_geoid


class FitGeoid(Algorithm):
    ID = "fitgeoid"
    RARE = ("GRID", "KEEP_BLUNDERS", "EXTENT")

    def displayName(self) -> str:
        return tr("Fit a geoid to GNSS and levelling")

    def keywords(self) -> str:
        return tr(
            "geoid,local geoid,fit,gnss,levelling,benchmark,raf20,collocation,site "
            "calibration,vgridshift"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Adapts a geoid to benchmarks that have both a GNSS height and a levelled altitude, "
            "and writes a grid for “Convert heights and altitudes” and for PROJ."
        )
        yield tr(
            "Each point's “misfit” is h − H − N, in metres: h is the ellipsoidal height, H the "
            "altitude and N the geoid. A correction is fitted to the misfits and added to N. A "
            "bias is enough for most sites. A plane takes 3 points around the area, and 5 to check "
            "them. Collocation takes 8 and needs dozens: it adds a smooth surface that fades away "
            "from the points."
        )
        yield tr(
            "“residual” is the altitude that the new grid gives, less the levelled one. “left_out” "
            "is the same when the point takes no part in the fit: it shows the error to expect at "
            "a new point. The report compares the three methods on it."
        )
        yield tr(
            "A point that the others contradict is named as a blunder, and left out unless you "
            "keep it."
        )
        yield tr(
            "Example: misfits of 0.04, 0.05, 0.06 and 0.55 m give a bias of 0.050 m, and the last "
            "point is a blunder. Altitudes from the new grid are 0.050 m lower."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT",
            tr("Levelled GNSS points"),
            tr("Up to 1000 points with both heights, in two fields or in a field and Z."),
            parameters.POINTS,
        )
        yield by_name(
            parameters.field(
                "HEIGHT_FIELD",
                tr("Ellipsoidal height field, if not Z"),
                tr("Heights h from GNSS, in metres."),
                optional=True,
            ),
            stations.ELLIPSOIDAL_HEIGHT,
        )
        yield by_name(
            parameters.field(
                "ALTITUDE_FIELD",
                tr("Altitude field, if not Z"),
                tr("Altitudes H from levelling, in metres."),
                optional=True,
            ),
            stations.ALTITUDE,
        )
        yield parameters.field(
            "NAME_FIELD",
            tr("Name field"),
            tr(
                "Names the points in the log, the report and the labels. By default, the first "
                "text field."
            ),
            optional=True,
        )
        yield from declare_geoid()
        yield parameters.choice(
            "METHOD",
            tr("Correction"),
            tr("Take the simplest one whose leave-one-out error is as small as the others'."),
            method_names(),
        )
        yield parameters.number(
            "SIGMA",
            tr("Standard deviation of h − H (m)"),
            tr(
                "The errors of GNSS and levelling together. If it is too small, sound points may "
                "be taken for blunders, and collocation follows the noise."
            ),
            0.02,
            decimals=4,
        )
        yield parameters.flag(
            "KEEP_BLUNDERS", tr("Keep blunders in the fit"), tr("They are still named.")
        )
        yield parameters.extent(
            tr("Extent of the grid"),
            tr("By default, the points' box and a margin of a tenth, or of at least 200 m."),
        )
        yield parameters.advanced(
            parameters.number(
                "LENGTH",
                tr("Correlation length (m)"),
                tr(
                    "For collocation: the signal is 74 % alike at this distance. By default, it is "
                    "estimated from the points."
                ),
                optional=True,
                decimals=1,
            )
        )
        yield from parameters.crs_checks()
        yield parameters.sink("RESIDUALS", tr("Residuals"), tr("The points with four more fields."))
        yield parameters.raster_output(
            "OUTPUT",
            tr("Fitted geoid"),
            tr("A GeoTIFF of the new N, in metres, on longitude and latitude."),
        )
        yield parameters.report(
            tr("The correction, each point's residual, a map and a comparison of the methods.")
        )
        yield parameters.rejected()
        yield QgsProcessingOutputNumber("BIAS", tr("Bias (m)"))
        yield QgsProcessingOutputNumber("ACCURACY", tr("Leave-one-out error, RMS (m)"))
        yield QgsProcessingOutputNumber("BLUNDER_COUNT", tr("Number of blunders"))

    def compute(self, run: Run) -> None:
        layer = Layer(run)
        if layer.field("HEIGHT_FIELD") == layer.field("ALTITUDE_FIELD"):
            raise InputError(
                "Two different heights are needed. Name the field of ellipsoidal heights "
                "(HEIGHT_FIELD), that of altitudes (ALTITUDE_FIELD), or both."
            )
        if layer.system.frame.dynamic or layer.system.frame.epoch:
            raise CrsError(
                "Heights in {frame} change with time, so a grid fitted to them would not last. "
                "Reproject the points to the legal frame first, such as RGF93.",
                frame=layer.system.frame.name,
            )
        geoid, area = chosen_geoid(run, layer.system.frame), chosen_area(run, layer.crs)
        batch = layer.whole(MAX_POINTS)
        rows, (lon, lat, height, altitude, misfits) = _measured(layer, batch, geoid)
        base, *others = geoid.look_up(lon, lat)[1]
        if others:
            raise InputError(
                "The points fall under several models ({names}), whose altitudes have different "
                "zeros. Fit each territory on its own.",
                names=tuple(one.grid.name for one in (base, *others)),
            )
        require_two_kinds(height, altitude, misfits)
        fit = fit_geoid(
            lon,
            lat,
            misfits,
            Surface(run.choice("METHOD")),
            run.number("SIGMA"),
            length=run.optional_number("LENGTH"),
            keep_blunders=run.flag("KEEP_BLUNDERS"),
            progress=part_of(run.progress, 0, 0.4),
        )
        grid = fitted_grid(base.grid, fit, area, part_of(run.progress, 0.4, 0.8))
        names = point_names(layer, batch.only(rows))
        tell_fit(run, fit)
        tell_grid(run, fit, base.grid, grid)
        doubts = list(cautions(fit, names, grid, area or around(fit)))
        run.warn(*doubts)
        run.results.update(
            BIAS=float(fit.trend.parameters[0]),
            ACCURACY=None if math.isnan(fit.accuracy) else fit.accuracy,
            BLUNDER_COUNT=int(fit.blunders.sum()),
        )
        shown = np.union1d(rows, np.flatnonzero(batch.vertices.counts == 0))
        write_residuals(layer, batch.only(shown), np.searchsorted(shown, rows), fit)
        if run.wants("REPORT"):
            fit_report(run, fit, Control(names, height, altitude), base.grid.name, doubts).save(run)
        write_geoid(run, grid, geoid_frame(layer.system.frame).crs)


def _measured(layer: Layer, batch: Batch, geoid: Separation) -> tuple[Array, Any]:
    """Which features can serve, and their longitude, latitude, two heights and misfit."""
    locate = stations.positions(layer)
    heights = stations.heights(layer, "HEIGHT_FIELD", True)
    altitudes = stations.heights(layer, "ALTITUDE_FIELD", False)

    def measure(some: Batch) -> Result:
        values = (*locate(some), heights(some), altitudes(some))
        return Result([*values, geoid_misfits(geoid, *values)])

    placed = np.flatnonzero(batch.vertices.counts) if len(batch) else np.empty(0, np.intp)
    if placed.size < len(batch):
        layer.run.warn(
            Message(
                "Features with no geometry, which take no part: {count}.",
                count=len(batch) - placed.size,
            )
        )
    rejects = Rejects(layer)
    rows, result = rejects.compute_or_reject(batch, placed, measure)
    rejects.report()
    if not rows.size:
        raise InputError(
            "There is no usable point. Check the layer, its selection and its heights."
        )
    return rows, result.columns
