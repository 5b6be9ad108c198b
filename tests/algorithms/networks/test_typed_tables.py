"""Tables of sights and of control, as surveyors type them. Expected values are by arithmetic."""

import csv

import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from support.layers import Log, column, refusal, run
from support.reference import shared
from support.surveys import by_name, table

CONTROL = "nom;X;Y;Z\nA;1700000;5200000;100\nB;1700000;5200100;100\n"
TITLES = "station;visé;hz;v;inclinée;hi;hv"
ROWS = "A;B;0;;;1,60;\nA;P;100;100;50;1,60;1,30"
# 50 m due east and level, from 1.60 m to 1.30 m. The grid is 0.1 mm/m short of the ground there.
P = (1700049.995, 5200000, 100.3)


@pytest.fixture
def job(tmp_path):
    def written(titles=TITLES, rows=ROWS, control=CONTROL, encoding="utf-8", **more):
        (tmp_path / "control.csv").write_text(control, encoding="utf-8")
        (tmp_path / "book.csv").write_text(f"{titles}\n{rows}\n", encoding=encoding)
        return {
            "INPUT": str(tmp_path / "control.csv"),
            "OBSERVATIONS": str(tmp_path / "book.csv"),
            "SOURCE_CRS": "EPSG:3946",
            "ANGLE_UNIT": 1,
            "HEIGHT_KIND": 0,
            "POINTS": "memory:",
            **more,
        }

    return written


def adjusted(case, name="P", fields="xyz"):
    """A point, the log, and the warnings but those that any job this small gets."""
    results = run("adjustnetwork", log := Log(), **case)
    usual = ("There is no spare observation", "Instruments follow the geoid")
    warnings = [text for text in log.warnings if not text.startswith(usual)]
    return by_name(results["POINTS"], *fields)[name], results["OPERATION"], warnings


@pytest.mark.parametrize(
    "titles",
    [
        TITLES,
        "Station;Point;AH;AV;Dist. inclinée;Hauteur station;H prisme",
        "N° station;N° du point visé;Angle horizontal;Angle vertical;Di;hs;Hauteur réflecteur",
        "Station name;Target ID;Hz angle;Zenith angle;Slope Dist;Instr. Height;Reflector Height",
        "St;Pt visé;Lecture Hz;Lecture V;Distance suivant la pente;ht;hv",
        "Stn;Pt;HA;VA;SD;Instrument height;HR",
        "station;visé;hz;v;di;ha;hp",
        "DE;VERS;Horizontal;Vertical;DISTANCE_OBLIQUE_M;hi;hs",
        "from;to;direction;zenith;slopedistance;InstrumentHeight;Hauteur de la canne (m)",
    ],
)
def test_titles_are_read_by_their_words(job, titles):
    point, _, warnings = adjusted(job(titles))
    assert point == pytest.approx(P, abs=2e-3)
    assert warnings == []


def test_heights_are_carried_down_within_a_set_up_and_the_log_says_so(job):
    rows = "A;B;0;;;1,60;1,30\nA;P;100;100;50;;\nA;Q;200;100;50;;2\n;R;300;100;50;;"
    point, log, warnings = adjusted(job(rows=rows))
    assert point == pytest.approx(P, abs=2e-3)
    assert adjusted(job(rows=rows), "R")[0][2] == pytest.approx(99.6, abs=1e-3)
    assert "instrument height is blank, it is carried down within the set-up. Sights: 3." in log
    assert "target height is blank, it is carried down within the set-up. Sights: 2." in log
    assert warnings == []


def test_a_row_with_only_the_station_and_its_height_opens_a_set_up(job):
    point, _, warnings = adjusted(job(rows="A;;;;;1,60;\n;B;0;;;;\n;P;100;100;50;;1,30"))
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])


def test_a_height_is_not_carried_to_the_next_station_and_its_want_is_warned_of(job):
    point, _, warnings = adjusted(job(rows=ROWS + "\nB;A;0;;;;\nB;Q;100;100;50;;1,30"), "Q")
    assert point[2] == pytest.approx(98.7, abs=1e-3)
    assert [text[:50] for text in warnings] == [
        "No instrument height is given for sights from: B. "
    ]


def test_an_unknown_column_of_numbers_is_warned_of_and_can_be_picked(job):
    case = job(TITLES.replace("hv", "jalon"))
    warnings = adjusted(case)[2]
    assert any("were not read: jalon. If one matters" in text for text in warnings)
    assert any("No target height" in text for text in warnings)
    point, _, warnings = adjusted({**case, "HT_FIELD": "jalon"})
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])


def test_every_column_of_a_book_can_be_picked(job):
    pickers = ("FROM", "TO", "DIRECTION", "ZENITH", "SLOPE", "HI", "HT", "NAME", "X", "Y", "HEIGHT")
    titles = ["v", "hz", "c3", "c4", "distance", "hv", "hi", "k1", "k2", "k3", "k4"]
    case = job(";".join(titles[:7]), control=CONTROL.replace("nom;X;Y;Z", ";".join(titles[7:])))
    point, _, warnings = adjusted(case | {f"{p}_FIELD": t for p, t in zip(pickers, titles)})
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])


