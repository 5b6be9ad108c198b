"""Every difference between QGIS 3.22 and 4.x that the plugin meets."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsProcessingParameterPoint
from qgis.PyQt import QtCore

VERSION = Qgis.QGIS_VERSION_INT

#: Whether a date and time read from a file still has its zone.
KEEPS_TIME_ZONES = VERSION >= 34000
#: Whether a temporary layer and a GeoPackage take a field of JSON objects.
KEEPS_JSON = VERSION >= 33400

_KINDS = {2: "number", 4: "long", 6: "number", 8: "map", 9: "list", 10: "text", 11: "list"}
_KINDS |= {12: "bytes", 14: "date", 15: "time", 16: "datetime"}


def field_type(kind: type) -> Any:
    """What ``QgsField`` takes for a Python type: a ``QMetaType`` only from QGIS 3.38."""
    old, new = {
        float: ("Double", "Double"),
        int: ("Int", "Int"),
        bool: ("Bool", "Bool"),
        str: ("String", "QString"),
        QtCore.QDateTime: ("DateTime", "QDateTime"),
    }[kind]
    return (
        getattr(QtCore.QMetaType.Type, new) if VERSION >= 33800 else getattr(QtCore.QVariant, old)
    )


def field_kind(field: Any) -> str:
    """A word for a field's type, whose number is the same in Qt 5 and 6; empty for a rare one."""
    return _KINDS.get(int(getattr(field.type(), "value", field.type())), "")


def is_null(value: Any) -> bool:
    """NULL is a null ``QVariant`` on Qt 5, and None on Qt 6."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def register_point_type() -> None:
    """QGIS 3.22 refuses the first ``QgsPointXY`` ever given as a parameter, unless it has checked
    some other value before."""
    QgsProcessingParameterPoint("POINT").checkValueIsAcceptable("0,0")
