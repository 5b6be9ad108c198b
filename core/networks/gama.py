"""GNU Gama's gama-local input format, as its manual defines it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..adjustment.sparse import Block
from ..angles import DEGREES_PER_ARC_SECOND, DEGREES_PER_GRAD, AngleUnit
from ..errors import InputError
from ..messages import Message
from ..numerics.arrays import Array
from .gama_elements import band_matrix, children, fault, number, numbers, option, required
from .model import (
    ANGLES,
    COORDINATES,
    LENGTHS,
    VECTOR,
    Kind,
    Network,
    Observation,
    Role,
    needs,
    observation_table,
    require_adjustable,
)
from .safe_xml import Element, read_xml

MAX_COVARIANCES = 300_000  # Terms, over all the blocks.

_MM = 1e-3
_COMPASS = {"e": (1, 0, 0), "w": (-1, 0, 0), "n": (0, 1, 0), "s": (0, -1, 0)}
_AXES = ("ne", "sw", "es", "wn", "en", "nw", "se", "ws")
_SEXAGESIMAL = r"([-+]?)(\d{1,4})-([0-5]?\d)-((?:[0-5]?\d|60)(?:\.\d*)?)"
# Each tag's kind, and the attribute of <points-observations> that holds its default deviation.
_SIGHTS = {
    "direction": (Kind.DIRECTION, "direction-stdev"),
    "angle": (Kind.ANGLE, "angle-stdev"),
    "azimuth": (Kind.AZIMUTH, "azimuth-stdev"),
    "z-angle": (Kind.ZENITH, "zenith-angle-stdev"),
    "distance": (Kind.DISTANCE, "distance-stdev"),
    "s-distance": (Kind.SLOPE, "distance-stdev"),
    "dh": (Kind.HEIGHT, ""),
}
_SETS = {
    "obs": (*_SIGHTS,),
    "height-differences": ("dh",),
    "vectors": ("vec",),
    "coordinates": ("point",),
}


class GamaFile(NamedTuple):
    """The network is on axes east, north and up, with clockwise angles: ``axes`` @ that gives the
    file's x, y and z. ``unit`` is that of its angles, and ``notes`` tell what was left out."""

    network: Network
    axes: Array
    description: str
    confidence: float
    a_posteriori: bool
    unit: AngleUnit
    notes: tuple[Message, ...]


def read_gama(path: str | Path, tick: Callable[[], None] = lambda: None) -> GamaFile:
    """Read an input file of GNU Gama's gama-local. ``tick`` is called often, and may raise."""
    root = read_xml(path, tick)
    if root.tag not in ("gama-local", "gama-xml") or [c.tag for c in root.children] != ["network"]:
        raise InputError(
            "This is not an input file of gama-local: it must hold one network element, within "
            "a gama-local element. Choose the input, not a result."
        )
    return _Reader(root.children[0], tick).result()


