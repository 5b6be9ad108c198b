"""The parameters that override what is detected in a list of points."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from ....core.errors import InputError
from ....core.text import AngleFormat
from ....core.text.layout import COMMENT_MARKS, FORMAT_NAMES, SEPARATOR_NAMES, Options
from ....core.text.numbers import parse_number
from ...bridge import parameters
from ...bridge.run import Run
from ...bridge.translation import render, tr


def _detected_or(name: str, label: str, help_text: str, options: list[str]) -> Any:
    capitalised = [option[0].upper() + option[1:] for option in options]
    return parameters.choice(name, label, help_text, [tr("Detect"), *capitalised])


def declare_layout() -> Iterator[Any]:
    yield _detected_or(
        "ANGLE_FORMAT",
        tr("Angle format"),
        tr(
            "For angles with no unit mark. By default, the unit that the header names, or else "
            "that of the CRS. In Circé's DD.MMSS, 48.51245 is 48°51′24.5″."
        ),
        [render(name) for name in FORMAT_NAMES.values()],
    )
    yield from map(parameters.advanced, _overrides())


def _overrides() -> Iterator[Any]:
    yield _detected_or(
        "SEPARATOR",
        tr("Separator"),
        tr("What stands between two columns."),
        [render(name) for name in SEPARATOR_NAMES.values()],
    )
    yield _detected_or(
        "DECIMAL_MARK",
        tr("Decimal mark"),
        tr("Once it is given, the other mark can only group thousands."),
        [tr("Decimal point"), tr("Decimal comma")],
    )
    yield _detected_or(
        "HEADER",
        tr("Header"),
        tr("What the first line is, after comments and skipped lines."),
        [tr("The first line holds the titles"), tr("The first line is a point")],
    )
    yield parameters.number(
        "SKIP_LINES",
        tr("Lines to skip"),
        tr("This many lines are passed over at the top of the file."),
        0,
        minimum=0,
        decimals=0,
    )
    column = tr("Its title in the header, or its number from 1.")
    optional = tr("Its title in the header, or its number from 1; 0 if there is none.")
    yield parameters.text("NAME_COLUMN", tr("Column of names"), optional, optional=True)
    yield parameters.text(
        "X_COLUMN", tr("Column of X, easting or longitude"), column, optional=True
    )
    yield parameters.text(
        "Y_COLUMN", tr("Column of Y, northing or latitude"), column, optional=True
    )
    yield parameters.text("Z_COLUMN", tr("Column of Z"), optional, optional=True)
    yield parameters.text(
        "NO_DATA",
        tr("Heights that stand for none"),
        tr(
            "Numbers separated by spaces or semicolons. By default: −999, −9999, 9999, −32768 and "
            "the like."
        ),
        optional=True,
    )
    yield parameters.text(
        "SHEET", tr("Sheet"), tr("Its name, in a workbook. By default, the first."), optional=True
    )
    yield parameters.text(
        "COMMENT_MARKS",
        tr("Comment marks"),
        tr("A line that starts with one of them is skipped. Separate them with spaces."),
        " ".join(COMMENT_MARKS),
        optional=True,
    )
    yield parameters.text(
        "ENCODING",
        tr("Encoding"),
        tr("UTF-8, UTF-16 and Windows-1252 are detected. Name any other, such as cp850."),
        optional=True,
    )


def chosen_options(run: Run) -> Options:
    form = run.choice("ANGLE_FORMAT")
    return Options(
        separator=(None, *SEPARATOR_NAMES)[run.choice("SEPARATOR")],
        decimal_mark=("", ".", ",")[run.choice("DECIMAL_MARK")],
        angle_format=AngleFormat(form - 1) if form else None,
        header=(None, True, False)[run.choice("HEADER")],
        skip=run.read("Int", "SKIP_LINES"),
        name=run.text("NAME_COLUMN"),
        x=run.text("X_COLUMN"),
        y=run.text("Y_COLUMN"),
        z=run.text("Z_COLUMN"),
        comment_marks=tuple(run.text("COMMENT_MARKS").split()),
        check_area=run.flag("CHECK_AREA"),
        no_data=_no_data(run.text("NO_DATA")),
    )


def _no_data(text: str) -> tuple[float, ...] | None:
    values = tuple(map(parse_number, text.replace(";", " ").split()))
    if any(map(math.isnan, values)):
        raise InputError(
            "“Heights that stand for none” holds “{text}”. Write numbers, separated by spaces or "
            "semicolons.",
            text=text[:60],
        )
    return values or None
