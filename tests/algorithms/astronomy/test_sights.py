"""``astroazimuth`` and ``astroposition`` on field books simulated with ERFA."""

import numpy as np
import pyproj
import pytest
from headless import ROOT

from support import sky
from support.layers import Log, column, layer, points, refusal, run, vertices
from support.sky import LE_MANS

UTC = sky.times("2026-04-03T07:30", [0, 2, 4, 6])
FACES = [1, -1, -1, 1]
WEATHER = {"PRESSURE": 985, "TEMPERATURE": 18, "DUT1": 0}
FIELDS = {"TIME_FIELD": "t", "READING_FIELD": "body", "MARK_FIELD": "mark"}
SECOND = 1 / 3600


def _book(readings, utc=UTC, station="0.155,48.0188", **others):
    columns = dict(zip(("body", "mark", "z"), (reading.tolist() for reading in readings)))
    columns |= {"t": [str(t) for t in utc], **others}
    table = layer(None, [None] * len(utc), "NoGeometry", **columns)
    return {"INPUT": table, "STATION": station, **FIELDS, **WEATHER}


def _own_warnings(log, results):
    return [warning for warning in log.warnings if warning in results["OPERATION"]]


def _sun(mark=123.0, **others):
    return _book(sky.readings(None, UTC, LE_MANS, mark, FACES), **others)


@pytest.mark.parametrize("method", [0, 1])
def test_a_french_field_book_in_grads_and_summer_time(method, tmp_path):
    limbs = ["upper left", "lower right", "upper right", "lower left"]
    readings = np.array(sky.readings(None, UTC, LE_MANS, 123.3, FACES, limbs, (0.3, 0.1, 0.4)))
    rows = [
        f"03/04/2026;9:3{2 * i}:00,0;{limb};" + ";".join(f"{a:.5f}".replace(".", ",") for a in row)
        for i, (limb, row) in enumerate(zip(["HG", "BD", "haut droit", "bg"], readings.T / 0.9))
    ]
    path, report, log = tmp_path / "carnet.csv", tmp_path / "report.html", Log()
    path.write_text("\n".join(["jour;t;bord;body;mark;z", *rows, ";;;;;"]), encoding="utf-8")
    case = _sun() | {"INPUT": str(path), "DUT1": 0.3, "POLE_X": 0.1, "POLE_Y": 0.4}
    case |= {"DATE_FIELD": "jour", "LIMB_FIELD": "bord", "ZENITH_FIELD": "z", "METHOD": method}
    case |= {"TIME_ZONE": 1, "ANGLE_UNIT": 1, "SOURCE_CRS": "EPSG:4171", "PROJECTION": "EPSG:2154"}
    results = run("astroazimuth", log, **case, REPORT=str(report))
    assert results["AZIMUTH"] == pytest.approx(137, abs=0.3 * SECOND)
    assert column(results["OUTPUT"], "residual") == pytest.approx([0] * 4, abs=SECOND)
    assert "day first" in results["OPERATION"]
    assert _own_warnings(log, results) == []
    assert f"{results['BEARING']:.6f} gr" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("code", [2154, 32631, 27572])
def test_the_bearing_is_that_of_the_chord_between_projs_coordinates(code):
    to_grid = pyproj.Transformer.from_crs(4171, code, always_xy=True)
    if code == 27572:
        to_grid = pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +inv +proj=hgridshift +grids=ntf_r93.gsb +step +proj=lcc "
            "+lat_1=46.8 +lat_0=46.8 +lon_0=2.337229166667 +k_0=0.99987742 +x_0=600000 "
            "+y_0=2200000 +ellps=clrk80ign"
        )
    mark = pyproj.Geod(ellps="GRS80").fwd(*LE_MANS, 100, 12_000)[:2]
    (x, y), (mark_x, mark_y) = to_grid.transform(*LE_MANS), to_grid.transform(*mark)
    results = run("astroazimuth", **_sun(100, station=f"{x},{y} [EPSG:{code}]"), DISTANCE=12_000)
    expected = np.degrees(np.arctan2(mark_x - x, mark_y - y))
    assert results["AZIMUTH"] == pytest.approx(100, abs=0.1 * SECOND)
    assert results["BEARING"] == pytest.approx(expected, abs=0.1 * SECOND)


