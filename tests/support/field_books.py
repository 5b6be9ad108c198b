"""Writes sights in each instrument's format, by the formats' own layouts and with no code of the
readers. Angles are given in degrees and lengths in metres; None is a value not measured."""

import csv
from itertools import groupby
from typing import NamedTuple

from support.reference import shared

FOOT, US_FOOT = 0.3048, 1200 / 3937


class Shot(NamedTuple):
    station: str
    target: str
    direction: float
    zenith: float
    slope: float
    hi: float
    ht: float
    code: str


SHOTS = [
    Shot("10", "20", 12.5, 88.25, None, 1.525, 0.0, "REF"),
    Shot("10", "101", 123.456, 91.125, 45.678, 1.525, 1.3, "MUR"),
    Shot("10", "101", 303.456, 268.875, 45.679, 1.525, 1.3, "MUR"),
    Shot("101", "10", 0.0, 89.5, 45.677, 1.61, 1.8, "ST"),
    Shot("101", "102", 271.75, 97.75, 8.05, 1.61, 2.15, "ARBRE"),
]


def survey_shots(name="carnet_exact.csv"):
    """The simulated job of the reference data."""

    def number(text, unit=1.0):
        return float(text.replace(",", ".")) * unit if text else None

    with shared(f"survey/{name}").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream, delimiter=";"))[1:]
    return [
        Shot(a, b, number(hz, 0.9), number(v, 0.9), number(slope), number(hi), number(ht), code)
        for a, b, hz, v, slope, hi, ht, code in rows
    ]


def _setups(shots):
    return [(key, list(group)) for key, group in groupby(shots, lambda s: (s.station, s.hi))]


def _angle(degrees, unit):
    """With five decimals: 0.1″ if it is sexagesimal. Mils have four."""
    if unit == "dms":
        minutes, tenths = divmod(round(degrees * 36_000), 600)
        return f"{minutes // 60}.{minutes % 60:02d}{tenths:03d}"
    if unit == "mil":
        return f"{degrees * 6400 / 360:.4f}"
    return f"{degrees / (0.9 if unit == 'gon' else 1):.5f}"


def _length(metres, size=1.0):
    return "" if metres is None else f"{metres / size:.{3 if size == 1 else 4}f}"


def gsi_word(head, value, width=8):
    sign = "-" if str(value).startswith("-") else "+"
    return f"{head}{sign}{str(value).lstrip('-').rjust(width, '0')} "


def gsi(shots, unit="gon", size=1.0, width=16, code_blocks=False):
    angle_flag = {"gon": "2", "deg": "3", "dms": "4", "mil": "5"}[unit]
    lines = []

    def length(index, metres):
        digits = _length(metres or 0, size).replace(".", "")
        return f"{index}..0{'0' if size == 1 else '7'}", digits

    def line(index, name, *words):
        words = [(f"{index}{len(lines) % 10_000:04d}", name), *words]
        lines.append("*" * (width == 16) + "".join(gsi_word(*word, width) for word in words))

    for (station, hi), group in _setups(shots):
        if code_blocks:
            line(41, 21, ("42....", station), ("43....", f"{hi / size:.4f}"))
        else:
            line(11, station, length(88, hi))
        for shot in group:
            line(
                11,
                shot.target,
                (f"21.32{angle_flag}", _angle(shot.direction, unit).replace(".", "")),
                (f"22.32{angle_flag}", _angle(shot.zenith, unit).replace(".", "")),
                length(31, shot.slope),
                ("51..1.", "0012+034"),
                length(87, shot.ht),
                ("71....", shot.code),
            )
    return lines


def sdr(shots, unit="gon", size=1.0, short=False):
    names, numbers = (4, 10) if short else (16, 16)
    options = {"deg": "1", "gon": "2", "mil": "3"}[unit] + ("1" if size == 1 else "2") + "3111"
    version = "SDR20 V03-05" if short else "SDR33 V04-04.02"
    lines = ["\x02", f"00NM{version:<16}000001-Jan-25 08:00 {options}"]
    lines += ["13DU3"] if size == US_FOOT else []

    def record(kind, points, values, code=""):
        fields = [name.rjust(names) for name in points] + [text.ljust(numbers) for text in values]
        lines.append(kind + "".join(fields) + code)

    for (station, hi), group in _setups(shots):
        record("02TP", [station], ["", "", "", _length(hi, size)])
        for shot in group:
            record("03NM", [], [_length(shot.ht, size)])
            values = _length(shot.slope, size), *(_angle(a, unit) for a in shot[3:1:-1])
            record("09F2" if shot.zenith > 180 else "09F1", shot[:2], values, shot.code)
    return [*lines, "\x0300000"]


