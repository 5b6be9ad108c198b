"""Where a raster's pixels lie, and the windows in which they are read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, PointError
from ..numerics.arrays import Array
from ..numerics.interpolation import bilinear
from ..numerics.progress import Progress, silent

TILE = 256


class Window(NamedTuple):
    """A rectangle of pixels, by its first column and row."""

    column: int
    row: int
    width: int
    height: int

    @contextmanager
    def naming_pixel(self, chosen: Array) -> Iterator[None]:
        """Stop at a ``PointError`` over the ``chosen`` pixels of the window, and name its pixel."""
        try:
            yield
        except PointError as error:
            row, column = np.argwhere(chosen)[np.argmax(error.mask)].tolist()
            raise InputError(
                "Pixel at column {column}, row {row}: {cause} Nothing was written.",
                column=self.column + column,
                row=self.row + row,
                cause=error.message,
            ) from error


class Lattice(NamedTuple):
    """A raster's size, and GDAL's six numbers from (column, row) to (x, y).

    For a scan with control points they are only the nearest fit, and ``control`` is GDAL's
    transformer.
    """

    width: int
    height: int
    transform: tuple[float, ...]
    control: Any = None

    @property
    def whole(self) -> Window:
        """The window of all its pixels."""
        return Window(0, 0, self.width, self.height)

    def windows(self, progress: Progress = silent) -> Iterator[Window]:
        """Whole tiles in reading order."""
        for row in range(0, self.height, TILE):
            for column in range(0, self.width, 4 * TILE):
                done = (row + TILE * column / self.width) / (self.height + TILE)
                progress(done)
                yield Window(
                    column, row, min(4 * TILE, self.width - column), min(TILE, self.height - row)
                )

    def centres(self, window: Window) -> tuple[Array, Array]:
        """x and y of each pixel's centre."""
        columns = window.column + 0.5 + np.arange(window.width)
        rows = window.row + 0.5 + np.arange(window.height)[:, None]
        return self.positions(columns, rows)

    def sample(self) -> tuple[Array, Array]:
        """Points that show where the raster lies."""
        steps = np.linspace(0, 1, 5)
        x, y = self.positions(steps * self.width, steps[:, None] * self.height)
        return x.ravel(), y.ravel()

    def positions(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        """x and y from columns and rows that are whole at pixel corners."""
        if self.control is not None:
            columns, rows = np.broadcast_arrays(columns, rows)
            pixels = np.column_stack([columns.ravel(), rows.ravel()]).tolist()
            placed = np.reshape(self.control.TransformPoints(0, pixels)[0], (*columns.shape, 3))
            return placed[..., 0], placed[..., 1]
        x0, x_column, x_row, y0, y_column, y_row = self.transform
        return x0 + x_column * columns + x_row * rows, y0 + y_column * columns + y_row * rows

    def pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The way back: columns and rows, whole at pixel centres."""
        x0, a, b, y0, c, d = self.transform
        x, y, determinant = x - x0, y - y0, a * d - b * c
        return (d * x - b * y) / determinant - 0.5, (a * y - c * x) / determinant - 0.5

    def pick(self, read: Callable[[Window], Array], x: Array, y: Array) -> Array:
        """The pixel under each point, or NaN outside. It is ``read`` tile by tile."""
        column, row = (np.floor(a + 0.5) for a in self.pixels(np.ravel(x), np.ravel(y)))
        width, height = self.width, self.height
        values = np.full(column.shape, np.nan)
        inside = np.flatnonzero((column >= 0) & (column < width) & (row >= 0) & (row < height))
        column, row = column[inside].astype(np.intp), row[inside].astype(np.intp)
        tiles = row // TILE * width + column // TILE
        order = np.argsort(tiles, kind="stable")
        for group in (
            np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if order.size else ()
        ):
            columns, rows = column[group], row[group]
            left, top = int(columns.min()), int(rows.min())
            window = Window(left, top, int(columns.max()) - left + 1, int(rows.max()) - top + 1)
            values[inside[group]] = read(window)[rows - top, columns - left]
        return values.reshape(np.shape(x))

    def interpolate(self, pixel_at: Callable[[Array, Array], Array], x: Array, y: Array) -> Array:
        """Bilinear values at x and y, from a function that gives the pixel under each point.

        Pixels with no data are left out. It is NaN where they hold over 75 % of the weight.
        """
        column, row = self.pixels(x, y)
        left, top = np.floor(column), np.floor(row)
        columns, rows = np.stack([left, left, left + 1, left + 1]), np.stack([top, top + 1] * 2)
        values = pixel_at(*self.positions(columns + 0.5, rows + 0.5))
        known = np.isfinite(values)
        weight = bilinear(known.astype(float), column - left, row - top)
        total = bilinear(np.where(known, values, 0.0), column - left, row - top)
        return total / np.where(weight >= 0.25, weight, np.nan)
