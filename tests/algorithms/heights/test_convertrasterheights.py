import numpy as np
import pytest
from osgeo import gdal
from pyproj import Transformer
from qgis.core import QgsRasterLayer, QgsRasterRange

from support.grids import surface, write_geoid
from support.layers import Log, refusal, run
from support.rasters import read_raster, write_raster

DEGREES = (1, 0.25, 0, 47, 0, -0.25)


@pytest.fixture
def job(tmp_path):
    def parameters(values, crs="EPSG:4171", transform=DEGREES, **options):
        path = write_raster(tmp_path / "dem.tif", values, crs, transform, **options)
        return {"INPUT": path, "GRID": write_geoid(tmp_path / "geoid.tif")}

    return parameters


def _converted(**parameters):
    return run("convertrasterheights", **parameters)["OUTPUT"]


def test_an_integer_dem_becomes_floating_point_and_keeps_its_no_data(ign_grids, tmp_path):
    values = np.full((3, 3), 100, "int16")
    values[0, 2] = -32768
    transform = (2.9985, 0.001, 0, 46.5015, 0, -0.001)
    path = _converted(
        INPUT=write_raster(tmp_path / "d.tif", values, "EPSG:4171", transform, -32768)
    )
    dataset, found = gdal.Open(path), read_raster(path)[2]
    band = dataset.GetRasterBand(1)
    assert found[1, 1] == pytest.approx(51.847, abs=5e-4)  # PROJ, on RAF20.
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 2]]
    assert (band.DataType, band.GetNoDataValue()) == (gdal.GDT_Float32, -32768)
    assert dataset.GetGeoTransform() == transform


def test_a_turned_dem_of_several_blocks_is_converted_at_each_centre_and_back(job):
    values = np.random.default_rng(2).uniform(0, 2000, (270, 1030))
    parameters = job(values, "EPSG:2154", (6e5, 50, 5, 66e5, 5, -50))
    path = _converted(**parameters)
    x, y, found = read_raster(path)
    lon, lat = Transformer.from_crs(2154, 4171, always_xy=True).transform(x, y)
    assert np.abs(found - (values - surface(lon, lat))).max() < 1e-9
    back = _converted(**parameters | {"INPUT": path, "DIRECTION": 1})
    assert np.abs(read_raster(back)[2] - values).max() < 1e-9


def test_scale_and_offset_are_honoured_and_kept(job):
    def centimetres(band):
        band.SetScale(0.01)
        band.SetOffset(500)

    path = _converted(**job(np.array([[1234, 0]], "uint16"), no_data=0, edit=centimetres))
    x, y, found = read_raster(path)
    assert found[0] == pytest.approx([512.34 - surface(x, y)[0, 0], np.nan], abs=1e-5, nan_ok=True)
    dataset = gdal.Open(path)
    band = dataset.GetRasterBand(1)
    assert (band.GetScale(), band.GetOffset(), band.GetNoDataValue()) == (0.01, 500, 0)


def test_an_altitude_equal_to_the_no_data_value_is_not_lost(job):
    values = np.array([[surface(1.125, 46.875)]])
    assert read_raster(_converted(**job(values, no_data=0)))[2].tolist() == [
        [pytest.approx(0, rel=1e-6)]
    ]


def test_no_data_set_in_the_layer_is_honoured_and_undeclared_no_data_refused(job):
    parameters = job(np.array([[100, -9999]], "float32"))
    assert "column 1, row 0: -9999 is not a height" in refusal("convertrasterheights", **parameters)
    layer = QgsRasterLayer(parameters["INPUT"])
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-9999, -9999)])
    found = read_raster(_converted(**parameters | {"INPUT": layer}))[2]
    assert np.isnan(found).tolist() == [[False, True]]


def test_pixels_outside_the_geoid_stop_the_run_unless_empty_or_skipped(job, tmp_path):
    values, output = np.full((2, 14), 100, "float32"), tmp_path / "out.tif"
    message = refusal("convertrasterheights", **job(values), OUTPUT=str(output))
    assert all(text in message for text in ("column 12, row 0", "outside the grid", "SKIP_OUTSIDE"))
    assert not output.exists()
    results = run("convertrasterheights", **job(values), SKIP_OUTSIDE=True)
    assert results["SKIPPED"] == 4
    values[:, 12:] = np.nan
    for path in (results["OUTPUT"], _converted(**job(values))):
        assert (np.isnan(read_raster(path)[2]) == np.isnan(values)).all()


@pytest.mark.parametrize(
    ("made", "options", "cause"),
    [
        ({"crs": None}, {}, "SOURCE_CRS"),
        ({}, {"SOURCE_CRS": "EPSG:9785"}, "holds altitudes"),
        ({}, {"SOURCE_CRS": "EPSG:2154"}, "do not fit"),
        ({}, {"SOURCE_CRS": "EPSG:9990"}, "EPOCH"),
        ({}, {"BAND": 2}, "no band 2"),
    ],
)
def test_contradictions_are_refused_with_the_cause(made, options, cause, job):
    assert cause in refusal("convertrasterheights", **job(np.ones((2, 2)), **made), **options)


@pytest.mark.parametrize("name", ["convertrasterheights", "reprojectraster"])
def test_progress_is_shown_and_cancelling_leaves_no_file(name, job, tmp_path):
    log, output = Log(), tmp_path / "out.tif"
    log.progressChanged.connect(lambda percent: 10 < percent < 90 and log.cancel())
    parameters = job(np.ones((600, 40), "float32"), transform=(1, 1e-3, 0, 47, 0, -1e-3))
    parameters |= {"TARGET_CRS": "EPSG:2154", "OUTPUT": str(output)}
    assert "Cancelled" in refusal(name, feedback=log, **parameters)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dem.tif", "geoid.tif"]
