"""Expected values are arithmetic on the formulas of the arrêté, and PROJ for other systems."""

import math

import numpy as np
import pytest
from pyproj import Transformer

from support.layers import Log, column, points, refusal, run
from support.reference import shared

NAMES = list("ABCDEF")
TRUE = np.array([(0, 0, 0), (80, 0, 1), (80, 60, 2), (0, 60, 3), (40, 20, 4), (20, 40, 5)])
TRUE = np.add(TRUE, (1_700_000, 5_200_000, 100.0))
SHIFT = np.array([0.03, -0.04, 0.12])


def _check(surveyed=TRUE + SHIFT, crs="EPSG:3946", control=None, **parameters):
    log = Log()
    control = control or points("EPSG:3946", TRUE, nom=NAMES)
    survey = points(crs, surveyed, name=NAMES)
    return run("precisionclass", log, INPUT=survey, CONTROL=control, **parameters), log.warnings


def test_a_shifted_survey_has_a_total_class_and_no_internal_error():
    result, warnings = _check(CLASS=5)
    assert (result["PASSED"], result["COUNT"], warnings) == (True, 6, [])
    assert result["BEST_CLASS"] == result["BEST_PLANE_CLASS"] == pytest.approx(5 / 1.125, abs=2e-3)
    assert result["BEST_HEIGHT_CLASS"] == pytest.approx(12 / 1.125, abs=2e-3)
    assert result["BEST_INTERNAL_CLASS"] == pytest.approx(0, abs=2e-3)
    expected = {"dev_e": 0.03, "dev_n": -0.04, "dev_z": 0.12, "dev_plan": 0.05, "dev_3d": 0.13}
    for field, value in expected.items():
        assert column(result["OUTPUT"], field) == pytest.approx([value] * 6, abs=1e-8)
    assert column(result["OUTPUT"], "name") == NAMES
    assert _check(CLASS=result["BEST_CLASS"])[0]["PASSED"] is True


@pytest.mark.parametrize(
    ("parameters", "passed", "best"),
    [
        ({"DIMENSION": 1, "CLASS": 5}, False, 12 / 1.125),
        ({"DIMENSION": 2, "CLASS": 12}, True, 13 / 1.125),
        ({"DIMENSION": 3, "CLASS": 5}, False, 12 / 1.125),
        ({"DIMENSION": 3, "CLASS": 5, "HEIGHT_CLASS": 11}, True, 12 / 1.125),
        ({"CLASS": 4.5, "SAFETY": 5}, False, 5 / 1.02),
        ({"CLASS": 1, "INTERNAL": True}, True, 0),
        ({}, None, 5 / 1.125),
    ],
)
def test_the_verdict_follows_the_options(parameters, passed, best):
    result, warnings = _check(**parameters)
    assert result["PASSED"] is passed
    assert result["BEST_CLASS"] == pytest.approx(best, abs=2e-3)
    assert len(warnings) == (passed is False)


def test_internal_deviations_are_what_a_change_of_scale_leaves():
    spread = TRUE - TRUE.mean(axis=0)
    result, _ = _check(TRUE + SHIFT + spread / 1000, DIMENSION=2, INTERNAL=True)
    expected = dict(zip(("int_e", "int_n", "int_z"), spread.T))
    expected |= {"int_plan": np.hypot(*spread.T[:2]), "int_3d": np.linalg.norm(spread, axis=1)}
    for field, values in expected.items():
        assert column(result["OUTPUT"], field) == pytest.approx(values / 1000, abs=1e-7)


