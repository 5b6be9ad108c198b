"""The observation equations: unknowns, computed values and their derivatives."""

from __future__ import annotations

import numpy as np

from ..angles import azimuth_of, to_degrees, wrap_longitude
from ..errors import InputError
from ..numerics.arrays import Array
from .model import (
    ANGLES,
    COORDINATES,
    HORIZONTAL_ANGLES,
    LENGTHS,
    VECTOR,
    Kind,
    Network,
    Role,
    among,
    first_face,
)
from .spaces import Space

_NO_LENGTH_M = 1e-6


class Equations:
    """The unknowns are the coordinates to adjust, then an orientation (*V0*) for each round.

    An equation has six terms: the three coordinates of its start, then of its end. Horizontal
    angles need no heights, and hold their orientation or their back sight in those places.
    """

    def __init__(self, network: Network, space: Space) -> None:
        self._network, self._space = network, space
        rows = self._rows = network.observations
        self.unknown = network.observed() & np.isin(network.roles, (Role.ADJUSTED, Role.DATUM))
        count = int(self.unknown.sum())
        self.index = np.full(self.unknown.shape, -1)
        self.index[self.unknown] = np.arange(count)
        self._directions = among(rows, Kind.DIRECTION)
        _, first, self._round = np.unique(
            rows["round"][self._directions], return_index=True, return_inverse=True
        )
        #: The first observation of each round.
        self.rounds = np.flatnonzero(self._directions)[first]
        self.size = count + len(first)
        columns = np.hstack([self.index[rows["start"]], self.index[rows["end"]]])
        columns[among(rows, *HORIZONTAL_ANGLES, Kind.DISTANCE), 2::3] = -1
        columns[among(rows, Kind.HEIGHT)[:, None] & (np.arange(6) % 3 < 2)] = -1
        columns[among(rows, *COORDINATES), :3] = -1
        columns[self._directions, 2] = count + self._round
        self._angles = np.flatnonzero(among(rows, Kind.ANGLE))
        self._backs = rows[self._angles]
        self._backs["end"] = self._backs["back"]
        columns[self._angles, 2::3] = self.index[self._backs["end"], :2]
        self.columns = columns

    def computed(self, xyz: Array) -> Array:
        """What would be observed, were every round oriented on north."""
        rows, kind = self._rows, self._rows["kind"]
        step = xyz[rows["end"]] - xyz[rows["start"]]
        readings = self._space.read(xyz, np.concatenate([rows, self._backs]))
        azimuth, zenith, distance, slope = (values[: len(rows)] for values in readings)
        bearing = azimuth_of(step[:, 0], step[:, 1])
        by_kind = [azimuth, azimuth, azimuth, bearing, zenith, distance, slope, step[:, 2]]
        values = np.array([*by_kind, *step.T, *xyz[rows["end"]].T])[kind, np.arange(len(rows))]
        values[self._angles] -= readings.azimuth[len(rows) :]
        return values

    def orientations(self, xyz: Array) -> Array:
        """Approximate azimuths of the rounds' zeros."""
        return self._mean_zeros(self.computed(xyz))

    def grid_orientations(self, xyz: Array) -> Array:
        """Their bearings, as surveyors use them to set out (*V0 moyen*)."""
        east, north, _ = (xyz[self._rows["end"]] - xyz[self._rows["start"]]).T
        return self._mean_zeros(azimuth_of(east, north))

    def _mean_zeros(self, headings: Array) -> Array:
        turns = (headings - self._rows["value"])[self._directions]
        sin, cos = (np.bincount(self._round, f(np.radians(turns))) for f in (np.sin, np.cos))
        return azimuth_of(sin, cos)

    def misclosures(self, xyz: Array, orientations: Array) -> Array:
        """Observed minus computed."""
        observed = self._rows["value"]
        observed = np.where(among(self._rows, Kind.ZENITH), first_face(observed), observed)
        gaps = observed - self.computed(xyz)
        gaps[self._directions] += orientations[self._round]
        return np.where(among(self._rows, *ANGLES), wrap_longitude(gaps), gaps)

    def design(self, xyz: Array, scale: float) -> Array:
        """The derivatives, taken in the plane: they only steer the iterations and carry the
        variances, and they leave a free network's defect exact."""
        rows, kind = self._rows, self._rows["kind"]
        step = xyz[rows["end"]] - xyz[rows["start"]]
        back = xyz[self._backs["end"]] - xyz[self._backs["start"]]
        east, north = step[:, :2].T / scale
        up = step[:, 2] + rows["target"] - rows["instrument"]
        level, slope = np.hypot(east, north), np.sqrt(east**2 + north**2 + up**2)
        apart = np.where(among(rows, Kind.SLOPE, Kind.ZENITH), slope, level)
        apart[self._angles] = np.minimum(apart[self._angles], np.hypot(back[:, 0], back[:, 1]))
        self._require_apart((apart < _NO_LENGTH_M) & among(rows, *ANGLES, *LENGTHS))
        level, slope = np.maximum(level, _NO_LENGTH_M), np.maximum(slope, _NO_LENGTH_M)
        sin, cos, zero = east / level / scale, north / level / scale, np.zeros(len(rows))
        gradient = np.zeros((len(rows), 3))
        for kinds, terms in (
            (HORIZONTAL_ANGLES, to_degrees(np.array([cos, -sin, zero]) / level)),
            ((Kind.ZENITH,), to_degrees(np.array([sin * up, cos * up, -level]) / slope**2)),
            ((Kind.DISTANCE,), np.array([sin, cos, zero])),
            ((Kind.SLOPE,), np.array([sin * level, cos * level, up]) / slope),
        ):
            gradient = np.where(among(rows, *kinds)[:, None], terms.T, gradient)
        gradient[kind == Kind.HEIGHT, 2] = 1
        for axis in range(3):
            gradient[among(rows, VECTOR[axis], COORDINATES[axis]), axis] = 1
        design = np.hstack([-gradient, gradient])
        design[self._directions, 2] = -1
        turn = to_degrees(back[:, 1::-1] * [1, -1] / np.sum(back[:, :2] ** 2, axis=1)[:, None])
        design[self._angles, :2] += turn
        design[self._angles, 2::3] = -turn
        return design

    def _require_apart(self, together: Array) -> None:
        if together.any():
            raise InputError(
                "Observation {name}: two of its points are at the same place. Correct their "
                "coordinates, or give them one name.",
                name=self._network.describe(int(np.argmax(together))),
            )
