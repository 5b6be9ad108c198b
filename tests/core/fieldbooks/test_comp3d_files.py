"""The forms of the lines are those of Comp3D's manual."""

import json
import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.fieldbooks import comp3d, comp3d_files
from meridienne.core.fieldbooks.comp3d_files import data_lines, read_project
from meridienne.core.fieldbooks.comp3d_lines import (
    Code,
    content,
    parse_baseline,
    parse_observation,
    parse_point,
)
from meridienne.core.fieldbooks.comp3d_project import read_observations, read_points
from meridienne.core.text.decoding import TextFile
from support.reference import shared

_NAMES = st.from_regex(r"[A-Za-zé0-9_][A-Za-z0-9_.\-]{0,7}", fullmatch=True)
_VALUES = st.floats(-1e7, 1e7)
_GAPS = st.sampled_from([" ", "\t", "   ", " \t "])
_COMMENTS = st.sampled_from(["", "*", " * 3 A B 1 1", "\t**été @x.obs"])
_SOME_WORDS = "0 1 3 -5 7 9 11 19 -19 99 A B 12 0.001 -1 1e999 nan 1,5 * @ @x.obs @a.obs @. é -"
_WORDS = st.sampled_from(_SOME_WORDS.split())
_LINES = st.lists(st.lists(_WORDS, max_size=11).map(" ".join) | st.text(max_size=30), max_size=12)


@given(
    code=st.sampled_from(Code),
    sign=st.sampled_from([1, -1]),
    names=st.tuples(_NAMES, _NAMES),
    values=st.sampled_from([2, 3, 5]).flatmap(lambda n: st.tuples(*[_VALUES] * n)),
    gap=_GAPS,
    comment=_COMMENTS,
)
def test_an_observation_reads_back_as_it_was_written(code, sign, names, values, gap, comment):
    line = gap + gap.join([str(sign * code), *names, *map(repr, values)]) + comment
    found = parse_observation(content(line))
    assert found == (code, sign < 0, *names, *values, *[0] * (5 - len(values)))
    assert found.active == (sign > 0 and values[1] >= 0)


@given(code=st.integers(0, 9), name=_NAMES, values=st.tuples(*[_VALUES] * 8), gap=_GAPS)
def test_a_point_reads_back_as_it_was_written(code, name, values, gap):
    found = parse_point(gap.join([str(code), name, *map(repr, values)]))
    assert found == (code, name, values[:3], values[3:6], values[6:])


@given(_LINES)
def test_every_line_is_read_or_listed(lines):
    book = comp3d.read(lines)
    values = sum(
        not math.isnan(getattr(sight, field))
        for sight in book.sights
        for field in ("direction", "bearing", "zenith", "slope_distance", "height_difference")
    )
    assert values + len(book.points) + len(book.unread) == sum(map(bool, map(content, lines)))
    assert comp3d.recognises(lines) in (True, False)


@given(lines=_LINES)
def test_a_project_is_read_whole_or_plainly_refused(tmp_path_factory, lines):
    path = tmp_path_factory.getbasetemp() / "a.obs"
    path.write_text("\n".join(lines), encoding="utf-8")
    with suppress(InputError):
        read_points(path)
    with suppress(InputError):
        found = read_observations(path)
        kept = {item.line for item in found.measures} | set(found.deactivated)
        assert kept == set(data_lines(path))


_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)
_CONFIG = {
    "root_OBS_file": "a.obs",
    "root_COR_file": "a.cor",
    "local_center": [1, 2, 0],
    "center_latitude": 45,
    "refraction": 0.1,
    "use_proj": True,
    "proj_def": "EPSG:2154",
    "coord_cov_file": "",
}


