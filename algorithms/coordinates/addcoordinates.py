"""Coordinates in any CRS and angle format, as fields."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.angles import DEGREES_PER_GRAD
from ...core.errors import InputError, PointError
from ...core.frames import CoordinateSystem
from ...core.frames.account import converts_z
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ...core.text import AngleFormat, format_angle
from ...core.text.layout import FORMAT_NAMES
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.systems.planning import declare_epoch, plan_and_log, recognise_and_log
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.point_heights import (
    UnusedHeights,
    declare_kind_of_z,
    refuse_altitudes_as_heights,
    resulting_heights,
    source_with_heights,
)

MAX_DECIMALS = 12

# The options of ANGLE_FORMAT after the first, with their letters for east and west.
_FORMATS = (*((form, "EW") for form in AngleFormat), (AngleFormat.DMS, "EO"))


class AddCoordinates(Algorithm):
    ID = "addcoordinates"

    def displayName(self) -> str:
        return tr("Add coordinates as fields")

    def keywords(self) -> str:
        return tr("coordinates,xy,fields,export,list,dms,grads,geocentric,longitude,latitude,circé")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Adds each point's coordinates in any CRS, and leaves the geometry as it is.")
        yield tr(
            "The fields are “x” and “y”, or “lon” and “lat”, counted from the CRS's meridian and "
            "positive east and north. “z” is added if there are heights. A line or a polygon gets "
            "the coordinates of its centroid. The conversion is that of “Reproject”."
        )
        yield tr(
            "Geocentric coordinates (EPSG:4964) need heights, and a source CRS that says what "
            "they are, such as EPSG:4965 or EPSG:5698."
        )
        yield tr(
            "Example: (700000, 6600000) in Lambert-93 is 3°00′00″E, 46°30′00″N in EPSG:4171, or "
            "3.0000 and 46.3000 in Circé's DD.MMSS."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Input layer"), tr("Any vector layer with geometries."))
        yield from_project(
            parameters.crs(
                "TARGET_CRS",
                tr("CRS of the coordinates"),
                tr("By default, the layer's own."),
                optional=True,
            )
        )
        yield parameters.choice(
            "ANGLE_FORMAT",
            tr("Angle format"),
            tr("For a geographic CRS. D°M′S″ and DD.MMSS give text fields."),
            [
                tr("The unit of the CRS"),
                tr("Degrees"),
                tr("Grads"),
                tr("D°M′S″, with W for west"),
                tr("DD.MMSS, as in Circé"),
                tr("D°M′S″, with O for west"),
            ],
        )
        decimals = parameters.number(
            "DECIMALS",
            tr("Decimals"),
            tr(
                "Of the two coordinates, or of their seconds. By default, numbers are not rounded "
                "and seconds have 5 decimals (0.3 mm)."
            ),
            minimum=0,
            optional=True,
            decimals=0,
        )
        decimals.setMaximum(MAX_DECIMALS)
        yield decimals
        yield parameters.advanced(parameters.source_crs())
        yield parameters.advanced(declare_epoch())
        yield declare_kind_of_z()
        yield parameters.check_area()
        yield parameters.sink(
            "OUTPUT", tr("With coordinates"), tr("The same features, with the new fields.")
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        layer, crs = Layer(run), run.crs("TARGET_CRS")
        source = source_with_heights(layer)
        target = layer.system if crs is None else recognise_and_log(run, Message("Target CRS"), crs)
        refuse_altitudes_as_heights(run, source, target)
        move = plan_and_log(run, source, target, layer.sample)
        writer = _Writer(run, target)
        needs_z = source.geocentric or target.geocentric
        with_z = converts_z(run, source, target, move, layer.has_z)
        unused, vertical = UnusedHeights(layer, source, move), resulting_heights(source, target)
        unit = vertical.unit if vertical else 1.0

        def add(batch: Batch) -> Result:
            x, y, z = batch.points
            absent = np.isnan(z)
            if needs_z and absent.any():
                raise PointError("It has no Z, which geocentric coordinates need.", absent)
            east, north, moved = move(x, y, np.where(absent, 0.0, z))
            unused.watch(x, y, z)
            z = np.where(absent, math.nan, moved) if with_z else z
            z = z * abs(unit)
            return Result([*writer.columns(east, north), *[writer.height(z)] * layer.has_z])

        upwards = replace(vertical, unit=1.0) if vertical and unit > 0 else None
        height = Field("z", tr("Z (m)"), heights=upwards)
        stream(layer, add, [*writer.fields(), *[height] * layer.has_z])
        unused.report()


class _Writer:
    """The fields of a system's two coordinates, in the run's format."""

    def __init__(self, run: Run, system: CoordinateSystem) -> None:
        self._system = system
        self._geographic = system.projection is None and not system.geocentric
        self._decimals = None if run.raw("DECIMALS") is None else run.read("Int", "DECIMALS")
        choice = run.choice("ANGLE_FORMAT")
        if choice and not self._geographic:
            raise InputError(
                "{crs} has no angles to format. Choose a geographic CRS (TARGET_CRS), such as "
                "EPSG:4171, or leave the angle format as it was.",
                crs=system.label,
            )
        own = AngleFormat.GRADS if system.unit == DEGREES_PER_GRAD else AngleFormat.DEGREES
        self._form, self._letters = _FORMATS[choice - 1 if choice else own]
        self._as_text = self._form in (AngleFormat.DMS, AngleFormat.DD_MMSS)
        if self._geographic:
            run.say(Message("Angles: {form}.", form=FORMAT_NAMES[self._form]))
        if self._geographic and system.meridian:
            run.say(Message("Longitudes count from {lon:.8f}° of Greenwich.", lon=system.meridian))

    def fields(self) -> list[Field]:
        if not self._geographic:
            unit = "m" if self._system.unit == 1 else tr("CRS unit")
            return [Field(a, f"{a.upper()}, {self._system.name} ({unit})") for a in "xy"]
        unit, kind = ("°", "gr", "°′″", "DD.MMSS")[self._form], str if self._as_text else float
        labels = {"lon": tr("Longitude"), "lat": tr("Latitude")}
        frame = self._system.frame.name
        return [Field(name, f"{label}, {frame} ({unit})", kind) for name, label in labels.items()]

    def columns(self, x: Array, y: Array) -> list[Any]:
        if not self._geographic:
            return [self._rounded(x), self._rounded(y)]
        unit, form = self._system.unit, self._form
        if not self._as_text:
            scale = unit / (DEGREES_PER_GRAD if form == AngleFormat.GRADS else 1.0)
            return [self._rounded(x * scale), self._rounded(y * scale)]
        letters = (self._letters, "NS") if form == AngleFormat.DMS else ("", "")
        return [
            [format_angle(angle, form, self._decimals, pair) for angle in (values * unit).tolist()]
            for values, pair in zip((x, y), letters)
        ]

    def height(self, z: Array) -> Array:
        return z if self._geographic else self._rounded(z)

    def _rounded(self, values: Array) -> Array:
        return values if self._decimals is None else values.round(self._decimals)
