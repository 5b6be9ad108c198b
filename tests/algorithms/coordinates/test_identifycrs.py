"""Towns are projected by PROJ, then stripped of their CRS."""

import numpy as np
import pytest
from pyproj import CRS, Transformer
from qgis.core import QgsCoordinateReferenceSystem

from meridienne.algorithms.bridge.systems.crs import system_of
from meridienne.core.datums import RGM23
from meridienne.core.frames.territories import OVERSEAS
from support.layers import Log, column, farthest, layer, points, refusal, run, vertices
from support.pictures import loaded
from support.rasters import write_raster
from support.reference import shared

PARIS, BOURGES, NIMES, AJACCIO = (2.35, 48.85), (2.4, 47.08), (4.36, 43.84), (8.74, 41.92)


def _in(code, place, label=""):
    x, y = Transformer.from_crs(4171, code, always_xy=True).transform(*place)
    return points(label, [(x, y)])


@pytest.mark.parametrize(
    ("code", "place", "department"),
    [
        ("EPSG:2154", PARIS, "Paris"),
        ("EPSG:2154", (-4.49, 48.38), "Finistère"),
        ("EPSG:3944", NIMES, "Gard"),
        ("EPSG:27572", (2.3365, 46.8), "Cher"),
        ("EPSG:27571", PARIS, "Paris"),
        ("EPSG:27574", AJACCIO, "Corse-du-Sud"),
    ],
)
def test_a_system_with_numbers_of_its_own_is_found_despite_a_wrong_label(code, place, department):
    result = run("identifycrs", INPUT=_in(code, place, "EPSG:4326"))
    assert (result["CRS"], column(result["OUTPUT"], "place")[0]) == (code, department)
    assert farthest(vertices(result["OUTPUT"])[0], place) < 1e-4


def test_the_three_zones_are_left_undecided():
    log = Log()
    result = run("identifycrs", log, INPUT=_in("EPSG:27562", BOURGES))
    assert result["CRS"] == ""
    assert column(result["OUTPUT"], "crs")[:3] == ["EPSG:27561", "EPSG:27562", "EPSG:27563"]
    assert "equally well" in log.warnings[0]


@pytest.mark.parametrize(
    ("code", "place"), [("EPSG:27561", PARIS), ("EPSG:27562", BOURGES), ("EPSG:27563", NIMES)]
)
def test_a_reference_layer_or_extent_settles_them(code, place):
    lon, lat = place
    nearby = _in("EPSG:2154", (lon + 0.05, lat), "EPSG:2154")
    assert run("identifycrs", INPUT=_in(code, place), REFERENCE=nearby)["CRS"] == code
    extent = f"{lon - 0.2},{lon + 0.2},{lat - 0.2},{lat + 0.2} [EPSG:4326]"
    assert run("identifycrs", INPUT=_in(code, place), EXTENT=extent)["CRS"] == code


def test_the_same_object_tells_ed50_from_wgs_84():
    source, reference = _in("EPSG:23031", PARIS), _in("EPSG:2154", PARIS, "EPSG:2154")
    assert run("identifycrs", INPUT=source, REFERENCE=reference)["CRS"] == "EPSG:23031"


def test_a_reference_that_nothing_reaches_settles_nothing():
    result = run("identifycrs", INPUT=_in(2154, PARIS), REFERENCE=points("EPSG:4326", [NIMES]))
    assert result["CRS"] == ""
    assert "km away" in result["OPERATION"]


def test_a_site_grid_or_a_place_at_sea_is_not_taken_for_a_french_system():
    assert "local system" in refusal("identifycrs", INPUT=points("", [(1000, 5000)]))
    result = run("identifycrs", INPUT=_in(2154, (-4, 45)))
    assert (result["CRS"], column(result["OUTPUT"], "crs")[0]) == ("", "EPSG:2154")


def test_swapped_and_geocentric_coordinates_are_recognised():
    result = run("identifycrs", INPUT=points("", [(6862000, 652000)]))
    assert (result["CRS"], column(result["OUTPUT"], "swapped")[0]) == ("", True)
    assert run("identifycrs", INPUT=points("", [(4201e3, 168e3, 4780e3)]))["CRS"] == "EPSG:4964"


def test_what_cannot_be_identified_is_refused():
    assert "No French system" in refusal("identifycrs", INPUT=points("", [(-5e6, 9e7)]))
    assert "no coordinates" in refusal("identifycrs", INPUT=layer("", [None], "Point"))
    source = _in(2154, PARIS)
    assert "[REFERENCE] needs" in refusal("identifycrs", INPUT=source, REFERENCE=source)


def test_igns_layer_with_no_prj_is_in_lambert_ii_etendu():
    result = run("identifycrs", INPUT=str(shared("vectors/layers/IGN_ADMINISTRATIVE_LIMIT.shp")))
    assert (result["CRS"], column(result["OUTPUT"], "place")[0]) == ("EPSG:27572", "Isère")


