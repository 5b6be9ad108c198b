"""``importpoints`` and ``addcoordinates``, the way in and the way back."""

import math

import numpy as np
import pytest
from pyproj import Transformer
from qgis.core import QgsVectorLayer

from support.layers import Log, column, farthest, layer, points, refusal, run, saved, vertices
from support.reference import G, P, groups, table


@pytest.fixture
def listing(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "levé.txt"
        path.write_bytes(text.encode(encoding))
        return str(path)

    return write


@pytest.mark.parametrize(
    ("encoding", "said"), [("cp1252", "Windows-1252"), ("utf-16", "UTF-16LE"), ("utf-8", "UTF-8")]
)
def test_a_spreadsheets_export_is_read_and_described(listing, encoding, said):
    text = "Levé;;;;\r\nN°;X;Y;Z;Nature\r\n007;600 000,5;2 200 000;12,5;clôture\r\n;;;;\r\n"
    result = run("importpoints", INPUT=listing(text, encoding), CRS="EPSG:27572")
    output = result["OUTPUT"]
    assert (column(output, "name"), column(output, "Nature")) == (["007"], ["clôture"])
    assert vertices(output, "xyz").tolist() == [[600000.5, 2200000, 12.5]]
    assert output.crs().authid() == "EPSG:27572"
    for words in (said, "semicolon", "“,”", "Header: line 2", "column 4 (“Z”)", "read: 1"):
        assert words in result["OPERATION"]


def test_a_bad_line_stops_the_run_or_is_rejected_with_its_number(listing, tmp_path):
    lines = [f"P{i} 600000.5 {2200000 + i}.5" for i in range(2500)]
    lines[2300] = "Q 600000.5 22OOOOO"
    case = {"INPUT": listing("\n".join(lines)), "CRS": "EPSG:27572"}
    assert "Line 2301" in refusal("importpoints", **case)
    result = run("importpoints", REJECTED=str(tmp_path / "bad.gpkg"), **case)
    rejected = QgsVectorLayer(result["REJECTED"])
    assert (result["OUTPUT"].featureCount(), result["REJECTED_COUNT"]) == (2499, 1)
    assert (column(rejected, "line"), column(rejected, "text")) == ([2301], [lines[2300]])


def test_every_parameter_reaches_the_reader(listing):
    path = listing("1;2\n$ vu\na|b|c|d\n9|52,5|1,5|é", "cp850")
    given = {"SEPARATOR": 5, "DECIMAL_MARK": 2, "HEADER": 1, "SKIP_LINES": 1, "ANGLE_FORMAT": 2}
    columns = {"NAME_COLUMN": "d", "X_COLUMN": 3, "Y_COLUMN": "b", "Z_COLUMN": "1"}
    given |= {"ENCODING": "cp850", "COMMENT_MARKS": "$", **columns}
    output = run("importpoints", INPUT=path, CRS="EPSG:4171", **given)["OUTPUT"]
    assert column(output, "name") == ["é"]
    assert farthest(vertices(output, "xyz"), (1.35, 47.25, 9)) < 1e-12


def test_without_a_crs_the_layer_has_none_and_one_is_suggested(listing):
    result = run("importpoints", INPUT=listing("A 600000 2200000"))
    assert not result["OUTPUT"].crs().isValid()
    assert "EPSG:27572" in result["OPERATION"]


def test_a_missing_height_is_not_zero(listing):
    log, path = Log(), listing("A;600000;2200000;5\nB;600001;2200000;")
    output = run("importpoints", log, INPUT=path, CRS="EPSG:27572")["OUTPUT"]
    assert math.isnan(vertices(output, "z")[1, 0])
    assert "no height" in log.warnings[0]


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_awkward_titles_lose_no_column(listing, tmp_path, extension):
    path = listing("nom;x;y;fid;name;code;code;;description longue\nA;1.5;2.5;a;b;c;d;e;f")
    output = run("importpoints", INPUT=path, OUTPUT=str(tmp_path / f"o.{extension}"))["OUTPUT"]
    assert next(QgsVectorLayer(output).getFeatures()).attributes()[-7:] == list("Aabcdef")


def test_circes_own_lists_in_dd_mmss_and_geocentric_meet_its_lambert_93(listing):
    blocks = {
        key[0]: rows for key, rows in groups(table("ntf/circe_FR_testset.csv"), "crs").items()
    }
    expected = [(float(row["c1"]), float(row["c2"])) for row in blocks["RGF93LAMB93.UNDEFINED"]]
    heights = [float(row["c3"]) for row in blocks["RGF93LAMB93.UNDEFINED"]]
    for name, crs, form in (("RGF93G", "EPSG:4965", 4), ("RGF93", "EPSG:4964", 0)):
        rows = blocks[f"{name}.UNDEFINED"]
        path = listing(
            "\n".join("\t".join(r[k] for k in ("point", "c1", "c2", "c3")) for r in rows)
        )
        imported = run("importpoints", INPUT=path, CRS=crs, ANGLE_FORMAT=form)["OUTPUT"]
        output = run("addcoordinates", INPUT=imported, TARGET_CRS="EPSG:2154")["OUTPUT"]
        assert farthest(_fields(output, "xy"), expected) < 0.0015  # Both are printed to 1 mm.
        assert column(output, "z") == pytest.approx(heights, abs=0.0015)


def _fields(source, names):
    return np.column_stack([column(source, name) for name in names])


@pytest.mark.parametrize(
    ("options", "lon", "lat"),
    [
        ({}, -2.25, 46.8),
        ({"ANGLE_FORMAT": 2}, -2.5, 52),
        ({"ANGLE_FORMAT": 3}, "2°15'00.00000\"W", "46°48'00.00000\"N"),
        ({"ANGLE_FORMAT": 4, "DECIMALS": 1}, "-2.15000", "46.48000"),
        ({"ANGLE_FORMAT": 5, "DECIMALS": 0}, "2°15'00\"O", "46°48'00\"N"),
    ],
)
def test_angles_are_added_in_each_format(options, lon, lat):
    output = run("addcoordinates", INPUT=points("EPSG:4171", [(-2.25, 46.8)]), **options)["OUTPUT"]
    assert [*column(output, "lon"), *column(output, "lat")] == pytest.approx([lon, lat], abs=1e-9)


def test_coordinates_change_frame_and_the_geometry_stays(ign_grids):
    output = run("addcoordinates", INPUT=points("EPSG:27572", [P]), TARGET_CRS="EPSG:2154")[
        "OUTPUT"
    ]
    assert farthest(_fields(output, "xy"), G) < 0.001
    assert (vertices(output).tolist(), output.crs().authid()) == ([list(P)], "EPSG:27572")


def test_an_epoch_moves_coordinates_and_heights_as_in_reproject():
    case = {"INPUT": points("EPSG:7912", [(2, 48, 100)]), "TARGET_CRS": "EPSG:2154", "EPOCH": 2026}
    added = _fields(run("addcoordinates", **case)["OUTPUT"], "xyz")
    assert added.tolist() == vertices(run("reproject", **case)["OUTPUT"], "xyz").tolist()
    assert added[0, 2] != 100


def test_a_polygon_gets_its_centroid_in_grads_from_paris():
    ring = "599990 2199990, 600010 2199990, 600010 2200010, 599990 2200010, 599990 2199990"
    source = layer("EPSG:27572", [f"Polygon(({ring}))", None])
    output = run("addcoordinates", INPUT=source, TARGET_CRS="EPSG:4807")["OUTPUT"]
    assert _fields(output, ("lon", "lat")).tolist() == [
        pytest.approx([0, 52], abs=1e-9),
        [None, None],
    ]


def test_geocentric_coordinates_are_projs_and_need_heights():
    source = points("EPSG:4965", [(2.35, 48.85, 100)])
    output = run("addcoordinates", INPUT=source, TARGET_CRS="EPSG:4964")["OUTPUT"]
    expected = Transformer.from_crs(4965, 4964, always_xy=True).transform(2.35, 48.85, 100)
    assert farthest(_fields(output, "xyz"), expected) < 1e-6
    flat = points("EPSG:2154", [G])
    assert "need a height" in refusal("addcoordinates", INPUT=flat, TARGET_CRS="EPSG:4964")
    assert "no angles" in refusal("addcoordinates", INPUT=flat, ANGLE_FORMAT=3)


@pytest.mark.parametrize("form", [0, 2, 3, 4, 5])
def test_what_is_added_and_saved_as_csv_imports_again(tmp_path, form):
    source = points("EPSG:4171", [(-0.123456789, 47.987654321, 12.5)], name=["007"])
    path = saved(
        run("addcoordinates", INPUT=source, ANGLE_FORMAT=form)["OUTPUT"], tmp_path / "a.csv"
    )
    back = run("importpoints", INPUT=path, CRS="EPSG:4171", ANGLE_FORMAT=form % 5)["OUTPUT"]
    assert column(back, "name") == ["007"]
    assert farthest(vertices(back, "xyz"), vertices(source, "xyz")) < 2e-9
