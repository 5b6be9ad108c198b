"""Refusing an output that would overwrite an input, or another output."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsProviderRegistry,
)

from ....core.errors import InputError
from ..run import Run

_LAYER_PARAMETERS = ("source", "vector", "raster", "layer")
_TABLE_IN_FILE = re.compile(r"""ogr:dbname='(.*)' table="(.*)\"""")
# Writing one of a group rewrites the files of the others.
_SIBLINGS = {".dbf": ".shp", ".shx": ".shp", ".mid": ".mif", ".dat": ".tab"}


class _Place(NamedTuple):
    """A file, or one table in it. With no table, the whole file is meant."""

    path: Path
    table: str = ""

    def overlaps(self, other: _Place) -> bool:
        if self.table and other.table and self.table.lower() != other.table.lower():
            return False
        try:
            return self.path.samefile(other.path)
        except OSError:
            return os.path.normcase(self.path) == os.path.normcase(other.path)


def refuse_overwriting(run: Run) -> None:
    taken = list(_inputs(run))
    for definition in run.algorithm.destinationParameterDefinitions():
        place = _output(run, run.destination(definition.name()))
        if place is None:
            continue
        for name, other in taken:
            if place.overlaps(other):
                raise InputError(
                    "{output} would overwrite {other}, which is {path}. Choose another file.",
                    output=definition.name(),
                    other=name,
                    path=str(other.path),
                )
        taken.append((definition.name(), place))


def _inputs(run: Run) -> Iterator[tuple[str, _Place]]:
    for definition in run.algorithm.parameterDefinitions():
        name = definition.name()
        if definition.type() == "file" and run.raw(name) is not None:
            yield name, _place(run.read("File", name))
        elif definition.type() in _LAYER_PARAMETERS and (layer := run.map_layer(name)) is not None:
            parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
            if parts.get("path"):
                yield name, _place(parts["path"], parts.get("layerName") or "")


def _output(run: Run, value: str) -> _Place | None:
    if match := _TABLE_IN_FILE.match(value):
        return _place(*match.groups())
    path = value.removeprefix("ogr:").partition("|")[0]
    if path and not Path(path).suffix:  # Processing adds its default extension.
        path += "." + run.context.preferredVectorFormat()
    return _place(path) if path else None


def _place(path: str, table: str = "") -> _Place:
    file = Path(os.path.realpath(path))
    if file.suffix.lower() in _SIBLINGS:
        file = file.with_suffix(_SIBLINGS[file.suffix.lower()])
    return _Place(file, table)
