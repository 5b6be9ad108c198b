"""What a project looks at: its canvas, its bookmarks, and the maps and grids of its layouts."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsUnitTypes

from .....core.errors import MeridienneError
from .....core.frames import Method
from .....core.messages import Message
from .....core.numerics.arrays import Array
from ....bridge.systems.crs import system_of, without_heights
from ....bridge.systems.planning import plan
from .job import Job, recognised, same_crs
from .project_checks import check_layout
from .project_file import ProjectFile, crs_in, elements_in

_EDGES = ("xmin", "ymin", "xmax", "ymax")
_LAYOUT_MAP = "65639"  # QgsLayoutItemRegistry.LayoutMap


def move_views(job: Job, project: ProjectFile) -> None:
    target, holder = without_heights(job.target), project.root.firstChildElement("projectCrs")
    old = crs_in(holder)
    if not old.isValid():
        old = job.archive.run.crs("SOURCE_CRS") or old
    project.set_crs(holder, target)
    ellipsoid = project.setting("Measure", "Ellipsoid")
    if ellipsoid.text() == old.ellipsoidAcronym() != "":
        project.set_text(ellipsoid, target.ellipsoidAcronym())
    project.set_setting("SpatialRefSys", "ProjectionsEnabled", "int", "1")  # Or no CRS is read.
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
    _move_served_extent(job, project, project.setting("WMSExtent"), old)
    for layout in project.elements("Layout"):
        maps = [i for i in elements_in(layout, "LayoutItem") if i.attribute("type") == _LAYOUT_MAP]
        if moved := [item for item in maps if _move_map(job, project, item, old)]:
            check_layout(job, layout, moved, old)
    _keep_annotations(job, project, old)


def _move_served_extent(job: Job, project: ProjectFile, element: Any, old: Any) -> None:
    """QGIS Server and Lizmap read it in the project's CRS."""
    values = elements_in(element, "value")
    edges = np.array([float(value.text() or "nan") for value in values])
    if len(edges) == len(_EDGES):
        for value, edge in zip(values, _moved(job, edges, old) or ()):
            project.set_text(value, repr(edge))


def _keep_annotations(job: Job, project: ProjectFile, old: Any) -> None:
    """They stay in their CRS. One that states none would be read in the project's new one."""
    holders = [
        a for a in project.elements("AnnotationItem") if a.attribute("mapPositionFixed") == "1"
    ]
    for layer in project.elements("main-annotation-layer", "maplayer"):
        if layer.attribute("type") == "annotation" and elements_in(layer, "item"):
            holders.append(layer.firstChildElement("srs"))
    for holder in holders:
        if (crs := _or(crs_in(holder), old)).isValid() and not same_crs(crs, job.target):
            project.set_crs(holder, crs)
            job.note(Message("Its annotations keep their CRS, and are drawn on the fly."))


def _or(crs: Any, default: Any) -> Any:
    return crs if crs.isValid() else default


def _move_map(job: Job, project: ProjectFile, item: Any, old: Any) -> bool:
    """Whether its CRS has changed. An inset in a modern CRS of its own is meant to stay so."""
    holder = item.firstChildElement("crs")
    crs = _or(crs_in(holder), old)
    if (system := recognised(crs)) and system.frame.modern and not same_crs(crs, old):
        return False
    if move_extent(job, project, item.firstChildElement("Extent"), crs, keeps_scale=True):
        if not holder.isNull():
            project.set_crs(holder, without_heights(job.target))
        for grid in elements_in(item, "ComposerMapGrid"):
            _move_grid(job, project, grid, crs)
        return not same_crs(crs, job.target)
    job.warn(Message("The layout map “{name}” could not be moved.", name=item.attribute("id")))
    if holder.isNull():
        project.set_crs(item.appendChild(project.document.createElement("crs")).toElement(), crs)
    return False


def _move_grid(job: Job, project: ProjectFile, grid: Any, of_map: Any) -> None:
    """One in its map's CRS follows the map, unless its intervals would change their unit."""
    if same_crs(_or(crs_in(grid), of_map), of_map):
        follows = of_map.mapUnits() == job.target.mapUnits()
        project.set_crs(grid, QgsCoordinateReferenceSystem() if follows else of_map)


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
