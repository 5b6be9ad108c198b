"""The fields that give each feature the precision class of IGN's grids."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....core.grids.precision import worst_classes
from ....core.messages import Message
from ....core.numerics.arrays import Array
from .. import parameters
from ..outputs.fields import Field
from ..run import Run
from ..translation import tr


def declare_precision() -> Any:
    return parameters.advanced(
        parameters.flag(
            "PRECISION",
            tr("Add IGN's precision class"),
            tr(
                "The worst class of the grid at the feature's vertices, and its bound in metres. "
                "Classes 0 (not rated) and 99 (worse than 1 m) have no bound. Only IGN's text "
                "grids hold the classes: install them from Circé's data folder."
            ),
        )
    )


def precision_fields(vertical: bool) -> list[Field]:
    if vertical:
        return [
            Field("z_class", tr("IGN's vertical precision class"), int),
            Field("z_prec", tr("Vertical precision (m)")),
        ]
    return [
        Field("xy_class", tr("IGN's horizontal precision class"), int),
        Field("xy_prec", tr("Horizontal precision (m)")),
    ]


def precision_columns(run: Run, classes: list[Array], owner: Array, count: int) -> list[Any]:
    """For ``count`` features, from each grid's classes at points that belong to ``owner``."""
    codes, bounds = worst_classes(np.ravel(classes), np.tile(owner, len(classes)), count)
    if np.isnan(codes).any():
        run.warn(Message("This method has no precision classes, so their fields are empty."))
    return [[None if math.isnan(code) else int(code) for code in codes.tolist()], bounds]
