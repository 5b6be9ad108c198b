"""Broadcast orbits and clocks (*éphémérides radiodiffusées*), after IS-GPS-200, table 20-IV.

Galileo uses the same model. An almanac is the same again, with fewer terms.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...messages import Message
from ...numerics.arrays import Array
from ...time.scales import HOUR, WEEK
from ..constants import EARTH_RATE, GM, GM_GPS, SPEED_OF_LIGHT
from .kepler import State, eccentric_anomaly

#: The symbols of the specification, in radians, metres and seconds; ``toe`` and ``toc`` count from
#: the origin of GPS time. ``delay`` is what a user of the first band alone takes off the clock;
#: ``delay1`` and ``delay2`` are what a user of its combination with that band then adds back.
TERMS = (
    *("toc", "af0", "af1", "af2", "toe", "sqrt_a", "e", "m0", "delta_n", "omega", "omega0"),
    *("omega_dot", "i0", "i_dot", "cuc", "cus", "crc", "crs", "cic", "cis"),
    *("health", "delay", "delay1", "delay2"),
)
RECORD = np.dtype([("satellite", "U3"), *((term, float) for term in TERMS)])

# How long before and after its toe a record holds. Galileo's are fitted from the toe onwards.
_VALIDITY = {"G": (2 * HOUR + 1, 2 * HOUR + 1), "E": (0.5 * HOUR, 3 * HOUR)}
_STALE = 12 * HOUR
_ASTRAY = 20e3  # Metres. A sound record drifts by about a kilometre in a day.


class Klobuchar(NamedTuple):
    """The eight broadcast coefficients of the ionosphere."""

    alpha: tuple[float, ...]
    beta: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class BroadcastOrbits:
    """``records`` is an array of ``RECORD``. ``damage`` and ``skipped`` tell what the reader left:
    lines that it could not read, and the count of records of each other constellation."""

    records: Array
    ionosphere: Klobuchar | None = None
    is_almanac: bool = False
    damage: tuple[Message, ...] = ()
    skipped: tuple[tuple[str, int], ...] = ()

    @cached_property
    def satellites(self) -> tuple[str, ...]:
        """Their names, such as G01, in order."""
        return tuple(np.unique(self.records["satellite"]).tolist())

    @property
    def span(self) -> tuple[float, float]:
        """The first and last reference times, in GPS seconds. Receivers keep stale records of
        satellites that they no longer hear: those half a day from all the others do not count."""
        toe = np.sort(self.records["toe"])
        spells = np.split(toe, np.flatnonzero(np.diff(toe) > _STALE) + 1)
        most = max(spell.size for spell in spells)
        kept = [spell for spell in spells if spell.size > most / 4]
        return float(kept[0][0]), float(kept[-1][-1])

    def joined(self, other: BroadcastOrbits) -> BroadcastOrbits:
        """The records of both, with the first ionosphere model that either has."""
        records = np.concatenate([self.records, other.records])
        return BroadcastOrbits(records, self.ionosphere or other.ionosphere)

    def select(self, times: Array, satellites: Sequence[str], any_age: bool = False) -> Array:
        """The index of the nearest valid record, by time and satellite; −1 if there is none, or
        if it says that the satellite is unhealthy."""
        chosen = np.full((len(times), len(satellites)), -1)
        for column, satellite in enumerate(satellites):
            own = np.flatnonzero(self.records["satellite"] == satellite)
            if not own.size:
                continue
            # Of records with one toe, first comes Galileo's I/NAV, which tells E1's health.
            own = own[np.argsort(np.isnan(self.records["delay1"][own]), kind="stable")]
            toe, first = np.unique(self.records["toe"][own], return_index=True)
            after = np.searchsorted(toe, times)
            around = np.clip([after - 1, after], 0, toe.size - 1)
            age = times - toe[around]
            early, late = (np.inf, np.inf) if any_age else _VALIDITY[satellite[0]]
            gap = np.where((age >= -early) & (age <= late), np.abs(age), np.inf)
            index = own[first[np.where(gap[0] < gap[1], *around)]]
            usable = np.isfinite(gap.min(axis=0)) & (self.records["health"][index] == 0)
            chosen[usable, column] = index[usable]
        return chosen

    def positions(self, times: ArrayLike, any_age: bool = False) -> Array:
        """Terrestrial X, Y, Z by time and satellite; NaN where no healthy record holds."""
        times = np.atleast_1d(np.asarray(times, float))
        index = self.select(times, self.satellites, any_age or self.is_almanac)
        return self.evaluate(index, times[:, None])[0]

    def states(self, times: ArrayLike) -> State:
        """The same with velocities, in the rotating frame."""
        times = np.atleast_1d(np.asarray(times, float))
        index = self.select(times, self.satellites, self.is_almanac)
        before, now, after = (self.evaluate(index, times[:, None], s)[0] for s in (-0.5, 0, 0.5))
        return State(now, after - before)

    def contradicted(self) -> Array:
        """Which records put their satellite far from where the previous and the next agree that it
        is. Merged files do hold records under the wrong satellite's number, marked healthy."""
        toe = self.records["toe"]
        before, after = np.full((2, toe.size), -1)
        for satellite in self.satellites:
            own = np.flatnonzero(self.records["satellite"] == satellite)
            _, first, rank = np.unique(toe[own], return_index=True, return_inverse=True)
            padded = np.concatenate([[-1], own[first], [-1]])
            before[own], after[own] = padded[rank], padded[rank + 2]
        early, own, late = (self.evaluate(i, toe)[0] for i in (before, np.arange(toe.size), after))
        spread = np.linalg.norm(early - late, axis=1)
        return (spread < _ASTRAY / 4) & (np.linalg.norm(own - early, axis=1) > _ASTRAY)

    def term(self, name: str, index: Array) -> Array:
        """One term of the records at ``index``; NaN where the index is −1."""
        return np.where(index < 0, np.nan, self.records[name][index])

    def evaluate(self, index: Array, time: Array, shift: ArrayLike = 0.0) -> tuple[Array, Array]:
        """Position and clock offset (s, relativity included) by the given records, at ``time`` +
        ``shift``. The two stay apart, because GPS seconds are only good to 0.2 µs."""
        known = index >= 0
        r = self.records[index[known]]
        time, shift = (np.broadcast_to(a, index.shape)[known] for a in (time, np.asarray(shift)))
        age, clock_age = time - r["toe"] + shift, time - r["toc"] + shift
        gm = np.where(r["satellite"].astype("U1") == "G", GM_GPS, GM)
        a, e = r["sqrt_a"] ** 2, r["e"]
        anomaly = eccentric_anomaly(r["m0"] + (np.sqrt(gm / a**3) + r["delta_n"]) * age, e)
        sin, cos = np.sin(anomaly), np.cos(anomaly)
        argument = np.arctan2(np.sqrt(1 - e * e) * sin, cos - e) + r["omega"]
        sin2, cos2 = np.sin(2 * argument), np.cos(2 * argument)
        argument += r["cus"] * sin2 + r["cuc"] * cos2
        radius = a * (1 - e * cos) + r["crs"] * sin2 + r["crc"] * cos2
        tilt = r["i0"] + r["i_dot"] * age + r["cis"] * sin2 + r["cic"] * cos2
        node = r["omega0"] + r["omega_dot"] * age - EARTH_RATE * (age + r["toe"] % WEEK)
        along, across = radius * np.cos(argument), radius * np.sin(argument)
        flat, sin_node, cos_node = across * np.cos(tilt), np.sin(node), np.cos(node)
        position, clock = np.full((*index.shape, 3), np.nan), np.full(index.shape, np.nan)
        position[known] = np.column_stack(
            [
                along * cos_node - flat * sin_node,
                along * sin_node + flat * cos_node,
                across * np.sin(tilt),
            ]
        )
        relativity = -2 * np.sqrt(gm * a) * e * sin / SPEED_OF_LIGHT**2
        clock[known] = r["af0"] + (r["af1"] + r["af2"] * clock_age) * clock_age + relativity
        return position, clock
