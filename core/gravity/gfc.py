"""Reading a global model in ICGEM's format: a header of keywords, then a line a coefficient."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import InputError
from ..messages import Message
from ..numerics.arrays import Array
from ..numerics.progress import Progress, silent
from ..text import TextFile
from ..text.numbers import parse_number
from .gfc_time import Timeline
from .harmonics import MAX_DEGREE, HarmonicModel
from .normal_field import GRS80_FIELD

MAX_BYTES = 2_000_000_000
MAX_HEADER_LINES = 5000

_IN_TIME = ("dot", "trnd", "acos", "asin")
_KEYS = ("gfc", "gfct", *_IN_TIME)
# Models made from ellipsoidal harmonics, such as EGM2008, go on in degree past their last order.
_LAST_COMPLETE_ORDER = 2159
# Times n⁻²: a thousand times Kaula's rule, and five times C20.
_LARGEST_COEFFICIENT = 1e-2

Lines = Iterator[tuple[int, str]]


def read_gfc(
    path: str | os.PathLike[str],
    degree: int | None = None,
    progress: Progress = silent,
    epoch: float | None = None,
) -> HarmonicModel:
    """A model of the Earth's field, whole or up to ``degree``. A damaged file is refused.

    Terms in time are taken at ``epoch``, a decimal year, which a file in format 2.0 needs.
    """
    file = TextFile(path, max_bytes=MAX_BYTES)
    lines = enumerate(file, 1)
    header = _header(file, lines)
    gm, radius, last = (
        _keyword(file, header, k) for k in ("gravity_constant", "radius", "max_degree")
    )
    if not (last.is_integer() and last >= 2):
        raise _damaged(file, Message("its header gives no usable {key}", key="max_degree"))
    degree = int(last) if degree is None else degree
    if not 2 <= degree <= min(last, MAX_DEGREE):
        raise InputError(
            "Degree {degree} cannot be used with {file}. Set the degree (DEGREE) between 2 and "
            "{limit}.",
            degree=degree,
            file=file.path.name,
            limit=int(min(last, MAX_DEGREE)),
        )
    has_spans = header.get("format", "").lower() == "icgem2.0"
    if epoch is not None and not 1900 <= epoch <= 2100:
        raise InputError("The model's epoch (MODEL_EPOCH) must be a year, such as 2010.5.")
    timeline = None
    if has_spans or epoch is not None:
        timeline = Timeline(math.nan if epoch is None else epoch, has_spans)
    coefficients, varies = _coefficients(file, lines, degree, int(last), progress, timeline)
    if timeline and varies and not timeline.covered:
        raise InputError(
            "{file} changes with time. Give an epoch (MODEL_EPOCH) from {first:.1f} to before "
            "{last:.1f}.",
            file=file.path.name,
            first=timeline.first,
            last=timeline.last,
        )
    _complete(file, coefficients)
    ratios = (
        gm / GRS80_FIELD.gm * coefficients[0, 0, 0],
        radius / GRS80_FIELD.a,
        -coefficients[0, 2, 0] * math.sqrt(5) / GRS80_FIELD.j2,
    )
    if not all(abs(ratio - 1) < 0.002 for ratio in ratios):
        raise InputError(
            "{file} is not a model of the Earth's whole field: its GM, radius, C00 or C20 is not "
            "the Earth's. Take a gravity field model with fully normalised coefficients.",
            file=file.path.name,
        )
    coefficients.flags.writeable = False
    name, tide = header.get("modelname", file.path.stem), header.get("tide_system", "")
    return HarmonicModel(
        name[:60], gm, radius, coefficients, tide[:60], varies, epoch if varies else None
    )


def _damaged(file: TextFile, cause: Message) -> InputError:
    return InputError(
        "{file} is damaged, or is not a model in ICGEM's .gfc format: {cause}. Get a new copy.",
        file=file.path.name,
        cause=cause,
    )


def _header(file: TextFile, lines: Lines) -> dict[str, str]:
    """Keywords come after the free text, so the last line that starts with a word has its value."""
    header: dict[str, str] = {}
    for number, line in lines:
        key, value, *_ = *line.split(), "", ""
        if key.lower().startswith("end_of_head"):
            if header.get("norm", "").lower() == "unnormalized":
                raise InputError(
                    "The coefficients of {file} are not normalised. Take the fully normalised "
                    "version of the model.",
                    file=file.path.name,
                )
            return header
        if value:
            header[key.lower().removeprefix("earth_")] = value
        if number > MAX_HEADER_LINES:
            break
    raise _damaged(file, Message("no line end_of_head closes its header"))


def _keyword(file: TextFile, header: dict[str, str], key: str) -> float:
    value = _number(header.get(key, ""))
    if not 0 < value < math.inf:
        raise _damaged(file, Message("its header gives no usable {key}", key=key))
    return value


def _number(word: str) -> float:
    """Fortran writes D for E."""
    return parse_number(word.lower().replace("d", "e"))


def _coefficients(
    file: TextFile,
    lines: Lines,
    degree: int,
    last: int,
    progress: Progress,
    timeline: Timeline | None,
) -> tuple[Array, bool]:
    """NaN where the file has no line, and whether it has terms in time."""
    size = degree + 1
    table = np.full((2, size, size), np.nan)
    cells: Any = table.reshape(-1).data  # Far quicker than numpy, one item at a time.
    changes: list[tuple[int, float, float]] = []
    varies, width, cut_short = False, 0, 0
    for number, line in lines:
        if number % 8192 == 0:
            progress(file.fraction)
        words = line.lower().replace("d-", "e-").replace("d+", "e+").split()
        if not words or words[0].startswith("#"):
            continue
        varies |= words[0] in _IN_TIME
        if words[0] in _IN_TIME and timeline is None:
            continue
        n, m, cosine, sine = _terms(words)
        weight: float | None = 1.0
        if timeline and words[0] != "gfc":
            varies = True
            try:
                weight = timeline.weight(words, n, m)
            except ValueError:
                n = -1
        if not (
            words[0] in _KEYS
            and 0 <= m <= n <= last
            and (abs(cosine) + abs(sine)) * n * n < _LARGEST_COEFFICIENT
        ):
            cause = Message("line {line} is no coefficient (“{text}”)", line=number, text=line[:80])
            raise _damaged(file, cause)
        if words[0] == "gfc":
            cut_short, width = number * (len(words) < width), len(words)
        if n <= degree and weight is not None:
            at = n * size + m
            if words[0] in _IN_TIME:
                changes.append((at, weight * cosine, weight * sine))
                continue
            if not math.isnan(cells[at]):
                raise InputError(
                    "Line {line} of {file} gives degree {n}, order {m} a second time. Take a "
                    "static model, with one value for each coefficient.",
                    line=number,
                    file=file.path.name,
                    n=n,
                    m=m,
                )
            cells[at], cells[at + size * size] = cosine, sine
    if cut_short:
        raise _damaged(file, Message("its last line, {line}, is cut short", line=cut_short))
    for at, cosine, sine in changes:
        cells[at] += cosine
        cells[at + size * size] += sine
    return table, varies


def _terms(words: list[str]) -> tuple[int, int, float, float]:
    """Degree, order, C and S; a degree of −1 if the line has none."""
    try:
        n, m = int(words[1]), int(words[2])
        try:
            cosine, sine = float(words[3]), float(words[4])
        except ValueError:
            cosine, sine = _number(words[3]), _number(words[4])
    except (ValueError, IndexError):
        return -1, 0, 0.0, 0.0
    return n, m, cosine, sine


def _complete(file: TextFile, table: Array) -> None:
    """Fill in the coefficients that go without saying. Any other gap is refused."""
    missing = np.tril(np.isnan(table[0]))
    if missing[0, 0]:
        table[0, 0, 0] = 1.0
    missing[:2] = missing[:, _LAST_COMPLETE_ORDER + 1 :] = False
    if missing.any():
        n, m = divmod(int(np.argmax(missing)), len(missing))
        raise InputError(
            "{file} has no coefficient of degree {n}, order {m}: it is cut short or incomplete. "
            "Get a new copy, or set a degree (DEGREE) below {n}.",
            file=file.path.name,
            n=n,
            m=m,
        )
    np.nan_to_num(table, copy=False)