@pytest.mark.parametrize("title", ["Type", "code"])
def test_a_column_of_codes_is_not_taken_for_types_of_observation(job, title):
    rows = ROWS.replace("\n", ";ST\n") + ";20"
    point, log, warnings = adjusted(job(f"{TITLES};{title}", rows))
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])
    assert "Not read: none" in log.partition("Observations: fields")[2]


@pytest.mark.parametrize(
    ("angles", "values", "unit", "words"),
    [
        ("Hz (gon);V (gon)", "100;100", 0, "“V (gon)” are read in grads, as its title says"),
        ("hz_gr;v", "100;100", 0, "“v” are read in grads, like the other angles"),
        ("hz [°];v [°]", "90;90", 1, "“v [°]” are read in degrees, as its title says"),
        ("hz (dms);v (dms)", "89.5959999;90.0000", 1, "(DD.MMSS), as its title says"),
        ("hz;v", "90;90", 0, "“hz” are read in degrees, as “Angle unit” says"),
        ("hz;v", "100;100", 1, "“hz” are read in grads, as “Angle unit” says"),
    ],
)
def test_a_title_states_the_angle_unit_above_the_parameter(job, angles, values, unit, words):
    case = job(TITLES.replace("hz;v;", f"{angles};"), ROWS.replace("100;100", values))
    point, log, _ = adjusted({**case, "ANGLE_UNIT": unit})
    assert point == pytest.approx(P, abs=2e-3)
    assert words in log


def test_titles_state_the_units_of_lengths_and_standard_deviations(job):
    titles = "station;visé;hz;v;inclinée (mm);hi (cm);hv (mm);sigma hz (mgr);σ distance (m)"
    rows = "A;B;0;;;160;;2;\nA;P;100;100;50000;160;1300;2;0,004"
    case = job(titles, rows, A_POSTERIORI=False, RESIDUALS="memory:")
    assert adjusted(case)[0] == pytest.approx(P, abs=2e-3)
    sigma = column(run("adjustnetwork", **case)["RESIDUALS"], "sigma")
    assert sorted(sigma) == pytest.approx([4, 10, 20, 20], abs=1e-6)


def test_a_unit_that_does_not_suit_its_column_is_refused(job):
    assert "“v (m)” states the unit m" in refusal(
        "adjustnetwork", **job(TITLES.replace(";v;", ";v (m);"))
    )


@pytest.mark.parametrize(
    ("values", "unit", "words"),
    [("390;99,2", 0, "as they are in grads"), ("90;270,4", 1, "as they are in degrees")],
)
def test_zenith_angles_that_gather_in_the_other_unit_are_refused(job, values, unit, words):
    case = job(rows=ROWS.replace("100;100", values), ANGLE_UNIT=unit)
    assert words in refusal("adjustnetwork", **case)


def test_a_vertical_distance_is_not_taken_for_a_zenith_angle(job):
    case = job("de;vers;hz;distance horizontale;distance verticale", "A;B;0;;\nA;P;100;50;0,3")
    assert "were not read: distance verticale." in adjusted(case)[2][0]


def test_angles_from_the_horizon_are_warned_of(job):
    warnings = adjusted(job(rows=ROWS.replace("100;100", "100;2,5")))[2]
    assert "counted from the horizon" in warnings[0]


def test_a_distance_of_0_beside_angles_is_no_distance(job):
    point, _, warnings = adjusted(job(rows=ROWS.replace("A;B;0;;;", "A;B;0;;0,000;")))
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])


@pytest.mark.parametrize("heading", ["", "sep=;\n", "Levé du 12/03/2026\nOpérateur;équipe 2\n\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_book_reads_however_it_was_saved(job, heading, encoding):
    case = job(heading + TITLES, ROWS.replace("P", "Pré"), heading + CONTROL, encoding)
    point, _, warnings = adjusted(case, "Pré")
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])


def test_names_stay_text_in_a_table_that_qgis_has_typed(job):
    rows = "1;2;0;;;1.6;\n1;1.1;100;100;50;1.6;1.3\n1;1.10;300;100;50;1.6;1.3"
    case = job(rows=rows, control=CONTROL.replace("A;", "1;").replace("B;", "2;"))
    typed = QgsVectorLayer(f"file://{case['OBSERVATIONS']}?delimiter=;", "book", "delimitedtext")
    assert column(typed, "visé") == [2, 1.1, 1.1]
    case["OBSERVATIONS"] = typed
    assert adjusted(case, "1.1")[0] == pytest.approx(P, abs=2e-3)
    assert adjusted(case, "1.10")[0][0] == pytest.approx(1699950.005, abs=2e-3)


