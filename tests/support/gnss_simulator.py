"""A made-up GPS and Galileo sky, and what receivers measure under it.

It shares no code with the product. Orbits are circles in a frame that does not turn, and each
signal's flight is solved there. It is night in the ionosphere.
"""

from datetime import datetime
from typing import NamedTuple

import numpy as np

C, SPIN, WEEK = 299792458.0, 7.2921151467e-5, 604800
START = (datetime(2024, 5, 3) - datetime(1980, 1, 6)).total_seconds()  # In GPS time.
HERTZ = {"G": (1575.42e6, 1227.6e6), "E": (1575.42e6, 1176.45e6)}


class Satellite(NamedTuple):
    """``node`` is a longitude, and ``argument`` counts from it, both in radians at ``START``."""

    name: str
    radius: float
    inclination: float
    node: float
    argument: float
    clock: float
    delay: float

    @property
    def motion(self):
        return np.sqrt((3.986005e14 if self.name[0] == "G" else 3.986004418e14) / self.radius**3)

    def inertial(self, seconds):
        angle = self.argument + self.motion * np.asarray(seconds, float)
        x, y = self.radius * np.cos(angle), self.radius * np.sin(angle)
        tilted = np.stack([x, y * np.cos(self.inclination), y * np.sin(self.inclination)], -1)
        return turned(tilted, self.node)

    def terrestrial(self, seconds):
        return turned(self.inertial(seconds), -SPIN * np.asarray(seconds, float))


def turned(xyz, angle):
    plane = (xyz[..., 0] + 1j * xyz[..., 1]) * np.exp(1j * angle)
    return np.stack(np.broadcast_arrays(plane.real, plane.imag, xyz[..., 2]), -1)


def _walker(letter, planes, count, radius, degrees):
    for index in range(count):
        node, slot = 2 * np.pi * (index % planes) / planes - 3, index // planes
        argument = 2 * np.pi * (slot * planes + index % planes) / count - 3
        clock, delay = 1e-4 * np.sin(index + 1), 1e-8 * np.cos(index)
        name = f"{letter}{index + 1:02d}"
        yield Satellite(name, radius, np.radians(degrees), node, argument, clock, delay)


SATELLITES = [*_walker("G", 6, 30, 26560e3, 55), *_walker("E", 3, 24, 29600e3, 56)]


def axes(lon, lat):
    """East, north and up."""
    lon, lat = np.radians([lon, lat])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    return np.array([east, np.cross(up, east), up])


class Site(NamedTuple):
    """``antenna`` is its height over the marker, and ``clock`` the receiver's advance."""

    name: str
    lon: float
    lat: float
    height: float
    antenna: float = 0.0
    clock: float = 0.0

    @property
    def xyz(self):
        up, e2 = axes(self.lon, self.lat)[2], 0.00669438002290
        normal = 6378137 / np.sqrt(1 - e2 * up[2] ** 2)
        return (normal + self.height) * up - [0, 0, e2 * normal * up[2]]


BASE = Site("PIVOT", 3.0, 46.5, 300.0, 0.25, 4e-4)
ROVER = Site("MOBILE", 3.02, 46.51, 380.0, 1.8, -3e-3)


def observe(site, epochs=20, step=30.0, start=0.0, systems="GE", noise=1.0, seed=0):
    """{seconds after START: {satellite: [code 1, phase 1, code 2, phase 2]}}, above 5°."""
    random = np.random.default_rng([seed, *site.name.encode()])
    tags = start + step * np.arange(epochs)
    times, up = tags - site.clock, axes(site.lon, site.lat)[2]
    antenna = turned(site.xyz + site.antenna * up, SPIN * times)
    result = {tag: {} for tag in tags.tolist()}
    for satellite in (s for s in SATELLITES if s.name[0] in systems):
        distance = 0.0
        for _ in range(4):
            sight = satellite.inertial(times - distance / C) - antenna
            distance = np.linalg.norm(sight, axis=1)
        sin = np.maximum(np.sum(sight * turned(up, SPIN * times), axis=1) / distance, 0.01)
        mapping = 1.001 / np.sqrt(0.002001 + sin**2)  # Black and Eisner's.
        troposphere = (
            2.31 * np.exp(-site.height / 8400) + 0.12 * np.exp(-site.height / 2500)
        ) * mapping
        ionosphere = 1.5 / np.sqrt(1 - 0.9 * (1 - sin**2))
        common = distance + troposphere + C * (site.clock - satellite.clock)
        columns = []
        for hertz in HERTZ[satellite.name[0]]:
            scale = (1575.42e6 / hertz) ** 2
            errors = noise * random.normal(size=(2, epochs)) * np.sqrt(1 + 1 / sin**2)
            bias = 7.0 * (satellite.name[0] == "E")  # Of the receiver, between constellations.
            columns.append(
                common + scale * (ionosphere + C * satellite.delay) + bias + 0.2 * errors[0]
            )
            phase = (common - scale * ionosphere + 0.002 * errors[1]) * hertz / C
            columns.append(phase + random.integers(-(10**7), 10**7) + 0.37 * len(site.name))
        for tag, row, high in zip(result, np.transpose(columns).tolist(), sin > 0.087):
            if high:
                result[tag][satellite.name] = row
    return result
