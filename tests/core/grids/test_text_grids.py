import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core.errors import GridFileError, MissingGridError, OutsideGridError
from meridienne.core.grids import GridStore, read_geoid
from meridienne.core.grids.catalogue import FILES, TEXT_FILES
from meridienne.core.grids.loader import read_grid
from meridienne.core.grids.text_format import MAX_TEXT_BYTES
from support.grids import surface
from support.reference import shared
from support.text_grids import ORDERS, class_at, publish, text_grid

LON, LAT = np.array([0, 0.3, 1.6, 3.7, 4]), np.array([44, 46.7, 45.4, 44.2, 47])


def _read(folder, content, name="grid.tac"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_geoid(folder / name)


@pytest.mark.parametrize("coordinates", ["", "lon lat", "lat lon"])
@pytest.mark.parametrize("order", ORDERS)
def test_every_order_of_nodes_gives_the_surface_and_the_nearest_class(order, coordinates, tmp_path):
    grid = _read(tmp_path, text_grid(order=order, coordinates=coordinates))
    assert grid.interpolate(LON, LAT)[0] == pytest.approx(surface(LON, LAT), abs=1e-12)
    assert grid.classes_at(LON, LAT).tolist() == list(map(class_at, LON.round(), LAT.round()))


@settings(max_examples=40)
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"]),
    st.sampled_from(["\n", "\r\n", "\r", " \r\n\r\n"]),
    st.sampled_from([" ", "\t", "   ", ";"]),
    st.sampled_from([".", ","]),
    st.sampled_from(["g.tac", "G.MNT", "g.txt"]),
    st.sampled_from(["", "\x1a"]),
)
def test_a_grid_reads_the_same_however_it_is_saved(
    tmp_path_factory, encoding, end, space, mark, name, tail
):
    folder, text = tmp_path_factory.getbasetemp(), text_grid()
    saved = text.replace(" ", space).replace("\n", end).replace(".", mark) + tail
    assert (
        _read(folder, saved.encode(encoding), name).fingerprint == _read(folder, text).fingerprint
    )


@settings(max_examples=150)
@given(st.integers(0, 300), st.integers(0, 12), st.text("0123456789 .-e\nnaifGRD", max_size=6))
def test_a_damaged_file_gives_a_grid_or_a_message(tmp_path_factory, start, length, junk):
    text = text_grid()
    try:
        grid = _read(tmp_path_factory.getbasetemp(), text[:start] + junk + text[start + length :])
    except GridFileError as error:
        assert "grid.tac" in str(error)  # noqa: PT017
    else:
        assert grid.values.size == 20


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (text_grid()[:-12], "incomplete"),
        (text_grid() + "45.0 08", "incomplete"),
        (text_grid().replace("45.0000", "45.OOOO"), "“45.OOOO”"),
        (text_grid(coordinates="lon lat").replace("1. 2 1", "1. 4 1"), "order"),
        (text_grid().replace("1. 1.", "1e-9 1e-9"), "first line"),
        (text_grid().replace("1. 1.", "0.3 1."), "first line"),
        ("", "first line"),
        (text_grid(lambda lon, lat: (1, 2, 3)), "not a geoid"),
    ],
)
def test_a_file_that_contradicts_itself_is_refused_with_the_cause(text, cause, tmp_path):
    with pytest.raises(GridFileError, match=cause):
        _read(tmp_path, text)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.tac").open("wb") as stream:
        stream.truncate(MAX_TEXT_BYTES + 1)
    with pytest.raises(GridFileError, match="40 MB"):
        read_geoid(tmp_path / "big.tac")


@pytest.mark.parametrize("no_data", [9999, -9999])
def test_the_offset_is_added_except_where_there_is_no_data(no_data, tmp_path):
    text = text_grid(lambda lon, lat: no_data if lon == 4 else 1.5).replace(" 0. G", " 40. G")
    grid = _read(tmp_path, text)
    assert grid.interpolate(2.5, 45)[0] == 41.5
    with pytest.raises(OutsideGridError):
        grid.interpolate(3.5, 45)


def test_a_text_grid_on_the_search_path_is_known_by_its_numbers(monkeypatch, tmp_path):
    path = publish(monkeypatch, tmp_path, "RAF20", text_grid())
    path.unlink()
    (tmp_path / "raf20.MNT").write_bytes(text_grid(order=1).replace("\n", "\r\n").encode("cp1252"))
    grid = pickle.loads(pickle.dumps(GridStore((tmp_path,)).load("RAF20")))
    assert grid.interpolate(2, 46)[0] == surface(2, 46)
    (tmp_path / "raf20.MNT").write_text(text_grid().replace("45.0000", "45.0001"), "utf-8")
    with pytest.raises(GridFileError, match="not the published grid"):
        GridStore((tmp_path,)).load("RAF20")


def test_a_missing_text_grid_says_where_to_get_it(tmp_path):
    with pytest.raises(MissingGridError, match=r"fr_2019z\.tac.*Circé.*installgrids"):
        GridStore((tmp_path,)).load("fr_2019z")


def test_ign_text_and_proj_geotiff_have_the_fingerprints_of_the_catalogue():
    for path in shared("grids-ign-text").iterdir():
        assert read_grid(path).fingerprint == TEXT_FILES[path.stem].sha256
    for key in TEXT_FILES.keys() & FILES.keys() - {"RAR07_bl"}:  # Circé has its own edition.
        assert read_grid(shared("grids") / FILES[key].name).fingerprint == TEXT_FILES[key].sha256


def test_a_grid_between_altitudes_is_not_taken_for_a_geoid():
    with pytest.raises(GridFileError, match="Convert altitudes"):
        read_geoid(shared("grids-ign-text/fr_2019z.tac"))
