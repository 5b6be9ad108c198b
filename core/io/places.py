"""Where data is: a file or a table, and whether two names stand for the same one."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple


class OutputAddress(NamedTuple):
    """``address`` is a path for the provider ``ogr``, and otherwise the provider's own URI.

    With a ``table``, only that table of the file is written. ``text`` is what was typed.
    """

    provider: str
    address: str
    table: str = ""
    geometry_column: str = ""
    text: str = ""

    @property
    def is_file(self) -> bool:
        """Whether it is a file of this computer."""
        return self.provider == "ogr" and not self.address.startswith(("/vsi", "PG:"))

    @property
    def identifier(self) -> str:
        """How Processing names the layer in its results."""
        if self.provider != "ogr":
            return self.text
        return f"{self.address}|layername={self.table}" if self.table else self.address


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