def test_polaris_from_the_sights_own_points_with_a_deflected_vertical():
    utc, lat = sky.times("2026-01-15T19:20", [0, 2, 4, 6]), np.radians(LE_MANS[1])
    plumb_line = np.add(LE_MANS, [12 * SECOND / np.cos(lat), -8 * SECOND])
    body, mark, _ = sky.readings(sky.POLARIS, utc, plumb_line, 310, FACES)
    columns = {"t": [str(t) for t in utc], "body": body.tolist(), "mark": mark.tolist()}
    source, log = points("EPSG:4171", [LE_MANS] * 4, **columns), Log()
    results = run("astroazimuth", log, INPUT=source, **FIELDS, BODY=1, XI=-8, ETA=12)
    assert results["AZIMUTH"] == pytest.approx(310, abs=0.05 * SECOND)
    geodetic = 310 - 12 * SECOND * np.tan(lat)
    assert results["GEODETIC_AZIMUTH"] == pytest.approx(geodetic, abs=0.05 * SECOND)
    assert results["SIGMA"] < 0.05 * SECOND  # The mark's readings have told the faces apart.
    assert results["BEARING"] is None
    assert _own_warnings(log, results) == [
        "There is no bearing without a projection. Choose one "
        "(“Projection, if not the station's” [PROJECTION])."
    ]


def test_a_face_field_serves_readings_already_brought_to_face_left():
    body, mark, vertical = sky.readings(None, UTC, LE_MANS, 123, FACES)
    turn = 180 * (vertical > 180)
    reduced = (body + turn) % 360, (mark + turn) % 360, np.minimum(vertical, 360 - vertical)
    case = _book(reduced, face=["CG", "cd", "II", "1"])
    results = run("astroazimuth", **case, ZENITH_FIELD="z", FACE_FIELD="face", METHOD=1)
    assert column(results["OUTPUT"], "residual") == pytest.approx([0] * 4, abs=SECOND)


def test_what_is_assumed_or_doubtful_is_a_warning():
    run("astroazimuth", log := Log(), **_sun() | {"DUT1": None, "ANGLE_UNIT": 1})
    run("astroazimuth", log, **_sun() | {"PRESSURE": None}, ZENITH_FIELD="z", METHOD=1)
    for caution in ("DUT1 is not given", "half a turn", "sights disagree", "is assumed"):
        assert caution in " ".join(log.warnings)


@pytest.mark.parametrize(
    ("others", "options", "cause"),
    [
        ({}, {"STATION": None}, "Give the station"),
        ({}, {"STATION": "48.0188,155"}, "STATION"),
        ({}, {"STATION": "-90,48"}, "below the horizon"),
        ({"z": [""] * 4}, {"METHOD": 1}, "vertical reading"),
        ({}, {"BODY": 1, "LIMB": 1}, "no limb"),
        ({}, {"PROJECTION": "EPSG:3857"}, "not a conformal"),
        ({}, {"PROJECTION": "EPSG:2154", "DISTANCE": 1e9}, "in metres"),
        ({}, {"XI": 1e4}, "arc seconds"),
        ({"x": ["left", "L", "left", "left"]}, {"LIMB_FIELD": "x"}, "Feature 2"),
        ({"x": [1.0, 2.0, 3.0, 1.0]}, {"FACE_FIELD": "x"}, "Feature 3"),
        ({"x": [1.0, 1.0, 1.0, 385.0]}, {"MARK_FIELD": "x"}, "angle unit"),
        ({"x": ["2062-04-03 08:00"] * 4}, {"TIME_FIELD": "x"}, "1972 to 2060"),
    ],
)
def test_bad_sights_are_refused_with_their_cause(others, options, cause):
    assert cause in refusal("astroazimuth", **_sun(**others) | options)


def test_sights_from_two_stations_or_too_many_are_refused():
    for rows, cause in (([LE_MANS, (0.156, 48.0188)], "75 m from"), ([LE_MANS] * 1001, "1000")):
        source = points("EPSG:4326", rows, t=[str(UTC[0])] * len(rows))
        assert cause in refusal("astroposition", INPUT=source, TIME_FIELD="t", ZENITH_FIELD="t")


