"""What a global spherical harmonic model gives, at points or as a raster."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ...core.area import Area
from ...core.errors import InputError
from ...core.gravity import GRS80_FIELD, WGS84_FIELD, HarmonicModel, NormalField
from ...core.grids.lattice import TILE, Lattice, Window
from ...core.grids.loader import GEOID_BAND
from ...core.messages import Message
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.heights.kinds import declare_height_kind
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.rasters.geotiff import output_raster
from ..bridge.run import Run
from ..bridge.streaming import Result, stream
from ..bridge.translation import tr
from .support import stations
from .support.geoid_rasters import chosen_area, colour, mark_as_geoid
from .support.global_model import READING, chosen_global_model, declare_global_model

MAX_SIDE = 11_000  # The world every 2′.

_REFERENCES = (GRS80_FIELD, WGS84_FIELD)
_UNITS = (" m", " mGal", " mGal", "″", "″")
_LIKE_ICGEM = 2  # Of HEIGHT_KIND.


def _fields() -> list[Field]:
    return [
        Field("zeta", tr("Height anomaly (m)")),
        Field("anomaly", tr("Gravity anomaly (mGal)")),
        Field("disturb", tr("Gravity disturbance (mGal)")),
        Field("xi", tr("Deflection to the north, ξ (″)")),
        Field("eta", tr("Deflection to the east, η (″)")),
    ]


class HarmonicSynthesis(Algorithm):
    ID = "harmonicmodel"

    def displayName(self) -> str:
        return tr("Global gravity model")

    def keywords(self) -> str:
        return tr("spherical harmonics,icgem,gfc,egm96,egm2008,quasigeoid,anomaly,deflection")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Computes the height anomaly, the gravity anomaly and disturbance, and the deflection "
            "of the vertical from a model in ICGEM's format: at points, as a raster, or both."
        )
        yield tr(
            "With T the model's potential less the normal one, “zeta” is ζ = T / γ, in metres. "
            "“anomaly” is g(h) − γ(h − ζ) and “disturb” is g(h) − γ(h), in mGal. “xi” and “eta” "
            "are in arc seconds, positive when the astronomic zenith is north and east of the "
            "geodetic one."
        )
        yield tr(
            "Points are taken at their height, from a field or else from Z. Points with no height, "
            "and rasters, are on the ellipsoid. A raster is in degrees of longitude and latitude."
        )
        yield tr(
            "As in ICGEM's service, the model keeps its own GM and, by default, its tide "
            "system. The zero of ζ "
            "has the reference ellipsoid's potential. It is thus up to a metre from a national "
            "zero of altitudes: “Fit a geoid to GNSS and levelling” adapts a raster of ζ to one."
        )
        yield tr("Example: EGM96 at 36° E, 56° N, on GRS80, gives ζ = 14.987 m.")

    def declarations(self) -> Iterable[Any]:
        yield from declare_global_model()
        yield parameters.layer(
            "INPUT",
            tr("Points"),
            tr("Leave this empty to make only a raster."),
            parameters.POINTS,
            optional=True,
        )
        yield parameters.field(
            "HEIGHT_FIELD", tr("Height field, if not Z"), tr("Heights in metres."), optional=True
        )
        yield declare_height_kind(
            False,
            tr("Altitudes, with ICGEM's approximate ζ"),
            help_text=tr(
                "Altitudes are raised by the model's own ζ. ICGEM's service approximates ζ by T(H) "
                "/ γ0, which is 16 mm too small for ζ = 50 m at an altitude of 1000 m. Unless you "
                "choose, the layer's CRS or an earlier conversion decides."
            ),
        )
        yield parameters.extent(
            tr("Extent of the raster"), tr("Leave this empty to compute only at points.")
        )
        yield parameters.number(
            "STEP",
            tr("Cell size (degrees)"),
            tr("Values are computed at the cells' centres."),
            0.05,
            minimum=1e-5,
        )
        yield parameters.choice(
            "QUANTITY",
            tr("Quantity in the raster"),
            tr("A raster of height anomalies can serve as a geoid grid."),
            [field.alias for field in _fields()],
        )
        yield parameters.advanced(
            parameters.choice(
                "REFERENCE",
                tr("Normal field"),
                tr("WGS 84 has a smaller GM than GRS80, which raises ζ by 0.93 m."),
                [reference.name for reference in _REFERENCES],
            )
        )
        yield from parameters.crs_checks()
        for output in (
            parameters.sink(
                "OUTPUT",
                tr("Model at points"),
                tr("The layer with five more fields."),
                optional=True,
            ),
            parameters.raster_output(
                "RASTER",
                tr("Model as a raster"),
                tr("A GeoTIFF, written if there is an extent."),
                optional=True,
            ),
        ):
            yield parameters.by_default(output)
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        layer = None if run.raw("INPUT") is None else Layer(run)
        area = chosen_area(run, degrees)
        if area is None and (layer is None or run.destination("RASTER")):
            raise InputError("Give points (INPUT) or, for a raster, its extent (EXTENT).")
        lattice = None if area is None else _lattice(area, run.number("STEP"))
        model, reference = chosen_global_model(run), _REFERENCES[run.choice("REFERENCE")]
        run.say(
            Message(
                "Normal field: {name}. The model keeps its own GM, and the zero of ζ has the "
                "ellipsoid's potential.",
                name=reference.name,
            )
        )
        if layer is not None:
            _at_points(layer, model, reference)
        if lattice is not None:
            _as_raster(run, model, reference, lattice, degrees)


def _at_points(layer: Layer, model: HarmonicModel, reference: NormalField) -> None:
    run, field, locate = layer.run, layer.field("HEIGHT_FIELD"), stations.positions(layer)
    evaluate: Callable[..., Any] = model.at_points
    heights = layer.heights(field).or_default(run) if field or layer.has_z else None
    if heights is None:
        run.say(Message("There is no height, so the points are taken on the ellipsoid."))
    elif not heights.ellipsoidal:
        like_icgem = run.choice("HEIGHT_KIND") == _LIKE_ICGEM
        evaluate = partial(model.at_altitudes, like_icgem=like_icgem)
        if like_icgem:
            run.say(Message("ζ is approximated by T(H) / γ0, as in ICGEM's service."))

    def add_functionals(batch: Batch) -> Result:
        height = batch.heights(field) * heights.scale if heights else 0.0
        return Result(evaluate(*locate(batch), height, reference, lambda _: run.check_cancelled()))

    stream(layer, add_functionals, _fields())


def _lattice(area: Area, step: float) -> Lattice:
    """From the north-west corner, with the whole number of cells that comes nearest."""
    width, height = (
        max(round(side / step), 1) for side in (area.east - area.west, area.north - area.south)
    )
    if max(width, height) > MAX_SIDE or area.north - step * (height - 0.5) < -90:
        raise InputError(
            "The raster would have more than {limit} cells a side, or pass the pole. Change the "
            "cell size (STEP) or the extent.",
            limit=MAX_SIDE,
        )
    return Lattice(width, height, (area.west, step, 0, area.north, 0, -step))


def _as_raster(
    run: Run, model: HarmonicModel, reference: NormalField, lattice: Lattice, crs: Any
) -> None:
    quantity = run.choice("QUANTITY")
    label = _fields()[quantity].alias
    run.say(
        Message(
            "Raster of {width} by {height} cells, on the ellipsoid: {quantity}.",
            width=lattice.width,
            height=lattice.height,
            quantity=label,
        )
    )
    progress, low, high = part_of(run.progress, READING, 1), math.inf, -math.inf
    with output_raster(run, "RASTER", lattice, crs, [label if quantity else GEOID_BAND]) as writer:
        if not quantity:
            mark_as_geoid(writer)
        else:
            writer.dataset.GetRasterBand(1).SetUnitType(_UNITS[quantity].strip())
        for row in range(0, lattice.height, TILE):
            window = Window(0, row, lattice.width, min(TILE, lattice.height - row))
            lon, lat = lattice.centres(window)
            share = part_of(progress, row / lattice.height, (row + window.height) / lattice.height)
            values = model.on_lattice(lon[0], lat[:, 0], reference, share)[quantity]
            writer.write(window, values)
            low, high = min(low, values.min()), max(high, values.max())
    colour(run, "RASTER", low, high, _UNITS[quantity])
