"""Working out the layout of a list from its first lines. What is ambiguous is refused."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..datums import WGS84
from ..errors import CrsError, InputError
from ..frames import CoordinateSystem
from ..messages import Message
from . import ambiguities
from .cells import Separator
from .columns import Axes, Rows, likeliest, neighbours, texts
from .fixed_width import Ruler, ruler_of
from .headers import Header
from .height_column import HeightColumn, doubts_without_title, given_height, titled_height
from .layout import Layout, Options
from .notation import Notation, decimal_mark_of, shows_thousands
from .sample import Lines, Row, Sample, ambiguous, separators

ANYWHERE = CoordinateSystem.geographic(WGS84)

_ANGLE_HINT = re.compile(r"\d ?(?:[°º˚]|[NS]\b|gr|gon|deg|d ?\d)|\b[NS] ?\d")


def detect(lines: Lines, options: Options) -> Layout:
    """``lines`` are numbered. The CRS, if there is one, tells which columns are coordinates."""
    notation = Notation(
        options.system, options.angle_format, options.decimal_mark, bool(options.decimal_mark)
    )
    if notation.geographic:
        return _Detection(lines, options, notation).layout()
    if options.system is not None or options.x:
        try:
            return _Detection(lines, options, notation).layout()
        except InputError:
            _refuse_angles(lines, options)
            raise
    _refuse_angles(lines, options)
    return _Detection(lines, options, notation).layout()


def holds_angles(lines: Lines, options: Options) -> bool:
    """Whether the coordinates show by their marks that they are angles."""
    if not any(_ANGLE_HINT.search(text) for _, text in lines):
        return False
    notation = Notation(ANYWHERE)
    sample = Sample(lines, separators(lines, options, notation)[0], options, notation)
    rows = [row.cells for row in sample.rows[:40]]
    found = list(neighbours(rows, notation))
    return bool(found) and all(axes.mostly(axes.pair.marked) for axes in likeliest(found))


def _refuse_angles(lines: Lines, options: Options) -> None:
    if not options.x and holds_angles(lines, options):
        raise CrsError(
            "The coordinates are angles. Choose the geographic CRS that they are in (CRS), such "
            "as EPSG:4171 for RGF93, and reproject the layer afterwards."
        )


class _Detection:
    def __init__(self, lines: Lines, options: Options, notation: Notation) -> None:
        self.options, self.notation = options, notation
        self.separators = separators(lines, options, notation)
        self.sample = Sample(lines, self.separators[0], options, notation)
        self.header = self.sample.header
        self.rows: Rows = [row.cells for row in self.sample.rows]
        self.doubts: list[Message] = []

    def layout(self) -> Layout:
        options, sample = self.options, self.sample
        if not self.rows:
            raise InputError("There is no point in it. Check that it is the right file.")
        axes = self._axes()
        if self.separators[:2] == [Separator.NAME_AND_GROUPS, Separator.GROUPS]:
            cause = Message(
                "Its first number may be a name, or the thousands of X. Give the CRS, or the "
                "separator (SEPARATOR)."
            )
            raise ambiguous(self._example(axes), cause)
        form = options.angle_format
        if form is None and self.notation.geographic:
            form = self.header.angle_format(axes.x)
        ruler = self._ruler(axes)
        if ruler is not None:
            self.rows = [ruler.split(row.text) for row in sample.rows]
            axes = Axes(self.rows, self.notation, axes.x, axes.y, axes.span)
        z, heights, doubts = self._z(axes)
        self.doubts += doubts
        cells = [cell for c in (axes.x, axes.y, z) if c is not None for cell in axes.cells(c)]
        default = "." if sample.separator is Separator.COMMA else ""
        mark = options.decimal_mark or decimal_mark_of(cells, default)
        imposed = self.notation.imposed or shows_thousands(cells, mark)
        notation = replace(self.notation, angle_format=form)
        axes = Axes(self.rows, notation, axes.x, axes.y, axes.span)
        if z is not None:
            axes.following = axes.heights(z)
        ambiguities.check_fit(axes, self._example(axes), options)
        self.doubts += ambiguities.check_units(self.header, axes, z)
        self.doubts += ambiguities.check_small_numbers(axes)
        if form is None and notation.geographic and not options.titles:
            self.doubts += ambiguities.check_dd_mmss(axes, self._example(axes))
        start = sample.start(axes)
        titles = self._titles(axes, start)
        unchecked = options.system is None and sample.separator.is_blank
        return Layout(
            separator=sample.separator,
            notation=replace(notation, decimal_mark=mark, imposed=imposed),
            x=axes.x,
            y=axes.y,
            span=axes.span,
            z=z,
            name=self._name(axes, z),
            titles=titles,
            header_line=sample.header_line,
            first_line=sample.rows[start].line,
            marked=axes.mostly(axes.pair.marked),
            lettered=axes.mostly(axes.pair.lettered),
            cloud=ambiguities.cloud_of(axes) if unchecked else None,
            doubts=tuple(self.doubts),
            ruler=ruler,
            heights=heights,
        )

    def _ruler(self, axes: Axes) -> Ruler | None:
        sample = self.sample
        good = axes.fitting if axes.fitting.any() else axes.read
        lines = [row.text for row, ok in zip(sample.rows, good) if ok]
        return ruler_of(lines, sample.separator, axes.end, sample.header_text)

    def _example(self, axes: Axes) -> Row:
        return self.sample.rows[int(np.argmax(axes.read))]

    def _axes(self) -> Axes:
        options = self.options
        found = list(neighbours(self.rows, self.notation))
        best = likeliest(found) if found else []
        if best and self.sample.separator is Separator.COMMA:
            row = self._example(best[0])
            if len(row.cells) > len(self.header.titles):
                ambiguities.check_commas(best[0], row, options)
        if best and self.sample.separator.is_blank and not options.titles:
            self._align_header(best[0])
        units = map(self.header.length_unit, range(len(self.header.titles)))
        self.notation = replace(self.notation, sizes=tuple(u.size if u else 0.0 for u in units))
        x, y = self._column(options.x), self._column(options.y)
        if (x is None) != (y is None) or (x is not None and x == y):
            raise InputError("Give two different columns for X and Y, or neither.")
        named = self.header.pairs() if x is None or y is None else [(x, y)]
        spans = {(axes.start, axes.end - axes.span): axes.span for axes in best}
        titled = [
            Axes(
                self.rows, self.notation, x, y, options.span or spans.get((min(x, y), max(x, y)), 1)
            )
            for x, y in named
        ]
        titled = [axes for axes in titled if axes.read.any()]
        if titled:
            return self._titled(titled)
        if options.x or not best:
            row = next(
                (r for r in self.sample.rows if re.search(r"\d", r.text)), self.sample.rows[0]
            )
            raise InputError(
                "No line holds two coordinates where they are expected; line {line} is “{text}”. "
                "Check the file, or give its separator, columns and angle format.",
                line=row.line,
                text=row.text[:80],
            )
        return self._untitled(best, found)

    def _align_header(self, axes: Axes) -> None:
        """Between spaces, a title may be several words, and an angle several cells."""
        titles = list(self.header.titles)
        if axes.span > 1 and len(titles) < len(self._example(axes).cells):
            for at in (axes.start + 1, axes.start + axes.span + 1):
                titles[at:at] = [""] * (axes.span - 1)
        if len(titles) > max(map(len, self.rows)):
            pairs = self.header.pairs()
            if not pairs or min(pairs[0]) != axes.start:
                titles = []
        self.header = Header(titles)

    def _titled(self, found: list[Axes]) -> Axes:
        fitting = [axes for axes in found if axes.mostly(axes.fitting)] or found[:1]
        fitting = [axes for axes in fitting if not self.header.is_of_base(axes.x)] or fitting
        if len(fitting) > 1:
            self.doubts.append(
                Message(
                    "Several pairs of columns could be the coordinates, and the first is taken. To "
                    "take another, name it (X_COLUMN, Y_COLUMN)."
                )
            )
        axes = fitting[0]
        swapped = Axes(self.rows, self.notation, axes.y, axes.x, axes.span)
        if swapped.in_france and not axes.in_france:
            self.doubts.append(
                Message("The points are not in France, but would be with X and Y swapped.")
            )
        return axes

    def _untitled(self, best: list[Axes], found: list[Axes]) -> Axes:
        axes, row = best[0], self._example(best[0])
        ambiguities.check_other_system(axes, found, row)
        ambiguities.check_broken_angle(axes, row)
        if len(best) > 1 and axes.fitting.any():
            cause = Message(
                "Nothing tells whether the latitude or the longitude comes first. Give their "
                "columns (X_COLUMN for the longitude, Y_COLUMN), or add a header."
            )
            if any(other.start != axes.start for other in best):
                cause = Message(
                    "Its first number may be a name or a coordinate. Give the columns (X_COLUMN, "
                    "Y_COLUMN), or add a header."
                )
            raise ambiguous(row, cause, (axes.x, axes.y))
        if axes.x > axes.y:
            self.doubts.append(
                Message(
                    "The northing or latitude is taken to come first: the other order would put "
                    "the points outside France or the CRS's area."
                )
            )
        if self.notation.system is None:
            axes, doubts = ambiguities.after_codes(axes, row)
            self.doubts += doubts
        return axes

    def _column(self, given: str) -> int | None:
        titles = [title.casefold() for title in self.header.titles]
        given = given.strip()
        if given in ("", "0"):
            return None
        if given in self.header.titles:
            return self.header.titles.index(given)
        if given.casefold() in titles:
            return titles.index(given.casefold())
        if re.fullmatch("[0-9]{1,3}", given) and 0 < int(given) <= max(map(len, self.rows)):
            return int(given) - 1
        raise InputError(
            "There is no column “{column}”. Give a title of the header, or a number from 1 to "
            "{count}.",
            column=given,
            count=max(map(len, self.rows)),
        )

    def _z(self, axes: Axes) -> HeightColumn:
        if self.options.z:
            z = given_height(self.header, axes, self._column(self.options.z))
        else:
            z = titled_height(self.header, axes)
            if z.column is None and self._follows(axes):
                z = HeightColumn(axes.end, None, tuple(doubts_without_title(axes, axes.end)))
        if z.column in axes.taken:
            raise InputError("Z cannot be in the same column as X or Y.")
        if z.column is None and self.notation.geocentric:
            raise InputError("Geocentric coordinates need a third column. Give it (Z_COLUMN).")
        return z

    def _follows(self, axes: Axes) -> bool:
        """Whether Z is simply the next column, since no title says what the columns are."""
        header = self.header
        if header.pairs() or header.heights() or header.is_no_height(axes.end):
            return False
        filled = np.array([bool(text) for text in texts(self.rows, axes.end)]) & axes.read
        numbers = np.isfinite(axes.following[filled]).sum()
        return axes.end != self._column(self.options.name) and 2 * numbers >= max(filled.sum(), 1)

    def _name(self, axes: Axes, z: int | None) -> int | None:
        if self.options.name:
            return self._column(self.options.name)
        free = [i for i in (*self.header.names(), *range(axes.start)) if i != z]
        if not self.header.titles:  # Some lists end with the name.
            last = axes.end + (z == axes.end)
            free += [last] * (len(set(axes.cells(last))) == int(axes.read.sum()))
        return next((i for i in free if any(axes.cells(i))), None)

    def _titles(self, axes: Axes, start: int) -> tuple[str, ...]:
        """One a column. Between spaces, a last column of free text takes all the words left."""
        titles, separator = self.header.titles, self.sample.separator
        good = [row for row, read in zip(self.rows[start:], axes.read[start:]) if read]
        used = [i for row in good for i, cell in enumerate(row, 1) if cell]
        width = max((i for i, title in enumerate(titles, 1) if title), default=0)
        if not separator.is_blank:
            width = max(width, axes.end, *(i for i in used if i <= len(titles) or not titles))
        elif not titles and len(set(map(len, good))) > 1:
            after = range(axes.end + (axes.start == 0), max(used))
            words = (i for i in after if np.isnan(axes.notation.numbers(texts(good, i))).all())
            width = next(words, max(used) - 1) + 1
        elif width <= axes.end + 1:
            width = max(width, *used)
        return (*titles, *[""] * width)[:width]
