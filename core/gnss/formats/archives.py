"""The files of one station: one, several, or the members of a zip, as the RGP delivers them."""

from __future__ import annotations

import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import Union

from ...errors import InputError
from ...numerics.progress import Progress, part_of
from .rinex import is_rinex
from .source import FilePath, Source, head_of, opened

FilePaths = Union[FilePath, Sequence[FilePath]]

MAX_MEMBERS = 2000

_ZIP = b"PK\x03\x04"
_CHUNK = 1 << 20
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def listed(paths: FilePaths) -> list[Path]:
    """One path or several, each once, in the order of their names: for RINEX, that of time."""
    found = [paths] if isinstance(paths, (str, os.PathLike)) else paths
    return sorted(set(map(Path, found)), key=lambda path: (path.name.lower(), path))


def is_zip(path: Path) -> bool:
    """Whether a file starts as a zip does."""
    return head_of(path).startswith(_ZIP)


def sources(
    paths: FilePaths, wanted: Callable[[str], bool], max_bytes: int, progress: Progress
) -> Generator[Source, None, None]:
    """Each file in turn. Of a zip, the RINEX files whose first line is ``wanted``."""
    files = listed(paths)
    for rank, path in enumerate(files):
        part = part_of(progress, rank / len(files), (rank + 1) / len(files))
        if is_zip(path):
            yield from _members(path, wanted, max_bytes, part)
        else:
            with opened(path, max_bytes, part) as source:
                yield source


def _members(
    path: Path, wanted: Callable[[str], bool], max_bytes: int, progress: Progress
) -> Iterator[Source]:
    found = False
    with tempfile.TemporaryDirectory(prefix="meridienne-") as folder:
        files = listed(_unpacked(path, Path(folder), max_bytes))
        for rank, file in enumerate(files):
            head = head_of(file, expand=True).decode("latin-1").replace("\0", "")
            line = head.lstrip("\r\n\xef\xbb\xbf\xff\xfe").partition("\n")[0]
            if is_rinex(line) and wanted(line):
                found = True
                part = part_of(progress, rank / len(files), (rank + 1) / len(files))
                with opened(file, max_bytes, part) as source:
                    yield source
    if not found:
        raise InputError(
            "{file} holds no RINEX file of the kind needed here, observations or navigation. It "
            "holds: {names}.",
            file=path.name,
            names=(*(file.name for file in files[:10]), *["…"] * (len(files) > 10)),
        )


def _unpacked(path: Path, folder: Path, max_bytes: int) -> list[Path]:
    """Each member in a folder of its own, under its last name alone."""
    files = []
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            # zipfile never gives more of a member than its stated size.
            too_large = len(members) > MAX_MEMBERS or sum(m.file_size for m in members) > max_bytes
            for rank, member in enumerate([] if too_large else members):
                name = PurePosixPath(member.filename.replace("\\", "/").replace(":", "/")).name
                files.append(folder / str(rank) / (name.strip(". ") or "_"))
                files[-1].parent.mkdir()
                with archive.open(member) as stream, files[-1].open("wb") as target:
                    target.writelines(iter(lambda: stream.read(_CHUNK), b""))
    except _BROKEN as error:
        raise InputError(
            "{file} cannot be unpacked ({cause}). Fetch it again, or unpack it yourself.",
            file=path.name,
            cause=str(error),
        ) from error
    if too_large:
        raise InputError(
            "{file} holds more than {count} files or {size:g} MB. Unpack it, and choose the files "
            "that you need.",
            file=path.name,
            count=MAX_MEMBERS,
            size=max_bytes / 1e6,
        )
    return files
