"""Output files. One appears under its name only once it is whole."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ....core.errors import InputError
from ..run import Run


def unwritable(name: str, cause: str) -> InputError:
    return InputError(
        "The output {name} cannot be written ({cause}). Choose another file.",
        name=name,
        cause=cause,
    )


@contextmanager
def output_file(run: Run, name: str) -> Iterator[Path]:
    """A scratch path to write, and close, within the block. With its sidecar files, it then takes
    the place that the parameter names. ``Run.wants`` tells whether an optional output is asked."""
    is_layer = run.algorithm.parameterDefinition(name).type() != "fileDestination"
    target = run.read("OutputLayer" if is_layer else "FileOutput", name)
    if not target:
        raise InputError("Choose a file for the output {name}.", name=name)
    folder = Path(target).parent
    try:
        with tempfile.TemporaryDirectory(prefix=".meridienne-", dir=folder) as staging:
            yield Path(staging, Path(target).name)
            run.check_cancelled()
            for sidecar in (".aux.xml", ".ovr"):  # An older raster's statistics and overviews.
                Path(target + sidecar).unlink(missing_ok=True)
            for path in Path(staging).iterdir():
                os.replace(path, folder / path.name)
    except OSError as error:
        raise unwritable(name, error.strerror or str(error)) from error
    run.results[name] = target
