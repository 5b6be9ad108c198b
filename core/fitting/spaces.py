"""Where a local transformation works: on the coordinates as they are, or on geocentric ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..datums import ELLIPSOIDAL
from ..errors import CrsError, OutsideAreaError
from ..frames import CoordinateSystem, Step, Transformation
from ..frames.conversions import Decoding, Encoding
from ..frames.steps import Triple
from ..messages import Message
from ..numerics.arrays import Array
from .helmert import Helmert
from .molodensky import AbridgedMolodensky

_TURN = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_DIRECTIONS = np.array([np.cos(_TURN), np.sin(_TURN)])
_MARGIN = 0.1


@dataclass(frozen=True)
class Spaces:
    """The systems on both sides of a transformation. None is a local system."""

    source: CoordinateSystem | None
    target: CoordinateSystem | None
    spatial: bool
    geocentric: bool
    check_area: bool

    @classmethod
    def between(
        cls,
        source: CoordinateSystem | None,
        target: CoordinateSystem | None,
        spatial: bool,
        check_area: bool = True,
    ) -> Spaces:
        """A spatial transformation works on geocentric coordinates, unless it links a local system
        to a projection or to another local one: then easting, northing and Z are Cartesian."""
        known = [system for system in (source, target) if system]
        unprojected = [system for system in known if system.projection is None]
        if unprojected and not spatial:
            raise CrsError(
                "{crs} is not a projection, so a plane transformation makes no sense in it. "
                "Reproject the layer or, if it is in a local system, remove its CRS.",
                crs=unprojected[0].label,
            )
        geocentric = spatial and (len(known) == 2 or bool(unprojected))
        return cls(source, target, spatial, geocentric, check_area)

    @property
    def needs_z(self) -> bool:
        """Whether Z is a Cartesian coordinate on one side, and not a height that may be missing."""
        sides = (self.source, self.target)
        return self.spatial and any(system is None or system.geocentric for system in sides)

    def describe(self) -> Message:
        """The two systems, and how a transformation goes from one to the other."""
        local = Message("a local system")
        source, target = (s.label if s else local for s in (self.source, self.target))
        way = Message("on the coordinates as they are")
        if self.geocentric:
            way = Message("through geocentric coordinates, with Z above each system's ellipsoid")
        return Message("From {source} to {target}, {way}.", source=source, target=target, way=way)

    def cautions(self) -> tuple[Message, ...]:
        """For points that have a Z."""
        sides = [system for system in (self.source, self.target) if system and self.geocentric]
        return tuple(
            Message(
                "In {crs}, Z is taken as an ellipsoidal height, not as an altitude.",
                crs=system.label,
            )
            for system in sides
            if system.heights != ELLIPSOIDAL
        )

    def cartesian(self, system: CoordinateSystem | None) -> Transformation:
        """From one side's coordinates to those that the transformation works on."""
        if system is None or not self.geocentric:
            return Transformation(())
        centred = CoordinateSystem(system.name, system.frame, geocentric=True)
        return Transformation((Decoding(system, self.check_area), Encoding(centred)))

    def around(self, *steps: Step) -> Transformation:
        """From the source's coordinates to the target's, through some steps."""
        back = self.cartesian(self.target).reversed()
        return Transformation((*self.cartesian(self.source).steps, *steps, *back.steps))

    def by_molodensky(self, step: Step) -> Transformation:
        """The same for a translation, by the abridged formulas."""
        source, target = self.source, self.target
        if not isinstance(step, Helmert) or step.scale or any(step.rotation):
            raise CrsError("Molodensky's formulas take a translation alone: three parameters.")
        if source is None or target is None:
            raise CrsError("Molodensky's formulas need a CRS on both sides, for its ellipsoid.")
        shift = AbridgedMolodensky(source.frame.ellipsoid, target.frame.ellipsoid, step.translation)
        check = self.check_area
        return Transformation((Decoding(source, check), shift, Encoding(target, check)))

    def accepts(self, fitted: CoordinateSystem, other: CoordinateSystem) -> bool:
        """Whether coordinates in ``other`` can stand for those of a side that was ``fitted``."""
        if self.geocentric:
            return fitted.frame.at(None) == other.frame.at(None)
        return fitted.horizontal == other.horizontal


def outline_of(points: Array) -> Array:
    """The outermost of some points, seen along Z."""
    return points[np.unique(np.argmax(points[:, :2] @ _DIRECTIONS, axis=0))]


@dataclass
class ExtrapolationGuard(Step):
    """Watches how far points go from the ``outline`` of the common points.

    If it is ``strict``, those that are out of it by a tenth of its width are refused. ``furthest``
    is the greatest distance met from its centre, in radii.
    """

    outline: Array
    strict: bool
    furthest: float = 0.0

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        points = np.column_stack([x, y, z][: self.outline.shape[1]])
        if self.strict:
            reach = self.outline[:, :2] @ _DIRECTIONS
            limit = reach.max(axis=0) + _MARGIN * np.ptp(reach, axis=0)
            outside = (points[:, :2] @ _DIRECTIONS > limit).any(axis=1)
            if outside.any():
                raise OutsideAreaError(
                    "It is outside the common points, where a polynomial goes astray. Add common "
                    "points around it, or turn off the check of areas (CHECK_AREA).",
                    outside,
                )
        centre = (self.outline.min(axis=0) + self.outline.max(axis=0)) / 2
        radius = np.linalg.norm(self.outline - centre, axis=1).max()
        if radius:
            distances = np.linalg.norm(points - centre, axis=1)
            self.furthest = max(self.furthest, float(distances.max(initial=0) / radius))
        return x, y, z

    def reversed(self) -> Step:
        return self

    def proj(self) -> tuple[str, ...]:
        return ()
