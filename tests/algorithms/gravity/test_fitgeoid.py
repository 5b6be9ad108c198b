import numpy as np
import pytest
from pyproj import Transformer
from qgis.core import QgsRasterLayer, QgsRenderContext, QgsVectorLayer

from meridienne.core.heights import MODELS, height_model
from support.gravity import read_raster
from support.grids import surface, write_geoid
from support.layers import Log, column, layer, points, refusal, run
from support.pictures import loaded
from support.reference import shared

RNG = np.random.default_rng(7)
# Across the nodes of the starting grid, where its slope changes.
LON, LAT = RNG.uniform(1.8, 2.3, 40), RNG.uniform(45.85, 46.2, 40)
NOISE = RNG.normal(0, 0.005, 40)


def tilt(lon, lat):
    return 0.07 + 0.1 * (lon - 2) - 0.2 * (lat - 46)


def hill(lon, lat):
    return tilt(lon, lat) + 0.12 * np.exp(-((lon - 2.05) ** 2 + 2 * (lat - 46) ** 2) / 0.03)


def control(misfits, lon=LON, lat=LAT, names=None):
    lon, lat = np.array(lon[: len(misfits)]), np.array(lat[: len(misfits)])
    heights = 300 + surface(lon, lat) + misfits
    names = names or [f"RN{i}" for i in range(lon.size)]
    return points(
        "EPSG:4171", np.column_stack([lon, lat, heights]), name=names, H=[300.0] * lon.size
    )


@pytest.fixture
def job(tmp_path):
    grid = write_geoid(tmp_path / "start.tif")
    return {
        "GRID": grid,
        "ALTITUDE_FIELD": "H",
        "RESIDUALS": "memory:",
        "OUTPUT": str(tmp_path / "fit.tif"),
    }


def by_proj(grid, lon, lat):
    shift = Transformer.from_pipeline(f"+proj=vgridshift +grids={grid} +multiplier=1")
    return shift.transform(lon, lat, np.zeros(np.shape(lon)), errcheck=True)[2]


def by_convertheights(grid, lon, lat):
    source = points("EPSG:4326", np.column_stack([lon, lat]), h=[0.0] * len(lon))
    result = run("convertheights", INPUT=source, HEIGHT_FIELD="h", GRID=grid)["OUTPUT"]
    return -np.array(column(result, "altitude"))


def test_the_example_of_the_help(job):
    log = Log()
    results = run("fitgeoid", log, INPUT=control([0.04, 0.05, 0.06, 0.55]), **job)
    assert (results["BIAS"], results["BLUNDER_COUNT"]) == pytest.approx((0.05, 1), rel=1e-6)
    assert results["ACCURACY"] == pytest.approx(0.015 * (2 / 3) ** 0.5, rel=1e-6)
    assert column(results["RESIDUALS"], "residual") == pytest.approx(
        [-0.01, 0, 0.01, 0.5], rel=1e-6
    )
    assert column(results["RESIDUALS"], "left_out") == pytest.approx(
        [-0.015, 0, 0.015, 0.5], rel=1e-6
    )
    assert column(results["RESIDUALS"], "blunder") == [0, 0, 0, 1]
    assert [w[:24] for w in log.warnings if "Blunder" in w] == ["Blunder: RN3 is +0.500 m"]


def test_a_kept_blunder_is_named_and_pulls_the_fit(job):
    results = run("fitgeoid", INPUT=control([0.04, 0.05, 0.06, 0.55]), KEEP_BLUNDERS=True, **job)
    assert results["BIAS"] == pytest.approx(0.175, rel=1e-6)
    assert "RN3 is +0.500 m from what the other points give, and is kept" in results["OPERATION"]


@pytest.mark.parametrize("reader", [by_proj, by_convertheights])
def test_the_grid_gives_a_known_plane_anywhere_to_both_readers(job, reader):
    grid = run("fitgeoid", INPUT=control(tilt(LON, LAT)[:20]), METHOD=1, **job)["OUTPUT"]
    lon, lat = np.linspace(1.9, 2.2, 50), np.linspace(46.15, 45.9, 50)
    assert reader(grid, lon, lat) == pytest.approx(surface(lon, lat) + tilt(lon, lat), abs=1e-5)


@pytest.mark.parametrize("reader", [by_proj, by_convertheights])
def test_collocation_follows_a_hill_and_its_grid_gives_the_stated_residuals(job, reader):
    misfits = hill(LON, LAT) + NOISE
    results = run("fitgeoid", INPUT=control(misfits), METHOD=2, SIGMA=0.005, **job)
    assert results["BLUNDER_COUNT"] == 0
    left = surface(LON, LAT) + misfits - reader(results["OUTPUT"], LON, LAT)
    assert left == pytest.approx(column(results["RESIDUALS"], "residual"), abs=2e-4)
    lon, lat = np.linspace(1.9, 2.2, 20), np.full(20, 46.0)
    assert reader(results["OUTPUT"], lon, lat) == pytest.approx(
        surface(lon, lat) + hill(lon, lat), abs=0.012
    )


