"""Ground tracks, against the simulator's orbits and closed forms."""

import erfa
import numpy as np
import pytest
from qgis.core import QgsDateTimeRange, QgsFeatureRequest, QgsVectorLayerTemporalContext

from support import gnss_files as files
from support.gnss_simulator import SATELLITES, Site
from support.layers import Log, column, farthest, refusal, run, vertices
from support.pictures import loaded

FEW = SATELLITES[:4]
DAY = {"START": "2024-05-03", "STEP": 600}


@pytest.mark.parametrize(
    "lines", [files.yuma_lines(FEW), files.navigation_lines(satellites=FEW), files.sp3_lines()]
)
def test_points_lie_under_their_satellites_at_their_time(lines, tmp_path):
    orbits = files.saved(tmp_path / "orbits", lines)
    found = run("groundtracks", ORBITS=orbits, **DAY, DURATION=2, POINTS="memory:")
    rows = zip(vertices(found["POINTS"]), column(found["POINTS"], "height"))
    expected = [s.terrestrial(18 + 600 * np.arange(13)) for s in FEW]  # GPS time is 18 s ahead.
    assert farthest([Site("", *xy, h).xyz for xy, h in rows], np.vstack(expected)) < 0.05
    assert column(found["OUTPUT"], "satellite") == ["G01", "G02", "G03", "G04"]


def test_a_sun_synchronous_track_is_cut_at_the_antimeridian():
    found = run("groundtracks", START="2024-05-03", SEMI_MAJOR_AXIS=7167, KIND=1)
    parts = next(found["OUTPUT"].getFeatures()).geometry().asMultiPolyline()
    assert "98.5" in found["OPERATION"]
    assert len(parts) in (15, 16, 17)
    for before, after in zip(parts, parts[1:]):
        assert (before[-1].x(), after[0].x(), before[-1].y()) == (-180, 180, after[0].y())


def test_a_geostationary_satellite_stays_over_one_longitude():
    found = run("groundtracks", **DAY, KIND=2, DURATION=240, NODE=100, ANGLE_UNIT=1)
    sidereal = np.degrees(erfa.gmst06(*erfa.cal2jd(2024, 5, 3) * 2))
    assert np.abs(vertices(found["OUTPUT"]) - [90 - sidereal, 0]).max() < 1e-4


def test_the_temporal_controller_shows_each_satellite_once(tmp_path):
    orbits = files.saved(tmp_path / "almanac", files.yuma_lines(FEW))
    outputs = {"OUTPUT": "TEMPORARY_OUTPUT", "POINTS": str(tmp_path / "points.gpkg")}
    with loaded("groundtracks", ORBITS=orbits, **DAY, DURATION=1, **outputs) as layers:
        (points,) = (layer for layer in layers if layer.temporalProperties().isActive())
        time, context = column(points, "time")[2], QgsVectorLayerTemporalContext()
        context.setLayer(points)
        frame = QgsDateTimeRange(time.addSecs(60), time.addSecs(120))
        condition = points.temporalProperties().createFilterString(context, frame)
        shown = points.getFeatures(QgsFeatureRequest().setFilterExpression(condition))
        assert [feature["time"] for feature in shown] == [time] * 4


def test_it_says_what_a_file_lacks(tmp_path):
    log, precise = Log(), files.saved(tmp_path / "sp3", files.sp3_lines())
    run("groundtracks", log, ORBITS=precise, STEP=900, DURATION=3)
    run(
        "groundtracks",
        log,
        **DAY,
        ORBITS=files.saved(tmp_path / "a", files.yuma_lines(FEW, ["G02"])),
    )
    assert "no position at 1 of the times" in log.warnings[0]
    assert "Left out, as unhealthy or unknown: G02." in log.warnings
    assert "no healthy satellite" in refusal("groundtracks", ORBITS=precise, START="2025-01-01")
    assert "either" in refusal("groundtracks", ORBITS=precise, SEMI_MAJOR_AXIS=7000)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "either"),
        ({"SEMI_MAJOR_AXIS": 800}, "add 6378"),
        ({"SEMI_MAJOR_AXIS": 7e6}, "kilometres"),
        ({"SEMI_MAJOR_AXIS": 1e14}, "kilometres"),
        ({"SEMI_MAJOR_AXIS": 7000, "ECCENTRICITY": 1}, "not an ellipse"),
        ({"SEMI_MAJOR_AXIS": 20000, "KIND": 1}, "sun-synchronous"),
        ({"KIND": 2, "STEP": 0.01}, "longer step"),
        ({"KIND": 2, "DURATION": 0}, "must be positive"),
        ({"KIND": 2, "START": "demain"}, "START"),
    ],
)
def test_bad_settings_are_refused(given, words):
    assert words in refusal("groundtracks", **given)