@given(key=st.sampled_from(sorted(_CONFIG)), value=_JSON)
def test_any_setting_is_usable_or_plainly_refused(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "a.comp"
    path.write_text("data=\n" + json.dumps({"config": {**_CONFIG, key: value}}))
    with suppress(InputError):
        project = read_project(path)
        assert all(map(math.isfinite, (*project.centre, project.latitude, project.refraction)))
        assert isinstance(project.crs + project.points + project.observations, str)


@pytest.mark.parametrize(
    "text",
    ["3 A B 10", "3 A B 10 0.001 0 1.5", "3 A B 10 0.0010.0000 0 0", "10 A B 1 1", "3 A B inf 1"],
)
def test_a_broken_observation_is_not_half_read(text):
    assert parse_observation(text) is None


def test_constraints_and_baselines_need_their_precision():
    assert parse_point("1 A 1 2 3") is None
    assert parse_point("0 A 1 2 3").xyz == (1, 2, 3)
    assert parse_point("-1 A").name == "A"
    assert parse_baseline("B 1 2 3 1 0 0 1 0") is None
    assert parse_baseline("B 1 2 3 1 -.1 0 1 0 1").active
    assert not parse_baseline("B 1 2 3 1 0 0 -1 0 1").active


def test_lines_along_a_sight_make_one_pointing_of_the_stations_latest_round():
    book = comp3d.read(
        [
            "7 A B 100 0.001 0 1.5 1.3",
            "6 A B 50 0.001 0 1.5 1.3",
            "3 A B 20 0.001 0 1.5 1.3",
            "5 C A 10 0.001",
            "5 A C 200 0.001",
            "-7 A B 0 0.001",
            "5 A C 300 0.001",
            "4 A C 1 0.001 0 0.5 0.25",
            "9 A D 0 0.001",
        ]
    )
    first = book.sights[0]
    assert (first.direction, first.zenith, first.slope_distance) == (90, 45, 20)
    assert (first.instrument_height, first.target_height) == (1.5, 1.3)
    assert [(s.line, s.setup) for s in book.sights] == [(1, 1), (4, 2), (5, 1), (7, 3), (8, 3)]
    assert book.sights[-1].height_difference == 1.25
    assert [line.line for line in book.unread] == [6, 9]


@pytest.mark.parametrize(
    ("line", "points"),
    [
        ("4 21 31 -0.7 0.001 0 0 0", False),
        ("1 21 100.5 200.5 10 0 0 0", True),
        ("1 A 100 200 10 0 0 0", True),
        ("@more.cor", True),
        ("@more.obs", False),
    ],
)
def test_points_are_told_from_observations(line, points):
    assert comp3d.recognises([line])
    assert comp3d.holds_points([line]) == points


def test_real_files_are_recognised_and_no_others():
    paths = [path for path in shared("fieldbooks").rglob("*") if path.is_file()]
    found = {path for path in paths if comp3d.recognises(TextFile(path))}
    assert found == {path for path in paths if path.suffix.lower() in (".obs", ".cor")}
    assert len(found) == 6
    for path in found:
        assert bool(comp3d.read(list(TextFile(path))).points) == (path.suffix == ".cor")


def test_includes_written_on_windows_are_followed(tmp_path):
    (tmp_path / "Jour 1").mkdir()
    (tmp_path / "a.obs").write_text("first\n@.\\jour 1\\B.OBS * comment\nlast")
    (tmp_path / "Jour 1" / "b.obs").write_bytes("* été\r\n@c.obs\r\n".encode("cp1252"))
    (tmp_path / "Jour 1" / "c.obs").write_text("\ndépart", encoding="utf-16")
    lines = [(line.file.name, *line[1:]) for line in data_lines(tmp_path / "a.obs")]
    assert lines == [("a.obs", 1, "first"), ("c.obs", 2, "départ"), ("a.obs", 3, "last")]


def test_includes_have_limits(tmp_path, monkeypatch):
    path = tmp_path / "a.obs"
    for text, cause in (("\n@b.obs", "line 2 of a.obs"), ("@a.obs", "includes itself")):
        path.write_text(text)
        with pytest.raises(InputError, match=cause):
            data_lines(path)
    for depth in range(30):
        (tmp_path / f"{depth}.obs").write_text(f"@{depth + 1}.obs\n" * 2)
    (tmp_path / "30.obs").write_text("")
    with pytest.raises(InputError, match="more than 20 deep"):
        data_lines(tmp_path / "0.obs")
    monkeypatch.setattr(comp3d_files, "MAX_LINES", 100)
    with pytest.raises(InputError, match="more than 100 lines"):
        data_lines(tmp_path / "20.obs")
