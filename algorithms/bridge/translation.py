"""Translation, straight from the gettext files in ``i18n``: there is nothing to compile."""

from __future__ import annotations

from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from ...core.io.gettext_files import read_entries
from ...core.messages import Message
from ...core.parameter_names import ParameterNames

FOLDER = Path(__file__).resolve().parents[2] / "i18n"
#: The parameters of the algorithm that this thread is running.
RUNNING: ContextVar[ParameterNames | None] = ContextVar("running", default=None)


def tr(template: str, /, **values: Any) -> str:
    """Translate a literal, then fill it."""
    return Message(template, **values).render(_translated, decimal_mark())


def render(message: Message, names: ParameterNames | None = None) -> str:
    """A message in the language of QGIS, which names only the parameters of the run, if any."""
    return message.render(_translated, decimal_mark(), names or RUNNING.get() or ParameterNames())


def _translated(text: str) -> str:
    return _catalogue(language()).get(text) or text


def decimal_mark() -> str:
    return "," if language() == "fr" else "."


@cache
def language() -> str:
    """Two letters. QGIS itself changes language only when it restarts."""
    application = QgsApplication.instance()
    chosen = application.translation() if isinstance(application, QgsApplication) else ""
    return str(chosen or QgsApplication.locale())[:2].lower()


@cache
def _catalogue(code: str) -> dict[str, str]:
    files = sorted((FOLDER / code).glob("*.po")) if code.isalpha() else []
    return dict(entry for path in files for entry in read_entries(path))
