"""Lists that a program writes in a known way: RTKLIB's solutions and OpenDroneMap's files."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from ..errors import CrsError
from ..messages import Message
from .angle_text import AngleFormat
from .cells import Separator
from .layout import Options
from .notation import Notation
from .sample import Lines, is_comment

_CRS_LINE = re.compile(
    r"(?P<code>EPSG:\d+(?:\+\d+)?)|(?P<proj>\+proj=\S+(?: \+\S+)*)"
    r"|WGS ?84 (?:UTM (?P<zone>\d\d?) ?(?P<side>[NS])|longlat)",
    re.IGNORECASE,
)
_IMAGE = r"\S+\.(?:jpe?g|tiff?|png|dng)(?!\S)"
_CONTROL_POINT = re.compile(rf"\s*(?:(?:[-+]?[\d.,]+|nan)\s+){{5}}{_IMAGE}", re.IGNORECASE)
_CAMERA = re.compile(rf"\s*{_IMAGE}\s+[-+]?\d", re.IGNORECASE)
_SOLUTION_TITLES = re.compile(
    r"%\s*(?P<scale>GPST|UTC|JST)[\s,;]+"
    r"(?P<first>latitude\((?:deg|d'\")\)|x-ecef\(m\)|e-baseline\(m\))(?P<separator>[\s,;])"
)
_SOLUTION_LEGEND = re.compile(r"lat/lon/height=(\w+)/(\w+)")
_SOLUTION_HEIGHTS = {"ellipsoidal": "ellipsoidal height(m)", "geodetic": "altitude(m)"}


class Dialect(NamedTuple):
    """What a list says of itself. ``crs`` is a code or a PROJ string, and empty if it states none.

    ``options`` are the user's, with the gaps that the dialect fills. ``doubts`` hold if that CRS
    is taken. ``geometry`` is "angles", "geocentric" or "baseline", if the titles tell.
    """

    options: Options
    crs: str = ""
    notes: tuple[Message, ...] = ()
    doubts: tuple[Message, ...] = ()
    geometry: str = ""

    def check(self, notation: Notation) -> None:
        """Refuse a CRS whose coordinates are of another nature than the file's."""
        if self.geometry == "angles" and not notation.geographic:
            raise CrsError(
                "The coordinates are angles. Choose the geographic CRS that they are in (CRS), "
                "such as EPSG:4171 for RGF93, and reproject the layer afterwards."
            )
        if self.geometry == "geocentric" and not notation.geocentric:
            raise CrsError(
                "The coordinates are geocentric. Choose the geocentric CRS that they are in "
                "(CRS), such as EPSG:4964 for RGF93, and reproject the layer afterwards."
            )
        if self.geometry == "baseline" and notation.system is not None:
            raise CrsError(
                "The coordinates are east, north and up from the base, and are in no CRS. Leave "
                "the CRS empty, or have RTKLIB write latitudes and longitudes."
            )


def dialect_of(lines: Lines, options: Options) -> Dialect:
    """From the first numbered lines. A user who says what the header is has the last word."""
    if options.header is not None or not lines:
        return Dialect(options)
    return _rtklib(lines, options) or _under_crs_line(lines, options)


def _filled(options: Options, titles: list[str], x: int, y: int, name: int) -> Options:
    """Columns count from 1."""
    if not (options.x or options.y):
        options = replace(options, x=str(x), y=str(y))
    return replace(options, header=False, titles=tuple(titles), name=options.name or str(name))


