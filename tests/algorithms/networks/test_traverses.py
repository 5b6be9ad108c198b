"""Misclosures, against the sums that a surveyor does by hand and against simulated errors."""

from pathlib import Path

import numpy as np
import pytest

from meridienne.core.networks.fieldwork.traverses import find_traverses
from meridienne.core.networks.model import Kind, Network, Observation, Role, observation_table
from meridienne.core.networks.spaces import Flat
from support.field_jobs import TRAVERSE, book, computed
from support.layers import column
from support.surveys import flat_value

_FIELDS = ("angular", "plane_mm", "height_mm")
_DMGR = np.pi / 200 / 1e4


def _closures(rows, fields=_FIELDS, **more):
    found = computed(rows, **more)[0]["TRAVERSES"]
    assert found.featureCount() == 1
    return [column(found, field)[0] for field in fields]


def test_a_sound_traverse_closes_within_the_tolerances_of_the_textbook():
    """Four angles of two directions each, and three legs of 100 m measured both ways."""
    assert _closures(book(), ("path", "legs", "passed")) == ["A → S1 → S2 → B", 3, 1]
    assert _closures(book()) == pytest.approx([0, 0, 0], abs=1e-4)
    angle, length, rise = 10 * 2**0.5, 2.2 / 2**0.5, 1e5 * 10 * _DMGR / 2**0.5
    across = angle * _DMGR * 1e5 * (3 * 4 * 5 / 12) ** 0.5  # σ L √(n (n + 1) (n + 2) / 12)
    expected = 2.576 * np.array([angle * 2, np.hypot(across, length * 3**0.5), rise * 3**0.5])
    assert _closures(book(), ("tol_ang", "tol_pl_mm", "tol_h_mm")) == pytest.approx(
        expected, rel=2e-3
    )


def test_a_wrong_angle_shows_whole_and_is_shared_out_before_the_plane_misclosure(tmp_path):
    rows = book()
    rows[3][2] += 0.02  # At S1: each angle loses 50 dmgr, so the legs turn by −50, 100 and 50.
    assert _closures(rows) == pytest.approx([200, 100 * _DMGR * 1e5, 0], abs=0.01)
    results, warnings = computed(rows, REPORT=str(tmp_path / "report.html"))
    assert "angular 200.0 dmgr (over its tolerance of 72.9)" in warnings[0]
    assert '<tr class="alert"><td>A → S1 → S2 → B' in Path(results["REPORT"]).read_text("utf-8")
    assert results["OPERATION"].index("Misclosures of") < results["OPERATION"].index("Least sq")


def test_wrong_control_shows_in_plan_and_in_height():
    site = {**TRAVERSE, "B": (1300.03, 5000, 102.04), "T": (1300.03, 4500, 96.04)}
    assert _closures(book(), site=site) == pytest.approx([0, 30, -40], abs=0.01)


def test_a_blunder_of_a_quarter_turn_is_measured_exactly():
    rows = book()
    rows[-1][2] = (rows[-1][2] + 100) % 400
    assert _closures(rows)[0] == pytest.approx(1e6, abs=0.01)


@pytest.mark.parametrize(
    ("route", "plane"),
    [("A:R,S1 S1:A,S2 S2:S1,B", 50), ("B:T,S2 S2:B,S1 S1:S2,A", 50), ("S1:A,S2 S2:S1,B", -30.003)],
    ids=["oriented at its start", "at its end", "nowhere"],
)
def test_without_two_orientations_there_is_no_angular_misclosure(route, plane):
    site = {**TRAVERSE, "B": (1300.03, 5000.04, 102), "T": (1300.03, 4500.04, 96)}
    assert _closures(book(route), site=site)[:2] == [None, pytest.approx(plane, abs=0.01)]


def test_a_loop_closes_on_itself_in_a_free_network_too():
    site = {**TRAVERSE, "S2": (1100.0, 5100.0, 103.0)}
    rows = book("A:R,S1,S2 S1:A,S2 S2:S1,A", site=site)
    rows[4][2] += 0.003
    for datum in (0, 2):
        found = _closures(rows, ("legs", "angular"), site=site, DATUM=datum)
        assert np.abs(found) == pytest.approx([3, 30], abs=0.01)


def test_an_open_traverse_has_no_misclosure():
    assert computed(book("A:R,S1 S1:A,S2 S2:S1,3"))[0]["TRAVERSES"].featureCount() == 0


def test_the_standard_deviations_are_those_of_simulated_misclosures():
    site = {**TRAVERSE, "S1": (1100.0, 5080.0, 111.0), "S2": (1170.0, 4950.0, 103.0)}
    names, random = ["R", "A", "S1", "S2", "B", "T"], np.random.default_rng(0)
    kinds = {Kind.DIRECTION: "direction", Kind.ZENITH: "zenith", Kind.SLOPE: "slope"}
    rows = observation_table(
        Observation(kind, at, to, flat_value(site, names[at], names[to], word), round=at)
        for at in range(1, 5)
        for to in (at - 1, at + 1)
        for kind, word in kinds.items()
    )
    xyz, roles = np.array([site[name] for name in names]), np.full((6, 3), Role.FIXED)
    roles[2:4] = Role.ADJUSTED
    sigma, ratios = np.where(rows["kind"] == Kind.SLOPE, 0.002, 0.001), []
    for _ in range(400):
        noisy = rows.copy()
        noisy["value"] += random.normal(0, sigma)
        (found,) = find_traverses(Network(names, xyz, roles, noisy), Flat(), xyz, sigma, int)
        ratios.append([found.angle.ratio, found.plane.ratio, found.height.ratio])
    assert 2.576 * np.sqrt(np.mean(np.square(ratios), axis=0)) == pytest.approx([1] * 3, abs=0.1)
