"""ANTEX files, against closed forms under the sign convention of ANTEX 1.4."""

import numpy as np
import pytest

from meridienne.core.errors import InputError
from meridienne.core.gnss import read_antennas
from meridienne.core.gnss.antennas import antenna_pair
from support.gnss_files import antenna_lines, antex_lines, saved


@pytest.fixture
def read(tmp_path):
    return lambda lines: read_antennas(saved(tmp_path / "igs.atx", lines))


def test_the_offset_shortens_the_range_and_the_variation_lengthens_it(read):
    lines = antenna_lines("A", (10, 20, 100), lambda azimuth, zenith: azimuth / 100 + zenith / 10)
    antenna = read(antex_lines(lines)).find("a none")
    azimuth, elevation = np.array([[0.0, 90, 200]]), np.array([[90.0, 0, 30]])
    east, north = np.sin(np.radians(200)), np.cos(np.radians(200))
    slanted = 2 + 6 - 50 - 0.75**0.5 * (10 * north + 20 * east)
    found = 1000 * antenna.excess(["G01", "G02", "E01"], azimuth, elevation)[0]
    assert found[:, 0] == pytest.approx([-100, 0.9 + 9 - 20, slanted], abs=1e-4)
    assert found[0] == pytest.approx([-100, -110, -110], abs=1e-4)  # L2 stands in for L5.


def test_a_pattern_with_no_azimuths_is_the_same_all_round(read):
    lines = antenna_lines("A", (0, 0, 0), lambda _, zenith: zenith / 10, step=0)
    pattern = read(antex_lines(lines)).find("A").patterns["G01"]
    found = pattern.excess(np.array([0.0, 359]), np.array([43.0, 43]))
    assert found == pytest.approx([0.0047, 0.0047], abs=1e-7)


def test_l5_stands_in_for_l2_where_only_it_is_calibrated(read):
    lines = [line.replace("G02", "G05") for line in antenna_lines("A", (0, 0, 100))]
    found = (
        read(antex_lines(lines)).find("A").excess(["G01"], np.zeros((1, 1)), np.full((1, 1), 90))
    )
    assert 1000 * found[0, 0] == pytest.approx([-100, -110, -110], abs=1e-4)


def test_a_damaged_antenna_is_left_out_and_the_next_is_read(read):
    first = antenna_lines("A", (0, 0, 60))
    for broken in (first[:8], first[:7] + first[8:], [x.replace("60.00", "6x.00") for x in first]):
        found = read(antex_lines(broken, antenna_lines("B", (0, 0, 60))))
        assert list(found.antennas) == ["B NONE"]
        assert found.damage


def test_relative_calibrations_and_other_files_are_refused(read):
    with pytest.raises(InputError, match="relative"):
        read(antex_lines(kind="R"))
    with pytest.raises(InputError, match="not an ANTEX"):
        read(["1,2,3"])


@pytest.mark.parametrize(
    ("rover", "base", "applied", "doubtful", "warnings"),
    [
        ("A NONE", "A", True, False, 0),
        ("A SCIS", "A", True, False, 1),
        ("A", "B", False, True, 2),
        ("B", "B NONE", False, False, 2),
        ("", "", False, True, 2),
        ("UNKNOWN NONE", "UNKNOWN NONE", False, True, 2),
        ("-Unknown- NONE", "-Unknown- NONE", False, True, 2),
        ("NONE NONE", "NONE NONE", False, True, 2),
    ],
)
def test_both_calibrations_are_applied_or_neither(read, rover, base, applied, doubtful, warnings):
    pair = antenna_pair(rover, base, read(antex_lines(antenna_lines("A", (0, 0, 60)))))
    assert [pair.rover is not None, pair.base is not None] == [applied] * 2
    assert (pair.doubtful, len(pair.cautions)) == (doubtful, warnings)


def test_the_bare_antenna_is_said_to_be_used_only_if_it_is(read):
    found = read(antex_lines(antenna_lines("A", (0, 0, 100), lambda azimuth, zenith: 0)))
    said = [
        any("bare antenna" in str(text) for text in antenna_pair("A DOME", base, found).cautions)
        for base in ("A", "B")
    ]
    assert said == [True, False]
