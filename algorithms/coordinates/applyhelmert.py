"""Apply a fitted or typed transformation to a layer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingOutputString

from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.layer import Layer
from ..bridge.run import Run
from ..bridge.translation import tr
from .support.given_transformation import GivenTransformation, declare_transformation
from .support.moving import move_layer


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
        move_layer(layer, given, keep_z=run.flag("KEEP_Z"))
        run.results["PIPELINE"] = given.move.pipeline
