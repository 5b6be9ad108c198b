"""Streaming a table of sights through the reductions, with a field for each step."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ....core.angles import AngleUnit
from ....core.messages import Message
from ....core.networks.model import Kind
from ....core.networks.reduction import RawSights, reduce_sights
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.outputs.fields import Field, angle_field
from ...bridge.run import Run
from ...bridge.streaming import Result, stream
from ...bridge.translation import tr
from . import table
from .ground import projected_space, warn_of_plumb_lines
from .points import Points
from .sights import measurement_fields

_ANGLES = (Kind.DIRECTION, Kind.AZIMUTH, Kind.ZENITH)
_LENGTHS = (Kind.DISTANCE, Kind.SLOPE)


def reduce_table(run: Run) -> None:
    layer, points, unit = (
        Layer(run),
        Points(run, "STATIONS", plumb_lines=True),
        run.angle_unit(),
    )
    columns = table.Columns(layer)
    ends = (
        columns.require(table.STATION, "FROM_FIELD"),
        columns.require(table.TARGET, "TO_FIELD"),
    )
    measured = measurement_fields(columns, (*_ANGLES, *_LENGTHS))
    heights = columns.setup_heights()
    columns.tell(Message("Observations"))
    space = projected_space(points)
    warn_of_plumb_lines(run, space, Kind.ZENITH in measured, Kind.AZIMUTH in measured)
    xyz = np.vstack([points.xyz, np.full(3, np.nan)])
    steps = _steps(unit, measured.keys())

    def reduce(batch: Batch) -> Result:
        table.require_filled(batch, ends[0])
        start, end = (np.array([points.look_up(n) for n in table.texts(batch, f)]) for f in ends)
        sights = RawSights(
            start,
            xyz[start],
            xyz[end],
            *(table.numbers(batch, field, 0) for field in heights),
            *(table.directions(batch, measured.get(kind, ""), unit) for kind in _ANGLES),
            *(table.numbers(batch, measured.get(kind, "")) for kind in _LENGTHS),
        )
        reduced = reduce_sights(space, sights)
        return Result([getattr(reduced, name) / size for name, _, size in steps])

    fields = [field for _, field, _ in steps]
    stream(layer, reduce, fields, crs=layer.own_crs, needs_geometry=False)


def _steps(unit: AngleUnit, measured: Iterable[Kind]) -> list[tuple[str, Field, float]]:
    """For what is ``measured``: each result's name in ``Reduced``, its field, and its unit."""
    fine, symbol = table.fine_unit(unit)

    def length(name: str, field: str, label: str) -> tuple[str, Field, float]:
        return name, Field(field, f"{label} (m)"), 1.0

    def angle(name: str, field: str, label: str) -> tuple[str, Field, float]:
        return name, angle_field(field, label, unit), unit.degrees

    def correction(name: str, field: str, label: str) -> tuple[str, Field, float]:
        return name, Field(field, f"{label} ({symbol})"), fine

    by_need = {
        (*_LENGTHS, Kind.ZENITH): [
            length("geoid_height", "geoid_n", tr("Geoid height at the station"))
        ],
        _LENGTHS: [
            length("horizontal", "d_horiz", tr("Horizontal distance")),
            length("chord", "d_chord", tr("Chord of the ellipsoid")),
            length("ellipsoid", "d_ellips", tr("Distance on the ellipsoid")),
            length("grid", "d_grid", tr("Distance on the grid")),
        ],
        (Kind.ZENITH,): [
            angle("unrefracted_zenith", "z_refr", tr("Zenith angle without refraction")),
            angle("geodetic_zenith", "z_geod", tr("Zenith angle from the normal")),
            length("height_difference", "dh_ellips", tr("Difference of ellipsoidal heights")),
            length("altitude_difference", "dh_alt", tr("Difference of altitudes")),
        ],
        (Kind.DIRECTION, Kind.AZIMUTH): [
            correction("deflection", "c_deflect", tr("Correction for deflection")),
            correction("skew", "c_skew", tr("Correction for target height and geodesic")),
            correction("dv", "c_dv", tr("Correction dV")),
        ],
        (Kind.DIRECTION,): [angle("grid_direction", "dir_grid", tr("Direction on the grid"))],
        (Kind.AZIMUTH,): [
            correction("laplace", "c_laplace", tr("Laplace's correction")),
            angle("geodetic_azimuth", "az_geod", tr("Geodetic azimuth")),
            angle("convergence", "converg", tr("Convergence")),
            angle("bearing", "bearing", tr("Grid bearing")),
        ],
    }
    return [step for need, steps in by_need.items() if set(need) & set(measured) for step in steps]
