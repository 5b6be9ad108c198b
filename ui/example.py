"""The example project: a copy of the sample files, and a project built on it in QGIS's language."""

from __future__ import annotations

import shutil
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsBookmark,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDir, QStandardPaths, QUrl
from qgis.PyQt.QtWidgets import QMessageBox

from ..algorithms.bridge.outputs.styles import BLUE, GREEN, GREY, INK, RED, labelled
from ..algorithms.bridge.translation import tr

SAMPLES = Path(__file__).resolve().parents[1] / "examples" / "data"
SITE = (812_140, 6_688_270, 812_790, 6_688_680)
FRANCE = (50_000, 6_020_000, 1_290_000, 7_180_000)
_LAMBERT93 = "EPSG:2154"
#: The site shows at larger scales than this, and the country at smaller ones.
_SCALE = 200_000


def open_example(iface: Any) -> Path | None:
    """Gives the project's file, or None if the user keeps the current one or the copy fails."""
    if not iface.newProject(True):
        return None
    try:
        path = copy_example(_documents())
    except OSError as error:
        text = tr("The example could not be copied: {cause}", cause=str(error))
        QMessageBox.warning(iface.mainWindow(), "Méridienne", text)
        return None
    iface.addProject(str(path))
    iface.mapCanvas().setExtent(QgsRectangle(*SITE))
    iface.mapCanvas().refresh()
    # The dialogs' file pickers then open on the samples.
    QgsSettings().setValue("Processing/LastInputPath", str(path.parent))
    return path


def copy_example(parent: Path) -> Path:
    """Make a new folder in ``parent``, beside any earlier copy. Gives its project's file."""
    samples = [path for top in SAMPLES.iterdir() for path in top.rglob("*") if path.is_file()]
    name = tr("Méridienne example")
    names = (name if number == 1 else f"{name} {number}" for number in count(1))
    folder = next(parent / name for name in names if not (parent / name).exists())
    folder.mkdir(parents=True)
    try:
        # File by file, so that the copy of a read-only installation can be written to.
        for source in samples:
            target = folder / source.relative_to(SAMPLES)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
        project, path = _project(folder), folder / f"{name}.qgz"
        if not project.write(str(path)):
            raise OSError(project.error())
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return path


def _documents() -> Path:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(folder if folder and Path(folder).is_dir() else QDir.homePath())


def _project(folder: Path) -> Any:
    project, crs = QgsProject(), QgsCoordinateReferenceSystem(_LAMBERT93)
    project.setCrs(crs)
    project.setEllipsoid(crs.ellipsoidAcronym())
    project.setTitle(folder.name)
    site, country = _site_layers(folder), _country_layers(folder)
    for layers, limits in ((site, (_SCALE, 0)), (country, (0, _SCALE))):
        for layer in layers:
            layer.setScaleBasedVisibility(True)
            layer.setMinimumScale(limits[0])
            layer.setMaximumScale(limits[1])
            project.addMapLayer(layer, False)
            project.layerTreeRoot().addLayer(layer)
    for name, bounds in ((tr("Hamlet"), SITE), (tr("France"), FRANCE)):
        bookmark = QgsBookmark()
        bookmark.setName(name)
        bookmark.setExtent(QgsReferencedRectangle(QgsRectangle(*bounds), crs))
        project.bookmarkManager().addBookmark(bookmark)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(QgsRectangle(*SITE), crs))
    return project


def _site_layers(folder: Path) -> list[Any]:
    survey, gnss = folder / "survey", folder / "gnss" / "points.csv"
    control = QgsVectorLayer(str(survey / "control.geojson"), tr("Control points"))
    check = QgsVectorLayer(str(survey / "check.geojson"), tr("Check survey"))
    measured = _points(gnss, tr("GNSS points"), "EPSG:4965", "lon", "lat", "h")
    sights = QgsVectorLayer(str(folder / "site" / "sights.geojson"), tr("Long sights"))
    parcels = QgsVectorLayer(str(folder / "site" / "parcels.geojson"), tr("Parcels"))
    dashes = QgsLineSymbol.createSimple({"color": GREY, "width": "0.3", "line_style": "dash"})
    return [
        _styled(control, _marker("triangle", RED, 4)),
        _styled(check, _marker("square", GREEN, 2)),
        _styled(measured, _marker("circle", BLUE, 2.6)),
        _styled(sights, dashes),
        _styled(parcels, _fill("#f4efdc")),
    ]


def _country_layers(folder: Path) -> list[Any]:
    towns = _points(folder / "geodesics" / "towns.csv", tr("Towns"), "EPSG:4171", "lon", "lat")
    layers = [_styled(towns, _marker("circle", INK, 2.4))]
    world = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    if world.is_file():  # Natural Earth's outlines, which come with QGIS.
        outline = QgsVectorLayer(f"{world}|layername=countries", tr("France"))
        if outline.isValid() and outline.setSubsetString("name = 'France'"):
            outline.setReadOnly(True)
            outline.renderer().setSymbol(_fill("#f4efdc"))
            layers.append(outline)
    return layers


def _points(path: Path, name: str, crs: str, *columns: str) -> Any:
    url = bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode()
    fields = "".join(f"&{axis}Field={column}" for axis, column in zip("xyz", columns))
    return QgsVectorLayer(f"{url}?type=csv&crs={crs}{fields}", name, "delimitedtext")


def _marker(shape: str, colour: str, size: float) -> Any:
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "size": str(size), "outline_color": "white"}
    )


def _fill(colour: str) -> Any:
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": GREY})


def _styled(layer: Any, symbol: Any) -> Any:
    if not layer.isValid():
        raise OSError(tr("The layer “{name}” cannot be read.", name=layer.name()))
    layer.renderer().setSymbol(symbol)
    labelled('"name"')(layer)
    return layer