def test_points_are_graded_and_the_report_gives_each_test(tmp_path):
    errors = np.zeros((6, 3))
    errors[:2, 0] = 0.3, 0.41  # For 10 cm, T is 27.225 cm and 1.5 T 40.84 cm.
    result, warnings = _check(TRUE + errors, CLASS=10, REPORT=str(tmp_path / "r.html"))
    assert column(result["OUTPUT"], "status") == ["over_t", "over_max", *["within"] * 4]
    assert len(warnings) == 1
    assert "10 cm is NOT met" in warnings[0]
    page = (tmp_path / "r.html").read_text()
    for text in ("11.83 cm", "11.25 cm", "T = 27.2", "40.84 cm", "Internal class in height"):
        assert text in page


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:4171"])
def test_a_survey_in_another_system_is_brought_to_that_of_the_control(crs):
    moved = Transformer.from_crs("EPSG:3946", crs, always_xy=True).transform(*(TRUE + SHIFT).T)
    result, warnings = _check(np.column_stack(moved), crs)
    assert column(result["OUTPUT"], "dev_n") == pytest.approx([-0.04] * 6, abs=1e-5)
    assert not warnings


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_degrees_and_pseudo_mercator_give_deviations_on_the_ground(crs):
    move = Transformer.from_crs("EPSG:3946", crs, always_xy=True).transform
    control = points(crs, np.column_stack(move(*TRUE.T)), name=NAMES)
    result, _ = _check(np.column_stack(move(*(TRUE + SHIFT).T)), crs, control)
    assert column(result["OUTPUT"], "dev_plan") == pytest.approx([0.05] * 6, abs=2e-5)


def test_feet_are_not_metres():
    rows = np.array([(984250, 200000), (984350, 200000), (984250, 200100.0)])
    layers = (points("EPSG:2263", rows + step, name=NAMES[:3]) for step in ((1, 0), 0))
    result = run("precisionclass", **dict(zip(("INPUT", "CONTROL"), layers)))
    assert column(result["OUTPUT"], "dev_e") == pytest.approx([1200 / 3937] * 3, abs=1e-7)


def test_altitudes_are_not_compared_with_ellipsoidal_heights():
    lon_lat = Transformer.from_crs("EPSG:3946", "EPSG:4171", always_xy=True).transform(*TRUE.T)
    layers = {
        "INPUT": points("EPSG:4965", np.column_stack(lon_lat), name=NAMES),
        "CONTROL": points("EPSG:3946", TRUE, name=NAMES),
        "CONTROL_CRS": "EPSG:3946+5720",
    }
    assert "cannot be compared" in refusal("precisionclass", DIMENSION=1, **layers)
    assert run("precisionclass", **layers)["BEST_HEIGHT_CLASS"] is None


def test_plain_tables_keep_their_names_and_blanks(tmp_path):
    (tmp_path / "levé.csv").write_text(
        "Matricule;X;Y;Z\n1.1;1000,03;5000;10,02\n1.10;1100;5000,01;\n7;0;0;0\n", "cp1252"
    )
    (tmp_path / "c.csv").write_text("nom,x,y,z\n1.10,1100,5000,11\n1.1,1000,5000,10\n9,1,1,1\n")
    log, files = Log(), {"INPUT": str(tmp_path / "levé.csv"), "CONTROL": str(tmp_path / "c.csv")}
    result = run("precisionclass", log, DIMENSION=3, **files)
    assert column(result["OUTPUT"], "name") == ["1.1", "1.10"]
    assert column(result["OUTPUT"], "dev_plan") == pytest.approx([0.03, 0.01], abs=1e-8)
    assert column(result["OUTPUT"], "dev_z") == [pytest.approx(0.02, abs=1e-8), None]
    assert [warning.rpartition(": ")[2] for warning in log.warnings] == ["9.", "1.10."]


def test_benchmarks_need_no_position(tmp_path):
    for name, z in (("a", 10.004), ("b", 10)):
        (tmp_path / f"{name}.csv").write_text(f"repère;altitude\nR1;{z}\n")
    files = {"INPUT": str(tmp_path / "a.csv"), "CONTROL": str(tmp_path / "b.csv")}
    best = run("precisionclass", DIMENSION=1, **files)["BEST_CLASS"]
    assert best == pytest.approx(0.4 / 1.125, abs=2e-3)
    assert "in plan" in refusal("precisionclass", **files)


