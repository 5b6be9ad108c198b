"""One run of an algorithm: its parameters' values, its log, its progress and its results."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsProperty,
)

from ...core.angles import AngleUnit
from ...core.errors import CrsError, InputError, MeridienneError
from ...core.journal import Journal
from ...core.messages import Message, Parameter
from .compat import is_null
from .systems.crs import compound_crs, require_known
from .translation import render

_LARGEST_COUNT, _LARGEST_NUMBER = 1e9, 1e15


class CancelledError(MeridienneError):
    """The user cancelled. The run fails, so that a partial output is not taken as complete."""


class Run:
    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context
        self.feedback = feedback
        self.results: dict[str, Any] = {}
        self.lines: list[str] = []
        self.warnings: list[str] = []
        self.operations = Journal(self)  # For the method of a report: grids, frames and datums.
        self.uses_geoid = False
        #: Outputs that wait for the end of the run, and the styles of those that QGIS will load.
        self.drafts: list[Any] = []
        self.styles: dict[str, list[Callable[[Any], None]]] = {}
        self.closing = ExitStack()  # Closed when the run ends, however it ends.

    def say(self, *messages: Message) -> None:
        """Add to the log and to ``OPERATION``. Nothing is said twice."""
        for line in self._new_lines(messages):
            self.feedback.pushInfo(line)

    def warn(self, *messages: Message) -> None:
        for line in self._new_lines(messages):
            self.warnings.append(line)
            self.feedback.pushWarning(line)

    def _new_lines(self, messages: tuple[Message, ...]) -> list[str]:
        lines = [line for line in dict.fromkeys(map(render, messages)) if line not in self.lines]
        self.lines += lines
        return lines

    def progress(self, fraction: float) -> None:
        """Show progress, from 0 to 1, and stop here if the user has cancelled."""
        self.feedback.setProgress(100 * min(fraction, 1.0))
        self.check_cancelled()

    def check_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise CancelledError("Cancelled. The output is incomplete, and was not kept.")

    def raw(self, name: str) -> Any:
        """A parameter as it was given, or its default; None if it is unset or empty."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return None
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = self._evaluated(value)
        if is_null(value):
            value = definition.defaultValue()
        return None if is_null(value) or (isinstance(value, str) and not value.strip()) else value

    def is_given(self, name: str) -> bool:
        """Whether the caller set a parameter, rather than leave it to its default."""
        value = self.parameters.get(name)
        value = self._evaluated(value) if isinstance(value, QgsProperty) else value
        return not is_null(value) and value != ""

    def is_optional(self, name: str) -> bool:
        optional = QgsProcessingParameterDefinition.Flag.FlagOptional
        definition = self.algorithm.parameterDefinition(name)
        return definition is None or bool(definition.flags() & optional)

    def read(self, kind: str, name: str) -> Any:
        """Processing's ``parameterAs<kind>``."""
        reader = getattr(self.algorithm, f"parameterAs{kind}")
        return reader(self.parameters, name, self.context)

    def map_layer(self, name: str) -> Any:
        """The layer behind a parameter, even if only its selection is read; None if it has none."""
        value = self.raw(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = self._evaluated(value.source)
        if value is None or isinstance(value, QgsMapLayer):
            return value
        return self.algorithm.parameterAsLayer({name: value}, name, self.context)

    def destination(self, name: str) -> str:
        """Where an output goes, as the user wrote it; empty if it is temporary or unset."""
        value = self.raw(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = self._evaluated(value.sink)
        temporary = not isinstance(value, str) or value.startswith(("TEMPORARY_OUTPUT", "memory:"))
        return "" if temporary else value

    def _evaluated(self, value: QgsProperty) -> Any:
        return value.value(self.context.expressionContext())[0]

    def wants(self, output: str) -> bool:
        """Whether an optional output is asked for."""
        return self.raw(output) is not None

    def text(self, name: str) -> str:
        return "" if self.raw(name) is None else self.read("String", name)

    def number(self, name: str) -> float:
        return self.read("Double", name)

    def refuse_absurd_numbers(self) -> None:
        """Processing lets NaN and infinity through, and wraps large integers round."""
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            if definition.type() == "number" and self.raw(name) is not None:
                whole = definition.dataType() == QgsProcessingParameterNumber.Type.Integer
                if not abs(self.number(name)) <= (_LARGEST_COUNT if whole else _LARGEST_NUMBER):
                    raise InputError(
                        "{name} is {value:g}, which is out of all range. Check it and its unit.",
                        name=Parameter(name),
                        value=self.number(name),
                    )

    def optional_number(self, name: str) -> float | None:
        return None if self.raw(name) is None else self.number(name)

    def flag(self, name: str) -> bool:
        return self.read("Boolean", name)

    def choice(self, name: str) -> int:
        return self.read("Enum", name)

    def angle_unit(self) -> AngleUnit:
        return AngleUnit(self.choice("ANGLE_UNIT"))

    def crs(self, name: str) -> QgsCoordinateReferenceSystem | None:
        """None if the parameter is unset. A code that QGIS does not know is an error."""
        value = self.raw(name)
        if value is None:
            return None
        if isinstance(value, QgsCoordinateReferenceSystem):  # A dialog's "none" is an invalid CRS.
            return value if value.isValid() else None
        crs = (isinstance(value, str) and compound_crs(value)) or self.read("Crs", name)
        return require_known(crs, str(value), name)

    def required_crs(self, name: str) -> QgsCoordinateReferenceSystem:
        crs = self.crs(name)
        if crs is None:
            raise CrsError("Choose a CRS for the parameter {name}.", name=Parameter(name))
        return crs
