"""Files as networks and receivers deliver them: zipped, in pieces, joined, or not RINEX at all."""

import gzip

import numpy as np
import pytest

from meridienne.core.errors import InputError
from meridienne.core.gnss import formats, read_navigation, read_observations
from support import gnss_files as files
from support.gnss_simulator import BASE, ROVER, SATELLITES, START, observe

FIRST, SECOND = observe(BASE, 3), observe(BASE, 3, start=90)


def _same(one, other):
    assert (one.damage, one.times.tolist()) == ((), other.times.tolist())
    tables = (found.table(np.arange(found.times.size), other.satellites) for found in (one, other))
    assert np.array_equal(*tables, equal_nan=True)


@pytest.fixture
def read(tmp_path):
    return lambda lines: read_observations(files.saved(tmp_path / "file.obs", lines))


@pytest.mark.parametrize("writer", [files.observation_lines, files.compact_lines])
@pytest.mark.parametrize("versions", [(2, 2), (3, 3), (2, 3)])
def test_a_second_header_is_honoured(read, writer, versions):
    raised = BASE._replace(antenna=1.5)
    found = read(writer(BASE, FIRST, versions[0]) + writer(raised, SECOND, versions[1]))
    _same(found, read(files.observation_lines(BASE, FIRST | SECOND)))
    assert found.offsets[:, 2].tolist() == [0.25] * 3 + [1.5] * 3
    assert not found.moves


def test_a_second_header_may_change_the_order_of_types(read):
    swapped = {t: {n: v[2:] + v[:2] for n, v in e.items()} for t, e in SECOND.items()}
    second = [
        x.replace("C1C L1C C2W L2W", "C2W L2W C1C L1C").replace(
            "C1X L1X C5X L5X", "C5X L5X C1X L1X"
        )
        for x in files.observation_lines(BASE, swapped)
    ]
    found = read(files.observation_lines(BASE, FIRST) + second)
    _same(found, read(files.observation_lines(BASE, FIRST | SECOND)))


def test_a_file_joined_to_one_that_is_cut_short_is_refused_with_the_line(read):
    first, second = (files.observation_lines(BASE, epochs) for epochs in (FIRST, SECOND))
    with pytest.raises(InputError, match=f"At line {len(first)} of .* cut short"):
        read([*first[:-1], first[-1][:30] + second[0], *second[1:]])


def test_a_zip_gives_its_observations_or_its_orbits(read, tmp_path):
    members = {
        "recherche/121/pivo124b.24d.Z": files.lzw(files.text(files.compact_lines(BASE, SECOND))),
        "recherche/121/pivo124a.24o.gz": gzip.compress(
            files.text(files.observation_lines(BASE, FIRST))
        ),
        "recherche/pivo124a.24n": files.text(files.navigation_lines()),
        "recherche/pivo124b.24n": files.text(files.navigation_lines([7200])),
        "fiche.pdf": b"%PDF\0\0\0",
        "lisez-moi.txt": b"",
    }
    path = files.zipped(tmp_path / "rgp.zip", members)
    _same(read_observations(path), read(files.observation_lines(BASE, FIRST | SECOND)))
    assert read_navigation(path).span == (START, START + 7200)


def test_a_zip_that_cannot_serve_is_refused_with_its_cause(tmp_path, monkeypatch):
    path = tmp_path / "rgp.zip"
    two = {s.name: files.text(files.observation_lines(s, FIRST)) for s in (BASE, ROVER)}
    for members, words in (({"fiche.txt": b"a"}, r"holds: fiche\.txt"), (two, "MOBILE, PIVOT")):
        with pytest.raises(InputError, match=words):
            read_observations(files.zipped(path, members))
    with monkeypatch.context() as patch:
        patch.setattr(formats, "MAX_OBSERVATION_BYTES", 1000)
        with pytest.raises(InputError, match="more than"):
            read_observations(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="cannot be unpacked"):
        read_observations(path)


def test_a_type_that_is_declared_but_empty_gives_way_to_a_filled_one(read):
    rows = {name: [2e7, None, 1e8, None] for name in ("G01", "G02")} | {"G03": [2e7, 9e7, 0, 0]}
    lines = [x.replace("C2W L2W", "L1L L2W") for x in files.observation_lines(BASE, {0: rows})]
    phases = read(lines).measures.phase[:, 0]
    assert np.array_equal(phases, [1e8, 1e8, np.nan], equal_nan=True)  # Never two types at once.


def test_joined_navigation_files_lose_no_record(tmp_path):
    lines = files.navigation_lines(version=2) + files.navigation_lines([7200])
    found = read_navigation(files.saved(tmp_path / "joined.nav", lines))
    assert (found.damage, found.records.size) == ((), 30 + 54)


def test_rinex_4_messages_of_other_layouts_are_passed_over(tmp_path):
    record = files.navigation_record(SATELLITES[0])
    lines = [x.replace("3.04", "4.01") for x in files.navigation_header(ionosphere=False)]
    lines += ["> EPH G01 CNAV", *record, record[-1], "> STO G01 LNAV", *record[1:3]]
    found = read_navigation(files.saved(tmp_path / "4.rnx", [*lines, "> EPH G01 LNAV", *record]))
    assert (found.damage, found.records.size) == ((), 1)


@pytest.mark.parametrize("title", [["> EPH G01 LNA"], ["> EPH G01"], []])
def test_a_rinex_4_orbit_with_no_sound_title_is_named(tmp_path, title):
    record = files.navigation_record(SATELLITES[0])
    lines = [x.replace("3.04", "4.01") for x in files.navigation_header(ionosphere=False)]
    lines += ["> EPH G01 LNAV", *record, "> EPH G01 CNAV", *record, record[-1], *title, *record]
    found = read_navigation(files.saved(tmp_path / "4.rnx", lines))
    assert (len(found.damage), found.records.size) == (1, 1)


def test_rinex_4_gives_the_ionosphere_of_the_modernised_messages_too(tmp_path):
    alpha, beta = (1e-8, 2e-8, -6e-8, -1e-7), (9e4, 1e5, -6e4, -5e5)
    fields = ["2024 05 03 00 00 00", *(f"{value:19.12E}" for value in alpha + beta)]
    lines = [x.replace("3.04", "4.01") for x in files.navigation_header(ionosphere=False)]
    lines += ["> ION G01 CNVX", *("    " + "".join(fields[i : i + 4]) for i in (0, 4, 8))]
    lines += ["> EPH G01 LNAV", *files.navigation_record(SATELLITES[0])]
    assert read_navigation(files.saved(tmp_path / "4.rnx", lines)).ionosphere == (alpha, beta)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("log.bin", b"\xb5\x62\x02\x15\x10\0" * 9, "UBX.*convbin"),
        ("log.gz", gzip.compress(b"$@ab\xbb\x0f\0\0" * 9, mtime=0), "SBF.*sbf2rin"),
        ("12341200.T02", b"\0\0\0\x0d" * 9, "Trimble Convert to RINEX"),
        ("job.m00", b"\x9c\xae\0\0" * 9, "Leica"),
    ],
    ids=["ubx", "sbf", "trimble", "leica"],
)
def test_a_raw_log_is_refused_by_name(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_observations(tmp_path / name)
