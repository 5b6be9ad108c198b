"""The mark that a run leaves on its output, to tell later runs what its heights are.

It is JSON, such as ``{"z": {"frame": "NGF-IGN69", "unit": 1.0}, "fields": {}}``. In a side file
it also holds a checksum, so that it lapses when another program replaces the data.
"""

from __future__ import annotations

import json
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..datums import VerticalFrame
from ..io.formats import MARK_SUFFIX
from .altitudes import vertical_named

#: What each field holds, by its name; and what Z or a raster's values hold, under ``Z``.
Marks = dict[str, VerticalFrame]
Z = ""

_CHECKED_BYTES = 1_000_000


def encoded(marks: Marks, **more: int) -> str:
    """The text of a mark; empty if there is nothing to say."""
    items = {name: {"frame": v.name, "unit": v.unit} for name, v in marks.items()}
    return json.dumps({"z": items.pop(Z, None), "fields": items, **more}) if marks else ""


def decoded(text: str | None, checksum: int | None = None) -> Marks:
    """Text that is not a mark says nothing, nor does one that has another ``checksum``."""
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        mark = json.loads(text or "")
        if mark.get("checksum") != checksum:
            return {}
        items = {**mark["fields"], Z: mark["z"]}
        return {
            name: replace(vertical_named(str(item["frame"])), unit=float(item["unit"]))
            for name, item in items.items()
            if item
        }
    return {}


def write_side_file(path: Path, marks: Marks) -> None:
    """Mark a file that has no metadata of its own."""
    Path(f"{path}{MARK_SUFFIX}").write_text(encoded(marks, checksum=_checksum(path)), "utf-8")


def read_side_file(path: Path) -> Marks:
    """What the side file of a file says, if it has one that still holds."""
    with suppress(OSError, ValueError), Path(f"{path}{MARK_SUFFIX}").open(encoding="utf-8") as side:
        return decoded(side.read(_CHECKED_BYTES), _checksum(path))
    return {}


def _checksum(path: Path) -> int:
    if path.is_dir():
        return 0
    with path.open("rb") as stream:
        return zlib.crc32(stream.read(_CHECKED_BYTES), path.stat().st_size % 2**32)
