import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.text import TextFile

LINES = ["Relevé d’été", "", "Cœur;48°51'"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "points.txt"

    def save(data, **options):
        path.write_bytes(data)
        return TextFile(path, **options)

    return save


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_ending_reads_alike(saved, encoding, end):
    assert list(saved(end.join(LINES).encode(encoding))) == LINES


def test_files_pasted_together_read_well(saved):
    file = saved("é\n".encode() + "è\n".encode("cp1252") + "a\u0300\x1a".encode("utf-8-sig"))
    assert (list(file), file.encoding, file.fraction) == (["é", "è", "à"], "Windows-1252", 1)


def test_a_stray_byte_spoils_nothing_else(saved):
    assert list(saved(b"No\xebl\0 " + "d’été".encode())) == ["Noël d’été"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_long_file_loses_nothing_between_its_chunks(saved, encoding):
    lines = [f"é{number}" for number in range(40_000)]
    assert list(saved("\r\n".join(lines).encode(encoding))) == lines


def test_an_encoding_can_be_given(saved):
    assert list(saved("été".encode("cp850"), encoding="cp850")) == ["été"]


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (b"PK\x03\x04abc", {}, "save it as CSV"),
        (b"abc\0\0\0\1\2defghijk", {}, "not a text file"),
        (b"1" * 100_001, {}, "Line 1 "),
        (b"123", {"max_bytes": 2}, "Split it"),
        ("abc".encode("utf-16")[:-1], {}, "cut short"),
        (b"abc", {"encoding": "hex"}, "not an encoding"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_is_refused(saved, data, options, cause):
    with pytest.raises(InputError, match=cause):
        list(saved(data, **options))


def test_a_folder_is_no_file(tmp_path):
    with pytest.raises(InputError, match="no file"):
        TextFile(tmp_path)


@given(st.binary())
def test_any_bytes_give_lines_or_a_refusal(saved, data):
    try:
        lines = list(saved(data))
    except InputError:
        return
    assert not set("".join(lines)) & set("\r\n")
