"""Writing files beside their destination, then putting them in place all together or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


class Staging:
    """A hidden folder in ``destination``, whose files replace those of the same names there.

    It is an ordinary folder: on Windows, a file from ``tempfile``'s private folders would stay
    unreadable to other users. Every method raises ``OSError``.
    """

    def __init__(self, destination: Path) -> None:
        self._destination = destination
        self._root = destination / f".meridienne-{secrets.token_hex(4)}"
        #: Where to write the new files.
        self.folder = self._root / "new"
        #: For work files, which are never put in place.
        self.scratch = self._root / "work"
        self._old = self._root / "old"
        self._moves: list[tuple[Path, Path]] = []
        self._holds_originals = False
        for folder in (self._root, self.folder, self.scratch, self._old):
            folder.mkdir()

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, *_: object) -> None:
        self.remove()

    def commit(self, obsolete: Iterable[str] = ()) -> None:
        """Put the new files in place, and remove the ``obsolete`` ones. A failure is undone."""
        new = sorted(path.name for path in self.folder.iterdir())
        try:
            for name in dict.fromkeys([*new, *obsolete]):
                self._set_aside(name)
            for name in new:
                self._move(self.folder / name, self._destination / name)
        except OSError:
            self.undo()
            raise

    def undo(self) -> None:
        """Give the destination back the files that it had."""
        self._holds_originals = True
        while self._moves:
            source, target = self._moves.pop()
            os.replace(target, source)
        self._holds_originals = False

    def remove(self) -> None:
        """Delete the hidden folder, unless an undo failed and left the old files in it."""
        if not self._holds_originals:
            shutil.rmtree(self._root, ignore_errors=True)

    def _set_aside(self, name: str) -> None:
        old, new = self._destination / name, self.folder / name
        if not os.path.lexists(old):
            return
        # A File Geodatabase is the one folder that is a dataset.
        if old.is_dir() and not (new.is_dir() and old.suffix.lower() == ".gdb"):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(old))
        if old.exists() and not os.access(old, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(old))
        with suppress(OSError):
            shutil.copymode(old, new)
        self._move(old, self._old / name)

    def _move(self, source: Path, target: Path) -> None:
        os.replace(source, target)
        self._moves.append((source, target))
