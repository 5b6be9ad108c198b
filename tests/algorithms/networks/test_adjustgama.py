import xml.etree.ElementTree as ET

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meridienne.core.errors import InputError
from meridienne.core.networks.adjusting import adjust
from meridienne.core.networks.gama import read_gama
from support.cases import CASES
from support.layers import Log, column, refusal, run, vertices
from support.reference import shared
from support.surveys import LAYERS, SITE, all_pairs, by_name, flat_value


def _adjusted(path, **more):
    return run("adjustgama", INPUT=str(path), **LAYERS, **more)


def _gamas_points(root):
    """Name, axis, coordinate and standard deviation in mm, from Gama's own result."""
    terms = [float(term.text) for term in root.iterfind(".//{*}flt")]
    size, place = int(root.find(".//{*}dim").text), 0
    for name, *axes in root.find(".//{*}adjusted"):
        for axis in axes:
            yield name.text, axis.tag[-1].lower(), float(axis.text), terms[place] ** 0.5
            place, size = place + size, size - 1


def test_all_48_networks_give_gamas_coordinates_variance_and_deviations():
    paths = sorted(shared("networks").glob("*/*.gkf"))
    assert len(paths) == 48
    for path in paths:
        results, root = _adjusted(path), ET.parse(path.with_suffix(".xml")).getroot()
        before, after, freedom = (
            float(root.find(f".//{{*}}{tag}").text)
            for tag in ("apriori", "aposteriori", "degrees-of-freedom")
        )
        assert results["FREEDOM"] == freedom, path
        assert results["VARIANCE_FACTOR"] == pytest.approx((after / before) ** 2, rel=0.01), path
        if root.find(".//{*}used").text == "aposteriori":  # Otherwise Gama makes no test.
            assert results["TEST_PASSED"] == (root.find(".//{*}passed") is not None), path
        ours = {axis: by_name(results["POINTS"], axis, f"sd_{axis}_mm") for axis in "xyz"}
        for name, axis, value, sigma in _gamas_points(root):
            assert ours[axis][name][0] == pytest.approx(value, abs=1e-4), (path, name)
            assert ours[axis][name][1] == pytest.approx(sigma, rel=0.01, abs=1e-5), (path, name)


def test_redundancy_and_normalised_residuals_are_gamas():
    path = shared("networks/gama/gama-local.gkf")
    results = _adjusted(path)
    theirs = ET.parse(path.with_suffix(".xml")).find("{*}observations")
    control = np.array([float(row.find("{*}f").text) for row in theirs])  # 100 (1 − √(1 − r))
    assert column(results["RESIDUALS"], "redundancy") == pytest.approx(
        1 - (1 - control / 100) ** 2, abs=1e-4
    )
    studentised = np.abs(column(results["RESIDUALS"], "w")) / results["VARIANCE_FACTOR"] ** 0.5
    assert studentised == pytest.approx(
        [float(row.find("{*}std-residual").text) for row in theirs], abs=1e-3
    )


def _on_axes(axes, point):
    east, north, _ = point
    return [{"e": east, "w": -east, "n": north, "s": -north}[letter] for letter in axes]


@pytest.mark.parametrize("angles", ["left-handed", "right-handed"])
@pytest.mark.parametrize("axes", ["ne", "sw", "es", "wn", "en", "nw", "se", "ws"])
def test_every_choice_of_axes_and_angles_gives_the_true_points(axes, angles, tmp_path):
    def grads(start, end, kind):
        return (
            (1 if angles == "left-handed" else -1) * flat_value(SITE, start, end, kind) / 0.9 % 400
        )

    x, y = _on_axes(axes, SITE["A"])
    dx, dy = _on_axes(axes, np.subtract(SITE["Q"], SITE["A"]))
    sets = [
        f'<obs from="{start}">'
        + "".join(
            f'<direction to="{b}" val="{grads(a, b, "direction")}"/>'
            for a, b in all_pairs(SITE)
            if a == start
        )
        + "</obs>"
        for start in SITE
    ]
    (tmp_path / "n.xml").write_text(
        f'<gama-local><network axes-xy="{axes}" angles="{angles}">'
        '<points-observations direction-stdev="10" azimuth-stdev="10">'
        f'<point id="A" x="{x}" y="{y}" z="100" fix="xyz"/><point id="Q" adj="xyz"/>'
        + "".join([*(f'<point id="{name}" adj="xy"/>' for name in "BCP"), *sets])
        + f'<obs><azimuth from="B" to="C" val="{grads("B", "C", "bearing")}"/></obs>'
        f'<vectors><vec from="A" to="Q" dx="{dx}" dy="{dy}" dz="41.5" to_dh="0.5"/>'
        '<cov-mat dim="3" band="1">4 1 9 2 16</cov-mat></vectors>'
        "</points-observations></network></gama-local>"
    )
    results = _adjusted(tmp_path / "n.xml")
    found = by_name(results["POINTS"], "x", "y", "z")
    for name, point in SITE.items():
        assert found[name][:2] == pytest.approx(_on_axes(axes, point), abs=1e-6)
    assert found["Q"][2] == pytest.approx(141, abs=1e-6)
    assert vertices(results["POINTS"]) == pytest.approx(
        np.array([SITE[n][:2] for n in "AQBCP"]), abs=1e-6
    )