def test_the_places_are_styled_and_labelled():
    with loaded("identifycrs", INPUT=_in(2154, PARIS), OUTPUT="TEMPORARY_OUTPUT") as (output,):
        assert output.labelsEnabled()
        assert [rule.label() for rule in output.renderer().rootRule().children()][-1] == "Likeliest"


@pytest.mark.parametrize(
    ("code", "place"),
    [
        ("EPSG:5490", (-61.53, 16.24)),
        ("EPSG:5490", (-61.58, 15.865)),
        ("EPSG:2972", (-52.33, 4.93)),
        ("EPSG:2975", (55.45, -20.9)),
        ("EPSG:3727", (55.45, -20.9)),
        ("EPSG:4471", (45.2, -12.78)),
        ("EPSG:4467", (-56.18, 46.78)),
        ("EPSG:7079", (70.22, -49.35)),
        ("EPSG:3163", (166.45, -22.27)),
        ("EPSG:3297", (-149.57, -17.54)),
        ("EPSG:8903", (-176.2, -13.3)),
    ],
)
def test_a_reference_overseas_gives_the_territorys_system(code, place):
    x, y = Transformer.from_crs(4326, code, always_xy=True).transform(*place)
    lon, lat = place
    extent = f"{lon - 0.1},{lon + 0.1},{lat - 0.1},{lat + 0.1} [EPSG:4326]"
    result = run("identifycrs", INPUT=points("", [(x, y)]), EXTENT=extent)
    assert result["CRS"] == code
    assert farthest(vertices(result["OUTPUT"])[0], place) < 1e-3
    assert run("identifycrs", INPUT=points("", [(x, y)]))["CRS"] in ("", code)


def test_numbers_that_fit_two_territories_need_a_reference():
    source, log = points("", [(657000, 1796000)]), Log()
    assert run("identifycrs", log, INPUT=source)["CRS"] == ""
    assert all(code in log.warnings[0] for code in ("EPSG:27572", "EPSG:5490"))
    basse_terre = layer("EPSG:2970", ["LineString(630000 1770000, 670000 1810000)"])
    assert run("identifycrs", INPUT=source, REFERENCE=basse_terre)["CRS"] == "EPSG:5490"


def test_a_layer_partly_at_sea_in_one_territory_is_not_given_to_the_other():
    """In UTM 20N, the last point is off Guadeloupe; in Lambert II étendu, all are in the Aude."""
    rows = [(640000, 1790000), (642000, 1785000), (638000, 1795000), (610000, 1790000)]
    assert run("identifycrs", INPUT=points("", rows))["CRS"] == ""


def test_the_same_object_tells_an_old_frame_overseas():
    """Circé's own pair."""
    source = points("", [(704899.981, 1624401.332)])
    reference = points("EPSG:5490", [(705285.448, 1624571.151)])
    assert run("identifycrs", INPUT=source, REFERENCE=reference)["CRS"] == "EPSG:2973"


def test_every_overseas_system_is_what_proj_has_under_its_code():
    for territory in OVERSEAS:
        for system in territory.systems:
            if system.projection and system.frame != RGM23:  # Its code needs a recent PROJ.
                crs = CRS(system.code)
                place = system.central_meridian + 1, territory.area.south
                peer = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
                found = system.projection.forward(*place)
                assert farthest(found, peer.transform(*place)) < 1e-4, system.code
                assert system_of(QgsCoordinateReferenceSystem(system.code)).frame == system.frame


def test_a_raster_is_identified_like_a_layer(tmp_path):
    corner = (652000, 10, 0, 6862000, 0, -10)
    path = write_raster(tmp_path / "scan.tif", np.zeros((20, 30), "uint8"), "", corner)
    result = run("identifycrs", RASTER=path)
    assert (result["CRS"], column(result["OUTPUT"], "place")[0]) == ("EPSG:2154", "Paris")
    assert "either" in refusal("identifycrs", RASTER=path, INPUT=_in(2154, PARIS))
    assert "either" in refusal("identifycrs")


def test_the_sample_is_even_from_the_first_vertex_to_the_last():
    """A few light features come first, in a site grid; one heavy one holds most of the vertices."""
    strays = [f"LineString({n} 0, {n} 1)" for n in range(3000)]
    heavy = "LineString({})".format(",".join(f"{652000 + n / 10} 6862000" for n in range(20000)))
    assert run("identifycrs", INPUT=layer("", [*strays, heavy]))["CRS"] == "EPSG:2154"


def test_every_frame_that_lands_nearby_is_named_even_if_no_vertex_is_the_most_central():
    corners = [(45.15, -12.8), (45.16, -12.79)]
    x, y = Transformer.from_crs(4470, 4471, always_xy=True).transform(*np.transpose(corners))
    log = Log()
    run("identifycrs", log, INPUT=points("", np.column_stack([x, y])))
    assert all(code in log.warnings[0] for code in ("EPSG:10674", "EPSG:5879", "EPSG:2980"))
