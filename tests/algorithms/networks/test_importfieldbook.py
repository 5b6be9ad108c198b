"""Instruments' files as layers, and on to adjusted coordinates."""

import numpy as np
import pytest

from support.field_books import FORMATS, SHOTS, m5_line, nikon, saved_book, survey_shots, written
from support.layers import Log, column, points, refusal, run, vertices
from support.reference import shared, table
from support.surveys import by_name


def test_the_table_has_a_row_a_sight_in_the_file_s_angle_unit(tmp_path):
    log = Log()
    output = run("importfieldbook", log, INPUT=written(tmp_path, "Leica GSI-8"))["OUTPUT"]
    assert column(output, "to") == [shot.target for shot in SHOTS]
    assert column(output, "setup") == [1, 1, 1, 2, 2]
    assert column(output, "v_gr") == pytest.approx([s.zenith / 0.9 for s in SHOTS], abs=5e-6)
    assert column(output, "slope") == [shot.slope for shot in SHOTS]
    assert column(output, "code") == [shot.code for shot in SHOTS]
    assert column(output, "line") == [2, 3, 4, 6, 7]
    assert not log.warnings
    results = run("importfieldbook", INPUT=written(tmp_path, "Nikon RAW", unit="dms"))
    assert column(results["OUTPUT"], "hz_deg")[0] == 12.5
    assert "read as Nikon RAW" in results["OPERATION"]
    assert "angles are in degrees, minutes and seconds" in results["OPERATION"]


def test_every_line_that_is_not_understood_is_listed(tmp_path):
    lines, log = nikon(SHOTS), Log()
    path = saved_book(tmp_path, [*lines[:5], "<b>?", *lines[5:], *["XX,1"] * 30])
    assert run("importfieldbook", log, INPUT=path)["OUTPUT"].featureCount() == len(SHOTS)
    assert log.warnings[0] == "Lines not understood, and left out (31): 6, 13-42."
    assert "Line 6: " in log.warnings[1]


def test_recorded_points(tmp_path):
    lines = [*nikon([]), "UP,1.10,,6600000.0,700000.0,12.5,BORNE"]
    case = {"INPUT": saved_book(tmp_path, lines), "CRS": "EPSG:2154"}
    layer = run("importfieldbook", **case, POINTS="memory:")["POINTS"]
    assert vertices(layer, "xyz").tolist() == [[700_000, 6_600_000, 12.5]]
    assert (layer.crs().authid(), column(layer, "name")) == ("EPSG:2154", ["1.10"])
    log = Log()
    run("importfieldbook", log, **case)
    assert "only points" in log.warnings[0]
    assert "not in metres" in refusal("importfieldbook", **{**case, "CRS": "EPSG:4326"})
    saved_book(tmp_path, [*lines, "UP,2,,6600001.0,700001.0,,"])
    assert column(run("importfieldbook", **case, POINTS="memory:")["POINTS"], "z") == [12.5, None]


def test_a_level_s_file_gives_staff_readings_and_heights():
    path = str(shared("fieldbooks/gsi-level/test.gsi"))
    results = run("importfieldbook", INPUT=path, POINTS="memory:")
    assert column(results["OUTPUT"], "backsight")[:2] == [1.599785, None]
    assert column(results["OUTPUT"], "foresight")[:2] == [None, 1.38072]
    assert column(results["OUTPUT"], "note")[0] == "1.59977 / 1.59980"
    assert column(results["POINTS"], "z")[:2] == [0, 0.21906]
    assert not any(feature.hasGeometry() for feature in results["POINTS"].getFeatures())


def _adjusted(**sights):
    rows = [line.split(";") for line in shared("survey/appuis.csv").read_text("utf-8-sig").split()]
    names = [row[0] for row in rows[1:]]
    control, log = points("EPSG:3946", [row[1:] for row in rows[1:]], name=names), Log()
    results = run("adjustnetwork", log, INPUT=control, HEIGHT_KIND=1, POINTS="memory:", **sights)
    assert not log.warnings
    return by_name(results["POINTS"], "x", "y", "z")


def _largest_gap(one, other):
    assert one.keys() == other.keys()
    return max(np.abs(np.subtract(one[name], other[name])).max() for name in one)


@pytest.mark.parametrize("name", FORMATS)
def test_the_simulated_job_adjusts_to_its_truth_from_each_format(tmp_path, ign_grids, name):
    """The truth is PROJ's, with RAF20. Each format is written in its last angle unit."""
    truth = {row["name"]: [float(row[axis]) for axis in "xyz"] for row in table("survey/truth.csv")}
    path = written(tmp_path, name, survey_shots(), FORMATS[name][1][-1])
    assert _largest_gap(_adjusted(FIELD_BOOK=path), truth) < 0.001


@pytest.mark.parametrize(
    ("unit", "other_unit", "extension"), [("gon", 0, "csv"), ("dms", 1, "gpkg"), ("gon", 0, "shp")]
)
def test_the_imported_table_adjusts_as_the_file_does(
    tmp_path, ign_grids, unit, other_unit, extension
):
    """Even if the adjustment's own angle unit is the other one."""
    path = written(tmp_path, "Leica GSI-16", survey_shots("carnet.csv"), unit)
    output = run("importfieldbook", INPUT=path, OUTPUT=str(tmp_path / f"t.{extension}"))["OUTPUT"]
    from_table = _adjusted(OBSERVATIONS=output, ANGLE_UNIT=other_unit)
    assert _largest_gap(from_table, _adjusted(FIELD_BOOK=path)) < 1e-6


def test_a_level_s_imported_table_adjusts_as_its_file_does(tmp_path):
    """Alternating double readings, BFFB then FBBF, around a loop that closes within 1 mm."""
    taken = [("A", "Rb", 1.5), ("B", "Rf", 1.0), ("B", "Rf", 1.0002), ("A", "Rb", 1.5002)]
    taken += [("C", "Rz", 0.75)]
    taken += [("A", "Rf", 1.7), ("B", "Rb", 1.201), ("B", "Rb", 1.2012), ("A", "Rf", 1.7002)]
    lines = [
        m5_line("KD1", f"{name:>8}", (label, value, "m"), ("HD", "25.0", "m"))
        for name, label, value in taken
    ]
    path, log = saved_book(tmp_path, lines), Log()
    case = {"INPUT": points("", [(0, 0, 100)], name=["A"]), "POINTS": "memory:"}
    for given in (
        {"FIELD_BOOK": path},
        {"OBSERVATIONS": run("importfieldbook", INPUT=path)["OUTPUT"]},
    ):
        heights = by_name(run("adjustlevelling", log, **case, **given)["POINTS"], "z")
        assert (*heights["B"], *heights["C"]) == pytest.approx((100.4995, 100.7501), abs=1e-6)
    assert not log.warnings
