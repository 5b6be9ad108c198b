"""Levelling as it is typed, and as a digital level records it."""

import re

import pytest

from meridienne.core.fieldbooks import read_field_book
from meridienne.core.networks.fieldwork.levelling_book import sections_of
from support.layers import Log, column, refusal, run
from support.reference import shared
from support.surveys import by_name

BOOK = "point;arrière;avant\nRN1;1,512;\nP;1,300;1,012\nRN2;;0,800"
OUTPUTS = dict.fromkeys(("POINTS", "RESIDUALS", "LOOPS"), "memory:")


@pytest.fixture
def job(tmp_path):
    def written(text, benchmarks="repère;altitude\nRN1;100\nRN2;101", encoding="utf-8"):
        (tmp_path / "rn.csv").write_text(benchmarks, encoding="utf-8")
        (tmp_path / "book.csv").write_text(text, encoding=encoding)
        paths = {"INPUT": str(tmp_path / "rn.csv"), "OBSERVATIONS": str(tmp_path / "book.csv")}
        return paths | OUTPUTS

    return written


def sections(results):
    ends = zip(*(column(results["RESIDUALS"], name) for name in ("from", "to", "observed")))
    return [(start, end, round(value, 6)) for start, end, value in ends]


@pytest.mark.parametrize(
    "text",
    [
        BOOK,
        "Point;Lecture AR (mm);Lecture AV (mm)\nRN1;1512;\nP;1300;1012\nRN2;;800",
        "Station,BS,FS\nRN1,1.512,\nP,,1.012\nP,1.300,\nRN2,,0.800",
        "de;vers;arrière;avant\nRN1;P;1,512;1,012\nP;RN2;1,3;0,8",
        "N°;Arrière;Avant;Dénivelée;Altitude\nRN1;1,512;;;100\nP;1,3;1,012;0,5;100,5\nRN2;;0,8;0,5;101",
        "point  arrière  avant\nRN1      1.512\nP        1.300  1.012\nRN2             0.800",
    ],
)
def test_a_book_of_backsights_and_foresights_makes_sections(job, text):
    results = run("adjustlevelling", log := Log(), **job(text))
    assert sections(results) == [("RN1", "P", 0.5), ("P", "RN2", 0.5)]
    assert log.warnings == []


