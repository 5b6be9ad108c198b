"""The records of each format that would give a wrong number if they were taken at face value."""

from math import isnan

import pytest

from meridienne.core.errors import InputError
from meridienne.core.fieldbooks import read_field_book
from support.field_books import gsi_word, m5_line, m5_point, saved_book


@pytest.fixture
def read(tmp_path):
    return lambda *lines: read_field_book(saved_book(tmp_path, lines))


def _near(*values):
    return pytest.approx(values, abs=1e-6, nan_ok=True)


def _paths(book):
    return [(sight.setup, sight.station, sight.target) for sight in book.sights]


def _gsi(name, *words, index=11):
    return "".join(gsi_word(*word) for word in [(f"{index}0001", name), *words])


_ANGLES = (("21.322", 10000000), ("22.322", 10000000))
_GSI_SIGHT = _gsi("P", *_ANGLES, ("31..00", 5000))


def test_gsi_keeps_no_value_that_the_instrument_derived(read):
    words = ("31..00", 5000), ("32..00", 5000), ("33..00", 0)
    (sight,) = read(_gsi("S", ("88..10", 1500)), _gsi("P", *_ANGLES, *words)).sights
    assert sight[7:11] == _near(5, float("nan"), float("nan"), 1.5)


def test_gsi_with_the_station_on_every_line(read):
    def line(name, x):
        return _gsi(name, *_ANGLES, ("84..10", x), ("85..10", 2000), ("88..10", 1500))

    book = read(line("P", 1000), line("Q", 1000), line("R", 9000))
    assert _paths(book) == [(1, "?1", "P"), (1, "?1", "Q"), (2, "?2", "R")]
    assert [(point.name, point.x) for point in book.points] == [("?1", 1), ("?2", 9)]
    assert "?1, ?2" in str(book.warnings[0])


def test_gsi_code_blocks(read):
    book = read(
        _gsi(2, ("42....", "S"), ("43....", 1620), index=41),
        _gsi("HAIE", index=41),
        _GSI_SIGHT,
        _gsi(77, ("42....", "T"), index=41),
    )
    assert (book.sights[0].code, book.sights[0].instrument_height) == ("HAIE", 1.62)
    assert [unread.line for unread in book.unread] == [4]


def test_gsi_words_that_are_not_known_are_named(read):
    book = read(_gsi("S", ("88..10", 1500)), _GSI_SIGHT + gsi_word("26..00", 1))
    assert len(book.sights) == 1
    assert "not known, and were left out: 26" in str(book.warnings[0])


def test_a_height_difference_of_doubtful_ends_is_a_warning(read):
    words = _ANGLES[0], ("32..00", 5000), ("33..00", 250), ("87..10", 1300)
    book = read(_gsi("S", ("88..10", 1500)), _gsi("P", *words))
    assert book.sights[0][8:10] == _near(5, 0.25)
    assert "wrong by 0.200 m" in str(book.warnings[0])


@pytest.mark.parametrize(
    "lines",
    [
        [_gsi("S", ("88..10", 1500)), _GSI_SIGHT, "110001+0000000T 84..10+0001", _GSI_SIGHT],
        ["UNITS M,G", "STN S,1.5", "SS P,0", "HV 1,99", "STN T,1.x", "SS P,0", "HV 1,99"],
        [
            *("CO,Dist Units: Metres", "CO,Angle Units: Gons", "ST,S,,,,1.5,0,0"),
            *("SS,P,0,5,1,99,,", "ST,T,,", "SS,P,0,5,1,99,,"),
        ],
    ],
)
def test_the_sights_after_a_damaged_station_do_not_go_to_the_one_before(read, lines):
    book = read(*lines)
    first, second = book.sights
    assert len(book.unread) == 1
    assert (first.station, first.instrument_height) == ("S", 1.5)
    assert second.station != "S"
    assert isnan(second.instrument_height)


def _staff(book):
    return [(r.setup, r.point, r.side.value[0], r.reading) for r in book.readings]


def test_gsi_levelling_alternates_repeats_and_takes_intermediate_sights(read):
    readings = [("A", 331, 15), ("B", 332, 11), ("B", 332, 12), ("I", 333, 20), ("C", 332, 9)]
    lines = [_gsi(name, (f"{word}.06", 1000 * value)) for name, word, value in readings]
    book = read(*lines, _gsi("B", ("32...6", 250000), ("331.06", -14000)))
    assert _staff(book) == [
        (1, "A", "b", 1.5),
        (1, "B", "f", 1.2),
        (1, "I", "i", 2.0),
        (2, "C", "f", 0.9),
        (2, "B", "b", -1.4),
    ]
    assert book.readings[-1].distance == 25


