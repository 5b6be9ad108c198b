"""The base of every algorithm: Processing's protocol on one side, a ``Run`` on the other."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)

from ...core.errors import MeridienneError
from ...core.messages import Message
from ...core.numerics.progress import interruptible
from ...core.text.help_table import help_html
from ..presentation.naming import naming_parameters
from ..presentation.report_heading import RemembersHeading, declare_report_heading
from ..presentation.search_words import search_tags
from .compat import is_null
from .outputs.drafts import commit_outputs
from .outputs.overwriting import refuse_overwriting
from .parameters import advanced
from .run import Run
from .translation import render, tr


class Algorithm(RemembersHeading):
    """Subclasses set ``ID`` and write the five methods below. Their folder is their group."""

    ID = ""
    #: Parameters that are seldom needed here, and go under “Advanced”.
    RARE: tuple[str, ...] = ()

    def displayName(self) -> str:
        raise NotImplementedError

    def keywords(self) -> str:
        """Search tags, separated by commas."""
        raise NotImplementedError

    def paragraphs(self) -> Iterable[str]:
        """The help, as plain text. The first paragraph is the summary; some are ``HelpTable``."""
        raise NotImplementedError

    def declarations(self) -> Iterable[Any]:
        """Parameters and outputs, in the dialog's order."""
        raise NotImplementedError

    def compute(self, run: Run) -> None:
        """Do the work, and leave the outputs in ``run.results``."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def createInstance(self) -> Algorithm:
        return type(self)()

    def groupId(self) -> str:
        return type(self).__module__.split(".")[-2]

    def group(self) -> str:
        return sys.modules[type(self).__module__.rpartition(".")[0]].title()

    def tags(self) -> list[str]:
        return search_tags(self.ID, self.displayName(), self.keywords().split(","))

    def shortDescription(self) -> str:
        return help_html(next(iter(self.paragraphs())))

    def shortHelpString(self) -> str:
        return "\n".join(map(help_html, self.paragraphs()))

    def initAlgorithm(self, configuration: Any = None) -> None:
        for declaration in self.declarations():
            if isinstance(declaration, QgsProcessingOutputDefinition):
                self.addOutput(declaration)
            else:
                self.addParameter(declaration)
        for name in self.RARE:
            advanced(self.parameterDefinition(name))
        if self.parameterDefinition("REPORT"):
            for declaration in declare_report_heading():
                self.addParameter(declaration)
        if self.parameterDefinition("REJECTED"):
            self.addOutput(QgsProcessingOutputNumber("REJECTED_COUNT", tr("Number rejected")))
        self.addOutput(QgsProcessingOutputString("OPERATION", tr("What was done")))

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from ..presentation.dialog import algorithm_dialog

        self.recall_heading()
        return algorithm_dialog(self, parent)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """QGIS 3.22 refuses a CRS that is left to its default."""
        defaults = {
            definition.name(): definition.defaultValue()
            for definition in self.parameterDefinitions()
            if definition.type() == "crs" and is_null(parameters.get(definition.name()))
        }
        return super().checkParameterValues({**parameters, **defaults}, context)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        run = Run(self, parameters, context, feedback or QgsProcessingFeedback())
        with naming_parameters(self, run.feedback):
            try:
                with run.closing, interruptible(run.check_cancelled):
                    refuse_overwriting(run)
                    run.refuse_absurd_numbers()
                    self.compute(run)
                    if run.raw("GRID") is not None and not run.uses_geoid:
                        run.warn(
                            Message("Your grid (GRID) is not used: these options need no geoid.")
                        )
                    run.progress(1)
                    commit_outputs(run)
            except MeridienneError as error:
                raise QgsProcessingException(render(error.message)) from None
        return {**run.results, "OPERATION": "\n".join(run.lines)}
