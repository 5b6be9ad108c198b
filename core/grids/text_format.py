"""IGN's text grids: Circé's .tac and .mnt, and the layout of gr3df97a.txt (notice NT/G 88)."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import GridFileError, InputError
from ..messages import Message
from ..numerics.arrays import Array
from .grid import Grid

SUFFIXES = (".tac", ".mnt", ".txt")

#: Ten times IGN's largest.
MAX_TEXT_BYTES = 40_000_000

_NO_DATA = 9999  # Of either sign.
_START = re.compile(rb"[\s\"]*(GR3D|[-+.\d])")
_SEPARATORS = str.maketrans({",": ".", ";": " ", '"': " ", "\u2212": "-", "\x1a": " ", "\0": " "})

# Circé's orders of nodes: whether they run by columns, start in the north, start in the east.
_ORDERS = {
    1: (True, False, False),
    2: (False, True, False),
    3: (True, True, False),
    4: (False, False, False),
    5: (True, False, True),
    6: (False, True, True),
    7: (True, True, True),
    8: (False, False, True),
}


class _Header(NamedTuple):
    west: float
    east: float
    south: float
    north: float
    lon_step: float
    lat_step: float
    order: int
    has_coordinates: bool
    has_classes: bool
    offsets: tuple[float, ...]  # One a band, added to its values.


class _FormatError(Exception):
    """Its argument is a message that says what is wrong."""


def is_text_grid(path: Path) -> bool:
    """Other formats are also saved as .txt, but they start with a keyword."""
    if path.suffix.lower() != ".txt":
        return path.suffix.lower() in SUFFIXES
    try:
        with path.open("rb") as stream:
            head = stream.read(256)
    except OSError:
        return True  # The reader says why.
    return bool(_START.match(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")))


def read_text_grid(path: Path, name: str) -> Grid:
    """Read one of IGN's text grids, with its precision classes."""
    from ..text.decoding import TextFile

    try:
        # Not line by line: some of these grids are a single line.
        encoding = TextFile(path, max_bytes=MAX_TEXT_BYTES).encoding
        text = path.read_bytes().decode(encoding, "replace").lstrip("\ufeff")
        text = text.translate(_SEPARATORS).strip()
        header, words = _geocentric_layout(text) if text.startswith("GR3D") else _circe_layout(text)
        values, classes = _bands(header, _numbers(words))
    except (_FormatError, InputError, OSError) as error:
        cause = (
            error.args[0] if isinstance(error, _FormatError) else getattr(error, "message", error)
        )
        raise GridFileError(
            "{path} cannot be read as one of IGN's text grids. {cause}", path=str(path), cause=cause
        ) from error
    origin_and_steps = (header.west, header.south, header.lon_step, header.lat_step)
    return Grid(name, *origin_and_steps, values, str(path), classes)


def _circe_layout(text: str) -> tuple[_Header, list[str]]:
    first, _, body = text.replace("\r", "\n").partition("\n")
    words = first.split()
    try:
        west, east, south, north, lon_step, lat_step = map(float, words[:6])
        order, has_coordinates, bands, has_classes = map(int, words[6:10])
        offsets = tuple(map(float, words[10 : 10 + bands]))
    except ValueError as error:
        raise _bad_header() from error
    flags = {has_coordinates, has_classes}
    if order not in _ORDERS or not flags <= {0, 1} or not 0 < bands == len(offsets):
        raise _bad_header()
    bounds = (west, east, south, north, lon_step, lat_step)
    return _Header(*bounds, order, bool(has_coordinates), bool(has_classes), offsets), body.split()


def _geocentric_layout(text: str) -> tuple[_Header, list[str]]:
    """A node's line is: a tag, its position, three translations, its class, a map sheet."""
    lines = [line.split() for line in text.splitlines() if line.strip()]
    try:
        bounds = next(line[1:] for line in lines if line[0] == "GR3D1")
        west, east, south, north, lon_step, lat_step = map(float, bounds)
    except (StopIteration, ValueError) as error:
        raise _bad_header() from error
    words = [word for line in lines if not line[0].startswith("GR3D") for word in line[1:7]]
    return _Header(west, east, south, north, lon_step, lat_step, 1, True, True, (0, 0, 0)), words


def _bad_header() -> _FormatError:
    return _FormatError(
        Message(
            "Its first line must give the least and greatest longitude and latitude in degrees, "
            "their steps, and the layout of the nodes. Get a new copy of it."
        )
    )


def _numbers(words: list[str]) -> Array:
    try:
        return np.fromiter(map(float, words), float, len(words))
    except ValueError as error:
        word = str(error).partition(": ")[2].strip("'")[:40]
        raise _FormatError(
            Message("It holds “{word}”, which is not a number. Get a new copy of it.", word=word)
        ) from error


def _count(first: float, last: float, step: float) -> int:
    cells = (last - first) / step if step > 0 else math.nan
    if not (1 - 0.01 < cells < MAX_TEXT_BYTES and abs(cells - round(cells)) < 0.01):
        raise _bad_header()
    return round(cells) + 1


def _bands(header: _Header, numbers: Array) -> tuple[Array, Array | None]:
    """Values and classes, by rows from the south-west."""
    if not (abs(header.west) <= 360 and abs(header.south) <= 90 and header.north <= 90):
        raise _bad_header()
    columns = _count(header.west, header.east, header.lon_step)
    rows = _count(header.south, header.north, header.lat_step)
    first, bands = 2 * header.has_coordinates, len(header.offsets)
    width = first + bands + header.has_classes
    size = rows * columns * width
    if numbers.size == size + width and (numbers[-width:] == numbers[-2 * width : -width]).all():
        numbers = numbers[:size]  # Circé's gr3df97a.tac repeats its last node.
    if numbers.size != size:
        raise _FormatError(
            Message(
                "It has {found:number|numbers}, and its first line announces {expected}: it is "
                "incomplete or was altered. Get a new copy of it.",
                found=numbers.size,
                expected=size,
            )
        )
    by_columns, from_north, from_east = _ORDERS[header.order]
    if by_columns:
        nodes = numbers.reshape(columns, rows, width).transpose(2, 1, 0)
    else:
        nodes = numbers.reshape(rows, columns, width).transpose(2, 0, 1)
    nodes = nodes[:, :: -1 if from_north else 1, :: -1 if from_east else 1]
    if header.has_coordinates:
        _check_positions(header, nodes[0], nodes[1])
    values = nodes[first : first + bands]
    known = np.abs(values) < _NO_DATA
    values = np.where(known, values + np.reshape(header.offsets, (-1, 1, 1)), np.nan)
    return values, nodes[-1].copy() if header.has_classes else None


def _check_positions(header: _Header, one: Array, other: Array) -> None:
    """Some files give the latitude first, and they round both."""
    rows, columns = np.indices(one.shape)

    def fit(lon: Array, lat: Array) -> bool:
        across = np.abs(lon - header.west - columns * header.lon_step) < header.lon_step / 2
        along = np.abs(lat - header.south - rows * header.lat_step) < header.lat_step / 2
        return bool((across & along).all())

    if not (fit(one, other) or fit(other, one)):
        raise _FormatError(
            Message("Its nodes are not in the order that it announces. Get a new copy of it.")
        )
