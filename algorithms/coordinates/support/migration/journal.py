"""The output's record of what is done, from which a second run resumes. It has a line a dataset."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from .inventory import JOURNAL
from .outcome import Outcome, Status, Table


class Entry(NamedTuple):
    """``given`` is all that the outcome depends on. ``written`` has each output's stamp."""

    given: dict[str, str]
    written: dict[str, str]
    outcome: Outcome


def stamp(path: Path) -> str:
    """What changes when a file does; empty if there is no such file."""
    with suppress(OSError):
        found = path.stat()
        return f"{found.st_size} {found.st_mtime_ns}"
    return ""


class Journal:
    def __init__(self, output: Path) -> None:
        self._output, self._path = output, output / JOURNAL
        self.entries: dict[str, Entry] = {}
        with suppress(OSError), self._path.open("rb") as lines:
            for line in lines:
                with suppress(ValueError, TypeError, KeyError):  # A line that a crash cut short.
                    name, given, written, said = json.loads(line)
                    said["status"] = Status(said["status"])
                    said["tables"] = [Table(**table) for table in said["tables"]]
                    self.entries[name] = Entry(dict(given), dict(written), Outcome(**said))

    def done(self, name: str, given: dict[str, str]) -> Outcome | None:
        """The outcome of an earlier run, if it still holds. What failed is always tried again."""
        entry = self.entries.get(name)
        if entry is None or entry.outcome.status == Status.SET_ASIDE:
            return None
        changed = {key for key in given if given[key] != entry.given.get(key)}
        if changed - (set() if entry.outcome.lacks_crs else {"SOURCE_CRS"}):
            return None
        return entry.outcome if all((self._output / n).exists() for n in entry.written) else None

    def written(self, name: str) -> dict[str, str]:
        return self.entries[name].written if name in self.entries else {}

    def foreign(self, name: str, paths: Iterable[str]) -> list[str]:
        """Those that hold someone's work: no run wrote them, or they have changed since."""
        ours = self.written(name)
        return [path for path in paths if stamp(self._output / path) not in ("", ours.get(path))]

    def record(self, name: str, given: dict[str, str], paths: list[str], outcome: Outcome) -> None:
        written = {path: stamp(self._output / path) for path in paths}
        self.entries[name] = Entry(given, written, outcome)
        with self._path.open("a", encoding="utf-8") as lines:
            lines.write("\n" + json.dumps([name, given, written, asdict(outcome)]))
