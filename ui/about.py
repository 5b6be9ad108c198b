"""The About box: the version, the licence, and whose the grids are."""

from __future__ import annotations

import html
from configparser import ConfigParser
from typing import Any

from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMessageBox

from ..algorithms.bridge.translation import tr
from ..algorithms.identity import ICON, ROOT


def about_text() -> str:
    metadata = ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    paragraphs = [
        tr("Geodesy as it is practised in France, for QGIS."),
        tr(
            "Free software under the GNU General Public License, version 2 or later. It comes with "
            "no warranty."
        ),
        tr(
            "The grids are by the Institut national de l'information géographique et forestière "
            "(IGN) and, for New Caledonia, by the DITTT, under Etalab's Licence Ouverte. The EGM96 "
            "geoid is by the US National Geospatial-Intelligence Agency, in the public domain. The "
            "plugin's licence does not cover them."
        ),
        tr("Méridienne is not affiliated with IGN."),
    ]
    title = f"<h3>Méridienne {html.escape(metadata['general']['version'])}</h3>"
    return title + "".join(f"<p>{html.escape(text, quote=False)}</p>" for text in paragraphs)


def show_about(parent: Any) -> None:
    box = QMessageBox(parent)
    box.setWindowTitle(tr("About Méridienne"))
    box.setIconPixmap(QIcon(ICON).pixmap(64, 64))
    box.setText(about_text())
    box.exec()
    box.deleteLater()
