"""What holds for every format: files written from known sights, whole or damaged."""

import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core.angles import AngleUnit
from meridienne.core.errors import InputError
from meridienne.core.fieldbooks import detection, read_field_book
from support.field_books import FORMATS, SHOTS, Shot, saved_book, survey_shots, written

DIALECTS = [
    (name, unit, size)
    for name, (_, units, sizes) in FORMATS.items()
    for unit in units
    for size in sizes
]
# Half of the last digit written: 0.1″, the coarsest, and 0.0001 ft. Metres are whole millimetres.
DEGREES, METRES = 0.05 / 3600 + 1e-12, 0.00005 * 0.3049

every_format = pytest.mark.parametrize("name", FORMATS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("books")


def _assert_holds(book, shots):
    assert not book.unread
    assert [(s.station, s.target) for s in book.sights] == [shot[:2] for shot in shots]
    for sight, shot in zip(book.sights, shots):
        assert sight.code == (shot.code[:5] if "M5" in book.format_name else shot.code)
        assert abs((sight.direction - shot.direction + 180) % 360 - 180) <= DEGREES
        assert sight.zenith == pytest.approx(shot.zenith, abs=DEGREES)
        lengths = sight.slope_distance, sight.instrument_height, sight.target_height
        expected = shot.slope or math.nan, shot.hi, shot.ht
        assert lengths == pytest.approx(expected, abs=METRES, nan_ok=True)


@pytest.mark.parametrize(("name", "unit", "size"), DIALECTS)
def test_the_format_and_its_units_are_found_from_the_content(tmp_path, name, unit, size):
    book = read_field_book(written(tmp_path, name, SHOTS, unit, size))
    _assert_holds(book, SHOTS)
    assert book.format_name == name
    assert book.angle_unit == (AngleUnit.GRADS if unit == "gon" else AngleUnit.DEGREES)
    assert [sight.setup for sight in book.sights] == [1, 1, 1, 2, 2]
    assert not book.warnings


@every_format
@pytest.mark.parametrize("unit", [0, 1])
def test_the_simulated_job_reads_back(tmp_path, name, unit):
    shots = survey_shots()
    book = read_field_book(written(tmp_path, name, shots, FORMATS[name][1][unit]))
    _assert_holds(book, shots)
    assert not book.warnings


def _millimetres(low, high):
    return st.integers(low, high).map(lambda count: count / 1000)


_NAMES = st.from_regex(r"[A-Z1-9][A-Z0-9._]{0,3}", fullmatch=True)
_SHOTS = st.builds(
    Shot,
    _NAMES,
    _NAMES,
    st.floats(0, 359.9999),
    st.floats(1, 359),
    st.none() | _millimetres(1, 2_999_999),
    _millimetres(0, 2500),
    _millimetres(-500, 5000),
    st.from_regex(r"[A-Zé][A-Z0-9]{0,4}", fullmatch=True),
)


@settings(max_examples=150)
@given(st.sampled_from(DIALECTS), st.lists(_SHOTS, min_size=1, max_size=4))
def test_any_sights_read_back(folder, dialect, shots):
    name, unit, size = dialect
    _assert_holds(read_field_book(written(folder, name, shots, unit, size)), shots)


@settings(max_examples=400)
@given(st.sampled_from(DIALECTS), st.data())
def test_a_damaged_file_is_read_or_plainly_refused(folder, dialect, data):
    text = "\n".join(FORMATS[dialect[0]][0](SHOTS, *dialect[1:]))
    for _ in range(data.draw(st.integers(1, 4))):
        start, length = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 20))
        noise = data.draw(st.text("0123456789 .,|+-*?\nDFSe²é", max_size=4))
        text = text[:start] + noise + text[start + length :]
    try:
        book = read_field_book(saved_book(folder, [text]))
    except InputError:
        return
    for sight in book.sights:
        assert sight.station
        assert sight.target
        assert not any(map(math.isinf, sight[4:12]))
        assert not sight.slope_distance <= 0


