"""From any geoid raster to a quasigeoid, and back."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.datums import MAX_GEOID_M
from ...core.errors import CrsError, InputError
from ...core.frames import CoordinateSystem
from ...core.frames.planning import geoid_frame
from ...core.gravity import quasigeoid_separation
from ...core.gravity.anomalies import MAX_ANOMALY_MGAL, free_air_from_bouguer
from ...core.grids.loader import GEOID_BAND
from ...core.messages import Message
from ...core.numerics.arrays import Array, where_possible
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.rasters.geotiff import output_raster
from ..bridge.rasters.raster import Raster
from ..bridge.run import Run
from ..bridge.systems.local import is_undefined
from ..bridge.systems.planning import plan, recognise_and_log
from ..bridge.translation import tr
from .support.geoid_rasters import (
    colour,
    gravity_raster,
    is_quasigeoid,
    mark_as_geoid,
    mark_surface,
)
from .support.ground import Places, Reader, ground_reader, raster_reader


class Quasigeoid(Algorithm):
    ID = "quasigeoid"

    def displayName(self) -> str:
        return tr("Geoid to quasigeoid")

    def keywords(self) -> str:
        return tr("geoid,quasigeoid,height anomaly,normal altitude,orthometric,bouguer")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Turns a geoid, which gives orthometric altitudes, into a quasigeoid, which gives "
            "normal ones, or the reverse."
        )
        yield tr(
            "ζ = N − H × Bouguer anomaly / γ, in metres, at the centre of each cell. Nothing "
            "changes at sea. IGN's grids, such as RAF20, already give normal altitudes."
        )
        yield tr("Example: at 1000 m, a Bouguer anomaly of −100 mGal puts ζ 0.102 m above N.")

    def declarations(self) -> Iterable[Any]:
        yield parameters.raster(
            "INPUT", tr("Geoid or quasigeoid"), tr("Its heights above the ellipsoid, in any CRS.")
        )
        yield parameters.choice(
            "DIRECTION",
            tr("Conversion"),
            tr("Most rasters do not say which of the two they are."),
            [tr("Geoid to quasigeoid"), tr("Quasigeoid to geoid")],
        )
        yield parameters.raster(
            "DEM", tr("Altitudes of the ground (m)"), tr("In any CRS, on any cells.")
        )
        yield parameters.raster(
            "ANOMALIES", tr("Gravity anomalies (mGal)"), tr("In any CRS, on any cells.")
        )
        yield parameters.choice(
            "ANOMALY_KIND",
            tr("Kind of anomaly"),
            tr("The wrong kind costs 11 cm at an altitude of 1000 m, and 46 cm at 2000 m."),
            [tr("Simple Bouguer anomaly (mGal)"), tr("Free-air anomalies (mGal)")],
        )
        yield parameters.advanced(parameters.source_crs())
        yield parameters.raster_output(
            "OUTPUT", tr("Converted surface"), tr("A GeoTIFF on the cells of the input.")
        )

    def compute(self, run: Run) -> None:
        source, sign = Raster(run), -1 if run.choice("DIRECTION") else 1
        if is_quasigeoid(source) == (sign > 0):
            run.warn(
                Message(
                    "According to its file, the raster INPUT is already what this conversion "
                    "gives, so the correction is counted twice. Check the conversion (DIRECTION)."
                )
            )
        (crs, system), lattice = source.georeference(), source.lattice
        here = CoordinateSystem.geographic(geoid_frame(system.frame))
        locate = plan(system.horizontal, here, lattice.sample, check_area=False)

        def places() -> tuple[Array, Array]:
            lon, lat = where_possible(locate, *lattice.sample(), results=2)
            return lon, lat

        separation, unit = _separation(run, here, places), source.evidence().unit or 1
        run.say(
            Message("The geoid is turned into a quasigeoid, by the Bouguer anomalies.")
            if sign > 0
            else Message("The quasigeoid is turned into a geoid, by the Bouguer anomalies.")
        )
        lost, moved, low, high = 0, False, math.inf, -math.inf
        with output_raster(run, "OUTPUT", lattice, crs, [GEOID_BAND]) as writer:
            mark_surface(writer, quasigeoid=sign > 0)
            if system.projection is None:
                mark_as_geoid(writer)
            for window in lattice.windows(run.progress):
                values = source.read(window) * unit
                _require_geoid(values)
                known = ~np.isnan(values)
                x, y = (axis[known] for axis in lattice.centres(window))
                change = separation(*where_possible(locate, x, y, results=2))
                values[known] += sign * change
                moved = moved or bool(np.nan_to_num(change).any())
                writer.write(window, values)
                done = values[~np.isnan(values)]
                lost += x.size - done.size
                low, high = done.min(initial=low), done.max(initial=high)
            if low > high:
                raise InputError(
                    "No cell has a geoid height, an altitude and an anomaly. Check that the three "
                    "rasters overlap."
                )
        if not moved:
            run.warn(
                Message(
                    "No cell has changed, as at sea. Check that the altitudes (DEM) and the "
                    "anomalies (ANOMALIES) are not exchanged."
                )
            )
        if lost:
            run.warn(
                Message(
                    "Cells left empty for want of an altitude or an anomaly: {count}.", count=lost
                )
            )
        colour(run, "OUTPUT", low, high, " m")


def _require_geoid(values: Array) -> None:
    absurd = np.abs(values) > MAX_GEOID_M
    if absurd.any():
        raise InputError(
            "The raster INPUT holds {value:g}, which is no geoid height in metres. Check its unit "
            "and its no-data value.",
            value=values[absurd][0],
        )


def _as_anomalies(pixels: Array) -> Array:
    if (np.abs(pixels) > MAX_ANOMALY_MGAL).any():
        raise InputError(
            "The raster ANOMALIES holds values that are not likely in mGal. Check its unit and "
            "its no-data value."
        )
    return pixels


def _separation(run: Run, here: CoordinateSystem, places: Places) -> Reader:
    """ζ − N, or NaN, at longitudes and latitudes."""
    ground, raster = ground_reader(run, here, places), gravity_raster(run, "ANOMALIES")
    if is_undefined(raster.crs):
        raise CrsError("The raster ANOMALIES has no CRS. Assign it one.")
    system = recognise_and_log(run, Message("Gravity anomalies (mGal)"), raster.crs)
    read = raster_reader(raster, system, here, places, _as_anomalies)
    free_air = run.choice("ANOMALY_KIND") == 1
    run.say(
        Message("The anomalies are taken as free-air ones, and reduced with 2670 kg/m³.")
        if free_air
        else Message("The anomalies are taken as simple Bouguer ones.")
    )

    def separation(lon: Array, lat: Array) -> Array:
        altitude, anomaly = ground(lon, lat), read(lon, lat)
        if not free_air:
            anomaly = free_air_from_bouguer(anomaly, altitude)
        found = quasigeoid_separation(np.nan_to_num(lat), altitude, anomaly)
        return np.where(altitude <= 0, 0.0, found)

    return separation
