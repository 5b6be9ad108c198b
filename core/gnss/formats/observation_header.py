"""The header of a RINEX observation file, which events may rewrite further on."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...errors import InputError
from ..constants import BANDS
from .rinex import label_of, require_gps_time
from .source import Source, number

# RINEX's digit for each band, and its tracking modes from the most wanted.
_SIGNALS = {
    "G": (("1", "CWPYLXS"), ("2", "WPYDLXSC"), ("5", "QXI")),
    "E": (("1", "CXBZ"), ("7", "QXI"), ("5", "QXI")),
}


class BandColumns(NamedTuple):
    """Where a band's measures are among the types, each with its divisor. The most wanted
    comes first."""

    codes: tuple[tuple[int, float], ...]
    phases: tuple[tuple[int, float], ...]


class ObservationHeader:
    """What the header of a RINEX observation file has said so far."""

    def __init__(self, source: Source, modern: bool) -> None:
        self.modern = modern  # RINEX 3 or later.
        self.marker = self.antenna = ""
        self.position: tuple[float, ...] | None = None
        self.offset = (0.0, 0.0, 0.0)
        self.revision = 0  # Of the lists of types.
        self._source = source
        self._types: dict[str, list[str]] = {}
        self._counts: dict[str, int] = {}
        self._scales: dict[tuple[str, str], float] = {}
        self._continued, self._scaling = "", ("", 1.0)
        self._squared: set[int] = set()
        self._columns: dict[str, list[BandColumns]] = {}

    def read(self, line: str) -> None:
        """Every measure depends on these lines, so a damaged one is an error."""
        self._columns, label = {}, label_of(line)
        if label == "TIME OF FIRST OBS":
            require_gps_time(self._source, line[48:51].strip())
        try:
            self._read(label, line.rstrip().removesuffix(label)[:60])
        except (ValueError, KeyError) as error:
            raise InputError(
                "Line {line} of {file}, “{label}”, cannot be read. Correct it, or export the file "
                "again.",
                line=self._source.number,
                file=self._source.name,
                label=label,
            ) from error

    def _read(self, label: str, text: str) -> None:
        if label == "MARKER NAME":
            self.marker = text.strip() or self.marker
        elif label == "ANT # / TYPE":
            self.antenna = " ".join(text[20:40].split())
        elif label == "APPROX POSITION XYZ":
            position = _triple(text)
            if self.position is None and 6.3e6 < math.hypot(*position) < 6.4e6:
                self.position = position
        elif label == "ANTENNA: DELTA H/E/N":
            up, east, north = _triple(text)
            if math.hypot(up, east, north) > 1000:
                raise ValueError(text)
            self.offset = east, north, up
        elif label in ("# / TYPES OF OBSERV", "SYS / # / OBS TYPES"):
            self.revision += 1
            if text[:6].strip():
                self._continued = text[0] if self.modern else ""
                self._counts[self._continued], self._types[self._continued] = int(text[1:6]), []
            self._types[self._continued] += text[6:].split()
        elif label == "SYS / SCALE FACTOR":
            if text[0] != " ":
                self._scaling = text[0], {1: 1.0, 10: 10.0, 100: 1e2, 1000: 1e3}[int(text[1:6])]
            system, factor = self._scaling
            self._scales.update({(system, name): factor for name in text[10:].split() or [""]})
        elif label == "WAVELENGTH FACT L1/2":
            self._squared |= {band for band in (0, 1) if text[6 * band :][:6].strip() == "2"}

    def check(self) -> None:
        """Refuse a list of observation types that is missing or incomplete."""
        if not self._types or any(
            not 0 < len(types) == self._counts[system] for system, types in self._types.items()
        ):
            raise InputError(
                "The list of observation types of {file} is missing or incomplete, before line "
                "{line}. Export the file again.",
                file=self._source.name,
                line=self._source.number,
            )

    def types(self, system: str) -> list[str]:
        """The observation types of a constellation, given by its RINEX letter."""
        return self._types.get(system if self.modern else "", [])

    def columns(self, system: str) -> list[BandColumns]:
        """One item a band."""
        if system not in self._columns:
            self._columns[system] = [self._band(system, band) for band in range(BANDS)]
        return self._columns[system]

    def _band(self, system: str, band: int) -> BandColumns:
        digit, modes = _SIGNALS[system][band]
        if self.modern:
            codes, phases = ([kind + digit + mode for mode in modes] for kind in "CL")
        else:
            codes, phases = [kind + digit for kind in ("PC" if band else "CP")], ["L" + digit]
        if system == "G" and band in self._squared:  # Its ambiguities are half cycles.
            phases = []
        types, usual = self.types(system), self._scales.get((system, ""), 1.0)
        found = [
            tuple((types.index(n), self._scales.get((system, n), usual)) for n in of if n in types)
            for of in (codes, phases)
        ]
        return BandColumns(found[0], found[1])


def _triple(text: str) -> tuple[float, ...]:
    """Heights are often typed in afterwards, and then stray from their columns."""
    words = text.split()
    if len(words) != 3:
        words = [text[start : start + 14].strip() or "0" for start in (0, 14, 28)]
    return tuple(map(number, words))
