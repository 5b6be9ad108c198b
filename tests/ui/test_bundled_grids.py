import shutil
from contextlib import ExitStack

import pytest
from qgis.core import QgsSettings
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QPushButton

from meridienne.algorithms.bridge import settings
from meridienne.algorithms.bridge.settings import GRIDS_OFFERED
from meridienne.ui import bundled_grids
from support.widgets import press

GRID = "fr_ign_gr3df97a.tif"


@pytest.fixture
def start(monkeypatch, tmp_path, ign_grids):
    """Starts the plugin, in a release that carries the NTF grid, and gives the message bar."""
    (tmp_path / "grids").mkdir()
    shutil.copyfile(ign_grids / GRID, tmp_path / "grids" / GRID)
    monkeypatch.setattr(bundled_grids, "BUNDLED_FOLDER", tmp_path / "grids")
    monkeypatch.setattr(bundled_grids, "profile_grid_folder", lambda: tmp_path / "proj")
    monkeypatch.setattr(settings, "profile_grid_folder", lambda: tmp_path / "proj")
    with ExitStack() as undo:

        def started():
            bar = QgsMessageBar()
            bundled_grids.offer_grids(bar, undo)
            return bar

        yield started
    QgsSettings().remove(GRIDS_OFFERED.key)


def _accept(bar):
    (item,) = bar.items()
    press(item.findChild(QPushButton))
    return bar.items()[0].text()


def test_the_offer_is_made_once_and_copies_nothing_by_itself(start, tmp_path):
    assert [len(start().items()) for _ in range(2)] == [1, 0]
    assert not (tmp_path / "proj").exists()


def test_accepting_puts_the_grids_where_proj_looks(start, tmp_path, ign_grids):
    assert "Restart QGIS" in _accept(start())
    assert (tmp_path / "proj" / GRID).read_bytes() == (ign_grids / GRID).read_bytes()
    GRIDS_OFFERED.set(False)
    assert start().items() == []


def test_a_folder_that_cannot_be_written_is_told(start, tmp_path):
    (tmp_path / "proj").write_text("a file")
    assert "cannot be written" in _accept(start())


def test_a_copy_with_no_grids_offers_nothing(start, tmp_path):
    (tmp_path / "grids" / GRID).unlink()
    assert start().items() == []
