"""Orbits, against textbook values, numerical integration, ERFA and the IGS."""

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meridienne.core import gnss
from meridienne.core.errors import PointError
from meridienne.core.gnss.constants import FREQUENCIES
from meridienne.core.gnss.orbits import broadcast as broadcast_orbits
from meridienne.core.gnss.orbits.kepler import eccentric_anomaly
from meridienne.core.gnss.sky import local_deviations
from support import gnss_files as files
from support.gnss_simulator import SATELLITES, START
from support.reference import shared

GM = 3.986004418e14
angles = st.floats(0, 360)


def test_elements_of_vallado_s_example():
    # Fundamentals of Astrodynamics and Applications, example 2-5.
    found = gnss.elements_from_state([6524834, 6862875, 6448296], [4901.327, 5533.756, -1976.341])
    assert found.semi_major_axis == pytest.approx(36127343, abs=10)
    assert found.eccentricity == pytest.approx(0.832853, abs=1e-6)
    assert found[2:5] == pytest.approx((87.87, 227.89, 53.38), abs=0.01)


@given(st.floats(-np.pi, 3.14), st.floats(0, 0.999999))
def test_kepler_s_equation_is_solved_up_to_the_parabola(mean, e):
    anomaly = eccentric_anomaly(np.array(mean), np.array(e))
    assert anomaly - e * np.sin(anomaly) == pytest.approx(mean, abs=1e-13)


@given(
    st.floats(7e6, 5e7),
    st.just(0) | st.floats(0, 0.95),
    st.sampled_from([0, 90, 180]) | st.floats(0, 180),
    st.tuples(angles, angles, angles),
)
def test_any_ellipse_goes_there_and_back(a, e, inclination, rest):
    state = gnss.state_from_elements(gnss.Elements(a, e, inclination, *rest))
    again = gnss.state_from_elements(gnss.elements_from_state(*state))
    assert again.position == pytest.approx(state.position, abs=2e-3)
    assert again.velocity == pytest.approx(state.velocity, abs=1e-6)


def test_a_circular_equatorial_orbit_counts_from_the_x_axis():
    found = gnss.elements_from_state([0, 7e6, 0], [-np.sqrt(GM / 7e6), 0, 0])
    assert found == pytest.approx((7e6, 0, 0, 0, 0, 90), abs=1e-6)


@pytest.mark.parametrize("velocity", [[0, 12e3, 0], [0, 0, 0], [np.nan, 0, 0]])
def test_what_is_no_ellipse_is_refused(velocity):
    with pytest.raises(PointError, match="not an ellipse"):
        gnss.elements_from_state([7e6, 0, 0], velocity)


def test_secular_rates_are_those_of_an_integrated_orbit():
    def slope(state):
        r = np.linalg.norm(state[:3])
        bulge = (
            1.5 * 1.08263e-3 * (6378137 / r) ** 2 * (np.array([1, 1, 3]) - 5 * (state[2] / r) ** 2)
        )
        return np.append(state[3:], -GM * state[:3] / r**3 * (1 + bulge))

    states, h = (
        [np.concatenate(gnss.state_from_elements(gnss.Elements(8e6, 0.1, 40, 90, 90, 0)))],
        60,
    )
    for _ in range(2400):
        y = states[-1]
        k2 = slope(y + h / 2 * (k1 := slope(y)))
        k3 = slope(y + h / 2 * k2)
        states.append(y + h / 6 * (k1 + 2 * k2 + 2 * k3 + slope(y + h * k3)))
    osculating = gnss.elements_from_state(*np.split(np.array(states), 2, axis=1))
    drifts = np.polyfit(h * np.arange(2401), np.unwrap(osculating[3:], period=360).T, 1)[0]
    a, e, i = np.mean(osculating[:3], axis=1)
    rates, motion = gnss.secular_rates(a, e, i), np.array([0, 0, np.degrees(np.sqrt(GM / a**3))])
    assert drifts - motion == pytest.approx(np.array(rates) - motion, rel=0.02)


def test_remarkable_orbits():
    assert gnss.geostationary_radius() == pytest.approx(42166.3e3, abs=50)  # The ESGT course.
    assert gnss.sun_synchronous_inclination(7077.7e3) == pytest.approx(98.2, abs=0.02)  # Landsat 8.
    assert gnss.secular_rates(26600e3, 0.74, 63.434949).perigee == pytest.approx(0, abs=1e-13)
    with pytest.raises(PointError, match="12352 km"):
        gnss.sun_synchronous_inclination(12353e3)


def test_the_terrestrial_frame_is_erfa_s():
    utc = erfa.dtf2d("UTC", 2024, 5, 3, 7, 30, 0)
    angle = erfa.gmst06(*erfa.utcut1(*utc, 0.3), *erfa.taitt(*erfa.utctai(*utc)))
    found = gnss.to_terrestrial([2e7, 1e7, 5e6], "2024-05-03T07:30", 0.3)
    assert found == pytest.approx(erfa.rz(angle, np.eye(3)) @ [2e7, 1e7, 5e6], abs=0.05)


