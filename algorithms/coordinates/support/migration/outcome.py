"""What became of one dataset."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum


class Status(str, Enum):
    CONVERTED = "converted"
    #: It has no coordinates, or is in the target CRS already.
    COPIED = "copied"
    #: In a format that is not converted, and copied as it is.
    UNCHANGED = "unchanged"
    SET_ASIDE = "set aside"
    #: Nothing was written for it.
    LEFT_OUT = "left out"


@dataclass
class Table:
    """A table of a file, or the whole of one that has no others. ``accuracy`` is in metres."""

    name: str = ""
    crs: str = ""
    count_in: int | None = None
    count_out: int | None = None
    method: str = ""
    accuracy: float | None = None
    in_target: bool = False


@dataclass
class Outcome:
    """Its texts are translated. ``lacks_crs`` is whether ``SOURCE_CRS`` has a bearing on it."""

    status: Status = Status.COPIED
    tables: list[Table] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lacks_crs: bool = False
    resumed: bool = False

    def table(self, name: str) -> Table:
        """The table of this name, or else the first that has coordinates."""
        located = [table for table in self.tables if table.crs]
        named = [table for table in self.tables if table.name.lower() == name.lower()]
        return [*named, *located, Table()][0]