def test_raf20_from_lambert_ii_is_kept_whole_under_the_bias(job, ign_grids):
    xy = [(600000, 2200000), (612000, 2203000), (605000, 2214000)]
    source = points("EPSG:27572", xy, H=[200.0] * 3)
    source = run("convertheights", INPUT=source, HEIGHT_FIELD="H", DIRECTION=1)["OUTPUT"]
    heights = [h + 0.031 for h in column(source, "h_ellips")]
    source = points("EPSG:27572", xy, H=[200.0] * 3, gnss=heights)
    results = run("fitgeoid", INPUT=source, HEIGHT_FIELD="gnss", **job | {"GRID": None})
    assert "RAF20" in results["OPERATION"]
    lon, lat = np.linspace(2.34, 2.49, 200), np.linspace(46.92, 46.8, 200)
    expected = by_proj(ign_grids / "fr_ign_RAF20.tif", lon, lat) + 0.031
    assert by_proj(results["OUTPUT"], lon, lat) == pytest.approx(expected, abs=1e-5)


def test_on_real_points_collocation_predicts_better_than_a_plane(job, ign_grids):
    lat, lon, height = np.loadtxt(shared("gravity/auvergne/gnss.dat")).T
    source = points("EPSG:4171", np.column_stack([lon, lat, height]), H=[0.0] * 75)
    job |= {"INPUT": source, "GRID": str(ign_grids / "us_nga_egm96_15.tif")}
    plane, collocation = (run("fitgeoid", METHOD=m, **job) for m in (1, 2))
    assert (plane["BLUNDER_COUNT"], collocation["BLUNDER_COUNT"]) == (0, 0)
    assert collocation["ACCURACY"] < plane["ACCURACY"]


def test_mainland_and_corsica_are_not_fitted_together(job, ign_grids):
    source = points("EPSG:4171", [(6, 43.5, 50), (8.74, 41.92, 48)], H=[0.0, 0.0])
    assert "RAC23" in refusal("fitgeoid", INPUT=source, **job | {"GRID": None})


def test_gaps_in_the_starting_grid_stay_gaps_and_the_extent_is_clipped_to_it(job, tmp_path):
    job |= {
        "GRID": write_geoid(tmp_path / "hole.tif", hole=(4, 48)),
        "EXTENT": "1,9,45,50 [EPSG:4326]",
    }
    lon, lat, values = read_raster(run("fitgeoid", INPUT=control([0.05]), **job)["OUTPUT"])
    assert (lon.min(), lon.max(), lat.min(), lat.max()) == pytest.approx((1, 4, 45, 48), abs=1e-9)
    assert (np.isnan(values) == ((lon > 3.001) & (lat > 47.001))).all()


def test_an_extent_in_lambert_93_is_covered(job):
    extent = "600000,650000,6520000,6570000 [EPSG:2154]"
    grid = run("fitgeoid", INPUT=control([0.05]), EXTENT=extent, **job)["OUTPUT"]
    corners = [6e5, 6e5, 65e4, 65e4], [652e4, 657e4] * 2
    lon, lat = map(np.array, Transformer.from_crs(2154, 4171, always_xy=True).transform(*corners))
    assert by_proj(grid, lon, lat) == pytest.approx(surface(lon, lat) + 0.05, abs=1e-5)


ROAD = np.linspace(2, 2.1, 6), np.linspace(46, 46.1, 6) + np.array([0, 1, 0, -1, 0, 1]) * 1e-4


@pytest.mark.parametrize(
    ("cause", "source", "options"),
    [
        ("exchanged", lambda: control([0.0] * 3), {"HEIGHT_FIELD": "H", "ALTITUDE_FIELD": None}),
        ("nearly equal", lambda: control([-46.0] * 3), {}),
        ("Two different heights", lambda: control([0.0]), {"HEIGHT_FIELD": "H"}),
        ("more than 120 m", lambda: control([200.0]), {}),
        ("takes 3 to 1000", lambda: control([0.0] * 2), {"METHOD": 1}),
        ("in line", lambda: control([0.0] * 6, *ROAD), {"METHOD": 1}),
        ("in line", lambda: control([0.0] * 9, [2.1] * 9, [46.1] * 9), {"METHOD": 2}),
        ("SIGMA", lambda: control([0.0]), {"SIGMA": 20}),
        ("outside the geoid grid", lambda: control([0.0]), {"EXTENT": "8,9,45,46 [EPSG:4326]"}),
        ("outside the grid", lambda: control([0.0], [7.0], [46.0]), {}),
        ("change with time", lambda: points("EPSG:7912", [(2, 46, 46)], H=[0.0]), {}),
        ("not ellipsoidal heights", lambda: points("EPSG:5698", [(65e4, 655e4, 5)], H=[0.0]), {}),
    ],
)
def test_a_mistake_is_refused_with_its_cause(job, cause, source, options):
    assert cause in refusal("fitgeoid", INPUT=source(), **job | options)


