import numpy as np
import pytest

from meridienne.core import astronomy, gnss
from meridienne.core.errors import PointError
from meridienne.core.gnss.orbits.broadcast import Klobuchar

WEATHER = gnss.Weather(1013.25, 288.15, 0.7)


def test_klobuchar_s_own_example():
    # IEEE Trans. AES-23 (1987): 77.6 ns at 40° N, 100° W, at 20:45 UT.
    terms = Klobuchar((3.82e-8, 1.49e-8, -1.79e-7, 0), (1.43e5, 0, -3.28e5, 1.13e5))
    assert gnss.klobuchar(terms, -100, 40, 210, 20, 74700) == pytest.approx(23.784, abs=1e-3)
    assert gnss.klobuchar(terms, 0, 40, 0, 90, 0) == pytest.approx(1.5, abs=1e-3)


def test_two_frequencies_remove_a_delay_in_one_over_f_squared():
    first, second = (2e7 + 40.3e17 / hertz**2 for hertz in (1575.42e6, 1227.6e6))
    assert gnss.ionosphere_free(first, second) == pytest.approx(2e7, abs=1e-7)


@pytest.mark.parametrize("elevation", [0, 5, 30, 90])
def test_goad_and_goodman_s_nine_terms(elevation):
    (p, t, humidity), radius = WEATHER, 6378137.0
    e = 6.108 * humidity * np.exp((17.15 * t - 4684) / (t - 38.45))
    sin, cos, total = np.sin(np.radians(elevation)), np.cos(np.radians(elevation)), 0
    for n, zenith in (
        (77.624 * p / t, p),
        (-12.92 * e / t + 3.719e5 * e / t**2, (1255 / t + 0.05) * e),
    ):
        h = 5 * 0.002277 * zenith / (n * 1e-6)
        r = np.sqrt((radius + h) ** 2 - (radius * cos) ** 2) - radius * sin
        terms = np.polynomial.Polynomial([1, -sin / h, -(cos**2) / (2 * radius * h)]) ** 4
        total += 1e-6 * n * terms.integ()(r)
    assert gnss.goad_goodman(elevation, WEATHER) == pytest.approx(total, abs=1e-6)


@pytest.mark.parametrize("height", [0, 3000])
def test_the_two_tropospheres_agree_above_ten_degrees(height):
    weather, angles = gnss.standard_weather(height), [10, 20, 45, 90]
    one, other = gnss.saastamoinen(angles, weather), gnss.goad_goodman(angles, weather)
    assert one == pytest.approx(other, abs=0.05)
    assert gnss.saastamoinen(90, WEATHER._replace(humidity=0)) == pytest.approx(2.307, abs=1e-3)


def test_the_standard_atmosphere_is_icao_s():
    pressures = gnss.standard_weather([0, 5000, 11000, 20000]).pressure
    assert pressures == pytest.approx([1013.25, 540.20, 226.32, 54.75], abs=0.01)


def test_delays_take_the_weather_in_either_unit_but_not_celsius_for_kelvins():
    in_kelvins = gnss.saastamoinen(30, gnss.Weather(1000, 288.15, 0.5))
    assert gnss.saastamoinen(30, astronomy.Weather(1000, 15)) == pytest.approx(
        in_kelvins, abs=1e-12
    )
    with pytest.raises(PointError, match="kelvins"):
        gnss.saastamoinen(30, gnss.Weather(1000, 15, 0.5))
