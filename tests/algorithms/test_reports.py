"""What every report owes its reader: a heading, a verdict, each warning, and its method."""

import re
from datetime import datetime

import numpy as np
import pytest
from headless import ROOT
from qgis.core import QgsApplication

from meridienne.algorithms.presentation.report_heading import REMEMBERED
from support.cases import CASES
from support.layers import Log, column, points, run, saved
from support.reference import shared
from support.reports import heading_of, method_of, nine_points, source_of, text_of
from support.rules import destinations, full_case

REPORTING = [name for name in sorted(CASES) if "REPORT" in (d.name() for d in destinations(name))]
SURVEY = ROOT / "examples/data/survey"
JOB = '</style><script>"Les Vignes" & {co}\\'
VERSION = re.search("^version=(.*)$", (ROOT / "metadata.txt").read_text("utf-8"), re.MULTILINE)[1]


@pytest.fixture
def remembered():
    for name, setting in REMEMBERED.items():
        setting.set(f"last {name}")
    yield
    for setting in REMEMBERED.values():
        setting.set("")


def _algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"meridienne:{name}")


def _report(name, folder, log=None, **more):
    return run(name, log, **full_case(name, folder) | more)


@pytest.mark.parametrize("name", REPORTING)
def test_the_heading_then_the_verdict_every_warning_and_a_method(name, tmp_path):
    log, days = Log(), [datetime.now().astimezone().date().isoformat()]
    results = _report(name, tmp_path, log, JOB=JOB, OPERATOR="<b>Me")
    days.append(datetime.now().astimezone().date().isoformat())
    heading, source = heading_of(results), source_of(results)
    assert list(heading) == [
        *("Job", "Operator", "Date of the computation", "Software", "Input data"),
        *("Coordinate system", "System of heights"),
    ]
    assert all(heading.values())
    assert (heading["Job"], heading["Operator"]) == (JOB, "<b>Me")
    assert heading["Date of the computation"] in days
    assert heading["Software"].startswith(f"Méridienne {VERSION}, QGIS ")
    assert re.search(r'</h1>\s*<table.*?</table>\s*<div class="verdict">\s*<p', source, re.DOTALL)
    assert not re.search(r"<script|<b>|uid=|memory|fields read|recognised as", source)
    assert str(tmp_path) not in source
    assert [text_of(source).count(warning) for warning in log.warnings] == [1] * len(log.warnings)
    assert len(method_of(results).split()) > 40


def test_each_report_has_its_own_title(tmp_path):
    titles = [re.search("<h1>(.*)</h1>", source_of(_report(n, tmp_path)))[1] for n in REPORTING]
    assert len(set(titles)) == len(REPORTING) >= 13


def test_a_comp3d_report_names_the_files_beside_the_one_given(tmp_path):
    book = shared("fieldbooks/comp3d/modane/MODPLA.obs")
    results = run(
        "adjustnetwork", FIELD_BOOK=str(book), POINTS="memory:", REPORT=str(tmp_path / "r.html")
    )
    assert heading_of(results)["Input data"] == "MODPLA.obs, MODPLA.cor"
    assert "<h1>Adjustment of a Comp3D project</h1>" in source_of(results)


def test_a_warning_that_comes_after_the_computation_is_in_the_report(tmp_path):
    (tmp_path / "n.tif").touch()
    results = _report("adjustvectors", tmp_path, log := Log(), GRID=str(tmp_path / "n.tif"))
    assert "is not used" in log.warnings[-1]
    assert log.warnings[-1] in text_of(source_of(results))


def test_the_method_follows_the_options_and_names_the_geoid(ign_grids, tmp_path):
    usual = _report("adjustvectors", tmp_path)
    other = _report("adjustvectors", tmp_path, HEIGHT_KIND=1, DATUM=1, A_POSTERIORI=False)
    for words in ("RAF20", "Weighted coordinates", "(a priori)"):
        assert (words in method_of(usual), words in method_of(other)) == (False, True)
    assert "Fixed coordinates" not in method_of(other)
    heights = [heading_of(results)["System of heights"] for results in (usual, other)]
    assert heights == ["Ellipsoidal heights", "Altitudes, in the system of the given points"]


def test_the_method_names_a_change_of_frame(tmp_path):
    assert "WGS 84 is taken as RGF93" in method_of(_report("astroazimuth", tmp_path))


def test_inputs_are_named_by_their_file_and_never_by_their_source(tmp_path):
    case = full_case("precisionclass", tmp_path)
    saved(case["INPUT"], tmp_path / "survey.gpkg")
    case["CONTROL"].setName("dbname='jobs' user='me' password='hidden'")
    results = run("precisionclass", **case | {"INPUT": str(tmp_path / "survey.gpkg")})
    names = heading_of(results)["Input data"]
    assert names == "survey.gpkg (Survey to check), layer (Control survey)"


def test_scripts_neither_use_nor_change_what_dialogs_remember(remembered, tmp_path):
    assert "Job" not in heading_of(_report("adjustgama", tmp_path))
    _report("adjustgama", tmp_path, JOB="other")
    _algorithm("adjustgama").preprocessParameters({"JOB": "other"})  # As qgis_process does.
    assert _algorithm("adjustgama").parameterDefinition("JOB").defaultValueForGui() is None
    assert REMEMBERED["JOB"].get() == "last JOB"


