"""Files from real instruments, against the values that each instrument computed and recorded."""

import csv
import re
from collections import Counter, defaultdict
from math import atan2, cos, degrees, dist, hypot, isnan, radians, sin

import numpy as np
import pytest

from meridienne.core.fieldbooks import StaffSide, read_field_book
from support.field_books import US_FOOT
from support.reference import shared


def _book(name):
    return read_field_book(shared(f"fieldbooks/{name}"))


def _lines(name):
    return shared(f"fieldbooks/{name}").read_text(encoding="latin-1").split("\n")


def _vector(sight, turn=0.0):
    zenith, bearing = radians(sight.zenith), radians(sight.direction + turn)
    level = sight.slope_distance * sin(zenith)
    rise = sight.slope_distance * cos(zenith) + sight.instrument_height - sight.target_height
    return np.array([level * sin(bearing), level * cos(bearing), rise])


@pytest.mark.parametrize(
    ("name", "counts", "warnings"),
    [
        ("gsi/leica_gsi8_ertola.gsi", (694, 0, 692), 2),
        ("gsi/leica_gsi16_gurob.gsi", (343, 0, 0), 1),
        ("gsi/RILIEVO.gsi", (23, 0, 0), 1),
        ("gsi/network.GSI", (1400, 0, 0), 0),
        ("gsi/coords.gsi", (0, 0, 48), 0),
        ("gsi-level/test.gsi", (0, 1344, 368), 0),
        ("sdr33/1.sdr", (20, 0, 4), 0),
        ("sdr33/2.sdr", (0, 0, 21), 0),
        ("sdr33/sokkia_sdr33.tops", (0, 0, 13), 0),
        ("gts7/jkv.gts7", (4, 0, 2), 0),
        ("m5/180416-1.m5", (20, 0, 20), 0),
        ("m5/180416-4.m5", (22, 0, 22), 1),
        ("m5/sample.m5", (284, 0, 287), 1),
        ("nikon/051012-1.RAW", (177, 0, 0), 1),
        ("nikon/nikon_dtm.tops", (7, 0, 0), 0),
        ("nikon/nikon_raw_v200.tops", (82, 0, 1), 0),
        ("rw5/Leica1200.rw5", (10, 0, 1), 1),
        ("rw5/Trav_19leg.rw5", (420, 0, 84), 0),
        ("comp3d/modane/MODPLA.cor", (0, 0, 33), 0),
    ],
)
def test_every_sound_line_is_understood(name, counts, warnings):
    book = _book(name)
    damaged = [547, 548, 555, 556] if "Trav_19leg" in name else []  # Their values are shifted.
    assert [unread.line for unread in book.unread] == damaged
    assert (len(book.sights), len(book.readings), len(book.points)) == counts
    assert len(book.warnings) == warnings


def test_the_dna03_s_readings_give_its_own_heights():
    book = _book("gsi-level/test.gsi")
    heights, setups = {point.line: point for point in book.points}, defaultdict(list)
    for reading in book.readings:
        setups[reading.setup].append(reading)
    assert len(setups) == 336
    misfits = []
    for readings in setups.values():
        rise = sum(r.reading * (1 if r.side is StaffSide.BACKSIGHT else -1) for r in readings) / 2
        start, end = heights[readings[0].line - 1], heights[readings[-1].line + 1]
        assert {r.point for r in readings} == {start.name, end.name}
        if abs(rise - (end.z - start.z)) > 0.00002:
            misfits.append(end.line)
    # The file contradicts itself twice. At line 256 its station difference is 0.14 mm where its
    # readings give 0.02 mm. Before line 534 five records are missing, whose rise is in the height.
    assert misfits == [256, 534]


def test_a_gsi_free_station_gives_the_instrument_s_own_coordinates():
    book = _book("gsi/leica_gsi8_ertola.gsi")
    points = {point.line: np.array(point[2:5]) for point in book.points}
    sights = [sight for sight in book.sights if 499 < sight.line < 525]
    assert {sight.station for sight in sights} == {"STAZLIB3"}
    for sight in sights:
        assert points[499] + _vector(sight) == pytest.approx(points[sight.line], abs=0.0015)
    # The sight that fixed the next free station comes before its record.
    (fixing,) = (sight for sight in book.sights if sight.line == 526)
    assert fixing.station == "STAZLIB4"
    assert hypot(*_vector(fixing)[:2]) == pytest.approx(dist(points[527][:2], (500, 500)), abs=0.03)
    assert "at lines 494, 624" in str(book.warnings[1])


