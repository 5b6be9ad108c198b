"""Reading a cloud's points in chunks."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import laspy
import numpy as np

from ..errors import InputError
from ..libraries import require_library
from ..numerics.arrays import Array
from .layout import COMPRESSED, read_layout

#: Five of LAZ's usual chunks, so that they are decoded side by side.
CHUNK_POINTS = 250_000


class Cloud:
    """A LAS, LAZ or COPC file. A chunk of it is an array of bytes, with one row a point."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._reading(), path.open("rb") as stream:
            self.layout = read_layout(stream)
        self.header = self.layout.header
        self.scales, self.offsets = self.header["scales"], self.header["offsets"]
        if not (np.isfinite([self.scales, self.offsets]).all() and min(self.scales) > 0):
            raise self._damaged()
        if self.header["point_format"] & COMPRESSED:
            require_library("lazrs")

    def chunks(self, size: int = CHUNK_POINTS) -> Iterator[Array]:
        """All the points, in the file's order."""
        left, width = self.header.count, self.header["point_size"]
        with self._reading(), self.path.open("rb") as stream:
            reader = laspy.LasReader(stream, closefd=False, read_evlrs=False)
            while left:
                count = min(left, size, max(1, 64 * size // width))
                data = reader.point_source.read_n_points(count)
                if len(data) != count * width:
                    raise EOFError
                left -= count
                yield np.frombuffer(data, np.uint8).reshape(count, width)

    def coordinates(self, chunk: Array) -> tuple[Array, Array, Array]:
        """X, Y and Z, in the units of the CRS."""
        x, y, z = (
            column * scale + offset
            for column, scale, offset in zip(integers(chunk), self.scales, self.offsets)
        )
        return x, y, z

    def sample(self) -> tuple[Array, Array]:
        """The x and y of its first points, since the bounds in a header may be wrong."""
        for chunk in self.chunks(1000):
            return self.coordinates(chunk)[:2]
        return np.empty(0), np.empty(0)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except OSError as error:
            raise InputError(
                "The point cloud {path} cannot be read ({cause}).",
                path=self.path,
                cause=error.strerror or str(error),
            ) from error
        except (EOFError, ValueError, RuntimeError, laspy.LaspyException) as error:
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return InputError(
            "The point cloud {path} is cut short or damaged: it does not hold what its header "
            "announces. Copy or download it again.",
            path=self.path,
        )


def integers(chunk: Array) -> Array:
    """The stored X, Y and Z, as three rows that share the chunk's memory."""
    return np.ndarray((3, len(chunk)), "<i4", chunk, strides=(4, chunk.shape[1]))