@pytest.fixture
def text(tmp_path):
    with open(CASES["adjustgama"](tmp_path)["INPUT"]) as stream:
        return stream.read()


def _saved(folder, text, encoding="utf-8"):
    (folder / "changed.gkf").write_bytes(text.encode(encoding))
    return str(folder / "changed.gkf")


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [
        ("utf-8-sig", "utf-8"),
        ("utf-16", "utf-8"),
        ("iso-8859-2", "iso-8859-2"),
        ("cp1250", "cp-1250"),
    ],
)
def test_encodings_and_an_old_doctype_change_nothing(encoding, declared, text, tmp_path):
    clean = by_name(_adjusted(_saved(tmp_path, text))["POINTS"], "x", "y")["P"]
    head = f' encoding="{declared}"?>\n<!DOCTYPE gama-local\n SYSTEM "gama-local.dtd">'
    text = text.replace("?>", head).replace('"P"', '"Věž"').replace("\n", "\r\n")
    assert by_name(_adjusted(_saved(tmp_path, text, encoding))["POINTS"], "x", "y")["Věž"] == clean


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE gama-local [<!ENTITY n "P">]>',
        '<!DOCTYPE gama-local [<!ENTITY n SYSTEM "{file}">]>',
        '<!DOCTYPE gama-local [<!ENTITY % p SYSTEM "{file}"> %p;]>',
        '<!DOCTYPE gama-local SYSTEM "{file}">',
        "<!DOCTYPE gama-local [%p;]>",
    ],
)
def test_entities_and_external_dtds_are_never_resolved(doctype, text, tmp_path):
    """Were &n; resolved, or dropped, the file would be sound or fail on a name."""
    (tmp_path / "own.dtd").write_text('<!ENTITY n "P">')
    text = text.replace("?>", "?>" + doctype.format(file=tmp_path / "own.dtd"))
    message = refusal(
        "adjustgama", INPUT=_saved(tmp_path, text.replace('id="P"', 'id="&n;"')), **LAYERS
    )
    assert "entit" in message


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('to="B"', 'to="D"', "Line 6, element “distance”: No point is named “D”"),
        ('val="80"', 'val="8O"', "“8O” is not a number"),
        ('val="80"', 'val="80" stdev="0"', "P → B (row 6): Its standard deviation is zero"),
        (' distance-stdev="5"', "", "P → A (row 6) has no standard deviation"),
        ('<distance to="B"', '<distanse to="B"', "distanse"),
        (
            '<distance to="C" val="60"/>',
            "",
            "No single approximate position can be found for these points: P",
        ),
        ('id="C"', 'id="B"', "Point B is given twice"),
        ('fix="xy"', 'adj="xy"', "Datum defect: nothing sets the network's position, orientation"),
        ("</obs>", '<cov-mat dim="3" band="0">1 1</cov-mat></obs>', "3 terms, not 2"),
        ("</obs>", '<cov-mat dim="3" band="1">1 2 1 0 1</cov-mat></obs>', "not positive definite"),
        ('"en"', '"ee"', "axes-xy"),
        ("</network>", "", "not well-formed"),
        ("gama-local", "gama-local-adjustment", "not an input file"),
        ("</obs>", "<a>" * 50, "too deep"),
    ],
)
def test_a_fault_is_named(old, new, words, text, tmp_path):
    assert words in refusal("adjustgama", INPUT=_saved(tmp_path, text.replace(old, new)), **LAYERS)


def test_the_default_deviation_of_a_distance_grows_as_the_manual_says(text, tmp_path):
    results = _adjusted(_saved(tmp_path, text.replace('stdev="5"', 'stdev="5 300 2"')))
    assert column(results["RESIDUALS"], "sigma")[1] == pytest.approx(5 + 300 * 0.08**2, rel=1e-6)


def test_a_point_neither_fixed_nor_adjusted_is_left_out_aloud(text, tmp_path):
    more = '<distance to="D" val="1"/></obs><point id="D" x="5" y="5"/>'
    results = _adjusted(_saved(tmp_path, text.replace("</obs>", more)), feedback=(log := Log()))
    assert results["FREEDOM"] == 1
    assert "neither fixed nor adjusted: D" in log.warnings[0]


_WORDS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-308",
    "nan",
    "1-2-3",
    "A",
    "P",
    "XY",
    "xyz",
    "z",
    "5 3 900",
    "&",
    "é",
]


def test_any_spoilt_attribute_gives_a_result_or_a_plain_refusal(text, tmp_path):
    pieces = text.replace("</obs>", '<cov-mat dim="3" band="1">9 1 9 1 9</cov-mat></obs>').split(
        '"'
    )

    @settings(max_examples=150)
    @given(
        st.dictionaries(
            st.sampled_from(range(1, len(pieces), 2)), st.sampled_from(_WORDS), max_size=2
        )
    )
    def check(changes):
        spoilt = '"'.join(changes.get(index, piece) for index, piece in enumerate(pieces))
        try:
            result = adjust(read_gama(_saved(tmp_path, spoilt)).network)
        except InputError:
            return
        assert np.isfinite(result.xyz[result.network.observed()]).all()

    check()