@every_format
def test_a_file_cut_anywhere_in_its_last_sight_gives_no_wrong_number(tmp_path, name):
    path = Path(written(tmp_path, name))
    whole, data = read_field_book(path), path.read_bytes()
    lines = data.splitlines(keepends=True)
    last = whole.sights[-1]
    start = len(b"".join(lines[: last.line - 1]))
    for end in range(start + 1, start + len(lines[last.line - 1])):
        path.write_bytes(data[:end])
        book = read_field_book(path)
        if book.unread:
            assert [unread.line for unread in book.unread] == [last.line]
            assert len(book.sights) == len(SHOTS) - 1
        else:
            assert repr(book.sights[-1][:-1]) == repr(last[:-1]), data[start:end]


@every_format
@given(st.integers(0, 30), st.sampled_from(["ceci est une note", "99 ?", "ZZ,1,2", "1;2;3"]))
@settings(max_examples=15)
def test_a_foreign_line_is_listed_with_its_number(folder, name, place, text):
    lines = FORMATS[name][0](SHOTS, "gon", 1.0)
    place = min(place, len(lines))
    book = read_field_book(saved_book(folder, [*lines[:place], text, *lines[place:]]))
    assert book.unread[0] == (place + 1, text)
    assert len(book.sights) + len(book.unread) == len(SHOTS) + 1


@every_format
@pytest.mark.parametrize("end", ["\n", "\r", "\r\r\n", " \r\n"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_any_encoding_and_line_ending(tmp_path, name, end, encoding):
    shots = [shot._replace(code="CHÊNE") for shot in SHOTS]
    lines = FORMATS[name][0](shots, "gon", 1.0)
    _assert_holds(read_field_book(saved_book(tmp_path, lines, end, encoding)), shots)


@every_format
def test_the_last_line_needs_no_end(tmp_path, name):
    path = Path(written(tmp_path, name))
    path.write_bytes(path.read_bytes().rstrip())
    _assert_holds(read_field_book(path), SHOTS)


@pytest.mark.parametrize("name", ["Sokkia SDR33", "Topcon GTS-7", "Nikon RAW", "Carlson RW5"])
def test_a_file_without_its_units_is_refused(tmp_path, name):
    lines = FORMATS[name][0](SHOTS, "gon", 1.0)
    kept = [line for line in lines if not line.startswith(("00NM", "UNITS", "CO,", "MO,"))]
    with pytest.raises(InputError, match="gives no known unit"):
        read_field_book(saved_book(tmp_path, kept))


@pytest.mark.parametrize(
    "lines",
    [[], ["station;visé;hz", "A;B;1,5"], ["SS,1,2", "ST,3,4"], ["1 700000.0 6600000.0 12.5"]],
)
def test_a_table_is_not_a_field_book(tmp_path, lines):
    with pytest.raises(InputError, match="not a field book in a known format: Leica GSI"):
        read_field_book(saved_book(tmp_path, lines))


@pytest.mark.parametrize(
    ("limit", "words"), [("MAX_BYTES", "larger"), ("MAX_LINES", "more than 5")]
)
def test_the_limits_are_stated(tmp_path, monkeypatch, limit, words):
    monkeypatch.setattr(detection, limit, 5)
    with pytest.raises(InputError, match=words):
        read_field_book(written(tmp_path, "Nikon RAW"))


def test_angles_from_the_horizon_that_pass_for_zenith_angles_are_noticed(tmp_path):
    shots = [shot._replace(zenith=(90 - shot.zenith) % 360) for shot in SHOTS]
    (warning,) = read_field_book(written(tmp_path, "Leica GSI-16", shots)).warnings
    assert "from the horizon" in str(warning)


def test_a_foot_that_is_not_defined_is_a_warning_only_where_it_matters(tmp_path):
    shots = [SHOTS[1]._replace(slope=2000.0)]
    (warning,) = read_field_book(written(tmp_path, "Topcon GTS-7", shots, "gon", 0.3048)).warnings
    assert "up to 0.004 m" in str(warning)
