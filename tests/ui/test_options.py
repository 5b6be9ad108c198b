from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from meridienne.algorithms.bridge import settings
from meridienne.algorithms.bridge import settings as preferences
from meridienne.ui.options_page import OptionsPage
from support.widgets import press


def _mainland(page):
    group = page.grids.topLevelItem(0)
    return {group.child(i).text(0): group.child(i).text(1) for i in range(group.childCount())}


def _install(page, source):
    page.source.setText(str(source))
    press(page.install)
    for _ in range(600):
        if page.note.text() == "Installing…":
            QTest.qWait(50)


def test_choices_take_effect_on_apply_in_dialogs_but_not_in_scripts(tmp_path):
    page = OptionsPage()
    QTest.keyClick(page.angle_unit, Qt.Key.Key_Down)
    QTest.keyClick(page.warn, Qt.Key.Key_Space)
    page.folder.setFilePath(str(tmp_path))
    assert settings.preferred_angle_unit() == 0
    page.apply()
    assert (preferences.WARN_OF_MISPLACED_LAYERS.get(), settings.chosen_grid_folder()) == (
        False,
        tmp_path,
    )
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("meridienne:scalefactor")
    unit = algorithm.parameterDefinition("ANGLE_UNIT")
    assert (unit.defaultValueForGui(), unit.defaultValue()) == (1, 0)


def test_a_damaged_grid_shows_and_a_failed_installation_says_why(tmp_path):
    (tmp_path / "fr_ign_RAF20.tif").write_text("not a grid")
    page = OptionsPage()
    page.folder.setFilePath(str(tmp_path))
    assert [_mainland(page)[f"fr_ign_{n}.tif"] for n in ("RAF20", "RAC23")] == [
        "damaged",
        "missing",
    ]
    _install(page, tmp_path / "absent")
    assert "neither a folder" in page.note.text()
    assert page.install.isEnabled()


def test_one_button_installs_the_rest(tmp_path, ign_grids, monkeypatch):
    monkeypatch.delenv("MERIDIENNE_GRIDS")
    page = OptionsPage()
    page.folder.setFilePath(str(tmp_path))
    _install(page, ign_grids)
    assert _mainland(page)["fr_ign_RAF20.tif"] == str(tmp_path / "fr_ign_RAF20.tif")


def test_in_french_grads_are_shown_and_only_a_change_is_stored(french):
    page = OptionsPage()
    assert page.angle_unit.currentText() == "Grades"
    page.apply()
    assert not settings.ANGLE_UNIT.is_set()
    page.angle_unit.setCurrentIndex(0)
    page.apply()
    assert OptionsPage().angle_unit.currentText() == "Degrés"
