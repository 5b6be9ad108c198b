import numpy as np
import pytest
from osgeo import gdal, osr
from pyproj import Proj
from qgis.core import QgsRasterLayer

from support.layers import Log, column, layer, refusal, run, vertices
from support.pictures import loaded

CENTRE = "699000,701000,6599000,6601000"  # Around 3° E, 46.5° N.


def _read(path):
    """Values, and the x and y of their pixels."""
    dataset = gdal.Open(path)
    x0, dx, _, y0, _, dy = dataset.GetGeoTransform()
    shape = dataset.RasterYSize, dataset.RasterXSize
    values = np.frombuffer(dataset.ReadRaster(), np.float32).reshape(shape).astype(float)
    values[values == dataset.GetRasterBand(1).GetNoDataValue()] = np.nan
    rows, columns = np.indices(shape) + 0.5
    return values, x0 + dx * columns, y0 + dy * rows


def _by_proj(crs, x, y, of=None):
    lon, lat = Proj(crs)(x, y, inverse=True)
    return (Proj(of or crs).get_factors(lon, lat).parallel_scale - 1) * 1e6


def _dem(path, heights, no_data=-32768):
    """Two pixels, which meet at 3° E."""
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), 2, 1, 1, gdal.GDT_Int16)
    dataset.SetGeoTransform((2.9, 0.1, 0, 46.6, 0, -0.2))
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(4171)
    dataset.SetProjection(reference.ExportToWkt())
    dataset.GetRasterBand(1).SetNoDataValue(no_data)
    dataset.WriteRaster(0, 0, 2, 1, np.array(heights, np.int16).tobytes())
    return str(path)


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:32631", "EPSG:2056", "EPSG:2263"])
def test_each_pixel_and_each_isoline_has_the_alteration_of_proj(crs):
    size = {"EPSG:2154": 2e4, "EPSG:32631": 1e4}.get(crs, 2e3)
    results = run("distortionmap", PROJECTION=crs, PIXEL_SIZE=size, ISOLINES="memory:")
    values, x, y = _read(results["OUTPUT"])
    assert QgsRasterLayer(results["OUTPUT"]).crs().authid() == crs
    assert values == pytest.approx(_by_proj(crs, x, y), abs=0.005)
    lines = results["ISOLINES"]
    sizes = [feature.geometry().constGet().nCoordinates() for feature in lines.getFeatures()]
    gaps = _by_proj(crs, *vertices(lines).T) - np.repeat(column(lines, "lin_mm_km"), sizes)
    assert np.median(np.abs(gaps)) < 0.001 * np.ptp(values)


def test_a_projection_that_is_not_conformal_shows_its_worst_direction():
    options = {"EXTENT": "5e6,6e6,4e6,5e6", "PIXEL_SIZE": 2e5}
    values, x, y = _read(run("distortionmap", PROJECTION="EPSG:3035", **options)["OUTPUT"])
    factors = Proj("EPSG:3035").get_factors(*Proj("EPSG:3035")(x, y, inverse=True))
    assert values == pytest.approx((factors.tissot_semimajor - 1) * 1e6, abs=0.05)