def test_intermediate_sights_hang_from_their_set_up(job):
    text = (
        "point;arrière;intermédiaire;avant\nRN1;1,512;;\nS;;2,012;\n;1,300;;1,012\nT;;1;\nRN2;;;0,8"
    )
    results = run("adjustlevelling", log := Log(), **job(text))
    heights = by_name(results["POINTS"], "z")
    assert (*heights["S"], *heights["T"]) == pytest.approx((99.5, 100.8), abs=1e-9)
    assert log.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "point;AR;dist. AR;AV;dist. AV\nRN1;1,512;10;;\nP;1,3;30;1,012;10\nRN2;;;0,796;30",
        "point;arrière;avant;distance\nRN1;1,512;;\nP;1,3;1,012;20\nRN2;;0,796;60",
    ],
)
def test_the_distances_of_a_book_share_out_its_misclosure(job, text):
    results = run("adjustlevelling", **job(text))
    assert by_name(results["POINTS"], "z")["P"] == pytest.approx((100.499,), abs=1e-9)
    assert column(results["LOOPS"], "length_km") == pytest.approx([0.08], abs=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BOOK.replace("1,512", "1512"), "Row 1: a reading of 1512 m"),
        (BOOK.replace("1,512;", ";1,512"), "Row 1: this reading has no backsight"),
        (BOOK.replace("RN2", ""), "Row 3: this reading has no point"),
        (BOOK.replace("1,012", "1,O12"), "“1,O12”, which is not a number"),
    ],
)
def test_a_fault_in_a_book_is_named(job, text, words):
    assert words in refusal("adjustlevelling", **job(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [(BOOK.replace("1,300", ""), "no backsight between"), (BOOK + "\nQ;1,2;", "set-up: rows 4.")],
)
def test_a_reading_that_may_have_been_forgotten_is_warned_of(job, text, words):
    run("adjustlevelling", log := Log(), **job(text))
    assert words in log.warnings[0]


@pytest.mark.parametrize(
    ("text", "tolerance"),
    [
        ("de;à;dénivelée;longueur (m)\nRN1;P;0,5;100\nP;RN2;0,53;150", 2 * 0.25**0.5),
        ("de;à;dénivelée (mm);longueur\nRN1;P;500;0,1\nP;RN2;530;0,15", 2 * 0.25**0.5),
        ("de;à;dh;sigma (m)\nRN1;P;0,5;0,003\nP;RN2;0,53;0,004", 5),
        ("arrière;avant;dh;km\nRN1;P;0,5;1\nP;RN2;0,53;3", 4),
    ],
)
def test_the_units_of_sections_are_those_of_their_titles(job, text, tolerance):
    results = run("adjustlevelling", **job(text))
    assert column(results["LOOPS"], "closure_mm") == pytest.approx([30], abs=1e-6)
    assert column(results["LOOPS"], "tol_mm") == pytest.approx([2.5758 * tolerance], abs=1e-3)


def test_benchmarks_with_no_known_height_column_are_no_datum_defect(job):
    message = refusal("adjustlevelling", **job(BOOK, "nom;niv\nRN1;100"))
    assert "Its fields are: nom, niv. Rename one, or pick it as “Height field" in message


def test_sections_and_a_field_book_exclude_each_other(job):
    case = job(BOOK)
    assert "only one of them" in refusal("adjustlevelling", **case, FIELD_BOOK=case["INPUT"])
    assert "only one of them" in refusal("adjustlevelling", INPUT=case["INPUT"], **OUTPUTS)


def _gsi(path, *lines):
    """A GSI-8 file in 0.1 mm, of lines that are a start and its height, then sights BF."""
    blocks = []
    for start, height, *sights in lines:
        blocks.append((start, f"83..16{round(height * 1e4):+09d}"))
        for end, rise in sights:
            blocks.append((start, f"32...6+00250000 331.06{round((2 + rise) * 1e4):+09d}"))
            blocks.append((end, "32...6+00250000 332.06+00020000"))
            start, height = end, height + rise
            blocks.append((end, f"574..6+00500000 83..06{round(height * 1e4):+09d}"))
    rows = (f"11{i:04d}+{name:0>8} {words} \n" for i, (name, words) in enumerate(blocks, 1))
    path.write_text("".join(rows))
    return {"FIELD_BOOK": str(path), **OUTPUTS}


def test_a_levels_typed_heights_are_its_benchmarks_and_its_computed_ones_are_not(tmp_path):
    lines = ("A", 50, ("1", 1), ("C", 0.5)), ("B", 52, ("2", -0.2), ("C", -0.304))
    results = run("adjustlevelling", **_gsi(tmp_path / "l.gsi", *lines))
    assert by_name(results["POINTS"], "z")["C"] == pytest.approx((51.498,), abs=1e-9)
    assert "A = 50.00000 m, B = 52.00000 m" in results["OPERATION"]


@pytest.mark.parametrize(("rise", "names"), [(-0.5, "A B 1"), (0.25, "A B 1 1_(2)")])
def test_a_number_that_comes_back_is_the_same_point_only_at_the_same_height(tmp_path, rise, names):
    lines = ("A", 50, ("1", 1), ("B", 0.5)), ("B", 0, ("1", rise), ("A", -1.5 - rise))
    results = run("adjustlevelling", log := Log(), **_gsi(tmp_path / "l.gsi", *lines))
    heights = by_name(results["POINTS"], "z")
    assert set(heights) == {name.replace("_", " ") for name in names.split()}
    assert (*heights["1"], *heights["B"]) == pytest.approx((51, 51.5), abs=1e-9)
    assert ["told apart" in text for text in log.warnings] == [True] * ("(2)" in names)


def test_in_a_typed_book_one_number_at_two_heights_is_a_misclosure(job):
    text = "point;arrière;avant\nRN1;1,5;\n1;1,5;1\nRN2;1;1\n1;1;1,7\nRN1;;1,3"
    results = run("adjustlevelling", **job(text))
    assert max(map(abs, column(results["LOOPS"], "closure_mm"))) == pytest.approx(200, abs=1e-6)


def test_benchmarks_prevail_over_a_levels_heights_and_unread_lines_are_listed(tmp_path, job):
    case = _gsi(path := tmp_path / "l.gsi", ("RN1", 0, ("1", 0.4), ("RN2", 0.6)))
    path.write_text(path.read_text() + "pause déjeuner\n", encoding="utf-8")
    results = run("adjustlevelling", log := Log(), INPUT=job(BOOK)["INPUT"], **case)
    assert by_name(results["POINTS"], "z")["1"] == pytest.approx((100.4,), abs=1e-9)
    assert "Line 8: pause déjeuner" in log.warnings


def test_every_section_of_a_real_file_is_the_difference_of_the_levels_own_heights():
    """The level is a Leica that writes each height, to 0.01 mm, in its word 83. Two of
    them contradict the file's own readings: five blocks were cut out above the second."""
    path = shared("fieldbooks/gsi-level/test.gsi")
    found = {section.line: section for section in sections_of(read_field_book(path).readings)[0]}
    heights, section, gaps = {}, None, {}
    for number, line in enumerate(path.read_text("latin-1").splitlines(), 1):
        section = found.get(number, section)
        if word := re.search(r" 83\.\..8([-+]\d+)", line):
            name, height = line[8:24].lstrip("0"), int(word[1]) / 1e5
            if section and section.end == name:
                gaps[section.line] = height - heights[section.start] - section.difference
            heights[name], section = height, None
    assert len(gaps) == len(found)
    assert [line for line, gap in gaps.items() if abs(gap) > 2e-5] == [253, 531]


def test_a_real_file_gives_the_levels_own_heights():
    """Those of its first lines, which start from G = 0."""
    path = str(shared("fieldbooks/gsi-level/test.gsi"))
    results = run("adjustlevelling", log := Log(), FIELD_BOOK=path, **OUTPUTS)
    assert "by up to 664.5 mm, at lines 531." in log.warnings[0]
    heights = by_name(results["POINTS"], "z")
    found = [heights[name][0] for name in ("G", "1", "F", "E", "U")]
    assert found == pytest.approx([0, 0.21906, -0.46698, 0.80055, 0.33815], abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        BOOK + "\nTotal;2,812;1,812",
        BOOK + "\n;2,812;1,812",
        "de;vers;arrière;avant\nRN1;P;1,512;1,012\nP;RN2;1,3;0,8\nΣ;;2,812;1,812",
    ],
)
def test_the_sums_under_a_book_are_no_point(job, text):
    results = run("adjustlevelling", log := Log(), **job(text))
    assert sections(results) == [("RN1", "P", 0.5), ("P", "RN2", 0.5)]
    assert log.warnings == []
    assert "sums of the readings, left out" in results["OPERATION"]