def _rtklib(lines: Lines, options: Options) -> Dialect | None:
    """The title line has one title for the two cells of the time, and one for the three of an
    angle in degrees, minutes and seconds (RTKLIB's manual, appendix B.1)."""
    titled = ((n, text, _SOLUTION_TITLES.match(text.lstrip())) for n, text in lines)
    number, text, match = next((found for found in titled if found[2]), (0, "", None))
    if match is None:
        return None
    mark = match["separator"]
    separator = options.separator or (Separator.SPACES if mark == " " else Separator(mark))
    first = next((t for n, t in lines if n > number and not t.lstrip().startswith("%")), "")
    scale, *titles = re.findall(r"[^%\s,;]+", text)
    times = ["date" if "/" in first else "week", scale]
    if ":" in "".join(separator.split(first)[:1]):
        times = [scale]
    geometry = {"l": "angles", "x": "geocentric", "e": "baseline"}[match["first"][0]]
    legend = _SOLUTION_LEGEND.search("\n".join(t for n, t in lines if n < number))
    datum, heights = legend.groups() if legend else ("WGS84", "")
    if heights in _SOLUTION_HEIGHTS:
        titles[2:3] = [_SOLUTION_HEIGHTS[heights]]
    span = 3 if "'" in match["first"] else 1
    titles[:2] = [cell for title in titles[:2] for cell in (title, *[""] * (span - 1))]
    columns = [len(times) + 1, len(times) + 1 + span]
    x, y = columns[::-1] if geometry == "angles" else columns
    options = _filled(options, [*times, *titles], x, y, 0)
    form = options.angle_format
    if form is None and geometry == "angles":
        form = AngleFormat.DMS if span > 1 else AngleFormat.DEGREES
    options = replace(options, separator=separator, skip=number, span=span, angle_format=form)
    if geometry == "baseline":
        options = replace(options, z=options.z or str(y + 1))
    crs = {"angles": "EPSG:4301" if datum == "Tokyo" else "EPSG:4326", "geocentric": "EPSG:4978"}
    doubt = Message(
        "RTKLIB writes “WGS84” whatever the frame: its solutions are in that of the base, or of "
        "the orbits. RGF93 is about 1 m from WGS 84. Give the real CRS (CRS)."
    )
    note = Message("It is a solution file of RTKLIB, read by its title line.")
    return Dialect(options, crs.get(geometry, ""), (note,), (doubt,), geometry)


def _under_crs_line(lines: Lines, options: Options) -> Dialect:
    """OpenDroneMap's files start with their CRS; so may any other list."""
    crs = ""
    for number, text in lines:
        if crs := _crs_in(text):
            options = replace(options, skip=number)
        if crs or not is_comment(text, options):
            break
    rows = [text for n, text in lines if n > options.skip and not is_comment(text, options)]
    if 2 * sum(bool(_CONTROL_POINT.match(text)) for text in rows) > len(rows):
        if not crs and rows[0].lstrip()[:1].isalpha() and len(rows[0].split()) < 5:
            crs = rows[0].strip()[:80]  # By a name, such as “Lambert 93”.
            options = replace(options, skip=next(n for n, text in lines if text == rows[0]))
        titles = ["X", "Y", "Z", "im_x", "im_y", "image", "label"]
        width = max(len(text.split()) for text in rows)
        titles += [f"extra_{n + 1}" for n in range(min(width - len(titles), 20))]
        options = _filled(options, titles[:width], 1, 2, 7 if width > 6 else 0)
        note = Message(
            "It is a control file of OpenDroneMap: a point comes once for each image that shows it."
        )
        return Dialect(_between_spaces(options), crs, (note,))
    if crs and 2 * sum(bool(_CAMERA.match(text)) for text in rows) > len(rows):
        titles = ["image", "X", "Y", "Z", "yaw", "pitch", "roll", "sigma_xy", "sigma_z", "extra"]
        width = max(len(text.split()) for text in rows)
        options = _between_spaces(_filled(options, titles[:width], 2, 3, 1))
        return Dialect(options, crs, (Message("It is a file of cameras of OpenDroneMap."),))
    return Dialect(options, crs)


def _between_spaces(options: Options) -> Options:
    return replace(options, separator=options.separator or Separator.SPACES)


def _crs_in(line: str) -> str:
    match = _CRS_LINE.fullmatch(" ".join(line[:1000].strip('#;," \t').split()))
    if match is None:
        return ""
    if match["zone"]:
        return f"EPSG:{32600 + 100 * (match['side'].upper() == 'S') + int(match['zone'])}"
    return match["proj"] or (match["code"] or "EPSG:4326").upper()
