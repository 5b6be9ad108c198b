"""ANTEX 1.4 (Rothacher and Schmid, 2010): the calibrations of receivers' antennas."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ..antennas import Antenna, Calibrations, Pattern, full_name
from ..constants import SYSTEMS
from .source import Source, number, satellite_name

_MILLIMETRE = 1e-3
_LARGEST = 1000.0  # Millimetres.
_LOWEST_ZENITH = 60.0  # Degrees. The pattern of a satellite's antenna stops far short of it.


def parse_antex(source: Source) -> Calibrations:
    """The mean calibration of each type, or else that of its only specimen in the file."""
    if "ANTEX VERSION" not in source.first():
        raise InputError(
            "{file} is not an ANTEX file. Choose one, such as the IGS's igs20.atx.",
            file=source.name,
        )
    means: dict[str, Antenna] = {}
    specimens: dict[str, list[Antenna]] = {}
    for line in source:
        if _label(line) == "PCV TYPE / REFANT" and line[0] != "A":
            raise InputError(
                "{file} holds relative calibrations. Choose absolute ones, such as the IGS's "
                "igs20.atx.",
                file=source.name,
            )
        if _label(line) != "TYPE / SERIAL NO":
            continue
        try:
            antenna = Antenna(full_name(line[:20]), dict(_patterns(source)))
        except ValueError:
            source.damaged()
        except EOFError:
            break
        else:
            if antenna.patterns and line[20:40].strip():
                specimens.setdefault(antenna.name, []).append(antenna)
            elif antenna.patterns:
                means[antenna.name] = antenna
    alone = {name: found[0] for name, found in specimens.items() if len(found) == 1}
    return Calibrations(source.name, alone | means, source.damage)


def _label(line: str) -> str:
    return line[60:].strip()


def _patterns(source: Source) -> Iterator[tuple[str, Pattern]]:
    step, zeniths = 0.0, np.empty(0)
    while (label := _label(line := source.take())) != "END OF ANTENNA":
        if label == "START OF ANTENNA":
            raise ValueError(line)
        if label == "DAZI":
            step = number(line[:8])
        elif label == "ZEN1 / ZEN2 / DZEN":
            first, last, spacing = map(number, line[:60].split())
            if not (0 <= first < last <= 180 and spacing >= 0.1):
                raise ValueError(line)
            zeniths = np.arange(first, last + spacing / 2, spacing, dtype=float)
        elif label == "START OF FREQUENCY":
            if zeniths.size < 2 or not (step == 0 or 0.1 <= step <= 360):
                raise ValueError(line)
            name = satellite_name(line[3:6])
            if name[0] in SYSTEMS and zeniths[-1] >= _LOWEST_ZENITH:
                yield name, _pattern(source, step, zeniths)


def _pattern(source: Source, step: float, zeniths: np.ndarray) -> Pattern:
    """The offset, the row NOAZI, then a row for each azimuth if ``step`` is not 0."""
    north, east, up = map(number, source.take()[:60].split())
    rows = [_row(source.take(), zeniths.size) for _ in range(round(360 / step) + 2 if step else 1)]
    offset, variations = np.array([east, north, up]), np.array(rows[1:] or rows * 2)
    sound = (np.abs(offset) < _LARGEST).all() and (np.abs(variations) < _LARGEST).all()
    if _label(source.take()) != "END OF FREQUENCY" or not sound:
        raise ValueError(step)
    return Pattern(_MILLIMETRE * offset, zeniths, _MILLIMETRE * variations)


def _row(line: str, count: int) -> np.ndarray:
    values = np.array(line[8:].replace(",", ".").split(), np.float32)
    if values.size != count:
        raise ValueError(line)
    return values
