"""The transformation that a run asks for: a saved fit or typed parameters, forwards or back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import CrsError, InputError
from ....core.fitting import Convention, Helmert, Polynomial
from ....core.fitting.exchange import read_saved
from ....core.fitting.spaces import ExtrapolationGuard, Spaces
from ....core.messages import Message, Parameter
from ...bridge import parameters
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.systems.crs import definition_of
from ...bridge.systems.local import system_or_none
from ...bridge.translation import tr

NUMBERS = ("TX", "TY", "TZ", "RX", "RY", "RZ", "SCALE", "ROTATION")


class Formulas(IntEnum):
    """The values of ``METHOD``."""

    SPATIAL = 0
    MOLODENSKY = 1
    PLANE = 2


def declare_transformation() -> Iterator[Any]:
    yield parameters.file(
        "TRANSFORMATION",
        tr("Fitted transformation"),
        tr("The file saved by “Fit a transformation”. Without it, type the parameters."),
        optional=True,
    )
    yield parameters.choice(
        "METHOD",
        tr("Formulas"),
        tr("A fitted transformation has its own, but a fitted translation can take Molodensky's."),
        [tr("Spatial similarity"), tr("Molodensky's abridged formulas"), tr("Plane similarity")],
    )
    shift = tr("The translation, added after the rotation and the scale.")
    for name in NUMBERS[:3]:
        yield parameters.number(name, f"{name} (m)", shift, 0)
    turn = tr("A rotation of the spatial similarity, in arc seconds.")
    for name in NUMBERS[3:6]:
        yield parameters.number(name, f"{name} (″)", turn, 0, decimals=8)
    yield parameters.choice(
        "CONVENTION",
        tr("Convention of RX, RY and RZ"),
        tr("The two have opposite signs, and 1″ is worth 30 m, so it must be stated."),
        [tr("Not stated"), tr("Position vector (IERS, IGN)"), tr("Coordinate frame")],
    )
    yield parameters.number(
        "SCALE", tr("Scale s (ppm)"), tr("Lengths are multiplied by 1 + s."), 0, decimals=7
    )
    yield parameters.number(
        "ROTATION",
        tr("Rotation in the plane, clockwise"),
        tr("For the plane similarity: what is added to bearings, in the angle unit."),
        0,
        decimals=10,
    )
    yield parameters.angle_unit()
    yield parameters.flag(
        "INVERSE",
        tr("Go the other way"),
        tr("The layer is in the system that the parameters lead to."),
    )
    yield parameters.advanced(
        parameters.flag(
            "EXACT",
            tr("Exact rotations"),
            tr("For large RX, RY and RZ. Published parameters assume the small-angle matrix."),
        )
    )


class GivenTransformation:
    """``move`` goes from the layer's coordinates to those of ``crs``, as do ``spaces``."""

    def __init__(self, layer: Layer) -> None:
        run = self._run = layer.run
        formulas, inverse = Formulas(run.choice("METHOD")), run.flag("INVERSE")
        own, asked = layer.stated_crs, run.crs("TARGET_CRS")
        self.fence: ExtrapolationGuard | None = None
        if run.raw("TRANSFORMATION") is None:
            step = _typed(run, formulas)
            if asked is None and isinstance(step, Helmert) and system_or_none(own):
                raise CrsError(
                    "Choose a CRS for the parameter {name}.", name=Parameter("TARGET_CRS")
                )
            self.crs = own if asked is None else asked
            self.spaces = self._spaces(own, self.crs, step)
        else:
            step = self._fitted(own, asked, inverse)
        spaces = self.spaces
        if inverse:
            spaces = replace(spaces, source=spaces.target, target=spaces.source)
        if formulas is Formulas.MOLODENSKY:
            move = spaces.by_molodensky(step)
        else:
            move = spaces.around(*([self.fence] if self.fence else []), step)
            run.say(spaces.describe())
        run.say(*move.describe(), *[Message("It is applied backwards.")] * inverse)
        run.warn(*move.cautions())
        self.move = move.reversed() if inverse else move

    def _spaces(self, source: Any, target: Any, step: Helmert | Polynomial) -> Spaces:
        spatial, check = isinstance(step, Helmert), self._run.flag("CHECK_AREA")
        return Spaces.between(system_or_none(source), system_or_none(target), spatial, check)

    def _fitted(self, own: Any, asked: Any, inverse: bool) -> Helmert | Polynomial:
        run = self._run
        if any(map(run.number, NUMBERS)):
            raise InputError("Give a fitted transformation or typed parameters, not both.")
        saved = read_saved(run.read("File", "TRANSFORMATION"))
        start, end = map(restored, (saved.source_crs, saved.target_crs)[:: -1 if inverse else 1])
        fitted = self._spaces(start, end, saved.step)
        self.crs = end if asked is None else asked
        sides = []
        for expected, crs in ((fitted.source, own), (fitted.target, self.crs)):
            system = system_or_none(crs)
            if system and not expected:
                run.warn(Message("The fit's local system is taken to be {crs}.", crs=system.label))
            elif system and expected and not fitted.accepts(expected, system):
                raise CrsError(
                    "The transformation was fitted in {expected}, not in {crs}. Check its "
                    "direction (INVERSE) and the CRSs, or reproject the layer.",
                    expected=expected.label,
                    crs=system.label,
                )
            sides.append(expected and (system or expected))
        self.spaces = replace(fitted, source=sides[0], target=sides[1])
        curved = isinstance(saved.step, Polynomial) and saved.step.degree > 1
        self.fence = ExtrapolationGuard(saved.outline, strict=curved and fitted.check_area)
        return saved.step


def _typed(run: Run, formulas: Formulas) -> Helmert | Polynomial:
    tx, ty, tz, rx, ry, rz, scale, rotation = values = [run.number(name) for name in NUMBERS]
    if not any(values):
        run.warn(Message("Every parameter is zero. Check that this is meant."))
    if any((tz, rx, ry, rz)) if formulas is Formulas.PLANE else rotation:
        raise InputError(
            "The plane similarity takes TX, TY, SCALE and ROTATION; the spatial one takes RX, RY "
            "and RZ instead of ROTATION. Check the formulas (METHOD)."
        )
    if formulas is Formulas.PLANE:
        return Polynomial.similarity(tx, ty, rotation * run.angle_unit().degrees, scale)
    stated = run.choice("CONVENTION")
    if any((rx, ry, rz)) and not stated:
        raise InputError(
            "Say which convention the rotations follow (CONVENTION): position vector, as the IERS "
            "and IGN publish them, or coordinate frame."
        )
    convention = Convention(max(stated - 1, 0))
    return Helmert((tx, ty, tz), convention, (rx, ry, rz), scale, run.flag("EXACT"))


def stored(crs: QgsCoordinateReferenceSystem) -> str:
    """Its code or its WKT; empty for a local system."""
    return definition_of(crs) if system_or_none(crs) else ""


def restored(definition: str) -> QgsCoordinateReferenceSystem:
    """The way back. Only a code or WKT is taken: QGIS would also try a path or a URL."""
    if not definition:
        return QgsCoordinateReferenceSystem()
    crs = QgsCoordinateReferenceSystem()
    if definition.startswith(("EPSG:", "IGNF:", "ESRI:")):
        crs = QgsCoordinateReferenceSystem(definition)
    elif definition.partition("[")[0].isalpha() and "[" in definition:
        crs = QgsCoordinateReferenceSystem.fromWkt(definition)
    if not crs.isValid():
        raise CrsError("The CRS “{crs}” cannot be read. Choose another CRS.", crs=definition[:80])
    return crs
