import pickle
from dataclasses import replace

import numpy as np
import pytest
from pyproj import CRS, Transformer

from meridienne.core.datums import ELLIPSOIDAL, RGM04, RGM23
from meridienne.core.errors import CrsError
from meridienne.core.frames import (
    NTF,
    RGF93,
    SYSTEMS,
    CoordinateSystem,
    Method,
    coordinate_system,
    transformation,
)
from meridienne.core.frames.shifts import GeocentricGridShift
from meridienne.core.grids import Grid
from meridienne.core.heights.catalogue import IGN69
from support.reference import table

PLANE = [system for system in SYSTEMS if not system.geocentric]
EXTENDED, LAMBERT93 = coordinate_system("EPSG:27572"), coordinate_system("EPSG:2154")


def _in_france(count):
    return np.random.default_rng(3).uniform((-4.5, 43), (9, 49), (count, 2)).T


@pytest.mark.parametrize("system", PLANE, ids=lambda system: system.code)
def test_each_entry_of_the_catalogue_is_what_its_code_means_to_proj(system):
    crs = CRS(system.code)
    lon, lat = _in_france(50)
    geographic = CRS(
        f"+proj=longlat +a={crs.ellipsoid.semi_major_metre} +rf={crs.ellipsoid.inverse_flattening}"
    )
    expected = Transformer.from_crs(geographic, crs, always_xy=True).transform(lon, lat)
    tolerance = 1e-6 if system.projection else 1e-8  # EPSG rounds the meridian of Paris.
    assert np.abs(np.subtract(system.encode(lon, lat), expected)).max() < tolerance


@pytest.mark.parametrize("system", PLANE, ids=lambda system: system.code)
def test_a_round_trip_closes_within_0_01_mm_in_a_frame_and_1_mm_through_ntf(system, ign_grids):
    start = EXTENDED.encode(*_in_france(200))
    move = transformation(EXTENDED, system)
    x, y, _ = move.reversed()(*move(*start))
    # The standard shift to ED50 leaves its ellipsoid by more than the grid does.
    limit = {NTF.name: 1e-5, "ED50": 3e-3}.get(system.frame.name, 1e-3)
    assert np.hypot(x - start[0], y - start[1]).max() < limit


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize(
    "codes", [("27572", "2154"), ("2154", "4807"), ("23031", "3946"), ("4807", "32631")]
)
def test_proj_runs_the_pipeline_to_the_same_place(codes, method, ign_grids):
    source, target = (coordinate_system(f"EPSG:{code}") for code in codes)
    move = transformation(source, target, method)
    given = (*source.encode(*_in_france(500)), np.full(500, 1234.5))
    found, expected = move(*given), Transformer.from_pipeline(move.pipeline).transform(*given)
    assert np.abs(np.subtract(found, expected)).max() < (1e-4 if target.projection else 1e-9)


def test_the_pipeline_converts_heights_too(ign_grids):
    source = replace(coordinate_system("EPSG:4171"), heights=ELLIPSOIDAL)
    move = transformation(source, replace(EXTENDED, heights=IGN69))
    expected = Transformer.from_pipeline(move.pipeline).transform(2.35, 48.85, 100)
    assert move(2.35, 48.85, 100) == pytest.approx(expected, abs=1e-4)


def test_a_grid_of_one_translation_is_proj_helmert():
    grid = Grid("even", -6, 40, 8, 6, np.ones((3, 3, 3)) * np.reshape([-170, -61, 318], (3, 1, 1)))
    peer = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=clrk80ign +step +proj=helmert +x=-170 +y=-61 "
        "+z=318 +step +inv +proj=cart +ellps=GRS80"
    )
    lon, lat = _in_france(50)
    found = GeocentricGridShift(grid).apply(lon, lat, 0 * lon)
    assert np.abs(np.subtract(found, peer.transform(lon, lat, 0 * lon))[:2]).max() < 1e-11


def test_the_example_of_ign_notice_ntg88(ign_grids):
    start, by_shift, by_grid = (
        [
            sum(float(row[f"{axis}_{u}"]) / 60**i for i, u in enumerate("dms"))
            for axis in ("lon", "lat")
        ]
        for row in table("ntf/ntg88_example.csv")
    )
    source, target = coordinate_system(NTF.crs), coordinate_system(RGF93.crs)
    second = 1 / 3600
    assert transformation(source, target)(*start)[:2] == pytest.approx(by_grid, abs=3e-5 * second)
    shifted = transformation(source, target, Method.STANDARD_SHIFT)(*start)
    assert shifted[:2] == pytest.approx(by_shift, abs=1e-4 * second)


def test_a_transformation_survives_pickling():
    move = transformation(EXTENDED, LAMBERT93)
    assert pickle.loads(pickle.dumps(move))(6e5, 22e5) == move(6e5, 22e5)


def test_an_unknown_code_lists_the_known_ones():
    with pytest.raises(CrsError, match="EPSG:2154"):
        coordinate_system("EPSG:1")


def test_mayotte_goes_to_rgm23_as_proj_does_by_epsg_10683(ign_grids):
    peer = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=xyzgridshift +ellps=GRS80 "
        f"+grids={ign_grids}/fr_ign_RGM04versRGM23.tif +grid_ref=output_crs "
        "+step +inv +proj=cart +ellps=GRS80"
    )
    places = np.random.default_rng(3).uniform((45.01, -13.01), (45.31, -12.63), (50, 2)).T
    expected = peer.transform(*places, np.zeros(50))[:2]
    old, new = map(CoordinateSystem.geographic, (RGM04, RGM23))
    assert np.abs(np.subtract(transformation(old, new)(*places)[:2], expected)).max() < 1e-11
    assert np.abs(transformation(new, old)(*expected)[:2] - places).max() < 1e-11


def test_a_longitude_given_from_0_to_360_gets_the_same_shift(ign_grids):
    move = transformation(coordinate_system(NTF.crs), LAMBERT93)
    assert move(356.5, 48.2) == pytest.approx(move(-3.5, 48.2), abs=1e-6)
