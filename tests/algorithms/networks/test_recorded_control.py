"""Books adjusted alone, on the coordinates and orientations that the instrument recorded."""

import math

import pytest

from meridienne.core.fieldbooks import read_field_book
from support.field_books import saved_book
from support.layers import Log, run
from support.reference import shared
from support.surveys import LAYERS, by_name

_RW5 = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU1", "LS,HI1.5,HR1.5"


def _adjusted(tmp_path, *lines):
    path = str(saved_book(tmp_path, lines))
    results = run("adjustnetwork", log := Log(), FIELD_BOOK=path, REDUCE=False, **LAYERS)
    return by_name(results["POINTS"], *"xyz"), " ".join(log.warnings)


def _sdr(kind, *fields):
    return kind + "".join(f"{field:<16}" for field in fields)


_SET_ON_A_BEARING = {
    "rw5": (*_RW5, "OC,OPS,N 200,E 100,EL10", "BK,OPS,BPR,BS80,BC30", "SS,OPS,FPP,AR50,ZE100,SD20"),
    "gts7": (
        "UNITS M,G",
        "STN S,1.5,",
        "XYZ 100,200,10",
        "BKB R,80,30",
        "SS P,1.5,",
        "SD 50,100,20",
    ),
    "nikon": (
        "CO,Dist Units: Metres",
        "CO,Angle Units: Gons",
        "MP,S,,200,100,10,",
        "ST,S,,,,1.5,80,30",
        "SS,P,1.5,20,50,100,10:00:00,",
    ),
    "sdr": (
        "00NMSDR33 V04-04.02     01-Jan-24 00:00 211111",
        _sdr("02TP", "S", 200, 100, 10, 1.5),
        _sdr("07TP", "S", "R", 80, 30),
        _sdr("03NM", 1.5),
        _sdr("09F1", "S", "P", 20, 100, 50),
    ),
}


@pytest.mark.parametrize("lines", _SET_ON_A_BEARING.values(), ids=_SET_ON_A_BEARING)
def test_the_bearing_typed_for_the_backsight_orients_the_job(lines, tmp_path):
    """The circle reads 30 gr on a bearing of 80, so 50 gr is due east."""
    found, warnings = _adjusted(tmp_path, *lines)
    assert found["P"] == pytest.approx((120, 200, 10), abs=1e-4)
    assert "orientation" not in warnings


def test_a_free_station_recorded_at_the_origin_of_a_projection_is_no_control(tmp_path):
    found, _ = _adjusted(
        tmp_path,
        *_RW5,
        "SP,PNA,N 5175030,E 1842000,EL10",
        "SP,PNB,N 5175000,E 1842040,EL10",
        "OC,OPL,N 0,E 0,EL0",
        "SS,OPL,FPA,AR10,ZE100,SD30",
        "SS,OPL,FPB,AR110,ZE100,SD40",
    )
    assert found["L"] == pytest.approx((1842000, 5175000, 10), abs=0.001)


def test_two_points_at_one_place_and_a_bearing_left_at_0_give_no_orientation(tmp_path):
    _, warnings = _adjusted(
        tmp_path,
        *_RW5,
        "OC,OPA,N 0,E 0,EL0",
        "BK,OPA,BPR,BS0,BC0",
        "SS,OPA,FPB,AR10,ZE100,SD30",
        "OC,OPB,N 0,E 0,EL0",
        "SS,OPB,FPA,AR0,ZE100,SD30",
    )
    assert "does not give their orientation: A." in warnings


def _real(name):
    path = shared(f"fieldbooks/{name}")
    results = run("adjustnetwork", FIELD_BOOK=str(path), **LAYERS)
    return results, by_name(results["POINTS"], *"xyz"), read_field_book(path)


def test_a_real_traverse_takes_the_height_that_was_typed_after_its_first_backsight():
    """SurvCE's station 104 is at 0, then at 517.439 US feet. Four lines have shifted values."""
    results, found, book = _real("rw5/Trav_19leg.rw5")
    assert found["104"][2] == pytest.approx(517.439 * 1200 / 3937, abs=1e-6)
    assert [unread.line for unread in book.unread] == [547, 548, 555, 556]
    assert [math.isnan(s.zenith) for s in book.sights if s.line == 1398] == [True]
    assert results["VARIANCE_FACTOR"] < 3


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("m5/sample.m5", range(17, 235)),
        ("gsi/leica_gsi8_ertola.gsi", [*range(500, 525), *range(532, 624)]),
    ],
)
def test_real_jobs_that_their_control_leaves_loose_give_the_instruments_points(name, lines):
    """The M5 file backsights its first station under another name. In the GSI file, two free
    stations share one point, and the second is computed twice."""
    _, found, book = _real(name)
    stations = {sight.station for sight in book.sights}
    points = [p for p in book.points if p.line in lines and p.name not in stations]
    assert len(points) > 80
    assert max(math.dist(found[p.name], p[2:5]) for p in points) < 0.002


def test_a_shot_named_after_its_station_moves_neither_it_nor_the_other_points():
    """Against the coordinates that the Trimble M3 computed from station 1, at the origin."""
    _, found, book = _real("m5/180416-4.m5")
    assert found["1"] == (0, 0, 0)
    assert max(math.dist(found[p.name], p[2:5]) for p in book.points if p.name != "1") < 0.002
