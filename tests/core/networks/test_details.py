"""Radiated points, against one adjustment of the whole network, which is checked against Gama."""

import numpy as np
import pytest

from meridienne.core.networks.adjusting import adjust
from meridienne.core.networks.control import Hold, Status, held_network
from meridienne.core.networks.fieldwork.details import Framework
from meridienne.core.networks.model import Kind, Observation, observation_table
from meridienne.core.networks.planimetry import flattened
from meridienne.core.networks.precision import Precision
from meridienne.core.networks.spaces import Flat
from support.surveys import SITE, all_pairs, flat_value

_PRECISION = Precision(0.001, 0.002, 0.002, 2, 0.001, 0.002)
_WORDS = {
    Kind.DIRECTION: "direction",
    Kind.BEARING: "bearing",
    Kind.ZENITH: "zenith",
    Kind.SLOPE: "slope",
    Kind.DISTANCE: "horizontal",
    Kind.HEIGHT: "levelling",
}
_SHOTS = [
    (Kind.DIRECTION, Kind.ZENITH, Kind.SLOPE),
    (Kind.DIRECTION, Kind.ZENITH, Kind.DISTANCE),
    (Kind.DIRECTION, Kind.DISTANCE, Kind.HEIGHT),
    (Kind.DIRECTION, Kind.DISTANCE),
    (Kind.BEARING, Kind.ZENITH, Kind.SLOPE),
]


def _network(hold):
    random, site = np.random.default_rng(3), dict(SITE)
    sights = [(*pair, _SHOTS[0]) for pair in all_pairs(SITE)]
    for number in range(60):
        station = "APQ"[number % 3]
        site[str(number)] = SITE[station] + random.uniform(-200, 200, 3) * [1, 1, 0.1]
        sights.append((station, str(number), _SHOTS[number % (4 if hold == Hold.FREE else 5)]))
    names, rows = list(site), []
    for source, (start, end, kinds) in enumerate(sorted(sights)):
        at, to = names.index(start), names.index(end)
        for kind in kinds:
            value = flat_value(site, start, end, _WORDS[kind]) + random.normal(0, 0.001)
            rows.append(Observation(kind, at, to, value, round=at, source=source))
    control = np.arange(len(names)) < 2
    xyz = np.where(control[:, None], np.array(list(site.values())), np.nan)
    status, covariances = control * Status.CONTROL, np.tile(1e-4 * np.eye(3), (len(names), 1, 1))
    return held_network(names, xyz, status, covariances, hold, observation_table(rows))


@pytest.mark.parametrize("in_plan", [False, True])
@pytest.mark.parametrize("hold", Hold)
def test_radiating_gives_what_one_adjustment_of_everything_gives(hold, in_plan):
    network, space = _network(hold), Flat(0.13)
    framework = Framework(network, space)
    assert (framework.details.sum(), len(framework.network.names)) == (
        60,
        11 if hold == Hold.FREE else 14,
    )
    whole, frame = (
        adjust(flattened(part, space, int) if in_plan else part, space, _PRECISION)
        for part in (network, framework.network)
    )
    found, axes = framework.completed(frame, _PRECISION, in_plan, int), 2 if in_plan else 3

    def same(one, other, tolerance):
        return one == pytest.approx(other, abs=tolerance, nan_ok=True)

    assert same(found.xyz[:, :axes], whole.xyz[:, :axes], 1e-6)
    assert same(found.covariances[:, :2, :2], whole.covariances[:, :2, :2], 1e-8)
    assert same(found.covariances[:, 2, 2], whole.covariances[:, 2, 2], 1e-8)
    assert same(found.solution.normalised_residuals, whole.solution.normalised_residuals, 1e-4)
    assert same(found.solution.sigma, whole.solution.sigma, 1e-7)
    assert found.rounds.tolist() == whole.rounds.tolist()
    assert len(found.solution.parameters) == len(whole.solution.parameters)
