import numpy as np
import pytest
from osgeo import gdal
from pyproj import Geod, Transformer
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

from support.layers import Log, points, refusal, run, vertices
from support.rasters import centres, read_raster, write_raster
from support.reference import G, P, shared

PLAN = (P[0] - 20, 0.5, 0, P[1] + 15, 0, -0.5)


def _warped(path, target="EPSG:2154", **options):
    return run("reprojectraster", INPUT=path, TARGET_CRS=target, **options)["OUTPUT"]


@pytest.mark.parametrize("grids", ["grids", "grids-ign-text"])
def test_a_mark_lands_within_a_fiftieth_of_a_pixel_of_circe(grids, monkeypatch, tmp_path):
    monkeypatch.setenv("MERIDIENNE_GRIDS", str(shared(grids)))
    x, y = centres(PLAN, (60, 80))
    mark = np.exp(-((x - P[0]) ** 2 + (y - P[1]) ** 2) / 4)
    x, y, found = read_raster(_warped(write_raster(tmp_path / "p.tif", mark, "IGNF:LAMBE", PLAN)))
    centre = np.array([np.nansum(x * found), np.nansum(y * found)]) / np.nansum(found)
    assert np.hypot(*(centre - G)) < 0.01
    assert (x[0, 1] - x[0, 0], x[0, 0] % 0.5) == (0.5, 0.25)


@pytest.mark.parametrize(
    ("source", "transform", "target", "options"),
    [
        ("EPSG:27572", (3e5, 3000, 0, 25e5, 0, -3000), "EPSG:2154", {}),
        ("EPSG:27572", (6e5, 0.1, 0.02, 22e5, 0.02, -0.1), "EPSG:3946", {"METHOD": 2}),
        ("EPSG:2154", (7e5, 0.2, 0, 66e5, 0, -0.2), "EPSG:4807", {}),
        ("EPSG:4275", (2, 1e-6, 0, 47, 0, -1e-6), "EPSG:4326", {}),
        ("EPSG:9000", (2, 1e-6, 0, 47, 0, -1e-6), "EPSG:2154", {"EPOCH": 2026}),
        ("EPSG:4326", (2, 1e-6, 0, 47, 0, -1e-6), "EPSG:4326", {}),
        ("EPSG:27572", (6e5, 0.2, 0, 22e5, 0, -0.2), "EPSG:3035", {}),
        ("EPSG:2973", (7e5, 0.2, 0, 162e4, 0, -0.2), "EPSG:5490", {}),
    ],
)
def test_every_pixel_is_within_a_tenth_of_the_vector_result(
    source, transform, target, options, tmp_path
):
    """The two bands hold each pixel's own position, which bilinear resampling keeps."""
    path = write_raster(tmp_path / "xy.tif", centres(transform, (120, 160)), source, transform)
    output = _warped(path, target, **options)
    (x, y, old_x), old_y = read_raster(output), read_raster(output, 2)[2]
    old = ~np.isnan(old_x)
    inner = old.copy()
    for shift in ((4, 4), (4, -4), (-4, 4), (-4, -4)):
        inner &= np.roll(np.pad(old, 4), shift, (0, 1))[4:-4, 4:-4]
    assert inner.sum() > 10_000
    given = points(source, np.column_stack([old_x[inner], old_y[inner]])[::53])
    moved = vertices(run("reproject", INPUT=given, TARGET_CRS=target, **options)["OUTPUT"])
    gaps = np.hypot(moved[:, 0] - x[inner][::53], moved[:, 1] - y[inner][::53])
    assert gaps.max() < 0.1 * (x[0, 1] - x[0, 0])
    assert QgsRasterLayer(output).crs().authid() == target


def test_a_scanned_plan_keeps_its_palette_and_gets_clear_corners(tmp_path):
    def paint(band):
        palette = gdal.ColorTable()
        palette.SetColorEntry(7, (200, 10, 20, 255))
        band.SetColorTable(palette)

    values = np.tile(np.array([0, 7], "uint8"), (200, 100))
    path = write_raster(tmp_path / "plan.tif", values, "EPSG:27572", PLAN, edit=paint)
    output = _warped(path)
    dataset, found = gdal.Open(output), read_raster(output)[2]
    assert dataset.GetRasterBand(1).GetColorTable().GetColorEntry(7) == (200, 10, 20, 255)
    assert set(found[~np.isnan(found)]) == {0, 7}
    assert np.isfinite(found).sum() == pytest.approx(values.size, rel=0.005)
    assert np.isnan(found).any()
    assert "palette" in refusal("reprojectraster", INPUT=path, TARGET_CRS="EPSG:2154", RESAMPLING=2)