@pytest.mark.parametrize(
    ("lines", "tolerance"),
    [(files.navigation_lines(), 1e-3), (files.yuma_lines(), 0.02), (files.sp3_lines(), 0.02)],
)
def test_each_kind_of_file_gives_the_simulated_orbits(lines, tolerance, tmp_path):
    orbits = gnss.read_orbits(files.saved(tmp_path / "orbits", lines), START)
    times, known = np.array([0, 1234.5, 5000]), {s.name: s for s in SATELLITES}
    expected = np.stack([known[name].terrestrial(times) for name in orbits.satellites], axis=1)
    assert np.abs(orbits.positions(START + times) - expected).max() < tolerance


def test_an_orbit_is_not_used_past_its_time(tmp_path):
    broadcast = gnss.read_orbits(files.saved(tmp_path / "n", files.navigation_lines()))
    known = np.isfinite(broadcast.positions(START + 3600 * np.array([-2.1, -1, 1, 2.5, 3.1])))
    assert known[:, broadcast.satellites.index("G01"), 0].tolist() == [0, 1, 1, 0, 0]
    assert known[:, broadcast.satellites.index("E01"), 0].tolist() == [0, 0, 1, 1, 0]
    precise = gnss.read_orbits(files.saved(tmp_path / "p", files.sp3_lines()))
    assert np.isnan(precise.positions([START - 1, START + 9901])).all()


@pytest.mark.parametrize(
    ("broadcast", "precise", "letter"),
    [
        ("orbits_2010-182/brdc1820.10n", "orbits_2010-182/igs15904.sp3", "G"),
        *(
            (
                "rinex3_ESBC/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
                "rinex3_ESBC/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz",
                letter,
            )
            for letter in "GE"
        ),
    ],
)
def test_broadcast_orbits_and_clocks_agree_with_precise_ones(broadcast, precise, letter):
    broadcast, precise = (gnss.read_orbits(shared(f"gnss/{name}")) for name in (broadcast, precise))
    columns = [i for i, name in enumerate(precise.satellites) if name[0] == letter]
    index = broadcast.select(precise.times, [precise.satellites[i] for i in columns])
    xyz, clocks = broadcast.evaluate(index, precise.times[:, None])
    errors = np.linalg.norm(xyz - precise.table[:, columns], axis=-1)
    assert np.isfinite(errors).sum() > 1000
    assert np.sqrt(np.nanmean(errors**2)) < 3
    # Precise clocks leave out the relativistic term, −2 r·v/c².
    velocity = broadcast.evaluate(index, precise.times[:, None], 0.01)[0] - xyz
    lag = clocks + 200 * np.sum(xyz * velocity, -1) / 299792458**2 - precise.clocks[:, columns]
    assert np.nanstd(lag) < 5e-9


def test_doppler_shifts_are_those_that_a_receiver_measured():
    orbits = gnss.read_orbits(shared("gnss/rinex3_NYA1/NYA100NOR_S_20241240000_01D_GN.rnx.gz"))
    text = shared("gnss/rinex3_NYA1/NYA100NOR_S_20241240000_01H_30S_MO.rnx").read_text()
    measured = {x[:3]: float(x[35:49]) for x in text.split("\n>")[1].split("\n") if x[0] == "G"}
    rates = gnss.range_rate(orbits.states(START), [1202433.6, 252632.4, 6237772.8])[0]
    shifts = dict(zip(orbits.satellites, gnss.doppler_shift(rates, FREQUENCIES["G"][0])))
    assert len(measured) > 8
    assert {name: shifts[name] for name in measured} == pytest.approx(measured, abs=0.5)


def test_the_doppler_shift_is_the_rate_of_the_simulated_range(tmp_path):
    orbits = gnss.read_orbits(files.saved(tmp_path / "a", files.yuma_lines()), START)
    site = [4.4e6, 2e5, 4.6e6]
    before, after = np.linalg.norm(SATELLITES[0].terrestrial([99.9, 100.1]) - site, axis=1)
    shift = gnss.doppler_shift(gnss.range_rate(orbits.states(START + 100), site)[0, 0])
    assert shift == pytest.approx((before - after) / 0.2 / 0.19029367, abs=1e-3)


@pytest.mark.parametrize("term", ["cuc", "cus", "crc", "crs", "cic", "cis"])
@pytest.mark.parametrize("argument", [0.4, 2.0])
def test_each_harmonic_term_moves_the_satellite_as_the_interface_document_says(term, argument):
    """IS-GPS-200, table 20-IV, on a circular orbit at its reference time."""
    radius, tilt, size = 26560e3, 0.96, 50.0 if term.startswith("cr") else 2e-6
    records = np.zeros(1, broadcast_orbits.RECORD)
    for name, value in {
        "satellite": "G01",
        "sqrt_a": radius**0.5,
        "i0": tilt,
        "m0": argument,
        term: size,
    }.items():
        records[name] = value
    change = size * (np.cos if term.endswith("c") else np.sin)(2 * argument)
    u, r, i = np.add([argument, radius, tilt], change * np.eye(3)["uri".index(term[1])])
    xyz, _ = broadcast_orbits.BroadcastOrbits(records).evaluate(np.array([0]), np.array([0.0]))
    expected = r * np.array([np.cos(u), np.sin(u) * np.cos(i), np.sin(u) * np.sin(i)])
    assert xyz[0] == pytest.approx(expected, abs=1e-4)


def test_deviations_are_east_north_and_up():
    """On the equator at Greenwich, X is up, Y is east and Z is north."""
    found = local_deviations(np.array([6378137.0, 0, 0]), np.diag([9.0, 1.0, 4.0]))
    assert found == pytest.approx([1, 2, 3], abs=1e-12)
