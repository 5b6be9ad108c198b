"""The point layer of a network, and the new points that only the observations name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....core.adjustment.sparse import Block
from ....core.angles import DEGREES_PER_ARC_SECOND
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.networks.control import Hold, Status, held_network
from ....core.networks.model import MAX_POINTS, Network, listed, require_size
from ....core.networks.vocabulary import status_of
from ....core.numerics.arrays import Array
from ...bridge.layer import Layer
from ...bridge.run import Run
from .table import MM, Columns, filled, numbers, require_filled, texts

_NAME = "name nom matricule point pt numero num no id"
_STATUS = "status statut fixed fixe fix role"
_HEIGHT = "z altitude alt h height hauteur cote"


class Points:
    """``xyz`` is in the layer's CRS, and NaN where it is not given. Arrays grow with ``find``.

    With ``plumb_lines``, the deflections of the vertical are read too.
    """

    def __init__(self, run: Run, name: str = "INPUT", plumb_lines: bool = False) -> None:
        self.run, self.layer = run, Layer(run, name)
        columns, batch = Columns(self.layer), self.layer.whole(MAX_POINTS)
        self.name_field = columns.require(_NAME, "NAME_FIELD")
        kept = filled(batch, self.name_field) | (batch.vertices.counts > 0)
        self.batch = batch = batch.only(np.flatnonzero(kept))
        solid = self.layer.has_z and np.nan_to_num(batch.vertices.z).any()
        self.height_field = columns.find("" if solid else _HEIGHT, "HEIGHT_FIELD")
        holds = run.algorithm.parameterDefinition("DATUM") is not None
        with batch.naming_feature():
            require_filled(batch, self.name_field)
            self.names = texts(batch, self.name_field)
            self._xyz = self._coordinates()
            self._status_field = columns.find(_STATUS, "STATUS_FIELD") if holds else ""
            self._status = self._statuses()
            plan, height = (
                MM * numbers(batch, columns.find(words * holds))
                for words in ("sigmaxy sigmaplan", "sigmaz sigmah sigmaalti")
            )
            self._sigma = np.column_stack([plan, plan, height])
            self._deflections = DEGREES_PER_ARC_SECOND * np.column_stack(
                [numbers(batch, columns.find(word * plumb_lines)) for word in ("xi", "eta")]
            )
        if not self.names:
            raise InputError("The point layer is empty. Give it at least one known point.")
        if repeated := [name for name, count in Counter(self.names).items() if count > 1]:
            raise InputError(
                "Several points have the same name: {names}. Rename or remove the duplicates.",
                names=listed(repeated),
            )
        self._index = {name: index for index, name in enumerate(self.names)}
        folded = Counter(name.casefold() for name in self.names)
        self._folded = {
            n.casefold(): i for n, i in self._index.items() if folded[n.casefold()] == 1
        }
        columns.tell(Message("Points"))

    def _coordinates(self) -> Array:
        vertices, xyz = self.batch.vertices, np.full((len(self.batch), 3), np.nan)
        if (vertices.counts > 1).any():
            raise PointError("It is not a single point. Replace it with one.", vertices.counts > 1)
        xyz[vertices.counts > 0] = np.column_stack([vertices.x, vertices.y, vertices.z])
        if self.height_field or not self.layer.has_z:
            xyz[:, 2] = numbers(self.batch, self.height_field)
        else:
            self.layer.require_metres()
        return xyz

    def _statuses(self) -> Array:
        words = texts(self.batch, self._status_field)
        status = [status_of(word) for word in words]
        if None in status:
            raise PointError(
                "“{word}” is not a status. Write fixed, xy, z, weighted or new.",
                [value is None for value in status],
                word=np.array(words, dtype=object),
            )
        return np.array(status, dtype=int)

    def _grown(self, values: Array, default: float) -> Array:
        more = np.full((len(self.names) - len(values), *values.shape[1:]), default)
        return np.concatenate([values, more])

    @property
    def xyz(self) -> Array:
        return self._grown(self._xyz, np.nan)

    @property
    def deflections(self) -> Array:
        return self._grown(self._deflections, np.nan)

    @property
    def covariances(self) -> Array:
        """East, north and up, were the points weighted."""
        sigma = self._grown(self._sigma, np.nan)
        sigma = np.where(np.isnan(sigma), MM * self.run.number("SIGMA_CONTROL"), sigma)
        return np.eye(3) * np.clip(sigma, 0, 1e12)[:, None] ** 2

    def look_up(self, name: str) -> int:
        """−1 if there is none. Letter case counts only where it tells two points apart."""
        return self._index.get(name, self._folded.get(name.casefold(), -1))

    def find(self, names: Sequence[str]) -> Array:
        """Indices, with −1 for a blank. A name that is not known makes a new point."""
        for name in dict.fromkeys(names):
            if name and self.look_up(name) < 0:
                self._index[name] = self._folded[name.casefold()] = len(self.names)
                self.names.append(name)
        require_size(len(self.names), 0)
        return np.array([self.look_up(name) for name in names], dtype=int)

    def statuses(self, known: Array) -> Array:
        """With no status field, the points that are ``known`` are the control."""
        if self._status_field:
            return self._grown(self._status, Status.NEW)
        self.run.say(Message("There is no status field, so every known point is a control point."))
        return np.where(known, Status.CONTROL, Status.NEW)

    def network(
        self,
        xyz: Array,
        status: Array,
        observations: Array,
        blocks: Sequence[Block] = (),
        covariances: Array | None = None,
    ) -> Network:
        """Held as ``DATUM`` says."""
        if garbled := [name for name in self.names if "\ufffd" in name]:
            raise InputError(
                "These names were read in a wrong encoding: {names}. Set it in the layer's "
                "properties, or save the file as UTF-8.",
                names=listed(garbled),
            )
        if new := self.names[len(self.batch) :]:
            if self.run.raw("NEW_POINTS") is None or not self.run.flag("NEW_POINTS"):
                raise InputError(
                    "The observations name points that are not in the point layer: {names}. "
                    "Correct the names, or add the points.",
                    names=listed(new),
                )
            self.run.say(
                Message("Not in the point layer, so taken as new: {names}.", names=listed(new))
            )
        covariances = self.covariances if covariances is None else covariances
        hold = Hold(self.run.choice("DATUM"))
        return held_network(self.names, xyz, status, covariances, hold, observations, blocks)
