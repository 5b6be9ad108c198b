"""Bringing a network down to two dimensions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..angles import sin_cos
from ..errors import InputError
from .approximation import approximate, filled, paired
from .checks import check_values, naming_points
from .model import VERTICAL, Kind, Network, Role, among
from .spaces import Space

_PLUMB = 1e-4  # The sine of a zenith angle under which a sight has no horizontal length.


def flattened(network: Network, space: Space, tick: Callable[[], None]) -> Network:
    """Slope distances become horizontal ones, by their zenith angles or else by the heights given.
    Zenith angles and height differences only carry heights, for the reductions."""
    rows = network.observations.copy()
    if not among(rows, *VERTICAL).any():
        return network
    check_values(network)
    slopes, zenith = among(rows, Kind.SLOPE), paired(rows, Kind.ZENITH)
    given = np.isfinite(network.xyz[:, 2])
    bare = slopes & np.isnan(zenith) & ~(given[rows["start"]] & given[rows["end"]])
    if bare.any():
        raise InputError(
            "Observation {name} cannot be made horizontal. Give its zenith angle, or the heights "
            "of both its points.",
            name=network.describe(int(np.argmax(bare))),
        )
    with naming_points(network):
        xyz = approximate(network, space, tick)
        model = space.read(filled(network, xyz), rows)
    heights = np.where(given, network.xyz[:, 2], xyz[:, 2])
    rise = heights[rows["end"]] + rows["target"] - heights[rows["start"]] - rows["instrument"]
    with np.errstate(all="ignore"):
        sine = np.where(
            np.isnan(zenith), np.sqrt(1 - (rise / rows["value"]) ** 2), sin_cos(zenith)[0]
        )
        # The same sum on the model's own readings tells what curvature and refraction add.
        own = np.where(
            np.isnan(zenith), np.sqrt(1 - (rise / model.slope) ** 2), sin_cos(model.zenith)[0]
        )
        curved = np.nan_to_num(model.distance / (model.slope * own), nan=1, posinf=1)
    level = slopes & ~(sine <= _PLUMB)
    rows["value"][level] *= np.nan_to_num(sine * curved)[level]
    rows["kind"][level] = Kind.DISTANCE
    xyz[:, :2] = network.xyz[:, :2]
    flat = network._replace(xyz=xyz, observations=rows).only(~among(rows, *VERTICAL, Kind.Z))
    return flat._replace(
        roles=np.where(network.observed() & ~flat.observed(), Role.UNUSED, flat.roles)
    )
