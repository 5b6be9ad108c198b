import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.fitting import Convention, Helmert, Polynomial
from meridienne.core.fitting.exchange import Saved, read_saved, to_json

SAVED = [
    Saved(Helmert((1, 2, 1 / 3), Convention(1), (4, 5, 6), 7, True), "", "EPSG:4964", np.eye(3)),
    Saved(Polynomial((1, 2), (0, 1, 0.1), (1 / 3, 0, 1)), "EPSG:2154", "", np.eye(2)),
]
VALUES = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(max_size=3), lambda v: st.lists(v, max_size=4)
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("exchange") / "fit.json"


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_reads_back_to_the_last_bit(path, saved, encoding):
    path.write_text(to_json(saved), encoding=encoding)
    assert read_saved(path)[:3] == saved[:3]


@pytest.mark.parametrize("text", ["", "[]", "{}", "[" * 50_000, to_json(SAVED[0])[:-9]], ids=len)
def test_another_file_is_refused(path, text):
    path.write_text(text)
    with pytest.raises(InputError, match="not a transformation"):
        read_saved(path)


@given(st.sampled_from(SAVED), st.integers(0, 20), VALUES)
def test_any_damaged_value_gives_a_usable_step_or_a_refusal(path, saved, index, value):
    content = json.loads(to_json(saved))
    inner = content.get("helmert") or content["polynomial"]
    places = [(node, key) for node in (content, inner) for key in node]
    node, key = places[index % len(places)]
    node[key] = value
    path.write_text(json.dumps(content))
    try:
        step = read_saved(path).step
    except InputError:
        return
    assert np.isfinite(step.apply(*np.ones((3, 1)))).all()
