"""Install IGN's grids from a file, a folder, a zip or a web address."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputFolder,
    QgsProcessingOutputNumber,
    QgsProcessingParameterEnum,
)

from ...core.errors import InputError
from ...core.grids import GridSet, install_grids, published_grids, text_grids
from ...core.grids.catalogue import DOWNLOAD_URL, absent_grids
from ...core.grids.install import Fetch, is_single_grid, local_source
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.run import Run
from ..bridge.settings import chosen_grid_folder, grid_store, profile_grid_folder
from ..bridge.translation import tr
from ..presentation.starting_values import browsable
from .support.download import download, is_url


class InstallGrids(Algorithm):
    ID = "installgrids"

    def displayName(self) -> str:
        return tr("Install grids")

    def keywords(self) -> str:
        return tr("download,grid,geoid,ign,raf20,gr3df97a,offline")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Installs IGN's grids, those of New Caledonia and EGM96 (6 MB in all) from the web, "
            "a folder, a zip or a single file."
        )
        yield tr(
            "Each file is checked against its published SHA-256. If one fails, none is installed, "
            "and those already there stay as they were. They go to the plugin's grid folder if "
            "you have chosen one, and otherwise to the folder “proj” of your QGIS profile."
        )
        yield tr(
            "IGN's text grids (.tac, .mnt, .txt) are taken from a folder or a zip, such as Circé's "
            "data folder, and checked by their numbers. They alone hold the precision classes, "
            "NGF-Lallemand, EVRF2019, and the geoids of Saint-Martin and Saint-Barthélemy."
        )
        yield tr(
            "Example: on a computer with no network, give the folder into which you have copied "
            "fr_ign_gr3df97a.tif and fr_ign_RAF20.tif."
        )
        yield tr("This is the only algorithm that opens a connection.")

    def declarations(self) -> Iterable[Any]:
        yield browsable(
            parameters.text(
                "SOURCE",
                tr("Folder, zip, file or URL"),
                tr(
                    "A folder or a zip gives the grids that it holds. A URL must name one file, or "
                    "serve all that are asked for."
                ),
                DOWNLOAD_URL,
            )
        )
        sets = [tr("Mainland France and Corsica"), tr("Overseas territories"), tr("World (EGM96)")]
        yield parameters.described(
            QgsProcessingParameterEnum("SETS", tr("Grids"), sets, True, list(map(int, GridSet))),
            tr("The sets of grids to install."),
        )
        yield QgsProcessingOutputFolder("FOLDER", tr("Grid folder"))
        yield QgsProcessingOutputNumber("INSTALLED", tr("Number of files installed"))

    def compute(self, run: Run) -> None:
        source = run.text("SOURCE").strip().strip('"') or DOWNLOAD_URL
        sets = [GridSet(value) for value in run.read("Enums", "SETS")]
        files = list(published_grids(*sets))
        fetch: Fetch = partial(download, run, source)
        if not is_url(source):
            files, fetch = local_source(Path(source).expanduser(), [*files, *text_grids(*sets)])
        elif is_single_grid(source):
            base, _, name = source.rpartition("/")
            files, fetch = (
                [file for file in files if file.name == name],
                partial(download, run, base),
            )
            if not files:
                raise InputError("{name} is not one of the grids asked for.", name=name)
        folder = chosen_grid_folder() or profile_grid_folder()
        done = install_grids(files, fetch, folder, run.progress)
        run.say(
            Message(
                "Grids in {folder}: {written} installed, {kept} already there.",
                folder=str(folder),
                written=len(done.written),
                kept=len(done.kept),
            )
        )
        run.results.update(FOLDER=str(folder), INSTALLED=len(done.written))
        if is_single_grid(source):
            run.say(Message("The file is the grid {name}.", name=files[0].name))
            return
        at_hand = (path.name for one in grid_store().folders for path in one.glob("*.*"))
        published, text_only = absent_grids({*at_hand, *(file.name for file in files)}, *sets)
        if published:
            run.warn(Message("Not in this source: {files}.", files=published))
        if text_only:
            run.say(
                Message(
                    "Not in this source: {files}. Only “Convert altitudes”, and heights at "
                    "Saint-Martin and Saint-Barthélemy, need them. They are in the data folders of "
                    "IGN's Circé.",
                    files=text_only,
                )
            )
