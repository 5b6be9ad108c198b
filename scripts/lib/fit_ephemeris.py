"""Fit the series of precession, nutation and the Earth's orbit to ERFA.

Each is a sum of terms a tᵖ cos(φ + ω t). The strongest frequencies of what is left are added, and
all amplitudes fitted again, until what is left is nowhere above the tolerance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import erfa  # type: ignore[import-not-found]
import numpy as np
from headless import ROOT, import_checkout
from numpy.typing import NDArray

Array = NDArray[Any]

TARGET = ROOT / "core" / "astronomy" / "series.py"
DAYS = np.arange(-28.5 * 365.25, 61.5 * 365.25, 2.0)  # From J2000: mid-1971 to mid-2061.
CENTURIES = DAYS / erfa.DJC
RESOLUTION = 2 * math.pi / (CENTURIES[-1] - CENTURIES[0])  # Closer frequencies act as one.
PADDING = 32
PEAKS_A_ROUND = 4
MAX_ROUNDS = 60

HEADER = '''"""Written by scripts/fit-ephemeris, which fits these series to ERFA. Do not edit.

A row (p, a, φ, ω) is the term a tᵖ cos(φ + ω t), with t in Julian centuries of TT from J2000.
Angles are in radians. The series hold from 1972 to 2060, and soon diverge outside.
"""
'''


class Quantity(NamedTuple):
    name: str
    meaning: str
    values: Array
    tolerance: float
    degree: int = 0  # Of its polynomial, at least.


def quantities() -> Iterator[Quantity]:
    second = erfa.DAS2R
    names = ("GAMMA", "PHI", "PSI", "EPSILON")
    for name, angle in zip(names, erfa.pfw06(erfa.DJ00, DAYS)):
        meaning = f"Precession and frame bias: Fukushima and Williams's angle {name.lower()}"
        yield Quantity(f"PRECESSION_{name}", meaning, angle, 0.001 * second, 2)
    longitude, obliquity = erfa.nut06a(erfa.DJ00, DAYS)
    yield Quantity("NUTATION_LONGITUDE", "Nutation in longitude", longitude, 0.02 * second)
    yield Quantity("NUTATION_OBLIQUITY", "Nutation in obliquity", obliquity, 0.01 * second)

    to_ecliptic = erfa.ecm06(erfa.DJ00, DAYS)
    heliocentric, barycentric = erfa.epv00(erfa.DJ00, DAYS)
    lon, lat, distance = erfa.p2s(erfa.rxp(to_ecliptic, -heliocentric["p"]))
    sun = "The Sun's geometric {} on the mean ecliptic of date"
    yield Quantity("SUN_LONGITUDE", sun.format("longitude"), np.unwrap(lon), 0.08 * second, 2)
    yield Quantity("SUN_LATITUDE", sun.format("latitude"), lat, 0.04 * second)
    yield Quantity("SUN_DISTANCE", "The Sun's distance, in au", distance, 4e-6)
    velocity = erfa.rxp(to_ecliptic, barycentric["v"]) / erfa.DC
    for axis, values in zip("XY", velocity.T):
        meaning = f"The Earth's barycentric velocity over c, along {axis} of that ecliptic"
        yield Quantity(f"EARTH_VELOCITY_{axis}", meaning, values, 0.01 * second)


def strongest_frequencies(left: Array) -> list[float]:
    """Peaks of the spectrum, down to half the highest, in radians a century."""
    size = PADDING * 2 ** math.ceil(math.log2(left.size))
    spectrum = np.abs(np.fft.rfft(left * np.hanning(left.size), size))
    frequencies = 2 * math.pi * np.fft.rfftfreq(size, CENTURIES[1] - CENTURIES[0])
    floor, found = spectrum.max() / 2, list[float]()
    while len(found) < PEAKS_A_ROUND and spectrum.max() >= floor:
        found.append(round(float(frequencies[spectrum.argmax()]), 3))
        spectrum[np.abs(frequencies - found[-1]) < 4 * RESOLUTION] = 0
    return found


def fit(quantity: Quantity) -> list[tuple[int, float, float, float]]:
    from meridienne.core.adjustment import solve

    degrees = {0.0: quantity.degree}
    for _ in range(MAX_ROUNDS):
        terms = [(p, rate) for rate, degree in degrees.items() for p in range(degree + 1)]
        cosines = [CENTURIES**p * np.cos(rate * CENTURIES) for p, rate in terms]
        sines = [CENTURIES**p * np.sin(rate * CENTURIES) for p, rate in terms if rate]
        solution = solve(np.column_stack(cosines + sines), quantity.values)
        if np.abs(solution.residuals).max() <= quantity.tolerance:
            a, b = np.split(solution.parameters, [len(terms)])
            b = np.append(np.zeros(len(a) - len(b)), b)
            return [
                (p, math.hypot(cos, sin), math.atan2(-sin, cos), rate) if rate else (p, cos, 0, 0)
                for (p, rate), cos, sin in zip(terms, a.tolist(), b.tolist())
            ]
        for rate in strongest_frequencies(solution.residuals):
            nearest = min(degrees, key=lambda known: abs(known - rate))
            if abs(nearest - rate) < RESOLUTION:
                degrees[nearest] += 1
            else:
                degrees[rate] = 0
    raise SystemExit(f"{quantity.name} does not reach its tolerance.")


def main() -> None:
    import_checkout()
    lines = [HEADER]
    for quantity in quantities():
        rows = fit(quantity)
        print(f"{quantity.name}: {len(rows)} terms")
        lines += [f"#: {quantity.meaning}.", f"{quantity.name} = ("]
        lines += [f"    ({p}, {a:.10f}, {phase:.9f}, {rate:.3f})," for p, a, phase, rate in rows]
        lines += [")", ""]
    TARGET.write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
