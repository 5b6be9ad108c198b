"""Checks for point lists that parse without error but may have been misread."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..datums import MAX_LAND_M
from ..errors import CrsError
from ..identification import rank_systems, rivals
from ..messages import Message
from ..numerics.arrays import Array
from .angle_text import AngleFormat
from .columns import Axes, Rows
from .headers import Header
from .layout import AmbiguityError, Layout, Options
from .sample import Row, ambiguous

# Two random digits are under 60 with probability 0.6; twelve such pairs, 1 time in 450.
_BEYOND_CHANCE = 12
_FAR = 10
_LARGEST_CODE = 1e5
_ANGLE_LIKE = re.compile(r"[NSEWO]? ?\d[\d.,]*(?: ?[NSEWO]|[°º˚].*)|[NS] ?\d[\d.,]*")
_DECIMAL = re.compile(r"([-+]?\d+)[.,](\d+)")


def likely_systems(x: Array, y: Array, z: Array) -> tuple[str, ...]:
    """The labels of the systems that best put the points in France, as they are ordered."""
    ranked = [candidate for candidate in rank_systems(x, y, z) if not candidate.swapped]
    return tuple(candidate.system.label for candidate in rivals(ranked))


def check_fit(axes: Axes, row: Row, options: Options) -> None:
    """Refuse a list of which no point is possible in its CRS."""
    x, y, z = axes.pair.x, axes.pair.y, axes.following
    if options.system is None or axes.notation.fits(x, y, z, options.check_area).any():
        return
    advice = Message(
        "Check the CRS, the columns and the decimal mark or, if the points are really that far, "
        "turn off the check of areas (CHECK_AREA)."
    )
    first, second = map(axes.notation.numbers, axes.texts)
    if axes.notation.fits(y, x, z).any():
        advice = Message("They would fit with X and Y swapped: give X_COLUMN and Y_COLUMN.")
    elif likely := likely_systems(first, second, z):
        advice = Message("They would be in France in: {likely}.", likely=likely)
    raise _misfit(options.system.label, row, advice)


def _misfit(crs: str, row: Row, advice: Message) -> CrsError:
    return CrsError(
        "The coordinates do not fit {crs}; line {line} is “{text}”. {advice}",
        crs=crs,
        line=row.line,
        text=row.text[:80],
        advice=advice,
    )


def check_other_system(axes: Axes, found: list[Axes], row: Row) -> None:
    """Refuse columns that fit the CRS by chance, while the plain reading is in another one."""
    system = axes.notation.system
    if system is None or system.geocentric or not axes.mostly(axes.fitting):
        return
    plain = [other for other in found if other.x < other.y and other.span == 1 and other.large]
    if axes.notation.geographic:
        if axes.fine or axes.mostly(axes.pair.marked):
            return
    elif axes.x > axes.y:
        plain = [other for other in plain if other.start == axes.start]
    else:  # A point's number of five digits, and X.
        named = axes.whole_numbers(axes.x) and axes.mostly(np.abs(axes.pair.x) < _LARGEST_CODE)
        plain = [other for other in plain if named and other.x == axes.y]
    for other in plain:
        x, y = map(axes.notation.numbers, other.texts)
        if likely := likely_systems(x, y, other.following):
            advice = Message(
                "As they stand, they would be in France in: {likely}. Only other columns, or "
                "another order, would fit: if that is meant, give X_COLUMN and Y_COLUMN.",
                likely=likely,
            )
            raise _misfit(system.label, row, advice)


def check_broken_angle(axes: Axes, row: Row) -> None:
    """Refuse 95N 2E 35, where the impossible angle would pass for a name, and Z for an angle."""
    if not axes.notation.geographic or axes.span > 1 or axes.mostly(axes.pair.marked):
        return
    for outside, inside in ((axes.start - 1, axes.start), (axes.end, axes.end - 1)):
        if 0 <= outside < len(row.cells) and all(
            _ANGLE_LIKE.fullmatch(row.cells[column]) for column in (outside, inside)
        ):
            raise AmbiguityError(
                "Line {line} (“{text}”): “{cell}” is not a possible angle. Correct it or, if it "
                "is a name, give the columns (X_COLUMN, Y_COLUMN).",
                line=row.line,
                text=row.text[:80],
                cell=row.cells[outside],
            )


def after_codes(axes: Axes, row: Row) -> tuple[Axes, list[Message]]:
    """With no CRS, pass over whole numbers between the name and the coordinates: point codes."""
    doubt = Message(
        "Column {n} holds whole numbers, and may be a code rather than X. Give the columns "
        "(X_COLUMN, Y_COLUMN), or add a header.",
        n=axes.x + 1,
    )
    small = axes.mostly(np.abs(axes.pair.x) < _LARGEST_CODE)
    if not (axes.start and small and axes.whole_numbers(axes.x)):
        return axes, []
    further = Axes(axes.rows, axes.notation, axes.y, axes.y + 1)
    if not axes.mostly(further.read):
        return axes, []
    has_z, rows = further.mostly(np.isfinite(further.following)), int(axes.read.sum())
    # A program that gives Y its decimals gives them to X too.
    shown = axes.decimals(further.x) | axes.decimals(further.y)
    padded = len(shown) == 1 and min(shown) > 1 and not further.whole_numbers(further.y)
    fractional = not axes.whole_numbers(axes.y)
    if axes.mostly(np.abs(axes.following) > MAX_LAND_M) or (
        padded and fractional and (has_z or rows > 2)
    ):
        return after_codes(further, row)
    if has_z and not fractional:
        beyond, doubts = after_codes(further, row)
        return (beyond, doubts) if beyond is not further else (axes, [doubt])
    if has_z:
        raise ambiguous(row, doubt, (axes.x, axes.y))
    return axes, [doubt] if fractional and rows > 2 else []


def check_units(header: Header, axes: Axes, z: int | None) -> Iterator[Message]:
    """Beside X and Y in feet or in millimetres, a bare Z may be in those too."""
    notation = axes.notation
    unit = header.length_unit(axes.x) or header.length_unit(axes.y)
    if z is None or unit is None or unit.size >= 1 or notation.size(z):
        return
    if notation.plane_scales(axes.x, axes.y) != (1, 1):
        yield Message(
            "X and Y are converted from {unit}, but Z is not, since its title states no unit. "
            "Add its unit to its title.",
            unit=unit.symbol,
        )


def check_small_numbers(axes: Axes) -> list[Message]:
    """Degrees fit a projection whose area reaches its origin, such as a UTM zone."""
    notation = axes.notation
    if notation.system is None or notation.geographic or not axes.fine:
        return []
    if not axes.mostly(np.maximum(*np.abs(axes.pair[:2])) <= 180):
        return []
    doubt = Message(
        "The coordinates look like degrees, but are read as lengths in {crs}. Check the CRS.",
        crs=notation.system.label,
    )
    return [doubt]


def check_commas(axes: Axes, row: Row, options: Options) -> None:
    """Refuse 2,35,48,85, in which commas both separate the columns and mark the decimals."""
    if options.separator or options.decimal_mark == "." or "." in row.text or '"' in row.text:
        return
    for start in range(min(len(row.cells) - 3, 3)):
        cells = row.cells[start : start + 4]
        if re.fullmatch(r"-?\d+,\d+,-?\d+,\d+", ",".join(cells)):
            merged = Axes([[".".join(cells[:2]), ".".join(cells[2:])]], axes.notation, 0, 1)
            # Without a CRS, four whole numbers are a name and three coordinates.
            if merged.fitting[0] and (options.system or len(row.cells) > 4):
                cause = Message(
                    "Its commas may be decimal marks as well as separators. Save the file with "
                    "semicolons or, if the numbers are whole, give the separator (SEPARATOR)."
                )
                raise ambiguous(row, cause)


def check_dd_mmss(axes: Axes, row: Row) -> list[Message]:
    """Bare angles whose decimals are all possible minutes and seconds may be Circé's DD.MMSS."""
    if axes.notation.bare_format != AngleFormat.DEGREES:
        return []
    chances = set()
    for axis, column in enumerate(axes.texts):
        for index in np.flatnonzero(axes.read).tolist():
            if match := _DECIMAL.fullmatch(column[index]):
                degrees, decimals = match.groups()
                if decimals[0] > "5" or decimals[2:3] > "5":
                    return []
                if len(decimals) > 3:  # Neighbours share their first digits: they count once.
                    chances |= {(axis, degrees, ""), (axis, degrees, decimals[:2])}
    if len(chances) >= _BEYOND_CHANCE:
        cause = Message(
            "The decimals of every angle are possible minutes and seconds, so they may be "
            "Circé's DD.MMSS rather than decimal degrees. Give the angle format (ANGLE_FORMAT)."
        )
        raise ambiguous(row, cause)
    doubt = Message(
        "The angles are read as decimal degrees. If they are Circé's DD.MMSS, give the angle "
        "format (ANGLE_FORMAT)."
    )
    return [doubt] if chances else []


def cloud_of(axes: Axes) -> tuple[complex, float]:
    """The median of some points as x + iy, and their median distance from it."""
    x, y = axes.pair.x[axes.read], axes.pair.y[axes.read]
    centre = complex(np.median(x), np.median(y))
    return centre, float(np.median(np.abs(x + 1j * y - centre)))


def slipped_rows(rows: Rows, x: Array, y: Array, layout: Layout) -> Iterator[int]:
    """Points far from the others, which would be among them if read one column further or back.

    Between spaces, that is what a name of two words does, or a missing one.
    """
    if layout.cloud is None:
        return
    east, north = layout.notation.plane_scales(layout.x, layout.y)
    centre, radius = layout.cloud
    distances = np.abs(x + 1j * y - centre)
    for index in np.flatnonzero(distances > _FAR * radius).tolist():
        for step in (-1, 1):
            cells, columns = rows[index], (layout.x + step, layout.y + step)
            if min(columns) >= 0 and max(columns) < len(cells):
                first, second = (layout.notation.number(cells[column]) for column in columns)
                other = complex(first * east, second * north)
                if _FAR * abs(other - centre) < distances[index]:
                    yield index
