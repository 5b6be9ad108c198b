"""Normal gravity, free-air and Bouguer anomalies, and the gravity disturbance."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.gravity import gravity_anomalies, gravity_disturbance
from ...core.gravity.anomalies import CRUST_DENSITY, require_density
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.translation import tr
from .support import stations


class GravityAnomalies(Algorithm):
    ID = "gravityanomalies"

    def displayName(self) -> str:
        return tr("Gravity anomalies")

    def keywords(self) -> str:
        return tr("gravity,gravimetry,free air,bouguer,disturbance,normal gravity,somigliana,mgal")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Compares gravity measured on the ground with the normal field of GRS80.")
        yield tr(
            "All is in mGal (10⁻⁵ m/s²). “normal_g” is normal gravity on the ellipsoid, by "
            "Somigliana's formula. “free_air” is g + A − γ(H), with γ(H) normal gravity at the "
            "height of the altitude, in closed form, and A the atmospheric correction: 0.874 mGal "
            "at sea level, less above."
        )
        yield tr(
            "“bouguer” is the free-air anomaly less 2πGρH, the pull of a flat plate of rock. It "
            "has no terrain correction."
        )
        yield tr(
            "“disturb” is the gravity disturbance, g + A − γ(h). It is empty unless you name a "
            "field of ellipsoidal heights h, which “Convert heights and altitudes” can add."
        )
        yield tr(
            "Example: g = 980 350 mGal at 45° N and H = 1000 m gives a free-air anomaly of 39.35 "
            "mGal and a Bouguer anomaly of −72.62 mGal."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT",
            tr("Gravity stations"),
            tr("Points with their altitude as Z or in a field."),
            parameters.POINTS,
        )
        yield parameters.field(
            "GRAVITY_FIELD",
            tr("Gravity (mGal)"),
            tr("Absolute gravity: about 980 000 mGal. Any other unit is refused."),
        )
        yield parameters.field(
            "HEIGHT_FIELD",
            tr("Altitude field, if not Z"),
            tr("Altitudes H, in metres."),
            optional=True,
        )
        yield parameters.field(
            "ELLIPSOIDAL_FIELD",
            tr("Ellipsoidal height field"),
            tr("Heights h in metres, for the gravity disturbance."),
            optional=True,
        )
        yield parameters.number(
            "DENSITY",
            tr("Density of the ground (kg/m³)"),
            tr("For the Bouguer plate. 2670 is the convention."),
            CRUST_DENSITY,
            decimals=1,
        )
        yield parameters.flag(
            "ATMOSPHERE",
            tr("Apply the atmospheric correction"),
            tr(
                "GRS80 counts the air in the Earth's mass. Turn this off to match a survey that "
                "was reduced without it."
            ),
            default=True,
        )
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT", tr("With anomalies"), tr("The layer with four more fields.")
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, density, atmosphere = Layer(run), run.number("DENSITY"), run.flag("ATMOSPHERE")
        require_density(density)
        field, ellipsoidal = layer.field("GRAVITY_FIELD"), layer.field("ELLIPSOIDAL_FIELD")
        locate, altitudes = (
            stations.positions(layer),
            stations.heights(layer, "HEIGHT_FIELD", False),
        )
        run.say(
            Message(
                "Normal gravity of GRS80 in closed form. Bouguer plate of {density:g} kg/m³, with "
                "no terrain correction.",
                density=density,
            ),
            Message("The atmospheric correction is added to gravity.")
            if atmosphere
            else Message("No atmospheric correction."),
        )
        if not ellipsoidal:
            run.say(Message("There is no ellipsoidal height, so the disturbance is left empty."))

        def add_anomalies(batch: Batch) -> Result:
            lat, gravity = locate(batch)[1], batch.numbers(field)
            anomalies = gravity_anomalies(lat, altitudes(batch), gravity, density, atmosphere)
            disturbance = np.full(len(batch), np.nan)
            if ellipsoidal:
                disturbance = gravity_disturbance(
                    lat, batch.numbers(ellipsoidal), gravity, atmosphere
                )
            return Result([*anomalies, disturbance])

        fields = [
            Field("normal_g", tr("Normal gravity on the ellipsoid (mGal)")),
            Field("free_air", tr("Free-air anomaly (mGal)")),
            Field("bouguer", tr("Simple Bouguer anomaly (mGal)")),
            Field("disturb", tr("Gravity disturbance (mGal)")),
        ]
        stream(layer, add_anomalies, fields)
