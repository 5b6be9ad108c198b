"""Writing one vector file with QGIS's writer, and mending what that writer leaves wrong."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsFeatureSink, QgsVectorFileWriter

from ....core.io.columns import quoted
from ....core.io.formats import GEOPACKAGE, SHARED_DRIVERS, FileOptions, Format
from ....core.io.mapinfo import fitting_bounds
from ....core.io.mending import remove_guards, restore_name
from ..gdal_access import crs_of_table, open_dataset, quiet, translate_vectors
from ..systems.crs import full_wkt, states_heights
from .fields import free_name

_FIRST_TABLE = "features"


class Schema(NamedTuple):
    """What a layer is made of. ``key`` is the field that is its primary key, if any.

    With ``renumber``, the key's values are made anew, since they would repeat.
    """

    fields: Any
    wkb_type: Any
    crs: Any
    key: str = ""
    renumber: bool = False


class FileWriter:
    """Its methods raise ``OSError``. ``step`` is what coordinates were rounded to, once closed."""

    def __init__(self, path: Path, form: Format, schema: Schema, options: FileOptions) -> None:
        self._path, self._form, self._schema, self._options = path, form, schema, options
        self.step, self.guarded = 0.0, False
        self._count, self._unlocated = 0, list[int]()
        self._first = path if form.direct else options.scratch / "first.gpkg"
        first_form = (
            form if form.direct else GEOPACKAGE._replace(layer_options=("SPATIAL_INDEX=NO",))
        )
        settings = QgsVectorFileWriter.SaveVectorOptions()
        settings.driverName = first_form.driver
        settings.layerName = options.table if form.direct else _FIRST_TABLE
        settings.fileEncoding = options.encoding if form.direct else "UTF-8"
        settings.layerOptions = self._layer_options(first_form)
        flags = [QgsFeatureSink.SinkFlag.RegeneratePrimaryKey] * bool(
            schema.key and schema.renumber
        )
        with quiet():
            self._writer = QgsVectorFileWriter.create(
                str(self._first), *schema[:3], QgsCoordinateTransformContext(), settings, *flags
            )
        if self._writer.hasError():
            raise OSError(self._writer.errorMessage())

    def _layer_options(self, form: Format) -> list[str]:
        """With names for a database's key and geometry that none of the user's fields has."""
        if not form.own_columns:
            return list(form.layer_options)
        (key, geometry), taken = form.own_columns, self._schema.fields.names()
        return [
            *form.layer_options,
            f"FID={self._schema.key or free_name(key, taken)}",
            f"GEOMETRY_NAME={free_name(self._options.geometry_column or geometry, taken)}",
        ]

    def add(self, features: list[Any]) -> None:
        if self._form.driver == "GPKG" and not all(map(QgsFeature.hasGeometry, features)):
            key = "" if self._schema.renumber else self._schema.key
            ranked = enumerate(features, self._count + 1)
            self._unlocated += (f[key] if key else n for n, f in ranked if not f.hasGeometry())
        self._count += len(features)
        with quiet():
            if not self._writer.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
                raise OSError(self._writer.lastError())

    def abandon(self) -> None:
        with quiet():
            self._writer = None  # Closes the file.

    def close(self) -> None:
        self.abandon()
        if not self._form.direct:
            self._export(self._prepared_options())
        restore_name(self._path)
        if self._unlocated:  # QGIS has given them an empty geometry.
            _clear_geometries(self._path, f"rowid IN ({','.join(map(str, self._unlocated))})")
        if self.guarded:
            remove_guards(self._path, self._options.scratch)
        if self._form.driver == "GPKG" and self._lacks_vertical_crs():
            self._first = self._path.rename(self._options.scratch / "first.gpkg")
            self._export([])

    def _prepared_options(self) -> list[str]:
        """Put right the GeoPackage that was written first, and give what its export needs."""
        _clear_geometries(self._first)  # An empty point would be exported as (0, 0).
        dataset = open_dataset(str(self._first))
        if dataset is None:
            raise OSError(str(self._first))
        table, options = dataset.GetLayer(0), []
        with quiet():
            if self._form.driver == "MapInfo File" and table.GetGeometryColumn():
                extent = table.GetExtent(can_return_null=True)
                bounds, self.step = fitting_bounds(extent, self._schema.crs.isGeographic())
                options += ["-lco", bounds]
        if self._form.driver.startswith("MapInfo") and self._options.encoding.upper() != "UTF-8":
            options += [
                "-lco",
                "ENCODING=" + self._options.encoding.upper().replace("WINDOWS-", "CP"),
            ]
        return options

    def _export(self, options: list[str]) -> None:
        form, crs = self._form, self._schema.crs
        driver = SHARED_DRIVERS.get(form.driver, form.driver)
        options += ["-f", driver, "-nln", self._options.table or self._path.stem]
        options += ["-a_srs", full_wkt(crs) if crs.isValid() else "None"]
        if form.driver == "GPKG" and crs.coordinateEpoch() > 0:
            options += ["-a_coord_epoch", repr(crs.coordinateEpoch())]
        for flag, values in (("-dsco", form.dataset_options), ("-lco", self._layer_options(form))):
            options += [word for value in values for word in (flag, value)]
        translate_vectors(str(self._first), str(self._path), options)

    def _lacks_vertical_crs(self) -> bool:
        """QGIS 3.22 writes only the horizontal part."""
        dataset = open_dataset(str(self._path)) if states_heights(self._schema.crs) else None
        written = crs_of_table(dataset.GetLayer(0)) if dataset else ""
        return bool(written) and not states_heights(written)


def _clear_geometries(geopackage: Path, where: str = "") -> None:
    """Make NULL those of some rows, or else those that are empty."""
    dataset = open_dataset(str(geopackage), update=True)
    if dataset is not None and (table := dataset.GetLayer(0)).GetGeometryColumn():
        name, column = quoted(table.GetName()), quoted(table.GetGeometryColumn())
        words = ["UPDATE", name, "SET", column, "= NULL WHERE", where or f"ST_IsEmpty({column})"]
        with quiet():
            dataset.ExecuteSQL(" ".join(words))
