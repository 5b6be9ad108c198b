"""Writing a cloud again with other coordinates, chunk by chunk."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import InputError, PointError
from ..numerics.arrays import Array
from ..numerics.progress import Progress, silent
from .cloud import Cloud, integers
from .layout import COMPRESSED, Header, Layout, Record

#: Gives new x, y and z. None stands for an axis that does not change.
Change = Callable[[Array, Array, Array], Sequence[Any]]

_LASZIP = (b"laszip encoded", 22204)
_LIMIT = 2**31 - 1


class Rewriting:
    """A cloud with ``change`` applied to each point, and stored by steps of ``scales``.

    An offset stays if the new coordinates fit under it, and otherwise goes to their middle.
    """

    def __init__(self, cloud: Cloud, change: Change, scales: Sequence[float]) -> None:
        self._cloud, self._change = cloud, change
        self.scales, self.offsets = list(scales), list(cloud.offsets)
        self._low, self._high = np.full(3, np.inf), np.full(3, -np.inf)

    def write(
        self,
        path: Path,
        describe: Callable[[], Layout],
        compressed: bool,
        progress: Progress = silent,
    ) -> None:
        """``describe`` gives the header and the records, which may depend on the points met."""
        for _ in range(3):
            if self._written(path, describe, compressed, progress):
                return
        raise self._too_wide()

    def _written(
        self, path: Path, describe: Callable[[], Layout], compressed: bool, progress: Progress
    ) -> bool:
        """False if the offsets or the records had to change on the way, as is rare."""
        cloud, done, fits = self._cloud, 0, True
        self._low[:], self._high[:] = np.inf, -np.inf
        with path.open("w+b") as stream:
            points = None
            for chunk in cloud.chunks():
                moved = self._moved(chunk, done)
                if points is None:
                    self._fit_offsets()
                    points = _PointWriter(stream, describe(), compressed)
                fits = fits and all(map(self._fits, range(3)))
                if fits:
                    points.write(self._stored(chunk, moved))
                done += len(chunk)
                progress(done / cloud.header.count)
            points = points or _PointWriter(stream, describe(), compressed)
            if not fits:
                self._fit_offsets()
                return False
            return points.finish(self._completed(describe()))

    def _moved(self, chunk: Array, done: int) -> Sequence[Any]:
        old = self._cloud.coordinates(chunk)
        try:
            moved = self._change(*old)
        except PointError as error:
            index = int(np.argmax(error.mask))
            raise InputError(
                "Point {rank}, at ({x:.10g}, {y:.10g}): {cause} No file was written.",
                rank=done + index + 1,
                x=float(old[0][index]),
                y=float(old[1][index]),
                cause=error.message,
            ) from error
        columns = [before if after is None else after for before, after in zip(old, moved)]
        self._low = np.minimum(self._low, [column.min() for column in columns])
        self._high = np.maximum(self._high, [column.max() for column in columns])
        return moved

    def _steps(self, axis: int, values: Any) -> Any:
        return np.rint((values - self.offsets[axis]) / self.scales[axis])

    def _fits(self, axis: int) -> bool:
        low, high = self._steps(axis, np.array([self._low[axis], self._high[axis]]))
        return bool(low >= -_LIMIT - 1 and high <= _LIMIT)

    def _fit_offsets(self) -> None:
        for axis in range(3):
            middle = float(self._low[axis] + self._high[axis]) / 2
            if not math.isfinite(middle):
                raise self._too_wide()
            round_digits = -math.ceil(math.log10(self.scales[axis])) - 6
            for offset in (round(middle, round_digits), middle):
                if not self._fits(axis):
                    self.offsets[axis] = offset
            if not self._fits(axis):
                raise self._too_wide()

    def _too_wide(self) -> InputError:
        return InputError(
            "The cloud is too wide for LAS's 32 bits at its resolution. Cut it into tiles, or "
            "remove its stray points."
        )

    def _stored(self, chunk: Array, moved: Sequence[Any]) -> Array:
        chunk = chunk if chunk.flags.writeable else chunk.copy()
        for axis, (column, values) in enumerate(zip(integers(chunk), moved)):
            if values is not None:
                column[:] = self._steps(axis, values)
        return chunk

    def _completed(self, layout: Layout) -> Layout:
        header = Header(bytes(layout.header.data))
        header["scales"], header["offsets"] = self.scales, self.offsets
        header["bounds"] = [
            self._steps(axis, edge[axis]) * self.scales[axis] + self.offsets[axis]
            if header.count
            else 0.0
            for axis in range(3)
            for edge in (self._high, self._low)
        ]
        return layout._replace(header=header)


class _PointWriter:
    """Leaves room for the header and the records, and writes them last."""

    def __init__(self, stream: BinaryIO, layout: Layout, compressed: bool) -> None:
        self._stream = stream
        self._compression: list[Record] = []
        self._compressor: Any = None
        header = layout.header
        if compressed:
            import laspy
            import lazrs

            form = laspy.PointFormat(header["point_format"] & 0x3F)
            scheme = lazrs.LazVlr.new_for_compression(form.id, header["point_size"] - form.size)
            self._compression = [Record(*_LASZIP, bytes(scheme.record_data()), b"lazrs")]
        self._start = stream.write(self._front(layout, 0))
        if compressed:
            self._compressor = lazrs.ParLasZipCompressor(stream, scheme)

    def write(self, chunk: Array) -> None:
        if self._compressor is None:
            self._stream.write(chunk.data)
        else:
            _through_lazrs(self._compressor.compress_many, chunk.reshape(-1))

    def finish(self, layout: Layout) -> bool:
        """False if the records no longer fill the room that was left."""
        if self._compressor is not None:
            _through_lazrs(self._compressor.done)
        front = self._front(layout, self._stream.seek(0, 2))
        self._stream.writelines(r.packed() for r in _portable(layout) if r.extended)
        self._stream.seek(0)
        return self._stream.write(front) == self._start

    def _front(self, layout: Layout, points_end: int) -> bytes:
        header, records = Header(bytes(layout.header.data)), _portable(layout)
        first = [record for record in records if not record.extended] + self._compression
        body = b"".join(record.packed() for record in first) + layout.padding
        header["point_format"] = header["point_format"] & 0x3F | COMPRESSED * len(self._compression)
        header["record_count"], header["points_start"] = len(first), len(header.data) + len(body)
        header["extended_count"] = sum(record.extended for record in records)
        header["extended_start"] = points_end if header["extended_count"] else 0
        return bytes(header.data) + body


def is_index(record: Record) -> bool:
    """Whether it is COPC's octree, or LAStools' index or tiling, which hold old positions."""
    user, number = record.key
    return user == b"copc" or (user == b"LAStools" and number in (10, 20, 30))


def _portable(layout: Layout) -> list[Record]:
    return [record for record in layout.records if record.key != _LASZIP and not is_index(record)]


def _through_lazrs(call: Callable[..., None], *arguments: Array) -> None:
    try:
        call(*arguments)
    except RuntimeError as error:  # It is how lazrs reports a full disk.
        raise OSError(str(error)) from error


def fitting_scales(scales: Sequence[float], ratios: Sequence[float]) -> list[float]:
    """Steps for coordinates whose unit changes, by ``ratios`` of new units to one old unit.

    Each is the power of ten that loses no resolution, or stays if the unit does.

    >>> fitting_scales([0.01, 0.01, 0.01], [1 / 111_000, 0.3048, 1.0])
    [1e-08, 0.001, 0.01]
    """
    return [
        scale if math.isclose(ratio, 1) else float(f"1e{math.floor(math.log10(scale * ratio))}")
        for scale, ratio in zip(scales, ratios)
    ]
