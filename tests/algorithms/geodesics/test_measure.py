import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from pyproj import Geod, Proj

from support.layers import column, layer, mixed, refusal, run

EARTH = 510065621724088.4  # GeographicLib's area of WGS 84.
FRANCE = [(2.5, 51.1), (-4.8, 48.4), (-1.8, 43.4), (3.2, 42.4), (7.5, 43.8), (8.2, 49.0)]


def _ring(rows):
    return "(" + ", ".join(f"{float(x)!r} {float(y)!r}" for x, y in [*rows, rows[0]]) + ")"


def _measured(crs, wkt, **options):
    (feature,) = run("measure", INPUT=layer(crs, [wkt]), **options)["OUTPUT"].getFeatures()
    return feature


def _by_geographiclib(rows):
    polygon = Geodesic.WGS84.Polygon()
    for lon, lat in rows:
        polygon.AddPoint(lat, lon)
    _, perimeter, area = polygon.Compute()
    return np.array([perimeter, abs(area)])


def test_france_with_a_hole_and_an_island_is_within_a_hundredth_of_a_square_metre():
    hole, island = [(2, 47), (3, 47), (3, 48)], [(9.4, 43), (8.6, 42), (9.2, 41.4)]
    wkt = f"MultiPolygon(({_ring(FRANCE)}, {_ring(hole)}), ({_ring(island)}))"
    found = _measured("EPSG:4326", wkt)
    perimeters, areas = np.transpose([_by_geographiclib(ring) for ring in (FRANCE, hole, island)])
    assert found["perimeter"] == pytest.approx(perimeters.sum(), abs=1e-7)
    assert found["area"] == pytest.approx(areas @ [1, -1, 1], abs=0.01)
    assert found.geometry().asWkt() == next(layer("", [wkt]).getFeatures()).geometry().asWkt()


def test_a_hectare_of_lambert_93_is_larger_on_the_ellipsoid_by_the_area_scale_of_proj():
    square = np.array([(-50, -50), (50, -50), (50, 50), (-50, 50)]) + np.array([700000, 6600000])
    found = _measured("EPSG:2154", f"Polygon({_ring(square)})")
    factors = Proj("EPSG:2154").get_factors(3, 46.5)
    assert (found["grid_area"], found["grid_perim"]) == (10000, 400)
    assert found["area"] == pytest.approx(10000 / factors.areal_scale, abs=1e-4)
    assert found["area_diff"] == pytest.approx(-19.01, abs=0.005)
    assert found["perim_diff"] == pytest.approx(400 - 400 / factors.parallel_scale, abs=1e-6)


def test_a_line_has_the_length_and_end_azimuths_of_proj_in_grads():
    wkt = "MultiLineString((2 48, 2 48, 3 49, 5 47), (6 45, 7 44, 7 44))"
    found = _measured("EPSG:4171", wkt, ANGLE_UNIT=1, PROJECTION="EPSG:2154")
    ends = [2, 3, 6], [48, 49, 45], [3, 5, 7], [49, 47, 44]
    out, back, lengths = Geod(ellps="GRS80").inv(*ends)
    chords = np.hypot(*np.subtract(Proj("EPSG:2154")(*ends[2:]), Proj("EPSG:2154")(*ends[:2])))
    assert found["length"] == pytest.approx(sum(lengths), abs=1e-7)
    assert found["len_diff"] == pytest.approx(sum(chords) - sum(lengths), abs=1e-6)
    assert found["azimuth1"] == pytest.approx(out[0] / 0.9, abs=1e-10)
    assert found["azimuth2"] == pytest.approx((back[-1] + 180) / 0.9, abs=1e-10)


def test_no_length_has_no_azimuth_and_no_projection_no_grid_value():
    output = run("measure", INPUT=layer("EPSG:4326", ["LineString(2 48, 2 48)"]))["OUTPUT"]
    values = [column(output, name) for name in ("length", "azimuth1", "grid_len", "len_diff")]
    assert values == [[0], [None], [None], [None]]


@pytest.mark.parametrize(
    ("crs", "foot"),
    [("EPSG:2263", 1200 / 3937), ("EPSG:2314", 0.3047972654)],
    ids=["Lambert", "Cassini"],
)
def test_grid_values_are_in_metres_whatever_the_unit(crs, foot):
    found = _measured(crs, "LineString(300000 200000, 301000 200000)")
    assert found["grid_len"] == pytest.approx(1000 * foot, abs=1e-9)
    assert abs(found["len_diff"]) < 0.1


def test_arcs_are_measured_and_kept():
    wkt = "CurvePolygon (CircularString (699980 6600000, 700020 6600000, 699980 6600000))"
    found = _measured("EPSG:2154", wkt)
    assert found["grid_area"] == pytest.approx(400 * np.pi, abs=0.001)
    assert found["grid_perim"] == pytest.approx(40 * np.pi, abs=1e-4)
    assert found.geometry().asWkt() == wkt


def test_a_belt_round_the_pole_is_the_zone_between_its_rings():
    outer, inner = ([(lon, lat) for lon in range(0, 360, 30)] for lat in (-10, 60))
    found = _measured("EPSG:4326", f"Polygon({_ring(outer)}, {_ring(inner)})")
    expected = EARTH - _by_geographiclib(outer)[1] - _by_geographiclib(inner)[1]
    assert found["area"] == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize("way", [1, -1])
def test_rings_closed_along_a_pole_hold_what_the_map_shows(way):
    coast = [(-180, -70), (-60, -72), (60, -68), (180, -70)]
    antarctica = [*coast, (180, -90), (-180, -90)][::way]
    world = [(-180, -90), (180, -90), (180, 90), (-180, 90)][::way]
    areas = [_measured("EPSG:4326", f"Polygon({_ring(r)})")["area"] for r in (antarctica, world)]
    assert areas == pytest.approx([_by_geographiclib(coast[:-1])[1], EARTH], abs=0.2)


def test_a_file_of_lines_and_polygons_gets_both_sets_of_fields(tmp_path):
    lines = layer("EPSG:4326", ["LineString(0 0, 1 0)"])
    source = mixed(tmp_path / "in.gpkg", lines, [f"Polygon({_ring(FRANCE)})"])
    output = type(source)(run("measure", INPUT=source, OUTPUT=str(tmp_path / "o.gpkg"))["OUTPUT"])
    assert column(output, "length") == [pytest.approx(6378137 * np.pi / 180, abs=1e-6), None]
    assert column(output, "area") == [None, pytest.approx(_by_geographiclib(FRANCE)[1], abs=0.01)]


def test_a_geographic_projection_is_refused():
    lines = layer("EPSG:4326", ["LineString(0 0, 1 0)"])
    assert "not a projection" in refusal("measure", INPUT=lines, PROJECTION="EPSG:4326")
