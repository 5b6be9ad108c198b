"""Apply a fitted or typed transformation to a layer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputString

from ...core.errors import InputError, PointError
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.translation import tr
from .support.given_transformation import GivenTransformation, declare_transformation

_FAR_RADII = 3.0


class ApplyHelmert(Algorithm):
    ID = "applyhelmert"

    def displayName(self) -> str:
        return tr("Apply a transformation (Helmert, Molodensky)")

    def keywords(self) -> str:
        return tr("helmert,similarity,molodensky,affine,polynomial,bursa-wolf,towgs84,local,site")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Moves a layer by a fitted transformation, or by parameters that you type.")
        yield tr(
            "A similarity is X′ = T + (1 + s) R X. The spatial one goes through geocentric "
            "coordinates, with Z as the height above each system's ellipsoid, or 0 if there is "
            "none. In the position vector convention, a positive RZ increases longitudes. "
            "Molodensky's abridged formulas approximate a translation."
        )
        yield tr(
            "Plane transformations leave Z as it is. A polynomial refuses the features that lie "
            "outside its common points. Attributes, M and arcs are kept."
        )
        yield tr(
            "Example: with T = (−168, −60, 320) m, IGN's standard shift, (600000, 2200000) in "
            "Lambert II étendu becomes (649399.42, 6633524.57) in Lambert-93."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Input layer"), tr("Any vector layer with geometries."))
        yield parameters.crs(
            "TARGET_CRS",
            tr("Target CRS"),
            tr("The CRS of the output. A fitted transformation knows its own."),
            optional=True,
        )
        yield from declare_transformation()
        yield parameters.advanced(
            parameters.flag(
                "KEEP_Z",
                tr("Leave Z as it is"),
                tr("For altitudes, which a change of frame does not alter."),
            )
        )
        yield from parameters.crs_checks()
        yield parameters.sink("OUTPUT", tr("Transformed"), tr("The layer in the target system."))
        yield parameters.rejected()
        yield QgsProcessingOutputString("PIPELINE", tr("The operation as a PROJ pipeline"))

    def compute(self, run: Run) -> None:
        layer = Layer(run)
        given = GivenTransformation(layer)
        spaces, keep_z = given.spaces, run.flag("KEEP_Z")
        if keep_z and spaces.needs_z:
            raise InputError("Z is one of the three Cartesian coordinates here: it cannot be kept.")
        if keep_z or not spaces.spatial:
            run.say(*[Message("Z is left as it is.")] * layer.has_z)
        elif layer.has_z:
            layer.require_metres()
            run.warn(*spaces.cautions())

        def transform(batch: Batch) -> Result:
            vertices = batch.vertices
            absent = np.isnan(vertices.z)
            with batch.errors_by_feature():
                if spaces.needs_z and absent.any():
                    raise PointError("It has no Z, which this transformation needs.", absent)
                x, y, z = given.move(vertices.x, vertices.y, np.where(absent, 0.0, vertices.z))
            z = np.where(absent | keep_z, vertices.z, z)
            return Result(geometries=vertices.moved(x, y, z))

        stream(
            layer, transform, crs=given.crs, changed="xy" if keep_z or not spaces.spatial else "xyz"
        )
        if given.fence and given.fence.furthest > _FAR_RADII:
            run.warn(
                Message(
                    "The layer reaches {times:.0f} times as far as the common points, and the "
                    "fit's errors grow with the distance.",
                    times=given.fence.furthest,
                )
            )
        run.results["PIPELINE"] = given.move.pipeline
