"""The test values of IGN's notice NT/G 71, to the digits that its rounded inputs allow."""

import math

import pytest

from meridienne.core.ellipsoid import Ellipsoid
from meridienne.core.latitudes import isometric_latitude, latitude_from_isometric
from meridienne.core.projections import Lambert
from support.reference import table

RADIANS = 1e-10  # 0.6 mm: the inputs are printed to 0.5 mm or 1e-11.
METRES = 1e-3


def _zone(ellipsoid, v):
    """The tangent Lambert that has IGN's constants n, c, Xs and Ys."""
    lat0 = math.degrees(math.asin(v["n"]))
    unit = Lambert.tangent(ellipsoid, 0, lat0, 1, 0, 0).cone
    k0 = v["c"] / unit.c
    return Lambert.tangent(ellipsoid, v["lonc"], lat0, k0, v["Xs"], v["Ys"] - k0 * unit.ys)


def _constants(projection):
    return {**projection.cone._asdict(), "Xs": projection.x0, "Ys": projection.cone.ys}


ALGORITHMS = {
    "ALG0001": lambda e, v: {"L": isometric_latitude(e, v["phi"])},
    "ALG0002": lambda e, v: {"phi": latitude_from_isometric(e, v["L"])},
    "ALG0003": lambda e, v: dict(zip("XY", _zone(e, v).forward(v["lon"], v["phi"]))),
    "ALG0004": lambda e, v: dict(zip(("lon", "phi"), _zone(e, v).inverse(v["X"], v["Y"]))),
    "ALG0009": lambda e, v: dict(zip("XYZ", e.to_geocentric(v["lon"], v["phi"], v["h"]))),
    "ALG0012": lambda e, v: dict(zip(("lon", "phi", "h"), e.from_geocentric(*map(v.get, "XYZ")))),
    "ALG0019": lambda e, v: _constants(
        Lambert.tangent(e, *map(v.get, ("lon0", "phi0", "k0", "X0", "Y0")))
    ),
    "ALG0021": lambda e, v: {"N": e.prime_vertical_radius(v["phi"])},
    "ALG0054": lambda e, v: _constants(
        Lambert(e, *map(v.get, ("lon0", "phi0", "phi1", "phi2")), 1, v["X0"], v["Y0"])
    ),
}


def _values(text):
    pairs = (word.split("=") for word in text.split())
    return {k: math.degrees(float(v)) if k[:3] in ("lon", "phi") else float(v) for k, v in pairs}


@pytest.mark.parametrize("name", ALGORITHMS)
def test_ign_values_are_met(name):
    rows = [row for row in table("ntf/ign_algorithm_values.csv") if row["algorithm"] == name]
    assert rows
    for row in rows:
        given = _values(row["inputs"])
        ellipsoid = Ellipsoid("", given.get("a", 6e6), 1 - math.sqrt(1 - given["e"] ** 2))
        result = ALGORITHMS[name](ellipsoid, given)
        for key, expected in _values(row["expected"]).items():
            # n comes from standard parallels that are printed to 1e-9 rad.
            tolerance = {"lon": math.degrees(RADIANS), "L": RADIANS, "n": 5e-10}
            tolerance["phi"] = tolerance["lon"]
            assert result[key] == pytest.approx(expected, abs=tolerance.get(key, METRES)), key
