"""Phase centres (*centres de phase*) of receivers' antennas."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..messages import Message
from ..numerics.arrays import Array
from ..topocentric import from_sight
from .constants import BAND_NAMES, BANDS
from .observations import Observations

# ANTEX's name of each band, then those that may stand in for it: the nearest in frequency.
_FREQUENCIES = {
    "G": (("G01", "E01"), ("G02", "E07", "G05", "E05"), ("G05", "E05", "E07", "G02")),
    "E": (("E01", "G01"), ("E07", "G02", "E05", "G05"), ("E05", "G05", "E07", "G02")),
}
# What converters write for a model that they do not know, with or without a radome after it.
_NO_MODEL = re.compile(r"\W*(UNKNOWN.*|NONE( .*)?|N/A( .*)?)?")


class Pattern(NamedTuple):
    """One frequency of an antenna, in metres. ``offset`` is east, north and up from its reference
    point. ``variations`` has a column for each of ``zeniths``, in degrees, and two rows or more
    for azimuths evenly spaced from 0° to 360°."""

    offset: Array
    zeniths: Array
    variations: Array

    def excess(self, azimuth: Array, elevation: Array) -> Array:
        """What the antenna adds to the range from its reference point, in metres (ANTEX 1.4).
        Angles are in degrees. Past the last zenith angle, the variation keeps its last value."""
        azimuth, zenith = np.nan_to_num(azimuth) % 360, 90 - np.nan_to_num(elevation)
        rows, columns = self.variations.shape
        across = np.interp(zenith, self.zeniths, np.arange(columns))
        down = azimuth / 360 * (rows - 1)
        i, j = np.minimum(down.astype(int), rows - 2), np.minimum(across.astype(int), columns - 2)
        left, right = (
            self.variations[i, k] * (i + 1 - down) + self.variations[i + 1, k] * (down - i)
            for k in (j, j + 1)
        )
        towards = np.stack(from_sight(azimuth, zenith), -1)
        return left + (right - left) * (across - j) - towards @ self.offset


class Antenna(NamedTuple):
    """A calibration: a pattern for each frequency, by ANTEX's names, such as G01."""

    name: str
    patterns: Mapping[str, Pattern]

    def excess(self, satellites: Sequence[str], azimuth: Array, elevation: Array) -> Array:
        """In metres, by epoch, satellite and band. NaN on a band that is not calibrated."""
        result = np.full((*azimuth.shape, BANDS), np.nan)
        for letter, bands in _FREQUENCIES.items():
            own = [column for column, name in enumerate(satellites) if name[0] == letter]
            for band, names in enumerate(bands):
                if found := [self.patterns[name] for name in names if name in self.patterns]:
                    result[:, own, band] = found[0].excess(azimuth[:, own], elevation[:, own])
        return result


class Calibrations(NamedTuple):
    """The antennas of the ANTEX file ``name``, by ``full_name``."""

    name: str
    antennas: Mapping[str, Antenna]
    damage: tuple[Message, ...] = ()

    def find(self, name: str) -> Antenna | None:
        """Under a radome that is not calibrated, the IGS takes the bare antenna."""
        bare = full_name(name).rpartition(" ")[0] + " NONE"
        return self.antennas.get(full_name(name)) or self.antennas.get(bare)


def full_name(name: str) -> str:
    """The IGS's model and radome, in capitals, with one space between them.

    >>> full_name("trm29659.00"), full_name("LEIAR20         LEIM")
    ('TRM29659.00 NONE', 'LEIAR20 LEIM')
    """
    words = name.upper().split()
    if len(words) == 1:
        words = [words[0][:16], words[0][16:] or "NONE"]
    return " ".join(words)


class AntennaPair(NamedTuple):
    """The calibrations to apply: both or neither. ``doubtful`` is true if the phase centres are
    neither known nor sure to cancel."""

    rover: Antenna | None
    base: Antenna | None
    doubtful: bool
    cautions: tuple[Message, ...]


def antenna_pair(rover: str, base: str, calibrations: Calibrations | None) -> AntennaPair:
    """What can be done about the antennas of these two types, and what to warn of."""
    cautions = []
    if calibrations:
        found = {name: calibrations.find(name) for name in (rover, base)}
        for name, antenna in found.items():
            if antenna is None:
                cautions.append(
                    Message(
                        "{file} has no antenna “{name}”, so no phase centre is applied at either "
                        "end. Give the antenna's IGS name (ROVER_ANTENNA, BASE_ANTENNA).",
                        file=calibrations.name,
                        name=name,
                    )
                )
            elif all(found.values()) and antenna.name != full_name(name):
                cautions.append(
                    Message(
                        "{file} lacks the radome of “{name}”. The bare antenna is used, which may "
                        "cost a centimetre or two in height.",
                        file=calibrations.name,
                        name=name,
                    )
                )
        if all(found.values()):
            return AntennaPair(found[rover], found[base], False, tuple(cautions))
    doubtful = full_name(rover) != full_name(base) or bool(_NO_MODEL.fullmatch(rover.upper()))
    if doubtful:
        cautions.append(
            Message(
                "The antennas differ or are unnamed (“{rover}” and “{base}”), and their phase "
                "centres are not known: the height may be off by 10 cm or more, and its standard "
                "deviation is widened. Give an ANTEX file that has both (ANTEX).",
                rover=rover,
                base=base,
            )
        )
    return AntennaPair(None, None, doubtful, tuple(cautions))


def lost_bands(pair: AntennaPair, rover: Observations, base: Observations) -> Iterator[Message]:
    """A warning for each antenna whose calibration lacks bands that both receivers have."""
    applied = {antenna.name: antenna for antenna in (pair.rover, pair.base) if antenna}
    for antenna in applied.values():
        lost = tuple(
            BAND_NAMES[letter][band]
            for letter, bands in _FREQUENCIES.items()
            for band, names in enumerate(bands)
            if antenna.patterns.keys().isdisjoint(names)
            and rover.has_phase(letter, band)
            and base.has_phase(letter, band)
        )
        if lost:
            yield Message(
                "The calibration of “{name}” does not cover {bands}, so these signals are not "
                "used. Check the antenna's name, or give a fuller ANTEX file.",
                name=antenna.name,
                bands=lost,
            )
