"""Each field of the adjustments, against closed forms and against plain least squares in numpy."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from support.layers import column, run, vertices
from support.surveys import LAYERS, by_name, geographic, known, table, true_sight

# Baarda's δ0, for a risk of 0.1 % and a power of 80 %: 3.2905 + 0.8416.
DELTA = 4.1321
CHI_95 = 2.44775  # √χ²(2) at 95 %.


def _rows(source, *names):
    return [list(row) for row in zip(*(column(source, name) for name in names))]


def test_two_levellings_of_one_point_share_their_misclosure():
    """Both have a σ of 2 mm, and they disagree by 6 mm."""
    control = known({"A": (0, 0, 100), "P": (50, 0, 110.013)}, "AP", statut=["fixed", "new"])
    lines = table([("A", "P", 10.0, 2.0), ("A", "P", 10.006, 2.0)], ("from", "to", "dh", "sigma"))
    results = run(
        "adjustlevelling",
        INPUT=control,
        OBSERVATIONS=lines,
        A_POSTERIORI=False,
        POINTS="memory:",
        RESIDUALS="memory:",
    )
    found = _rows(
        results["RESIDUALS"],
        "observed",
        "adjusted",
        "residual",
        "sigma",
        "redundancy",
        "w",
        "detectable",
    )
    w, detectable = 3 / 2 / 0.5**0.5, DELTA * 2 / 0.5**0.5
    expected = [
        [10, 10.003, 3, 2, 0.5, w, detectable],
        [10.006, 10.003, -3, 2, 0.5, -w, detectable],
    ]
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-3)
    assert _rows(results["RESIDUALS"], "from", "to", "unit")[0] == ["A", "P", "mm"]
    assert column(results["RESIDUALS"], "type") == ["height difference"] * 2
    point = by_name(
        results["POINTS"], "status", "shift_mm", "sd_z_mm", "major_mm", "minor_mm", "bearing"
    )["P"]
    assert point[0] == "adjusted"
    assert point[1:3] == pytest.approx((10, 2**0.5), abs=1e-6)
    assert point[3:] == (None, None, None)


SITE = {"A": (0, 0, 0), "B": (300, 40, 0), "C": (120, 500, 0), "P": (100, 100, 0)}
ERRORS, SIGMA = np.array([0.004, -0.003, 0.002]), 0.003


def _by_numpy():
    """P from three distances: its shift, its covariance, and the residuals and redundancies."""
    offsets = np.array([np.subtract(SITE["P"], SITE[name])[:2] for name in "ABC"], float)
    lengths = np.linalg.norm(offsets, axis=1)
    design = offsets / lengths[:, None]
    cofactors = np.linalg.inv(design.T @ design)
    shift = cofactors @ design.T @ ERRORS
    redundancy = 1 - np.diag(design @ cofactors @ design.T)
    return lengths, shift, SIGMA**2 * cofactors, design @ shift - ERRORS, redundancy


def _adjusted(name, folder):
    lengths = (_by_numpy()[0] + ERRORS).tolist()
    if name == "adjustgama":
        marks = "".join(
            f'<point id="{n}" x="{x}" y="{y}" {"adj" if n == "P" else "fix"}="xy"/>'
            for n, (x, y, _) in SITE.items()
        )
        sights = "".join(
            f'<distance from="{n}" to="P" val="{d!r}"/>' for n, d in zip("ABC", lengths)
        )
        (folder / "n.gkf").write_text(
            '<gama-local><network axes-xy="en"><parameters sigma-act="apriori" sigma-apr="1"/>'
            f'<points-observations distance-stdev="3">{marks}<obs>{sights}</obs>'
            "</points-observations></network></gama-local>"
        )
        return run(name, INPUT=str(folder / "n.gkf"), ELLIPSE_SCALE=100, **LAYERS)
    rows = [(n, "P", "horizontal", d, 3.0) for n, d in zip("ABC", lengths)]
    return run(
        name,
        INPUT=known(SITE, "ABCP", statut=["fixed"] * 3 + ["new"]),
        OBSERVATIONS=table(rows, ("from", "to", "type", "value", "sigma")),
        REDUCE=False,
        A_POSTERIORI=False,
        ANGLE_UNIT=1,
        ELLIPSE_SCALE=100,
        **LAYERS,
    )


@pytest.mark.parametrize("name", ["adjustnetwork", "adjustgama"])
def test_a_trilateration_gives_what_numpy_gives(name, tmp_path):
    lengths, shift, covariance, residuals, redundancy = _by_numpy()
    results, w = _adjusted(name, tmp_path), residuals / SIGMA / redundancy**0.5
    found = _rows(
        results["RESIDUALS"], "observed", "adjusted", "residual", "w", "redundancy", "detectable"
    )
    expected = [
        lengths + ERRORS,
        lengths + ERRORS + residuals,
        1000 * residuals,
        w,
        redundancy,
        3 * DELTA / redundancy**0.5,
    ]
    assert np.array(found) == pytest.approx(np.transpose(expected), abs=2e-3)
    assert _rows(results["RESIDUALS"], "back", "to", "unit")[0] == ["", "P", "mm"]
    values, vectors = np.linalg.eigh(covariance)
    minor, major = 1000 * CHI_95 * values**0.5
    ellipse = [major, minor, np.arctan2(*vectors[:, 1]) * 200 / np.pi % 200]
    fields = ("shift_mm", "sd_x_mm", "sd_y_mm", "major_mm", "minor_mm", "bearing")
    assert by_name(results["POINTS"], *fields)["P"] == pytest.approx(
        [1000 * np.hypot(*shift), *(1000 * np.diag(covariance) ** 0.5), *ellipse], abs=2e-3
    )
    assert by_name(results["POINTS"], "status", "sd_z_mm")["P"] == ("adjusted", None)
    drawn = by_name(results["ELLIPSES"], "major_mm", "minor_mm", "bearing", "magnified", "w")["P"]
    assert drawn == pytest.approx([*ellipse, 100, np.abs(w).max()], abs=2e-3)
    reach = np.linalg.norm(vertices(results["ELLIPSES"]) - SITE["P"][:2] - shift, axis=1)
    assert (reach.max(), reach.min()) == pytest.approx((major / 10, minor / 10), abs=1e-4)


def test_two_vectors_to_one_point_share_their_misclosure():
    """Each component has a σ of 5 mm, so the point's error is a sphere of 5 / √2 mm."""
    rows = [
        ("A", "P", 100.0, 200.0, -90.0),
        ("A", "P", 100.004, 200.002, -90.006),
    ]
    results = run(
        "adjustvectors",
        INPUT=known({"A": (700000, 6600000, 100)}, "A", "EPSG:2154"),
        OBSERVATIONS=table(rows, ("from", "to", "dx", "dy", "dz")),
        ELLIPSE_SCALE=100,
        LOOPS="memory:",
        A_POSTERIORI=False,
        PPM=0,
        **LAYERS,
    )
    gaps, sigma = np.array([4, 2, -6]), 5 / 2**0.5
    assert np.abs(_rows(results["LOOPS"], "dx_mm", "dy_mm", "dz_mm")[0]) == pytest.approx(
        abs(gaps), abs=1e-5
    )
    found = np.array(
        _rows(
            results["RESIDUALS"],
            "observed",
            "adjusted",
            "residual",
            "sigma",
            "redundancy",
            "w",
            "detectable",
        )[:3]
    )
    first = np.array(rows[0][2:5])
    expected = [
        first,
        first + gaps / 2000,
        gaps / 2,
        [5] * 3,
        [0.5] * 3,
        gaps / 2 / sigma,
        [5 * DELTA * 2**0.5] * 3,
    ]
    assert found == pytest.approx(np.transpose(expected), abs=1e-3)
    assert by_name(results["POINTS"], "major_mm", "minor_mm")["P"] == pytest.approx(
        [CHI_95 * sigma] * 2, abs=1e-3
    )
    assert by_name(results["ELLIPSES"], "magnified", "w")["P"] == pytest.approx(
        (100, 3 / sigma), abs=1e-3
    )


