"""What a project looks at: its canvas, its bookmarks and the maps of its layouts."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from qgis.core import QgsRectangle, QgsUnitTypes

from .....core.errors import MeridienneError
from .....core.frames import Method
from .....core.messages import Message
from .....core.numerics.arrays import Array
from ....bridge.systems.crs import system_of, without_heights
from ....bridge.systems.planning import plan
from .job import Job, recognised, same_crs
from .project_file import ProjectFile, crs_in

_EDGES = ("xmin", "ymin", "xmax", "ymax")
_LAYOUT_MAP = "65639"  # QgsLayoutItemRegistry.LayoutMap


def move_views(job: Job, project: ProjectFile) -> None:
    target, holder = without_heights(job.target), project.root.firstChildElement("projectCrs")
    old = crs_in(holder)
    if not old.isValid():
        old = job.archive.run.crs("SOURCE_CRS") or old
    project.set_crs(holder, target)
    properties = project.root.firstChildElement("properties")
    ellipsoid = properties.firstChildElement("Measure").firstChildElement("Ellipsoid")
    if ellipsoid.text() == old.ellipsoidAcronym() != "":
        project.set_text(ellipsoid, target.ellipsoidAcronym())
    enabled = properties.firstChildElement("SpatialRefSys").firstChildElement("ProjectionsEnabled")
    project.set_text(enabled, "1")
    for canvas in project.elements("mapcanvas"):
        holder = canvas.firstChildElement("destinationsrs")
        if move_extent(job, project, canvas.firstChildElement("extent"), _or(crs_in(holder), old)):
            project.set_crs(holder, target)
            units = QgsUnitTypes.encodeUnit(target.mapUnits())
            project.set_text(canvas.firstChildElement("units"), units)
    for extent in project.elements("DefaultViewExtent", "PresetFullExtent"):
        if move_extent(job, project, extent, _or(crs_in(extent), old)):
            project.set_crs(extent, target)
    for bookmark in project.elements("Bookmark"):  # One that cannot move is right in its own CRS.
        box = QgsRectangle.fromWkt(bookmark.attribute("extent"))
        edges = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
        if (moved := _moved(job, np.array(edges), _or(crs_in(bookmark), old))) is not None:
            bookmark.setAttribute("extent", QgsRectangle(*moved).asWktPolygon())
            project.set_crs(bookmark, target)
    for item in project.elements("LayoutItem"):
        if item.attribute("type") == _LAYOUT_MAP:
            _move_map(job, project, item, old)


def _or(crs: Any, default: Any) -> Any:
    return crs if crs.isValid() else default


def _move_map(job: Job, project: ProjectFile, item: Any, old: Any) -> None:
    """A map in a modern CRS of its own, such as an inset of the world, is meant to stay so."""
    holder = item.firstChildElement("crs")
    crs = _or(crs_in(holder), old)
    if (system := recognised(crs)) and system.frame.modern and not same_crs(crs, old):
        return
    if move_extent(job, project, item.firstChildElement("Extent"), crs, keeps_scale=True):
        if not holder.isNull():
            project.set_crs(holder, without_heights(job.target))
        return
    job.warn(Message("The layout map “{name}” could not be moved.", name=item.attribute("id")))
    if holder.isNull():
        project.set_crs(item.appendChild(project.document.createElement("crs")).toElement(), crs)


def move_extent(
    job: Job, project: ProjectFile, element: Any, crs: Any, keeps_scale: bool = False
) -> bool:
    """Move edges that are attributes or children, if that can be done."""
    texts = [element.attribute(edge) or element.firstChildElement(edge).text() for edge in _EDGES]
    edges = np.array([float(text or "nan") for text in texts])
    if (moved := _moved(job, edges, crs, keeps_scale)) is None:
        return False
    for edge, value in zip(_EDGES, moved):
        if element.hasAttribute(edge):
            element.setAttribute(edge, repr(value))
        else:
            project.set_text(element.firstChildElement(edge), repr(value))
    return True


def _moved(job: Job, edges: Array, crs: Any, keeps_scale: bool = False) -> list[float] | None:
    """The box that holds the old one or, to keep a scale, one of the same size and centre."""
    source, target = recognised(crs), system_of(job.target)
    if source is None or not np.isfinite(edges).all():
        return None
    x, y = (
        a.ravel() for a in np.meshgrid(*(np.linspace(edges[i], edges[i + 2], 3) for i in (0, 1)))
    )
    # A view may reach beyond the grid, and a metre or two are then nothing.
    for method in (Method(job.archive.run.choice("METHOD")), Method.STANDARD_SHIFT):
        with suppress(MeridienneError):
            move = plan(source.horizontal, target.horizontal, lambda: (x, y), method, False)
            points = np.array(move(x, y)[:2])
            if not keeps_scale:
                return [*points.min(axis=1).tolist(), *points.max(axis=1).tolist()]
            half = (edges[2:] - edges[:2]) / 2
            if source.projection and target.projection:
                half *= source.unit / target.unit
            else:  # The frame on the page keeps its shape.
                half *= (np.ptp(points, axis=1) / 2 / half).max()
            return [*(points[:, 4] - half).tolist(), *(points[:, 4] + half).tolist()]
    return None
