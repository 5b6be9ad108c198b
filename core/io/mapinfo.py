"""What GDAL leaves to its caller in MapInfo's tables: bounds, charset and kinds of objects."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

# A table holds coordinates as whole numbers of steps between its bounds.
_STEPS = 2e9
_STEP_M, _STEP_DEGREES = 0.001, 1e-8
_HEADER_BYTES = 100_000
# The first byte of an object in a .map file, as in MITAB: compressed coordinates, then full ones.
_KINDS = {0x0A: "Arc", 0x10: "Text", 0x13: "Rect", 0x16: "RoundRect", 0x19: "Ellipse"}
_KINDS |= {0x34: "MultiPoint", 0x37: "Collection"}
_ENCODINGS = {"neutral": "", "windowslatin1": "CP1252", "windowslatin2": "CP1250", "utf-8": "UTF-8"}
_ENCODINGS |= {"iso8859_1": "ISO-8859-1", "codepage437": "CP437", "codepage850": "CP850"}


def fitting_bounds(extent: Sequence[float] | None, in_degrees: bool) -> tuple[str, float]:
    """GDAL's option for the finest bounds that hold west, east, south and north; and their step.

    The step, in the unit of the coordinates, is a power of ten, since GDAL rounds to one.
    """
    west, east, south, north = extent or (0, 0, 0, 0)
    step = _STEP_DEGREES if in_degrees else _STEP_M
    while _STEPS * step < max(east - west, north - south) + 2:
        step *= 10
    x, y, reach = round((west + east) / 2), round((south + north) / 2), round(_STEPS * step / 2)
    return f"BOUNDS={x - reach},{y - reach},{x + reach},{y + reach}", step


def header_of(path: Path) -> str:
    """The start of a .tab or a .mif file, in lower case."""
    with path.open("rb") as stream:
        return stream.read(_HEADER_BYTES).decode("latin-1").lower()


def encoding_of(path: Path) -> str:
    """GDAL's name for the charset of a .tab or a .mif file; empty if it has none that is known."""
    found = re.search(r'charset\s+"?([\w-]+)', header_of(path))
    return _ENCODINGS.get(found[1], "") if found else ""


def special_objects(files: Sequence[Path]) -> Counter[str]:
    """How many texts, arcs, ellipses and the like a table has, by their names in MIF."""
    by_suffix = {path.suffix.lower(): path for path in files}
    if ".mif" in by_suffix:
        names = {name.lower().encode(): name for name in _KINDS.values()}
        with by_suffix[".mif"].open("rb") as lines:
            words = (word.lower() for line in lines for word in line.split(None, 1)[:1])
            return Counter(names[word] for word in words if word in names)
    if not {".id", ".map"} <= by_suffix.keys():
        return Counter()
    offsets = np.fromfile(by_suffix[".id"], "<u4")
    objects = np.memmap(by_suffix[".map"], np.uint8, "r")
    counts = np.bincount(objects[offsets[(offsets > 0) & (offsets < objects.size)]], minlength=256)
    return +Counter({name: int(counts[code : code + 2].sum()) for code, name in _KINDS.items()})
