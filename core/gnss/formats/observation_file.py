"""RINEX 2, 3 and 4 observation files, read line by line into compact arrays."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ...errors import InputError
from ...messages import Message
from ...numerics.arrays import Array
from ..constants import BANDS, SYSTEMS
from ..observations import Measurements, Observations, Site
from .epochs import FIELD, NEW_SITE, POWER_FAILURE, STARTS_MOVING, Epoch, Record, plain_epochs
from .hatanaka import compact_epochs
from .observation_header import ObservationHeader
from .rinex import header_lines, read_kind
from .source import Source

MAX_EPOCHS = 200_000

_EPOCH = 5  # Numbers kept of an epoch: its time, its site and the antenna's three offsets.
_LOST_LOCK, _HALF_CYCLE = frozenset("1357"), frozenset("2367")


def parse_observations(name: str, sources: Iterable[Source]) -> Observations:
    """The GPS and Galileo codes and phases of the RINEX observation files of one receiver."""
    rows = _Rows()
    for source in sources:
        _read_file(source, rows)
        while not source.at_end():  # Files that are joined end to end.
            _read_file(source, rows)
        rows.close(source)
    return rows.observations(name)


def _read_file(source: Source, rows: _Rows) -> None:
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
    rows.start(source, header)
    for epoch in (compact_epochs if kind.compact else plain_epochs)(source, header):
        rows.add(epoch)


class _Rows:
    def __init__(self) -> None:
        self._epochs, self._values, self._keys = array("d"), array("d"), array("i")
        self._satellites: dict[str, int] = {}
        self._locks: dict[str, list[int]] = {}
        self._seen: set[str] = set()
        self._time, self._restarts = -math.inf, 0
        self._sites: dict[tuple[int, Site], int] = {}
        self._arrivals, self._moving = 0, False
        self._lists: dict[tuple[int, int, str], int] = {}  # Of types: by file, revision, system.
        self._files = 0
        self._position: tuple[float, ...] | None = None
        self._damage: list[Message] = []
        self._skipped: Counter[str] = Counter()

    def start(self, source: Source, header: ObservationHeader) -> None:
        self._source, self._header = source, header
        self._files, self._moving = self._files + 1, False

    def close(self, source: Source) -> None:
        self._damage += source.damage
        self._skipped.update(dict(source.skipped))

    def add(self, epoch: Epoch) -> None:
        if epoch.flag in (STARTS_MOVING, NEW_SITE):
            self._moving = epoch.flag == STARTS_MOVING
            self._arrivals += 1
        self._restarts += epoch.flag == POWER_FAILURE
        if epoch.flag > POWER_FAILURE or not epoch.records:
            return
        if epoch.time != self._time:  # Files that are joined end to end repeat an epoch.
            self._time, self._seen = epoch.time, set()
            self._epochs.extend((epoch.time, self._site(), *self._header.offset))
            self._source.limit_epochs(len(self._epochs) // _EPOCH, MAX_EPOCHS)
            self._position = self._position or self._header.position
        for record in epoch.records:
            if record.satellite[0] not in SYSTEMS:
                self._source.pass_over(record.satellite)
            elif record.satellite not in self._seen:
                self._add_record(record)

    def _site(self) -> int:
        key = self._arrivals, Site(self._header.marker, self._header.antenna)
        return -1 if self._moving else self._sites.setdefault(key, len(self._sites))

    def _add_record(self, record: Record) -> None:
        name, text = record.satellite, record.fields
        locks = self._locks.setdefault(name, [0] * BANDS)
        codes, phases = [math.nan] * BANDS, [math.nan] * BANDS
        at, modes = 0, [0] * BANDS
        try:
            if len(text.rstrip()) % FIELD not in (0, 14, 15):  # A value is cut short or shifted.
                at = len(text.rstrip()) // FIELD
                raise ValueError(text)
            for band, columns in enumerate(self._header.columns(name[0])):
                for at, scale in columns.codes:
                    if value := _value(text, at):
                        codes[band] = value / scale
                        break
                for mode, (at, scale) in enumerate(columns.phases):
                    indicator = text[FIELD * at + 14 : FIELD * at + 15]
                    locks[band] += indicator in _LOST_LOCK
                    if value := _value(text, at):
                        phases[band] = math.nan if indicator in _HALF_CYCLE else value / scale
                        modes[band] = mode
                        break
        except ValueError:
            self._source.damaged(record.line + (0 if self._header.modern else at // 5))
            return
        self._seen.add(name)
        index = self._satellites.setdefault(name, len(self._satellites))
        types = self._lists.setdefault(
            (self._files, self._header.revision, name[0]), len(self._lists)
        )
        self._keys.extend((len(self._epochs) // _EPOCH - 1, index, types, *modes))
        self._values.extend((*codes, *phases, *(count + self._restarts for count in locks)))

    def observations(self, name: str) -> Observations:
        source, header = self._source, self._header
        if not self._keys:
            raise source.nothing_usable()
        epochs = np.frombuffer(self._epochs).reshape(-1, _EPOCH)
        keys = np.array(self._keys, np.intp).reshape(-1, 3 + BANDS)
        epoch, satellite, types = keys[:, :3].T.copy()
        values = np.frombuffer(self._values).reshape(-1, 3, BANDS).copy()
        _keep_one_phase(values[:, 1], types, keys[:, 3:])
        named = [site for _, site in self._sites] or [Site(header.marker, header.antenna)]
        sites = tuple(s._replace(marker=s.marker or name.partition(".")[0]) for s in named)
        times, first, rank = np.unique(epochs[:, 0], return_index=True, return_inverse=True)
        if not np.array_equal(times, epochs[:, 0]):  # Out of order, or overlapping.
            _require_one_station(name, sites, epochs[:, 1], epochs[first[rank], 1])
            rows = np.flatnonzero(np.isin(epoch, first))
            rows = rows[np.argsort(rank[epoch[rows]], kind="stable")]
            epoch, satellite, values = rank[epoch[rows]], satellite[rows], values[rows]
        return Observations(
            name=name,
            sites=sites,
            position=self._position,
            epoch_site=epochs[first, 1].astype(int),
            times=times,
            offsets=epochs[first, 2:],
            satellites=tuple(self._satellites),
            row_epoch=epoch,
            row_satellite=satellite,
            measures=Measurements(*np.moveaxis(values, 1, 0)),
            damage=tuple(self._damage),
            skipped=tuple(sorted(self._skipped.items())),
        )


def _keep_one_phase(phases: Array, types: Array, modes: Array) -> None:
    """Two phases of one band may differ by a quarter of a cycle: under each list of types, blank
    all but the one that is filled most often."""
    for listed in np.unique(types[modes.any(axis=1)]):
        for band in range(BANDS):
            rows = np.flatnonzero((types == listed) & np.isfinite(phases[:, band]))
            usual = np.bincount(modes[rows, band], minlength=1).argmax()
            phases[rows[modes[rows, band] != usual], band] = np.nan


def _require_one_station(name: str, sites: tuple[Site, ...], own: Array, kept: Array) -> None:
    """``kept`` is the site of the first epoch read with the same time as each."""
    for one, other in set(zip(kept.astype(int).tolist(), own.astype(int).tolist())):
        if min(one, other) >= 0 and sites[one].marker != sites[other].marker:
            raise InputError(
                "{file} holds several stations at the same time: {names}. Give the files of one.",
                file=name,
                names=tuple(sorted({site.marker for site in sites})),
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
