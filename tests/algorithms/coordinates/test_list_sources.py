"""Workbooks, and lists in the layouts that RTKLIB's and OpenDroneMap's manuals give."""

import math

import pytest
from osgeo import ogr

from support.layers import Log, column, farthest, refusal, run, vertices


def imported(tmp_path, text, **options):
    (tmp_path / "list.txt").write_text(text, encoding="utf-8")
    log = Log()
    return run("importpoints", log, INPUT=str(tmp_path / "list.txt"), **options)["OUTPUT"], log


@pytest.mark.parametrize(
    ("crs", "plane"),
    [("EPSG:5698", "652760.7;6862000.1"), ("EPSG:3949+5720", "1652760.7;8184000.1")],
)
def test_a_compound_crs_chooses_the_altitude(tmp_path, crs, plane):
    text = f"Nom;E;N;Hauteur ellipsoïdale;Altitude\nA;{plane};79.2;35.4"
    output, log = imported(tmp_path, text, CRS=crs)
    assert (vertices(output, "z").item(), log.warnings) == (35.4, [])


def test_a_3d_crs_chooses_the_ellipsoidal_height(tmp_path):
    text = "Nom;lon;lat;Altitude;Hauteur ellipsoïdale\nA;2.35;48.85;35.4;79.2"
    output, log = imported(tmp_path, text, CRS="EPSG:4965")
    assert (vertices(output, "z").item(), log.warnings) == (79.2, [])


def test_an_altitude_chosen_beside_a_height_is_not_converted_again(tmp_path):
    text = "X;Y;He;Altitude\n652760.7;6862000.1;79.2;35.4"
    output, _ = imported(tmp_path, text, CRS="EPSG:2154", Z_COLUMN="Altitude")
    assert "converted already" in refusal("convertheights", INPUT=output)


def test_no_data_is_no_height_unless_the_user_says_otherwise(tmp_path):
    text = "A;652760.7;6862000.1;-9999"
    output, log = imported(tmp_path, text, CRS="EPSG:2154")
    assert math.isnan(vertices(output, "z").item())
    assert "-9999" in log.warnings[0]
    output, log = imported(tmp_path, text, CRS="EPSG:2154", NO_DATA="0; 1,5")
    assert (vertices(output, "z").item(), log.warnings) == (-9999, [])


CONTROL = "452000.25 5411000.5 35.2 1200 800.5 a_1.JPG{}\n452010 5411020 36 12 80 a_2.JPG{}\n"


@pytest.mark.parametrize(
    ("first", "code"),
    [
        ("+proj=utm +zone=31 +ellps=WGS84 +datum=WGS84 +units=m +no_defs\t", "EPSG:32631"),
        ("WGS84 UTM 31N", "EPSG:32631"),
        ("WGS84 UTM 59S", "EPSG:32759"),
        ("# cibles\nepsg:25831", "EPSG:25831"),
    ],
)
@pytest.mark.parametrize("names", [("", ""), (" 007", " 008")])
def test_a_control_file_of_opendronemap_is_read_with_its_crs(tmp_path, first, code, names):
    output, log = imported(tmp_path, f"{first}\n{CONTROL.format(*names)}")
    assert vertices(output, "xyz").tolist() == [[452000.25, 5411000.5, 35.2], [452010, 5411020, 36]]
    assert column(output, "name") == [name.strip() or None for name in names]
    assert (column(output, "im_x"), column(output, "image")[0]) == (["1200", "12"], "a_1.JPG")
    assert (output.crs().authid(), log.warnings) == (code, [])


def test_a_given_crs_prevails_over_the_files_but_not_in_silence(tmp_path):
    text = "WGS84 UTM 31N\n" + CONTROL.format("", "")
    assert imported(tmp_path, text, CRS="EPSG:32631")[1].warnings == []
    output, log = imported(tmp_path, text, CRS="EPSG:23031")
    assert (output.crs().authid(), "EPSG:32631" in log.warnings[0]) == ("EPSG:23031", True)


def test_a_file_of_cameras_has_the_longitude_first(tmp_path):
    output, log = imported(tmp_path, "EPSG:4326\nb.JPG\t12.5012\t-8.2534\t198.6\t10 0 0\n")
    assert (vertices(output, "xyz").tolist(), log.warnings) == ([[12.5012, -8.2534, 198.6]], [])


def solution(titles, values, time="2026/04/03 07:30:00.000", separator=" ", heights="ellipsoidal"):
    head = f"% ref pos   : 16.2 -61.5 10.0\n%\n% (lat/lon/height=WGS84/{heights},Q=1:fix)\n"
    lines = (
        f"%  GPST|{titles}|Q|ns|sdn(m)|sde(m)|sdu(m)",
        f"{time}|{values}|2|45|0.0196|0.03|0.07",
    )
    return head + "\n".join(lines).replace("|", separator)


DEGREES = "latitude(deg)|longitude(deg)|height(m)", "16.250000000|-61.512500000|-25.5000"
DMS = "latitude(d'\")|longitude(d'\")|height(m)", "16|15|00.00000|-61|30|45.00000|-25.5000"