def test_position_lines_give_the_plumb_line_and_show_a_blunder(tmp_path):
    utc = sky.times("2026-09-10T21:00", 5 * np.arange(8))
    plumb_line = np.add(LE_MANS, [-6 * SECOND / np.cos(np.radians(LE_MANS[1])), 9 * SECOND])
    ra, dec = sky.stars_at(45 * np.arange(8), 30, utc, plumb_line)
    readings = sky.readings((ra, dec), utc, plumb_line, faces=FACES * 2)
    options = {"BODY": 2, "RA_FIELD": "ra", "DEC_FIELD": "dec", "ZENITH_FIELD": "z"}
    stars = {"ra": ra.tolist(), "dec": dec.tolist()}
    results = run("astroposition", **_book(readings, utc, **stars), **options)
    found = [results["LONGITUDE"], results["LATITUDE"]]
    assert found == pytest.approx(plumb_line, abs=0.05 * SECOND)
    assert vertices(results["OUTPUT"]).tolist() == [found]
    deflection = [column(results["OUTPUT"], name)[0] for name in ("xi", "eta")]
    assert deflection == pytest.approx([9, -6], abs=0.05)

    readings[2][3] += 80 * SECOND
    report = tmp_path / "report.html"
    options |= {"RESIDUALS": "memory:", "REPORT": str(report)}
    results = run("astroposition", **_book(readings, utc, **stars), **options)
    # Eight even sights share three unknowns, so each shows five eighths of its error.
    assert column(results["RESIDUALS"], "residual")[3] == pytest.approx(
        -50 * SECOND, abs=0.1 * SECOND
    )
    assert "number 4" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("method", "body", "times", "station", "unsought"),
    [
        (1, 1, ("2026-01-15T23:00", [0, 2, 4, 6]), "0.155,47.5", "eta"),
        (2, 0, ("2026-06-03T07:30", [0, 2, 4, 6]), "0.5,48.0188", "xi"),
        (3, 0, ("2026-04-03T12:02:40", [0, 0, 0, 0]), "0.155,48.5", "eta"),
    ],
)
def test_one_coordinate_at_a_time(method, body, times, station, unsought):
    utc = sky.times(*times)
    star, limb = (sky.POLARIS, "") if body else (None, "lower")
    case = _book(sky.readings(star, utc, LE_MANS, faces=FACES, limbs=limb), utc, station)
    options = {"BODY": body, "METHOD": method, "LIMB": 4 * bool(limb), "ZENITH_FIELD": "z"}
    results = run("astroposition", **case, **options)
    assert (results["LONGITUDE"], results["LATITUDE"]) == pytest.approx(LE_MANS, abs=0.2 * SECOND)
    assert column(results["OUTPUT"], unsought) == [None]


def test_the_examples_of_the_help():
    case = _book(np.array([[20.0], [65.0], [41.6038]]), UTC[:1], night=["2026-01-15 23:00"])
    assert run("astroazimuth", **case)["AZIMUTH"] == pytest.approx(147.9695, abs=6e-5)
    case |= {"TIME_FIELD": "night", "PRESSURE": None, "TEMPERATURE": None}
    latitude = run("astroposition", **case, ZENITH_FIELD="z", BODY=1, METHOD=1)["LATITUDE"]
    assert latitude == pytest.approx(48.0188, abs=6e-5)


@pytest.mark.parametrize("method", [0, 1])
def test_the_field_book_of_the_manual(method, tmp_path):
    manual, path = (
        (ROOT / "docs" / "astronomy.md").read_text(encoding="utf-8"),
        tmp_path / "book.csv",
    )
    path.write_text(manual.split("```")[1].strip(), encoding="utf-8")
    fields = {
        "DATE_FIELD": "date",
        "TIME_FIELD": "time",
        "LIMB_FIELD": "limb",
        "ZENITH_FIELD": "zenith",
    }
    case = _sun() | fields | {"INPUT": str(path), "TIME_ZONE": 1, "ANGLE_UNIT": 1, "METHOD": method}
    assert run("astroazimuth", **case)["AZIMUTH"] == pytest.approx(137, abs=5e-4)
