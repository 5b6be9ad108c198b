"""Offers once to copy the plugin's grids to where QGIS's own PROJ looks for them."""

from __future__ import annotations

import html
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton

from ..algorithms.bridge.settings import GRIDS_OFFERED, profile_grid_folder, proj_folders
from ..algorithms.bridge.translation import render, tr

# Not taken from core, which must not be imported at start-up.
BUNDLED_FOLDER = Path(__file__).resolve().parents[1] / "grids"
_NTF_GRID = "fr_ign_gr3df97a.tif"


def offer_grids(bar: Any, undo: ExitStack) -> None:
    searched = proj_folders()
    if GRIDS_OFFERED.get() or not (BUNDLED_FOLDER / _NTF_GRID).is_file():
        return
    if any((folder / _NTF_GRID).is_file() for folder in searched):
        return
    GRIDS_OFFERED.set(True)
    item = bar.createMessage("Méridienne", tr("QGIS lacks IGN's grid for layers in NTF."))

    def dismiss() -> None:
        if not sip.isdeleted(item) and item in bar.items():
            bar.popWidget(item)

    def accept() -> None:
        dismiss()
        _copy_grids(bar)

    button = QPushButton(tr("Give it the grids"))
    button.clicked.connect(accept)
    item.layout().addWidget(button)
    bar.pushWidget(item, Qgis.MessageLevel.Info, 0)
    undo.callback(dismiss)


def _copy_grids(bar: Any) -> None:
    from ..core.errors import MeridienneError
    from ..core.grids import install_grids, published_grids
    from ..core.grids.install import local_source

    folder = profile_grid_folder()
    try:
        install_grids(*local_source(BUNDLED_FOLDER, published_grids()), folder)
    except MeridienneError as error:
        bar.pushMessage(
            "Méridienne", html.escape(render(error.message)), Qgis.MessageLevel.Warning, 0
        )
        return
    done = tr("The grids are in {folder}. Restart QGIS for it to use them.", folder=str(folder))
    bar.pushMessage("Méridienne", html.escape(done), Qgis.MessageLevel.Success, 0)
