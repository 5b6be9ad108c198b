"""The point layer of a network, and the new points that only the observations name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....core.adjustment.sparse import Block
from ....core.angles import DEGREES_PER_ARC_SECOND
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.networks.control import Hold, Status, held_network
from ....core.networks.model import MAX_POINTS, Network, listed, require_size
from ....core.networks.vocabulary import sigma_of, status_of
from ....core.numerics.arrays import Array
from ....core.text.tables import TextTable
from ....core.text.titles import Quantity
from ...bridge.run import Run
from ...bridge.tables import numbers, require_filled, texts
from .point_table import PointTable
from .table import MM


class Points:
    """``xyz`` is in the layer's CRS, and NaN where it is not given. Arrays grow with ``find``.

    With ``plumb_lines``, the deflections of the vertical are read too. Benchmarks need no
    position ``in_plan``. ``cells`` stand in for the parameter.
    """

    def __init__(
        self,
        run: Run,
        name: str = "INPUT",
        plumb_lines: bool = False,
        in_plan: bool = True,
        cells: TextTable | None = None,
    ) -> None:
        self.run = run
        needs = "xy" if in_plan else "z"
        self.layer = table = PointTable(run, name, limit=MAX_POINTS, needs=needs, cells=cells)
        self.name_field, self.height_field = table.name_field, table.height_field
        self.batch = batch = table.batch
        self.names, self._xyz = list(table.names), table.xyz
        holds = run.algorithm.parameterDefinition("DATUM") is not None
        with batch.naming_feature():
            require_filled(batch, self.name_field)
            self._status_field = table.find(vocabulary.STATUS * holds, "STATUS_FIELD")
            self._status = self._statuses()
            plan, height = (
                numbers(batch, table.find(sigma_of(*words) * holds, f"SIGMA_{axes}_FIELD"), MM)
                for axes, words in (("XY", ("xy", "plan")), ("Z", ("z", "h", "alti")))
            )
            self._sigma = np.column_stack([plan, plan, height])
            fields = [table.find(w * plumb_lines, f"{w.upper()}_FIELD") for w in ("xi", "eta")]
            self._deflections = np.column_stack(
                [numbers(batch, field, DEGREES_PER_ARC_SECOND, Quantity.ANGLE) for field in fields]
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
        table.tell_columns(Message("Points"))
        if cells or (in_plan and table.plan_fields):
            table.drop_coordinate_columns()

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
