"""Tables of sights as people type them. The readings are simulated with ERFA."""

import zipfile

import numpy as np
import pytest

from support import sky
from support.layers import Log, column, points, refusal, run
from support.sky import LE_MANS

UTC = sky.times("2026-04-03T07:30", [0, 2, 4, 6])
LIMBS = ["upper left", "lower right", "upper right", "lower left"]
FRENCH = "Date;Heure légale;Bord;Hz Soleil (gon);Hz repère (gon);V (gon);Pression (mmHg);T (°C)"
ENGLISH = "day;time;limb;Sun reading;Mark reading;Zenith angle;pressure (kPa);Temp (°F)"
STATION = {"STATION": "0.155,48.0188 [EPSG:4171]", "DUT1": 0, "PROJECTION": "EPSG:2154"}
SECOND = 1 / 3600


def _book(titles=FRENCH, size=0.9, hour=9, weather="738,8;18"):
    readings = np.array(sky.readings(None, UTC, LE_MANS, 123.3, [1, -1, -1, 1], LIMBS)).T / size
    rows = (
        f"03/04/2026;{hour}:3{2 * i}:00;{limb};{';'.join(f'{a:.6f}' for a in row)};{weather}"
        for i, (limb, row) in enumerate(zip(LIMBS, readings))
    )
    return "\n".join([titles, *rows]) + "\n"


def _run(tmp_path, text, encoding="utf-8", name="astroazimuth", **options):
    (tmp_path / "sights.csv").write_bytes(text.encode(encoding))
    log = Log()
    results = run(name, log, INPUT=str(tmp_path / "sights.csv"), **STATION, **options)
    return results, [warning for warning in log.warnings if warning in results["OPERATION"]]


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (_book(), "utf-8"),
        (_book().replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (_book().replace(";", "\t"), "utf-16"),
        ("sep=;\nStation 12;le matin\n\n" + _book(), "utf-8-sig"),
        (_book(ENGLISH, 1, 7, "98.5;64.4"), "utf-8"),
    ],
    ids=["plain", "cp1252", "utf-16", "heading", "english"],
)
def test_columns_units_and_zone_come_from_the_titles(tmp_path, text, encoding, method):
    results, warnings = _run(tmp_path, text, encoding, METHOD=method)
    assert (results["AZIMUTH"], warnings) == (pytest.approx(123.3, abs=0.3 * SECOND), [])
    unit = "in gr, by its title" if "(gon)" in text else "in °, by the parameter"
    assert results["OPERATION"].count(unit) == 3


@pytest.mark.parametrize(
    "titles",
    [
        "Date d'observation;Heure d'observation;Bord du Soleil;Hz astre;Hz réf.;Dist. zénithale",
        "Jour;Heure;Bord visé;Lect. horiz. Soleil;Lecture sur la référence;Lect. vert.",
        "Date;Time;Sun's limb;Horizontal reading on the Sun;Horizontal reading on the mark;V",
    ],
)
def test_titles_are_matched_by_their_words(tmp_path, titles):
    results, warnings = _run(tmp_path, _book(f"{titles};P;T", 1, 7, "985;18"), METHOD=1)
    assert (results["AZIMUTH"], warnings) == (pytest.approx(123.3, abs=0.3 * SECOND), [])


def test_a_column_of_numbers_that_is_not_read_is_named_and_can_be_picked(tmp_path):
    text = _book(FRENCH.replace("T (°C)", "Air"))
    _, warnings = _run(tmp_path, text, METHOD=1)
    assert any("not read: Air" in warning for warning in warnings)
    assert _run(tmp_path, text, METHOD=1, TEMPERATURE_FIELD="Air")[1] == []


def test_a_reading_that_no_title_names_is_asked_for(tmp_path):
    (tmp_path / "a.csv").write_text(_book(FRENCH.replace("Hz repère", "Clocher")), "utf-8")
    case = {"INPUT": str(tmp_path / "a.csv"), **STATION}
    assert "reading on the mark" in refusal("astroazimuth", **case)
    azimuth = run("astroazimuth", **case, MARK_FIELD="Clocher (gon)")["AZIMUTH"]
    assert azimuth == pytest.approx(123.3, abs=0.3 * SECOND)


