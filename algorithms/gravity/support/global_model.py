"""The spherical harmonic model that ``GFC`` and ``DEGREE`` stand for."""

from __future__ import annotations

from typing import Any

from ....core.gravity import HarmonicModel, TideSystem, in_tide_system, read_gfc
from ....core.messages import Message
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
        parameters.advanced(
            parameters.number(
                "MODEL_EPOCH",
                tr("Epoch of the model (decimal year)"),
                tr("For a model that changes with time. One in ICGEM's format 2.0 needs it."),
                optional=True,
                decimals=3,
            )
        ),
        parameters.advanced(
            parameters.choice(
                "TIDE_SYSTEM",
                tr("Tide system, if not the model's"),
                tr(
                    "From tide-free to mean tide, the geoid rises 13 cm at the equator and sinks "
                    "26 cm at the poles."
                ),
                [tr("Tide-free"), tr("Zero tide"), tr("Mean tide")],
                default=None,
            )
        ),
    ]


def chosen_global_model(run: Run) -> HarmonicModel:
    degree = None if run.raw("DEGREE") is None else run.read("Int", "DEGREE")
    epoch = run.optional_number("MODEL_EPOCH")
    model = read_gfc(run.read("File", "GFC"), degree, part_of(run.progress, 0, READING), epoch)
    run.say(*model.describe())
    if epoch is not None and not model.varies:
        run.warn(Message("The epoch (MODEL_EPOCH) is not used: this model has no terms in time."))
    if run.raw("TIDE_SYSTEM") is not None:
        model = in_tide_system(model, list(TideSystem)[run.choice("TIDE_SYSTEM")])
        run.say(Message("The model is converted to the system {tide}.", tide=model.tide_system))
    return model
