import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.frames import coordinate_system
from meridienne.core.text import AngleFormat, parse_point

LON, LAT = 2 + 21 / 60 + 3 / 3600, 48 + 51 / 60 + 24.5 / 3600
X, Y = 652760.74, 6862000.12


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("652760.74 6862000.12", (X, Y, None, "", False)),
        ("652760,74 6862000,12 35,2", (X, Y, 35.2, "", False)),
        ("(652760.74, 6862000.12)", (X, Y, None, "", False)),
        ("652 760,74 6 862 000,12", (X, Y, None, "", False)),
        ("B 12\t652 760,74\t6 862 000,12\t35\n", (X, Y, 35, "B 12", False)),
        ("007,652760.74,6862000.12", (X, Y, None, "007", False)),
        ("12 652760.74 6862000.12", (X, Y, None, "12", False)),
        ("600000 2200000 100", (600000, 2200000, 100, "", False)),
        ("600000,2200000", (600000, 2200000, None, "", False)),
        ("2,35 48,85", (2.35, 48.85, None, "", False)),
        ("48°51'24.5\"N 2°21'03\"E", (LON, LAT, None, "", True)),
        ("48° 51′ 24,5″ N, 2° 21′ 03″ O", (-LON, LAT, None, "", True)),
        ("N 48° 51' 24.5\" E 2° 21' 3\" 35", (LON, LAT, 35, "", True)),
        ("E 48°51'24.5\" N 2°21'03\" E", (LON, LAT, None, "E", True)),
        ("1 48 51 24.5 N 2 21 03 E 35", (LON, LAT, 35, "1", True)),
        ("1 48.85 N 2.35 W", (-2.35, 48.85, None, "1", True)),
        ("48°51'24.5\" 2°21'03\"", (LON, LAT, None, "", True)),
        ("10°30' 20°30'", (10.5, 20.5, None, "", True)),
        ("485124.5N0022103E", (LON, LAT, None, "", True)),
        ("0 gr 52 gr", (0, 46.8, None, "", True)),
    ],
)
def test_a_line_in_any_format_is_read(text, expected):
    assert parse_point(text) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "code", "form", "expected"),
    [
        ("48.85, 2.35", "EPSG:4326", None, (2.35, 48.85, None, "", False)),
        ("0 52", "EPSG:4807", None, (0, 52, None, "", False)),
        ("0 52", "EPSG:4807", AngleFormat.GRADS, (0, 46.8, None, "", True)),
        ("2.2103 48.51245", "EPSG:4171", AngleFormat.DD_MMSS, (LON, LAT, None, "", True)),
        ("2°E 48°N", "EPSG:2154", None, (2, 48, None, "", True)),
        ("12 652 760,74 6 862 000,12", "EPSG:2154", None, (X, Y, None, "12", False)),
        ("4201000 168000 4780000", "EPSG:4964", None, (4201e3, 168e3, 4780e3, "", False)),
        ("1000 2000 30", "EPSG:2154", None, (1000, 2000, 30, "", False)),
    ],
)
def test_the_system_settles_what_the_text_does_not(text, code, form, expected):
    assert parse_point(text, coordinate_system(code), form) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("text", ["", "Paris", "652760", "48°N 2°N", "48°75'N 2°E", "1 " * 300])
def test_what_is_no_point_is_refused(text):
    with pytest.raises(InputError):
        parse_point(text)


@given(
    st.text("0123456789  \t;,.°'\"-NEgr#", max_size=30),
    st.sampled_from([None, *map(coordinate_system, ("EPSG:4326", "EPSG:2154", "EPSG:4964"))]),
)
def test_any_text_gives_a_point_or_a_refusal(text, system):
    try:
        point = parse_point(text, system)
    except InputError:
        return
    assert math.isfinite(point.x + point.y)
