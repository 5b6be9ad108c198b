"""Opens the manual in the user's browser."""

from __future__ import annotations

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from ..algorithms.bridge.translation import tr


def open_manual() -> None:
    """The home page, in the language of QGIS."""
    from ..algorithms.presentation.manual import page_url

    url = QUrl(page_url())
    if not QDesktopServices.openUrl(url):
        text = tr("No browser could be started. The manual is in {path}.", path=url.toLocalFile())
        QMessageBox.warning(QApplication.activeWindow(), "Méridienne", text)
