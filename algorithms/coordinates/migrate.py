"""Migrate a folder, a GeoPackage or a project to another CRS."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.run import CancelledError, Run
from ..bridge.systems.planning import declare_method
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.migration.migration import migrate
from .support.migration.report import conclude, tell_file
from .support.migration.scope import survey
from .support.point_heights import declare_kind_of_z


class Migrate(Algorithm):
    ID = "migrate"

    def displayName(self) -> str:
        return tr("Migrate an archive")

    def keywords(self) -> str:
        return tr("batch,folder,project,geopackage,server,reproject,lambert,ntf,rgf93")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Reprojects a whole folder, GeoPackage or QGIS project into a new tree, with the same "
            "names and formats. The original is never changed."
        )
        yield tr(
            "Vectors, rasters, DXF drawings and point clouds move by the operation of “Reproject”. "
            "Other files are copied. A GeoPackage keeps its tables, keys, constraints and styles. "
            "A project opens in the new CRS on the new files; its remote and database layers are "
            "left alone."
        )
        yield tr(
            "A file that cannot be converted goes unchanged to the folder _not_migrated, and the "
            "run ends with a warning. Run again with the same output to resume: only what is new, "
            "changed or set aside is taken up. Start with a dry run."
        )
        yield tr(
            "Example: (600000, 2200000) in plans/bornes.shp, in Lambert II étendu, is (649398.872, "
            "6633524.191) in the new folder's plans/bornes.shp, in Lambert-93."
        )

    def declarations(self) -> Iterable[Any]:
        folder = QgsProcessingParameterFile.Behavior.Folder
        yield parameters.described(
            QgsProcessingParameterFile("INPUT", tr("Folder"), folder, optional=True),
            tr("All that it holds is migrated, with its subfolders."),
        )
        file = parameters.file(
            "FILE",
            tr("Or a GeoPackage or a project"),
            tr("A project is migrated with the files that it reads. Save it first."),
            optional=True,
        )
        file.setFileFilter(tr("GeoPackages and projects") + " (*.gpkg *.qgz *.qgs *.GPKG)")
        yield file
        yield from_project(parameters.target_crs())
        yield parameters.crs(
            "SOURCE_CRS",
            tr("CRS of the files that have none"),
            tr("Without it they are set aside, with a guess. A file's own CRS always prevails."),
            optional=True,
        )
        yield parameters.flag(
            "DRY_RUN",
            tr("Dry run: only say what would be done"),
            tr("Lists each file, its CRS and what will happen to it. Only the report is written."),
        )
        yield parameters.advanced(declare_method())
        yield parameters.described(
            declare_kind_of_z(),
            tr(
                "For the vector layers whose CRS and mark say nothing of Z. Each point then "
                "changes frame at its own height, as in Circé."
            ),
        )
        yield parameters.check_area()
        yield parameters.described(
            QgsProcessingParameterFolderDestination("OUTPUT", tr("New folder")),
            tr("Outside the original. Give that of an earlier run to resume it."),
        )
        yield parameters.report(tr("Each file's CRS, counts, method, accuracy and problems."))
        yield QgsProcessingOutputNumber("CONVERTED", tr("Number of files converted"))
        yield QgsProcessingOutputNumber("COPIED", tr("Number of files copied"))
        yield QgsProcessingOutputNumber("NOT_CONVERTED", tr("Number of files not converted"))

    def compute(self, run: Run) -> None:
        archive, datasets = survey(run)
        run.results["OUTPUT"] = str(archive.output)
        try:
            migrate(archive, datasets, partial(tell_file, archive))
        except CancelledError:
            raise CancelledError(
                "Cancelled. The files that are finished are kept: run again to resume."
            ) from None
        conclude(archive)
