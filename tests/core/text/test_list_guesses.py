"""Lists that read without error in more than one way. Expected values are the lists' own."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core.datums import ALTITUDES, ELLIPSOIDAL
from meridienne.core.errors import CrsError, InputError
from meridienne.core.frames import coordinate_system
from meridienne.core.heights.catalogue import IGN69
from meridienne.core.text import parse_point
from meridienne.core.text.layout import Options
from meridienne.core.text.point_list import PointList
from meridienne.core.text.typed_point import read_point

L93 = coordinate_system("EPSG:2154")
WITH_ALTITUDES, WITH_HEIGHTS = replace(L93, heights=IGN69), replace(L93, heights=ELLIPSOIDAL)


def read(text, system=L93, **options):
    system = coordinate_system(system) if isinstance(system, str) else system
    points = PointList(text.split("\n"), Options(system, **options))
    (block,) = points.blocks()
    return points, block, " ".join(map(str, points.layout.doubts))


def rows(block):
    return [
        (name, x, y, None if math.isnan(z) else z)
        for name, x, y, z in zip(block.names, block.x, block.y, block.z)
    ]


def z_of(titles, values, system=L93, separator=";", **options):
    lines = (["Nom", "E", "N", *titles], ["A", "652760.7", "6862000.1", *map(str, values)])
    _, block, doubts = read("\n".join(map(separator.join, lines)), system, **options)
    return rows(block)[0][3], doubts


@pytest.mark.parametrize("separator", [";", " "])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "titles",
    [
        ("Hauteur ellipsoïdale", "Altitude"),
        ("Ellipsoidal Height", "Orthometric Height"),
        ("h", "H"),
        ("He", "Z NGF"),
        ("Z_ell", "Z_IGN69"),
        ("HAE", "MSL"),
    ],
)
def test_z_is_the_height_that_the_crs_calls_for(titles, step, separator):
    case = titles[::step], (79.2, 35.4)[::step]
    assert z_of(*case, WITH_ALTITUDES, separator) == (35.4, "")
    assert z_of(*case, WITH_HEIGHTS, separator) == (79.2, "")
    z, doubts = z_of(*case, L93, separator)
    assert (z, "43.800 m" in doubts) == (case[1][0], True)


@pytest.mark.parametrize("system", [L93, WITH_ALTITUDES, None])
@pytest.mark.parametrize("separator", [";", " "])
@pytest.mark.parametrize(
    "title",
    ["Hauteur canne", "H prisme", "Pole height", "Hauteur", "Ht antenne", "Hauteur du géoïde"],
)
def test_the_height_of_a_pole_is_not_z(title, separator, system):
    assert z_of([title, "Altitude"], [2.0, 35.4], system, separator) == (35.4, "")


def test_a_lone_height_is_z_unless_its_title_says_that_it_is_something_else():
    assert z_of(["Hauteur"], [2.0]) == (2.0, "")
    assert z_of(["Hauteur canne"], [2.0]) == (None, "")
    assert z_of(["Côté", "Z"], ["gauche", 35.4]) == (35.4, "")
    assert "of an object" in z_of(["Hauteur arbre"], [12.0])[1]
    assert "could be" in z_of(["Z tampon", "Z radier"], [35.4, 33.1])[1]


def test_a_difference_or_the_z_of_another_pair_is_no_rival():
    assert z_of(["dZ", "Z"], [0.01, 35.4]) == (35.4, "")
    assert z_of(["Z", "X2", "Y2", "Z2"], [35.4, 10, 20, 5]) == (35.4, "")
    _, block, doubts = read("X;Y;Z;lon;lat;h\n4201000;168000;4780000;2.29;48.85;80", "EPSG:4171")
    assert (block.z[0], doubts) == (80, "")


def test_a_small_height_beside_a_blank_altitude_is_in_doubt():
    assert "of an object" in z_of(["Hauteur", "Altitude"], [2.0, ""])[1]


@pytest.mark.parametrize("options", [{}, {"z": "4"}])
@pytest.mark.parametrize(
    ("title", "metres"),
    [
        ("Z (ft)", 304.8),
        ("Elevation (US survey feet)", 1200000 / 3937),
        ("Altitude_cm", 10),
        ("Z [mm]", 1),
        ("Height (km)", 1e6),
        ("Z pied", 1000),
        ("Z (pied)", 1000),
    ],
)
def test_z_is_converted_from_the_unit_in_its_title(title, metres, options):
    assert z_of([title], [1000], **options) == (pytest.approx(metres, abs=1e-9), "")


@pytest.mark.parametrize("system", [L93, None])
@pytest.mark.parametrize(
    "text",
    [
        "Nom;X (km);Y (km);Z\nA;652.7607;6862.0001;35.2",
        "Nom;Y;X (km);Z\nA;6862.0001;652.7607;35.2",
        "Nom;X;Y;Z;code\n;km;km;cm\nA;652.7607;6862.0001;3520;b",
        "Nom X (mm) Y (mm) Z (mm)\nA 652760700 6862000100 35200",
        "Nom;E (mm);N (mm);X;Y;Z\nA;3;4;652760.7;6862000.1;35.2",
        "#Label,X/Easting,Y/Northing,Z/Altitude\nA,652760.7,6862000.1,35.2",
        "Name,Easting,Northing,Elevation,Base easting,Base northing,Base altitude\n"
        "A,652760.7,6862000.1,35.2,652000.1,6862100.1,40.1",
    ],
)
def test_titles_settle_the_columns_and_their_units_with_no_warning(text, system):
    _, block, doubts = read(text, system)
    ((name, *xyz),) = rows(block)
    assert (name, xyz, doubts) == ("A", pytest.approx([652760.7, 6862000.1, 35.2], abs=1e-6), "")


def test_a_mark_of_no_height_is_seen_before_the_unit_is_applied():
    assert z_of(["Z (ft)"], [-9999])[0] is None


def test_a_unit_that_is_in_doubt_is_said():
    assert "but Z is not" in read("Nom;X (ft);Y (ft);Z\nA;1000.5;2000.5;35.2", None)[2]
    assert "height of an object" in z_of(["Hauteur (cm)"], [120])[1]
    assert [bad.line for bad in read("Nom X Y\nkm km\nA 1.5 2.5", None)[1].bad] == [2]


@pytest.mark.parametrize("options", [{}, {"z": "4"}])
def test_a_title_that_contradicts_the_crs_is_said(options):
    assert "calls for" in z_of(["Altitude"], [35.4], WITH_HEIGHTS, **options)[1]
    assert "calls for" in z_of(["H ellipsoïdale"], [79.2], WITH_ALTITUDES, **options)[1]


def test_the_kind_of_z_is_known_only_where_the_titles_tell_the_two_apart():
    both = "X;Y;He;Altitude\n652760.7;6862000.1;79.2;35.4"
    kinds = [read(both, z=column)[0].layout.heights for column in "34"]
    assert kinds == [ELLIPSOIDAL, ALTITUDES]
    assert read("X;Y;Altitude\n652760.7;6862000.1;35.4")[0].layout.heights is None


@pytest.mark.parametrize(
    ("text", "code", "likely"),
    [
        ("1 1574200.000 7154300.000 102.410", "EPSG:2154", "CC48"),
        ("1574200.000;7154300.000;102.410", "EPSG:2154", "CC48"),
        ("1 600000.5 2200000.5 100.5", "EPSG:27562", "II étendu"),
        ("10001 300000.5 2300000.5 100.5", "EPSG:27562", "II étendu"),
        ("A 1700000.5 1200000.5", "EPSG:27571", "CC42"),
        ("1 652760.7 6862000.1 45.2 3", "EPSG:4171", "Lambert-93"),
    ],
)
def test_a_wrong_crs_is_refused_rather_than_mended_by_other_columns(text, code, likely):
    with pytest.raises(CrsError, match=likely):
        read(text, code)


def test_a_typed_point_keeps_its_columns_in_a_wrong_crs():
    assert parse_point("1 1574200.000 7154300.000 102.410", L93)[:4] == (
        1574200,
        7154300,
        102.41,
        "1",
    )


def test_counts_and_deviations_after_a_position_are_no_angles():
    line = "22:44:00.0 40.096655784 -105.147317348 1580.2125 2 45 0.0196 2 44 0.0342"
    assert rows(read(line, "EPSG:4326")[1])[0][1:] == (-105.147317348, 40.096655784, 1580.2125)


@pytest.mark.parametrize("text", ["95N 2E", "95N 2E 35", "12 48N 2°75'E", "A;485011N;22013E;35"])
def test_an_impossible_angle_is_not_taken_for_a_name(text):
    with pytest.raises(InputError):
        read(text, "EPSG:4326")


@pytest.mark.parametrize("text", ["A 485011.2N 0022013E", "A,4850.186667,N,00220.216667,E"])
def test_packed_angles_are_read(text):
    assert rows(read(text, "EPSG:4326")[1])[0][1:3] == pytest.approx(
        (2.336944, 48.836444), abs=5e-7
    )


FIXED = """\
   1   652760.737  6862000.120    35.200   20
  12   652800.500  6862100.250             30
 103   652810.500  6862110.250   136.000
 104   652820.500  6862120.250             12 bis"""


@pytest.mark.parametrize("system", [L93, None])
@pytest.mark.parametrize("header", ["", " Nom            X            Y         Z   Code\n"])
def test_a_blank_z_between_spaces_shows_by_its_place(header, system):
    _, block, doubts = read(header + FIXED, system)
    assert ([row[3] for row in rows(block)], doubts) == ([35.2, None, 136, None], "")
    assert block.others == [["20", "30", "", "12 bis"]]


def test_a_blank_z_is_seen_far_down_a_list_and_in_a_whole_column():
    full, blank, *_ = FIXED.split("\n")
    assert rows(read("\n".join([full] * 600 + [blank]))[1])[-1][3] is None
    header = " Nom            X            Y         Z   Code\n"
    assert rows(read(header + blank)[1])[0][3] is None


def test_a_height_typed_out_of_line_is_still_a_height():
    text = "A 652760.7 6862000.1 35.2\nB 652761.7 6862001.1        36.2"
    assert read(text)[1].z.tolist() == [35.2, 36.2]


@settings(max_examples=60, derandomize=True)
@given(
    st.lists(st.tuples(st.none() | st.integers(-9e4, 4e6), st.integers(0, 99)), max_size=6),
    st.sampled_from("<>"),
)
def test_columns_of_fixed_width_read_back(cells, side):
    cells = [(35200, 20), *cells]
    lines = (
        f"{f'P{i}':{side}5}{652760.737:{side}12}{6862000.12:{side}13.3f}"
        f"{'' if z is None else f'{z / 1000:.3f}':{side}10}{code:{side}4}"
        for i, (z, code) in enumerate(cells)
    )
    _, block, _ = read("\n".join(lines))
    assert [row[3] for row in rows(block)] == [z and z / 1000 for z, _ in cells]
    assert block.others == [[str(code) for _, code in cells]]


@pytest.mark.parametrize("codes", ["20", "20;3", "BORNE"])
def test_a_code_after_the_name_is_no_coordinate(codes):
    _, block, doubts = read(f"1;{codes};1760.741;5311.205;35.214", None)
    assert (rows(block), doubts) == ([("1", 1760.741, 5311.205, 35.214)], "")


def test_what_may_be_a_code_or_a_coordinate_is_refused_or_said():
    with pytest.raises(InputError, match="may be a code"):
        read("1;20;1760.7;5311.25;35.2", None)
    assert "may be a code" in read("A;20;1760;5311;35", None)[2]
    assert read("A;1000;5000;35.2\nB;1010;5000;35.4", None)[2] == ""
    coded = "\n".join(f"{i};65276{i}.7;6862000.1;20;35.{i}" for i in range(3))
    assert "more like a code" in read(coded)[2]


@pytest.mark.parametrize("mark", ["-9999", "-9999,000", "-999,99", "99999", "-32768", "-3,4e38"])
def test_a_height_that_stands_for_none_is_none(mark):
    points, block, _ = read(f"A;652760,7;6862000,1;999,99\nB;652761,7;6862000,1;{mark}")
    assert ([row[3] for row in rows(block)], points.no_data) == ([999.99, None], {mark: 1})


def test_the_user_says_which_heights_stand_for_none():
    _, block, _ = read("A;652760;6862000;0\nB;652761;6862000;-999", no_data=(0,))
    assert np.nan_to_num(block.z, nan=1).tolist() == [1, -999]


def test_the_height_of_an_object_in_centimetres_stays_a_field():
    assert z_of(["Hauteur arbre (cm)"], [120]) == (None, "")


def test_a_unit_after_a_typed_point_is_said_not_to_be_read():
    assert "“ft”" in str(read_point("652760.7 6862000.1 115 ft", L93)[1][0])
    assert read_point("652760.7 6862000.1 115 m", L93)[1] == []
