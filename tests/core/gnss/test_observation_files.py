"""RINEX observation files, sound and damaged."""

import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.gnss import formats, read_observations
from support import gnss_files as files
from support.gnss_files import epoch_lines, event_lines, labelled, observation_header
from support.gnss_simulator import ROVER, START, observe
from support.reference import shared

EPOCHS = observe(ROVER, 5)
WRITERS = [files.observation_lines, files.compact_lines]
ONE = {"G01": [2e7, 1e8, 2.1e7, 8e7]}

values = st.none() | st.integers(-(10**11), 10**12).filter(bool).map(lambda n: n / 1000)
names = st.sampled_from([f"{letter}{number:02d}" for letter in "GER" for number in range(1, 10)])
records = st.dictionaries(names, st.lists(values, min_size=4, max_size=4), max_size=15)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("rinex") / "file.obs"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else _bytes(content))
        return read_observations(path)

    return read


def _bytes(lines, end="\n", encoding="utf-8"):
    return (end.join(lines) + end).encode(encoding)


def _flat(epochs):
    return {
        (time, name): [None if value is None else round(value, 3) for value in row]
        for time, epoch in epochs.items()
        for name, row in epoch.items()
        if name[0] != "R"
    }


def _content(found):
    content = {}
    for epoch, index, code, phase, _ in zip(found.row_epoch, found.row_satellite, *found.measures):
        name = found.satellites[index]
        row = [table[band] for band in (0, 1 if name[0] == "G" else 2) for table in (code, phase)]
        content[found.times[epoch] - START, name] = [None if np.isnan(v) else v for v in row]
    return content


def _notes(found):
    return " ".join(map(str, found.damage))


@settings(max_examples=40)
@given(st.lists(records, min_size=1, max_size=5), st.sampled_from([2, 3]), st.sampled_from(WRITERS))
def test_what_is_written_is_read(read, rows, version, writer):
    epochs = {43199.5 * index: row | ONE for index, row in enumerate(rows)}  # Over a week's end.
    found = read(writer(ROVER, epochs, version))
    assert _content(found) == _flat(epochs)
    assert not found.damage
    assert dict(found.skipped).get("GLONASS", 0) == sum(n[0] == "R" for row in rows for n in row)


@settings(max_examples=120)
@given(st.floats(0, 1), st.sampled_from([2, 3]), st.sampled_from(WRITERS), st.booleans())
def test_a_file_cut_anywhere_gives_no_wrong_value(read, share, version, writer, zipped):
    data = _bytes(writer(ROVER, EPOCHS, version))
    data = gzip.compress(data) if zipped else data
    try:
        found = _content(read(data[: int(share * len(data))]))
    except InputError:
        assert share < 0.6
        return
    whole = _flat(EPOCHS)
    assert all(v in (None, true) for key, row in found.items() for v, true in zip(row, whole[key]))
    assert len(found) >= (2 * share - 1.3) * len(whole)


@settings(max_examples=150)
@given(st.data(), st.sampled_from([2, 3]), st.sampled_from(WRITERS))
def test_garbage_anywhere_is_a_note_or_a_message(read, data, version, writer):
    text = _bytes(writer(ROVER, EPOCHS, version))
    at, length = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 90))
    junk = data.draw(st.binary(max_size=9) | st.text("019 .-&>e\n", max_size=30).map(str.encode))
    try:
        found = read(text[:at] + junk + text[at + length :])
    except InputError as error:
        assert "file.obs" in str(error)  # noqa: PT017
    else:
        assert (np.diff(found.times) > 0).all()
        assert not np.isinf(found.measures).any()


@pytest.mark.parametrize("version", [2, 3])
def test_damage_is_named_by_its_line_and_the_rest_is_read(read, version):
    lines = files.observation_lines(ROVER, EPOCHS, version)
    at = next(i for i in range(40, 99) if lines[i].count(".") > 1)
    found = read([*lines[:at], lines[at].replace(".", "x", 1), *lines[at + 1 :]])
    assert f"damaged at line {at + 1}." in _notes(found)
    assert len(_content(found)) == len(_flat(EPOCHS)) - 1
    assert f"breaks off at line {len(lines) - 3}." in _notes(read(lines[:-3]))


@pytest.mark.parametrize("copies", [0, 2])
def test_a_line_lost_or_doubled_never_gives_a_satellite_another_s_values(read, copies):
    lines = files.observation_lines(ROVER, EPOCHS, 2)
    for at in range(len(observation_header(ROVER, 2)), 90):
        found = read([*lines[:at], *[lines[at]] * copies, *lines[at + 1 :]])
        assert _content(found).items() <= _flat(EPOCHS).items(), at
        assert found.times.size >= 4