@pytest.mark.parametrize("titles", ["Matricule;Est;Nord;Altitude", "N°;X_CC46;Y_CC46;Z_IGN69"])
def test_control_is_read_from_a_plain_table(job, titles):
    point, _, warnings = adjusted(job(control=CONTROL.replace("nom;X;Y;Z", titles)))
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])


def test_control_loaded_with_its_geometry_gives_no_warning(job):
    case = job()
    uri = f"file://{case['INPUT']}?delimiter=;&xField=X&yField=Y&crs=EPSG:3946"
    case |= {"INPUT": QgsVectorLayer(uri, "control", "delimitedtext"), "SOURCE_CRS": None}
    point, log, warnings = adjusted(case, fields=("x_2", "y_2", "z_2"))
    assert "The adjusted value is in “x_2”" in log
    assert (point, warnings) == (pytest.approx(P, abs=2e-3), [])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"control": CONTROL.replace("X;Y", "u;w")}, "Its fields are: nom, u, w, Z. Rename one"),
        ({"control": CONTROL.replace("Z", "niv")}, "hold numbers and were not read: niv."),
        (
            {"titles": "de;vers;cap;distance", "rows": "A;P;10;50\nP;Q;20;50\nQ;A;215;99"},
            "were not read: cap.",
        ),
        ({"SOURCE_CRS": None}, "no CRS"),
    ],
)
def test_a_column_that_was_not_read_is_named_and_is_no_datum_defect(job, change, words):
    message = refusal("adjustnetwork", **job(**change))
    assert words in message
    assert "defect" not in message


def test_reductions_read_the_same_books(job):
    rows = "A;B;0;100;100;1,60;1,30\nA;B;0;100;100;;\nA;B;0;100;0;;"
    case = job()
    case = {"STATIONS": case["INPUT"], "SOURCE_CRS": "EPSG:3946", "HEIGHT_KIND": 0}
    book = table([row.split(";") for row in rows.split("\n")], TITLES.split(";"))
    results = run("reduceobservations", INPUT=book, ANGLE_UNIT=1, **case)
    # 0.30 m between the set-ups, and 0.7 mm of curvature less refraction over 100 m.
    assert column(results["OUTPUT"], "dh_ellips") == pytest.approx([0.3007] * 3, abs=1e-4)
    assert "as they are in grads" in refusal("reduceobservations", INPUT=book, **case)


def test_reductions_keep_names_as_text_in_their_output(job):
    case = job(
        "from;to;horizontal", "1.1;1.10;100", CONTROL.replace("A", "1.1").replace("B", "1.10")
    )
    book = QgsVectorLayer(f"file://{case['OBSERVATIONS']}?delimiter=;", "book", "delimitedtext")
    given = {"STATIONS": case["INPUT"], "SOURCE_CRS": "EPSG:3946", "HEIGHT_KIND": 0}
    output = run("reduceobservations", INPUT=book, **given)["OUTPUT"]
    assert [column(output, name) for name in ("to", "horizontal")] == [["1.10"], [100]]


def test_baselines_and_their_control_are_read_from_plain_tables(job):
    titles = "Base;Mobile;ΔX (mm);Delta Y;dZ (m)"
    control = "nom;X;Y;Z\nA;4390000;230000;4606000\n"
    case = job(titles, "A;P;100000;200;-90\nA;P;100004;200;-90", control, SOURCE_CRS="EPSG:4964")
    point = by_name(run("adjustvectors", **case)["POINTS"], *"xyz")["P"]
    assert point == pytest.approx((4390100.002, 230200, 4605910), abs=1e-6)


def test_a_simulation_takes_plain_tables(job):
    control = "nom;X;Y;statut\nA;0;0;fixe\nB;0;1000;fixe\nP;1000;0;nouveau\n"
    case = job("Station;Point visé", "A;B\nA;P", control, SOURCE_CRS=None, RECIPROCAL=False)
    # 2 mm + 2 mm/km along the sight, and √2 × 10 dmgr across it.
    sigma = by_name(run("simulatenetwork", **case)["POINTS"], "sd_x_mm", "sd_y_mm")["P"]
    assert sigma == pytest.approx((4, 22.2), abs=0.05)


def test_the_simulated_job_reads_by_its_paths_with_no_warning(ign_grids):
    """``truth.csv`` is what PROJ computed the book from."""
    results = run(
        "adjustnetwork",
        log := Log(),
        INPUT=str(shared("survey/appuis.csv")),
        OBSERVATIONS=str(shared("survey/carnet_exact.csv")),
        SOURCE_CRS="EPSG:3946",
        ANGLE_UNIT=1,
        POINTS="memory:",
    )
    found = by_name(results["POINTS"], *"xyz")
    with shared("survey/truth.csv").open() as stream:
        gaps = [
            np.subtract(found[n], list(map(float, xyz))) for n, *xyz in [*csv.reader(stream)][1:]
        ]
    assert np.abs(gaps).max() < 1e-3
    assert log.warnings == []