@pytest.mark.parametrize("separator", [" ", "   ", ",", "\t"])
@pytest.mark.parametrize("time", ["2026/04/03 07:30:00.000", "2412|459000.000"])
@pytest.mark.parametrize("columns", [DEGREES, DMS])
def test_a_solution_of_rtklib_is_read_by_its_titles(tmp_path, columns, time, separator):
    output, log = imported(tmp_path, solution(*columns, time, separator), CRS="EPSG:5489")
    assert farthest(vertices(output, "xyz"), (-61.5125, 16.25, -25.5)) < 1e-12
    assert (column(output, "Q"), column(output, "ns"), log.warnings) == (["2"], ["45"], [])


def test_a_solution_says_its_frame_and_its_heights(tmp_path):
    output, log = imported(tmp_path, solution(*DEGREES))
    assert (output.crs().authid(), "that of the base" in log.warnings[0]) == ("EPSG:4326", True)
    _, log = imported(tmp_path, solution(*DEGREES, heights="geodetic"), CRS="EPSG:5488")
    assert "calls for" in log.warnings[0]


@pytest.mark.parametrize(
    ("titles", "values", "code", "cause"),
    [
        ("x-ecef(m)|y-ecef(m)|z-ecef(m)", (4201000.5, 168000.5, 4780000.5), "EPSG:4978", "geocen"),
        ("e-baseline(m)|n-baseline(m)|u-baseline(m)", (2.5, 48.5, -0.5), "", "from the base"),
    ],
)
def test_a_cartesian_solution_is_read_and_never_as_angles(tmp_path, titles, values, code, cause):
    output, _ = imported(tmp_path, solution(titles, "|".join(map(str, values))))
    assert (vertices(output, "xyz").tolist(), output.crs().authid()) == ([list(values)], code)
    assert cause in refusal("importpoints", INPUT=str(tmp_path / "list.txt"), CRS="EPSG:4326")


def workbook(path, **sheets):
    dataset = ogr.GetDriverByName(path.suffix[1:].upper()).CreateDataSource(str(path))
    for name, rows in sheets.items():
        sheet = dataset.CreateLayer(name)
        for title, value in zip(*rows[:2]):
            kind = ogr.OFTString if isinstance(value, str) else ogr.OFTReal
            sheet.CreateField(ogr.FieldDefn(title, kind))
        for row in rows[1:]:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for rank, cell in enumerate(row):
                feature.SetField(rank, cell)
            sheet.CreateFeature(feature)
    del sheet, dataset
    return str(path)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_is_read_sheet_by_sheet(tmp_path, suffix):
    titles = ["Nom", "X", "Y", "Z", "Note"]
    numbers = [titles, ["007", 652760.737, 6862000.12, 35.214, 'tube 2"; rouillé']]
    texts = [["Levé", "du", "pont", "a"], titles[:4], ["1.10", "652 761,5", "6862001", "36,5"]]
    path = workbook(tmp_path / f"a.{suffix}", bornes=numbers, pont=[*texts, ["C", "?", "", ""]])
    output = run("importpoints", log := Log(), INPUT=path, CRS="EPSG:2154")["OUTPUT"]
    assert vertices(output, "xyz").tolist() == [[652760.737, 6862000.12, 35.214]]
    assert (column(output, "name"), column(output, "Note")) == (["007"], ['tube 2"; rouillé'])
    assert ["pont" in warning for warning in log.warnings] == [True]
    result = run("importpoints", INPUT=path, CRS="EPSG:2154", SHEET="Pont", REJECTED="memory:")
    assert vertices(result["OUTPUT"], "xyz").tolist() == [[652761.5, 6862001, 36.5]]
    assert (column(result["OUTPUT"], "name"), column(result["REJECTED"], "line")) == (["1.10"], [4])
    assert "bornes, pont" in refusal("importpoints", INPUT=path, SHEET="quai")


def test_text_named_as_a_workbook_is_read_and_a_broken_workbook_is_refused(tmp_path):
    (tmp_path / "a.xls").write_text("A\t652760.7\t6862000.1")
    output = run("importpoints", INPUT=str(tmp_path / "a.xls"), CRS="EPSG:2154")["OUTPUT"]
    assert vertices(output).tolist() == [[652760.7, 6862000.1]]
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04 cut short")
    assert "damaged" in refusal("importpoints", INPUT=str(tmp_path / "a.xlsx"))


def test_a_control_file_whose_crs_is_an_unknown_name_needs_the_crs(tmp_path):
    path = tmp_path / "gcp_list.txt"
    path.write_text("Lambert93\n652760 6862000 35 10 20 a.jpg\n652770 6862010 36 30 40 b.jpg\n")
    assert "“Lambert93”, which QGIS does not know" in refusal("importpoints", INPUT=str(path))
    layer = run("importpoints", INPUT=str(path), CRS="EPSG:2154")["OUTPUT"]
    assert [f.geometry().constGet().z() for f in layer.getFeatures()] == [35, 36]