def test_the_ppm_of_the_instrument_apply_to_slope_distances():
    site = {"A": (0, 0, 0), "B": (3000, 0, 4000)}
    results = run(
        "adjustnetwork",
        INPUT=known(site, "AB"),
        OBSERVATIONS=table([("A", "B", "slope", 5000.0), ("A", "B", "levelling", 4000.0)]),
        REDUCE=False,
        A_POSTERIORI=False,
        ANGLE_UNIT=1,
        SIGMA_DISTANCE=2,
        PPM=3,
        SIGMA_CENTRING=0,
        **LAYERS,
    )
    assert column(results["RESIDUALS"], "sigma")[0] == pytest.approx(2 + 3 * 5, abs=1e-6)


def test_each_step_of_a_reduction_is_that_of_the_true_sight():
    """``true_sight`` is by PROJ, with the plumb line tilted or not, and with or without air."""
    site = {"A": (700000, 6600000, 100), "B": (703000, 6604000, 1900)}
    start, end = ((*geographic(*site[name][:2]), site[name][2]) for name in "AB")
    azimuth, zenith, slope = true_sight(start, end, xi=20, eta=-12)
    stations = known(site, "AB", "EPSG:2154", xi=[20.0, 20.0], eta=[-12.0, -12.0])
    sights = table([("A", "B", 0.0, zenith, slope)], ("from", "to", "direction", "zenith", "slope"))
    row = next(
        run("reduceobservations", INPUT=sights, STATIONS=stations, HEIGHT_KIND=0)[
            "OUTPUT"
        ].getFeatures()
    )
    normal_azimuth, geodetic, _ = true_sight(start, end, k=0)
    assert row["z_refr"] == pytest.approx(true_sight(start, end, 20, -12, k=0)[1], abs=0.01 / 3600)
    assert row["z_geod"] == pytest.approx(geodetic, abs=0.01 / 3600)
    laplace = 12 * np.tan(np.radians(start[1]))
    assert row["c_deflect"] == pytest.approx(3600 * (normal_azimuth - azimuth) - laplace, abs=0.005)
    geodesic = Geodesic(6378137, 1 / 298.257222101).Inverse(*start[1::-1], *end[1::-1])["azi1"]
    assert row["c_skew"] == pytest.approx(3600 * (geodesic - normal_azimuth), abs=0.001)
    # The convergence is nil on the central meridian.
    assert row["c_dv"] == pytest.approx(3600 * (np.degrees(np.arctan2(3, 4)) - geodesic), abs=0.001)


def test_a_long_sight_is_turned_from_the_normal_section_to_the_geodesic():
    """At 100 km and near sea level, that turn is all of ``c_skew``."""
    site = {"A": (700000, 6600000, 0), "B": (770000, 6670000, 0)}
    start, end = ((*geographic(*site[name][:2]), 0) for name in "AB")
    sights = table([("A", "B", 0.0)], ("from", "to", "direction"))
    given = {"INPUT": sights, "STATIONS": known(site, "AB", "EPSG:2154"), "HEIGHT_KIND": 0}
    geodesic = Geodesic(6378137, 1 / 298.257222101).Inverse(*start[1::-1], *end[1::-1])["azi1"]
    expected = 3600 * (geodesic - true_sight(start, end)[0])
    assert column(run("reduceobservations", **given)["OUTPUT"], "c_skew") == pytest.approx(
        [expected], abs=0.001
    )
