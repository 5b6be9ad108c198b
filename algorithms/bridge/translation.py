"""Translation, straight from the gettext files in ``i18n``: there is nothing to compile."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from ...core.io.gettext_files import read_entries
from ...core.messages import Message

FOLDER = Path(__file__).resolve().parents[2] / "i18n"


def tr(template: str, /, **values: Any) -> str:
    """Translate a literal, then fill it."""
    return render(Message(template, **values))


def render(message: Message) -> str:
    """A message in the language of QGIS."""
    catalogue = _catalogue(language())
    return message.render(lambda text: catalogue.get(text) or text, decimal_mark())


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