def _dini(name, label, value, mark=""):
    return m5_line("KD1", f"{name:>8}{mark:<5} 08:00:001   1", (label, value, "m"))


def test_a_dini_s_double_readings_and_cancelled_ones(read):
    book = read(
        m5_line("TO", "Start-Line       BFFB     1"),
        _dini("RN 1", "Z", "100.00000"),
        _dini("RN 1", "Rb", "9.99999", "#####"),
        m5_line("TO", "Measurement repeated"),
        *(_dini("RN 1", "Rb", "1.50000"), _dini("2", "Rf", "1.00000")),
        *(_dini("2", "Rf", "1.00002"), _dini("RN 1", "Rb", "1.50002")),
        _dini("2", "Z", "100.50000"),
        *(_dini("2", "Rb", "7.00000"), _dini("3", "Rf", "7.00000")),
        m5_line("TO", "Station repeated"),
        *(_dini("2", "Lr", "1.20000"), _dini("3", "Lv", "1.30000"), _dini("4", "Lz", "0.50000")),
        m5_line("KD2", "       3", ("Db", "50.0", "m"), ("Df", "49.0", "m"), ("Z", "100.4", "m")),
        m5_line("TO", "End-Line"),
    )
    assert _staff(book) == [
        *((1, "RN 1", "b", 1.5), (1, "2", "f", 1.0)),
        *((1, "2", "f", 1.00002), (1, "RN 1", "b", 1.50002)),
        *((3, "2", "b", 1.2), (3, "3", "f", 1.3), (3, "4", "i", 0.5)),
    ]
    assert [(point.name, point.z) for point in book.points] == [("RN 1", 100), ("2", 100.5)]
    assert not book.unread + book.warnings


def test_turning_points_of_one_name_are_a_warning(read):
    book = read(_dini("TP", "Rb", "1.5"), _dini("TP", "Rf", "1.2"))
    assert "both called TP" in str(book.warnings[0])


@pytest.mark.parametrize(
    ("vertical", "zenith"),
    [(("V2", "10", "grd"), 81), (("V3", "-10", "grd"), 99), (("V4", "100", "%"), 45)],
)
def test_m5_vertical_angles(read, vertical, zenith):
    book = read(m5_point("P", "", ("SD", "5", "m"), ("Hz", "0", "grd"), vertical))
    assert (book.sights[0].zenith,) == _near(zenith)


@pytest.mark.parametrize(("system", "expected"), [("1", (1, 2)), ("2", (2, 1))])
def test_m5_axes_follow_the_header(read, system, expected):
    header = m5_line("TI", "", ("05", system, ""))
    book = read(header, m5_point("P", "", ("Y", "1", "m"), ("X", "2", "m")))
    assert book.points[0][2:4] == expected


def test_an_m5_line_marked_as_an_error_is_listed(read):
    line = m5_point("P", "", ("Y", "1", "m"), ("X", "2", "m"))
    assert [unread.line for unread in read(line, line.rstrip() + "e").unread] == [2]


def _sdr(kind, *fields):
    return kind + "".join(str(field).ljust(16) for field in fields)


def _sdr_job(options="113111"):
    return f"00NMSDR33 V04-04.02     01-Jan-25 08:00 {options}", _sdr("02TP", "S", 20, 10, 5, 1.5)


@pytest.mark.parametrize(("options", "xy"), [("113111", (10, 20)), ("113121", (20, 10))])
def test_sdr_order_of_coordinates(read, options, xy):
    assert read(*_sdr_job(options)).points[0][2:4] == xy


def test_sdr_angles_to_the_left_and_from_the_horizon(read):
    instrument = "01NM:".ljust(49) + "32"
    book = read(*_sdr_job("113112"), instrument, _sdr("09F1", "S", "P", 5, 10, 30))
    assert (book.sights[0].direction, book.sights[0].zenith) == _near(330, 80)


def test_sdr_means_deleted_records_and_scale(read):
    book = read(
        *_sdr_job(),
        _sdr("06NM", 0.9996),
        _sdr("03NM", 1.3),
        "DD" + _sdr("03NM", 9.9),
        _sdr("12SC", "S"),
        _sdr("09F1", "S", "P", 50, 90, 30),
        _sdr("09F2", "S", "P", 50, 270, 210),
        _sdr("09MC", "S", "P", 50, 90, 130),
        _sdr("07SC", "S", "P", 130, 30),
        _sdr("11TP", "S", "P", 130, 50, 0.2),
        _sdr("09F1", "S", "Q", 20, 90, 60),
    )
    assert _paths(book) == [(1, "S", "P"), (1, "S", "P"), (1, "S", "Q")]
    assert book.sights[0][7::4] == _near(50, 1.3)
    assert not book.unread + book.warnings
    assert any("0.9996, is not applied" in str(note) for note in book.notes)


