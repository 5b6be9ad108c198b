"""Normal gravity, free-air and Bouguer anomalies, and the gravity disturbance."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.gravity import gravity_anomalies, gravity_disturbance, marine_anomalies
from ...core.gravity.anomalies import CRUST_DENSITY, SEA_DENSITY, require_density
from ...core.gravity.terrain import require_radius, terrain_correction
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.translation import tr
from ..presentation.starting_values import by_name
from .support import stations
from .support.ground import Reader, chosen_ground

_USUAL_RADIUS_M = 20_000.0
_LOWEST_POLDER_M = -10.0


class GravityAnomalies(Algorithm):
    ID = "gravityanomalies"
    RARE = ("ATMOSPHERE", "BELOW_SEA", "TERRAIN_RADIUS")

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
            "“bouguer” is the free-air anomaly less 2πGρH, the pull of a flat plate of rock. With "
            "a DEM, “terrain” is the terrain correction and “bouguer_c” the complete anomaly."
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
        yield by_name(
            parameters.field(
                "GRAVITY_FIELD",
                tr("Gravity (mGal)"),
                tr("Absolute gravity: about 980 000 mGal. Any other unit is refused."),
            ),
            stations.GRAVITY,
        )
        yield by_name(
            parameters.field(
                "HEIGHT_FIELD",
                tr("Altitude field, if not Z"),
                tr("Altitudes H, in metres."),
                optional=True,
            ),
            stations.ALTITUDE,
        )
        yield by_name(
            parameters.field(
                "ELLIPSOIDAL_FIELD",
                tr("Ellipsoidal height field"),
                tr("Heights h in metres, for the gravity disturbance."),
                optional=True,
            ),
            stations.ELLIPSOIDAL_HEIGHT,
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
        yield parameters.choice(
            "BELOW_SEA",
            tr("Negative altitudes"),
            tr(
                "At sea, gravity is taken at sea level, and the Bouguer plate replaces water of "
                "1027 kg/m³ with rock. This applies to the DEM too."
            ),
            [tr("Stations on land below sea level"), tr("Depths of water under stations at sea")],
            default=None,
        )
        yield parameters.raster(
            "DEM",
            tr("DEM, for the terrain correction"),
            tr("Altitudes in any CRS. Relief finer than its pixels is missed."),
            optional=True,
        )
        yield parameters.number(
            "TERRAIN_RADIUS",
            tr("Radius of the terrain correction (m)"),
            tr("The DEM must reach this far around each station. The Earth is taken as flat."),
            _USUAL_RADIUS_M,
            optional=True,
            decimals=1,
        )
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT",
            tr("With anomalies"),
            tr("The layer with four more fields, or six with a DEM."),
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
                "Normal gravity of GRS80 in closed form. Bouguer plate of {density:g} kg/m³.",
                density=density,
            ),
            Message("The atmospheric correction is added to gravity.")
            if atmosphere
            else Message("No atmospheric correction."),
        )
        if not ellipsoidal:
            run.say(Message("There is no ellipsoidal height, so the disturbance is left empty."))
        at_sea = run.raw("BELOW_SEA") is not None and run.choice("BELOW_SEA") == 1
        if at_sea:
            run.say(Message("Negative altitudes are depths of water under stations at sea level."))
        reduce = marine_anomalies if at_sea else gravity_anomalies
        ground, radius = chosen_ground(layer), run.number("TERRAIN_RADIUS")
        if ground is not None:
            require_radius(radius)
            run.say(Message("Terrain corrections within {radius:g} m.", radius=radius))
            if run.raw("BELOW_SEA") is None:
                ground = _warning_of_depths(run, ground)

        def add_anomalies(batch: Batch) -> Result:
            (lon, lat), gravity, altitude = locate(batch), batch.numbers(field), altitudes(batch)
            anomalies = reduce(lat, altitude, gravity, density, atmosphere)
            if run.raw("BELOW_SEA") is None and (altitude < _LOWEST_POLDER_M).any():
                run.warn(
                    Message(
                        "Some altitudes are below −10 m, and are taken as those of stations on "
                        "land. If they are depths of water, each 100 m makes the free-air anomaly "
                        "31 mGal too low. Say which they are (BELOW_SEA)."
                    )
                )
            disturbance = np.full(len(batch), np.nan)
            if ellipsoidal:
                disturbance = gravity_disturbance(
                    lat, batch.numbers(ellipsoidal), gravity, atmosphere
                )
            if ground is None:
                return Result([*anomalies, disturbance])
            terrain = terrain_correction(ground, lon, lat, radius, density, SEA_DENSITY * at_sea)
            return Result([*anomalies, disturbance, terrain, anomalies.bouguer + terrain])

        fields = [
            Field("normal_g", tr("Normal gravity on the ellipsoid (mGal)")),
            Field("free_air", tr("Free-air anomaly (mGal)")),
            Field("bouguer", tr("Simple Bouguer anomaly (mGal)")),
            Field("disturb", tr("Gravity disturbance (mGal)")),
        ]
        if ground is not None:
            fields += [
                Field("terrain", tr("Terrain correction (mGal)")),
                Field("bouguer_c", tr("Complete Bouguer anomaly (mGal)")),
            ]
        stream(layer, add_anomalies, fields)


def _warning_of_depths(run: Run, ground: Reader) -> Reader:
    def read(lon: Array, lat: Array) -> Array:
        altitudes = ground(lon, lat)
        if (altitudes < _LOWEST_POLDER_M).any():
            run.warn(
                Message(
                    "The DEM goes below −10 m near some stations, and is taken as dry land. If "
                    "that is a sea floor, it counts up to 60 % too much in the terrain "
                    "correction. Say which it is (BELOW_SEA)."
                )
            )
        return altitudes

    return read
