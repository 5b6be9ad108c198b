"""Times in parameters and fields, in each type that QGIS hands over."""

import time
from datetime import datetime

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsVectorLayer
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from meridienne.algorithms.bridge import times
from meridienne.algorithms.bridge.algorithm import Algorithm
from meridienne.algorithms.bridge.batch import Batch
from meridienne.algorithms.bridge.run import Run
from meridienne.core.errors import InputError, PointError
from support.layers import Log, layer, refusal, run

NOON = np.datetime64("2026-04-03T12:00")


class Timed(Algorithm):
    def declarations(self):
        yield times.declare_time("START", "Start", "When.")
        yield times.declare_time_zone()


def _run(**parameters):
    algorithm = Timed()
    algorithm.initAlgorithm()
    return Run(algorithm, parameters, QgsProcessingContext(), Log())


def _batch(**columns):
    rows = ["Point(0 0)"] * len(columns["t"])
    return Batch(list(layer("EPSG:4326", rows, **columns).getFeatures()), [])


@pytest.mark.parametrize(
    "value",
    [
        "03/04/2026 14:00",
        "2026-04-03T08:00-04:00",
        datetime(2026, 4, 3, 14),
        QDateTime(QDate(2026, 4, 3), QTime(14, 0)),
        QDateTime.fromString("2026-04-03T12:00:00Z", Qt.DateFormat.ISODate),
    ],
)
def test_the_stated_zone_applies_to_times_that_have_none(value):
    assert times.time_parameter(_run(START=value, TIME_ZONE=1), "START") == NOON


def test_a_bad_parameter_is_named():
    with pytest.raises(InputError, match=r"START: .* no time of day"):
        times.time_parameter(_run(START="03/04/2026"), "START")


def test_a_date_and_a_time_may_be_in_two_fields_and_the_log_says_how_they_are_read():
    run = _run()
    assert times.field_times(run, _batch(d=["03/04/2026"], t=["12h"]), "t", "d") == NOON
    assert "day first" in run.lines[0]
    assert "as UTC" in run.lines[1]


def test_written_times_come_back():
    batch = _batch(t=times.qt_times(np.array([NOON])))
    assert times.field_times(_run(TIME_ZONE=1), batch, "t") == NOON


@pytest.mark.parametrize("bad", [None, "soon", "25/10/2026 02:30", "1960-01-01 12:00"])
def test_only_the_bad_time_is_blamed(bad):
    with pytest.raises(PointError) as caught:
        times.field_times(_run(TIME_ZONE=1), _batch(t=["25/10/2026 02:30+01:00", bad]), "t")
    assert caught.value.mask.tolist() == [False, True]


def test_an_hour_that_the_computers_own_zone_skips_is_still_utc(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Europe/Paris")
        time.tzset()
        found = times.time_parameter(
            _run(START=QDateTime(QDate(2026, 3, 29), QTime(2, 30))), "START"
        )
    time.tzset()
    assert found == np.datetime64("2026-03-29T02:30")


def test_a_stored_time_that_qt_6_moves_out_of_a_skipped_hour_is_read_again(monkeypatch, tmp_path):
    path = tmp_path / "sights.csv"
    path.write_text("n,t\n1,2026-03-29 02:30:00\n2,2026-03-29 03:30:00\n")
    path.with_suffix(".csvt").write_text("Integer,DateTime")
    source, timed = QgsVectorLayer(str(path)), _run()
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Europe/Paris")
        time.tzset()
        patch.setattr(timed, "map_layer", lambda name: source)
        features = list(source.getFeatures())
        for feature in features:  # As Qt 6 hands both over.
            feature["t"] = QDateTime(QDate(2026, 3, 29), QTime(3, 30))
        found = times.field_times(timed, Batch(features, []), "t")
    time.tzset()
    assert found.astype("datetime64[m]").astype(str).tolist() == [
        "2026-03-29T02:30",
        "2026-03-29T03:30",
    ]


def test_a_time_out_of_range_is_told_the_limits_of_the_ephemeris():
    with pytest.raises(PointError, match="from 1972 to 2060"):
        times.field_times(_run(), _batch(t=["1964-05-01 12:00"]), "t")


def test_only_the_sky_stops_in_2060():
    orbit = {"SEMI_MAJOR_AXIS": 7167, "KIND": 1, "DURATION": 1}
    assert run("groundtracks", START="2150-05-03", **orbit)["OUTPUT"].featureCount()
    site = layer("EPSG:4326", ["Point(3 46)"])
    assert "1972 to 2060" in refusal("skyposition", INPUT=site, TIME="2150-05-03 12:00")
    assert "1972 to 2060" in refusal("skyposition", INPUT=site, TIME="1964-05-03 12:00")
