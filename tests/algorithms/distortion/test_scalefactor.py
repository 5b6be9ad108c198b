import numpy as np
import pytest
from pyproj import CRS, Proj

from support.layers import column, points, refusal, run
from support.reference import P, groups, numbers, table


def _factors(source, **options):
    return next(run("scalefactor", INPUT=source, **options)["OUTPUT"].getFeatures())


def test_every_row_of_circe_is_within_its_rounding():
    for (code,), rows in groups(table("circe/factors.csv"), "epsg").items():
        output = run("scalefactor", INPUT=points(f"EPSG:{code}", numbers(rows, "x", "y")))["OUTPUT"]
        bearing, alteration = np.transpose(
            numbers(rows, "meridian_bearing_deg", "linear_alteration_ppm")
        )
        assert column(output, "converg") == pytest.approx(-bearing, abs=5.01e-7)
        assert column(output, "lin_mm_km") == pytest.approx(alteration, abs=0.0501)


def test_the_origin_of_a_zone_has_its_defining_scale_and_no_combined_factor():
    output = run("scalefactor", INPUT=points("EPSG:27572", [P]))["OUTPUT"]
    assert column(output, "scale") == pytest.approx([0.99987742], abs=1e-14)
    assert column(output, "converg") == pytest.approx([0], abs=1e-12)
    assert column(output, "combined") == [None]


@pytest.mark.parametrize(("unit", "convergence"), [(0, 3.446637), (1, 3.446637 / 0.9)])
def test_strasbourg_in_lambert93_by_proj(unit, convergence):
    found = _factors(points("EPSG:4171", [(7.75, 48.58)]), PROJECTION="EPSG:2154", ANGLE_UNIT=unit)
    assert found["scale"] == pytest.approx(0.999703898, abs=5e-10)
    assert found["converg"] == pytest.approx(convergence, abs=6e-7)
    assert found.geometry().asPoint().x() == 7.75


def test_a_kilometre_on_the_ground_from_a_field_or_from_z():
    """0.99905 (PROJ) × R / (R + 1000), with R the Gaussian radius."""
    source = points("EPSG:2154", [(700000, 6600000, 1000)], h=[1000.0])
    for found in (_factors(source), _factors(source, HEIGHT_FIELD="h")):
        assert 1000 * found["combined"] == pytest.approx(998.8945, abs=5e-5)


def test_altitudes_are_raised_by_the_geoid(ign_grids):
    """N is 48.153 m there (PROJ, on RAF20)."""
    point = (700000, 6600000, 1000 - 48.153)
    for found in (
        _factors(points("EPSG:2154", [point]), HEIGHT_KIND=1),
        _factors(points("EPSG:5698", [point])),
    ):
        assert 1000 * found["combined"] == pytest.approx(998.8945, abs=5e-5)


@pytest.mark.parametrize(
    ("code", "lon", "lat"),
    [
        (32631, 5.5, 44),
        (2975, 55.5, -21),
        (3395, 10, 60),
        (3994, 170, -45),
        (3163, 167, -21),
        (2263, -73, 41),
        (27700, -5, 57),
    ],
)
def test_any_lambert_mercator_or_transverse_mercator_matches_proj(code, lon, lat):
    peer = Proj(CRS(code))
    found, expected = _factors(points(f"EPSG:{code}", [peer(lon, lat)])), peer.get_factors(lon, lat)
    assert found["scale"] == pytest.approx(expected.meridional_scale, abs=1e-9)
    assert found["converg"] == pytest.approx(expected.meridian_convergence, abs=1e-7)


@pytest.mark.parametrize(
    ("projection", "cause"),
    [
        (None, "not a projection"),
        ("EPSG:3857", "Pseudo-Mercator"),
        ("EPSG:3035", "not a conformal"),
    ],
)
def test_a_system_with_no_single_scale_is_refused(projection, cause):
    assert cause in refusal(
        "scalefactor", INPUT=points("EPSG:4326", [(3, 46)]), PROJECTION=projection
    )
