"""The example models in the toolbox, in QGIS's language.

They have a provider of their own, so the user's models and their folders are left alone. A model's
file is read only when it is opened, since that imports the algorithms of its steps.
"""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from ..algorithms.bridge.translation import tr
from ..algorithms.identity import ICON, ROOT

PROVIDER_ID = "meridienne_models"
FOLDER = ROOT / "examples"

_LITERAL = QgsProcessingAlgorithm.Flag.FlagDisplayNameIsLiteral


class Example(NamedTuple):
    """``labels`` are those of its inputs, its steps and its outputs, by their names in the file."""

    name: str
    title: str
    summary: str
    labels: dict[str, str]


def examples() -> list[Example]:
    survey = Example(
        "gnss_survey",
        tr("GNSS survey to Lambert-93"),
        tr(
            "Points whose Z is an ellipsoidal height go to Lambert-93, get their scale factors, "
            "and end with altitudes as Z."
        ),
        {"survey": tr("GNSS points"), "factors": tr("Scale factor")}
        | {"Points": tr("Points in Lambert-93")},
    )
    archive = Example(
        "ntf_archive",
        tr("NTF archive to its CC zone"),
        tr(
            "A layer in NTF goes to the CC zone of its middle latitude. Features that cannot be "
            "placed are set aside."
        ),
        {"archive": tr("Layer in NTF"), "crs": tr("CRS, if missing or wrong")}
        | {"zone": tr("CC zone"), "CC": tr("In its CC zone"), "Rejects": tr("Rejected features")},
    )
    parcels = Example(
        "parcel_sides",
        tr("Parcel sides on the ground"),
        tr(
            "Each side gets its bearing in grads, and in s_ground the length that a tape would "
            "give at the altitude of the site."
        ),
        {"parcels": tr("Parcels"), "sides": tr("Sides"), "Sides": tr("Sides")}
        | {"ground": tr("Lengths on the ground")},
    )
    return [survey, archive, parcels]


def add_models(undo: ExitStack) -> None:
    registry, provider = QgsApplication.processingRegistry(), _Provider()
    if registry.addProvider(provider):
        # The callback also keeps the Python object alive.
        undo.callback(lambda: registry.removeProvider(provider.id()))


class _Provider(QgsProcessingProvider):
    def id(self) -> str:
        return PROVIDER_ID

    def name(self) -> str:
        return tr("Méridienne: example models")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for example in examples():
            if (FOLDER / f"{example.name}.model3").is_file():
                self.addAlgorithm(_Model(example))


class _Model(QgsProcessingModelAlgorithm):
    """The one in the toolbox is empty. Processing opens and runs those that it creates."""

    def __init__(self, example: Example) -> None:
        super().__init__()
        self._example = example

    def name(self) -> str:
        return self._example.name

    def displayName(self) -> str:
        return self._example.title

    def shortDescription(self) -> str:
        return self._example.summary

    def shortHelpString(self) -> str:
        return self._example.summary

    def group(self) -> str:
        return ""

    def groupId(self) -> str:
        return ""

    def flags(self) -> Any:
        return super().flags() | _LITERAL

    def helpUrl(self) -> str:
        from ..algorithms.presentation.manual import page_url

        return page_url("interface")

    def createInstance(self) -> _Model:
        model, labels = _Model(self._example), self._example.labels
        model.fromFile(str(FOLDER / f"{self.name()}.model3"))
        for name in model.childAlgorithms().keys() & labels.keys():
            model.childAlgorithm(name).setDescription(labels[name])
        for parameter in model.parameterDefinitions():
            name = parameter.name().rpartition(":")[2]
            parameter.setDescription(labels.get(name, parameter.description()))
        return model

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """A model's layers take the names of its outputs, which must not change with language."""
        for identifier in context.layersToLoadOnCompletion():
            details = context.layerToLoadOnCompletionDetails(identifier)
            if details.name == "Sides":
                _present_sides(details)
            details.name = self._example.labels.get(details.name, details.name)
        return {}


def _present_sides(details: Any) -> None:
    """QGIS's field calculator, the last step, drops the headers and digits of the one before."""
    from ..algorithms.bridge.outputs.fields import Field
    from ..algorithms.bridge.outputs.loading import set_styles
    from ..algorithms.presentation.layers import present_last
    from ..algorithms.presentation.segment_fields import segment_fields
    from ..core.angles import AngleUnit

    fields = [*segment_fields(AngleUnit.GRADS), Field("s_ground", tr("Length on the ground (m)"))]
    set_styles(details, [partial(present_last, fields)])
