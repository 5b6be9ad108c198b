"""Molodensky's abridged formulas (EPSG:9605): a translation, without geocentric coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..angles import sin_cos, to_degrees
from ..ellipsoid import Ellipsoid
from ..errors import OutsideAreaError
from ..frames.steps import Step, Triple
from ..messages import Message
from ..numerics.arrays import Array, require_finite
from ..topocentric import to_local
from .helmert import Vector

_MAX_LATITUDE = 89.0  # The change of longitude is divided by cos φ.


@dataclass(frozen=True)
class AbridgedMolodensky(Step):
    """On longitudes, latitudes and ellipsoidal heights. The way back changes every sign."""

    source: Ellipsoid
    target: Ellipsoid
    translation: Vector

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        require_finite(z)
        polar = np.abs(y) > _MAX_LATITUDE
        if polar.any():
            raise OutsideAreaError(
                "Molodensky's formulas fail near the poles. Use the spatial similarity.", polar
            )
        source, (sin, cos) = self.source, sin_cos(y)
        da, df = self.target.a - source.a, self.target.f - source.f
        bulge = source.a * df + source.f * da
        east, north, up = to_local(x, y, *self.translation)
        return (
            x + to_degrees(east / source.parallel_radius(y)),
            y + to_degrees((north + 2 * bulge * sin * cos) / source.meridian_radius(y)),
            z + up + bulge * sin * sin - da,
        )

    def reversed(self) -> AbridgedMolodensky:
        tx, ty, tz = self.translation
        return AbridgedMolodensky(self.target, self.source, (-tx, -ty, -tz))

    def proj(self) -> tuple[str, ...]:
        tx, ty, tz = map(float, self.translation)
        da, df = self.target.a - self.source.a, self.target.f - self.source.f
        terms = f"+dx={tx!r} +dy={ty!r} +dz={tz!r} +da={da!r} +df={df!r}"
        return (f"+proj=molodensky {self.source.proj} {terms} +abridged",)

    def describe(self) -> tuple[Message, ...]:
        tx, ty, tz = map(float, self.translation)
        return (
            Message(
                "Molodensky's abridged formulas from {source} to {target}: T = ({tx:.4f}; "
                "{ty:.4f}; {tz:.4f}) m.",
                source=self.source.name,
                target=self.target.name,
                tx=tx,
                ty=ty,
                tz=tz,
            ),
        )

    def cautions(self) -> tuple[Message, ...]:
        return (
            Message(
                "The abridged formulas can be decimetres from the rigorous translation. Use them "
                "only to reproduce older work."
            ),
        )