def gts7(shots, unit="gon", size=1.0):
    units = f"{'M' if size == 1 else 'F'},{'G' if unit == 'gon' else 'D'}"
    lines = ["GTS-700 v3.0", "JOB     TEST,", f"UNITS   {units}"]
    for (station, hi), group in _setups(shots):
        lines.append(f"STN     {station},{_length(hi, size)},")
        for shot in group:
            angles = f"{_angle(shot.direction, unit)},{_angle(shot.zenith, unit)}"
            lines.append(f"SS      {shot.target},{_length(shot.ht, size)},{shot.code}")
            slope = _length(shot.slope, size)
            lines.append(f"SD      {angles},{slope}" if slope else f"HV      {angles}")
    return lines


def m5_line(kind, text, *values):
    blocks = [f"{v[0]:<2} {v[1]:>14} {v[2]:<4}" if v else " " * 22 for v in (*values, (), (), ())]
    return f"For M5|Adr 00001|{kind:<3} {text:<27}|{'|'.join(blocks[:3])}| "


def m5_point(name, code, *values):
    return m5_line("PI1", f"{code:>15}{name:>12}", *values)


def m5(shots, unit="gon", size=1.0):
    """Its codes have five characters."""
    symbol, lines = {"gon": "grd", "deg": "DEG", "dms": "DMS", "mil": "mil"}[unit], []

    def length(label, metres):
        return () if metres is None else (label, _length(metres, size), "m" if size == 1 else "ft")

    for (station, hi), group in _setups(shots):
        lines += [m5_line("TI", "KN STAT"), m5_point(station, "S", length("Y", 0), length("X", 0))]
        lines += [m5_line("TI", "POLAR"), m5_line("TI", "INPUT", (), length("ih", hi))]
        for shot in group:
            angles = [(k, _angle(a, unit), symbol) for k, a in zip(("Hz", "V1"), shot[2:4])]
            lines.append(m5_line("TI", "INPUT", length("th", shot.ht)))
            lines.append(m5_point(shot.target, shot.code[:5], length("SD", shot.slope), *angles))
    return lines


def nikon(shots, unit="gon", size=1.0):
    lines = [
        "CO,Nikon RAW data format V2.00",
        "CO,Dist Units: " + {1.0: "Metres", FOOT: "I-Feet", US_FOOT: "US-Feet"}[size],
        "CO,Angle Units: " + {"gon": "Gons", "dms": "DDDMMSS", "mil": "Mils"}[unit],
        "CO,Zero VA: Zenith",
    ]
    for (station, hi), group in _setups(shots):
        lines.append(f"ST,{station},,,,{_length(hi, size)},0.0000,0.0000")
        lines += [
            f"SS,{s.target},{_length(s.ht, size)},{_length(s.slope, size)},"
            f"{_angle(s.direction, unit)},{_angle(s.zenith, unit)},10:00:00,{s.code}"
            for s in group
        ]
    return lines


def rw5(shots, unit="gon", size=1.0):
    units = {1.0: 1, FOOT: 0, US_FOOT: 2}[size]
    lines = ["JB,NMTEST", f"MO,AD0,UN{units},SF1.00000000,EC0,EO0.0,AU{int(unit == 'gon')}"]
    for (station, hi), group in _setups(shots):
        lines.append(f"OC,OP{station}")
        for s in group:
            lines.append(f"LS,HI{_length(hi, size)},HR{_length(s.ht, size)}")
            lines.append(
                f"{'FR' if s.zenith > 180 else 'SS'},OP{station},FP{s.target},"
                f"AR{_angle(s.direction, unit)},ZE{_angle(s.zenith, unit)},"
                f"SD{_length(s.slope or 0, size)},--{s.code}"
            )
    return lines


#: By the name that the reader gives: the writer, and the format's angle and length units.
FORMATS = {
    "Leica GSI-16": (gsi, ("gon", "deg", "dms", "mil"), (1.0, FOOT)),
    "Leica GSI-8": (
        lambda *given: gsi(*given, width=8, code_blocks=True),
        ("gon", "deg", "dms", "mil"),
        (1.0, FOOT),
    ),
    "Sokkia SDR33": (sdr, ("gon", "deg", "mil"), (1.0, FOOT, US_FOOT)),
    "Sokkia SDR2x": (lambda *given: sdr(*given, short=True), ("gon", "deg", "mil"), (1.0, FOOT)),
    "Topcon GTS-7": (gts7, ("gon", "dms"), (1.0, FOOT)),
    "Trimble M5": (m5, ("gon", "deg", "dms", "mil"), (1.0, FOOT)),
    "Nikon RAW": (nikon, ("gon", "dms", "mil"), (1.0, FOOT, US_FOOT)),
    "Carlson RW5": (rw5, ("gon", "dms"), (1.0, FOOT, US_FOOT)),
}


def saved_book(folder, lines, end="\r\n", encoding="utf-8"):
    path = folder / "book.txt"
    path.write_bytes("".join(line + end for line in lines).encode(encoding))
    return str(path)


def written(folder, name, shots=SHOTS, unit="gon", size=1.0):
    """The path of a file in one of ``FORMATS``."""
    return saved_book(folder, FORMATS[name][0](shots, unit, size))