def test_a_title_with_no_unit_beside_others_with_one_is_said(tmp_path):
    _, warnings = _run(tmp_path, _book(FRENCH.replace("repère (gon)", "repère")))
    assert any("state none" in warning for warning in warnings)


def test_stars_are_found_by_their_titles_and_their_names_stay_text(tmp_path):
    """The help's example, with Hipparcos's Polaris and its right ascension in hours."""
    text = (
        "N°;Heure UTC;Distance zénithale;AD (h);Déclinaison;pmRA;pmDE\n"
        "1.10;2026-01-15 23:00;41.6038;2.530304;89.264109;44.48;-11.85\n"
    )
    case = {"BODY": 2, "METHOD": 1, "TIME_ZONE": 1, "RESIDUALS": "memory:"}
    results, _ = _run(tmp_path, text, name="astroposition", **case)
    assert results["LATITUDE"] == pytest.approx(48.0188, abs=1e-4)
    assert column(results["RESIDUALS"], "N°") == ["1.10"]


@pytest.mark.parametrize("year", [1964, 2061, 2300, 9999])
def test_a_time_out_of_range_is_told_the_true_limits(year):
    case = {"INPUT": points("EPSG:4171", [LE_MANS]), "TIME": f"{year}-06-21 12:00"}
    assert "from 1972 to 2060" in refusal("skyposition", **case)


@pytest.mark.parametrize(
    ("title", "hour"), [("Heure (UTC+2)", 9), ("Heure TU-4", 3), ("Time CET", 8), ("GMT+02:00", 9)]
)
def test_an_offset_in_the_title_of_the_times_is_honoured(tmp_path, title, hour):
    text = _book(FRENCH.replace("Heure légale", title), hour=hour)
    text = text.replace(f"{hour}:32:00", "07:32:00Z")
    results, warnings = _run(tmp_path, text, TIME_ZONE=1)
    assert (results["AZIMUTH"], warnings) == (pytest.approx(123.3, abs=0.3 * SECOND), [])


def test_local_times_that_are_read_as_utc_get_a_warning(tmp_path):
    text = _book(FRENCH.replace("légale", "locale"))
    assert "local times" in " ".join(_run(tmp_path, text)[1])
    assert _run(tmp_path, text, TIME_ZONE=1)[1] == []


def _workbook(path, rows):
    """A number is a time of day, in Excel's format 21."""

    def cell(place, value):
        if isinstance(value, float):
            return f'<c r="{place}" s="1"><v>{value!r}</v></c>'
        return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'

    data = "".join(
        f'<row r="{n}">{"".join(cell(f"{c}{n}", v) for c, v in zip("ABCDEFGH", row))}</row>'
        for n, row in enumerate(rows, 1)
    )
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    sheet = f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{kind}"/>'
    parts = {
        "[Content_Types].xml": f"<Types>{sheet}</Types>",
        "xl/workbook.xml": '<workbook><sheets><sheet name="a" sheetId="1" r:id="r1"/></sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="r1" Type="/worksheet" '
        'Target="worksheets/sheet1.xml"/></Relationships>',
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="21"/></cellXfs>'
        "</styleSheet>",
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{data}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path, "w") as book:
        for name, text in parts.items():
            book.writestr(name, text)
    return str(path)


def test_times_under_a_workbook_s_heading_keep_their_fractions_of_a_second(tmp_path):
    late = _book().replace(":00;", ":00.7;")  # Which turns the Sun by 8″.
    titles, *rows = (line.split(";") for line in late.splitlines())
    for i, row in enumerate(rows):
        row[1] = (9.5 * 3600 + 120 * i + 0.7) / 86400
    path = _workbook(tmp_path / "a.xlsx", [["Carnet"], titles, *rows])
    expected = _run(tmp_path, late)[0]["AZIMUTH"]
    found = run("astroazimuth", INPUT=path, **STATION)["AZIMUTH"]
    assert found == pytest.approx(expected, abs=0.02 * SECOND)


def test_a_day_number_is_quoted_in_the_refusal(tmp_path):
    (tmp_path / "a.csv").write_text(_book().replace("03/04/2026", "46115"), "utf-8")
    assert "“46115 9:30:00”" in refusal("astroazimuth", INPUT=str(tmp_path / "a.csv"), **STATION)