def test_sdr_reduced_sights_alone_are_put_back_on_the_circle(read):
    book = read(
        *_sdr_job(),
        _sdr("07TP", "S", "B", 130, 30),
        _sdr("09MC", "S", "P", 50, 89, 140),
        _sdr("11TP", "S", "Q", 150, 20, 0.2),
    )
    assert [(s.target, s.direction) for s in book.sights] == [("B", 30), ("P", 40), ("Q", 50)]
    assert book.sights[1][10:12] == (0, 0)
    assert "export the raw observations" in str(book.warnings[0])


def test_a_circle_that_is_set_again_starts_a_setup(read):
    book = read(
        *_sdr_job(),
        *(_sdr("09F1", "S", "B", 9, 90, 0), _sdr("07TP", "S", "B", 130, 0)),
        _sdr("09F1", "S", "P", 5, 90, 30),
        *(_sdr("07TP", "S", "B", 130, 100), _sdr("09F1", "S", "Q", 5, 90, 30)),
    )
    assert [(s.setup, s.target, s.direction) for s in book.sights] == [
        *((1, "B", 0), (1, "P", 30), (2, "B", 100), (2, "Q", 30))
    ]


def test_gts7_resection_horizontal_distances_and_offsets(read):
    book = read(
        *("UNITS M,D", "RES_OBS A,1.3", "SD 10.3000,90.0000,20.0", "STN S,1.5,", "XYZ 1,2,3"),
        *("SS P,1.3,MUR", "HD 20.0000,10.0,0.5"),
        *("SS Q,1.3", "SD 180.0000,270.0000,2.0", "OFFSET 1.0,3.0,0.0"),
    )
    assert _paths(book) == [(1, "S", "A"), (2, "S", "P"), (2, "S", "Q")]
    fixing, level, offset = book.sights
    assert (fixing.direction, fixing.instrument_height) == _near(10.5, 1.5)
    assert (level.horizontal_distance, level.height_difference) == _near(10, 0.7)
    assert (offset.direction, offset.zenith, offset.slope_distance) == _near(225, 270, 18**0.5)
    assert book.points[0][1:5] == ("S", 1, 2, 3)
    assert "Check one such point" in str(book.warnings[0])


def test_sixty_minutes_are_not_an_angle(read):
    with pytest.raises(InputError, match="Line 3 is the first that is not understood"):
        read("UNITS M,D", "SS P,1.3", "HV 10.7500,90.0000")


def test_nikon_settings_and_a_backsight_read_before_the_circle_is_set(read):
    book = read(
        *("CO,Dist Units: Metres", "CO,Angle Units: Gons"),
        *("CO,Zero VA: Horizon", "CO,Coord Order: ENZ"),
        *("UP,S,,1.0,2.0,,BORNE", "ST,S,,B,,1.5,50.0,50.0"),
        *("F1,B,1.3,,0.0,10.0,10:00:00", "F2,B,1.3,,200.0,190.0,10:00:00"),
        "CP,P,,1.3,5.0,60.0,0.0,10:00:00,MUR",
    )
    assert [value for s in book.sights for value in s[4:7:2]] == _near(45, 81, 225, 279, 54, 90)
    assert book.points[0][2:5] == _near(1, 2, float("nan"))
    assert not book.unread


_RW5 = ("MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0", "OC,OPS,N 2,E 1,EL3", "LS,HI1.5,HR1.3")


@pytest.mark.parametrize(
    ("angle", "direction", "bearing"),
    [
        ("AL30.3000", 329.5, None),
        ("DR10", 190, None),
        ("DL10", 170, None),
        ("AZ12.3000", None, 12.5),
        ("BRS10.3000W", None, 190.5),
        ("BRN10W", None, 350),
    ],
)
def test_rw5_kinds_of_angles(read, angle, direction, bearing):
    (sight,) = read(*_RW5, f"SS,OPS,FPP,{angle},VA-2,SD5,--A,B").sights
    expected = (float("nan") if value is None else value for value in (direction, bearing))
    assert sight[4:7] == _near(*expected, 92)
    assert sight.code == "A,B"