@pytest.mark.parametrize(
    ("caution", "misfits", "options"),
    [
        ("nothing checks the fit", [0.05], {}),
        ("disagree", [0.0, 0.3], {}),
        ("bias is over 1 m", [2.0] * 3, {}),
        ("do not surround", [0.0] * 8, {"METHOD": 1, "EXTENT": "1,3,45,47 [EPSG:4326]"}),
        ("outside the extent", [0.0] * 8, {"EXTENT": "1,1.5,45,45.5 [EPSG:4326]"}),
    ],
)
def test_a_weak_fit_is_warned_of(job, caution, misfits, options):
    log = Log()
    run("fitgeoid", log, INPUT=control(misfits), **job | options)
    assert caution in " ".join(log.warnings)


def test_unusable_points_are_set_aside_and_the_rest_keep_their_order(job):
    wkts = ["Point(2 46)", None, "Point(2 46.1)", "Point(2 46)"]
    source = layer("EPSG:4171", wkts, H=["100,0", "1", "?", "100,02"], gnss=[146.05] * 4)
    results = run("fitgeoid", INPUT=source, HEIGHT_FIELD="gnss", REJECTED="memory:", **job)
    assert column(results["RESIDUALS"], "misfit") == pytest.approx([0.05, None, 0.03], abs=3e-8)
    assert column(results["REJECTED"], "H") == ["?"]


def test_the_report_names_the_blunder_and_keeps_names_as_text(job, tmp_path):
    source = control([0.04, 0.05, 0.06, 0.55], names=["A", "B", "C", "<b>&{x}"])
    run("fitgeoid", INPUT=source, REPORT=str(tmp_path / "fit.html"), **job)
    text = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "<b>" not in text
    assert '<p class="alert">Blunder: &lt;b&gt;&amp;{x} is +0.500 m' in text
    assert '<td>Bias</td><td class="number">8.2</td><td class="number">12.2</td>' in text


def test_loaded_residuals_are_coloured_by_their_error_and_the_grid_has_a_ramp(job):
    source = control([0.0, 0.0, 0.0, 0.0, 0.045, -0.045, 0.6])
    with loaded("fitgeoid", INPUT=source, **job) as layers:
        residuals = next(one for one in layers if isinstance(one, QgsVectorLayer))
        renderer, context = residuals.renderer().clone(), QgsRenderContext()
        renderer.startRender(context, residuals.fields())
        colours = []
        for feature in residuals.getFeatures():
            context.expressionContext().setFeature(feature)
            colours += [s.color().name() for s in renderer.symbolsForFeature(feature, context)]
        renderer.stopRender(context)
        assert colours == ["#009e73"] * 4 + ["#e69f00", "#2166ac", "#b2182b"]
        grid = next(one for one in layers if isinstance(one, QgsRasterLayer))
        assert grid.renderer().type() == "singlebandpseudocolor"


@pytest.mark.parametrize("reader", [by_proj, by_convertheights])
@pytest.mark.parametrize(("lon", "lat"), [(-61.0, 14.6), (179.999, -14.3), (55.5, -21.1)])
def test_a_small_site_anywhere_gets_a_grid_that_gives_its_points_back(job, reader, lon, lat):
    """On the EGM96 grid that comes with PROJ; the second site straddles the antimeridian."""
    lons = (lon + np.array([0, 0.002, 0.0005]) + 180) % 360 - 180
    lats = lat + np.array([0, 0.0003, 0.002])
    heights = by_proj("egm96_15.gtx", lons, lats) + np.array([0.5, 0.51, 0.52])
    source = points("EPSG:4326", np.column_stack([lons, lats, heights]), H=[0.0] * 3)
    job |= {"GRID": None, "MODEL": MODELS.index(height_model("EGM96")) + 1}
    grid = run("fitgeoid", INPUT=source, METHOD=1, **job)["OUTPUT"]
    assert reader(grid, lons, lats) == pytest.approx(heights, abs=1e-5)
