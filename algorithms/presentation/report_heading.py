"""The heading of every report: the job, the operator, the date, the software and the data."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from configparser import ConfigParser
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsDataSourceUri, QgsVectorLayer

from ...core.datums import ALTITUDES, ELLIPSOIDAL, VerticalFrame
from ...core.errors import MeridienneError
from ..bridge import parameters
from ..bridge.gdal_access import source_parts
from ..bridge.run import Run
from ..bridge.settings import Setting
from ..bridge.systems.local import system_or_none
from ..bridge.translation import tr
from ..identity import ROOT, AlgorithmBase

REMEMBERED = {
    "JOB": Setting("meridienne/report_job", ""),
    "OPERATOR": Setting("meridienne/report_operator", ""),
}

_LIKE_A_SOURCE = re.compile(r"(password|pwd|authcfg)\s*=|://|\?\w+=", re.IGNORECASE)


def declare_report_heading() -> list[Any]:
    """The parameters of every algorithm that has a report."""
    help_text = tr("For the heading of the report. The dialogs remember it.")
    return [
        parameters.text("JOB", tr("Job"), help_text, optional=True),
        parameters.text("OPERATOR", tr("Operator"), help_text, optional=True),
    ]


class RemembersHeading(AlgorithmBase):
    """Its dialog starts from the last job and operator. Scripts and models never see them."""

    _has_dialog = False

    def recall_heading(self) -> None:
        """Call it just before its dialog is built, which the modeler does not use."""
        self._has_dialog = True
        for name, setting in REMEMBERED.items():
            if (definition := self.parameterDefinition(name)) and setting.get():
                definition.setGuiDefaultValueOverride(setting.get())

    def preprocessParameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        for name, setting in REMEMBERED.items():
            if self._has_dialog and name in parameters and self.parameterDefinition(name):
                setting.set(parameters[name] if isinstance(parameters[name], str) else "")
        return parameters


def heading_of(run: Run, more_files: Sequence[str] = ()) -> list[tuple[str, str]]:
    """Names and values. ``more_files`` are those that were read without being parameters."""
    today = datetime.now().astimezone()
    date = tr("{year}-{month:02d}-{day:02d}", year=today.year, month=today.month, day=today.day)
    facts = [
        (tr("Job"), run.text("JOB").strip()),
        (tr("Operator"), run.text("OPERATOR").strip()),
        (tr("Date of the computation"), date),
        (tr("Software"), f"Méridienne {_version()}, QGIS {Qgis.version().partition('-')[0]}"),
        (tr("Input data"), ", ".join(dict.fromkeys([*_inputs(run), *more_files]))),
    ]
    return [(name, value) for name, value in facts if value]


def crs_name(crs: Any) -> str:
    try:
        system = system_or_none(crs)
    except MeridienneError:  # A CRS that is only assigned need not be one that core computes in.
        return f"{crs.description()} {crs.authid()}".strip()
    return system.label if system else tr("Local system")


def heights_name(vertical: VerticalFrame) -> str:
    if vertical == ELLIPSOIDAL:
        return tr("Ellipsoidal heights")
    return tr("Altitudes") if vertical == ALTITUDES else vertical.name


def has_points_of_book(run: Run) -> bool:
    """Whether ``INPUT`` is the nameless layer that is made for a field book given alone."""
    given = run.raw("INPUT")
    return run.wants("FIELD_BOOK") and isinstance(given, QgsVectorLayer) and not given.name()


def without_folders(run: Run, text: str) -> str:
    """With the user's own geoid grid under its name alone."""
    grid = run.read("File", "GRID") if run.wants("GRID") else ""
    for path in (os.path.abspath(grid), str(Path(grid)), grid) if grid else ():
        text = text.replace(path, Path(grid).name)
    return text


@cache
def _version() -> str:
    metadata = ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def _inputs(run: Run) -> Iterator[str]:
    for definition in run.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if not run.wants(name) or (name == "INPUT" and has_points_of_book(run)):
            continue
        if kind == "file":
            yield Path(os.path.abspath(run.read("File", name))).name
        elif kind == "multilayer":
            yield from (Path(path).name for path in run.read("FileList", name) if path)
        elif kind in ("source", "raster"):
            role = definition.description()
            if getattr(run.raw(name), "selectedFeaturesOnly", False):
                role = tr("{role}, selection only", role=role)
            yield f"{_layer_name(run, name)} ({role})"


def _layer_name(run: Run, name: str) -> str:
    """Its file or its table. Never its source, which may hold a password."""
    given, layer = run.raw(name), run.map_layer(name)
    if layer is None:
        return Path(given).name if isinstance(given, str) and os.path.isfile(given) else tr("layer")
    parts = source_parts(layer)
    path, table = Path(parts.get("path") or ""), parts.get("layerName") or ""
    if os.path.isfile(path):
        return f"{path.name} › {table}" if table and table != path.stem else path.name
    table = table or QgsDataSourceUri(layer.source()).table()
    if table and not table.startswith("("):  # Not a query.
        return str(table)
    # QGIS names a layer that it opens for the run after a piece of its source.
    is_named = layer is given or layer.project() or layer.name() not in layer.source()
    is_safe = is_named and not _LIKE_A_SOURCE.search(layer.name())
    return (is_safe and layer.name()) or tr("layer")
