"""Expected values are those of Circé's test set for the origin of Lambert II."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from meridienne.algorithms.bridge.settings import ANGLE_UNIT
from meridienne.algorithms.bridge.systems.crs import system_of
from meridienne.ui.calculator.panel import Calculator
from meridienne.ui.calculator.point_summary import summarise
from support.reference import G, P
from support.widgets import cells, click_map, press, values

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def panel(canvas):
    widget = Calculator(canvas)
    widget.show()
    widget.activateWindow()
    QTest.qWaitForWindowActive(widget)
    widget.opened()
    yield widget
    widget.dispose()
    widget.close()


def _paste(panel, text, crs=None):
    if crs:
        panel.crs.setCrs(QgsCoordinateReferenceSystem(crs))
    QApplication.clipboard().setText(text)
    QTest.keyClick(panel.entry, Qt.Key.Key_A, CONTROL)
    QTest.keyClick(panel.entry, Qt.Key.Key_V, CONTROL)


def test_a_typed_point_shows_in_every_system_with_its_method(panel, ign_grids):
    panel.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:27572"))
    QTest.keyClicks(panel.entry, "600000 2200000 47,315")
    for label, expected in {
        "Lambert-93": G,
        "CC47": (1649355.436, 6177976.454),
        "Lambert II étendu": P,
        "Lambert II": (600000, 200000),
        "X, Y (m)": (4370322.314, 178320.954),
        "Z (m)": (4626603.367,),
    }.items():
        assert values(panel.table, label) == pytest.approx(expected, abs=1.01e-3), label
    rows = cells(panel.table)
    assert ["NTF Paris (gr)", "0.000000000", "52.000000000"] in rows
    assert ["RGF93 (DMS)", "2°20'11.49528\"E", "46°47'59.80307\"N"] in rows
    assert ["Lambert II étendu", "0.999877420", "0.000000"] in rows
    assert all(word in panel.method.toPlainText() for word in ("GR3DF97A", "5 cm", "RAF20"))
    assert not panel.message.isVisible()
    assert (panel.marker.center().x(), panel.marker.center().y()) == pytest.approx(G, abs=1e-3)


def test_heights_go_both_ways(panel, ign_grids):
    _paste(panel, "46°30'N ; 3°E ; 100")
    assert values(panel.table, "NGF-IGN69") == [100, 51.847]  # PROJ, on RAF20.
    QTest.keyClick(panel.z_kind, Qt.Key.Key_Down)
    assert values(panel.table, "NGF-IGN69") == [148.153, 100]


@pytest.mark.parametrize(
    ("crs", "text"),
    [
        ("EPSG:2154", "borne 7;649 398,872;6 633 524,191"),
        ("EPSG:2154", "46°47′59,80307″N 2°20′11,49528″E"),
        ("EPSG:4807", "0\t52"),
        ("EPSG:4964", "4370322.314, 178320.954, 4626603.367"),
    ],
)
def test_a_pasted_point_is_read_as_it_comes(crs, text, panel):
    _paste(panel, text, crs)
    assert values(panel.table, "Lambert-93") == pytest.approx(G, abs=0.004)


@pytest.mark.parametrize(
    ("crs", "text", "cause"),
    [
        ("EPSG:2154", "<b>hello</b>", "is not a point"),
        ("EPSG:2154", "600000 2200000", "Lambert II étendu"),
        ("EPSG:2154", "1 1574200.000 7154300.000 102.410", "CC48"),
        ("EPSG:4326", "95N 2E 35", "not a possible angle"),
        ("EPSG:27572", "0 gr 52 gr", "Paris or from Greenwich"),
    ],
)
def test_bad_input_gets_a_message_in_place_and_no_stale_value(crs, text, cause, panel):
    _paste(panel, "700000 6600000")
    _paste(panel, text, crs)
    assert cause in panel.message.text()
    assert (cells(panel.table), panel.marker.isVisible()) == ([], False)
    assert QApplication.activeModalWidget() is None


@pytest.mark.parametrize(
    ("text", "said"),
    [("700000 6600000 -9999", "stands for no height"), ("6600000 700000", "northing")],
)
def test_what_is_assumed_of_a_typed_point_is_said(text, said, panel, ign_grids):
    _paste(panel, text)
    assert values(panel.table, "Lambert-93") == pytest.approx((700000, 6600000), abs=0.001)
    assert said in panel.message.text()


def test_a_missing_geoid_costs_only_the_altitude(panel):
    _paste(panel, "700000 6600000 100")
    assert "Install grids" in panel.message.text()
    assert values(panel.table, "RGF93 (°)") == [3, 46.5]


def test_overseas_the_local_utm_zone_is_shown(panel):
    _paste(panel, "57 0", "EPSG:4326")
    assert values(panel.table, "UTM 40N") == [500000, 0]


def test_values_are_copied_from_the_keyboard(panel):
    _paste(panel, "700000 6600000")
    for _ in range(8):
        if not panel.table.hasFocus():
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
    assert panel.table.hasFocus()
    panel.table.setCurrentCell(1, 1)
    QTest.keyClick(panel.table, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    QTest.keyClick(panel.table, Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "700000.000\t6600000.000"


def test_a_click_gives_the_point_in_the_chosen_crs_and_escape_gives_the_map_back(panel, canvas):
    canvas.setMapTool(pan := QgsMapToolPan(canvas))
    panel.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:27572"))
    press(panel.pick)
    click_map(canvas, *G)
    pixel = canvas.mapUnitsPerPixel()
    assert list(map(float, panel.entry.text().split())) == pytest.approx(P, abs=pixel)
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    assert (canvas.mapTool(), panel.pick.isChecked()) == (pan, False)


def test_enter_centres_the_map(panel, canvas):
    _paste(panel, "900000 6400000")
    QTest.keyClick(panel.entry, Qt.Key.Key_Return)
    assert (canvas.center().x(), canvas.center().y()) == pytest.approx((900000, 6400000), abs=1e-6)


def test_settings_are_remembered(panel, canvas):
    ANGLE_UNIT.set(1)
    panel.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:4171"))
    QTest.keyClick(panel.bare_angles, Qt.Key.Key_End)
    later = Calculator(canvas)
    _paste(later, "7.45 48.3448")  # 7.75°, 48.58°, where PROJ gives γ = 3.446637°.
    assert ["Lambert-93", "0.999703898", "3.829597"] in cells(later.table)
    later.dispose()


def test_the_altitude_counts_in_the_change_of_frame(ign_grids):
    """Circé's result for the Piton des Neiges, which is 0.5 m from that at height 0."""
    system = system_of(QgsCoordinateReferenceSystem("EPSG:3727"))
    (plane,) = summarise(system, 155068.079, 53289.652, 3069.619, z_is_altitude=True).planes
    assert (plane.x, plane.y) == pytest.approx((342122.248, 7666098.474), abs=1e-3)


def test_the_linear_alteration_is_in_mm_per_km(panel):
    """PROJ gives a scale of 0.999051086 at the origin of Lambert-93."""
    _paste(panel, "700000 6600000")
    rows = cells(panel.table)
    assert rows[rows.index(["Linear alteration", "mm/km", ""]) + 1] == ["Lambert-93", "-948.9"]


def test_the_crs_follows_the_project_until_the_user_chooses_or_types(panel, canvas):
    def under(code):
        canvas.setDestinationCrs(QgsCoordinateReferenceSystem(f"EPSG:{code}"))
        return panel.crs.crs().postgisSrid()

    assert [under(code) for code in (3948, 3857, 27572, 3945)] == [3948, 2154, 2154, 3945]
    panel.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:4171"))
    assert [under(code) for code in (3946, 3945)] == [3946, 4171]
    _paste(panel, "3 46.5")
    assert under(3948) == 4171
