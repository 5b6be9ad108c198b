"""The name under which a result is loaded: that of its source, then what it is."""

from __future__ import annotations

from typing import Any

from ...core.io.readable import SEPARATOR, file_title
from ..identity import RESULT_PROPERTY

#: The parameters that may hold a run's source. Observations say more than their control points.
_SOURCES = ("FIELD_BOOK", "ROVER", "OBSERVATIONS", "INPUT", "ORBITS", "AREA", "GFC")


def name_after_source(run: Any, name: str, details: Any) -> None:
    """Fill in QGIS's ``LayerDetails`` of an output, unless the user or a model has named it.

    QGIS itself then chooses between this name and the file's, as its settings say.
    """
    if not getattr(run.raw(name), "destinationName", "") and (source := _source_name(run)):
        details.name = source + SEPARATOR + run.algorithm.parameterDefinition(name).description()


def _source_name(run: Any) -> str:
    name = next((name for name in _SOURCES if run.raw(name) is not None), None)
    if name is None:
        return ""
    if run.algorithm.parameterDefinition(name).type() == "file":
        return file_title(run.read("File", name))
    layer = run.map_layer(name)
    if layer is None:
        return ""
    # Names do not grow along a chain of runs.
    is_result = layer.customProperty(RESULT_PROPERTY)
    return layer.name().rsplit(SEPARATOR, 1)[0] if is_result else layer.name()
