"""While an algorithm runs, messages name its parameters as its dialog does."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.parameter_names import ParameterNames
from ..bridge.translation import RUNNING, tr


def names_of(algorithm: Any, with_ids: bool = True) -> ParameterNames:
    definitions = algorithm.parameterDefinitions()
    return ParameterNames(
        labels={d.name(): d.description() for d in definitions},
        with_ids=with_ids,
        advanced={d.name() for d in definitions if d.flags() & d.Flag.FlagAdvanced},
        quoted=tr("“{label}”", label="{label}"),
        under_advanced=tr("{label}, in the advanced parameters", label="{label}"),
    )


@contextmanager
def naming_parameters(algorithm: Any, feedback: Any) -> Iterator[None]:
    """An algorithm that another one calls speaks of the caller's parameters: the user set those."""
    token = RUNNING.set(RUNNING.get() or names_of(algorithm, with_ids=not _is_dialog(feedback)))
    try:
        yield
    finally:
        RUNNING.reset(token)


def _is_dialog(feedback: Any) -> bool:
    is_batch = type(feedback).__name__ == "BatchFeedback"
    return is_batch or feedback.inherits("QgsProcessingAlgorithmDialogFeedback")
