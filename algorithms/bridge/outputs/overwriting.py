"""Refusing an output that would overwrite an input, or another output, however each is spelt."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsExpression,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ....core.errors import InputError
from ....core.io.places import OutputAddress, Place, file_place
from ....core.messages import Parameter
from ..gdal_access import ogr_table, open_dataset, quiet, source_parts
from ..run import Run
from . import postgis
from .destinations import appended_layer, destination_of, files_of

_LAYER_PARAMETERS = ("source", "vector", "raster", "layer")
_MAX_DEPTH = 8  # Of virtual layers and VRTs, one within another.


def refuse_overwriting(run: Run) -> None:
    names = [definition.name() for definition in run.algorithm.destinationParameterDefinitions()]
    outputs = [(name, places) for name in names if (places := list(_written(run, name)))]
    taken = list(_inputs(run)) if outputs else []
    for name, places in outputs:
        for other_name, other in taken:
            if any(place.overlaps(other) for place in places):
                raise InputError(
                    "{output} would overwrite {other}, which is {path}. Choose another file or "
                    "table.",
                    output=Parameter(name),
                    other=other_name,
                    path=other.label,
                )
        taken += [(Parameter(name), place) for place in places]


def _written(run: Run, name: str) -> Iterator[Place]:
    if run.algorithm.parameterDefinition(name).type() != "sink":
        if text := run.destination(name):
            yield from map(file_place, files_of(Path(text)))
    elif (layer := appended_layer(run, name)) is not None:
        yield from _read_by(run, layer)
    elif destination := destination_of(run, name):
        yield from _replaced(destination)


def _replaced(destination: OutputAddress) -> Iterator[Place]:
    if destination.provider == "postgres":
        database, table = postgis.identity(QgsDataSourceUri(destination.address))
        yield Place(database, table)
    elif destination.provider == "spatialite":
        yield file_place(QgsDataSourceUri(destination.address).database(), destination.table)
    elif destination.provider != "ogr":
        yield _other_database(destination.provider, destination.address)
    elif destination.table:
        yield file_place(destination.address, destination.table)
    else:
        yield from map(file_place, files_of(Path(destination.address)))


def _inputs(run: Run) -> Iterator[tuple[str, Place]]:
    for definition in run.algorithm.parameterDefinitions():
        name = Parameter(definition.name())
        if definition.type() == "file" and run.raw(name) is not None:
            yield name, file_place(run.read("File", name))
        elif definition.type() in _LAYER_PARAMETERS and (layer := run.map_layer(name)) is not None:
            yield from ((name, place) for place in _read_by(run, layer))
    yield from _inputs_of_model(run)


def _inputs_of_model(run: Run) -> Iterator[tuple[str, Place]]:
    """What the model that this run is a step of was given: layers, or their paths."""
    context = run.context.expressionContext()
    index = context.indexOfScope("algorithm_inputs")
    for name in context.scope(index).variableNames() if index >= 0 else ():
        try:
            value = context.variable(name)
        except TypeError:  # A weak pointer to a layer, which QGIS 3.22 cannot give to Python.
            asking = f"layer_property(var({QgsExpression.quotedString(name)}), 'id')"
            value = QgsExpression(asking).evaluate(context)
        if isinstance(value, str) and value:
            value = QgsProcessingUtils.mapLayerFromString(value, run.context, False)
        if isinstance(value, QgsMapLayer):
            yield from ((name, place) for place in _read_by(run, value))


def _read_by(run: Run, layer: Any, depth: int = 0) -> Iterator[Place]:
    """Every file and table that a layer's features or pixels come from."""
    provider = layer.providerType()
    if depth > _MAX_DEPTH or not layer.isValid():
        return
    if provider == "memory":
        yield Place(layer.id(), layer.name())
    elif provider == "postgres":
        yield from _in_postgis(QgsDataSourceUri(layer.source()))
    elif provider == "gdal":
        yield from _files_of_dataset(open_dataset(layer.source(), raster=True), raster=True)
    elif provider == "ogr":
        yield from _read_through_ogr(layer)
    elif provider == "spatialite":
        uri = QgsDataSourceUri(layer.source())
        yield from _in_sqlite(open_dataset(uri.database()), uri.table(), layer.subsetString())
    elif provider != "virtual":
        path = source_parts(layer).get("path") or layer.source().partition("?")[0]
        yield (
            file_place(path) if os.path.exists(path) else _other_database(provider, layer.source())
        )
    for other in _layers_behind(run, layer):
        yield from _read_by(run, other, depth + 1)


