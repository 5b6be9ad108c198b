"""Navigation files, SP3 files and almanacs, sound and damaged."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core import gnss
from meridienne.core.errors import InputError
from support import gnss_files as files
from support.gnss_simulator import SATELLITES, START, WEEK
from support.reference import shared

FEW = SATELLITES[:4]
SAMPLES = {
    "RINEX 2": files.navigation_lines(version=2, satellites=FEW),
    "RINEX 3": files.navigation_lines(satellites=FEW),
    "YUMA": files.yuma_lines(FEW),
    "SP3": files.sp3_lines(),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("orbits") / "file.txt"

    def read(lines, near=START):
        path.write_text(lines if isinstance(lines, str) else "\n".join(lines), encoding="utf-8")
        return gnss.read_orbits(path, near)

    return read


def _worst_error(orbits, seconds=0.0):
    known = {s.name: s.terrestrial(seconds) for s in SATELLITES}
    errors = orbits.positions(START + seconds)[0] - [known[name] for name in orbits.satellites]
    return np.nan_to_num(np.abs(errors)).max()


@settings(max_examples=40)
@given(st.integers(-2000 * WEEK, 2000 * WEEK), st.sampled_from([2, 3]), st.integers(0, 1023))
def test_a_record_of_any_date_is_read_whatever_its_week_number(read, seconds, version, week):
    record = files.navigation_record(FEW[0], seconds, version, week=week)
    orbits = read(files.navigation_header(version) + record)
    assert orbits.span[0] == START + seconds
    assert orbits.positions(START + seconds)[0, 0] == pytest.approx(
        FEW[0].terrestrial(seconds), abs=0.05
    )
    assert orbits.ionosphere.beta == (9e4, 0, 0, 0)


def test_a_toe_just_past_the_week_s_end_belongs_to_the_next_week(read):
    record = files.navigation_record(FEW[0], 2 * 86400)
    record[0] = record[0].replace("05 05 00 00 00", "05 04 23 59 44")
    assert read(files.navigation_header() + record).span[0] == START + 2 * 86400


@pytest.mark.parametrize(("weeks", "cycles"), [(0, 0), (-50, 0), (900, 0), (1024, 1), (-1000, -1)])
def test_an_almanac_s_week_rolls_over_to_the_date_asked_for(read, weeks, cycles):
    assert read(SAMPLES["YUMA"], START + weeks * WEEK).span[0] == START + cycles * 1024 * WEEK


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=40)
@given(share=st.floats(0.4, 1))
def test_a_file_cut_anywhere_gives_what_came_before(read, kind, share):
    text = "\n".join(SAMPLES[kind])
    orbits = read(text[: int(share * len(text))])
    assert _worst_error(orbits) < 0.02
    assert "G01" in orbits.satellites


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=60)
@given(
    share=st.floats(0, 1), length=st.integers(0, 40), junk=st.text("019 .-+ED*:Pé\n", max_size=20)
)
def test_garbage_anywhere_is_a_note_or_a_message(read, kind, share, length, junk):
    text = "\n".join(SAMPLES[kind])
    at = int(share * len(text))
    try:
        orbits = read(text[:at] + junk + text[at + length :])
    except InputError as error:
        assert "file.txt" in str(error)  # noqa: PT017
    else:
        assert not (np.abs(orbits.positions(START)) > 1e8).any()


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_line_is_named_and_the_rest_is_read(read, kind):
    lines = list(SAMPLES[kind])
    lines[18] = lines[18].replace(".", "?")
    orbits = read(lines)
    assert "damaged at line 19. Records left out: 1." in str(orbits.damage[0])
    assert {"G01", "G04"} <= set(orbits.satellites)


def test_blank_fields_other_constellations_and_sick_satellites(read):
    sound = [x.replace(" 0.000000000000E+00", " " * 19) for x in SAMPLES["RINEX 3"][4:12]]
    sound[2], sound[4] = SAMPLES["RINEX 3"][6], SAMPLES["RINEX 3"][8]
    glonass = ["R05" + sound[0][3:], *sound[1:4]]
    sick = files.navigation_record(FEW[1], health=63)
    orbits = read(files.navigation_header(ionosphere=False) + glonass + sound + sick + glonass)
    assert (orbits.skipped, orbits.damage, orbits.ionosphere) == ((("GLONASS", 2),), (), None)
    assert np.isfinite(orbits.positions(START)[0, :, 0]).tolist() == [True, False]


def test_a_record_under_another_satellite_s_number_is_left_out(read):
    stray = files.navigation_record(FEW[1]._replace(name="G01"), 7200)
    orbits = read(files.navigation_lines((0, 14400), satellites=FEW[:1]) + stray)
    assert "line 21" in str(orbits.damage[0])
    assert _worst_error(orbits, 7200) < 0.02


def test_sp3_s_missing_values_and_velocities(read):
    lines = list(SAMPLES["SP3"])
    lines[3:5] = ["PG01" + f"{0:14.6f}" * 4, lines[4][:46] + " 999999.999999", "V" + lines[4][1:]]
    orbits = read(lines)
    assert not orbits.damage
    assert np.isnan(orbits.table[0, :2, 0]).tolist() == [True, False]
    assert orbits.clocks[0, 1:3] == pytest.approx([np.nan, FEW[2].clock], abs=1e-12, nan_ok=True)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["31 CURRENT.ALM", " 862 319488"], "not a YUMA almanac"),
        ([x.replace("3.04", "5.01") for x in SAMPLES["RINEX 3"]], "RINEX 5.01"),
        (
            [x.replace("N: GPS", "G: GLO") for x in SAMPLES["RINEX 2"]],
            "not a navigation file of GPS",
        ),
        ([x.replace("GPS", "UTC") for x in SAMPLES["SP3"]], "scale UTC"),
        (files.navigation_header(), "no usable"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(read, lines, words):
    with pytest.raises(InputError, match=words):
        read(lines)


def test_a_real_almanac():
    near = float(gnss.gps_seconds("2016-03-01"))
    orbits = gnss.read_orbits(shared("gnss/almanac/yuma_week862.txt"), near)
    assert (len(orbits.satellites), orbits.damage) == (31, ())
    assert orbits.span[0] == 1886 * WEEK + 319488
    assert orbits.records[0]["omega0"] == -0.6558977526
