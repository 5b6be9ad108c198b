"""Tables as text: where their titles are, and what those mean."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.messages import Message
from meridienne.core.text.tables import read_table
from meridienne.core.text.titles import Columns, read_title


def read(folder, text):
    (folder / "t.txt").write_text(text, encoding="utf-8")
    return read_table(folder / "t.txt")


@pytest.mark.parametrize(
    "text",
    [
        "nom;dh (mm);code\nA;1,5;x\n007;;y",
        "nom ; dh (mm) ; code ;\nA ; 1,5 ; x ;\n007 ; ; y ;\n;;;",
        'nom,dh (mm),code\nA,"1,5",x\n="007",,y',
        "nom\tdh (mm)\tcode\nA\t1,5\tx\n007\t\ty",
        "nom|dh (mm)|code\nA|1,5|x\n007||y",
        "nom  dh (mm)  code\n---  -------  ----\nA        1,5  x\n007           y",
        "# nom;dh (mm);code\nA;1,5;x\n# 8;2;z\n007;;y",
        "Chantier;Pont;Nord\nDate;12/03/2026;\n\nnom;dh;code\n;[mm];\nA;1,5;x\n007;;y",
        "nom;dh (mm);code\nA;1,5;x\nnom;dh (mm);code\n007;;y",
    ],
)
def test_a_table_reads_the_same_however_it_is_laid_out(tmp_path, text):
    table = read(tmp_path, text)
    assert table.titles == ("nom", "dh (mm)", "code")
    assert [row.cells for row in table.rows] == [["A", "1,5", "x"], ["007", "", "y"]]


@pytest.mark.parametrize(
    ("text", "titles", "count"),
    [
        ("A;1;2\nB;3;4", ("field_1", "field_2", "field_3"), 2),
        ("from;to\nA;B\n1;2\nC;D", ("from", "to"), 3),
        ("x;X;;y\n#1;2;3;4;5", ("x", "X_2", "field_3", "y", "field_5"), 1),
        ("nom x y\nA 1,5 2,5", ("nom", "x", "y"), 1),
        ("", (), 0),
    ],
)
def test_every_column_has_its_own_title_and_no_row_is_lost(tmp_path, text, titles, count):
    table = read(tmp_path, text)
    assert (table.titles, len(table.rows)) == (titles, count)


@pytest.mark.parametrize("text", ["nom,x,y\nA,1,5,2,5", "de vers hz v\nA B 1 2\nA C 3"])
def test_cells_that_may_have_slipped_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="columns are in doubt"):
        read(tmp_path, text)


def test_what_is_passed_over_is_told(tmp_path):
    notes = read(tmp_path, "Levé\nnom;x\nA;1\n# B;2\nC;3").notes(Message("Points"))
    assert list(map(str, notes)) == [
        "Points: the titles are on line 2.",
        "Points: lines left out as comments: 1.",
    ]


@pytest.mark.parametrize(
    ("title", "words", "size"),
    [
        ("Hz (gon)", ("hz",), 0.9),
        ("sigma_mm", ("sigma",), 0.001),
        ("Longueur [en mètres]", ("longueur",), 1),
        ("σ V (″)", ("sigma", "v"), 1 / 3600),
        ("cxx (mm²)", ("cxx",), 1e-6),
        ("hi (instrument)", ("hi",), None),
        ("X CC46", ("x", "cc46"), None),
        ("N° point", ("no", "point"), None),
    ],
)
def test_a_title_has_words_and_may_have_a_unit(title, words, size):
    found = read_title(title)
    assert (found.words, found.unit and found.unit.size) == (words, size)


def test_a_column_is_found_by_all_of_its_words_and_for_one_use():
    columns = Columns(["Haut. de la station", "Nom station", "Stations", "id", "autre"])
    assert columns.take(columns.best("station")) == "Nom station"
    assert columns.take(columns.best("station")) == "Stations"
    assert columns.best("station") == ""
    assert columns.take(columns.best("station+hauteur|height")) == "Haut. de la station"
    assert columns.doubtful() == ["autre"]


_NUMBER = st.one_of(st.just(""), st.decimals(-999, 999, places=3).map(str))
_NAME = st.from_regex(r"[A-F0-9é][A-F0-9.]{0,5}", fullmatch=True)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(_NAME, _NUMBER, _NUMBER), min_size=1), st.sampled_from(";,\t|"))
def test_what_is_written_is_read_back(tmp_path_factory, rows, mark):
    text = "\n".join(map(mark.join, [("nom", "x", "y"), *rows]))
    table = read(tmp_path_factory.mktemp("t"), text)
    assert (table.titles, [tuple(row.cells) for row in table.rows]) == (("nom", "x", "y"), rows)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text('ax1.;, \t\n"#(m)°', max_size=40))
def test_any_text_gives_a_regular_table_or_a_plain_refusal(tmp_path_factory, text):
    try:
        table = read(tmp_path_factory.mktemp("t"), text)
    except InputError:
        return
    assert {len(row.cells) for row in table.rows} <= {len(set(table.titles))}
