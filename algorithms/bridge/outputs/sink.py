"""An output layer. It takes its place only when the run has succeeded and it has been read back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsWkbTypes

from ....core.datums import VerticalFrame
from ....core.errors import InputError
from ....core.heights.marks import Marks, Z
from ....core.io.formats import DATABASE, MEMORY, format_named
from ....core.messages import Message, Parameter
from ...presentation.layers import present, with_digits
from ..layer import Layer
from ..run import Run
from ..systems.crs import heights_of_crs
from .adapting import Adapter, Origin
from .destinations import appended_layer, destination_of, driver_of
from .fields import MAX_NAME_LENGTH, Field, attribute_values, extended
from .file_writer import Schema
from .layer_drafts import FileDraft, HeldDraft, MemoryDraft, PostgisDraft
from .loading import when_loaded


class Sink:
    """The output of a parameter, with the fields of ``parent`` and then ``added`` ones.

    It is false if the output is optional and not asked for. ``renumber`` is for outputs with
    several features for one of the input, whose primary key would repeat. ``changed`` lists the
    axes, among "xyz", on which the parent's geometries were moved. ``inherited`` replaces the
    parent's fields.
    """

    def __init__(
        self,
        run: Run,
        name: str,
        wkb_type: Any,
        crs: Any,
        added: Sequence[Field] = (),
        parent: Layer | None = None,
        *,
        renumber: bool = False,
        changed: str = "",
        inherited: QgsFields | None = None,
    ) -> None:
        self._run, self._name = run, name
        self._draft: Any = None
        if inherited is None:
            inherited = QgsFields() if parent is None else parent.fields
        self._first_added = len(inherited)
        self.fields = extended(inherited, added)
        self._added = dict(zip(self.fields.names()[len(inherited) :], added))
        self.fields = with_digits(run, self.fields, self._added, crs)
        self._has_z = QgsWkbTypes.hasZ(wkb_type)
        self._marks = self._first_marks(crs, parent, changed)
        if not run.wants(name) and run.is_optional(name):
            return
        key = parent.key_field("fid") if parent and ".gpkg" in run.destination(name).lower() else ""
        with self.writing():
            self._open(Schema(self.fields, wkb_type, crs, key, renumber), parent, changed)
        when_loaded(run, name, partial(present, self.fields, run.text("NAME_FIELD")))
        for final, field in self._added.items():
            if final != field.name and len(field.name) <= MAX_NAME_LENGTH:
                run.warn(
                    Message(
                        "The field name “{name}” is taken, so the new field is “{final}”.",
                        name=field.name,
                        final=final,
                    )
                )

    def _first_marks(self, crs: Any, parent: Layer | None, changed: str) -> Marks:
        marks = {} if parent is None else {k: v for k, v in parent.marks.items() if k != Z}
        marks |= {name: field.heights for name, field in self._added.items() if field.heights}
        if self._has_z:
            kept = parent.z.as_stored if parent and "z" not in changed else None
            if vertical := heights_of_crs(crs) or kept:
                marks[Z] = vertical
        return marks

    def _open(self, schema: Schema, parent: Layer | None, changed: str) -> None:
        run, name = self._run, self._name
        destination, existing = destination_of(run, name), appended_layer(run, name)
        if existing is not None and not existing.isValid():
            raise OSError(run.destination(name))
        form = MEMORY
        if destination and existing is None:
            form = (
                format_named(driver_of(destination.address))
                if destination.provider == "ogr"
                else DATABASE
            )
        origin = Origin(
            stale_fields=parent.coordinate_fields(changed) if parent else (),
            new_z="z" in changed,
            elevation_field=""
            if "z" in changed
            else next((n for n, f in self._added.items() if f.heights), ""),
            is_drawing=parent is not None and parent.driver == "DXF",
            is_mixed=parent is not None and parent.wkb_type == QgsWkbTypes.Type.Unknown,
            to_postgis=form == DATABASE
            and destination is not None
            and destination.provider == "postgres",
        )
        imposed = None if existing is None else existing.crs()
        self._adapter = adapter = Adapter(run, name, form, schema, origin, imposed)
        if existing is not None:
            self._draft = HeldDraft(run, name, adapter.schema, existing, self._marks)
        elif destination is None:
            self._draft = MemoryDraft(run, name, adapter.schema, self._marks)
        elif destination.is_file:
            self._draft = FileDraft(run, name, destination, adapter, self._marks)
        elif destination.provider == "postgres":
            self._draft = PostgisDraft(run, name, destination, adapter, self._marks)
        else:
            self._draft = HeldDraft(run, name, adapter.schema, None, self._marks)

    def __bool__(self) -> bool:
        return self._draft is not None

    def hand_over(self) -> Any:
        """See ``FileDraft.hand_over``. None if only this object can write the output."""
        return self._draft.hand_over() if isinstance(self._draft, FileDraft) else None

    def mark(self, vertical: VerticalFrame | None, field: Field | None = None) -> None:
        """Record for later runs what Z holds, or else one of the added fields."""
        names = [name for name, added in self._added.items() if added == field]
        for name in names if field else [Z] * self._has_z:
            self._marks.pop(name, None)
            if vertical:
                self._marks[name] = vertical

    def write(
        self,
        features: list[Any] | None,
        columns: Sequence[Any] = (),
        geometries: Sequence[bytes] | None = None,
    ) -> None:
        """Give features (new ones if None) their added values and WKB, and write them."""
        if not self:
            return
        if features is None:
            features = [QgsFeature() for _ in (columns[0] if geometries is None else geometries)]
        self.fill(features, columns, geometries)
        self.add(features)

    def fill(
        self, features: list[Any], columns: Sequence[Any], geometries: Sequence[bytes] | None
    ) -> None:
        size = len(self.fields)
        if size > self._first_added:
            for feature in features:
                feature.resizeAttributes(size)
        for index, column in enumerate(columns, self._first_added):
            for feature, value in zip(features, attribute_values(column)):
                feature.setAttribute(index, value)
        if geometries is not None:
            geometry = QgsGeometry()  # Each feature keeps its own copy.
            for feature, wkb in zip(features, geometries):
                geometry.fromWkb(wkb)
                feature.setGeometry(geometry)

    def add(self, features: list[Any]) -> None:
        if features and self:
            with self.writing():
                self._draft.add(self._adapter(features))

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                "The output {name} cannot be written ({cause}). Nothing was changed. Choose "
                "another destination or format: a GeoPackage holds the most.",
                name=Parameter(self._name),
                cause=str(error).strip(),
            ) from error
