"""What Z is, in a migration: the same places, warnings and marks as with ``reproject``."""

import pytest
from qgis.core import QgsVectorLayer

from meridienne.algorithms.bridge.layer_facts import facts_of
from support.archives import migrated, vector
from support.layers import Log, farthest, run, vertices

pytestmark = pytest.mark.usefixtures("ign_grids")

SUMMIT = ["POINT Z(950000 2100000 4800)"]
EASTING = 998233.133  # In Lambert-93, at that altitude, by IGN's Circé.
SUFFIXES = [".gpkg", ".shp", ".geojson"]


def _read(path):
    """The vertices, and what the mark says of Z if it still holds."""
    layer = QgsVectorLayer(str(path))
    mark = facts_of(layer, layer.crs()).evidence.marks.get("")
    return vertices(layer, "xyz"), mark and mark.name


@pytest.mark.parametrize("target", ["EPSG:2154", "EPSG:5698"])
def test_a_crs_that_states_altitudes_gives_circes_place_and_they_stay_altitudes(target, tmp_path):
    for suffix in (".gpkg", ".fgb"):
        vector(tmp_path / f"old/a{suffix}", SUMMIT, "EPSG:7421")
    assert migrated(tmp_path / "old", tmp_path / "new", TARGET_CRS=target)["warnings"] == []
    for suffix in (".gpkg", ".fgb"):
        found, mark = _read(tmp_path / f"new/a{suffix}")
        assert farthest(found[:, ::2], [EASTING, 4800]) < 0.001
        assert mark == "NGF-IGN69"


@pytest.mark.parametrize(("kind", "name"), [(0, "h"), (1, "H")])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_mark_is_used_and_kept_and_prevails_over_the_parameter(suffix, kind, name, tmp_path):
    source, old = vector(tmp_path / "a.gpkg", SUMMIT), tmp_path / f"old/a{suffix}"
    old.parent.mkdir()
    run("reproject", INPUT=str(source), TARGET_CRS="EPSG:27572", HEIGHT_KIND=kind, OUTPUT=str(old))
    assert migrated(old.parent, tmp_path / "new", HEIGHT_KIND=1 - kind)["warnings"] == []
    found, mark = _read(tmp_path / "new" / old.name)
    assert farthest(found, vertices(run("reproject", INPUT=str(old))["OUTPUT"], "xyz")) < 1e-6
    assert mark == name


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_z_of_unknown_kind_is_warned_of_until_the_user_says_what_it_is(suffix, tmp_path):
    old, new, log = vector(tmp_path / f"old/a{suffix}", SUMMIT), tmp_path / "new", Log()
    run("reproject", log, INPUT=str(old))
    (warning,) = log.warnings
    for dry in (True, False):
        assert warning in migrated(old.parent, new, DRY_RUN=dry)["warnings"][0]
    assert _read(new / old.name)[1] is None
    assert migrated(old.parent, new, HEIGHT_KIND=1)["warnings"] == []
    found, mark = _read(new / old.name)
    assert farthest(found[:, ::2], [EASTING, 4800]) < 0.001
    assert mark == "H"


def test_stated_altitudes_do_not_come_out_as_ellipsoidal_heights(tmp_path):
    old = vector(tmp_path / "old/a.gpkg", SUMMIT)
    results = migrated(old.parent, tmp_path / "new", HEIGHT_KIND=1, TARGET_CRS="EPSG:4965")
    assert (results["NOT_CONVERTED"], results["CONVERTED"]) == (1, 0)
    assert "Altitudes cannot become" in results["text"]
