import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core.heights import MODELS, height_model
from support.grids import surface, write_geoid
from support.layers import column, layer, points, refusal, run, vertices
from support.reference import G, P, groups, numbers, table

HALF_MILLIMETRE = 5e-4  # For values printed to the millimetre.


def _index(name):
    return MODELS.index(height_model(name)) + 1


def _z(source, **options):
    return vertices(run("convertheights", INPUT=source, **options)["OUTPUT"], "z").ravel()


@pytest.fixture
def own_grid(tmp_path):
    return write_geoid(tmp_path / "géoïde local.tif", hole=(4, 44))


def test_every_row_of_circe_is_within_1_mm_both_ways(ign_grids):
    for (code,), rows in groups(table("circe/heights.csv"), "epsg").items():
        heights, altitudes = (
            numbers(rows, "lon", "lat", z) for z in ("ellipsoidal_height", "expected_altitude")
        )
        assert _z(points(f"EPSG:{code}", heights)) == pytest.approx(
            np.array(altitudes)[:, 2], abs=1e-3
        )
        back = _z(points(f"EPSG:{code}", altitudes), DIRECTION=1)
        assert back == pytest.approx(np.array(heights)[:, 2], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "expected"), [("RAF09", 98.825), ("RAF18", 98.818), ("RAF20", 98.826)]
)
def test_a_picked_model_gives_the_value_of_proj(name, expected, ign_grids):
    found = _z(points("EPSG:4171", [(2.35, 46, 148.279)]), MODEL=_index(name))
    assert found == pytest.approx([expected], abs=HALF_MILLIMETRE)


def test_mainland_and_corsica_in_one_layer_get_their_own_frames(ign_grids):
    results = run("convertheights", INPUT=points("EPSG:4326", [(3, 46.5, 100), (8.74, 41.92, 100)]))
    assert vertices(results["OUTPUT"], "z").ravel() == pytest.approx(
        [51.847, 52.371], abs=HALF_MILLIMETRE
    )
    assert all(word in results["OPERATION"] for word in ("RAF20", "IGN69", "RAC23", "IGN78", "1 m"))


def test_a_layer_in_ntf_is_looked_up_in_rgf93_and_does_not_move(ign_grids):
    output = run("convertheights", INPUT=points("EPSG:27572", [(*P, 100)]))["OUTPUT"]
    (expected,) = _z(points("EPSG:2154", [(*G, 100)]))
    assert vertices(output, "xyz")[0] == pytest.approx([*P, expected], abs=1e-7)


def test_egm96_is_used_only_when_picked():
    source = points("EPSG:4326", [(-74, 40.7, 100)])
    assert "None of IGN's models" in refusal("convertheights", INPUT=source)
    peer = Transformer.from_pipeline("+proj=vgridshift +grids=egm96_15.gtx")
    assert _z(source, MODEL=_index("EGM96")) == pytest.approx(
        [peer.transform(-74, 40.7, 100)[2]], abs=1e-5
    )


def test_ed50_abroad_is_located_by_its_own_country_shift():
    lon, lat = Transformer.from_crs(23033, 4326, always_xy=True).transform(290000, 4640000)
    (expected,) = _z(points("EPSG:4326", [(lon, lat, 100)]), MODEL=_index("EGM96"))
    found = _z(points("EPSG:23033", [(290000, 4640000, 100)]), MODEL=_index("EGM96"))
    assert found == pytest.approx([expected], abs=1e-3)


def test_every_vertex_is_converted_and_m_is_kept(own_grid):
    source = layer(
        "EPSG:4171", ["MultiLineStringZM((1 45 100 7, 2 47 200 8),(3 46 0 9, 0 48 -5 1))"]
    )
    output = run("convertheights", INPUT=source, GRID=own_grid)["OUTPUT"]
    x, y, z, m = vertices(source, "xyzm").T
    assert vertices(output, "xyzm") == pytest.approx(
        np.column_stack([x, y, z - surface(x, y), m]), abs=1e-6
    )


def test_a_text_field_is_read_as_people_type_and_bad_values_are_set_aside(own_grid):
    texts = ["1 234,5", " 100.25 ", "n/a", None, "1,234.5"]
    source = points("EPSG:4171", [(2, 46, 0)] * 5, H=texts)
    results = run(
        "convertheights",
        INPUT=source,
        HEIGHT_FIELD="h",
        DIRECTION=1,
        GRID=own_grid,
        REJECTED="memory:",
    )
    assert column(results["OUTPUT"], "h_ellips") == pytest.approx([1280.5, 146.25], abs=1e-6)
    assert vertices(results["OUTPUT"], "z").ravel().tolist() == [0, 0]
    assert column(results["REJECTED"], "H") == texts[2:]
    assert "“n/a”" in column(results["REJECTED"], "reason")[0]


def test_a_polygon_with_a_height_field_is_taken_at_its_centroid(own_grid):
    source = layer("EPSG:4171", ["Polygon((1 45, 3 45, 3 47, 1 47, 1 45))"], h=[100])
    output = run("convertheights", INPUT=source, HEIGHT_FIELD="h", GRID=own_grid)["OUTPUT"]
    assert column(output, "altitude") == pytest.approx([100 - surface(2, 46)], abs=1e-6)


@pytest.mark.parametrize("point", [(5, 46, 100), (3.5, 44.5, 100)], ids=["outside", "no data"])
def test_a_height_is_never_left_unchanged(point, own_grid):
    message = refusal("convertheights", INPUT=points("EPSG:4171", [point]), GRID=own_grid)
    assert "Feature 1" in message
    assert "géoïde local.tif" in message


def test_the_output_no_longer_claims_ellipsoidal_heights(own_grid):
    output = run("convertheights", INPUT=points("EPSG:4965", [(2, 46, 100)]), GRID=own_grid)[
        "OUTPUT"
    ]
    assert output.crs().authid() == "EPSG:4171"


@pytest.mark.parametrize(
    ("crs", "point", "options", "cause"),
    [
        ("EPSG:2154", G, {}, "no Z"),
        ("EPSG:2154", G, {"HEIGHT_FIELD": "alti"}, "no field “alti”"),
        ("EPSG:5698", (*G, 0), {}, "Z holds altitudes"),
        ("EPSG:4965", (3, 46, 0), {"DIRECTION": 1}, "Z holds ellipsoidal"),
        ("EPSG:5698", (*G, 0), {"DIRECTION": 1, "MODEL": _index("EGM96")}, "leads to EGM96"),
        (
            "EPSG:4470",
            (45.2, -12.8, 0),
            {"MODEL": _index("ggm23v2")},
            "RGM04 are not those in RGM23",
        ),
        ("EPSG:2154", (*G, 0), {"MODEL": 1, "GRID": __file__}, "not both"),
        ("EPSG:2154", (*G, 0), {"GRID": __file__}, "cannot be read as a grid"),
        ("EPSG:2154", (*G, 0), {}, "fr_ign_RAF20.tif was not found"),
    ],
)
def test_contradictions_are_refused_with_the_cause(crs, point, options, cause):
    assert cause in refusal("convertheights", INPUT=points(crs, [point]), **options)