def test_a_local_survey_is_warned_of_unless_its_internal_class_is_asked_for():
    cos, sin = math.cos(1), math.sin(1)
    local = (TRUE - TRUE[0]) @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + 1000
    assert "same system" in _check(local, None)[1][0]
    result, warnings = _check(local, None, CLASS=0.1, INTERNAL=True)
    assert (result["PASSED"], warnings) == (True, [])


@pytest.mark.parametrize(
    ("names", "cause"), [(list("ABCDEA"), "same name: A"), (list("UVWXYZ"), "no name in common")]
)
def test_names_that_cannot_be_matched_are_refused(names, cause):
    survey, control = (points("EPSG:3946", TRUE, name=n) for n in (names, NAMES))
    assert cause in refusal("precisionclass", INPUT=survey, CONTROL=control)


def test_an_adjusted_field_book_meets_the_centimetre_class(ign_grids):
    job = shared("survey")
    adjusted = run(
        "adjustnetwork",
        INPUT=str(job / "appuis.csv"),
        SOURCE_CRS="EPSG:3946",
        OBSERVATIONS=str(job / "carnet.csv"),
        ANGLE_UNIT=1,
        POINTS="TEMPORARY_OUTPUT",
    )["POINTS"]
    log, control = Log(), str(job / "truth.csv")
    result = run("precisionclass", log, INPUT=adjusted, CONTROL=control, CLASS=1, DIMENSION=3)
    assert (result["PASSED"], log.warnings) == (True, [])
    assert result["COUNT"] > 300


@pytest.mark.parametrize("internal", [False, True])
def test_a_control_that_copies_the_survey_is_warned_of(internal):
    _, warnings = _check(TRUE + SHIFT * (1, 1, 0), CLASS=5, DIMENSION=3, INTERNAL=internal)
    assert [text[:39] for text in warnings] == ["Every deviation in height is exactly 0."]


def test_a_verdict_that_leaves_out_the_plan_says_so():
    result, warnings = _check(HEIGHT_CLASS=11, DIMENSION=3)
    assert result["PASSED"] is True
    assert [text[:25] for text in warnings] == ["No class is given in plan"]


def test_the_report_names_both_surveys(tmp_path):
    for name, z in (("recolement", 1.01), ("expertise", 1)):
        (tmp_path / f"{name}.csv").write_text(f"nom;z\nA;{z}\n")
    paths = {"INPUT": "recolement.csv", "CONTROL": "expertise.csv", "REPORT": "r.html"}
    run("precisionclass", DIMENSION=1, **{key: str(tmp_path / name) for key, name in paths.items()})
    page = (tmp_path / "r.html").read_text()
    assert page.index("recolement") < page.index("expertise") < page.index("Safety coefficient")


@pytest.mark.parametrize(("crs", "unit"), [(None, 1), ("EPSG:2263", 1200 / 3937)])
def test_a_unit_in_the_title_of_x_is_that_of_y_too_whatever_the_crs(tmp_path, crs, unit):
    (tmp_path / "a.csv").write_text("name;X (mm);Y\nA;300000030;60000040\n")
    control = points(crs, [(300_000 / unit, 60_000 / unit)], name=["A"])
    result = run("precisionclass", INPUT=str(tmp_path / "a.csv"), SOURCE_CRS=crs, CONTROL=control)
    assert column(result["OUTPUT"], "dev_plan") == pytest.approx([0.05], abs=1e-7)


def test_a_comma_that_may_mark_thousands_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("name;X;Y\nA;998.5;500\nB;1,000;500\n")
    control = points(None, [(998.5, 500), (1000, 500)], name=["A", "B"])
    assert "thousands" in refusal("precisionclass", INPUT=str(tmp_path / "a.csv"), CONTROL=control)
