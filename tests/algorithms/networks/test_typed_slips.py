"""Gaps, slips and spare columns in a typed book of sights. Expected values are by arithmetic."""

from pathlib import Path

import pytest

from support.layers import Log, column, refusal, run
from support.surveys import by_name

CONTROL = "nom;X;Y;Z\nA;1000;5000;100\nB;1000;5100;100\nC;1200;5000;100\n"
TITLES = "station;visé;hz;v;inclinée;hi;hv"
ROWS = "A;B;0;;;1,60;\nA;P;100;100;50;1,60;1,30"
P = (1050, 5000, 100.3)


@pytest.fixture
def job(tmp_path):
    def written(rows, titles=TITLES, **more):
        (tmp_path / "control.csv").write_text(CONTROL, encoding="utf-8")
        (tmp_path / "book.csv").write_text(f"{titles}\n{rows}\n", encoding="utf-8")
        files = {"INPUT": tmp_path / "control.csv", "OBSERVATIONS": tmp_path / "book.csv"}
        return {k: str(v) for k, v in files.items()} | {"ANGLE_UNIT": 1, "REDUCE": False, **more}

    return written


def adjusted(case):
    """The results, the points, and the warnings but those that any job this small gets."""
    results = run("adjustnetwork", log := Log(), POINTS="memory:", **case)
    usual = ("There is no spare observation", "Reductions are off")
    warnings = [text for text in log.warnings if not text.startswith(usual)]
    return results, by_name(results["POINTS"], *"xyz"), warnings


def test_a_row_with_no_measurement_is_named_and_still_gives_its_heights(job):
    _, points, warnings = adjusted(job("A;B;0;;;;\nA;Q;;;;1,60;1,30\nA;P;100;100;50;;"))
    assert points["P"] == pytest.approx(P, abs=1e-4)
    assert "Q" not in points
    assert warnings == ["The shot A → Q (row 2) is set aside. It holds no measurement."]


def test_it_goes_to_the_rejected_shots_and_the_report_with_the_others(job, tmp_path):
    rows, report = f"{ROWS};\nA;Q;;;;;;PUITS\nA;R;50;100;;;;", tmp_path / "report.html"
    results = adjusted(job(rows, f"{TITLES};code", REJECTED="memory:", REPORT=str(report)))[0]
    assert results["REJECTED_COUNT"] == 2
    found = [column(results["REJECTED"], name) for name in ("row", "to", "direction")]
    assert found == [[4, 3], ["R", "Q"], [pytest.approx(50, abs=1e-9), None]]
    assert column(results["REJECTED"], "code")[1] == "PUITS"
    assert "It holds no measurement." in report.read_text(encoding="utf-8")


def test_a_blank_value_among_typed_observations_is_set_aside(job):
    rows = "A;B;direction;0\nA;P;direction;100\nA;P;zenith;\nA;P;horizontal;50"
    _, points, warnings = adjusted(job(rows, "from;to;type;value"))
    assert points["P"][:2] == pytest.approx(P[:2], abs=1e-4)
    assert warnings == ["The shot A → P (row 3) is set aside. It holds no measurement."]


@pytest.mark.parametrize("rows", [f"{ROWS}\nFin du carnet;;;;;;", f"A;A;;;;1,60;\n{ROWS}"])
def test_a_footer_or_the_opening_of_a_set_up_is_no_shot(job, rows):
    _, points, warnings = adjusted(job(rows))
    assert (sorted(points), warnings) == (["A", "B", "C", "P"], [])


def test_rows_left_empty_by_unread_columns_lead_to_those_columns(job):
    case = job(ROWS, "station;visé;c1;v;c2;hi;hv")
    assert "were not read: c1, c2" in refusal("adjustnetwork", POINTS="memory:", **case)


def test_zeros_for_the_zenith_angle_and_the_distance_of_a_backsight_are_blanks(job):
    results, points, warnings = adjusted(job(ROWS.replace("0;;;", "0;0;0;")))
    assert points["P"] == pytest.approx(P, abs=1e-4)
    assert (results["FREEDOM"], warnings) == (0, [])


def test_a_job_of_plumb_lines_only_is_computed(job, tmp_path):
    case = job("A;M;;200;3;0;0", ELLIPSES="memory:", REPORT=str(tmp_path / "report.html"))
    assert adjusted(case)[1]["M"] == pytest.approx((1000, 5000, 97), abs=1e-6)


