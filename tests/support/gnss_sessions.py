"""Many short sessions with a known answer: slid along real pairs, or simulated in bad weather."""

import gzip
import subprocess
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from meridienne.core import gnss
from meridienne.core.time.gps import calendar_text

from . import gnss_files as files
from .gnss_simulator import BASE, HERTZ, ROVER, SATELLITES, C, axes, observe
from .reference import shared

SETTINGS = {  # Bands, constellations and mask.
    "three bands": (3, "GE", 15),
    "two bands": (2, "GE", 15),
    "one band": (1, "GE", 15),
    "GPS alone": (3, "G", 15),
    "mask of 20°": (3, "GE", 20),
}
WEAKEST = "GPS on one band"
_ALL_SETTINGS = {**SETTINGS, WEAKEST: (1, "G", 15)}


class Pair(NamedTuple):
    """Patterns of the rover's, the base's and the navigation files, and the true positions."""

    folder: str
    patterns: tuple
    rover: tuple
    base: tuple
    lon_lat: tuple

    def path(self, pattern):
        return next(shared(f"gnss/{self.folder}").glob(pattern))

    @property
    def paths(self):
        return [self.path(pattern) for pattern in self.patterns]

    def error(self, vector):
        """East, north and up."""
        return axes(*self.lon_lat) @ (np.add(self.base, vector) - self.rover)


# EUREF's positions, in ITRF2020 at 2026.33.
BASQUE = Pair(
    "scoa_pasa_22km",
    ("PASA*", "SCOA*", "BRDC*"),
    (4644908.9870, -156644.9371, 4353623.1586),
    (4639940.4296, -136224.8116, 4359552.5028),
    (-1.93, 43.32),
)
# RTKLIB 2.4.3's fixed solution of the whole hour.
JAPANESE = Pair(
    "rinex2_baseline",
    ("0759*o", "3040*o", "3040*n"),
    (-3976219.1880, 3382371.6059, 3652511.1427),
    (-3978241.958, 3382840.234, 3649900.853),
    (139.61, 35.16),
)


class Result(NamedTuple):
    """``error`` and ``sigma`` are east, north and up."""

    fixed: bool
    error: np.ndarray
    sigma: np.ndarray

    @property
    def wrong(self):
        return self.fixed and (np.hypot(*self.error[:2]) > 0.10 or abs(self.error[2]) > 0.15)

    @property
    def covered(self):
        return bool((np.abs(self.error) <= 3 * self.sigma).all())


def _result(line, error, rotation):
    return Result(line.fixed, error, np.sqrt(np.diag(rotation @ line.covariance @ rotation.T)))


@cache
def _read(pair):
    rover, base, orbits = pair.paths
    return gnss.read_observations(rover), gnss.read_observations(base), gnss.read_navigation(orbits)


@cache
def _calibrations(pair):
    return gnss.read_antennas(pair.path("*.atx.gz"))