def _layers_behind(run: Run, layer: Any) -> Iterator[Any]:
    """Those that are joined to it, and those that a virtual layer queries."""
    joins = layer.vectorJoins() if hasattr(layer, "vectorJoins") else []
    found = [join.joinLayer() for join in joins]
    if layer.providerType() == "virtual":
        project = run.context.project() or QgsProject.instance()
        found += [project.mapLayer(other.layerId()) for other in layer.dependencies()]
        definition = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(layer.source().encode()))
        found += [
            project.mapLayer(source.reference())
            if source.isReferenced()
            else type(layer)(source.source(), "", source.provider())
            for source in definition.sourceLayers()
        ]
    return (other for other in found if other is not None)


def _read_through_ogr(layer: Any) -> Iterator[Place]:
    with ogr_table(layer) as (dataset, table):
        driver = dataset.GetDriver().ShortName if dataset else ""
        if driver == "PostgreSQL":
            yield from _in_postgis(postgis.uri_from_ogr(dataset.GetDescription(), table.GetName()))
        elif driver in ("GPKG", "SQLite") and os.path.exists(dataset.GetDescription()):
            yield from _in_sqlite(dataset, table.GetName(), layer.subsetString())
        else:
            yield from _files_of_dataset(dataset)
            if path := source_parts(layer).get("path"):
                yield file_place(path)
                if driver == "CSV" and layer.isSpatial():  # It has this CRS, or would get it.
                    yield file_place(Path(path).with_suffix(".prj"))


def _files_of_dataset(dataset: Any, raster: bool = False, depth: int = 0) -> Iterator[Place]:
    if dataset is None:
        return
    with quiet():
        paths = dataset.GetFileList() or []
    yield from map(file_place, paths)
    if dataset.GetDriver().ShortName == "OGR_VRT" and os.path.isfile(dataset.GetDescription()):
        text = Path(dataset.GetDescription()).read_text(encoding="utf-8", errors="replace")
        for uri in postgis.uris_in_vrt(text):
            yield from _in_postgis(uri)
    for path in paths[1:]:
        if path.lower().endswith(".vrt") and depth < _MAX_DEPTH:
            yield from _files_of_dataset(open_dataset(path, raster=raster), raster, depth + 1)


def _in_sqlite(dataset: Any, table: str, query: str) -> Iterator[Place]:
    """A table, and those that its filter names or, if it is a view, that the view names."""
    if dataset is None:
        return
    rows = dataset.ExecuteSQL("SELECT name, type, sql FROM sqlite_master WHERE type != 'index'")
    views = {row[0].lower(): (row[2] or "") * (row[1] == "view") for row in rows}
    dataset.ReleaseResultSet(rows)
    read, texts = {table.lower()}, [query, table * (table.lower() not in views)]
    texts.append(views.get(table.lower(), ""))
    while texts:
        text = texts.pop().lower()
        for name in views.keys() - read:
            if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text):
                read.add(name)
                texts.append(views[name])
    yield from (file_place(dataset.GetDescription(), name) for name in read)


def _in_postgis(uri: QgsDataSourceUri) -> Iterator[Place]:
    database, tables = postgis.tables_read(uri)
    return (Place(database, table) for table in tables)


def _other_database(provider: str, address: str) -> Place:
    """Hosts and schemas have aliases that only the server knows, so they do not count."""
    uri = QgsDataSourceUri(address)
    return Place(f"{provider}:{uri.database().lower()}", uri.table().lower() or address)
