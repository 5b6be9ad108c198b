"""Scale factor, linear alteration, convergence and combined factor at each feature."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.messages import Message
from ...core.projections import combined_factor
from ...core.projections.numerical import NumericalConformal
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.heights.ellipsoidal_heights import ellipsoidal_heights
from ..bridge.heights.kinds import declare_height_kind
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field, angle_field
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.systems.projection import chosen_projection, declare_projection
from ..bridge.translation import tr


class ScaleFactor(Algorithm):
    ID = "scalefactor"

    def displayName(self) -> str:
        return tr("Scale factor and convergence")

    def keywords(self) -> str:
        return tr("scale,linear alteration,convergence,combined factor,ground,grid,lambert,utm")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Adds the projection's scale and convergence at each point, or at each centroid.")
        yield tr(
            "“scale” is a grid length over the same length on the ellipsoid. “lin_mm_km” is the "
            "linear alteration, (scale − 1) × 10⁶, in mm/km."
        )
        yield tr(
            "“converg” is the convergence γ, positive east of the central meridian in the northern "
            "hemisphere: γ = n (λ − λ0) in a Lambert. Circé prints −γ, the bearing of the meridian."
        )
        yield tr(
            "“combined” takes a horizontal distance on the ground to the grid: scale × R / (R + "
            "h), with R the Gaussian radius and h the ellipsoidal height, from a field or else "
            "from Z. It is empty if there is no height."
        )
        yield tr(
            "Example: at 3° E, 46.5° N and h = 1000 m, 1000 m on the ground are 998.8945 m in "
            "Lambert-93."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Input layer"), tr("Any vector layer with geometries."))
        yield declare_projection()
        yield parameters.field(
            "HEIGHT_FIELD",
            tr("Height field, if not Z"),
            tr("Heights in metres, for the combined factor."),
            optional=True,
        )
        yield declare_height_kind()
        yield parameters.angle_unit()
        yield from parameters.crs_checks()
        yield parameters.sink("OUTPUT", tr("With factors"), tr("The layer with four more fields."))
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, unit = Layer(run), run.angle_unit()
        projection, locate = chosen_projection(layer)
        run.say(
            Message("Scale and convergence by differentiating the projection, within 10⁻⁸.")
            if isinstance(projection, NumericalConformal)
            else Message("Scale and convergence in closed form, exact to rounding.")
        )
        heights = ellipsoidal_heights(layer)
        if heights is None:
            run.say(Message("There is no height, so the combined factor is left empty."))

        def add_factors(batch: Batch) -> Result:
            lon, lat, _ = locate(*batch.points)
            factors = projection.factors(lon, lat)
            combined = np.full(len(batch), np.nan)
            if heights:
                combined = combined_factor(projection, lon, lat, heights(batch))
            convergence = unit.from_degrees(factors.convergence)
            return Result([factors.scale, factors.alteration_mm_km, convergence, combined])

        fields = [
            Field("scale", tr("Scale factor")),
            Field("lin_mm_km", tr("Linear alteration (mm/km)")),
            angle_field("converg", tr("Convergence"), unit),
            Field("combined", tr("Combined factor, ground to grid")),
        ]
        stream(layer, add_factors, fields)
