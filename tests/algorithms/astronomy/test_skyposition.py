"""``skyposition`` against ERFA, with times and stars as users' files hold them."""

import json

import numpy as np
import pyproj
import pytest
from osgeo import gdal

from support import sky
from support.layers import Log, column, points, refusal, run
from support.reference import G, P
from support.sky import LE_MANS

MORNING = np.datetime64("2026-04-03T07:30:00.250")
VEGA = (279.23473479, 38.78368896, 200.94, 286.23, 130.23)


def _miss(results, expected, degrees=1.0):
    ours = [np.multiply(column(results["OUTPUT"], name), degrees) for name in ("azimuth", "zenith")]
    return sky.separation(ours, expected).max()


def _at(*times, **columns):
    return {
        "INPUT": points("EPSG:4326", [LE_MANS] * len(times), t=times, **columns),
        "TIME_FIELD": "t",
    }


@pytest.mark.parametrize(("body", "star"), [(0, None), (1, sky.POLARIS)])
def test_each_point_has_its_own_time(body, star):
    random = np.random.default_rng(2)
    lon, lat = random.uniform(-180, 180, 500), random.uniform(-89, 89, 500)
    utc = sky.times("1972-01-01", random.uniform(0, 88 * 525_960, 500))
    source, log = points("EPSG:4326", list(zip(lon, lat)), t=[str(t) for t in utc]), Log()
    results = run(
        "skyposition", log, REFUSE_BELOW=False, INPUT=source, TIME_FIELD="t", BODY=body, DUT1=-0.4
    )
    expected = sky.seen(star, utc, lon, lat, (-0.4, 0, 0))
    assert _miss(results, expected) < 0.1
    assert log.warnings[-1].endswith(f"below the horizon: {np.sum(expected[1] > 90)}.")


def test_one_french_time_for_a_projected_layer_in_grads():
    source = points("EPSG:2154", [(700000, 6600000)])
    results = run(
        "skyposition", INPUT=source, TIME="03/04/2026 9h30m00,25s", TIME_ZONE=1, ANGLE_UNIT=1
    )
    assert _miss(results, sky.seen(None, MORNING, 3, 46.5), 0.9) < 0.1
    assert "day first" in results["OPERATION"]


@pytest.mark.parametrize(
    ("code", "point"), [(23036, (500_000, 4_300_000)), (23031, (500_000, 5_300_000)), (27572, P)]
)
def test_an_older_frame_is_first_made_geocentric(code, point):
    lon, lat = pyproj.Transformer.from_crs(code, 4326, always_xy=True).transform(*point)
    results = run("skyposition", INPUT=points(f"EPSG:{code}", [point]), TIME=str(MORNING))
    assert _miss(results, sky.seen(None, MORNING, lon, lat)) < 0.5


@pytest.mark.parametrize("extension", ["geojson", "gpkg"])
def test_a_file_keeps_the_zone_of_its_times_in_every_qgis(extension, tmp_path):
    clocks = ["09:30:00.250", "07:30:00.250Z", "03:30:00.250-04:00"]
    geometry = {"type": "Point", "coordinates": LE_MANS}
    features = [
        {"type": "Feature", "geometry": geometry, "properties": {"t": f"2026-04-03T{clock}"}}
        for clock in clocks
    ]
    path = str(tmp_path / f"times.{extension}")
    gdal.VectorTranslate(path, json.dumps({"type": "FeatureCollection", "features": features}))
    results = run("skyposition", INPUT=path, TIME_FIELD="t", TIME_ZONE=1)
    assert _miss(results, sky.seen(None, MORNING, *LE_MANS)) < 0.1


def test_refraction_is_applied_on_request_with_each_rows_weather():
    case = _at(str(MORNING), str(MORNING), p=[900.0, 1030.0])
    case |= {"PRESSURE_FIELD": "p", "TEMPERATURE": 0}
    expected = sky.seen(None, [MORNING] * 2, *LE_MANS, weather=([900, 1030], 0))
    assert _miss(run("skyposition", **case, REFRACTION=True), expected) < 0.2
    run("skyposition", log := Log(), **case)
    assert "Refraction is not applied" in log.warnings[0]


def test_a_star_is_read_as_catalogues_print_it():
    ra = ["279.23473479", "18 36 56.33635", "18h36m56,33635s", "18:36:56.33635"]
    dec = ["38.78368896", "+38 47 01.2802", "38°47'01,2802\"", "+38:47:01.2802"]
    motions = {name: [value] * 4 for name, value in zip("abp", VEGA[2:])}
    fields = {"RA_FIELD": "ra", "DEC_FIELD": "dec", "PM_RA_FIELD": "a", "PM_DEC_FIELD": "b"}
    case = _at(*[str(MORNING)] * 4, ra=ra, dec=dec, **motions) | fields
    results = run("skyposition", **case, BODY=2, PARALLAX_FIELD="p", ANGLE_UNIT=1)
    assert _miss(results, sky.seen(VEGA, MORNING, *LE_MANS), 0.9) < 0.1


@pytest.mark.parametrize("option", [{}, {"REFUSE_BELOW": False, "REFRACTION": True}])
def test_what_cannot_be_computed_is_set_aside_with_its_cause(option):
    times = ["03/04/2026 23:00", "03/04/2026 12:00", "03/04/2061 12:00", "25/10/2026 02:30", None]
    results = run("skyposition", **_at(*times), TIME_ZONE=1, REJECTED="memory:", **option)
    assert column(results["OUTPUT"], "t") == ["03/04/2026 12:00"]
    causes = ["below the horizon", "1972 to 2060", "came twice", "NULL"]
    reasons = column(results["REJECTED"], "reason")
    assert [cause in reason for cause, reason in zip(causes, reasons)] == [True] * 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"TIME": None}, "either a time field"),
        ({"TIME": "2061-01-01 12:00"}, "[TIME]: The year 2061"),
        ({"TIME": "1950-01-01 12:00"}, "[TIME]: The year 1950"),
        ({"BODY": 2}, "RA_FIELD"),
        ({"RA_FIELD": "name"}, "Choose stars"),
        ({"BODY": 2, "RA_FIELD": "name", "DEC_FIELD": "name"}, "not a right ascension"),
        ({"DUT1": 37}, "in seconds"),
        ({"REFRACTION": True, "PRESSURE": 101325, "REJECTED": "memory:"}, "hectopascals"),
    ],
)
def test_bad_parameters_are_named(options, cause):
    case = {"INPUT": points("EPSG:2154", [G], name=["A"]), "TIME": str(MORNING)}
    assert cause in refusal("skyposition", **case | options)


def test_the_example_of_the_help():
    results = run(
        "skyposition", INPUT=points("EPSG:4326", [(2.35, 48.85)]), TIME="2026-06-21 12:00"
    )
    assert _miss(results, (184.049, 25.457)) < 1.8
