"""Towns are projected by PROJ, then stripped of their CRS."""

import pytest
from pyproj import Transformer

from support.layers import Log, column, farthest, layer, points, refusal, run, vertices
from support.pictures import loaded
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
    assert "REFERENCE needs" in refusal("identifycrs", INPUT=source, REFERENCE=source)


def test_igns_layer_with_no_prj_is_in_lambert_ii_etendu():
    result = run("identifycrs", INPUT=str(shared("vectors/layers/IGN_ADMINISTRATIVE_LIMIT.shp")))
    assert (result["CRS"], column(result["OUTPUT"], "place")[0]) == ("EPSG:27572", "Isère")


def test_the_places_are_styled_and_labelled():
    with loaded("identifycrs", INPUT=_in(2154, PARIS), OUTPUT="TEMPORARY_OUTPUT") as (output,):
        assert output.labelsEnabled()
        assert [rule.label() for rule in output.renderer().rootRule().children()][-1] == "Likeliest"
