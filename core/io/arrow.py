"""Record batches in Arrow's C data interface, read and rearranged with no Arrow library.

Source: https://arrow.apache.org/docs/format/CDataInterface.html
"""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..numerics.arrays import Array
from .wkb import Packed

_LONG, _POINTER, _TEXT = ctypes.c_int64, ctypes.c_void_p, ctypes.c_char_p
_POINTERS = ctypes.POINTER(_POINTER)
_NULLABLE = 2
_TYPES = {b"i": np.int32, b"l": np.int64, b"z": np.int32, b"Z": np.int64}
_TYPES |= {b"u": np.int32, b"U": np.int64}


class _Schema(ctypes.Structure):
    _fields_ = (
        *(("format", _TEXT), ("name", _TEXT), ("metadata", _POINTER), ("flags", _LONG)),
        *(("n_children", _LONG), ("children", _POINTER)),
        *((name, _POINTER) for name in ("dictionary", "release", "private_data")),
    )


class _Array(ctypes.Structure):
    _fields_ = (
        *((name, _LONG) for name in ("length", "null_count", "offset", "n_buffers", "n_children")),
        *(("buffers", _POINTERS), ("children", _POINTER)),
        *((name, _POINTER) for name in ("dictionary", "release", "private_data")),
    )


class RecordBatch:
    """A view of an ``ArrowSchema`` and an ``ArrowArray``, by their addresses.

    Their owner must keep them alive. Their buffers are never written: new values are held here.
    """

    def __init__(self, schema: int, array: int) -> None:
        self._schema, self._array = _Schema.from_address(schema), _Array.from_address(array)
        self._length = self._array.length
        self._columns = {
            field.name.decode(): (field, column)
            for field, column in zip(_children(self._schema), _children(self._array))
        }
        #: The names of the columns, as they came.
        self.names = list(self._columns)
        self._held: list[Any] = []

    def __len__(self) -> int:
        return self._length

    def integers(self, name: str) -> Array:
        """A column of whole numbers that has no null."""
        return self._numbers(name, self._length)

    def blobs(self, name: str) -> Packed:
        """A column of WKB or of texts, in which a null has no bytes."""
        offsets = self._numbers(name, self._length + 1)
        start, size = int(offsets[0]), int(offsets[-1] - offsets[0])
        data = ctypes.string_at(self._columns[name][1].buffers[2] + start, size) if size else b""
        return Packed(data, offsets[1:] - start)

    def _numbers(self, name: str, count: int) -> Array:
        field, column = self._columns[name]
        kind = np.dtype(_TYPES[field.format])
        start = column.buffers[1] + column.offset * kind.itemsize
        return np.frombuffer(ctypes.string_at(start, count * kind.itemsize), kind).astype(np.int64)

    def set_geometries(self, name: str, geometries: Packed) -> None:
        """Add a column of WKB, or put it in place of the one that has this name."""
        offsets = np.append(0, geometries.ends).astype(np.int64)
        data = np.frombuffer(geometries.data, np.uint8)
        self._set(name, b"Z", geometries.sizes > 0, offsets, data)

    def mend_texts(self) -> None:
        """Put U+FFFD in place of bytes that are not UTF-8, such as a letter that was cut."""
        for name, (field, column) in list(self._columns.items()):
            if field.format in (b"u", b"U") and not _is_utf8((texts := self.blobs(name)).data):
                mended = Packed.of([text.decode(errors="replace").encode() for text in texts])
                offsets = np.append(0, mended.ends).astype(np.int64)
                data = np.frombuffer(mended.data, np.uint8)
                self._set(name, b"U", _validity(column, self._length), offsets, data)

    def set_values(self, name: str, rows: Array, values: Any, kind: type) -> None:
        """Add a column of ``float`` or ``int``. None, NaN and all but ``rows`` are null."""
        column = np.full(self._length, np.nan)
        column[rows] = np.array(values, dtype=float)
        valid = ~np.isnan(column)
        if kind is int:
            self._set(name, b"i", valid, np.where(valid, column, 0).astype(np.int32))
        else:
            self._set(name, b"g", valid, column)

    def _set(self, name: str, form: bytes, valid: Array, *data: Array) -> None:
        arrays = [np.packbits(valid, bitorder="little"), *data]
        buffers = (_POINTER * len(arrays))(*(array.ctypes.data for array in arrays))
        self._held += arrays
        self._columns[name] = (
            _Schema(form, name.encode(), None, _NULLABLE),
            _Array(self._length, int((~valid).sum()), 0, len(arrays), 0, buffers),
        )

    @contextmanager
    def showing(self, names: Mapping[str, str], start: int, stop: int) -> Iterator[None]:
        """Within the block, the owner's batch has only some rows, and the columns ``names``.

        Each column is shown under the name that it maps to.
        """
        fields = [_Schema.from_buffer_copy(self._columns[name][0]) for name in names]
        columns = [_Array.from_buffer_copy(self._columns[name][1]) for name in names]
        for field, column, name in zip(fields, columns, names.values()):
            field.name = name.encode()
            column.offset, column.length = column.offset + start, stop - start
        with _adopting(self._schema, fields), _adopting(self._array, columns):
            self._array.length = stop - start
            yield


@contextmanager
def _adopting(parent: Any, children: Sequence[Any]) -> Iterator[None]:
    """The parent is then put back as it was, since its owner frees what it points to."""
    before, pointers = bytes(parent), (_POINTER * len(children))(*map(ctypes.addressof, children))
    parent.n_children, parent.children = len(children), ctypes.addressof(pointers)
    try:
        yield
    finally:
        ctypes.memmove(ctypes.addressof(parent), before, len(before))


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="replace").encode() == data


def _validity(column: Any, count: int) -> Array:
    """Whether each value is not null."""
    if not column.buffers[0]:
        return np.full(count, True)
    end = column.offset + count
    bits = np.frombuffer(ctypes.string_at(column.buffers[0], (end + 7) // 8), np.uint8)
    return np.unpackbits(bits, bitorder="little")[column.offset : end].astype(bool)


def _children(parent: Any) -> list[Any]:
    addresses = ctypes.cast(parent.children, _POINTERS)[: parent.n_children]
    return [type(parent).from_address(address) for address in addresses]


def spans_of(chosen: Array) -> list[list[int]]:
    """The start and the stop of each run of true values.

    >>> spans_of(np.array([True, True, False, True]))
    [[0, 2], [3, 4]]
    """
    return np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist()
