"""Going over a region, for the alterations of its projection and of that projection's rivals."""

from __future__ import annotations

import numpy as np

from ....core.distortion.alteration import alteration_mm_km
from ....core.distortion.ranking import Score, Tally, ranked, rivals
from ....core.errors import InputError
from ....core.frames import CoordinateSystem
from ....core.grids.lattice import Window
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge.rasters.raster import Raster
from ...bridge.run import Run
from ...bridge.systems.canvas import Canvas
from .extents import rough_shift
from .region import Region
from .relief import Relief


class AlterationMap:
    def __init__(
        self, run: Run, canvas: Canvas, region: Region, dem: Raster | None, with_rivals: bool
    ) -> None:
        self._run, self._canvas, self._region = run, canvas, region
        frame, sample = canvas.system.frame, region.sample()
        self._relief = None if dem is None else Relief(run, dem, frame, sample)
        systems = rivals(frame, *sample) if with_rivals else []
        self._own = Tally(canvas.system)
        self._rivals = [Tally(system) for system in systems if not _same(system, canvas.system)]
        self._shift = rough_shift(frame, systems[0].frame if systems else frame, *sample)
        self._mapped = self._without_height = 0

    def pixels(self, window: Window) -> Array:
        """The alteration at each, or NaN."""
        values = self._add(self._region.pixels(window), in_mean=True)
        self._mapped += int(np.isfinite(values).sum())
        return values.reshape(window.height, window.width)

    def scores(self) -> tuple[Score, list[Score]]:
        """Once all pixels are done: the projection's own, and the ranking."""
        if not self._mapped:
            raise InputError(
                "No pixel could be computed. Check that the extent, the area, the DEM and the "
                "geoid model overlap, or give a smaller pixel size."
            )
        if self._without_height:
            self._run.warn(
                Message(
                    "Pixels that the DEM or the geoid model does not cover are left empty, and "
                    "out of the ranking: {count}.",
                    count=self._without_height,
                )
            )
        for positions in self._region.border(self._run):
            self._add(positions, in_mean=False)
        return self._own.score, ranked([self._own, *self._rivals])

    def _add(self, positions: Array, in_mean: bool) -> Array:
        lon, lat = positions
        values, canvas = np.full(lon.size, np.nan), self._canvas
        height = 0 * lon if self._relief is None else self._relief.heights(lon, lat)
        self._without_height += in_mean * int((np.isnan(height) & np.isfinite(lon)).sum())
        kept = np.flatnonzero(np.isfinite(height))
        values[kept] = alteration_mm_km(
            canvas.system, lon[kept], lat[kept], height[kept], canvas.plane
        )
        kept = np.flatnonzero(np.isfinite(values))
        self._own.add(values[kept], in_mean)
        if self._rivals:
            lon, lat = self._shift(lon[kept], lat[kept])
            for tally in self._rivals:
                tally.add(alteration_mm_km(tally.system, lon, lat, height[kept]), in_mean)
        return values


def _same(one: CoordinateSystem, other: CoordinateSystem) -> bool:
    return (one.frame, one.projection) == (other.frame, other.projection)