def test_rw5_rounds_deleted_points_and_gnss(read):
    def sight(kind, target, angle):
        return f"{kind},OPS,FP{target},AR{angle},ZE90,SD5"

    book = read(
        *_RW5,
        "BK,OPS,BPB,BS45,BC0",
        *(sight("BD", "B", 0), sight("FD", "P", 30), sight("BD", "B", 90), sight("FD", "P", 120)),
        *(
            sight("SS", "Q", 1),
            "DP,PNQ",
            "GPS,PNH,LA45.1,LN3.1,EL200",
            "GPS,PNG,LA45.1,LN3.1,EL200",
            "--GS,PNG,N 8,E 7,EL150",
        ),
    )
    assert _paths(book) == [(1, "S", "B"), (1, "S", "P"), (2, "S", "B"), (2, "S", "P")]
    assert [point[1:5] for point in book.points] == [("S", 1, 2, 3), ("G", 7, 8, 150)]
    assert [unread.text[:7] for unread in book.unread] == ["GPS,PNH"]


@pytest.mark.parametrize("title", ["KN STAT", "STATION CONNUE"])
def test_an_m5_station_follows_its_backsight_in_any_language(read, title):
    def sight(name, code, direction):
        return m5_point(name, code, ("SD", "5", "m"), ("Hz", direction, "DEG"), ("V1", "90", "DEG"))

    position = ("Y", "1", "m"), ("X", "2", "m")
    book = read(
        *(m5_line("TI", "KN STAT"), m5_point("S1", "S", *position), sight("P", "MUR", "5")),
        *(m5_line("TI", title), sight("S1", "A", "10"), m5_line("TI", "", ("Om", "20", "DEG"))),
        *(m5_point("S2", "S", *position), m5_line("TI", "INPUT", ("ih", "1.6", "m"))),
        *(sight("Q", "!", "39"), sight("Q", "", "40")),
    )
    assert _paths(book) == [(1, "S1", "P"), (2, "S2", "S1"), (2, "S2", "Q")]
    assert [(s.direction, s.instrument_height) for s in book.sights[1:]] == [(30, 1.6), (40, 1.6)]


def test_a_target_with_its_station_s_name_is_a_warning(read):
    book = read(_gsi("P", ("88..10", 1500)), _GSI_SIGHT)
    assert "its station's name, at lines 2" in str(book.warnings[0])


_CORNERS = [("N", 0, 0, 10), ("E", 100, 10, 0), ("S", 200, 0, -10)]  # Grads, east, north


def test_an_anticlockwise_circle_shows_against_the_recorded_coordinates(read):
    def line(name, grads, east, north):
        angles = ("21.322", -grads % 400 * 100_000), _ANGLES[1]
        return _gsi(
            name, *angles, ("31..00", 10_000), ("81..00", east * 1000), ("82..00", north * 1000)
        )

    (warning,) = read(_gsi("O", ("88..10", 0)), *(line(*corner) for corner in _CORNERS)).warnings
    assert "mirror image" in str(warning)


@pytest.mark.parametrize("axes", ["YX", "XY"])
def test_m5_axes_with_no_header_are_settled_by_the_sights(read, axes):
    lines = [m5_line("TI", "KN STAT"), m5_point("O", "S", ("Y", "0", "m"), ("X", "0", "m"))]
    for name, grads, *position in _CORNERS:
        lines.append(m5_point(name, "", ("HD", "10", "m"), ("Hz", grads, "grd")))
        lines.append(m5_point(name, "", *((axis, size, "m") for axis, size in zip(axes, position))))
    book = read(*lines)
    assert [point[2:4] for point in book.points[1:]] == [corner[2:] for corner in _CORNERS]
    assert not book.warnings


def test_an_elta_s_codes_follow_its_names_and_its_axes_are_in_doubt(read):
    book = read(m5_line("PI1", f"{'12':>19}BORNE", ("X", "1", "m"), ("Y", "2", "m")))
    assert (book.points[0].name, book.points[0].code) == ("12", "BORNE")
    assert "Y is taken as the easting" in str(book.warnings[0])


def test_a_keyed_bearing_stays_with_its_setup(read):
    keyed, backsight = _sdr("11KI", "S", "B", 130), _sdr("07TP", "S", "B", 130, 0)
    book = read(*_sdr_job(), keyed, backsight, _sdr("09F1", "S", "B", 9, 90, 0))
    assert _paths(book) == [(1, "S", "B")] * 2
    assert book.sights[0].bearing == 130


def test_m5_stations_with_no_title_and_no_backsight_stay_apart(read):
    position, polar = (("Y", "1", "m"), ("X", "2", "m")), (("SD", "5", "m"), ("Hz", "1", "grd"))
    book = read(
        *(m5_point("S1", "S", *position), m5_point("S2", "ST", *polar)),
        *(m5_point("S2", "S", *position), m5_point("P", "S", *polar)),
        *(m5_point("P", "S", *position), m5_line("PI1", f"MUR{'Q':>24}", *polar)),
    )
    assert _paths(book) == [(1, "S1", "S2"), (2, "S2", "P"), (2, "S2", "Q")]
    assert book.sights[-1].code == "MUR"