@pytest.mark.parametrize(("kind", "no_data"), [("int16", -1), ("int16", None), ("float32", None)])
def test_a_dem_keeps_its_type_scale_and_offset_and_gains_no_false_zero(kind, no_data, tmp_path):
    def scaled(band):
        band.SetScale(0.5)
        band.SetOffset(100)

    values = np.full((60, 80), 40, kind)
    output = _warped(write_raster(tmp_path / "d.tif", values, "EPSG:27572", PLAN, no_data, scaled))
    found, dataset = read_raster(output)[2], gdal.Open(output)
    assert set(found[~np.isnan(found)]) == {120}
    assert np.isnan(found).any()
    assert gdal.GetDataTypeName(dataset.GetRasterBand(1).DataType).lower() == kind


def test_heights_are_neither_changed_by_gdal_nor_mislabelled(tmp_path):
    path = write_raster(
        tmp_path / "d.tif", np.full((9, 9), 100.0), None, (2, 0.01, 0, 47, 0, -0.01)
    )
    log = Log()
    output = _warped(path, "EPSG:9707", SOURCE_CRS="EPSG:4979", feedback=log)
    assert read_raster(output)[2] == pytest.approx(np.full((9, 9), 100), abs=1e-6)
    assert QgsRasterLayer(output).crs() == QgsCoordinateReferenceSystem("EPSG:4326")
    assert "not converted" in log.warnings[0]


def test_data_beyond_the_grid_is_refused_but_empty_margins_are_not(tmp_path):
    values, transform = np.ones((20, 40), "float32"), (-7, 0.1, 0, 49, 0, -0.1)
    job = {"TARGET_CRS": "EPSG:27572", "RESOLUTION": 2000}
    path = write_raster(tmp_path / "all.tif", values, "EPSG:4171", transform, -1)
    message = refusal("reprojectraster", INPUT=path, **job)
    assert all(text in message for text in ("column 0, row 0", "outside the grid"))
    values[:, :17] = -1
    path = write_raster(tmp_path / "land.tif", values, "EPSG:4171", transform, -1)
    x, y, found = read_raster(run("reprojectraster", INPUT=path, **job)["OUTPUT"])
    lon, lat = Transformer.from_crs(27572, 4171, always_xy=True).transform(x, y)
    inside = (np.abs(lon + 4.15) < 1.14) & (np.abs(lat - 48) < 0.99)
    assert inside.sum() * 2000**2 > 3.6e10
    assert (found[inside] == 1).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"SOURCE_CRS": "EPSG:27562"}, "Lambert II étendu"),
        ({"TARGET_CRS": "EPSG:4964"}, "geocentric"),
        ({"RESOLUTION": 1e-6}, "over the limit"),
        ({"RESOLUTION": 0}, "positive"),
    ],
)
def test_impossible_jobs_are_refused_with_the_cause(options, cause, tmp_path):
    path = write_raster(tmp_path / "p.tif", np.ones((9, 9)), "EPSG:27572", PLAN)
    assert cause in refusal("reprojectraster", INPUT=path, **{"TARGET_CRS": "EPSG:2154"} | options)


def test_a_truncated_file_leaves_no_output(tmp_path):
    path = tmp_path / "p.tif"
    write_raster(path, np.ones((200, 200)), "EPSG:27572", PLAN)
    path.write_bytes(path.read_bytes()[:-100_000])
    job = {"INPUT": str(path), "TARGET_CRS": "EPSG:2154", "OUTPUT": str(tmp_path / "out.tif")}
    assert "could not reproject" in refusal("reprojectraster", **job)
    assert not (tmp_path / "out.tif").exists()


@pytest.mark.parametrize("target", ["IGNF:LAMBE", "IGNF:LAMBGC"])
def test_the_output_keeps_the_meridian_of_paris_for_other_programs(target, tmp_path):
    path = write_raster(tmp_path / "p.tif", np.ones((9, 9)), "EPSG:27572", PLAN)
    written = gdal.Open(_warped(path, target)).GetProjection()
    corner = (6e5, 6e5) if target == "IGNF:LAMBGC" else P
    assert Transformer.from_crs(written, 4326).transform(*corner)[1] == pytest.approx(
        2.336, abs=1e-3
    )


def test_longitudes_from_0_to_360_lose_no_pixel(tmp_path):
    transform = (357, 0.01, 0, 47, 0, -0.01)
    path = write_raster(tmp_path / "w.tif", np.ones((100, 100)), "EPSG:4326", transform)
    x, _, found = read_raster(_warped(path))
    area, _ = Geod(ellps="GRS80").polygon_area_perimeter([-3, -2, -2, -3], [46, 46, 47, 47])
    assert np.nansum(found) * (x[0, 1] - x[0, 0]) ** 2 == pytest.approx(area, rel=0.01)


def test_the_epoch_travels_with_the_geotiff(tmp_path):
    path = write_raster(tmp_path / "p.tif", np.ones((9, 9)), "EPSG:27572", PLAN)
    dated = _warped(path, "EPSG:32631", EPOCH=2024.5)
    assert "2024.500" in run("reprojectraster", INPUT=dated, TARGET_CRS="EPSG:2154")["OPERATION"]
