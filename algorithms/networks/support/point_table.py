"""Named points, from a point layer or from the columns of a plain table."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.errors import PointError
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.numerics.arrays import Array
from ....core.text.tables import TextTable
from ...bridge.run import Run
from ...bridge.systems.local import system_or_none
from ...bridge.tables import Table, filled, numbers, positions, texts
from .table import tell_columns


class PointTable(Table):
    """``xyz`` is in the layer's CRS, and NaN where it is not given.

    A plain table that lacks the columns of the axes that it ``needs``, "xy" or "z", is refused.
    The names of its field pickers start with ``prefix``. ``cells`` stand in for the parameter.
    """

    def __init__(
        self,
        run: Run,
        name: str,
        *,
        limit: int,
        needs: str = "",
        crs_parameter: str = "SOURCE_CRS",
        prefix: str = "",
        cells: TextTable | None = None,
    ) -> None:
        super().__init__(run, name, crs_parameter, cells)
        self._prefix = prefix
        self.name_field = self.require(vocabulary.NAME, f"{prefix}NAME_FIELD", text=True)
        batch = self.whole(limit)
        located = batch.vertices.counts > 0
        #: The fields of X and Y, unless the geometry gives them.
        self.plan_fields = self._find_plan(bool(located.any()), needs == "xy")
        self._is_solid = self.has_z and bool(np.nan_to_num(batch.vertices.z).any())
        self.height_field = self._find_height(required=needs == "z" and not self.has_z)
        kept = [filled(batch, field) for field in (self.name_field, *self.plan_fields)]
        self.batch = batch.only(np.flatnonzero(np.any(kept, 0) | located))
        self.names = texts(self.batch, self.name_field)
        with self.batch.naming_feature():
            self.xyz = self._coordinates()

    @property
    def is_flat(self) -> bool:
        """Whether it has no height but, perhaps, a Z of 0 at every point."""
        return not (self._is_solid or self.height_field)

    def sample(self) -> tuple[Array, Array]:
        if not self.plan_fields:
            return super().sample()
        x, y = self.xyz[np.isfinite(self.xyz[:, 0]), :2].T
        return x, y

    def tell_columns(self, role: Message) -> None:
        """A layer has attributes of every kind: they raise a doubt only if a height is wanting."""
        if not self.plan_fields:
            self.columns.set_aside(f"{vocabulary.EASTING} {vocabulary.NORTHING}")
        tell_columns(self, role, self.batch if self.plan_fields or self.is_flat else None)

    def drop_coordinate_columns(self) -> None:
        """Those that were read and are named x, y or z: results have their own."""
        for name in (*self.plan_fields, self.height_field):
            if name.lower() in ("x", "y", "z"):
                index = self.fields.lookupField(name)
                self.fields.remove(index)
                for feature in self.batch.features:
                    feature.deleteAttribute(index)
        for feature in self.batch.features:
            feature.setFields(self.fields, False)

    def _find_plan(self, has_geometry: bool, required: bool) -> tuple[str, ...]:
        axes = (
            (vocabulary.EASTING, f"{self._prefix}X_FIELD"),
            (vocabulary.NORTHING, f"{self._prefix}Y_FIELD"),
        )
        if has_geometry and not any(self.field(picker) for _, picker in axes):
            return ()
        x, y = (
            self.find(meaning, picker) or self.columns.take(self.columns.starting(first))
            for (meaning, picker), first in zip(axes, ("x e est easting", "y nord northing n"))
        )
        is_needed = required and self.wkb_type == QgsWkbTypes.Type.NoGeometry
        if not (is_needed or (x and y)):
            return ()
        return x or self.require(*axes[0]), y or self.require(*axes[1])

    def _find_height(self, required: bool) -> str:
        picker = f"{self._prefix}HEIGHT_FIELD"
        field = self.find("" if self._is_solid else vocabulary.HEIGHT, picker)
        if not field and not self._is_solid:
            field = self.columns.take(self.columns.starting("z altitude alt cote"))
        return field or (self.require(vocabulary.HEIGHT, picker) if required else "")

    def _coordinates(self) -> Array:
        vertices, xyz = self.batch.vertices, np.full((len(self.batch), 3), np.nan)
        if (vertices.counts > 1).any():
            raise PointError("It is not a single point. Replace it with one.", vertices.counts > 1)
        xyz[vertices.counts > 0] = np.column_stack([vertices.x, vertices.y, vertices.z])
        if self.plan_fields:
            xyz[:, :2] = positions(self.batch, self.plan_fields, system_or_none(self.stated_crs))
            if (half := np.isnan(xyz[:, 0]) != np.isnan(xyz[:, 1])).any():
                raise PointError("It has only one of X and Y. Give both, or neither.", half)
        if self.height_field or not self.has_z:
            xyz[:, 2] = numbers(self.batch, self.height_field)
        else:
            self.require_metres()
        return xyz
