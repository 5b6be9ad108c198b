"""Streaming a table of sights through the reductions, with a field for each step."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ....core.angles import AngleUnit
from ....core.errors import PointError
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.networks.model import Kind
from ....core.networks.reduction import RawSights, reduce_sights
from ....core.text.numbers import parse_number
from ....core.text.titles import Quantity, stated_unit
from ...bridge import tables
from ...bridge.batch import Batch
from ...bridge.outputs.fields import Field, angle_field
from ...bridge.run import Run
from ...bridge.streaming import Result, stream
from ...bridge.tables import Table
from ...bridge.translation import tr
from . import sight_columns
from .ground import projected_space, warn_of_plumb_lines
from .points import Points
from .table import end_fields, fine_unit

_ANGLES = (Kind.DIRECTION, Kind.AZIMUTH, Kind.ZENITH)
_LENGTHS = (Kind.DISTANCE, Kind.SLOPE)


def reduce_table(run: Run) -> None:
    table, points = Table(run), Points(run, "STATIONS", plumb_lines=True)
    ends = end_fields(table)
    measured = sight_columns.measurement_fields(table, (*_ANGLES, *_LENGTHS))
    heights = sight_columns.height_fields(table)
    table.find(f"{vocabulary.CODE} {vocabulary.ROUND}", text=True)
    form = sight_columns.angle_format(run, [measured[k] for k in measured if k in _ANGLES])
    first = next(table.batches(), None)
    if first and (field := measured.get(Kind.ZENITH)):
        sight_columns.check_zeniths(table, field, tables.texts(first, field), form)
    table.tell(Message("Observations"), first)
    stations, completed = _setups(table, ends[0], heights, measured)
    space = projected_space(points)
    warn_of_plumb_lines(run, space, Kind.ZENITH in measured, Kind.AZIMUTH in measured)
    xyz = np.vstack([points.xyz, np.full(3, np.nan)])
    steps = _steps(run.angle_unit(), measured.keys())

    def reduce(batch: Batch) -> Result:
        ids = [feature.id() for feature in batch.features]
        names = [stations.get(i, name) for i, name in zip(ids, tables.texts(batch, ends[0]))]
        if not all(names):
            unnamed = [not name for name in names]
            raise PointError("The field “{field}” is empty. Fill it in.", unnamed, field=ends[0])
        start = np.array([points.look_up(name) for name in names])
        end = np.array([points.look_up(name) for name in tables.texts(batch, ends[1])])
        given = np.array([tables.numbers(batch, field) for field in heights])
        carried = np.array([completed.get(i, (0, 0)) for i in ids]).T
        values = {k: sight_columns.directions(batch, measured.get(k, ""), form) for k in _ANGLES}
        values |= {kind: tables.numbers(batch, measured.get(kind, "")) for kind in _LENGTHS}
        sights = RawSights(
            start,
            xyz[start],
            xyz[end],
            *np.where(np.isnan(given), carried, given),
            *sight_columns.without_nil_distances(values).values(),
        )
        reduced = reduce_sights(space, sights)
        return Result([getattr(reduced, name) / size for name, _, size in steps])

    fields = [field for _, field, _ in steps]
    stream(table, reduce, fields, crs=table.own_crs, needs_geometry=False)


def _setups(
    table: Table, station: str, fields: tuple[str, str], measured: dict[Kind, str]
) -> tuple[dict[int, str], dict[int, list[float]]]:
    """The station and the heights of the sights that leave them blank, by feature id. A set-up may
    span batches, so this takes a pass of its own. A cell that is no number is refused later."""
    ids, written, needed = list[int](), list[str](), list[bool]()
    given = list[float](), list[float]()
    for batch in table.batches():
        table.run.check_cancelled()
        ids += [feature.id() for feature in batch.features]
        written += tables.texts(batch, station)
        zenith, slope = (
            tables.filled(batch, measured.get(k, "")) for k in (Kind.ZENITH, Kind.SLOPE)
        )
        needed += (zenith | slope).tolist()
        for values, field in zip(given, fields):
            unit = stated_unit(field, Quantity.LENGTH)
            size = unit.size if unit else 1
            values.extend(size * parse_number(text) for text in tables.texts(batch, field))
    stations = sight_columns.completed_stations(table.run, written)
    heights = sight_columns.completed_heights(
        table.run, fields, np.array(given), np.array(stations), np.array(needed, dtype=bool)
    )
    blank = np.flatnonzero(np.isnan(given).any(axis=0)).tolist()
    carried = {i: name for i, name, own in zip(ids, stations, written) if not own}
    return carried, {ids[index]: heights[:, index].tolist() for index in blank}


def _steps(unit: AngleUnit, measured: Iterable[Kind]) -> list[tuple[str, Field, float]]:
    """For what is ``measured``: each result's name in ``Reduced``, its field, and its unit."""
    fine, symbol = fine_unit(unit)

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
