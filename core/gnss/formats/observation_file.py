"""RINEX 2, 3 and 4 observation files, read line by line into compact arrays."""

from __future__ import annotations

import math
from array import array

import numpy as np

from ...errors import InputError
from ..constants import BANDS, SYSTEMS
from ..observations import Measurements, Observations
from .epochs import FIELD, NEW_SITE, POWER_FAILURE, STARTS_MOVING, Epoch, Record, plain_epochs
from .hatanaka import compact_epochs
from .observation_header import ObservationHeader
from .rinex import header_lines, read_kind
from .source import Source

MAX_EPOCHS = 200_000

_LOST_LOCK, _HALF_CYCLE = frozenset("1357"), frozenset("2367")


def parse_observations(source: Source) -> Observations:
    """The GPS and Galileo codes and phases of a RINEX observation file."""
    kind = read_kind(source)
    if kind.letter != "O" or not 2 <= kind.version < 5:
        raise InputError(
            "{file} is not an observation file in RINEX 2, 3 or 4. Choose one, with a name that "
            "ends like .24o, .24d, _MO.rnx or _MO.crx.",
            file=source.name,
        )
    header = ObservationHeader(source, kind.version >= 3)
    for line in header_lines(source):
        header.read(line)
    header.check()
    rows = _Rows(source, header)
    for epoch in (compact_epochs if kind.compact else plain_epochs)(source, header):
        rows.add(epoch)
    return rows.observations()


class _Rows:
    def __init__(self, source: Source, header: ObservationHeader) -> None:
        self._source, self._header = source, header
        self._epochs, self._values, self._keys = array("d"), array("d"), array("i")
        self._satellites: dict[str, int] = {}
        self._locks: dict[str, list[int]] = {}
        self._seen: set[str] = set()
        self._time, self._restarts, self._moves = -math.inf, 0, False

    def add(self, epoch: Epoch) -> None:
        self._moves |= epoch.flag == STARTS_MOVING or (epoch.flag == NEW_SITE and bool(self._keys))
        self._restarts += epoch.flag == POWER_FAILURE
        if epoch.flag > POWER_FAILURE or not epoch.records:
            return
        if epoch.time != self._time:  # Files that are joined end to end repeat an epoch.
            self._time, self._seen = epoch.time, set()
            self._epochs.extend((epoch.time, *self._header.offset))
            self._source.limit_epochs(len(self._epochs) // 4, MAX_EPOCHS)
        for record in epoch.records:
            if record.satellite[0] not in SYSTEMS:
                self._source.pass_over(record.satellite)
            elif record.satellite not in self._seen:
                self._add_record(record)

    def _add_record(self, record: Record) -> None:
        name, text = record.satellite, record.fields
        locks = self._locks.setdefault(name, [0] * BANDS)
        codes, phases = [math.nan] * BANDS, [math.nan] * BANDS
        at = 0
        try:
            if len(text.rstrip()) % FIELD not in (0, 14, 15):  # A value is cut short or shifted.
                at = len(text.rstrip()) // FIELD
                raise ValueError(text)
            for band, columns in enumerate(self._header.columns(name[0])):
                for at, scale in columns.codes:
                    if value := _value(text, at):
                        codes[band] = value / scale
                        break
                for at, scale in columns.phases:
                    indicator = text[FIELD * at + 14 : FIELD * at + 15]
                    locks[band] += indicator in _LOST_LOCK
                    if (value := _value(text, at)) and indicator not in _HALF_CYCLE:
                        phases[band] = value / scale
        except ValueError:
            self._source.damaged(record.line + (0 if self._header.modern else at // 5))
            return
        self._seen.add(name)
        index = self._satellites.setdefault(name, len(self._satellites))
        self._keys.extend((len(self._epochs) // 4 - 1, index))
        self._values.extend((*codes, *phases, *(count + self._restarts for count in locks)))

    def observations(self) -> Observations:
        source, header = self._source, self._header
        if not self._keys:
            raise source.nothing_usable()
        epochs = np.frombuffer(self._epochs).reshape(-1, 4)
        epoch, satellite = np.array(self._keys, np.intp).reshape(-1, 2).T.copy()
        values = np.frombuffer(self._values).reshape(-1, 3, BANDS)
        times, first, rank = np.unique(epochs[:, 0], return_index=True, return_inverse=True)
        if not np.array_equal(times, epochs[:, 0]):  # Out of order, or overlapping.
            rows = np.flatnonzero(np.isin(epoch, first))
            rows = rows[np.argsort(rank[epoch[rows]], kind="stable")]
            epoch, satellite, values = rank[epoch[rows]], satellite[rows], values[rows]
        return Observations(
            name=source.name,
            marker=header.marker or source.name.partition(".")[0],
            antenna=header.antenna,
            position=header.position,
            moves=self._moves,
            times=times,
            offsets=epochs[first, 1:],
            satellites=tuple(self._satellites),
            row_epoch=epoch,
            row_satellite=satellite,
            measures=Measurements(*np.moveaxis(values, 1, 0)),
            damage=source.damage,
            skipped=source.skipped,
        )


def _value(text: str, column: int) -> float:
    """A missing value is blank or 0."""
    field = text[FIELD * column : FIELD * column + 14]
    if field[10:11] not in (".", ","):
        if field.strip():
            raise ValueError(field)
        return 0.0
    value = float(field.replace(",", "."))
    if not abs(value) < 1e10:
        raise ValueError(field)
    return value
