"""The reader of ICGEM's format."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.gravity import read_gfc
from support.gravity import gfc_text, normal_coefficients

TABLE = normal_coefficients() + np.tril(np.full((2, 9, 9), 1.25e-8)) * (np.arange(9) > 1)[:, None]
TEXT = gfc_text(TABLE)
HEAD, BODY = TEXT[: TEXT.index("gfc ")], TEXT[TEXT.index("gfc ") :]
LINES = BODY.splitlines(keepends=True)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("gfc") / "modèle.gfc"

    def read(content, degree=None):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_gfc(path, degree)

    return read


SAME = {
    "plain": TEXT,
    "Windows": ("\ufeff" + TEXT.replace("\n", "\r\n")),
    "UTF-16": TEXT.encode("utf-16"),
    "Latin-1": ("Förste\n" + TEXT).encode("latin-1"),
    "Fortran": HEAD + BODY.replace("e", "D"),
    "capitals and tabs": TEXT.upper().replace(" ", "\t"),
    "decimal commas": TEXT.replace(".", ","),
    "by order": HEAD + "".join(sorted(LINES, key=lambda line: int(line.split()[2]))),
    "from degree 2": HEAD + "".join(LINES[3:]) + "\n\n",
    "no errors": TEXT.replace(" 1.0e-12 1.0e-12", ""),
    "a keyword in the free text": "radius of the Earth\n" + TEXT,
}


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_it_is_really_saved_reads_the_same(read, form):
    model = read(SAME[form])
    assert model.coefficients == pytest.approx(TABLE, rel=1e-14, abs=0)
    assert (model.gm, model.radius, model.name.lower()) == (3.986005e14, 6378137, "trial")


def test_terms_in_time_are_left_out_and_that_is_said(read):
    model = read(TEXT.replace("gfc    3    1", "gfct 3 1") + "trnd 3 1 1e-11 1e-11 0 0\n")
    assert model.coefficients == pytest.approx(TABLE, rel=1e-14, abs=0)
    assert "left out" in str(list(model.describe())[-1])


DAMAGED = {
    "end_of_head": "<html>Not found</html>",
    "unpack": b"PK\x03\x04 an archive",
    "no usable radius": TEXT.replace("radius 6378137.0", ""),
    "no usable max_degree": TEXT.replace("max_degree 8", "max_degree 8.5"),
    "no coefficient of degree 8, order 6": HEAD + "".join(LINES[:-3]),
    "last line, 55, is cut short": TEXT[:-12],
    "line 55 is no coefficient": TEXT[:-22],
    "line 14 is no coefficient": TEXT.replace(LINES[3], "gfc 2 0 nan 0 0 0\n"),
    "line 56 is no coefficient": TEXT + "gfc 3 4 0 0 0 0\n",
    "a second time": TEXT + LINES[5],
    "not normalised": "norm unnormalized\n" + TEXT,
    "not a model of the Earth": TEXT.replace("0.3986005E+15", "0.4902800E+13"),
    "between 2 and 2190": TEXT.replace("max_degree 8", "max_degree 5540"),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_damaged_file_is_refused_with_its_cause(read, cause):
    with pytest.raises(InputError, match=cause):
        read(DAMAGED[cause])


def test_a_lower_degree_reads_a_part_and_a_higher_one_is_refused(read):
    assert read(HEAD + "".join(LINES[:-3]), 7).coefficients == pytest.approx(
        TABLE[:, :8, :8], rel=1e-6
    )
    with pytest.raises(InputError, match="between 2 and 8"):
        read(TEXT, 9)


@given(st.integers(0, len(TEXT) - 1))
def test_a_cut_file_is_refused_or_has_lost_no_coefficient(read, size):
    try:
        model = read(TEXT[:size])
    except InputError:
        return
    assert model.coefficients == pytest.approx(TABLE, rel=1e-14, abs=0)


@settings(max_examples=200)
@given(
    st.integers(0, len(TEXT)),
    st.integers(0, 30),
    st.binary(max_size=8) | st.text("0123456789 .-eDnaif\n").map(str.encode),
)
def test_any_damage_gives_a_finite_model_or_our_error(read, at, lost, junk):
    try:
        model = read(TEXT[:at].encode() + junk + TEXT[at + lost :].encode())
    except InputError:
        return
    assert np.isfinite(model.at_points(2, 46)).all()
