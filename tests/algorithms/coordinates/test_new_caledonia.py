"""DITTT's six grids, against PROJ on the same files and in EPSG's way."""

import numpy as np
import pytest
from pyproj import Geod, Transformer
from qgis.core import QgsCoordinateReferenceSystem

from support.layers import Log, points, refusal, run, vertices

# Older versions of PROJ have no code for it.
RGNC15 = (
    'WKT:GEOGCS["RGNC15",DATUM["Reseau_Geodesique_de_Nouvelle_Caledonie_2015",'
    'SPHEROID["GRS 1980",6378137,298.257222101]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433]]'
)
NOUMEA, NORTH, ISLANDS = (166.4, -22.3, 0.1), (164.5, -21.0, 0.6), (166.2, -21.8, 1.2)


def _scattered(west, south, size):
    return np.random.default_rng(1).uniform(
        (west, south, 0), (west + size, south + size, 1600), (30, 3)
    )


def _gap(found, expected):
    return Geod(ellps="GRS80").inv(*found.T[:2], *expected[:2])[2].max()


def _by_proj(folder, grid, ellipsoid):
    return Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +ellps={ellipsoid} +step +proj=xyzgridshift "
        f"+grids={folder}/nc_dittt_{grid}.tif +grid_ref=output_crs +ellps=GRS80 "
        "+step +inv +proj=cart +ellps=GRS80"
    )


@pytest.mark.parametrize("options", [{}, {"HEIGHT_KIND": 1}], ids=["2D", "3D"])
@pytest.mark.parametrize(
    ("old", "new", "grid", "place"),
    [
        ("EPSG:4662", "EPSG:4749", "gr3dnc01b", NORTH),
        ("EPSG:4662", "EPSG:4749", "gr3dnc02b", NOUMEA),
        ("EPSG:4644", "EPSG:4749", "gr3dnc03a", NOUMEA),
        ("EPSG:4749", RGNC15, "gr3dncI08", ISLANDS),
    ],
    ids=["Grande Terre", "Nouméa", "NEA74", "RGNC15"],
)
def test_each_grid_of_translations_is_within_1_mm(old, new, grid, place, options, overseas_grids):
    given = _scattered(*place)
    peer = _by_proj(overseas_grids, grid, "GRS80" if new == RGNC15 else "intl")
    expected = peer.transform(*given.T[:2], given[:, 2] * bool(options))
    log, rows = Log(), given if options else given[:, :2]
    results = run("reproject", log, INPUT=points(old, rows), TARGET_CRS=new, **options)
    found = vertices(results["OUTPUT"])
    assert (_gap(found, expected) < 1e-3, log.warnings) == (True, [])
    assert _gap(found, Transformer.from_pipeline(results["PIPELINE"]).transform(*rows.T)) < 1e-4
    if not options:
        back = vertices(run("reproject", INPUT=points(new, found), TARGET_CRS=old)["OUTPUT"])
        assert _gap(back, peer.transform(*found.T, direction="INVERSE")) < 1e-3


def test_a_layer_over_noumea_and_beyond_gets_both_grids(overseas_grids):
    places = {"gr3dnc02b": (166.45, -22.27), "gr3dnc01b": (166.6, -22.2)}
    rows = [*places.values(), (160, -22)]
    job = {"INPUT": points("EPSG:4662", rows), "TARGET_CRS": "EPSG:4749", "REJECTED": "memory:"}
    results = run("reproject", **job)
    expected = [_by_proj(overseas_grids, g, "intl").transform(*at) for g, at in places.items()]
    assert _gap(vertices(results["OUTPUT"]), np.transpose(expected)) < 1e-4
    assert vertices(results["REJECTED"]).tolist() == [[160, -22]]


@pytest.mark.parametrize(
    ("crs", "grid"), [("EPSG:4749", "Ranc08_Circe"), (RGNC15, "RANC15"), ("EPSG:4326", "RANC15")]
)
def test_each_frame_has_its_geoid_to_ngnc08(crs, grid, overseas_grids):
    given = _scattered(*ISLANDS)
    peer = Transformer.from_pipeline(
        f"+proj=vgridshift +grids={overseas_grids}/nc_dittt_{grid}.tif"
    )
    results = run("convertheights", INPUT=points(crs, given))
    found = vertices(results["OUTPUT"], "z").ravel()
    assert found == pytest.approx(peer.transform(*given.T)[2], abs=1e-5)
    assert "NGNC08" in results["OPERATION"]


def test_heights_follow_the_frame_and_lead_to_the_same_altitudes(overseas_grids):
    """Two geoids and the grid, each good to 3 cm on land, must close within 5.2 cm."""
    given = np.array(
        [(166.45, -22.27, 10), (164.27, -20.56, 300), (167.25, -20.9, 50), (168, -21.5, 80)]
    )
    source = points("EPSG:4749", given)
    moved = run("reproject", INPUT=source, TARGET_CRS=RGNC15, HEIGHT_KIND=0)["OUTPUT"]
    expected = _by_proj(overseas_grids, "gr3dncI08", "GRS80").transform(*given.T)[2]
    assert vertices(moved, "z").ravel() == pytest.approx(expected, abs=1e-4)
    one, other = (vertices(run("convertheights", INPUT=i)["OUTPUT"], "z") for i in (source, moved))
    assert one == pytest.approx(other, abs=0.052)


def test_without_its_grid_rgnc15_is_refused_by_name_or_warned_of():
    job = {"INPUT": points("EPSG:4749", [NOUMEA[:2]]), "TARGET_CRS": RGNC15}
    if QgsCoordinateReferenceSystem("EPSG:10310").isValid():
        log = Log()
        run("reproject", log, **job)
        assert "gr3dnc" in log.warnings[0]
    else:
        assert "nc_dittt_gr3dncI08.tif" in refusal("reproject", **job)


def test_the_stated_accuracy_of_wgs_84_covers_the_gap_between_the_two_modern_frames(overseas_grids):
    start = np.array([NOUMEA])
    older, newer = (
        run("reproject", INPUT=points("EPSG:4326", [NOUMEA[:2]]), TARGET_CRS=crs)
        for crs in ("EPSG:4749", RGNC15)
    )
    linked = run("reproject", INPUT=newer["OUTPUT"], TARGET_CRS="EPSG:4749")
    assert 1 < _gap(vertices(linked["OUTPUT"]), start.T) < older["ACCURACY"]
