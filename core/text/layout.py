"""What the user says of a list of points, and what is then known of it."""

from __future__ import annotations

from dataclasses import dataclass

from ..datums import VerticalFrame
from ..errors import InputError
from ..frames import CoordinateSystem
from ..messages import Message
from .angle_text import AngleFormat
from .cells import Separator
from .fixed_width import Ruler
from .notation import Notation

COMMENT_MARKS = ("#", "//", "*", "!", "%")


class AmbiguityError(InputError):
    """Text that can be read in two ways. ``usual`` are the columns of x and y in the usual one."""

    usual: tuple[int, ...] = ()


@dataclass(frozen=True)
class Options:
    """What is None or empty is detected. A column is its title, its number from 1, or "0" for
    none. ``skip`` lines are passed over before anything else is looked at.

    ``no_data`` are the heights that stand for none. ``titles`` replace those of the file, and
    ``span`` is then the number of cells that each of x and y takes.
    """

    system: CoordinateSystem | None = None
    separator: Separator | None = None
    decimal_mark: str = ""
    angle_format: AngleFormat | None = None
    header: bool | None = None
    skip: int = 0
    name: str = ""
    x: str = ""
    y: str = ""
    z: str = ""
    comment_marks: tuple[str, ...] = COMMENT_MARKS
    check_area: bool = True
    no_data: tuple[float, ...] | None = None
    titles: tuple[str, ...] = ()
    span: int | None = None


@dataclass(frozen=True)
class Layout:
    """Columns count from 0 and lines from 1. ``x`` and ``y`` each take ``span`` columns.

    ``titles`` has one item a column, empty if there is no ``header_line``. The points start at
    ``first_line``. ``doubts`` are the guesses that the user should check. ``cloud`` is the
    centre and radius of the first points, where nothing else shows that columns have slipped.
    ``ruler`` places the columns if they are lined up. ``heights`` is what Z is, by its title.
    """

    separator: Separator
    notation: Notation
    x: int
    y: int
    span: int
    z: int | None
    name: int | None
    titles: tuple[str, ...]
    header_line: int | None
    first_line: int
    marked: bool
    lettered: bool
    cloud: tuple[complex, float] | None
    doubts: tuple[Message, ...]
    ruler: Ruler | None = None
    heights: VerticalFrame | None = None

    @property
    def others(self) -> list[int]:
        """The columns that are neither the name nor a coordinate."""
        spans = [start + step for start in (self.x, self.y) for step in range(self.span)]
        return [i for i in range(len(self.titles)) if i not in (*spans, self.z, self.name)]

    def describe(self) -> tuple[Message, ...]:
        """How the file is read, in words."""
        notation = self.notation
        header = Message("none")
        if self.header_line is not None:
            header = Message("line {line}", line=self.header_line)
        lines = [
            Message(
                "Separator: {separator}. Decimal mark: “{mark}”. Header: {header}. The points "
                "start at line {line}.",
                separator=SEPARATOR_NAMES[self.separator],
                mark=notation.decimal_mark,
                header=header,
                line=self.first_line,
            ),
            Message(
                "Name: {name}. X or longitude: {x}. Y or latitude: {y}. Z: {z}.",
                name=self._column(self.name),
                x=self._column(self.x),
                y=self._column(self.y),
                z=self._column(self.z),
            ),
        ]
        scales = dict(zip((self.x, self.y), notation.plane_scales(self.x, self.y)))
        if self.z is not None:
            scales[self.z] = notation.height_scale(self.z)
        lines += [
            Message(
                "By the unit in the titles, {column} is multiplied by {scale:.9g}.",
                column=self._column(column),
                scale=scale,
            )
            for column, scale in scales.items()
            if scale != 1
        ]
        if self.lettered:
            lines.append(Message("Hemisphere letters tell latitudes from longitudes."))
        if notation.geographic:
            form = FORMAT_NAMES[notation.bare_format]
            if self.marked:
                form = Message("as their marks say")
            lines.append(Message("Angles: {form}.", form=form))
        return tuple(lines)

    def _column(self, index: int | None) -> Message:
        if index is None:
            return Message("none")
        if index < len(self.titles) and self.titles[index]:
            return Message("column {n} (“{title}”)", n=index + 1, title=self.titles[index])
        return Message("column {n}", n=index + 1)


SEPARATOR_NAMES = {
    Separator.SEMICOLON: Message("semicolon"),
    Separator.COMMA: Message("comma"),
    Separator.TAB: Message("tab"),
    Separator.SPACES: Message("spaces"),
    Separator.BAR: Message("vertical bar"),
    Separator.WIDE_SPACES: Message("two spaces or more"),
    Separator.GROUPS: Message("spaces, which also group thousands"),
    Separator.NAME_AND_GROUPS: Message("spaces, which also group thousands after a name"),
    Separator.COMMA_AND_SPACE: Message("comma and space"),
}
FORMAT_NAMES = {
    AngleFormat.DEGREES: Message("decimal degrees"),
    AngleFormat.GRADS: Message("grads"),
    AngleFormat.DMS: Message("degrees, minutes and seconds"),
    AngleFormat.DD_MMSS: Message("DD.MMSS, as in Circé"),
}
