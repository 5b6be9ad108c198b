import numpy as np
import pytest
from pyproj import Geod, Transformer

from support.layers import column, points, refusal, run, vertices
from support.shapes import parts_of

# Million's example.
A = (9 / 60 + 17.866106 / 3600, 48 + 1 / 60 + 7.637781 / 3600, 167.589)
VECTOR = (13920.303, -3634.256, -12609.610)
FIELDS = {"DX_FIELD": "dx", "DY_FIELD": "dy", "DZ_FIELD": "dz"}
CART = Transformer.from_pipeline("+proj=cart +ellps=GRS80")


def _stations(stations, vectors, crs="EPSG:4171"):
    return points(crs, stations, **dict(zip(FIELDS.values(), np.transpose(vectors).tolist())))


def _developed(station=A, vector=VECTOR, crs="EPSG:4171", **options):
    results = run("developvector", INPUT=_stations([station], [vector], crs), **FIELDS, **options)
    return next(results["OUTPUT"].getFeatures()), results


def _vector(start, end):
    return np.subtract(CART.transform(*end), CART.transform(*start))


def test_million_example_closes_within_a_millimetre():
    line, results = _developed(FAR_POINTS="memory:")
    assert line["length"] == pytest.approx(19130.254, abs=5e-4)
    assert line["closure"] < 0.001
    assert (line["end_x"], line["end_y"]) == pytest.approx((0.105901557, 47.849925110), abs=1e-9)
    assert line["end_h"] == pytest.approx(127.276, abs=5e-4)
    assert vertices(results["FAR_POINTS"], "xyz").tolist() == [
        [line["end_x"], line["end_y"], line["end_h"]]
    ]
    last = CART.transform(*parts_of(line.geometry(), "xyz")[0][-1])
    gap = np.linalg.norm(np.subtract(last, CART.transform(*A)) - VECTOR)
    assert line["closure"] == pytest.approx(gap, abs=1e-7)


def test_local_components_are_those_of_proj():
    line, _ = _developed(ANGLE_UNIT=1)
    origin = "+lon_0={} +lat_0={} +h_0={}".format(*A)
    peer = Transformer.from_pipeline(f"+proj=topocentric +ellps=GRS80 {origin}")
    east, north, up = peer.transform(*np.add(CART.transform(*A), VECTOR))
    assert (line["east"], line["north"], line["up"]) == pytest.approx((east, north, up), abs=1e-8)
    assert line["azimuth"] == pytest.approx(np.arctan2(east, north) * 200 / np.pi % 400, abs=1e-9)
    assert line["zenith"] == pytest.approx(
        np.arccos(up / line["slope_dist"]) * 200 / np.pi, rel=1e-6
    )


def test_the_profile_is_the_height_of_the_straight_vector():
    _, results = _developed(STEP=1000, PROFILE="memory:")
    chord = np.add(CART.transform(*A), np.outer(np.linspace(0, 1, 21), VECTOR))
    lon, lat, height = CART.transform(*chord.T, direction="INVERSE")
    chainage = Geod(ellps="GRS80").inv(0 * lon + A[0], 0 * lat + A[1], lon, lat)[2]
    assert column(results["PROFILE"], "height") == pytest.approx(height, abs=1e-4)
    assert column(results["PROFILE"], "chainage") == pytest.approx(chainage, abs=1e-4)
    assert vertices(results["OUTPUT"], "z")[:, 0] == pytest.approx(height, abs=1e-4)


def test_vectors_of_several_lengths_pass_the_vertex_and_the_antimeridian():
    starts = [(2, 48, 100), (179.9, -17, 10), (5, 45, 2000), (3, 46, 50)]
    ends = [(2.3, 48, 100), (-179.9, -17.1, 30), (5.45, 45.32, 2000), (3.0001, 46, 900)]
    source = _stations(starts, [_vector(*pair) for pair in zip(starts, ends)], "EPSG:4326")
    output = run("developvector", INPUT=source, **FIELDS)["OUTPUT"]
    lengths = Geod(ellps="GRS80").inv(*np.transpose(starts)[:2], *np.transpose(ends)[:2])[2]
    assert column(output, "length") == pytest.approx(lengths, abs=1e-4)
    assert np.less(column(output, "closure"), [0.001, 0.002, 0.03, 0.001]).all()
    over_vertex, cut, *_ = (parts_of(f.geometry()) for f in output.getFeatures())
    assert 0 < over_vertex[0][:, 1].argmax() < len(over_vertex[0]) - 1
    assert (cut[0][-1, 0], cut[1][0, 0]) == (180, -180)


def test_on_the_geoid_the_length_grows_by_its_height_over_the_radius(ign_grids):
    plain, raised = _developed()[0], _developed(SURFACE=1)[0]
    assert raised["surface_h"] == pytest.approx(46.4, abs=0.5)
    growth = plain["length"] * raised["surface_h"] / 6371.5e3  # Euler's radius there.
    assert raised["length"] - plain["length"] == pytest.approx(growth, abs=1e-4)
    assert (raised["end_h"], raised["closure"] < 0.001) == (plain["end_h"], True)


def test_an_altitude_in_ntf_is_developed_on_grs80_and_comes_back_in_the_layer_crs(ign_grids):
    """The example backwards, from its far point, whose altitude by RAF20 is 80.900 m."""
    end = points("EPSG:4171", [(0.105901557, 47.849925110, 80.900)])
    station = vertices(run("reproject", INPUT=end, TARGET_CRS="EPSG:27572")["OUTPUT"], "xyz")[0]
    line, _ = _developed(station, np.negative(VECTOR), "EPSG:27572", HEIGHT_KIND=1)
    start = run("reproject", INPUT=points("EPSG:4171", [A]), TARGET_CRS="EPSG:27572")["OUTPUT"]
    assert (line["end_x"], line["end_y"]) == pytest.approx(vertices(start)[0], abs=0.002)
    assert (line["end_h"], line["length"]) == pytest.approx((A[2], 19130.254), abs=0.001)


def test_a_null_vector_has_no_direction():
    _, results = _developed(vector=(0.0, 0.0, 0.0))
    values = [column(results["OUTPUT"], name) for name in ("length", "azimuth", "zenith")]
    assert values == [[0], [None], [None]]


@pytest.mark.parametrize(
    ("station", "vector", "options", "cause"),
    [
        (A[:2], VECTOR, {}, "HEIGHT_FIELD"),
        (A, VECTOR, {"STEP": 0}, "more than 0"),
        (A, VECTOR, {"STEP": 0.01}, "100000 steps"),
        (A, (5e6, 0.0, 0.0), {}, "1000 km"),
        ((0, 90, 0), (500.0, 0.0, 0.0), {}, "pole"),
        ((0, 89.95, 0), (-9000.0, 0.0, 0.0), {}, "pole"),
    ],
)
def test_bad_input_is_refused_with_the_cause(station, vector, options, cause):
    source = _stations([station], [vector], "EPSG:4326")
    assert cause in refusal("developvector", INPUT=source, **FIELDS, **options)