def test_missing_heights_and_zero_distances_are_not_zeros():
    assert [isnan(point.z) for point in _book("gsi/coords.gsi").points[2:5]] == [False, True, False]
    sights = _book("gsi/RILIEVO.gsi").sights[:3]
    assert [isnan(sight.slope_distance) for sight in sights] == [True, True, False]


def test_the_gsi_network_has_its_stations_on_two_faces():
    sights = _book("gsi/network.GSI").sights
    assert len({(sight.setup, sight.station) for sight in sights}) == 22
    assert Counter(sight.zenith > 180 for sight in sights) == {False: 700, True: 700}
    assert (sights[0].station, sights[0].instrument_height) == ("BP04", 1.538)


@pytest.mark.parametrize("name", ["180416-1.m5", "180416-4.m5", "sample.m5"])
def test_the_m3_s_sights_and_offsets_give_its_own_coordinates(name):
    book = _book(f"m5/{name}")
    points = {point.line: point for point in book.points}
    measured = {(sight.line + 1, sight.target) for sight in book.sights}
    typed = [point for point in book.points if point[:2] not in measured]
    for sight in book.sights:
        if isnan(sight.slope_distance):
            continue
        station = [p for p in typed if p.name == sight.station and p.line < sight.line][-1]
        expected = points[sight.line + 1][2:5]
        assert station[2:5] + _vector(sight) == pytest.approx(expected, abs=0.002), sight


def test_the_m3_s_backsights_are_on_the_oriented_circle():
    book = _book("m5/sample.m5")
    for station in ("49", "45", "51"):
        backsight = next(sight for sight in book.sights if sight.station == station)
        known = {p.name: p for p in book.points if abs(p.line - backsight.line) < 3}
        start, end = known[station], known[backsight.target]
        bearing = degrees(atan2(end.x - start.x, end.y - start.y)) % 360
        assert backsight.direction == pytest.approx(bearing, abs=0.003)  # 1 mm at 15 m


def test_the_focus_s_resection_gives_its_own_station():
    book = _book("sdr33/1.sdr")
    points = {point.name: point for point in book.points}
    for sight in book.sights[:2]:
        assert sight.station == "202"
        level = dist(points["202"][2:4], points[sight.target][2:4])
        assert hypot(*_vector(sight)[:2]) == pytest.approx(level, abs=0.003)
    start, end = points["202"], points["101"]
    bearing = degrees(atan2(end.x - start.x, end.y - start.y)) % 360
    assert book.sights[2].direction == pytest.approx(bearing, abs=0.005)


def test_survce_s_raw_sets_give_its_own_means():
    book, lines = _book("rw5/Trav_19leg.rw5"), _lines("rw5/Trav_19leg.rw5")
    means = [
        (number, found)
        for number, line in enumerate(lines, 1)
        if (
            found := re.match(r"--SS,OP\w+,FP(\w+),AR[\d.]+,ZE(\d+)\.(\d\d)(\d\d),SD([\d.]+)", line)
        )
    ]
    assert len(means) == 74
    for number, found in means:
        setup = [sight.setup for sight in book.sights if sight.line < number][-1]
        raw = [s for s in book.sights if (s.setup, s.target) == (setup, found[1])]
        zenith = int(found[2]) + int(found[3]) / 60 + int(found[4]) / 3600
        assert len(raw) == 4
        assert np.mean([180 - abs(180 - s.zenith) for s in raw]) == pytest.approx(
            zenith, abs=1 / 3600
        )
        assert np.mean([s.slope_distance for s in raw]) == pytest.approx(
            float(found[5]) * US_FOOT, abs=0.0003
        )


def test_an_rw5_agrees_with_the_same_job_exported_in_grads():
    rows = list(csv.reader(_lines("rw5/Leica1200.rw5.csv")[1:11], delimiter="\t"))
    for sight, row in zip(_book("rw5/Leica1200.rw5").sights, rows):
        assert (sight.target, sight.code) == (row[2], row[3])
        expected = float(row[6]), float(row[7])
        assert (sight.direction / 0.9, sight.zenith / 0.9) == pytest.approx(expected, abs=1e-6)


def test_nikon_s_cancelled_sights_are_left_out():
    sights = _book("nikon/nikon_dtm.tops").sights
    assert [sight.slope_distance for sight in sights if sight.target in "25"] == [30.188, 48.564]
