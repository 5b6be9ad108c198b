"""The first and last steps: a system's coordinates to positions, and back, checked on the way."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..area import WORLD, extent, within
from ..errors import OutsideAreaError
from ..messages import Message
from ..numerics.arrays import Array
from ..projections.base import require_defined
from .catalogue import SYSTEMS
from .steps import Step, Triple, inverted
from .system import CoordinateSystem


@dataclass(frozen=True)
class Decoding(Step):
    """From a system's coordinates. Those that do not fit it are refused, with a suggestion."""

    system: CoordinateSystem
    check_area: bool = True

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        if self.system.geocentric:
            lon, lat, z = self.system.frame.ellipsoid.from_geocentric(x, y, z)
        else:
            lon, lat = self.system.decode(x, y)
        area = self.system.area if self.check_area else None
        if within(extent(lon, lat), area or WORLD):
            return lon, lat, z
        fits = area.contains(lon, lat) if area else np.isfinite(lon + lat)
        if not fits.all():
            raise OutsideAreaError(
                "The coordinates ({x:.10g}, {y:.10g}) do not fit their CRS, {crs}. {advice}",
                ~fits,
                x=x,
                y=y,
                crs=self.system.label,
                advice=_advice(self.system, x, y, ~fits),
            )
        return lon, lat, z

    def reversed(self) -> Step:
        return Encoding(self.system, self.check_area)

    def proj(self) -> tuple[str, ...]:
        return inverted(self.reversed().proj())


@dataclass(frozen=True)
class Encoding(Step):
    """To a system's coordinates. Positions far from its area are refused."""

    system: CoordinateSystem
    check_area: bool = True

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        area = self.system.area if self.check_area else None
        if area and not within(extent(x, y), area):
            inside = area.contains(x, y)
            if not inside.all():
                raise OutsideAreaError(
                    "The point at {lon:.6f}°, {lat:.6f}° is far outside the area of {crs}. Check "
                    "the layer's CRS and the order of its coordinates; if they are right, choose "
                    "another CRS or turn off the check of areas (CHECK_AREA).",
                    ~inside,
                    lon=x,
                    lat=y,
                    crs=self.system.label,
                )
        if self.system.geocentric:
            return self.system.frame.ellipsoid.to_geocentric(x, y, z)
        return (*require_defined(self.system.encode(x, y), x, y), z)

    def reversed(self) -> Step:
        return Decoding(self.system, self.check_area)

    def proj(self) -> tuple[str, ...]:
        system = self.system
        if system.geocentric:
            return (f"+proj=cart {system.frame.ellipsoid.proj}",)
        if system.projection is not None:
            scaling = f"+proj=unitconvert +xy_in=m +xy_out={system.unit!r}"
            return system.projection.proj + ((scaling,) if system.unit != 1 else ())
        unit = {1.0: "deg", 0.9: "grad"}.get(system.unit, repr(math.radians(system.unit)))
        lines = (f"+proj=unitconvert +xy_in=rad +xy_out={unit}",)
        if system.meridian:
            return (f"+proj=longlat {system.frame.ellipsoid.proj} +pm={system.meridian!r}", *lines)
        return lines


def _advice(declared: CoordinateSystem, x: Array, y: Array, misfit: Array) -> Array:
    """For each misfit, a message that names the French systems whose zone it would fall in."""
    x, y = x[misfit], y[misfit]
    candidates = [(system, system.zone) for system in SYSTEMS if system.zone]
    fits = [zone.contains(*system.decode(x, y)) for system, zone in candidates]
    swapped = np.zeros(x.size, dtype=bool)
    if declared.zone:
        swapped = declared.zone.contains(*declared.decode(y, x))
    cases, case_of = np.unique(np.column_stack([*fits, swapped]), axis=0, return_inverse=True)
    messages = np.empty(len(cases), dtype=object)
    for index, case in enumerate(cases):
        likely = tuple(system.label for (system, _), fit in zip(candidates, case) if fit)
        messages[index] = _suggestion(likely, swapped=bool(case[-1]))
    advice = np.empty(misfit.size, dtype=object)
    advice[misfit] = messages[case_of.reshape(-1)]
    return advice


def _suggestion(likely: tuple[str, ...], swapped: bool) -> Message:
    if likely:
        return Message(
            "They would be in France in: {likely}. Give the right CRS (for a layer, as "
            "SOURCE_CRS).",
            likely=likely,
        )
    if swapped:
        return Message("They would fit with X and Y swapped: run “Swap X and Y coordinates” first.")
    return Message(
        "Give the right CRS (for a layer, as SOURCE_CRS) or, if the point is really that far, turn "
        "off the check of areas (CHECK_AREA)."
    )
