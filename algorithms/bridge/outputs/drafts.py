"""Outputs are drafts until the whole run has succeeded. Then they all take their places."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ....core.errors import InputError
from ....core.io.staging import Staging
from ....core.messages import Parameter
from ..run import Run
from .destinations import files_of
from .loading import attach_styles


class Draft:
    """One output in the making. Its methods may raise ``OSError``."""

    #: Whether ``undo`` takes back a ``commit``. Those that cannot are committed last.
    reversible = False

    def __init__(self, run: Run, name: str) -> None:
        self.run, self.name = run, name
        run.drafts.append(self)
        run.closing.callback(self.discard)

    def finish(self) -> None:
        """Close it and check it."""

    def commit(self) -> None:
        """Put it in place of what the destination holds."""

    def undo(self) -> None:
        """Put back what the destination held."""

    def discard(self) -> None:
        """Remove whatever is not in place, however the run has ended."""


class StagedFile(Draft):
    """A file that is written at ``path``, and then replaces ``target`` and its side files."""

    reversible = True

    def __init__(self, run: Run, name: str, target: Path) -> None:
        with writing(name):
            self.staging = Staging(target.parent)
        super().__init__(run, name)
        self.target, self.path = target, self.staging.folder / target.name

    def commit(self) -> None:
        self.staging.commit(path.name for path in files_of(self.target))

    def undo(self) -> None:
        self.staging.undo()

    def discard(self) -> None:
        self.staging.remove()


def commit_outputs(run: Run) -> None:
    """The last act of a run that has succeeded so far."""
    for draft in run.drafts:
        with writing(draft.name):
            draft.finish()
        run.check_cancelled()
    done = []
    try:
        for draft in sorted(run.drafts, key=lambda draft: not draft.reversible):
            with writing(draft.name):
                draft.commit()
            done.append(draft)
    except InputError:
        for draft in reversed(done):
            with suppress(OSError):
                draft.undo()
        raise
    attach_styles(run)


@contextmanager
def output_file(run: Run, name: str) -> Iterator[Path]:
    """The path at which to write, and close, the file of a parameter within the block."""
    is_layer = run.algorithm.parameterDefinition(name).type() != "fileDestination"
    target = run.read("OutputLayer" if is_layer else "FileOutput", name)
    if not target:
        raise InputError("Choose a file for the output {name}.", name=Parameter(name))
    with writing(name):
        yield StagedFile(run, name, Path(target)).path
    run.results[name] = target


@contextmanager
def writing(name: str) -> Iterator[None]:
    """Turn the system's errors into a message that names the output."""
    try:
        yield
    except OSError as error:
        raise unwritable(name, error.strerror or str(error)) from error


def unwritable(name: str, cause: str) -> InputError:
    return InputError(
        "The output {name} cannot be written ({cause}). Choose another destination.",
        name=Parameter(name),
        cause=cause,
    )