@pytest.mark.parametrize("version", [2, 3])
def test_events(read, version):
    raised = labelled("2.5 0.1 0.2", "ANTENNA: DELTA H/E/N")
    found = read(
        [
            *observation_header(ROVER, version),
            *epoch_lines(0, ONE, version),
            *event_lines(4, [labelled("> relevé", "COMMENT"), raised], version),
            *event_lines(5, [], version),
            *epoch_lines(30, {"G01": [1.0, 1.0, 1.0, 1.0]}, version, flag=6),
            *epoch_lines(30, {"G01": [2e7, (1e8, "1"), 0.0, (8e7, "2")]}, version),
            *epoch_lines(60, ONE, version, flag=1),
        ]
    )
    assert (found.damage, found.moves) == ((), False)
    assert found.offsets.tolist() == [[0, 0, 1.8], [0.1, 0.2, 2.5], [0.1, 0.2, 2.5]]
    assert found.measures.lock[:, :2].tolist() == [[0, 0], [1, 0], [2, 1]]
    assert _content(found)[30, "G01"] == [2e7, 1e8, None, None]


def test_types_and_scales_may_change_within_a_file(read):
    changes = [
        labelled("G    2 L1C C1W", "SYS / # / OBS TYPES"),
        labelled("G   10   1 L1C", "SYS / SCALE FACTOR"),
    ]
    lines = files.observation_lines(ROVER, {0: ONE}) + event_lines(4, changes)
    found = read(lines + event_lines(2, []) + epoch_lines(30, {"G01": [1e9, 2e7]}))
    assert _content(found)[30, "G01"] == [2e7, 1e8, None, None]
    assert found.moves


def test_overlapping_pieces_are_put_in_order(read):
    pieces = (epoch_lines(time, EPOCHS[time]) for time in (60, 90, 90, 120, 0, 30, 60))
    found = read(observation_header(ROVER) + [line for piece in pieces for line in piece])
    assert list(_content(found).items()) == list(_flat(EPOCHS).items())


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "save",
    [
        lambda lines: gzip.compress(_bytes(lines)),
        lambda lines: files.lzw(_bytes(lines)),
        lambda lines: _bytes(lines, "\r\n", "cp1252") + b"\x1a",
        lambda lines: _bytes(lines, "\r\r\n"),
        lambda lines: _bytes(lines).replace(b" ", "\u00a0".encode()),
        lambda lines: _bytes(lines, "\r", "utf-8-sig"),
        lambda lines: _bytes(["", *lines, "", ""], "\r\n", "utf-16"),
        lambda lines: _bytes([line.ljust(80).replace(".", ",") for line in lines]),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, save, version):
    found = read(save(files.observation_lines(ROVER._replace(name="Évêché"), EPOCHS, version)))
    assert (found.marker, found.damage, _content(found)) == ("Évêché", (), _flat(EPOCHS))


def test_the_blank_line_that_ends_the_last_record_may_be_missing(read):
    found = read(_bytes(files.observation_lines(ROVER, {0: ONE}, 2)).rstrip())
    assert (found.damage, _content(found)) == ((), _flat({0: ONE}))


def test_a_label_shifted_by_accents_counted_as_bytes_is_still_read(read):
    lines = files.observation_lines(ROVER, EPOCHS)
    lines[1] = ("Évêché".encode().ljust(60) + b"MARKER NAME").decode()
    assert read(lines).marker == "Évêché"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04", "unpack"),
        (["<html>", "Not found"], "not a RINEX file"),
        (files.navigation_lines(), "not an observation file"),
        (observation_header(ROVER)[:4], "within its header"),
        (observation_header(ROVER, 2)[:6] + observation_header(ROVER)[-1:], "observation types"),
        (files.observation_lines(ROVER, {0: {"R01": ONE["G01"]}}), "GLONASS 1"),
        ([*observation_header(ROVER)[:2], labelled(" " * 48 + "GLO", "TIME OF FIRST OBS")], "GLO"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_limits_hold_even_for_what_a_small_archive_expands_to(read, monkeypatch):
    monkeypatch.setattr(formats.observation_file, "MAX_EPOCHS", 4)
    with pytest.raises(InputError, match="more than 4 epochs"):
        read(files.observation_lines(ROVER, EPOCHS))
    monkeypatch.setattr(formats, "MAX_OBSERVATION_BYTES", 10**6)
    with pytest.raises(InputError, match="larger than 1 MB"):
        read(gzip.compress(b"\n" * 10**7))


def test_ign_s_hatanaka_file_is_its_plain_file():
    plain, compact = (read_observations(shared(f"gnss/formats/AJAC3550.21{x}")) for x in "OD")
    assert plain.measures.code[0, :2].tolist() == [25091572.3, 25091565.6]
    assert plain.skipped == compact.skipped == (("GLONASS", 14), ("SBAS", 4))
    assert np.array_equal(plain.measures, compact.measures, equal_nan=True)
