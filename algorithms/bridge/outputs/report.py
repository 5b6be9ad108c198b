"""HTML reports, in the language of QGIS."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ....core.io.html_page import Column, Page, Surround
from ....core.messages import Message
from ...presentation.report_heading import heading_of, without_folders
from ..run import Run
from ..translation import language, render, tr
from .drafts import StagedFile

__all__ = ["Column", "Report", "number"]


def number(value: Any, form: str) -> str:
    """With the decimal mark of the language; a dash for NaN or None."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float) and not re.search("[1-9a-z]", format(value, form)):
        value = 0.0  # Never "-0.000".
    return render(Message(f"{{value:{form}}}", value=value))


class Report(Page):
    """``crs`` and ``heights`` are words for the heading. ``method`` gathers paragraphs."""

    def __init__(self, title: str, crs: str, heights: str, files: Sequence[str] = ()) -> None:
        super().__init__(title, number)
        self._systems = [(tr("Coordinate system"), crs), (tr("System of heights"), heights)]
        self._files = files
        self.method: list[str] = []

    def save(self, run: Run, name: str = "REPORT") -> None:
        """If it is asked for. It is written as the run ends, with every warning and operation."""
        if run.wants(name):
            run.results[name] = target = run.read("FileOutput", name)
            _ReportFile(run, name, Path(target)).text = lambda: self._text(run)

    def _text(self, run: Run) -> str:
        heading = heading_of(run, self._files) + self._systems
        footer = " – ".join(filter(None, [self.title, run.text("JOB").strip()]))
        operations = " ".join(dict.fromkeys(map(render, run.operations.said)))
        method = list(filter(None, [*self.method, without_folders(run, operations)]))
        sections = (tr("Warnings"), run.warnings), (tr("Method"), method)
        return self.text(Surround("fr" if language() == "fr" else "en", heading, footer, *sections))


class _ReportFile(StagedFile):
    text: Callable[[], str]

    def commit(self) -> None:
        self.path.write_text(self.text(), encoding="utf-8", errors="replace")
        super().commit()
