"""Expected values are closed forms: degrees + minutes / 60 + seconds / 3600, and 0.9° a grad."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core.text import AngleFormat, format_angle, parse_angle
from meridienne.core.text.angle_text import read_angle, read_angles

LAT = 48 + 51 / 60 + 24.5 / 3600


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("48°51'24.5\"N", LAT),
        ("48° 51′ 24,5″ S", -LAT),
        ("N 48º51’24.5’’", LAT),
        ("48°51'24\"5", LAT),
        ("48°51'24\",5 Ouest", -LAT),
        ("48d51m24.5s", LAT),
        ("48d51m24.5sS", -LAT),
        ("48d51'24.5\"W", -LAT),
        ("48:51:24.5", LAT),
        ("48 51 24.5 O", -LAT),
        ("−0°30'", -0.5),
        ("2°20.25'E", 2.3375),
        ("2,5°", 2.5),
        ("2.5 deg", 2.5),
        ("54,2 gr", 48.78),
        ("54.2 grades", 48.78),
        ("54.2 grads", 48.78),
        ("54.2gon S", -48.78),
        ("485011.2N", 48 + 50 / 60 + 11.2 / 3600),
        ("0022013E", 2 + 20 / 60 + 13 / 3600),
        ("W0022013,5", -(2 + 20 / 60 + 13.5 / 3600)),
        ("4850.187 S", -(48 + 50.187 / 60)),
        ("00220E", 2 + 20 / 60),
        ("100 gr N", 90),
        ("1 rad", 180 / math.pi),
    ],
)
@pytest.mark.parametrize("form", AngleFormat)
def test_marks_decide_whatever_the_format(text, degrees, form):
    assert parse_angle(text, form) == pytest.approx(degrees, abs=1e-13)


@pytest.mark.parametrize(
    ("text", "form", "degrees"),
    [
        ("48,5", AngleFormat.DEGREES, 48.5),
        ("50 S", AngleFormat.GRADS, -45),
        ("48 51 24.5", AngleFormat.DMS, LAT),
        ("48.51245", AngleFormat.DD_MMSS, LAT),
        ("48.3", AngleFormat.DD_MMSS, 48.5),
        ("-0,0030", AngleFormat.DD_MMSS, -30 / 3600),
    ],
)
def test_the_format_decides_for_bare_numbers(text, form, degrees):
    assert parse_angle(text, form) == pytest.approx(degrees, abs=1e-13)


@pytest.mark.parametrize(
    ("text", "form"),
    [
        *((t, 0) for t in ("", "N", "48°60'", "48°1'60\"", "-2°W", "N48°S", "48.5°30'", "1e999")),
        ("48°30.5'10\"", AngleFormat.DEGREES),
        ("12 34", AngleFormat.DEGREES),
        ("12 34 56", AngleFormat.GRADS),
        ("48.5124", AngleFormat.DMS),
        ("48.6", AngleFormat.DD_MMSS),
        ("48.0075", AngleFormat.DD_MMSS),
        *((t, 0) for t in ("95N", "S 90°00'01\"", "400E", "101 gr N", "486011N", "22013E")),
        *((t, 0) for t in ("652760.74E", "6862000N")),
    ],
)
def test_what_is_no_angle_is_nan(text, form):
    assert math.isnan(parse_angle(text, form))


def test_rounding_carries_and_leaves_no_negative_zero():
    assert format_angle(1.9999999999, AngleFormat.DMS, 3) == "2°00'00.000\""
    assert format_angle(-1e-12, AngleFormat.DMS, 0, "NS") == "0°00'00\"N"
    assert format_angle(-0.5, AngleFormat.DD_MMSS, 1, decimal_mark=",") == "-0,30000"
    assert format_angle(45, AngleFormat.GRADS, 2) == "50.00"


@given(st.floats(-360, 360), st.sampled_from(AngleFormat), st.sampled_from(["", "NS", "EO", "EW"]))
def test_what_is_written_reads_back(degrees, form, letters):
    degrees /= 4 if letters == "NS" else 1
    text = format_angle(degrees, form, hemispheres=letters, decimal_mark=",")
    assert parse_angle(text, form) == pytest.approx(degrees, abs=0.51e-5 / 3600)


@given(st.text("0123456789 .,°'\":-+dmsgrNEO٣²"), st.sampled_from(AngleFormat))
def test_any_text_gives_an_angle_or_nan(text, form):
    assert not math.isinf(parse_angle(text, form))


_PIECES = (
    ["", "-", "N", "O "],
    ["0", "48", "95"],
    ["°", "º ", ":", " "],
    ["5", "59", "60"],
    ["'", "′ ", ":"],
    ["07", "24,5", "60"],
    ["", '"', "''"],
    ["", "S", " E"],
)


@given(st.tuples(*map(st.sampled_from, _PIECES)).map("".join))
def test_a_column_reads_like_its_angles_one_by_one(text):
    degrees, _, axes = read_angles([text], AngleFormat.DEGREES)
    alone = read_angle(text)
    assert degrees[0] == pytest.approx(alone.degrees, abs=0, nan_ok=True)
    assert math.isnan(alone.degrees) or axes[0] == alone.axis