class _Reader:
    def __init__(self, network: Element, tick: Callable[[], None]) -> None:
        parts = children(network, "description", "parameters", "points-observations")
        self._description = " ".join("".join(p.text) for p in parts if p.tag == "description")
        self._settings = Element("parameters", {}, network.line, [], [])
        for part in parts:
            if part.tag == "parameters":
                self._settings = part._replace(
                    attributes=self._settings.attributes | part.attributes
                )
        axes = option(network, "axes-xy", *_AXES)
        self._axes = np.array([_COMPASS[axes[0]], _COMPASS[axes[1]], (0, 0, 1)], dtype=float)
        clockwise = option(network, "angles", "left-handed", "right-handed") == "left-handed"
        self._turn = 1 if clockwise else -1
        self._unit = AngleUnit.GRADS
        self._points: dict[str, int] = {}
        self._xyz: list[list[float]] = []
        self._roles: list[list[Role]] = []
        self._rows: list[Observation] = []
        self._blocks: list[Block] = []
        self._terms = 0
        sets = [
            (element, part)
            for part in parts
            if part.tag == "points-observations"
            for element in children(part, "point", *_SETS)
        ]
        for element, _ in sets:
            for point in element.children if element.tag == "coordinates" else [element]:
                if point.tag == "point":
                    self._declare(point, observed=point is not element)
        for index, (element, defaults) in enumerate(sets):
            tick()
            if element.tag != "point":
                self._read_set(element, defaults, index)

    def _declare(self, point: Element, observed: bool) -> None:
        """A point may come in several elements, each of which adds to it."""
        name = required(point, "id")
        index = self._points.setdefault(name, len(self._points))
        if index == len(self._xyz):
            require_adjustable(len(self._points), 0)
            self._xyz.append([math.nan] * 3)
            self._roles.append([Role.UNUSED] * 3)
        xyz, roles = self._xyz[index], self._roles[index]
        shapes = ("", "xy", "XY", "z", "Z", "xyz", "XYZ", "xyZ", "XYz")
        fixed, adjusted = option(point, "fix", *shapes).lower(), option(point, "adj", *shapes)
        for axis, letter in enumerate("xyz"):
            value = number(point, letter, math.nan)
            if math.isnan(xyz[axis]):
                xyz[axis] = value
            elif abs(value - xyz[axis]) > 0 and not observed:
                raise fault(
                    point,
                    Message(
                        "Point {name} is given twice, with other coordinates. Keep one.", name=name
                    ),
                )
            if letter in fixed:
                roles[axis] = Role.FIXED
            elif letter in adjusted.lower() and roles[axis] != Role.FIXED:
                roles[axis] = Role.ADJUSTED if letter in adjusted else Role.DATUM

    def _index(self, element: Element, attribute: str, default: str = "") -> int:
        name = element.attributes.get(attribute) or default or required(element, attribute)
        if name not in self._points:
            raise fault(
                element,
                Message("No point is named “{name}”. Declare it, or correct the name.", name=name),
            )
        return self._points[name]

    def _read_set(self, group: Element, defaults: Element, index: int) -> None:
        first, units, matrices = len(self._rows), [], []
        for element in children(group, *_SETS[group.tag], "cov-mat"):
            if element.tag == "cov-mat":
                matrices.append(element)
                continue
            if element.tag in _SIGHTS:
                found = [self._sight(element, group, defaults, index)]
            else:
                found = self._components(element)
            self._rows += [row._replace(source=element.line) for row, _ in found]
            units += [unit for _, unit in found]
            require_adjustable(0, len(self._rows))
        for matrix in matrices[-1:]:
            for rows, covariance in band_matrix(matrix, len(units), MAX_COVARIANCES - self._terms):
                self._terms += covariance.size
                scale = np.array([units[row] for row in rows])
                self._blocks.append(Block(first + rows, covariance * np.outer(scale, scale)))
            self._rows[first:] = [row._replace(sigma=math.nan) for row in self._rows[first:]]

    def _sight(
        self, element: Element, group: Element, defaults: Element, index: int
    ) -> tuple[Observation, float]:
        """An observation, and the signed unit of its standard deviation."""
        kind, default = _SIGHTS[element.tag]
        value, unit = self._angle(element) if kind in ANGLES else (number(element, "val"), _MM)
        if kind in ANGLES and kind != Kind.ZENITH:
            value, unit = (self._turn * value) % 360, self._turn * unit
        model = numbers(defaults, defaults.attributes.get(default, "")) or [math.nan]
        sigma = model[0]
        if kind in LENGTHS and len(model) > 1:  # a + b Dᶜ, with D in km.
            with np.errstate(all="ignore"):
                sigma += model[1] * np.power(value / 1000, (*model, 1)[2])
        elif kind == Kind.HEIGHT and "dist" in element.attributes:
            sigma = number(self._settings, "sigma-apr", 10) * math.sqrt(
                abs(number(element, "dist"))
            )
        start = self._index(element, "from", group.attributes.get("from", ""))
        is_angle = kind == Kind.ANGLE
        return Observation(
            kind,
            start,
            self._index(element, "fs" if is_angle else "to"),
            value,
            number(element, "stdev", sigma) * abs(unit),
            self._index(element, "bs") if is_angle else -1,
            index * len(self._points) + start,
            number(element, "from_dh", number(group, "from_dh", 0)),
            number(element, "fs_dh" if is_angle else "to_dh", 0),
        ), unit

    def _angle(self, element: Element) -> tuple[float, float]:
        """Degrees, and the unit that goes with the notation: seconds of arc or of a grad."""
        match = re.fullmatch(_SEXAGESIMAL, required(element, "val"))
        if not match:
            return number(element, "val") * DEGREES_PER_GRAD, 1e-4 * DEGREES_PER_GRAD
        self._unit = AngleUnit.DEGREES
        degrees = int(match[2]) + int(match[3]) / 60 + float(match[4]) / 3600
        return -degrees if match[1] == "-" else degrees, DEGREES_PER_ARC_SECOND

    def _components(self, element: Element) -> list[tuple[Observation, float]]:
        """A vector or observed coordinates, in the file's order but each on our own axis."""
        is_vector = element.tag == "vec"
        start, end = (
            self._index(element, key) for key in (("from", "to") if is_vector else ("id", "id"))
        )
        found = []
        for letter, axis in zip("xyz", self._axes):
            if is_vector or letter in element.attributes:
                value, sign = number(element, "d" * is_vector + letter), axis.sum()
                if is_vector and letter == "z":
                    value += number(element, "from_dh", 0) - number(element, "to_dh", 0)
                kind = (VECTOR if is_vector else COORDINATES)[np.flatnonzero(axis)[0]]
                found.append((Observation(kind, start, end, sign * value), sign * _MM))
        return found

    def result(self) -> GamaFile:
        order = np.abs(self._axes).argmax(axis=0)
        xyz = np.reshape(self._xyz, (-1, 3))[:, order] * self._axes.sum(axis=0)
        roles = np.array(self._roles, dtype=int).reshape(-1, 3)[:, order]
        network = Network(
            list(self._points), xyz, roles, observation_table(self._rows), self._blocks
        )
        confidence = number(self._settings, "conf-pr", 0.95)
        if not 0 < confidence < 1:
            raise fault(self._settings, Message("conf-pr must lie between 0 and 1."))
        a_posteriori = option(self._settings, "sigma-act", "aposteriori", "apriori") != "apriori"
        network, notes = _active(network)
        description = " ".join(self._description.split())
        return GamaFile(
            network, self._axes, description, confidence, a_posteriori, self._unit, notes
        )


def _active(network: Network) -> tuple[Network, tuple[Message, ...]]:
    """Like Gama, leave out what rests on a coordinate that is neither fixed nor adjusted."""
    rows, notes = network.observations, []
    in_plan, in_height = needs(rows)
    passive = np.vstack([network.roles == Role.UNUSED, [False] * 3])
    ends = passive[rows["start"]] | passive[rows["end"]] | passive[rows["back"]]
    dropped = (in_plan & ends[:, 0]) | (in_height & ends[:, 2])
    if dropped.any():
        notes.append(
            Message(
                "{count:observation is|observations are} left out, since these points are "
                "neither fixed nor adjusted: {names}.",
                count=int(dropped.sum()),
                names=network.listed((network.observed() & passive[:-1]).any(axis=1)),
            )
        )
        network = network.only(~dropped)
    idle = ~network.observed().any(axis=1) & (network.roles == Role.ADJUSTED).any(axis=1)
    if idle.any():
        notes.append(
            Message(
                "No observation reaches these points, which stay as they are: {names}.",
                names=network.listed(idle),
            )
        )
        network.roles[idle] = Role.UNUSED
    return network, tuple(notes)
