"""The toolbox holds stand-ins, built from a listing that is kept in the profile."""

from pathlib import Path

import pytest
from qgis.core import QgsApplication

from meridienne.algorithms import listing
from meridienne.algorithms.bridge.algorithm import Algorithm
from meridienne.algorithms.bridge.compat import is_null


def _described(algorithm):
    parameters = [
        {key: None if is_null(value) else value for key, value in p.toVariantMap().items()}
        | {"defaultGui": None}
        for p in algorithm.parameterDefinitions()
    ]
    outputs = {(o.type(), o.name(), o.description()) for o in algorithm.outputDefinitions()}
    return [getattr(algorithm, text)() for text in listing.TEXTS], parameters, outputs


@pytest.fixture
def stored():
    listing.entries()
    return Path(QgsApplication.qgisSettingsDirPath(), "cache", "meridienne-algorithms.json")


def test_each_stand_in_is_the_very_image_of_its_algorithm():
    stand_ins = QgsApplication.processingRegistry().providerById("meridienne").algorithms()
    assert {s.name() for s in stand_ins} == {kind.ID for kind in listing.algorithm_classes()}
    for stand_in in stand_ins:
        real = stand_in.create()
        assert isinstance(real, Algorithm)
        assert _described(stand_in) == _described(real)


def test_the_listing_is_reused_until_a_file_or_the_language_changes(
    stored, monkeypatch, tmp_path, request
):
    def names():
        return {entry["displayName"] for entry in listing.entries()}

    def tamper():
        stored.write_text(stored.read_text().replace("Install grids", "Stale"))
        assert "Stale" in names()

    monkeypatch.setattr(listing, "ROOT", tmp_path)
    (tmp_path / "core").mkdir()
    names()
    tamper()
    (tmp_path / "core" / "new.py").touch()
    assert "Install grids" in names()
    tamper()
    request.getfixturevalue("french")
    assert "Installer les grilles" in names()


@pytest.mark.parametrize("content", ["", '{"stamp": ', "[]", "{}"])
def test_a_damaged_listing_is_made_again(content, stored):
    stored.write_text(content)
    assert "reproject" in {entry["name"] for entry in listing.entries()}
