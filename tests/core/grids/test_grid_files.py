import hashlib
from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core.errors import GridFileError, MissingGridError, OutsideGridError
from meridienne.core.grids import GridStore, published_grids, read_geoid, store
from support.grids import surface, write_geoid


@pytest.mark.parametrize(("name", "driver"), [("g.tif", "GTiff"), ("g.gtx", "GTX")])
def test_a_bilinear_surface_is_met_up_to_the_edges(name, driver, tmp_path):
    grid = read_geoid(write_geoid(tmp_path / name, driver))
    lon, lat = np.meshgrid(np.linspace(0, 4, 13), np.linspace(44, 48, 13))
    assert grid.interpolate(lon, lat)[0] == pytest.approx(surface(lon, lat), abs=1e-12)
    with pytest.raises(OutsideGridError) as caught:
        grid.interpolate([-0.001, 2, 4.001, 2], [46, 46, 46, 48.001])
    assert caught.value.mask.tolist() == [True, False, True, True]


@pytest.mark.parametrize(
    ("driver", "no_data"), [("GTiff", -9999), ("GTiff", np.nan), ("GTX", -88.8888)]
)
def test_no_data_spoils_the_cells_around_it_and_no_more(driver, no_data, tmp_path):
    grid = read_geoid(write_geoid(tmp_path / f"g.{driver}", driver, (2, 46), no_data))
    with pytest.raises(OutsideGridError):
        grid.interpolate(1.01, 45.01)
    assert grid.interpolate(1, 45.5)[0] == pytest.approx(surface(1, 45.5), rel=1e-6)


@pytest.mark.parametrize(("name", "driver"), [("g.tif", "GTiff"), ("g.gtx", "GTX")])
@pytest.mark.parametrize("lost", [8, 60, 1000])
def test_a_truncated_file_is_refused(name, driver, lost, tmp_path):
    path = Path(write_geoid(tmp_path / name, driver))
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(GridFileError, match="damaged"):
        read_geoid(path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"epsg": 2154}, "degrees"), ({"epsg": 4807}, "degrees"), ({"values": 850.0}, "not a geoid")],
)
def test_other_rasters_are_not_taken_for_geoids(options, cause, tmp_path):
    with pytest.raises(GridFileError, match=cause):
        read_geoid(write_geoid(tmp_path / "g.tif", **options))


def test_a_world_grid_matches_proj_across_the_antimeridian_and_at_the_poles():
    grid = GridStore.default().load("egm96_15")
    lon, lat = np.array([179.9, -179.9, 180, 0, 12]), np.array([10.1, -40.3, 0, 90, -90])
    peer = Transformer.from_pipeline(f"+proj=vgridshift +grids={grid.path} +multiplier=1")
    assert grid.interpolate(lon, lat)[0] == pytest.approx(
        peer.transform(lon, lat, 0 * lon)[2], abs=1e-5
    )


def test_folders_are_searched_in_the_documented_order(monkeypatch):
    monkeypatch.setenv("MERIDIENNE_GRIDS", "/a:/b")
    folders = GridStore.default([Path("/chosen")], [Path("/profile")]).folders
    assert folders[:5] == (
        *map(Path, ("/a", "/b", "/chosen")),
        store.BUNDLED_FOLDER,
        Path("/profile"),
    )


def test_a_missing_grid_says_how_to_get_it(tmp_path):
    with pytest.raises(MissingGridError, match=r"fr_ign_RAF20\.tif.*installgrids"):
        GridStore((tmp_path,)).load("RAF20")


def test_an_impostor_is_refused_or_passed_over_for_a_sound_copy(tmp_path, request):
    write_geoid(tmp_path / "fr_ign_RAF20.tif")
    with pytest.raises(GridFileError, match="not the published grid"):
        GridStore((tmp_path,)).load("RAF20")
    published = request.getfixturevalue("ign_grids")
    assert GridStore((tmp_path, published)).find("RAF20").parent == published


def test_checksums_are_those_of_the_published_files(ign_grids, overseas_grids):
    for file in published_grids():
        folder = overseas_grids if file.name.startswith("nc_") else ign_grids
        assert hashlib.sha256((folder / file.name).read_bytes()).hexdigest() == file.sha256
