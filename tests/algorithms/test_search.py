"""The trade's words, in QGIS's own toolbox filter and locator."""

import pytest
from qgis.core import QgsApplication, QgsFeedback, QgsLocatorContext
from qgis.gui import QgsProcessingToolboxProxyModel
from qgis.PyQt.QtCore import QModelIndex

from meridienne.algorithms.bridge.translation import language
from meridienne.core.text.folding import folded

WORDS = {
    "conversion": "reproject",
    "reprojection": "reproject",
    "changement de système": "reproject",
    "CC48": "reproject",
    "V0": "adjustnetwork",
    "rayonnement": "adjustnetwork",
    "carnet": "importfieldbook",
    "polygonation": "adjustnetwork",
    "station totale": "adjustnetwork",
    "rattachement": "baseline",
    "dénivelée": "adjustlevelling",
    "tolérance": "precisionclass",
    "circé": "reproject",
    "géoïde": "convertheights",
}


@pytest.fixture(params=["en", "fr"])
def provider(request):
    found = QgsApplication.processingRegistry().providerById("meridienne")
    if request.param == "fr":
        request.getfixturevalue("french")
        found.refreshAlgorithms()
    yield found
    QgsApplication.instance().setTranslation("en")
    language.cache_clear()
    found.refreshAlgorithms()


def _in_toolbox(model, text):
    def leaves(parent):
        for row in range(model.rowCount(parent)):
            index = model.index(row, 0, parent)
            algorithm = model.toolboxModel().algorithmForIndex(model.mapToSource(index))
            yield from [algorithm.id()] if algorithm else leaves(index)

    model.setFilterString(text)
    return set(leaves(QModelIndex()))


def _in_locator(text):
    from processing.gui.AlgorithmLocatorFilter import AlgorithmLocatorFilter

    found, locator = set(), AlgorithmLocatorFilter()
    locator.resultFetched.connect(
        lambda result: found.add(getattr(result, "userData", None) or result._userData())
    )
    locator.fetchResults(text, QgsLocatorContext(), QgsFeedback())
    return found


def test_each_word_finds_its_algorithm_with_or_without_accents(provider):
    model = QgsProcessingToolboxProxyModel()
    for word, name in WORDS.items():
        for text in {word, folded(word)}:
            assert f"meridienne:{name}" in _in_toolbox(model, text) & _in_locator(text), text
    assert "meridienne:tissot" not in _in_toolbox(model, "carnet")


def test_every_algorithm_is_found_by_its_title_and_its_keywords_without_accents(provider):
    model = QgsProcessingToolboxProxyModel()
    for algorithm in provider.algorithms():
        title = folded(algorithm.displayName()).replace("’", "'")
        assert algorithm.id() in _in_toolbox(model, title) & _in_locator(title), title
        keywords = algorithm.create().keywords().replace("’", "'").split(",")
        assert {folded(word.strip()) for word in keywords} <= set(algorithm.tags())
