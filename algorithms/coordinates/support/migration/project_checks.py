"""What a project holds in its old CRS, as text or in fields, and only its author can correct."""

from __future__ import annotations

import re
from typing import Any

from .....core.messages import Message
from .job import Job
from .project_file import ProjectLayer, elements_in, values_in

# Properties of labels and diagrams that hold coordinates, in fields or in auxiliary storage.
_PLACES = {"PositionX", "PositionPoint", "positionX", "OriginX", "DestinationX"}
_MAP_EDGES = {f"dataDefinedMap{edge}" for edge in ("XMin", "XMax", "YMin", "YMax")}
# The functions of QGIS and of SQL that give or take coordinates.
_SPATIAL = re.compile(
    r"\$[xy](_at)?\b|\b(ST_)?((Mbr)?M(in|ax)[XY]|[xy](_min|_max|_at)?|make_?point|"
    r"geom_?from_?(wkt|text)|BuildMbr)\s*\(",
    re.IGNORECASE,
)
_COORDINATE = re.compile(r"(?<![\w.:])\d{6,8}(?!\w)")
_SCALE = re.compile(r"scale\W+\d+")
_NAME_OF_CRS = re.compile(
    r"(?i:lambert\W*(zone|nord|centre|sud|corse|carto|[1-4]\b|93|I+V?e?\b))|"
    r"\b(NTF|RGF|EPSG|UTM|WGS|ED ?50|CC ?[45]\d)"
)


def check_layer(job: Job, layer: ProjectLayer, old: Any) -> None:
    """For a layer that has left the CRS ``old``."""
    if _active_properties(layer.element) & _PLACES:
        job.warn(
            Message(
                "The labels or diagrams of “{name}” are placed by fields, which still hold the old "
                "coordinates.",
                name=layer.name,
            )
        )
    _check_expressions(job, layer.element, layer.name, old)


def check_layout(job: Job, layout: Any, moved_maps: list[Any], old: Any) -> None:
    """For a layout some of whose maps have left the CRS ``old``."""
    name = layout.attribute("name")
    if any(_active_properties(item) & _MAP_EDGES for item in moved_maps):
        job.warn(
            Message(
                "A map of the layout “{name}” takes its extent from fields or expressions. Check "
                "that they give the new coordinates.",
                name=name,
            )
        )
    for item in elements_in(layout, "LayoutItem"):
        if found := _NAME_OF_CRS.search(item.attribute("labelText")):
            job.warn(
                Message(
                    "A label of the layout “{name}” names a CRS (“{text}”). Check that it is the "
                    "new one.",
                    name=name,
                    text=found[0],
                )
            )
    _check_expressions(job, layout, name, old)


def _active_properties(element: Any) -> set[str]:
    """The names of those that a field or an expression defines."""
    return {
        option.parentNode().toElement().attribute("name")
        for option in elements_in(element, "Option")
        if (option.attribute("name"), option.attribute("value")) == ("active", "true")
    }


def _check_expressions(job: Job, element: Any, name: str, old: Any) -> None:
    from_old = re.compile(rf"transform\s*\(.*?'{re.escape(old.authid())}'\s*,", re.I | re.S)
    for text in values_in(element):
        expression = text.rpartition("|subset=")[2]
        has_coordinates = _SPATIAL.search(expression) and _COORDINATE.search(
            _SCALE.sub("", expression)
        )
        if has_coordinates or from_old.search(expression):
            job.warn(
                Message(
                    "A filter or an expression of “{name}” seems to hold old coordinates, or the "
                    "old CRS. Correct it.",
                    name=name,
                )
            )
