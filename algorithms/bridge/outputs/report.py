"""HTML reports, in the language of QGIS."""

from __future__ import annotations

import math
import re
from typing import Any

from ....core.io.html_page import Column, Page
from ....core.messages import Message
from .. import parameters
from ..run import Run
from ..translation import language, render, tr
from .drafts import output_file

__all__ = ["Column", "Report", "number"]


def declare_report_heading() -> list[Any]:
    """The parameters of every algorithm that has a report."""
    help_text = tr("For the heading of the report.")
    return [
        parameters.text("JOB", tr("Job"), help_text, optional=True),
        parameters.text("OPERATOR", tr("Operator"), help_text, optional=True),
    ]


def number(value: Any, form: str) -> str:
    """With the decimal mark of the language; a dash for NaN or None."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float) and not re.search("[1-9a-z]", format(value, form)):
        value = 0.0  # Never "-0.000".
    return render(Message(f"{{value:{form}}}", value=value))


class Report(Page):
    def __init__(self, title: str) -> None:
        super().__init__(title, number)

    def save(self, run: Run, name: str = "REPORT") -> None:
        """Write it if it is asked for, ending with what the run has said so far."""
        if run.wants(name):
            text = self.text("fr" if language() == "fr" else "en", tr("Method"), run.lines)
            with output_file(run, name) as path:
                path.write_text(text, encoding="utf-8", errors="replace")