def test_an_internal_class_in_3d_lists_the_deviations_of_its_own_fit(tmp_path):
    """A survey that is only tilted fits its control exactly in 3D, and not in plan."""
    true = np.array([(0, 0, 0), (80, 0, 30), (80, 60, 2), (0, 60, 40), (40, 20, 4.0)])
    cos, sin = np.cos(0.01), np.sin(0.01)
    tilted = true @ [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]
    survey, control = (points(None, xyz + 500, name=list("ABCDE")) for xyz in (tilted, true))
    options = {"DIMENSION": 2, "INTERNAL": True, "REPORT": str(tmp_path / "r.html")}
    results = run("precisionclass", INPUT=survey, CONTROL=control, **options)
    source = source_of(results)
    cells = re.findall(r'<td class="number">(.*?)</td>', source.rpartition("<table>")[2])
    assert cells == ["0.0"] * 25
    for field in ("int_e", "int_n", "int_z", "int_plan", "int_3d"):
        assert column(results["OUTPUT"], field) == pytest.approx([0] * 5, abs=1e-7)


def _example(folder, **more):
    book = str(SURVEY / "fieldbook.gsi")
    outputs = {"POINTS": "memory:", "REPORT": str(folder / "r.html")}
    return run("adjustnetwork", FIELD_BOOK=book, **outputs, **more)


def test_a_traverse_is_named_by_its_stations_though_detail_points_come_between(tmp_path):
    results = _example(tmp_path, INPUT=str(SURVEY / "control.geojson"), HEIGHT_KIND=0)
    assert "A → S1 → S2 → S3 → B" in source_of(results)


def test_a_book_with_no_control_is_said_to_be_in_a_local_grid(tmp_path):
    results = _example(tmp_path)
    heading = heading_of(results)
    assert heading["Input data"] == "fieldbook.gsi"
    assert heading["Coordinate system"] == heading["System of heights"] == "Local system"
    assert "a free network in a local grid: A is near" in method_of(results)


def test_the_heights_that_a_crs_states_are_named_with_the_reductions_off(tmp_path):
    control = {"INPUT": str(SURVEY / "control.geojson"), "SOURCE_CRS": "EPSG:5698"}
    results = _example(tmp_path, **control, REDUCE=False)
    assert "IGN69" in heading_of(results)["System of heights"]


def test_a_levelling_report_gives_the_heights_that_the_level_started_from(tmp_path):
    book = shared("fieldbooks/gsi-level/test.gsi")
    outputs = {"POINTS": "memory:", "REPORT": str(tmp_path / "r.html")}
    method = method_of(run("adjustlevelling", FIELD_BOOK=str(book), **outputs))
    assert re.search("typed into the level serve: .*G = 0.00000 m", method)


@pytest.mark.parametrize(("count", "is_claimed"), [(2, False), (4, True)])
def test_a_fit_claims_to_leave_points_out_only_if_it_has_one_to_spare(count, is_claimed, tmp_path):
    local = np.array([(0, 0), (500, 0), (500, 400), (0, 400.0)])[:count]
    source, target = (points(None, xy, name=list("ABCD")[:count]) for xy in (local, local + 1000))
    results = run("fithelmert", INPUT=source, TARGET=target, REPORT=str(tmp_path / "r.html"))
    assert ("left out in turn" in method_of(results)) == is_claimed


def test_a_large_variance_factor_has_no_exponent(tmp_path):
    results = _example(tmp_path, SIGMA_DIRECTION=0.01, SIGMA_DISTANCE=0.01, PPM=0)
    assert results["VARIANCE_FACTOR"] > 1e4
    assert re.search(r"Variance factor: \d{5,}\.\d{3},", source_of(results))


@pytest.mark.parametrize(("north", "words"), [(0, "true north"), (1, "the north of the centre")])
def test_a_comp3d_report_says_what_is_left_out_its_north_and_its_traverses(north, words, tmp_path):
    book = shared("fieldbooks/comp3d/topo/figure.obs")
    outputs = {"POINTS": "memory:", "REPORT": str(tmp_path / "r.html")}
    results = run("adjustnetwork", FIELD_BOOK=str(book), COMP3D_NORTH=north, **outputs)
    assert "Deactivated lines, left out (2): figure.obs (59, 432)." in method_of(results)
    assert f"Azimuths count from {words}" in method_of(results)
    assert "HLLST0001 → HLLST0002 → HLLST0003 → HLLST0001" in source_of(results)
    assert "Misclosures out of tolerance: 0 of 1." in source_of(results)


def test_a_french_report_sets_its_observations_in_halves_to_save_paper(french, tmp_path):
    results = run("adjustnetwork", **nine_points(), REPORT=str(tmp_path / "r.html"))
    assert re.fullmatch(r"\d\d/\d\d/\d{4}", heading_of(results)["Date du calcul"])
    assert source_of(results).count('<div class="halves">') == 3
