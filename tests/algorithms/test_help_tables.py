"""Help that describes a table shows one, and the algorithm reads it as it is shown."""

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QTextDocument

from meridienne.algorithms.bridge.table_paths import TableAlgorithm
from meridienne.algorithms.listing import algorithm_classes
from meridienne.core.text.help_table import HelpTable
from support.layers import column, run

L93 = {"SOURCE_CRS": "EPSG:2154"}
IN_GRADS = {**L93, "ANGLE_UNIT": 1, "HEIGHT_KIND": 0}
POINTS = {"POINTS": "TEMPORARY_OUTPUT"}


def _tables(algorithm):
    return [text for text in algorithm.paragraphs() if isinstance(text, HelpTable)]


@pytest.fixture(params=["en", "fr"])
def files(request, tmp_path):
    """Saves the tables of an algorithm's help, as a spreadsheet would."""
    if request.param == "fr":
        request.getfixturevalue("french")

    def save(name):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"meridienne:{name}")
        for index, table in enumerate(_tables(algorithm)):
            path = tmp_path / f"{name}{index}.csv"
            path.write_text("\n".join(map(";".join, (table.header, *table.rows))), "utf-8")
            yield str(path)

    return save


def test_every_algorithm_that_reads_a_table_by_its_titles_shows_one():
    kinds = [kind for kind in algorithm_classes() if issubclass(kind, TableAlgorithm)]
    assert kinds
    for algorithm in (kind() for kind in kinds):
        document = QTextDocument()
        document.setHtml(algorithm.shortHelpString())
        assert len(document.rootFrame().childFrames()) == len(_tables(algorithm)) > 0, algorithm.ID


def test_the_tables_of_networks_are_read(files):
    points, sights = files("adjustnetwork")
    results = run("adjustnetwork", INPUT=points, OBSERVATIONS=sights, **IN_GRADS, **POINTS)
    assert column(results["POINTS"], "name") == ["A", "B", "P"]
    _, plan = files("simulatenetwork")
    assert run("simulatenetwork", INPUT=points, OBSERVATIONS=plan, **L93, **POINTS)["FREEDOM"] > 0
    _, vectors = files("adjustvectors")
    results = run("adjustvectors", INPUT=points, OBSERVATIONS=vectors, **L93, **POINTS)
    assert (results["FREEDOM"], results["TEST_PASSED"]) == (3, True)
    (sight,) = files("reduceobservations")
    results = run("reduceobservations", INPUT=sight, STATIONS=points, **IN_GRADS)
    assert results["OUTPUT"].featureCount() == 1
    (survey,) = files("precisionclass")
    assert run("precisionclass", INPUT=survey, CONTROL=survey)["COUNT"] == 2


def test_the_tables_of_levelling_give_the_example(files):
    """1.000 m weighs twice as much as 0.997 m; with no lengths, they weigh the same."""
    marks, sections, book = files("adjustlevelling")
    for observations, expected in ((sections, 100.999), (book, 100.9985)):
        results = run("adjustlevelling", INPUT=marks, OBSERVATIONS=observations, **POINTS)
        assert column(results["POINTS"], "z")[-1] == pytest.approx(expected, abs=1e-6)


def test_the_other_tables_give_their_examples(files):
    (sights,) = files("astroazimuth")
    results = run("astroazimuth", INPUT=sights, STATION="0.155,48.0188 [EPSG:4171]")
    assert results["AZIMUTH"] == pytest.approx(147.9695, abs=1e-4)
    (sights,) = files("astroposition")
    air = {"PRESSURE": 1013.25, "TEMPERATURE": 10, "BODY": 1, "METHOD": 1}
    results = run("astroposition", INPUT=sights, STATION="0.155,48 [EPSG:4171]", **air)
    assert results["LATITUDE"] == pytest.approx(48.0188, abs=1e-4)
    (pairs,) = files("fithelmert")
    assert run("fithelmert", INPUT=pairs, ANGLE_UNIT=1)["ROTATION"] == pytest.approx(100, abs=1e-9)
