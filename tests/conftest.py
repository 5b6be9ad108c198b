"""Real QGIS, offscreen and in a throwaway profile, with no grid but those that a test asks for."""

import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "scripts" / "lib"))

from headless import start_qgis

start_qgis(gui=True)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _only_the_grids_of_proj(monkeypatch, tmp_path):
    monkeypatch.delenv("MERIDIENNE_GRIDS", raising=False)
    monkeypatch.setattr("meridienne.core.grids.store.BUNDLED_FOLDER", tmp_path / "no grids")


@pytest.fixture
def ign_grids(monkeypatch, _only_the_grids_of_proj):
    """IGN's published grids, on the search path."""
    from support.reference import shared

    folder = shared("grids")
    monkeypatch.setenv("MERIDIENNE_GRIDS", str(folder))
    return folder


@pytest.fixture
def overseas_grids(monkeypatch, ign_grids):
    """Those, and the grids of New Caledonia, Saint-Martin and Saint-Barthélemy."""
    from support.reference import shared

    folder = shared("grids-overseas")
    monkeypatch.setenv("MERIDIENNE_GRIDS", f"{ign_grids}{os.pathsep}{folder}")
    return folder


@pytest.fixture
def no_grids(monkeypatch):
    """Not even those that come with PROJ."""
    from meridienne.core.grids import GridStore

    monkeypatch.setattr(
        GridStore, "default", classmethod(lambda cls, *folders: cls((Path("none"),)))
    )


@pytest.fixture
def grid_folder(tmp_path):
    """An empty folder, chosen in the plugin's settings."""
    from qgis.core import QgsSettings

    from meridienne.algorithms.bridge.settings import GRID_FOLDER

    GRID_FOLDER.set(str(tmp_path / "mes grilles"))
    yield tmp_path / "mes grilles"
    QgsSettings().remove(GRID_FOLDER.key)


@pytest.fixture
def french():
    """QGIS in French."""
    from meridienne.algorithms.bridge.translation import language

    application, _ = start_qgis(gui=True)
    application.setTranslation("fr")
    language.cache_clear()
    yield
    application.setTranslation("en")
    language.cache_clear()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("MERIDIENNE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure here: {report.longrepr}"
    return report