def starts(pair, minutes, every):
    """In minutes from the first epoch. Both pairs have an epoch every 30 s."""
    return range(0, _read(pair)[0].times.size // 2 - minutes + 1, every)


def real_session(pair, start, minutes, setting="three bands", antex=False):
    (rover, base, orbits), (bands, systems, mask) = _read(pair), _ALL_SETTINGS[setting]
    rover = rover.at(np.arange(2 * start, 2 * (start + minutes)))
    blank = np.where(np.arange(3) < bands, 0, np.nan)
    code, phase, _ = rover.measures
    rover = replace(rover, measures=rover.measures._replace(code=code + blank, phase=phase + blank))
    calibrations = _calibrations(pair) if antex else None
    base = gnss.Base(base, pair.base)
    line = gnss.static_baseline(rover, base, orbits, mask, systems, calibrations=calibrations)
    return _result(line, pair.error(line.vector), axes(*pair.lon_lat))


def rtklib_fixes(pair, start, minutes, folder):
    """Whether RTKLIB's static solution on three bands ends fixed."""
    paths = [folder / name for name in ("rover.obs", "base.obs", "orbits.nav")]
    for path, source in zip(paths, pair.paths):
        if not path.exists():
            path.write_bytes(gzip.decompress(source.read_bytes()))
    times = _read(pair)[0].times[[2 * start, 2 * (start + minutes) - 1]]
    first, last = (calendar_text(time).replace("-", "/").split() for time in times)
    command = ["rnx2rtkp", "-p", "3", "-f", "3", "-m", "15", "-sys", "G,E", "-e"]
    command += ["-r", *map(str, pair.base), "-ts", *first, "-te", *last, *map(str, paths)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return output.splitlines()[-1].split()[5] == "1"


def _disturb(site, epochs, weather, ppm, random):
    """Adds what the product's error model only approximates: travelling waves and a gradient in
    the ionosphere, each of about ``ppm``; an error of zenith delay; and periodic multipath."""
    rotation, times = axes(site.lon, site.lat), np.array(list(epochs))
    place = (axes(BASE.lon, BASE.lat) @ (site.xyz - BASE.xyz))[:2]
    lengths, periods = weather.uniform(100e3, 400e3, 6), weather.uniform(900, 3600, 6)
    headings, phases = weather.uniform(0, 2 * np.pi, (2, 6))
    waves = 2 * np.pi / lengths * np.array([np.sin(headings), np.cos(headings)])
    gradient, level = 1e-6 * ppm * weather.normal(size=2), weather.uniform(0, 6)
    wet = random.normal() * 0.003 * (np.linalg.norm(place) / 1000) ** (1 / 3)
    for satellite in SATELLITES:
        if not any(satellite.name in records for records in epochs.values()):
            continue
        sight = (satellite.terrestrial(times) - site.xyz) @ rotation.T
        sight /= np.linalg.norm(sight, axis=1, keepdims=True)
        sin = np.maximum(sight[:, 2], 0.05)
        slant = (1 - 0.9 * (1 - sin**2)) ** -0.5
        pierce = place + 350e3 * sight[:, :2] * slant[:, None]
        ripples = np.sin(pierce @ waves - 2 * np.pi * times[:, None] / periods + phases)
        vertical = level + pierce @ gradient + ripples @ (1e-6 * ppm * lengths / 7.7)
        added = []
        for hertz in HERTZ[satellite.name[0]]:
            delay = (1575.42e6 / hertz) ** 2 * slant * vertical
            angles = 2 * np.pi * (times / random.uniform(120, 1200, (2, 1)) + random.random((2, 1)))
            echo = np.sin(angles) * random.normal(size=(2, 1)) / sin
            added.append(wet / sin + delay + 0.3 * echo[0])
            added.append((wet / sin - delay + 0.003 * echo[1]) * hertz / C)
        for records, row in zip(epochs.values(), np.transpose(added)):
            if satellite.name in records:
                records[satellite.name] = (records[satellite.name] + row).tolist()
    return epochs


def simulated_files(folder, seed, km, minutes, setting, ppm, poor_base=False):
    """The rover's site, its observations, the base and the orbits. The base has two bands and runs
    a quarter of an hour before and after; a poor one has the rover's bands and epochs."""
    random, (bands, systems, _) = np.random.default_rng(seed), _ALL_SETTINGS[setting]
    heading, start = random.uniform(0, 2 * np.pi), 30.0 * random.integers(2800)
    rover = ROVER._replace(
        lon=BASE.lon + km / 76.6 * np.sin(heading), lat=BASE.lat + km / 111.2 * np.cos(heading)
    )
    found = []
    for site in (rover, BASE):
        margin = 30 if site is BASE and not poor_base else 0
        count, first = 2 * (minutes + margin), start - 30.0 * margin
        epochs = observe(site, count, 30.0, first, systems, noise=0.7, seed=seed)
        _disturb(site, epochs, np.random.default_rng([seed, 1]), ppm, random)
        if bands == 1 and not margin:
            for row in (row for records in epochs.values() for row in records.values()):
                row[2:] = None, None
        path = files.saved(folder / "site.rnx", files.observation_lines(site, epochs))
        found.append(gnss.read_observations(path))
    orbits = gnss.read_navigation(files.saved(folder / "n.rnx", files.navigation_lines([start])))
    return rover, found[0], gnss.Base(found[1], BASE.xyz), orbits


def simulated_session(folder, seed, km, minutes, setting, ppm, poor_base=False):
    rover, *given = simulated_files(folder, seed, km, minutes, setting, ppm, poor_base)
    _, systems, mask = _ALL_SETTINGS[setting]
    line = gnss.static_baseline(*given, mask, systems)
    rotation = axes(rover.lon, rover.lat)
    return _result(line, rotation @ (BASE.xyz + line.vector - rover.xyz), rotation)
