"""Where a layer output goes, read from the text that Processing is given."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingUtils, QgsVectorFileWriter, QgsVectorLayer

from ....core.io.formats import dataset_files, format_named
from ....core.io.places import OutputAddress
from ....core.messages import Message
from ..run import Run

# "postgres://dbname=..." or "postgres:dbname=...", but not "C:/...".
_PROVIDER = re.compile(r"([a-z]\w{2,}):(?://)?(.*)", re.DOTALL)
_DATABASE_FILES = (".gpkg", ".sqlite")


def destination_of(run: Run, name: str) -> OutputAddress | None:
    """None for a temporary layer, and for an output that is not asked for."""
    text = run.destination(name)
    if not text:
        return None
    match = _PROVIDER.fullmatch(text)
    provider, address = match.groups() if match else ("", text)
    if provider not in ("", "ogr"):
        uri = QgsDataSourceUri(address)
        provider = "postgres" if provider == "postgis" else provider
        return OutputAddress(provider, address, uri.table(), uri.geometryColumn(), text)
    if provider and (uri := QgsDataSourceUri(address)).database():
        return OutputAddress("ogr", uri.database(), uri.table(), uri.geometryColumn(), text)
    path, _, table = address.partition("|layername=")
    if not Path(path).suffix:
        path += "." + run.context.preferredVectorFormat()
    elif not (driver_of(path) or address.startswith("PG:")):
        path += ".gpkg"
        run.warn(Message("QGIS writes no such format, so the output is {path}.", path=path))
    if provider and not table and path.lower().endswith(_DATABASE_FILES):
        table = Path(path).stem
    return OutputAddress("ogr", path, table, text=text)


def driver_of(path: str) -> str:
    """The name of the GDAL driver that QGIS writes a file with; empty if there is none."""
    extension = Path(path).suffix.lower().lstrip(".")
    if extension == "mif":  # GDAL has one driver for both of MapInfo's formats.
        return "MapInfo MIF"
    if path.lower().endswith(".gpkg.zip") and QgsVectorFileWriter.driverForExtension("gpkg.zip"):
        return "Zipped GPKG"
    return QgsVectorFileWriter.driverForExtension(extension) if extension else ""


def files_of(path: Path) -> list[Path]:
    """All that writing a file replaces."""
    return dataset_files(path, format_named(driver_of(str(path))))


def appended_layer(run: Run, name: str) -> Any:
    """The existing layer that an output is added to, with the dialog's “Append to Layer”."""
    given = run.raw(name)
    if not (hasattr(given, "useRemapping") and given.useRemapping()):
        return None
    text = run.destination(name) or given.sink.staticValue()
    destination = destination_of(run, name)
    if destination and destination.provider != "ogr":
        return QgsVectorLayer(destination.address, name, destination.provider)
    if destination and destination.text.startswith("ogr:"):
        text = destination.identifier
    return QgsProcessingUtils.mapLayerFromString(text, run.context) or QgsVectorLayer()
