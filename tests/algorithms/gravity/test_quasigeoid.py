"""Geoid to quasigeoid, against ζ − N = −H Δg_B / γ (Heiskanen and Moritz, section 8-13)."""

import numpy as np
import pytest
from osgeo import gdal
from pyproj import Transformer

from support.cases.quasigeoid import quasigeoid
from support.gravity import read_raster, write_raster
from support.layers import Log, refusal, run
from support.reference import shared


def _gamma(lat):
    return 978032.7 * (1 + 0.0053024 * np.sin(np.radians(lat)) ** 2)


@pytest.mark.parametrize(("kind", "direction"), [(0, 0), (1, 0), (0, 1)])
def test_each_raster_has_its_own_crs_and_cells(tmp_path, kind, direction):
    east = (np.arange(100) + 0.5) * 2000
    slope = write_raster(tmp_path / "h.tif", np.tile(east / 100, (100, 1)), 6e5, 67e5, 2000, 2154)
    geoid = write_raster(tmp_path / "n.tif", np.full((8, 10), 50.0), 2.5, 47, 0.1)
    options, log = quasigeoid(tmp_path) | {"INPUT": geoid, "DEM": slope}, Log()
    found = run("quasigeoid", log, ANOMALY_KIND=kind, DIRECTION=direction, **options)["OUTPUT"]
    lon, lat, values = read_raster(found)
    altitude = (Transformer.from_crs(4171, 2154, always_xy=True).transform(lon, lat)[0] - 6e5) / 100
    rise = altitude * (100 + kind * 0.11197 * altitude) / _gamma(lat)
    assert values == pytest.approx(50 + (-rise if direction else rise), abs=2e-5)
    assert not log.warnings
    shift = Transformer.from_pipeline(f"+proj=vgridshift +grids={found} +multiplier=1")
    assert shift.transform(lon[3, 3], lat[3, 3], 0)[2] == pytest.approx(values[3, 3], abs=1e-5)


@pytest.mark.parametrize(("geoid_west", "dem_west"), [(358, -2), (-2, 358)])
def test_the_sea_needs_no_anomaly_and_gaps_are_told(tmp_path, geoid_west, dem_west):
    def row(name, values, west):
        return write_raster(tmp_path / name, np.array([values] * 2, float), west, 46, 0.25, 4326)

    options, log = {"INPUT": row("n.tif", [50, 50, 50, 50, np.nan], geoid_west)}, Log()
    options["DEM"] = row("h.tif", [-200, 1000, 1000, np.nan, 5], dem_west)
    options["ANOMALIES"] = row("g.tif", [np.nan, np.nan, -100, -100, 0], -2)
    values = read_raster(run("quasigeoid", log, **options)["OUTPUT"])[2]
    expected = [50, np.nan, 50.102, np.nan, np.nan]
    assert values[0] == pytest.approx(expected, abs=1e-4, nan_ok=True)
    assert "anomaly: 4." in log.warnings[0]


@pytest.mark.parametrize(
    ("name", "value", "west", "epsg", "cause"),
    [
        ("INPUT", 900, 0, 4171, "no geoid height"),
        ("DEM", -32768, 0, 4171, "no height"),
        ("ANOMALIES", 980000, 0, 4171, "not likely in mGal"),
        ("ANOMALIES", 10, 0, None, "no CRS"),
        ("DEM", 100, 5, 4171, "overlap"),
    ],
)
def test_a_wrong_raster_is_refused(tmp_path, name, value, west, epsg, cause):
    wrong = write_raster(tmp_path / "wrong.tif", np.full((30, 40), value), west, 48, 0.1, epsg)
    assert cause in refusal("quasigeoid", **quasigeoid(tmp_path) | {name: wrong})


def _edited(path, edit):
    dataset = gdal.Open(path, gdal.GA_Update)
    edit(dataset.GetRasterBand(1))
    dataset.FlushCache()


def _warnings(**options):
    log = Log()
    run("quasigeoid", log, **options)
    return " ".join(log.warnings)


def test_converting_twice_is_warned_of_and_the_way_back_is_not(tmp_path):
    options = quasigeoid(tmp_path)
    for direction in (0, 1):
        once = options | {"INPUT": run("quasigeoid", DIRECTION=direction, **options)["OUTPUT"]}
        assert "counted twice" in _warnings(DIRECTION=direction, **once)
        assert not _warnings(DIRECTION=1 - direction, **once)


def test_raf20_is_known_to_be_a_quasigeoid(tmp_path):
    options = quasigeoid(tmp_path) | {"INPUT": str(shared("grids/fr_ign_RAF20.tif"))}
    assert "counted twice" in _warnings(**options)
    assert "counted twice" not in _warnings(DIRECTION=1, **options)
    assert "DEM is a geoid grid" in refusal("quasigeoid", **options | {"DEM": options["INPUT"]})


@pytest.mark.parametrize(
    ("unit", "sound"),
    [("m/s2", False), ("metre", False), ("mGal", True), ("milligals", True), ("1e-5 m s-2", True)],
)
def test_anomalies_in_another_unit_are_warned_of(tmp_path, unit, sound):
    options = quasigeoid(tmp_path)
    _edited(options["ANOMALIES"], lambda band: band.SetUnitType(unit))
    assert (f"“{unit}”" not in _warnings(**options)) == sound


def test_exchanged_rasters_that_change_nothing_are_warned_of(tmp_path):
    options = quasigeoid(tmp_path)
    options["DEM"], options["ANOMALIES"] = options["ANOMALIES"], options["DEM"]
    assert "not exchanged" in _warnings(**options)


@pytest.mark.parametrize(("name", "cause"), [("DEM", "holds -9999,"), ("ANOMALIES", "not likely")])
def test_an_undeclared_gap_is_refused(tmp_path, name, cause):
    values = np.full((32, 42), 100.0)
    values[9, 9] = np.nan
    holed = write_raster(tmp_path / "holed.tif", values, -0.13, 48.13, 0.1)
    _edited(holed, lambda band: band.DeleteNoDataValue())
    assert cause in refusal("quasigeoid", **quasigeoid(tmp_path) | {name: holed})