def test_turning_points_of_one_name_are_refused_rather_than_skipped(job):
    text = "point;arrière;avant\nRN1;1,5;\nPC;1,3;1,2\nPC;1,3;1,0\nQ;;0,9"
    message = refusal("adjustlevelling", **job(text))
    assert "Row 3: “PC” is also the backsight" in message
    assert "300.0 mm apart" in message


@pytest.mark.parametrize(("again", "warned"), [("1,501", False), ("1,512", True)])
def test_a_set_up_that_closes_on_its_backsight_is_checked(job, again, warned):
    text = f"point;arrière;intermédiaire;avant\nRN1;1,5;;\nS;;2;\nRN1;;;{again}"
    results = run("adjustlevelling", log := Log(), **job(text))
    assert sections(results) == [("RN1", "S", -0.5)]
    assert any("12.0 mm apart" in text or "1.0 mm" in text for text in log.warnings) is warned


def test_a_numbered_mark_that_two_lines_end_on_keeps_its_misclosure(tmp_path):
    one = ("A", 50, ("1", 1), ("2", 1), ("3", 1), ("200", 1))
    other = ("B", 60, ("1", -1), ("2", -2), ("3", -2), ("200", -0.992))
    results = run("adjustlevelling", **_gsi(tmp_path / "l.gsi", one, other))
    assert by_name(results["POINTS"], "z")["200"] == pytest.approx((54.004,), abs=1e-9)
    assert [*map(abs, column(results["LOOPS"], "closure_mm"))] == pytest.approx([8], abs=1e-6)


@pytest.mark.parametrize(
    ("start", "words"),
    [(("P", 0), "is the 0 of its own: P."), (("A", 50.1), "is not used: A = 50.10000 m.")],
)
def test_starting_heights_that_cannot_be_reconciled_are_warned_of(tmp_path, start, words):
    lines = ("A", 50, ("B", 1)), (*start, ("C", 2))
    run("adjustlevelling", log := Log(), **_gsi(tmp_path / "l.gsi", *lines))
    assert words in log.warnings[0]
