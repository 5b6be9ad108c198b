"""Whether two names stand for the same file, or the same table of a file or a database."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple


class Place(NamedTuple):
    """A file or a database, or one table in it. With no table, all of it is meant."""

    container: Path | str
    table: str = ""

    def overlaps(self, other: Place) -> bool:
        """Whether writing one would change the other."""
        if self.table and other.table and self.table != other.table:
            return False
        if not (isinstance(self.container, Path) and isinstance(other.container, Path)):
            return self.container == other.container
        try:
            return self.container.samefile(other.container)
        except OSError:
            return os.path.normcase(self.container) == os.path.normcase(other.container)

    @property
    def label(self) -> str:
        """Its name in a message."""
        if not isinstance(self.container, Path):
            return self.table
        return f"{self.container} ({self.table})" if self.table else str(self.container)


def file_place(path: str | Path, table: str = "") -> Place:
    """The place of a file, or of one of its tables, with links followed."""
    return Place(Path(os.path.realpath(path)), table.lower())
