"""The fields of GNSS outputs, against the simulator's sky and plain least squares in numpy."""

import numpy as np
import pyproj
import pytest

from support import gnss_files as files
from support.cases import CASES
from support.gnss_simulator import ROVER, SATELLITES, axes
from support.layers import column, run, vertices

DEVIATIONS = ("sd_east", "sd_north", "sd_up")
DOPS = ("gdop", "pdop", "hdop", "vdop", "tdop")


def test_a_position_has_the_dops_and_the_deviations_of_its_sky(tmp_path):
    session = files.session(tmp_path, epochs=4)
    given = {"OBSERVATIONS": session["ROVER"], "NAVIGATION": session["NAVIGATION"], "SYSTEMS": 1}
    results = run("pointposition", **given, RESIDUALS="memory:", MEAN="memory:")
    first = next(results["OUTPUT"].getFeatures())
    seen = [
        f for f in results["RESIDUALS"].getFeatures() if f["time"] == first["time"] and f["used"]
    ]
    by_name = {satellite.name: satellite for satellite in SATELLITES}
    sights = np.array([by_name[f["satellite"]].terrestrial(0) for f in seen]) - ROVER.xyz
    sights = sights @ axes(ROVER.lon, ROVER.lat).T / np.linalg.norm(sights, axis=1)[:, None]
    azimuths = np.degrees(np.arctan2(sights[:, 0], sights[:, 1])) % 360
    assert [f["azimuth"] for f in seen] == pytest.approx(azimuths, abs=0.01)
    design = np.column_stack([sights, np.ones(len(seen))])
    q = np.diag(np.linalg.inv(design.T @ design))
    dops = np.sqrt([q.sum(), q[:3].sum(), q[:2].sum(), q[2], q[3]])
    assert [first[name] for name in ("satellites", *DOPS)] == pytest.approx(
        [len(seen), *dops], rel=1e-4
    )
    # Weights change the deviations, but little their ratios: up is the weakest by far.
    sigma = np.array([first[name] for name in DEVIATIONS])
    assert sigma / sigma[2] == pytest.approx(np.sqrt(q[:3] / q[2]), rel=0.25)
    to_space = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform
    local = (
        np.transpose(to_space(*vertices(results["OUTPUT"], "xyz").T)) @ axes(ROVER.lon, ROVER.lat).T
    )
    scatter = [column(results["MEAN"], name)[0] for name in DEVIATIONS]
    assert scatter == pytest.approx(local.std(axis=0), abs=1e-6)


def test_a_window_sums_up_its_epochs(tmp_path):
    found = run(
        "gnssplanning", **CASES["gnssplanning"](tmp_path) | {"WINDOW": 30, "WINDOWS": "memory:"}
    )
    window = next(found["WINDOWS"].getFeatures())
    rows = [
        f for f in found["OUTPUT"].getFeatures() if window["start"] <= f["time"] <= window["end"]
    ]
    assert window["fewest"] == min(f["satellites"] for f in rows)
    assert window["mean_pdop"] == pytest.approx(np.mean([f["pdop"] for f in rows]), abs=1e-9)
    gdop, pdop, hdop, vdop, tdop = (rows[0][name] for name in DOPS)
    assert (gdop, pdop) == pytest.approx((np.hypot(pdop, tdop), np.hypot(hdop, vdop)), abs=1e-9)


def test_a_point_of_a_track_lasts_until_the_next(tmp_path):
    first = next(
        run("groundtracks", **CASES["groundtracks"](tmp_path), POINTS="memory:")[
            "POINTS"
        ].getFeatures()
    )
    assert first["time"].secsTo(first["until"]) == 600


def test_a_fixed_baseline_gives_a_ratio_that_passes_its_test(tmp_path):
    """The ratio itself is checked against a full search in ``test_integers``."""
    results = run("baseline", **CASES["baseline"](tmp_path))
    assert results["FIXED"]
    assert column(results["OUTPUT"], "ratio")[0] > 3
