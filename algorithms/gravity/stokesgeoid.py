"""A regional geoid from a raster of gravity anomalies."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.ellipsoid import GRS80
from ...core.errors import CrsError, InputError
from ...core.frames import CoordinateSystem
from ...core.frames.planning import geoid_frame
from ...core.gravity import RegionalGeoid, stokes_geoid
from ...core.gravity.stokes import ENOUGH_COVERAGE, MAX_CELLS, Relief
from ...core.grids import Grid
from ...core.messages import Message, Parameter
from ...core.numerics.arrays import Array
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.rasters.raster import Raster
from ..bridge.run import Run
from ..bridge.translation import tr
from .support.geoid_rasters import gravity_raster, write_geoid
from .support.global_model import READING, chosen_global_model, declare_global_model
from .support.ground import as_ground

_LARGE_MEAN_MGAL = 15.0


class StokesGeoid(Algorithm):
    ID = "stokesgeoid"

    def displayName(self) -> str:
        return tr("Gravimetric geoid (Stokes)")

    def keywords(self) -> str:
        return tr("geoid,stokes,gravimetric,remove restore,fft,free air,anomaly,faye")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Computes a regional geoid from a raster of free-air anomalies and a global model."
        )
        yield tr(
            "The model's anomalies are removed, the rest is integrated, and the model's height is "
            "restored: N = ζ + R / (4πγ) ∬ (Δg − Δg model) (S(ψ) − S(ψ0)) dσ, over a cap of radius "
            "ψ0 around each cell. S is Stokes's function. Anomalies are in mGal, and N is in "
            "metres over GRS80."
        )
        yield tr(
            "In hills, also give terrain corrections, which are added to the anomalies, and "
            "altitudes, for the indirect effect −πGρH² / γ: this is Helmert's condensation."
        )
        yield tr(
            "The anomalies must reach one cap beyond the area that you want: cells with too few "
            "around them are left empty. The result has a bias and a tilt from any national zero, "
            "so adapt it with “Fit a geoid to GNSS and levelling” before converting heights."
        )
        yield tr(
            "Example: in Auvergne, anomalies every 0.02°, EGM96 and a cap of 1° leave 3.6 cm at 75 "
            "levelled GNSS points after a plane, where EGM96 alone leaves 17 cm."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.raster(
            "INPUT",
            tr("Free-air anomalies (mGal)"),
            tr("A raster in degrees of longitude and latitude, such as RGF93 or WGS 84."),
        )
        yield from declare_global_model()
        yield parameters.number(
            "CAP",
            tr("Radius of integration (degrees)"),
            tr("At least the model's finest detail, 180° / degree: 1° suits degree 360."),
            1.0,
            decimals=3,
        )
        yield parameters.raster(
            "TERRAIN",
            tr("Terrain corrections (mGal)"),
            tr("On the same cells as the anomalies."),
            optional=True,
        )
        yield parameters.raster(
            "ALTITUDES",
            tr("Altitudes of the ground (m)"),
            tr("On the same cells as the anomalies."),
            optional=True,
        )
        yield parameters.choice(
            "RELIEF",
            tr("Treatment of the relief"),
            tr(
                "All but the first need the altitudes, and compute the terrain corrections from "
                "them unless they are given. Normal altitudes, as in NGF-IGN69, go with a "
                "quasigeoid: ζ = N − H × Bouguer anomaly / γ."
            ),
            [
                tr("Only what is given"),
                tr("Geoid, by Helmert's condensation"),
                tr("Quasigeoid, from that geoid"),
                tr("Quasigeoid, by Molodensky's first term"),
            ],
            default=None,
        )
        yield parameters.advanced(
            parameters.flag(
                "KEEP_MARGINS",
                tr("Keep the cells that have too few anomalies around them"),
                tr("Near edges and gaps, the result may be no better than the global model."),
            )
        )
        yield parameters.advanced(parameters.source_crs())
        yield parameters.raster_output(
            "OUTPUT",
            tr("Gravimetric geoid"),
            tr("A GeoTIFF on the cells of the anomalies, which can serve as a geoid grid."),
        )

    def compute(self, run: Run) -> None:
        source, cap = gravity_raster(run, "INPUT"), run.number("CAP")
        system = _geographic(source)
        anomalies = _grid(source)
        terrain, altitudes = (_alongside(run, name, source) for name in ("TERRAIN", "ALTITUDES"))
        model = chosen_global_model(run)
        progress = part_of(run.progress, READING, 1)
        relief = Relief(0 if run.raw("RELIEF") is None else run.choice("RELIEF"))
        geoid = stokes_geoid(anomalies, model, cap, terrain, altitudes, progress, relief)
        run.say(
            Message(
                "Remove and restore, over GRS80. Stokes's integral by FFT along parallels, with "
                "Meissl's kernel in a cap of {cap:g}°.",
                cap=cap,
            )
        )
        _tell_relief(run, relief, terrain is not None, altitudes is not None)
        if cap * model.degree < 180:
            run.warn(
                Message(
                    "The cap is smaller than the model's finest detail, {detail:.3g}°, so part of "
                    "the geoid is missed. Use a larger cap, or a model of higher degree.",
                    detail=180 / model.degree,
                )
            )
        _tell_residuals(run, geoid)
        quasigeoid = relief in (Relief.HELMERT_QUASIGEOID, Relief.MOLODENSKY)
        write_geoid(
            run,
            replace(anomalies, values=_trimmed(run, geoid)),
            geoid_frame(system.frame).crs,
            None if altitudes is None else quasigeoid,
        )


def _geographic(source: Raster) -> CoordinateSystem:
    crs, system = source.georeference()
    _, lon_step, skew_x, _, skew_y, _ = source.lattice.transform
    in_degrees = crs.isGeographic() and system.unit == 1 and not system.meridian
    if not in_degrees or system.frame.ellipsoid.a != GRS80.a or lon_step < 0 or skew_x or skew_y:
        raise CrsError(
            "The anomalies must be laid out in degrees of longitude and latitude, in a modern "
            "frame. Reproject the raster first, for example to EPSG:4171 or EPSG:4326."
        )
    return system


def _grid(raster: Raster) -> Grid:
    width, height, (left, lon_step, _, top, _, lat_step) = raster.lattice[:3]
    if width * height > MAX_CELLS:
        raise InputError(
            "The raster has more than {limit} cells. Clip it, or average it on larger cells.",
            limit=MAX_CELLS,
        )
    south = min(top + lat_step / 2, top + lat_step * (height - 0.5))
    values = raster.read(raster.lattice.whole)[:: 1 if lat_step > 0 else -1]
    return Grid("INPUT", left + lon_step / 2, south, lon_step, abs(lat_step), values)


def _alongside(run: Run, name: str, source: Raster) -> Array | None:
    if run.raw(name) is None:
        return None
    raster = gravity_raster(run, name) if name == "TERRAIN" else Raster(run, name)
    ours, theirs = source.lattice, raster.lattice
    if ours[:2] != theirs[:2] or not np.allclose(ours.transform, theirs.transform, 1e-6, 1e-9):
        raise InputError(
            "The raster {name} is not on the same cells as the anomalies. Align it with them "
            "first.",
            name=Parameter(name),
        )
    values = _grid(raster).values[0]
    if name == "TERRAIN":
        return values
    return as_ground(raster, values, raster.heights().require(run, altitudes=True).scale)


def _tell_relief(run: Run, relief: Relief, has_terrain: bool, has_altitudes: bool) -> None:
    if relief is Relief.MOLODENSKY:
        run.say(Message("Molodensky's first term is added to the anomalies: this is a quasigeoid."))
        return
    if has_terrain:
        run.say(Message("Terrain corrections are added to the anomalies."))
    elif relief is not Relief.AS_GIVEN:
        run.say(Message("Terrain corrections are computed from the altitudes, within the cap."))
    if has_altitudes:
        run.say(Message("The indirect effect of condensing the ground is added, for 2670 kg/m³."))
    if relief is Relief.HELMERT_QUASIGEOID:
        run.say(Message("The geoid is turned into a quasigeoid, by the Bouguer anomalies."))


def _tell_residuals(run: Run, geoid: RegionalGeoid) -> None:
    mean, deviation = float(np.nanmean(geoid.residuals)), float(np.nanstd(geoid.residuals))
    run.say(
        Message(
            "Anomalies less the model's: mean {mean:+.1f} mGal, standard deviation {deviation:.1f} "
            "mGal.",
            mean=mean,
            deviation=deviation,
        )
    )
    if abs(mean) > _LARGE_MEAN_MGAL:
        run.warn(
            Message(
                "That mean is large. Check that the anomalies are free-air ones on GRS80, not "
                "Bouguer's, and that the raster is in the right place."
            )
        )
    if gaps := int(np.isnan(geoid.residuals).sum()):
        run.warn(
            Message(
                "Cells with no data: {count}. The model's anomaly stands in for them.", count=gaps
            )
        )


def _trimmed(run: Run, geoid: RegionalGeoid) -> Array:
    weak = geoid.coverage < ENOUGH_COVERAGE
    share = float(100 * weak.mean())
    if run.flag("KEEP_MARGINS"):
        run.warn(
            Message(
                "{share:.0f} % of the cells have too few anomalies around them, and are less "
                "accurate.",
                share=share,
            )
        )
        return geoid.heights
    if np.isnan(geoid.heights[~weak]).all():
        raise InputError(
            "No cell has anomalies all around it. Give a wider raster or a smaller cap (CAP), or "
            "accept a poorer result (KEEP_MARGINS)."
        )
    run.say(
        Message(
            "{share:.0f} % of the cells have too few anomalies around them, and are left empty.",
            share=share,
        )
    )
    return np.where(weak, np.nan, geoid.heights)
