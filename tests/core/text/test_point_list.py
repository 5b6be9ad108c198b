"""Each list is written here by hand, beside the points that it means."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.frames import coordinate_system
from meridienne.core.text import AngleFormat
from meridienne.core.text.cells import Separator
from meridienne.core.text.layout import Options
from meridienne.core.text.point_list import PointList

A, B = (652760.737, 6862000.12, 35.2), (652800.5, 6862100.25, 36.0)
LON, LAT = 2 + 21 / 60 + 3 / 3600, 48 + 51 / 60 + 24.5 / 3600


def read(text, code="EPSG:2154", **options):
    system = coordinate_system(code) if code else None
    points = PointList(text.split("\n"), Options(system, **options))
    (block,) = points.blocks()
    return points, block


def rows(block):
    return np.column_stack([block.x, block.y, block.z])


LISTS = [
    "Nom;X;Y;Z\n007;652760,737;6862000,12;35,2\n12;652800,5;6862100,25;36",
    "007,652760.737,6862000.12,35.2\n12,652800.5,6862100.25,36",
    '"007","652760,737","6862000,12","35,2"\n"12","652800,5","6862100,25","36"',
    '007,"652,760.737","6,862,000.12",35.2\n12,"652,800.5","6,862,100.25",36',
    "007;652.760,737;6.862.000,12;35,2\n12;652.800,5;6.862.100,25;36",
    "007, 652760,737, 6862000,12, 35,2\n12, 652800,5, 6862100,25, 36",
    '="007"|652760.737|6862000.12|35.2 m|\n12|652800.5|6862100.25|36 m|',
    "007\t652 760,737\t6 862 000,12\t35,2\n12\t652\u202f800,5\t6\u00a0862\u00a0100,25\t36",
    "007\t\t652760.737\t6862000.12 35.2\n  12 652800.5\t6862100.25\t36",
    "007 652760,737 6862000,12 35,2\n12 652800,5 6862100,25 36",
    "007  652 760,737  6 862 000,12  35,2\n12  652 800,5  6 862 100,25  36",
    "Chantier 12 du 3 mars 2024\n\n007 652760.737 6862000.12 35.2\n12 652800.5 6862100.25 36",
    "Coordonnées X Y en Lambert 93\n007 652760.737 6862000.12 35.2\n12 652800.5 6862100.25 36",
    "Nom du point X Y Z\n007 652760.737 6862000.12 35.2\n12 652800.5 6862100.25 36",
    "Nom point X Y Z\n007 652760.737 6862000.12 35.2\n12 652800.5 6862100.25 36",
    "# N° X (m) Y (m) Z (m)\n007 652760.737 6862000.12 35.2 # clou\n12 652800.5 6862100.25 36",
    "sep=;\nLevé;;;\n;;;\nN°;Est;Nord;Alt.\n;m;m;m\n007;652760,737;6862000,12;35,2\n;;;\n"
    "* fin\nN°;Est;Nord;Alt.\n12;652800,5;6862100,25;36",
    "Elevation,Northing,sigma X,Easting,Point\n35.2,6862000.12,1,652760.737,007\n"
    "36,6862100.25,2,652800.5,12",
    "N;X;Y;Z\n-----\n007;652760.737;6862000.12;35.2\n12;652800.5;6862100.25;36",
    "a;b;c;d\n007;652760.737;6862000.12;35.2\n12;652800.5;6862100.25;36",
    "652760.737 6862000.12 35.2 007\n652800.5 6862100.25 36 12",
    'id;x;y;z;note\n007;652760.737;6862000.12;35.2;"un;\ndeux"\n12;652800.5;6862100.25;36;',
]


@pytest.mark.parametrize("code", ["EPSG:2154", ""])
@pytest.mark.parametrize("text", LISTS)
def test_a_list_reads_alike_however_it_is_saved(text, code):
    _, block = read(text, code)
    assert (block.names, block.bad) == (["007", "12"], [])
    assert rows(block).tolist() == [list(A), list(B)]


@pytest.mark.parametrize(
    "text",
    [
        "007 652 760,737 6 862 000,12 35,2\n12 652 800,5 6 862 100,25 36",
        "007,6862000.12,652760.737,35.2\n12,6862100.25,652800.5,36",
        "007;5;652760.737;6862000.12;35.2\n12;5;652800.5;6862100.25;36",
        "id;lon;lat;x;y;z\n007;2;48;652760.737;6862000.12;35.2\n12;2;48;652800.5;6862100.25;36",
    ],
)
def test_the_crs_settles_what_the_text_does_not(text):
    _, block = read(text)
    assert (block.names, rows(block).tolist()) == (["007", "12"], [list(A), list(B)])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1;48°51'24,5\"N;2°21'03\"O;35", {}),
        ('1,"48°51\'24.5""N","2°21\'03""W",35', {}),
        ("nom lat lon h\n1 48° 51' 24.5\" N 2° 21' 3\" W 35", {}),
        ("nom;lat;NS;lon;EO;h\n1;48°51'24.5\";N;2°21'03\";O;35", {}),
        ("nom;lon;lat;h\n1;48°51'24.5\"N;2°21'03\"O;35", {}),
        ("1;48;51;24.5;N;2;21;03;W;35", {}),
        ("1 -2 21 03.0 48 51 24.5 35", {}),
        ("nom;lon (DMS);lat (DMS);h\n1;-2.2103;48.51245;35", {}),
        ("1 -2.2103 48.51245 35", {"angle_format": AngleFormat.DD_MMSS}),
        (f"1 {-LON / 0.9} gr {LAT / 0.9} gr 35", {}),
        (f"nom;λ;φ;h\n;gr;gr;m\n1;{-LON / 0.9};{LAT / 0.9};35", {}),
        (f"Name,Latitude,Longitude,Height\n1,{LAT},{-LON},35", {}),
    ],
)
def test_angles_are_read_in_every_format(text, options):
    _, block = read(text, "EPSG:4326", **options)
    assert block.names == ["1"]
    assert rows(block)[0] == pytest.approx((-LON, LAT, 35), abs=1e-12)


def test_angles_come_out_in_the_unit_of_the_crs():
    assert rows(read("A 0 52 1", "EPSG:4807")[1]).tolist() == [[0, 52, 1]]
    assert rows(read("A 0°E 46°48'N 1", "EPSG:4807")[1])[0] == pytest.approx((0, 52, 1), abs=1e-9)


def test_a_latitude_that_comes_first_is_found_and_said():
    points, block = read("1 48.85 2.35\n2 48.95 2.45", "EPSG:4326")
    assert (block.names, block.x.tolist()) == (["1", "2"], [2.35, 2.45])
    assert "taken to come first" in str(points.layout.doubts[0])


CIRCE = "1 2.201142 50.235977\n2 -3.574940 48.355971\n3 7.441214 44.055982\n4 9.321266 41.240035"


@pytest.mark.parametrize(
    ("text", "code", "cause", "options"),
    [
        ("# Mali\nA;12.6;-8.0", "EPSG:4326", "Line 2 .* latitude or the", {"x": "3", "y": "2"}),
        ("A,2,35,48,85", "EPSG:4326", "Line 1 .* commas", None),
        ("nom,x,y\nA,652760,737,6862000,12", "EPSG:2154", "Line 2 .* commas", None),
        ("A,652760,737,6862000,12", "EPSG:2154", "Line 1 .* commas", None),
        ("100 200 30\n150 250 31", "", "Line 1 .* name or a coordinate", {"x": "1", "y": "2"}),
        ("1.1 100.5 200.5 3.5\n1.2 110.5 210.5 4.5", "", "name or a", {"x": "2", "y": "3"}),
        ("12 652 760,7 6 862 000,1", "", "thousands of X", {"separator": Separator.GROUPS}),
        (CIRCE, "EPSG:4171", "Line 1 .* DD.MMSS", {"angle_format": AngleFormat.DEGREES}),
        ("A;600000;2200000", "EPSG:2154", "line 1 .* II étendu", {"check_area": False}),
        ("x;y\n6862000;652760", "EPSG:2154", "swapped", {"x": "Y", "y": "X"}),
        ("A 4201000 168000 4780000", "EPSG:2154", "EPSG:4964", None),
        ("A 48°51'N 2°21'E", "EPSG:2154", "are angles", None),
        ("A 48 51 24 N 2 21 03 E", "", "are angles", None),
        ("Bonjour\nmonde", "", "No line holds", None),
        ("# rien", "", "no point", None),
        ("1;" * 300, "", "250 columns", None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_ambiguous_or_wrong_is_refused_until_it_is_settled(text, code, cause, options):
    with pytest.raises(InputError, match=cause):
        read(text, code)
    if options:
        assert read(text, code, **options)[1].lines


def test_a_few_angles_that_could_be_dd_mmss_get_a_warning():
    assert "DD.MMSS" in str(read("A 2.201142 50.235977", "EPSG:4171")[0].layout.doubts[0])
    assert read("A 2.201142 50.635977", "EPSG:4171")[0].layout.doubts == ()


@pytest.mark.parametrize("header", ["nom;x;y;z", "# titre"])
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("C;652760.7;68620OO.1;3", "“68620OO.1” is not a number"),
        ("C;652760.7;;3", "missing"),
        ("C;nan;inf;3", "“nan” is not a number"),
        ("C;652760.7;6862000.1;1e999", "not a number"),
        ("C;652760.7;6862000.1;1,234", "decimals or thousands"),
        ("C;652760.7;686200.1;3", "do not fit"),
        ("C;D;652760.7;6862000.1;3", "5 columns instead of 4"),
    ],
)
def test_a_bad_line_is_set_aside_even_if_it_is_the_first(header, line, cause):
    good = "A;652760.737;6862000.12;35.2"
    _, block = read("\n".join([header, line, good, good, good, line]))
    assert block.lines == [3, 4, 5]
    assert [(bad.line, bad.text) for bad in block.bad] == [(2, line), (6, line)]
    assert cause in str(block.bad[0].reason)


@pytest.mark.parametrize("hole", ["C\t\t5000.5\t3.5", "C\t1000.5\t\t3.5"])
def test_an_empty_cell_between_tabs_moves_no_column(hole):
    _, block = read(f"A\t1000.5\t5000.5\t1.5\nB\t1001.5\t5001.5\t2.5\n{hole}", "")
    assert (block.names, str(block.bad[0].reason)) == (["A", "B"], "A coordinate is missing.")


@pytest.mark.parametrize("code", ["EPSG:2154", ""])
@pytest.mark.parametrize("start", ["Borne 12 ", "Borne nord ", ""])
@pytest.mark.parametrize("at", [0, 2])
def test_a_line_whose_columns_slip_between_spaces_is_set_aside(code, start, at):
    lines = [f"P{i} 70000{i}.5 6600000.5 10.5" for i in range(4)]
    lines.insert(at, f"{start}700001.5 6600002.5 11.5")
    _, block = read("\n".join(lines), code)
    assert (len(block.lines), [bad.line for bad in block.bad]) == (4, [at + 1])


def test_a_name_with_a_point_in_it_is_no_coordinate():
    assert read("1.10 652760.737 6862000.12 35.2", "")[1].names == ["1.10"]


def test_a_height_is_not_taken_for_a_northing_in_a_lambert_zone():
    assert rows(read("600000 200000 150", "EPSG:27562")[1]).tolist() == [[600000, 200000, 150]]


def test_one_number_with_two_groups_shows_what_the_others_mean():
    assert rows(read("A;700.000;6.600.000;1.234")[1]).tolist() == [[700000, 6600000, 1234]]


def test_a_header_is_obeyed_but_a_likely_swap_is_said():
    points, block = read("X;Y\n48.85;2.35", "EPSG:4326")
    assert block.x[0] == 48.85
    assert "swapped" in str(points.layout.doubts[0])


def test_stray_quotes_swallow_no_point():
    _, block = read('A;700000;6600000;"clou\nB;700001;6600000;x\nC;700002;6600000;tube 2"')
    assert block.names == ["A", "B", "C"]


def test_other_columns_and_free_text_are_kept():
    _, block = read(
        "A 700000 6600000 1 borne en pierre\nB 700001 6600000 2\nC 700002 6600000 3 clou"
    )
    assert block.others == [["borne en pierre", "", "clou"]]
    _, block = read("Borne 12   700000   6600000\nBorne 13   700001   6600000")
    assert block.names == ["Borne 12", "Borne 13"]


def test_a_comment_that_holds_a_point_is_noted():
    points, block = read("A;700000;6600000\n#12;700001;6600000\n# vu le 12;3")
    assert (block.names, points.commented) == (["A"], [2])
    assert read("#12;700001;6600000", comment_marks=("//",))[1].names == ["#12"]


def test_every_guess_can_be_overridden():
    text = "1 2\nu;v;w;t\n9;1,234;5,678;P"
    options = {"separator": Separator.SEMICOLON, "header": True, "skip": 1, "decimal_mark": "."}
    _, block = read(text, "", name="t", x="w", y="2", z="0", **options)
    assert (block.names, block.x[0], block.y[0], block.others) == (["P"], 5678, 1234, [["9"]])
    assert math.isnan(block.z[0])
    assert read("nom;x;y\nA;1.5;2.5", "", header=False)[1].bad[0].line == 1
    with pytest.raises(InputError, match="no column “q”"):
        read(text, "", x="q", y="2", **options)


@hypothesis_settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 9999).map(str)
            | st.sampled_from(["007", "1.10", "é", "N", "12E", "B_2"]),
            *(st.integers(low, high) for low, high in ((2e8, 1e9), (62e8, 70e8), (-5e4, 4e6))),
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from([";", "\t", " ", "   ", " ; ", "|"]),
    st.sampled_from(".,"),
    st.sampled_from(["", " ", "\u00a0"]),
    st.booleans(),
)
def test_what_is_written_reads_back(points, separator, mark, thousands, header):
    def written(millimetres):
        return f"{millimetres / 1000:_.3f}".replace(".", mark).replace("_", thousands)

    lines = [separator.join([name, *map(written, values)]) for name, *values in points]
    _, block = read("\n".join([separator.join(["nom", "x", "y", "z"])] * header + lines))
    assert block.names == [point[0] for point in points]
    assert rows(block).tolist() == [[value / 1000 for value in point[1:]] for point in points]


@hypothesis_settings(max_examples=150)
@given(
    st.lists(
        st.sampled_from([*'\n\n;;, \t"#°Nxy-', "2", "48.5", "700000", "6600000"]), max_size=30
    ),
    st.sampled_from(["", "EPSG:2154", "EPSG:4326", "EPSG:4964"]),
)
def test_any_text_gives_points_or_a_refusal(pieces, code):
    try:
        _, block = read("".join(pieces), code)
    except InputError:
        return
    assert block.lines or block.bad
    assert np.isfinite(block.x + block.y).all()
