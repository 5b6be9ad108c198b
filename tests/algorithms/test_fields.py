"""Fields that no test of their own group checks, each against an independent value."""

import numpy as np
import pyproj
import pytest

from support import sky
from support.cases import CASES
from support.layers import column, points, run
from support.reference import G, P


def _columns(source, *names):
    return np.array([column(source, name) for name in names], float)


def test_residuals_of_a_translation_are_the_gaps_from_their_mean():
    """Left out, a point is n / (n − 1) times further."""
    site = np.array([(0, 0, 0), (90, 0, 5), (0, 70, 9), (60, 50, 30)], float)
    errors = np.array([(3, -1, 2), (-2, 2, 0), (0, 1, -4), (-1, -2, 2)]) / 1000
    source, target = (points("", rows, name=list("ABCD")) for rows in (site, site + 10 + errors))
    output = run("fithelmert", INPUT=source, TARGET=target, MODEL=5)["OUTPUT"]
    lengths = np.linalg.norm(errors, axis=1)
    expected = np.vstack([-errors.T, lengths])
    assert _columns(output, "res_e", "res_n", "res_up", "residual") == pytest.approx(
        expected, abs=1e-9
    )
    assert _columns(output, "loo_e", "loo_n", "loo_up", "loo") == pytest.approx(
        expected * 4 / 3, abs=1e-9
    )


def test_the_likeliest_system_is_ranked_first_with_its_evidence(ign_grids):
    reference = points("EPSG:2154", [(G[0] + 1000, G[1])])
    output = run("identifycrs", INPUT=points("", [P]), REFERENCE=reference)["OUTPUT"]
    first = next(output.getFeatures())
    assert [first[name] for name in ("rank", "likeliest", "on_land", "in_zone")] == [
        1,
        True,
        100,
        100,
    ]
    assert "Lambert II" in first["name"]
    assert first["distance"] == pytest.approx(1000, abs=10)  # It ranks on a flat Earth.


def test_the_ranking_of_projections_spans_projs_alterations():
    given = {
        "PROJECTION": "EPSG:2154",
        "EXTENT": "699000,701000,6500000,6700000",
        "PIXEL_SIZE": 1000,
    }
    ranking = run("distortionmap", **given, RANKING="memory:")["RANKING"]
    row = next(f for f in ranking.getFeatures() if "CC46" in f["name"])
    lon, lat = pyproj.Proj("EPSG:2154")(
        [700000] * 201, np.arange(6500000, 6700001, 1000), inverse=True
    )
    alterations = 1e6 * (
        np.array(pyproj.Proj("EPSG:3946").get_factors(lon, lat).meridional_scale) - 1
    )
    assert (row["lowest"], row["highest"]) == pytest.approx(
        (alterations.min(), alterations.max()), abs=0.1
    )


def test_sights_show_where_erfa_puts_the_sun(tmp_path):
    case = CASES["astroazimuth"](tmp_path)
    output = run("astroazimuth", **case)["OUTPUT"]
    assert column(output, "sight") == [1, 2, 3, 4, 5, 6]
    azimuth, zenith, _ = sky.seen(
        None, np.array(column(output, "time"), "datetime64[ns]"), *sky.LE_MANS, (0, 0, 0)
    )
    assert column(output, "body_az") == pytest.approx(azimuth, abs=0.5 / 3600)
    assert column(output, "body_zen") == pytest.approx(zenith, abs=0.5 / 3600)
    # The two faces cancel the theodolite's errors.
    assert _columns(output, "azimuth").reshape(3, 2).mean(axis=1) == pytest.approx(
        [123] * 3, abs=0.5 / 3600
    )


def test_an_astronomic_position_is_the_stations_with_deviations_that_follow_the_geometry(tmp_path):
    results = run(
        "astroposition",
        **CASES["astroposition"](tmp_path),
        PRESSURE=985,
        TEMPERATURE=18,
        RESIDUALS="memory:",
    )
    row = next(results["OUTPUT"].getFeatures())
    assert (row["longitude"], row["latitude"]) == pytest.approx(sky.LE_MANS[:2], abs=1 / 3600)
    azimuths = np.radians(column(results["RESIDUALS"], "body_az"))
    design = np.column_stack([np.sin(azimuths), np.cos(azimuths)])
    east, north = np.diag(np.linalg.inv(design.T @ design)) ** 0.5
    assert row["sigma_e"] / row["sigma_n"] == pytest.approx(east / north, rel=0.01)
