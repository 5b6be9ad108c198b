"""Installing grids: all are fetched and checked before any is moved into place."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..errors import GridFileError, InputError
from ..io.staging import Staging
from ..numerics.progress import Progress, silent
from .catalogue import GridFile
from .store import is_published
from .text_format import SUFFIXES

#: No grid of the catalogue comes near it.
MAX_FILE_BYTES = 20_000_000

_MAX_FOLDER_DEPTH = 2

Fetch = Callable[[str], bytes]


class Installation(NamedTuple):
    """Names of the files that were written, and of those that were already there and sound."""

    written: tuple[str, ...]
    kept: tuple[str, ...]


def install_grids(
    files: Sequence[GridFile],
    fetch: Fetch,
    folder: Path,
    progress: Progress = silent,
) -> Installation:
    """Put ``files`` in ``folder``. ``fetch`` gives a file's content from its name, or raises."""
    wanted = [file for file in files if not is_published(folder / file.name, file)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with Staging(folder) as staging:
            for done, file in enumerate(wanted, 1):
                (staging.folder / file.name).write_bytes(fetch(file.name))
                if not is_published(staging.folder / file.name, file):
                    raise _unsound(file)
                progress(done / len(wanted))
            staging.commit()
    except OSError as error:
        raise InputError(
            "The grids cannot be written to {folder} ({cause}). Choose another folder.",
            folder=str(folder),
            cause=error.strerror or str(error),
        ) from error
    return Installation(
        tuple(file.name for file in wanted),
        tuple(file.name for file in files if file not in wanted),
    )


def _unsound(file: GridFile) -> GridFileError:
    if file.name.endswith(SUFFIXES):
        return GridFileError(
            "{file} does not hold the published numbers: it is incomplete, altered or of another "
            "edition. No grid was installed. Remove it from the source, or get a new copy.",
            file=file.name,
        )
    return GridFileError(
        "{file} has the wrong checksum (SHA-256): it is incomplete or was altered. "
        "No grid was installed. Try again, or from another source.",
        file=file.name,
    )


def _forms(file: GridFile) -> list[GridFile]:
    """A text grid goes by several extensions."""
    if not file.name.endswith(SUFFIXES):
        return [file]
    return [file._replace(name=Path(file.name).stem + suffix) for suffix in SUFFIXES]


def local_source(source: Path, files: Sequence[GridFile]) -> tuple[list[GridFile], Fetch]:
    """Those of ``files`` that a folder, a zip or a single file holds, and their reader."""
    if not source.exists():
        raise InputError("{source} is neither a folder, a file nor a URL.", source=str(source))
    try:
        if source.is_dir():
            readers = _in_folder(source)
        elif source.suffix.lower() == ".zip" or zipfile.is_zipfile(source):
            readers = _in_zip(source)
        else:
            readers = _in_file(source, files)
    except (OSError, zipfile.BadZipFile) as error:
        raise _unreadable(source, error) from error
    held = ([form for form in _forms(file) if form.name.lower() in readers] for file in files)
    present = [forms[0] for forms in held if forms]
    if not present:
        raise InputError(
            "{source} holds none of the grids asked for, such as {example}.",
            source=str(source),
            example=files[0].name,
        )

    def fetch(name: str) -> bytes:
        try:
            return readers[name.lower()]()
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise _unreadable(source, error) from error

    return present, fetch


def is_single_grid(source: str) -> bool:
    """Whether a path or a URL names one grid, rather than a folder or a zip."""
    return source.lower().endswith((".tif", ".tiff", *SUFFIXES))


def _read(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(MAX_FILE_BYTES)


def _in_file(path: Path, files: Sequence[GridFile]) -> dict[str, Callable[[], bytes]]:
    """It is known by its content, since a download may have been renamed; or else by its name."""
    is_text = path.suffix.lower() in SUFFIXES
    alike = (file for file in files if file.name.endswith(SUFFIXES) == is_text)
    name = next((file.name for file in alike if is_published(path, file)), path.name)
    if is_text:
        name = Path(name).stem + path.suffix
    return {name.lower(): partial(_read, path)}


def _in_folder(folder: Path) -> dict[str, Callable[[], bytes]]:
    return {  # Deepest first, so that the nearest copy wins.
        path.name.lower(): partial(_read, path)
        for depth in range(_MAX_FOLDER_DEPTH, -1, -1)
        for path in folder.glob("*/" * depth + "*.*")
    }


def _in_zip(path: Path) -> dict[str, Callable[[], bytes]]:
    def read(member: str) -> bytes:
        with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            return stream.read(MAX_FILE_BYTES)

    with zipfile.ZipFile(path) as archive:
        return {
            PurePosixPath(member.replace("\\", "/")).name.lower(): partial(read, member)
            for member in archive.namelist()
        }


def _unreadable(source: Path, error: Exception) -> GridFileError:
    return GridFileError(
        "{source} cannot be read ({cause}). No grid was installed.",
        source=str(source),
        cause=str(error),
    )
