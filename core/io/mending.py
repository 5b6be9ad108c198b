"""Putting right what a writer has left wrong in a file that is closed."""

from __future__ import annotations

import glob
import zipfile
from pathlib import Path

#: Put before a text that a workbook's writer would take for a formula, and removed afterwards.
FORMULA_GUARD = "\U000f0000"


def restore_name(path: Path) -> None:
    """QGIS adds an extension of its own to some files, and GDAL puts others in lower case."""
    made = [*path.parent.glob(glob.escape(path.name) + ".*"), path.with_suffix(path.suffix.lower())]
    if not path.exists() and (found := next(filter(Path.exists, made), None)):
        found.rename(path)


def remove_guards(workbook: Path, scratch: Path) -> None:
    """Take every ``FORMULA_GUARD`` out of a workbook. ``scratch`` is a folder for work files."""
    guarded = workbook.rename(scratch / "guarded.zip")
    with zipfile.ZipFile(guarded) as old, zipfile.ZipFile(workbook, "w") as new:
        for member in old.infolist():
            new.writestr(member, old.read(member).replace(FORMULA_GUARD.encode(), b""))
