"""Fitting fields and their values to what a format holds."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from qgis.core import QgsField
from qgis.PyQt.QtCore import QDate, Qt

from ....core.errors import InputError
from ....core.io.formats import DATABASE, GEOPACKAGE, MEMORY, Format
from ....core.io.mending import FORMULA_GUARD
from ....core.messages import Message
from ....core.text.folding import folded
from ..compat import KEEPS_JSON, KEEPS_TIME_ZONES, field_kind, field_type, is_null
from ..run import Run
from .fields import free_name

Change = Callable[[Any], Any]

# GPX gives these names a type of its own, and drops a value of another.
_GPX_NUMBERS = ("magvar", "geoidheight", "sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid")
_AS_TEXT: dict[str, Change] = {
    "map": lambda value: json.dumps(
        value, ensure_ascii=False, default=lambda v: None if is_null(v) else str(v)
    ),
    "bytes": lambda value: bytes(value).hex() or None,
    "time": lambda value: value.toString(Qt.DateFormat.ISODateWithMs),
}
_AS_TEXT |= {"list": _AS_TEXT["map"], "datetime": _AS_TEXT["time"]}


class Values:
    """``fields`` are those to write, and ``apply`` gives features the values that go with them.

    ``casts`` are the SQL types that PostGIS must give back to fields that are sent to it as text.
    """

    def __init__(self, run: Run, form: Format, fields: list[Any], is_postgis: bool) -> None:
        self._run, self._form = run, form
        self.fields: list[Any] = []
        self.casts: dict[str, str] = {}
        #: Whether any text was given ``FORMULA_GUARD``.
        self.guarded = False
        self.changes: list[tuple[int, Change]] = []
        for index, field in enumerate(fields):
            kind = field_kind(field)
            if is_postgis and (cast := _cast(field, kind)):
                self.casts[field.name()] = cast
            if field.name() in self.casts or not self._holds(kind):
                self.changes.append((index, partial(_unless_null, _AS_TEXT[kind])))
                field, kind = QgsField(field.name(), field_type(str)), "text"
            self._name(
                field, kind, [other.name() for other in (*self.fields, *fields[index + 1 :])]
            )
            self.fields.append(field)
            self.changes += ((index, change) for change in self._checks(field, kind))
        if cut := tuple(f.name() for f in self.fields if 0 < form.name_limit < len(f.name())):
            run.say(
                Message(
                    "This format cuts the names of fields to {limit} characters: {fields}.",
                    limit=form.name_limit,
                    fields=cut,
                )
            )

    def apply(self, features: list[Any]) -> None:
        for index, change in self.changes:
            for feature in features:
                feature.setAttribute(index, change(feature.attribute(index)))

    def _holds(self, kind: str) -> bool:
        form = self._form
        return {
            "map": form == DATABASE or (KEEPS_JSON and form in (MEMORY, GEOPACKAGE)),
            "list": form.nested_values,
            "bytes": form.binary,
            "time": form in (MEMORY, DATABASE),
        }.get(kind, True)

    def _name(self, field: Any, kind: str, others: list[str]) -> None:
        """Give a field a name that the format keeps apart from the others and from its own."""
        old = name = field.name()
        if not (self._form.accented_names or name.isascii()):
            name = folded(name).encode("ascii", "ignore").decode() or "field"
        is_reserved = self._form.driver == "GPX" and (
            (name == "time" and kind != "datetime") or (name in _GPX_NUMBERS and kind == "text")
        )
        earlier = {other.name().lower() for other in self.fields}
        if is_reserved or name != old or (self._form.driver and name.lower() in earlier):
            field.setName(free_name(name, [*others, *[name] * is_reserved]))
            self._run.say(
                Message(
                    "In this format, the field “{name}” is “{final}”.", name=old, final=field.name()
                )
            )

    def _checks(self, field: Any, kind: str) -> Iterator[Change]:
        form, watch = self._form, partial(partial, self._watch, field.name())
        if kind == "text" and form.text_limit and not 0 < 4 * field.length() <= form.text_limit:
            yield partial(self._measure, field.name())
        if kind == "text" and form.row_limit:
            yield self._guard
        if kind in ("number", "long") and not form.null_numbers:
            yield watch(is_null)
        if kind == "long" and not form.long_integers:
            yield watch(lambda value: not is_null(value) and abs(value) > 2**53)
        if kind == "datetime" and form.driver and not KEEPS_TIME_ZONES:
            yield watch(lambda value: hasattr(value, "time") and value.time().msec() > 0)
        if kind == "date" and form.driver == "XLSX":  # Its calendar has a 29 February 1900.
            yield watch(lambda value: isinstance(value, QDate) and value < QDate(1900, 3, 1))

    def _watch(self, field: str, is_changed: Callable[[Any], bool], value: Any) -> Any:
        if is_changed(value):
            self._run.warn(
                Message("This format has no NULL for numbers: “{field}” gets 0.", field=field)
                if is_null(value)
                else Message("This format rounds or shifts some values of “{field}”.", field=field)
            )
        return value

    def _guard(self, text: Any) -> Any:
        if not (isinstance(text, str) and text.startswith(("=", "of:="))):
            return text
        self.guarded = True
        return FORMULA_GUARD + text

    def _measure(self, field: str, text: Any) -> Any:
        limit = self._form.text_limit
        if len(str(text).encode(errors="replace")) <= limit:
            return text
        if self._form.is_table:
            raise InputError(
                "A cell of “{field}” is longer than the {limit} characters that a workbook "
                "takes. Choose a CSV file or a GeoPackage.",
                field=field,
                limit=limit,
            )
        self._run.warn(
            Message(
                "This format cuts texts to {limit} bytes, and “{field}” has longer ones. A "
                "GeoPackage keeps them.",
                limit=limit,
                field=field,
            )
        )
        return text


def _cast(field: Any, kind: str) -> str:
    """QGIS empties JSON and bytes that it writes several at a time, and drops time zones."""
    if kind == "datetime":
        return "timestamptz" * (field.typeName() == "timestamptz")
    is_json = kind == "map" and field.typeName() != "hstore"
    return (
        ("json" if field.typeName() == "json" else "jsonb")
        if is_json
        else "bytea" * (kind == "bytes")
    )


def _unless_null(change: Change, value: Any) -> Any:
    return None if is_null(value) else change(value)
