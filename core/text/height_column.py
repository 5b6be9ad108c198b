"""Which column of a list is Z, by what its title means; and the heights that stand for none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..datums import ALTITUDES, ELLIPSOIDAL, VerticalFrame
from ..frames.height_step import kind_of_height
from ..messages import Message
from ..numerics.arrays import Array
from .columns import Axes, texts
from .headers import Header, HeightTitle

#: What instruments and programs write for a height that they do not have.
NO_DATA = (
    *(-(10.0**digits) + step for digits in range(3, 8) for step in (1, 0.1, 0.01, 0.001)),
    *(10.0**digits - step for digits in range(4, 8) for step in (1, 0.1, 0.01, 0.001)),
    *(-32768.0, -32767.0),
)
_HUGE = 1e20  # The ends of the range of floats serve too.
_TALLEST_POLE_M = 5.0
_HIGHEST_M = 1e5
_SAME_M = 0.0005
_KINDS = {HeightTitle.ELLIPSOIDAL: ELLIPSOIDAL, HeightTitle.ALTITUDE: ALTITUDES}


class HeightColumn(NamedTuple):
    """``kind`` is what it holds, where the titles leave no doubt."""

    column: int | None
    kind: VerticalFrame | None = None
    doubts: tuple[Message, ...] = ()


def is_no_data(z: Array, values: Sequence[float] | None = None) -> Array:
    """Whether each height is one of ``values``, or by default one of the usual marks."""
    if values is not None:
        return np.isin(z, values)
    return np.isin(z, np.round(NO_DATA, 3)) | (np.abs(z) > _HUGE)


def titled_height(header: Header, axes: Axes) -> HeightColumn:
    """The column that the CRS calls for or, if it does not say, the likeliest."""
    titles = {c: t for c, t in header.heights().items() if c not in axes.taken and _holds(axes, c)}
    if not axes.notation.geocentric:
        titles = _without_other_pairs(titles, header, axes)
    if not titles:
        return HeightColumn(None)
    if axes.notation.geocentric:
        return HeightColumn(min(titles, key=lambda c: (titles[c] != HeightTitle.Z, c != axes.end)))
    ranks = {column: _rank(column, titles, axes) for column in titles}
    column = min(ranks, key=lambda c: (ranks[c], c != axes.end, c))
    rivals = [c for c in ranks if c != column and ranks[c][0] == ranks[column][0]]
    doubts = [
        Message(
            "Z is the column “{taken}”, but “{other}” could be, and differs by {gap:.3f} m. Name "
            "the right one (Z_COLUMN), or give a CRS that states its heights.",
            taken=header.titles[column],
            other=header.titles[other],
            gap=gap,
        )
        for other in rivals[:3]
        if (gap := _gap(axes, column, other)) > _SAME_M
    ]
    is_doubtful = len(header.heights()) > 1 or header.is_small(column)
    is_bare = titles[column] == HeightTitle.HEIGHT and is_doubtful
    if titles[column] == HeightTitle.OF_SOMETHING or (is_bare and not _is_tall(axes, column)):
        doubts.append(
            Message(
                "Z is the column “{taken}”, which may be the height of an object. Name the right "
                "one, or 0 for none (Z_COLUMN).",
                taken=header.titles[column],
            )
        )
    given = given_height(header, axes, column)
    return given._replace(doubts=(*doubts, *given.doubts))


def given_height(header: Header, axes: Axes, column: int | None) -> HeightColumn:
    """A column that is already chosen, with a doubt if its title contradicts the CRS."""
    titles, wanted = header.heights(), _wanted(axes)
    if column is None or column not in titles or titles[column] not in _KINDS:
        return HeightColumn(column)
    kind = _KINDS[titles[column]]
    if wanted is not None and titles[column] != wanted:
        doubt = Message(
            "By its title, “{taken}” holds {kind}, but the CRS calls for {wanted}. They differ by "
            "about 50 m in mainland France. Check the CRS, or name another column (Z_COLUMN).",
            taken=header.titles[column],
            kind=kind_of_height(kind),
            wanted=kind_of_height(_KINDS[wanted]),
        )
        return HeightColumn(column, None, (doubt,))
    # Telephones and drones call any height an altitude.
    return HeightColumn(column, kind if HeightTitle.ELLIPSOIDAL in titles.values() else None)


def doubts_without_title(axes: Axes, column: int) -> Iterator[Message]:
    """Z is the column after the coordinates, though it may not look like a height."""
    if axes.notation.geocentric:
        return
    z = _values(axes, column)
    several = np.isfinite(z).sum() > 2 and not axes.whole_numbers(axes.x)
    code = several and axes.whole_numbers(column) and axes.decimals(column + 1)
    if code or _is_no_height(axes, column):
        yield Message(
            "Z is column {n}, which looks more like a code or a number than a height. Name the "
            "right one, or 0 for none (Z_COLUMN).",
            n=column + 1,
        )


def _without_other_pairs(
    titles: dict[int, HeightTitle], header: Header, axes: Axes
) -> dict[int, HeightTitle]:
    """In X, Y, Z, X2, Y2, Z2, each Z goes with its own pair; so does a geocentric one, and that
    of a receiver's base."""
    others = {max(pair) + 1 for pair in header.pairs()} - {axes.end}
    foreign = {
        column
        for column in others & set(titles)
        if titles[column] == titles.get(axes.end)
        or _is_no_height(axes, column)
        or (header.is_of_base(column) and header.is_of_base(column - 1))
    }
    return {column: title for column, title in titles.items() if column not in foreign}


def _is_no_height(axes: Axes, column: int) -> bool:
    return axes.mostly(np.abs(_values(axes, column)) > _HIGHEST_M)


def _is_tall(axes: Axes, column: int) -> bool:
    return axes.mostly(np.abs(_values(axes, column)) > _TALLEST_POLE_M)


def _wanted(axes: Axes) -> HeightTitle | None:
    system = axes.notation.system
    if system is None or system.heights is None or system.geocentric:
        return None
    ellipsoidal = system.heights.name == ELLIPSOIDAL.name
    return HeightTitle.ELLIPSOIDAL if ellipsoidal else HeightTitle.ALTITUDE


def _rank(column: int, titles: dict[int, HeightTitle], axes: Axes) -> tuple[int, bool]:
    """The lowest is taken. Those with the same first number are rivals."""
    title, wanted = titles[column], _wanted(axes)
    if title == HeightTitle.OF_SOMETHING:
        return 4, False
    if title == HeightTitle.HEIGHT:  # Beside an altitude, it is ellipsoidal or that of a pole.
        tall = _is_tall(axes, column)
        if tall and wanted is None and HeightTitle.ALTITUDE in titles.values():
            return 1, True
        return (2 if tall or len(titles) == 1 else 4), True
    if wanted is None or title == HeightTitle.Z:
        return 1, False
    return (0 if title == wanted else 3), False


def _values(axes: Axes, column: int) -> Array:
    z = axes.notation.numbers(texts(axes.rows, column))
    return np.where(axes.read & ~is_no_data(z), axes.heights(column), np.nan)


def _holds(axes: Axes, column: int) -> bool:
    """A column of words, such as “côté”, is no height."""
    return any(map(str.isdigit, "".join(axes.cells(column))))


def _gap(axes: Axes, column: int, other: int) -> float:
    gaps = np.abs(_values(axes, column) - _values(axes, other))
    return float(np.max(gaps[np.isfinite(gaps)], initial=0))
