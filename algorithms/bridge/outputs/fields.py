"""The fields that algorithms add, under names that are free."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsField, QgsFields

from ....core.io.columns import Field, angle_field, attribute_values, free_name
from ..compat import field_type

__all__ = ["Field", "angle_field", "attribute_values", "extended", "free_name"]

MAX_NAME_LENGTH = 10  # Shapefiles.


def extended(existing: QgsFields, added: Sequence[Field]) -> QgsFields:
    """``existing``, then ``added``. A name that is taken, in any letter case, gets a suffix."""
    fields = QgsFields(existing)
    for field in added:
        name = free_name(field.name, fields.names(), MAX_NAME_LENGTH)
        new = QgsField(name, field_type(field.kind))
        new.setAlias(field.alias)
        fields.append(new)
    return fields
