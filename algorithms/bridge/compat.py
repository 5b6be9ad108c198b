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


def is_nested(field: Any, lists: bool = True, maps: bool = True) -> bool:
    """Whether a field holds lists, or JSON objects. Their numbers are the same in Qt 5 and 6."""
    kinds = QtCore.QMetaType.Type
    wanted = [kinds.QVariantList, kinds.QStringList] * lists + [kinds.QVariantMap] * maps
    return any(
        getattr(field.type(), "value", field.type()) == getattr(k, "value", k) for k in wanted
    )


def is_null(value: Any) -> bool:
    """NULL is a null ``QVariant`` on Qt 5, and None on Qt 6."""
    return value is None or (isinstance(value, QtCore.QVariant) and value.isNull())


def register_point_type() -> None:
    """QGIS 3.22 refuses the first ``QgsPointXY`` ever given as a parameter, unless it has checked
    some other value before."""
    QgsProcessingParameterPoint("POINT").checkValueIsAcceptable("0,0")
