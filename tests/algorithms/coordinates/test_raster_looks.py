"""Rasters come out looking as they went in, judged by the picture that QGIS draws."""

import os

import numpy as np
import pytest
from osgeo import gdal, osr

from support.layers import Log, refusal, run
from support.pictures import drawn
from support.rasters import read_raster, write_raster
from support.reference import G, P

pytestmark = pytest.mark.usefixtures("ign_grids")

SIDE = 600
PLACE = (P[0] - SIDE / 2, 1, 0, P[1] + SIDE / 2, 0, -1)
STRIPES = np.tile(np.arange(SIDE) // 200, (SIDE, 1)).astype("uint8")


def _converted(folder, values, name="in.tif", colours=(), arguments=""):
    def paint(band):
        palette = gdal.ColorTable()
        for index, colour in enumerate(colours):
            palette.SetColorEntry(index, colour)
        band.SetColorTable(palette)

    plain = write_raster(folder / "plain.tif", values, "EPSG:27572", PLACE, edit=colours and paint)
    gdal.Translate(str(folder / name), plain, options=arguments).FlushCache()
    return str(folder / name)


def _photograph():
    rows, columns = np.indices((SIDE, SIDE))
    grain = np.random.default_rng(1).normal(0, 4, (3, SIDE, SIDE))
    return (np.array([rows, columns, rows + columns]) / 6 + 25 + grain).clip(0, 255).astype("uint8")


def _assert_same_look(source, output, tolerance=0):
    """In the middle of each stripe; and outside the turned sheet, nothing is drawn."""
    before = drawn(source, "EPSG:27572", (P[0] - 300, P[1] - 300, P[0] + 300, P[1] + 300), SIDE)
    after = drawn(output, "EPSG:2154", (G[0] - 300, G[1] - 300, G[0] + 300, G[1] + 300), SIDE)
    for column in (100, 300, 500):
        one, other = (
            picture[290:310, column - 10 : column + 10].mean((0, 1)) for picture in (before, after)
        )
        assert other == pytest.approx(one, abs=tolerance)
    assert after[300, 300, 3] == 255
    assert after[[0, 1, 599, 598], [598, 0, 1, 599], 3].tolist() == [0] * 4


RED, BLUE, WHITE = (200, 0, 0, 255), (0, 0, 200, 255), (255, 255, 255, 255)
SCANS = {
    "three colours": (STRIPES, "in.tif", [WHITE, RED, BLUE], ""),
    "a PNG": (STRIPES, "in.png", [WHITE, RED, BLUE], ""),
    "one bit": (STRIPES % 2, "in.tif", (), "-co NBITS=1 -co COMPRESS=CCITTFAX4"),
    "white is zero": (STRIPES % 2, "in.tif", (), "-co NBITS=1 -co PHOTOMETRIC=MINISWHITE"),
    "all 256 colours": (
        np.vstack([np.arange(SIDE) % 256, STRIPES[1:]]).astype("uint8"),
        "in.tif",
        [(255 - n, 90 * n % 256, n, 255) for n in range(256)],
        "",
    ),
    "greys": (STRIPES * 127, "in.tif", (), ""),
    "pale greys": (STRIPES * 40 + 150, "in.tif", (), ""),
    "white is zero, in 8 bits": (STRIPES * 127, "in.tif", (), "-co PHOTOMETRIC=MINISWHITE"),
    "heights in 16 bits": (STRIPES.astype("uint16") * 300 + 1000, "in.tif", (), ""),
}


@pytest.mark.parametrize("scan", SCANS)
def test_a_scan_keeps_its_colours_and_gets_transparent_corners(scan, tmp_path):
    log, source = Log(), _converted(tmp_path, *SCANS[scan])
    _assert_same_look(source, run("reprojectraster", log, INPUT=source)["OUTPUT"])
    assert log.warnings == []


def _structure(path):
    dataset = gdal.Open(path)
    band, tags = dataset.GetRasterBand(1), dataset.GetMetadata("IMAGE_STRUCTURE")
    return (
        tags.get("COMPRESSION"),
        tags.get("LAYOUT"),
        band.GetBlockSize(),
        band.GetOverviewCount() > 0,
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "-co COMPRESS=JPEG -co PHOTOMETRIC=YCBCR -co TILED=YES",
        "-of COG -co COMPRESS=JPEG",
        "-of COG -co COMPRESS=LZW -co PREDICTOR=YES",
        "-co COMPRESS=ZSTD -co TILED=YES -co BLOCKXSIZE=128 -co BLOCKYSIZE=128",
    ],
)
def test_an_orthophoto_keeps_its_compression_tiles_and_overviews(arguments, tmp_path):
    source = _converted(tmp_path, _photograph(), arguments=arguments)
    if "COG" not in arguments:
        gdal.Open(source, gdal.GA_Update).BuildOverviews("AVERAGE", [2, 4])
    output = run("reprojectraster", INPUT=source)["OUTPUT"]
    assert _structure(output) == _structure(source)
    assert os.path.getsize(output) < 1.3 * os.path.getsize(source)
    _assert_same_look(source, output, tolerance=2)


def test_creation_options_prevail_and_a_misspelt_one_is_refused(tmp_path):
    source = _converted(tmp_path, _photograph(), arguments="-of COG -co COMPRESS=JPEG")
    output = run("reprojectraster", INPUT=source, CREATION_OPTIONS="COMPRESS=LZW|OVERVIEWS=NONE")
    assert _structure(output["OUTPUT"])[::3] == ("LZW", False)
    for options in ("COMPRES=LZW", "COMPRESS=ZIP"):
        assert options in refusal("reprojectraster", INPUT=source, CREATION_OPTIONS=options)


def test_a_dem_keeps_its_layout_and_refuses_a_lossy_compression(tmp_path):
    values = np.full((SIDE, SIDE), 100, "float32")
    source = _converted(tmp_path, values, arguments="-of COG -co COMPRESS=ZSTD")
    assert _structure(run("convertrasterheights", INPUT=source)["OUTPUT"]) == _structure(source)
    assert "spoil" in refusal(
        "convertrasterheights", INPUT=source, CREATION_OPTIONS="COMPRESS=JPEG"
    )


@pytest.mark.parametrize("count", [2, 3])
def test_a_scan_with_control_points_is_warped(count, tmp_path):
    """A blot at P, on a sheet that is turned and, with nine points, bent, lands at Circé's G."""
    rows, columns = np.indices((201, 201)) - 100
    blot = np.exp(-(rows**2 + columns**2) / 50)
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(tmp_path / "scan.tif"), 201, 201, 1, gdal.GDT_Float64
    )
    dataset.WriteRaster(0, 0, 201, 201, blot.tobytes())
    steps, reference = np.linspace(-100, 100, count).tolist(), osr.SpatialReference()
    reference.ImportFromEPSG(27572)
    control = [
        gdal.GCP(
            P[0] + 0.8 * u + 0.6 * v + (count - 2) * 5e-5 * u * u,
            P[1] + 0.6 * u - 0.8 * v,
            0,
            u + 100.5,
            v + 100.5,
        )
        for u in steps
        for v in steps
    ]
    dataset.SetGCPs(control, reference.ExportToWkt())
    del dataset
    log, scan = Log(), str(tmp_path / "scan.tif")
    x, y, values = read_raster(run("reprojectraster", log, INPUT=scan)["OUTPUT"])
    centre = [np.nansum(axis * values) / np.nansum(values) for axis in (x, y)]
    assert centre == pytest.approx(G, abs=0.02)
    assert log.warnings == []
    assert "control points" in refusal("convertrasterheights", INPUT=scan)