@pytest.mark.parametrize(
    ("typed", "words"),
    [("1,60", "instrument height reaches 160 m"), ("1,30", "target height reaches 130 m")],
)
def test_a_height_with_no_decimal_mark_is_warned_of(job, typed, words):
    (warning,) = adjusted(job(ROWS.replace(typed, typed.replace(",", ""))))[2]
    assert f"{words} in sights from: A." in warning


@pytest.mark.parametrize(
    ("meant", "typed", "gap"), [("P;S2", "P;S.2", "0.000"), ("S2;C;", "S2;C.;", "0.400")]
)
def test_one_mark_under_two_names_is_warned_of(job, meant, typed, gap):
    rows = (
        "A;B;0;\nA;C;100;\nA;P;100;50\nP;A;0;50\nP;S2;200;50\n"
        f"S2;P;0;50\nS2;A;0;100\nS2;B;50;\nS2;C;200;{100 + float(gap)}"
    )
    titles = "station;visé;hz;horizontale"
    warnings = adjusted(job(rows.replace(meant, typed), titles))[2]
    name = typed.split(";")[1]
    assert [text.partition(", and has")[0] for text in warnings] == [
        f"The new point “{name}” falls {gap} m from “{name.replace('.', '')}”"
    ]
    assert not any("nearly its name" in text for text in adjusted(job(rows, titles))[2])


@pytest.mark.parametrize("rise", ["15,451", "15,751"], ids=["to the prism", "mark to mark"])
def test_columns_computed_by_office_software_are_no_checks(job, rise):
    """50 m at 80 gr are 47.553 m across and 15.451 m up."""
    rows = f"A;B;0;;;1,60;;;\nA;P;100;80;50;;1,30;47,553;{rise}"
    case = job(rows, f"{TITLES};dist. horizontale;dénivelée")
    results, points, warnings = adjusted(case)
    assert points["P"] == pytest.approx((1047.5528, 5000, 115.7508), abs=1e-4)
    assert (results["FREEDOM"], warnings) == (0, [])
    assert "“dénivelée” follows from the slope distance" in results["OPERATION"]
    assert adjusted({**case, "DH_FIELD": "dénivelée"})[0]["FREEDOM"] == 1


def test_a_horizontal_distance_that_differs_is_a_measurement(job):
    case = job("A;B;0;;;1,60;;\nA;P;100;80;50;;1,30;47,559", f"{TITLES};horizontale")
    assert adjusted(case)[0]["FREEDOM"] == 1


def test_reductions_carry_the_station_down_with_its_heights(job, tmp_path):
    book = job("A;B;0;100;100;1,60;1,30\n;B;0;100;100;;")["OBSERVATIONS"]
    control = tmp_path / "stations.csv"
    control.write_text("nom;X;Y;Z\nA;1700000;5200000;100\nB;1700000;5200100;100\n")
    given = {"STATIONS": str(control), "SOURCE_CRS": "EPSG:3946", "HEIGHT_KIND": 0}
    output = run("reduceobservations", INPUT=book, ANGLE_UNIT=1, **given)["OUTPUT"]
    # 0.30 m between the heights, and 0.7 mm of curvature less refraction over 100 m.
    assert column(output, "dh_ellips") == pytest.approx([0.3007] * 2, abs=1e-4)


@pytest.mark.parametrize(("cells", "slip"), [("5O;100;20", "5O"), ("50;100;-20", "-20")])
def test_a_detail_shot_with_a_slip_of_the_pen_does_not_stop_the_job(job, cells, slip):
    _, points, warnings = adjusted(job(f"{ROWS}\nA;Q;{cells};;"))
    assert points["P"] == pytest.approx(P, abs=1e-4)
    assert "Q" not in points
    assert len(warnings) == 1
    assert f"A → Q (row 3) is set aside. “{slip}”" in warnings[0]


def test_the_same_slip_on_a_control_point_is_refused(job):
    assert "5O" in refusal("adjustnetwork", POINTS="memory:", **job(f"{ROWS}\nA;C;5O;100;200;;"))


def test_control_titled_as_ellipsoidal_heights_is_not_taken_as_altitudes_in_silence(job, ign_grids):
    case = job(ROWS, REDUCE=True, SOURCE_CRS="EPSG:3946")
    control = "nom;X;Y;Hauteur ellipsoïdale\nA;1700000;5200000;100\nB;1700000;5200100;100\n"
    Path(case["INPUT"]).write_text(control, encoding="utf-8")
    assert ["title says otherwise" in text for text in adjusted(case)[2]] == [True]
    assert not any("title says" in text for text in adjusted(case | {"HEIGHT_KIND": 0})[2])
