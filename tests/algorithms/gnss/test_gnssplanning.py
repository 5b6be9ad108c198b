"""Forecasts, against the simulator's sky and terrain of known shape."""

import numpy as np
import pytest
from osgeo import gdal

from support import gnss_files as files
from support.gnss_simulator import BASE, SATELLITES, axes
from support.layers import Log, column, refusal, run

SITE = BASE._replace(height=0)  # The origin of Lambert-93, where grid north is true north.


@pytest.fixture
def case(tmp_path):
    almanac = files.saved(tmp_path / "almanac.alm", files.yuma_lines())
    return {"ORBITS": almanac, "SITE": "3,46.5", "START": "2024-05-03", "STEP": 600}


def _directions(step):
    """East, north and up."""
    sights = np.array([s.terrestrial(18 + 600 * step) for s in SATELLITES[:30]]) - SITE.xyz
    return sights @ axes(3, 46.5).T / np.linalg.norm(sights, axis=1)[:, None]


def _dem(path, altitude, half=3000, pixel=20):
    east, north = np.meshgrid(*[np.arange(-half, half, pixel) + pixel / 2] * 2)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *east.shape, 1, gdal.GDT_Float64)
    dataset.SetGeoTransform((700000 - half, pixel, 0, 6600000 + half, 0, -pixel))
    dataset.SetProjection("EPSG:2154")
    dataset.GetRasterBand(1).WriteRaster(0, 0, *east.shape, altitude(east, -north).tobytes())
    return str(path)


def test_satellites_and_dops_are_those_of_the_sky(case):
    found = run("gnssplanning", **case, MASK=15, SKY="memory:")
    for step, row in enumerate(found["OUTPUT"].getFeatures()):
        seen = _directions(step)[:, 2] > np.sin(np.radians(15))
        design = np.column_stack([_directions(step), np.ones(30)])[seen]
        q = np.diag(np.linalg.inv(design.T @ design))
        dops = np.sqrt([q.sum(), q[:3].sum(), q[:2].sum(), q[2], q[3]])
        assert row.attributes()[1:7] == pytest.approx([seen.sum(), *dops], rel=1e-6)
        assert row["visible"].split() == [SATELLITES[i].name for i in np.flatnonzero(seen)]
    first = next(found["SKY"].getFeatures())
    east, north, up = _directions(0)[int(first["satellite"][1:]) - 1]
    expected = np.degrees([np.arctan2(east, north), np.arcsin(up)]) % 360
    assert (step, first["azimuth"], first["elevation"]) == pytest.approx((144, *expected), rel=1e-6)


def test_the_best_windows_are_the_best_and_do_not_overlap(case):
    found = run("gnssplanning", **case, WINDOW=120, WINDOWS="memory:")
    pdop, worst = column(found["OUTPUT"], "pdop"), column(found["WINDOWS"], "worst_pdop")
    assert worst[0] == min(max(pdop[i : i + 13]) for i in range(133))
    assert worst == sorted(worst)
    spans = sorted((w["start"], w["end"]) for w in found["WINDOWS"].getFeatures())
    assert [start.secsTo(end) for start, end in spans] == [7200] * 5
    assert all(one[1] <= other[0] for one, other in zip(spans, spans[1:]))


def test_a_slope_hides_what_is_behind_its_plane(case, tmp_path):
    dem = _dem(tmp_path / "dem.tif", lambda east, north: 2000 + 0.3 * east - 0.6 * north)
    found = run("gnssplanning", **case, DEM=dem, MASK=0, REACH=2, ANTENNA_HEIGHT=0)
    hidden = 0
    for step, names in enumerate(column(found["OUTPUT"], "visible")):
        east, north, up = _directions(step).T
        clearance = np.minimum(up, up - 0.3 * east + 0.6 * north)
        seen = np.isin([s.name for s in SATELLITES[:30]], names.split())
        assert (seen == (clearance > 0))[np.abs(clearance) > 0.002].all()
        hidden += np.sum(~seen & (up > 0))
    assert hidden > 200


def test_far_terrain_sinks_with_the_earth_s_curvature(case, tmp_path):
    dem = _dem(tmp_path / "dem.tif", lambda e, n: 4000.0 * (np.hypot(e, n) > 50e3), 56000, 200)
    log = Log()
    found = run("gnssplanning", log, **case, DEM=dem, REACH=60)
    assert "rises to 4.3°" in found["OPERATION"]  # atan(4/50) is 4.57°, less d/2R = 0.22°.
    assert "ends, or has a hole, 56." in log.warnings[0]
    assert "no value at the site" in refusal("gnssplanning", **case | {"SITE": "6,45"}, DEM=dem)


@pytest.mark.parametrize(
    ("start", "far"), [("2024-05-20", 0), ("2024-08-01", 1), ("2024-01-01", 1)]
)
def test_it_warns_when_the_almanac_is_far_from_the_date(case, start, far):
    log = Log()
    run("gnssplanning", log, **case | {"START": start})
    assert sum("date from 2024-05-03" in warning for warning in log.warnings) == far


@pytest.mark.parametrize("mask", [10, 45, 89.9])
def test_the_report_has_both_charts_in_the_user_s_time(case, tmp_path, mask):
    path = tmp_path / "plan.html"
    found = run("gnssplanning", **case, MASK=mask, WINDOW=10, TIME_ZONE=1, REPORT=str(path))
    text = path.read_text(encoding="utf-8")
    assert column(found["OUTPUT"], "time")[0].toString("dd hh:mm") == "02 22:00"
    assert "From 2024-05-03 00:00 to 2024-05-04 00:00 (French legal time)" in text
    assert (text.count("<svg"), "nan" in text) == (2, False)
    assert ("No session of this length" in text) == (mask > 80)
    assert (None in column(found["OUTPUT"], "pdop")) == (mask > 40)
