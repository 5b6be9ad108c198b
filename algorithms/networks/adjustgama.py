"""Adjust a network from an input file of GNU Gama."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.run import Run
from ..bridge.translation import tr
from .support import declarations


class AdjustGama(Algorithm):
    ID = "adjustgama"

    def displayName(self) -> str:
        return tr("Adjust a GNU Gama file")

    def keywords(self) -> str:
        return tr("gama,gama-local,gkf,xml,least squares,adjustment,network")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Adjusts a gama-local XML file as it is, and draws the result.")
        yield tr(
            "The file's axes, angle units, covariance blocks, constrained points, confidence level "
            "and choice of variance all apply. As in Gama, the axes are Cartesian and nothing is "
            "reduced. Unlike Gama, no observation is dropped for being far off (tol-abs)."
        )
        yield tr(
            "The fields x, y and z are on the file's own axes, in metres. The geometry has east "
            "to the right and north up."
        )
        yield declarations.statistics_help()
        yield tr('Example: with axes-xy="sw", a point at x = 100, y = 20 is drawn at (−20, −100).')

    def declarations(self) -> Iterable[Any]:
        yield parameters.file(
            "INPUT", tr("gama-local file"), tr("Its name often ends in .gkf or .xml.")
        )
        yield parameters.crs(
            "CRS",
            tr("CRS of the outputs"),
            tr("It is only assigned, to show the network with other layers."),
            optional=True,
        )
        yield from declarations.outputs()

    def compute(self, run: Run) -> None:
        from ...core.networks.adjusting import adjust
        from ...core.networks.gama import read_gama
        from .support.results.outcome import Outcome, Settings, plane_presentation
        from .support.results.publishing import publish

        file = read_gama(run.read("File", "INPUT"), run.check_cancelled)
        run.say(
            Message("A gama-local file: Cartesian axes, with no reduction. Rows are its lines.")
        )
        run.warn(*file.notes)
        result = adjust(file.network, progress=run.progress)
        presentation = plane_presentation(
            result, run.crs("CRS") or QgsCoordinateReferenceSystem(), file.axes
        )
        settings = Settings(file.confidence, file.a_posteriori, file.unit)
        publish(
            Outcome(run, result, presentation, settings),
            tr("Adjustment of a GNU Gama network"),
            file.description,
        )
