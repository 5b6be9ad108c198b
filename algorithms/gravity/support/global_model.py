"""The spherical harmonic model that ``GFC`` and ``DEGREE`` stand for."""

from __future__ import annotations

from typing import Any

from ....core.gravity import HarmonicModel, read_gfc
from ....core.numerics.progress import part_of
from ...bridge import parameters
from ...bridge.run import Run
from ...bridge.translation import tr

#: The share of the progress bar that reading the file takes.
READING = 0.2


def declare_global_model() -> list[Any]:
    return [
        parameters.file(
            "GFC",
            tr("Global model (.gfc)"),
            tr("A gravity field model in ICGEM's format, unpacked, such as EGM96 or EGM2008."),
        ),
        parameters.number(
            "DEGREE",
            tr("Highest degree, if not the model's"),
            tr("From 2 to 2190. Degree n shows details of about 20 000 / n km."),
            optional=True,
            minimum=2,
            decimals=0,
        ),
    ]


def chosen_global_model(run: Run) -> HarmonicModel:
    degree = None if run.raw("DEGREE") is None else run.read("Int", "DEGREE")
    model = read_gfc(run.read("File", "GFC"), degree, part_of(run.progress, 0, READING))
    run.say(*model.describe())
    return model
