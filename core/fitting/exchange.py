"""A fitted transformation as a JSON file, to be applied later."""

from __future__ import annotations

import json
import os
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Array
from ..text.decoding import TextFile
from .helmert import Convention, Helmert
from .polynomial import Polynomial

MAX_BYTES = 1_000_000

_FORMAT = "meridienne-transformation-1"


class Saved(NamedTuple):
    """A CRS is a code or WKT, and is empty for a local system. ``outline`` holds the outermost
    common points, in the coordinates that the step takes."""

    step: Helmert | Polynomial
    source_crs: str
    target_crs: str
    outline: Array


def to_json(saved: Saved) -> str:
    """A transformation as the text of a ``meridienne-transformation-1`` file."""
    step = saved.step
    content: dict[str, Any] = {
        "format": _FORMAT,
        "source_crs": saved.source_crs,
        "target_crs": saved.target_crs,
    }
    if isinstance(step, Helmert):
        content["helmert"] = {
            "translation_m": step.translation,
            "rotation_arc_seconds": step.rotation,
            "convention": step.convention.name.lower(),
            "exact_rotation": step.exact,
            "scale_ppm": step.scale,
        }
    else:
        content["polynomial"] = {"origin": step.origin, "a": step.a, "b": step.b}
    return json.dumps({**content, "outline": saved.outline.tolist()}, indent=1) + "\n"


def read_saved(path: str | os.PathLike[str]) -> Saved:
    """Read a ``meridienne-transformation-1`` file, or refuse it with the cause."""
    file = TextFile(path, max_bytes=MAX_BYTES)
    text = "\n".join(file)
    try:
        return _parsed(json.loads(text))
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(
            "{file} is not a transformation saved by “Fit a transformation”, or it is damaged. "
            "Run the fit again, or type the parameters.",
            file=file.path.name,
        ) from error


def _parsed(content: Any) -> Saved:
    step: Helmert | Polynomial
    if "helmert" in content:
        given = content["helmert"]
        tx, ty, tz = map(float, given["translation_m"])
        rx, ry, rz = map(float, given["rotation_arc_seconds"])
        convention = Convention[str(given["convention"]).upper()]
        exact = {True: True, False: False}[given["exact_rotation"]]
        step = Helmert((tx, ty, tz), convention, (rx, ry, rz), float(given["scale_ppm"]), exact)
    else:
        given = content["polynomial"]
        x, y = map(float, given["origin"])
        step = Polynomial((x, y), tuple(map(float, given["a"])), tuple(map(float, given["b"])))
    outline = np.array(content["outline"], dtype=float)
    shaped = outline.shape[1:] == (3 if isinstance(step, Helmert) else 2,)
    if content["format"] != _FORMAT or not (shaped and np.isfinite(outline).all()):
        raise ValueError(_FORMAT)
    return Saved(step, str(content["source_crs"]), str(content["target_crs"]), outline)
