import numpy as np
import pytest

from support.layers import column, layer, refusal, run, vertices
from support.surveys import LAYERS, SITE, all_pairs, by_name, flat_rows, known, table

_STATUS = ["fixed", "fixed", "new", "new", "new"]
_PRECISION = ("sd_x_mm", "sd_y_mm", "major_mm", "minor_mm", "bearing")


def _simulated(**more):
    return run("simulatenetwork", **{"INPUT": known(SITE, SITE, status=_STATUS), **LAYERS, **more})


def test_a_radiated_point_has_the_ellipse_of_its_angle_and_its_distance():
    site = {"A": (0, 0, 0), "B": (0, 500, 0), "P": (600, 800, 0)}
    results = _simulated(
        INPUT=known(site, "ABP", status=_STATUS[:3]),
        OBSERVATIONS=table([("A", "B"), ("A", "P")], ("from", "to")),
        RECIPROCAL=False,
        ELLIPSE_SCALE=100,
    )
    across = 1e6 * np.radians(0.0009) * 2**0.5
    found = by_name(results["ELLIPSES"], "major_mm", "minor_mm", "bearing")
    expected = 2.44775 * across, 2.44775 * 4, np.degrees(np.arctan2(600, 800)) + 90
    assert found == {"P": pytest.approx(expected, rel=1e-5)}
    ring = vertices(results["ELLIPSES"]) - site["P"][:2]
    assert np.abs(ring @ [[0.8, 0.6], [-0.6, 0.8]]).max(axis=0) == pytest.approx(
        np.array(expected[:2]) / 10, rel=1e-5
    )


def test_centring_adds_to_a_sight_as_two_independent_ends():
    site = {"A": (0, 0, 0), "P": (0, 10, 0)}
    results = _simulated(
        INPUT=known(site, "AP", status=["fixed", "new"]),
        OBSERVATIONS=table([("A", "P", "bearing"), ("A", "P", "distance")], ("from", "to", "type")),
        SIGMA_DIRECTION=0,
        SIGMA_DISTANCE=0,
        PPM=0,
        SIGMA_CENTRING=1,
    )
    assert by_name(results["POINTS"], "sd_x_mm", "sd_y_mm")["P"] == pytest.approx(
        (2**0.5, 2**0.5), rel=1e-6
    )


@pytest.mark.parametrize(
    ("measured", "kinds"), [(0, ("direction", "horizontal")), (3, ("direction", "zenith", "slope"))]
)
def test_it_foresees_what_the_adjustment_finds(measured, kinds):
    observed = table(flat_rows(SITE, all_pairs(SITE), kinds))
    adjusted = run(
        "adjustnetwork",
        INPUT=known(SITE, "AB"),
        OBSERVATIONS=observed,
        REDUCE=False,
        A_POSTERIORI=False,
        **LAYERS,
    )
    foreseen = by_name(_simulated(MEASURED=measured)["POINTS"], *_PRECISION)
    for name in "CPQ":
        assert foreseen[name] == pytest.approx(
            by_name(adjusted["POINTS"], *_PRECISION)[name], rel=1e-4
        )


def _drawn(*paths, miss=3):
    lines = [
        ", ".join(f"{SITE[name][0] + miss} {SITE[name][1]}" for name in path) for path in paths
    ]
    return layer("", [f"LineString({line})" for line in lines])


def test_lines_drawn_on_the_map_are_sights_between_the_nearest_points():
    named = table([tuple(pair) for pair in ("AQ", "QC", "CB", "BP", "PA")], ("de", "vers"))
    results = _simulated(OBSERVATIONS=_drawn("AQCB", "BPA"))
    assert by_name(results["POINTS"], *_PRECISION) == by_name(
        _simulated(OBSERVATIONS=named)["POINTS"], *_PRECISION
    )
    assert results["RESIDUALS"].featureCount() == 20


def test_a_range_keeps_only_the_shorter_sights():
    sights = _simulated(RANGE=580, MEASURED=1)["RESIDUALS"]
    expected = {
        (a, b) for a, b in all_pairs(SITE) if np.hypot(*np.subtract(SITE[a], SITE[b])[:2]) <= 580
    }
    assert set(zip(column(sights, "from"), column(sights, "to"))) == expected


def test_a_fault_in_the_plan_is_named():
    case = {"INPUT": known(SITE, SITE, status=_STATUS), **LAYERS}
    assert "Feature 1: This line does not run" in refusal(
        "simulatenetwork", **case, OBSERVATIONS=_drawn("AQ", miss=150)
    )
    assert "not in the point layer: R" in refusal(
        "simulatenetwork", **case, OBSERVATIONS=table([("A", "R")])
    )
    assert "No observation reaches these points: C" in refusal("simulatenetwork", **case, RANGE=420)
