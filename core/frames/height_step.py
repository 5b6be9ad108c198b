"""The step between ellipsoidal heights and altitudes."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..arrays import Array, require_finite
from ..heights import Geoid
from ..messages import Message
from .shifts import proj_grids
from .steps import Step, Transformation, Triple


@dataclass(frozen=True)
class GeoidShift(Step):
    """H = h − N, or back. ``locate`` takes positions to the geoid's frame, to look N up."""

    geoid: Geoid
    to_altitude: bool
    locate: Transformation

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        require_finite(z)
        lon, lat, _ = self.locate.apply(x, y, z)
        separation, _ = self.geoid.look_up(lon, lat)
        return x, y, z - separation if self.to_altitude else z + separation

    def reversed(self) -> Step:
        return replace(self, to_altitude=not self.to_altitude)

    def proj(self) -> tuple[str, ...]:
        sign = -1 if self.to_altitude else 1
        shift = f"+proj=vgridshift {proj_grids(self.geoid.grid)} +multiplier={sign}"
        detour = self.locate.proj()
        return (
            ("+proj=push +v_1 +v_2", *detour, shift, "+proj=pop +v_1 +v_2") if detour else (shift,)
        )

    def describe(self) -> tuple[Message, ...]:
        if self.to_altitude:
            return (Message("Z: ellipsoidal heights to altitudes."), self.geoid.describe())
        return (Message("Z: altitudes to ellipsoidal heights."), self.geoid.describe())
