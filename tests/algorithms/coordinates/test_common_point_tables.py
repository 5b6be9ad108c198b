"""Common points as tables. The target is the source after a quarter turn clockwise, so that
(x, y) becomes (700000 + y, 6600000 − x)."""

import pytest
from osgeo import ogr
from qgis.core import QgsApplication, QgsProcessing, QgsVectorLayer

from support.layers import Log, column, points, refusal, run

SITE = {"1.1": (0, 0), "1.10": (100, 0), "007": (100, 80.5), "12": (0, 60)}
TURNED = {name: (700000 + y, 6600000 - x) for name, (x, y) in SITE.items()}


def _table(path, titles, *sets, encoding="utf-8"):
    rows = (";".join(map(str, [name, *sum((one[name] for one in sets), ())])) for name in SITE)
    path.write_bytes("\r\n".join([titles, *rows, ";;"]).encode(encoding))
    return str(path)


def _warnings_of_fit(**case):
    log = Log()
    fit = run("fithelmert", log, **case)
    found = [fit[name] for name in ("TX", "TY", "ROTATION", "SCALE")]
    assert found == pytest.approx([700000, 6600000, 90, 0], abs=1e-4)
    assert column(fit["OUTPUT"], "name") == list(SITE)
    return [warning for warning in log.warnings if warning in fit["OPERATION"]]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_two_tables_are_paired_by_their_names_as_text(tmp_path, encoding):
    in_km = {name: (x / 1000, y / 1000) for name, (x, y) in TURNED.items()}
    source = _table(tmp_path / "a.csv", "Levé du pont\n\nN°;X;Y", SITE, encoding=encoding)
    target = _table(tmp_path / "b.txt", "Matricule;Est (km);Nord (km)", in_km, encoding=encoding)
    assert _warnings_of_fit(INPUT=source, TARGET=target, TARGET_CRS="EPSG:2154") == []


@pytest.mark.parametrize(
    ("titles", "sets", "options"),
    [
        ("Nom;X local;Y local;X L93;Y L93", (SITE, TURNED), {}),
        ("Nom;E;N;Xlocal;Ylocal", (TURNED, SITE), {}),
        ("Point;x1;y1;x2;y2", (SITE, TURNED), {}),
        ("Point;E;N;X;Y", (TURNED, SITE), {"TARGET_CRS": "EPSG:2154"}),
        ("Point;a;b;X;Y", (SITE, TURNED), {"SOURCE_X_FIELD": "a", "SOURCE_Y_FIELD": "b"}),
    ],
)
def test_one_table_holds_both_systems(tmp_path, titles, sets, options):
    assert _warnings_of_fit(INPUT=_table(tmp_path / "a.csv", titles, *sets), **options) == []


def test_northings_that_come_first_stay_with_their_own_eastings(tmp_path):
    sets = ({name: point[::-1] for name, point in one.items()} for one in (SITE, TURNED))
    assert _warnings_of_fit(INPUT=_table(tmp_path / "a.csv", "Nom;N1;E1;N2;E2", *sets)) == []


@pytest.mark.parametrize(("suffix", "separator"), [("csv", ";"), ("txt", " ")])
def test_lists_with_no_titles_are_a_name_then_x_and_y(tmp_path, suffix, separator):
    texts = {"INPUT": "A 0 0\nB 100 0\n", "TARGET": "A 700000 6600000\nB 700000 6599900\n"}
    for name, text in texts.items():
        (tmp_path / f"{name}.{suffix}").write_text(text.replace(" ", separator))
    fit = run("fithelmert", **{name: str(tmp_path / f"{name}.{suffix}") for name in texts})
    assert (fit["TX"], fit["ROTATION"]) == pytest.approx((700000, 90), abs=1e-6)


def test_a_guessed_direction_and_an_unread_column_are_said(tmp_path):
    path = _table(tmp_path / "a.csv", "Nom;X;Y;E;N;Poids;Poids", SITE, TURNED, SITE)
    direction, unread = _warnings_of_fit(INPUT=path)
    assert ("from “X” to “E”" in direction, "Poids" in unread) == (True, True)


def test_names_that_qgis_has_typed_stay_apart(tmp_path):
    path = _table(tmp_path / "a.csv", "nom;x;y;E;N", SITE, TURNED)
    source = QgsVectorLayer(f"file://{path}?delimiter=;&xField=x&yField=y", "a", "delimitedtext")
    assert _warnings_of_fit(INPUT=source) == []


def test_a_field_of_numbers_matches_a_name_with_zeros(tmp_path):
    (tmp_path / "a.csv").write_text("nom;x;y\n007;0;0\n08;100;0")
    target = points("EPSG:2154", [(700000, 6600000), (700000, 6599900)], nom=[7, 8])
    fit = run("fithelmert", INPUT=str(tmp_path / "a.csv"), TARGET=target)
    assert fit["ROTATION"] == pytest.approx(90, abs=1e-9)


def test_a_spatial_fit_reads_angles_and_the_ellipsoidal_height(tmp_path):
    """On the equator at 90° E, raising a point by 2 m adds 2 m to its geocentric Y."""
    titles = "nom;lon1 (gr);lat1 (gr);h1;lon2;lat2;Altitude;Hauteur ellipsoïdale"
    (tmp_path / "a.csv").write_text(f"{titles}\nA;100;0;10;90°00'E;0°N;50;12", "utf-8")
    case = {"INPUT": str(tmp_path / "a.csv"), "MODEL": 5}
    assert "longitude and a latitude" in refusal("fithelmert", **case)
    fit = run("fithelmert", **case, SOURCE_CRS="EPSG:4326", TARGET_CRS="EPSG:4326")
    assert [fit["TX"], fit["TY"], fit["TZ"]] == pytest.approx([0, 2, 0], abs=1e-6)
    assert "in gr, by its title" in fit["OPERATION"]


def test_a_height_that_stands_for_none_gets_a_warning_in_space(tmp_path):
    sets = ({name: (*point, z) for name, point in SITE.items()} for z in (-9999, 35))
    path, log = _table(tmp_path / "a.csv", "Nom;X1;Y1;Z1;X2;Y2;Z2", *sets), Log()
    run("fithelmert", log, INPUT=path, MODEL=5)
    assert any("Z = -9999" in warning for warning in log.warnings)


def test_the_sheets_that_a_path_leaves_unread_are_named(tmp_path):
    path = str(tmp_path / "a.xlsx")
    book = ogr.GetDriverByName("XLSX").CreateDataSource(path)
    for title, known in (("site", SITE), ("L93", TURNED)):
        sheet = book.CreateLayer(title)
        for name, kind in (("Nom", ogr.OFTString), ("X", ogr.OFTReal), ("Y", ogr.OFTReal)):
            sheet.CreateField(ogr.FieldDefn(name, kind))
        for name, (x, y) in known.items():
            row = ogr.Feature(sheet.GetLayerDefn())
            row["Nom"], row["X"], row["Y"] = name, x, y
            sheet.CreateFeature(row)
    del row, sheet, book
    (warning,) = _warnings_of_fit(INPUT=path, TARGET=f"{path}|layername=L93")
    assert "“site” is read, not: L93" in warning


@pytest.mark.parametrize("name", ["INPUT", "TARGET"])
def test_the_dialog_offers_tables(name):
    """QGIS's list holds layers with no geometry only if no type of geometry is asked for."""
    algorithm = QgsApplication.processingRegistry().algorithmById("meridienne:fithelmert")
    assert algorithm.parameterDefinition(name).dataTypes() == [QgsProcessing.SourceType.TypeVector]