def test_the_corners_of_a_world_map_are_empty():
    output = run("distortionmap", PROJECTION="ESRI:54008", PIXEL_SIZE=2e6)["OUTPUT"]
    values, _, _ = _read(output)
    assert np.isnan(values[[0, 0, -1, -1], [0, -1, 0, -1]]).all()
    assert np.isfinite(values[len(values) // 2]).all()


def test_the_ranking_over_an_area_is_that_of_proj_at_its_corners():
    corners = np.array([(2.2, 48.8), (2.5, 48.8), (2.35, 48.95)])
    area = layer("EPSG:4171", ["Polygon((2.2 48.8, 2.5 48.8, 2.35 48.95, 2.2 48.8))"])
    results = run("distortionmap", AREA=area, PIXEL_SIZE=500, RANKING="memory:")
    table = results["RANKING"]
    worst = {
        code: np.abs(np.subtract(Proj(code).get_factors(*corners.T).parallel_scale, 1)).max() * 1e6
        for code in ["EPSG:2154", *(f"EPSG:39{lat}" for lat in range(42, 51)), "IGNF:RGF93UTM31"]
    }
    assert column(table, "code") == sorted(worst, key=worst.get)
    assert column(table, "worst") == pytest.approx(sorted(worst.values()), abs=0.006)
    assert column(table, "rank") == list(range(1, 12))
    values, _, _ = _read(results["OUTPUT"])
    assert np.isfinite(values).mean() == pytest.approx(0.5, abs=0.02)
    own = column(table, "code").index("EPSG:2154")
    assert column(table, "mean")[own] == pytest.approx(np.nanmean(values), abs=0.006)


def test_overseas_only_the_local_zones_compete():
    options = {"EXTENT": "55.2,55.9,-21.4,-20.8 [EPSG:4326]", "PIXEL_SIZE": 5000}
    table = run("distortionmap", PROJECTION="EPSG:3395", RANKING="memory:", **options)["RANKING"]
    assert column(table, "code") == ["EPSG:32740", "EPSG:3395"]


def test_1000_m_of_ground_at_1000_m_are_998_8945_m_and_no_data_stays_empty(tmp_path):
    log, dem = Log(), _dem(tmp_path / "dem.tif", [1000, -32768])
    options = {"EXTENT": CENTRE, "PIXEL_SIZE": 400, "HEIGHT_KIND": 0}
    values, _, _ = _read(run("distortionmap", log, DEM=dem, **options)["OUTPUT"])
    assert values[2, 0] == pytest.approx(-1105.5, abs=0.05)
    assert np.isnan(values[:, 3:]).all()
    assert "left empty" in log.warnings[0]


def test_a_dem_holds_altitudes_unless_told_otherwise(tmp_path, ign_grids):
    """RAF20 is 48.153 m there, so an altitude of 952 m is h = 1000.153 m."""
    dem = _dem(tmp_path / "dem.tif", [952, 952])
    values, _, _ = _read(run("distortionmap", DEM=dem, EXTENT=CENTRE, PIXEL_SIZE=2000)["OUTPUT"])
    assert values.item() == pytest.approx(-1105.5 - 0.153 / 6.379, abs=0.05)


def test_the_legend_spans_the_values_with_white_at_zero():
    outputs = {"OUTPUT": "TEMPORARY_OUTPUT", "ISOLINES": "memory:"}
    with loaded("distortionmap", PIXEL_SIZE=5e4, **outputs) as layers:
        raster, isolines = sorted(layers, key=lambda one: not isinstance(one, QgsRasterLayer))
        stops = raster.renderer().shader().rasterShaderFunction().colorRampItemList()
        values, _, _ = _read(raster.source())
        assert stops[0].value <= values.min() < values.max() <= stops[-1].value
        assert (stops[2].value, stops[2].color.name()) == (0, "#f7f7f7")
        assert isolines.labelsEnabled()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"PROJECTION": "EPSG:4326"}, "not a projection"),
        ({"PIXEL_SIZE": 0}, "more than 0"),
        ({"PIXEL_SIZE": 1e-300}, "25000000 pixels"),
        ({"PROJECTION": "PROJ:+proj=moll +datum=WGS84"}, "Give an extent"),
        ({"PIXEL_SIZE": 1e5, "ISOLINES": "memory:", "INTERVAL": 0.001}, "200 levels"),
        ({"EXTENT": "0,1000,6e6,6.001e6", "heights": [1, 1]}, "No pixel"),
        ({"heights": [1, -9999]}, "no data"),
    ],
)
def test_bad_input_is_refused_with_the_cause_and_leaves_no_raster(options, cause, tmp_path):
    options = dict(options, OUTPUT=str(tmp_path / "map.tif"), HEIGHT_KIND=0)
    if "heights" in options:
        options["DEM"] = _dem(tmp_path / "dem.tif", options.pop("heights"))
    assert cause in refusal("distortionmap", **options)
    assert not (tmp_path / "map.tif").exists()
