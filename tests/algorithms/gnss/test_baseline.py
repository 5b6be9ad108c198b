"""Baselines, against the simulator's truth and RTKLIB."""

from pathlib import Path

import numpy as np
import pytest

from support import gnss_files as files
from support.gnss_simulator import BASE, ROVER, Site, observe
from support.layers import Log, column, farthest, refusal, run, vertices
from support.reference import shared

TRUTH = ROVER.xyz - BASE.xyz
GIVEN = {"BASE_XYZ": " ".join(f"{value:.4f}" for value in BASE.xyz)}


def _vector(results):
    return np.array([results[name] for name in ("DX", "DY", "DZ")])


def _covariance(results):
    feature = next(results["OUTPUT"].getFeatures())
    return np.array([[feature["c" + "".join(sorted(a + b))] for a in "xyz"] for b in "xyz"])


def _with_rover(folder, epochs, site=ROVER, extra=(), **header):
    given = files.session(folder) | GIVEN
    files.saved(Path(given["ROVER"]), [*files.observation_lines(site, epochs, **header), *extra])
    return given


def _always_seen(epochs):
    return sorted(set.intersection(*map(set, epochs.values())))


def test_it_fixes_the_vector_from_marker_to_marker(tmp_path):
    log, given = Log(), files.session(tmp_path) | GIVEN | {"ROVER_POINT": "memory:"}
    found = run("baseline", log, **given, BASE_CRS="EPSG:2154")
    (feature,) = found["OUTPUT"].getFeatures()
    assert (found["FIXED"], log.warnings) == (True, [])
    assert farthest(_vector(found), TRUTH) < 0.003
    assert feature.attributes()[:5] == ["PIVOT", "MOBILE", *_vector(found)]
    assert vertices(found["OUTPUT"], "xyz")[0] == pytest.approx(BASE[1:4], abs=1e-4)
    assert farthest(Site("", *vertices(found["ROVER_POINT"], "xyz")[0]).xyz, ROVER.xyz) < 0.003
    assert found["OUTPUT"].crs().authid() == "EPSG:4965"


def test_the_covariance_covers_the_errors_and_no_fix_is_wrong(tmp_path):
    near, kinds = ROVER._replace(lon=3.001, lat=46.5, height=301), set()
    for seed in range(0, 12, 2):
        given = files.session(tmp_path, near, 3 + seed, noise=2.5, seed=seed, systems="G")
        found = run("baseline", **given | GIVEN, MASK=25)
        error = _vector(found) - (near.xyz - BASE.xyz)
        assert error @ np.linalg.solve(_covariance(found), error) < 16.3  # χ² at 99.9 %.
        assert not found["FIXED"] or np.linalg.norm(error) < 0.03
        kinds.add(found["FIXED"])
    assert kinds == {True, False}


def test_unreported_cycle_slips_are_found(tmp_path):
    epochs = observe(ROVER)
    unbroken = _vector(run("baseline", **_with_rover(tmp_path, epochs)))
    table = run(
        "pointposition",
        OBSERVATIONS=files.session(tmp_path)["ROVER"],
        NAVIGATION=str(tmp_path / "orbits.rnx"),
        MASK=25,
        RESIDUALS="memory:",
    )["RESIDUALS"]
    names = column(table, "satellite")[:4]
    for name, since, at, cycles in zip(names, (90, 240, 240, 420), (1, 3, 1, 1), (1, -1, 1e5, 0.5)):
        for time in (time for time in epochs if time >= since):
            epochs[time][name][at] += cycles
    found = run("baseline", **_with_rover(tmp_path, epochs))
    assert "Cycle slips: 4." in found["OPERATION"]
    assert found["FIXED"]
    assert farthest(_vector(found), unbroken) < 0.001


def test_gaps_clock_jumps_wrong_codes_and_another_rate_do_no_harm(tmp_path):
    epochs = observe(ROVER, 25, 10) | observe(ROVER._replace(clock=1e-3), 25, 10, 330, seed=1)
    for name in _always_seen(epochs)[::4]:
        epochs[60][name][0] += 900
        del epochs[120][name]
    found = run("baseline", **_with_rover(tmp_path, epochs, version=2))
    assert found["FIXED"]
    assert farthest(_vector(found), TRUTH) < 0.003


def test_one_frequency_is_enough(tmp_path):
    epochs = {t: {n: [*v[:2], None, None] for n, v in e.items()} for t, e in observe(ROVER).items()}
    found = run("baseline", **_with_rover(tmp_path, epochs))
    assert "on L1, E1," in found["OPERATION"]
    assert found["FIXED"]
    assert farthest(_vector(found), TRUTH) < 0.003


def test_ambiguities_that_are_not_integers_give_a_plain_float_solution(tmp_path):
    epochs, log, report = observe(ROVER), Log(), tmp_path / "report.html"
    for records in epochs.values():
        for name, row in records.items():
            row[1] += 0.37 * int(name[1:])
            row[3] += 0.29 * int(name[1:]) ** 2
    given = _with_rover(tmp_path, epochs, ROVER._replace(name="<b>A&B"))
    found = run("baseline", log, **given, REPORT=str(report))
    assert (found["FIXED"], column(found["OUTPUT"], "fixed")) == (False, [False])
    assert log.warnings[0].startswith("Float solution only")
    assert farthest(_vector(found), TRUTH) < 0.3
    assert '<p class="alert">Float solution only' in report.read_text()
    assert "&lt;b&gt;A&amp;B" in report.read_text()


def test_it_warns_of_length_antennas_and_a_header_s_position(tmp_path):
    far, log = ROVER._replace(lat=47.5), Log()
    given = _with_rover(tmp_path, observe(far), far, antenna="LEIAR25")
    run("baseline", log, **given | {"BASE_XYZ": ""})
    assert len(log.warnings) == 3
    for warning, words in zip(log.warnings, ("header", "111.2 km long", "antennas differ")):
        assert words in warning


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"BASE_XYZ": "1 2"}, "not three numbers"),
        ({"BASE_XYZ": "700000 6600000 300 4"}, "not three numbers"),
        ({"BASE_XYZ": "3 46.5 300"}, "not on the Earth"),
        ({"BASE_XYZ": "700000 6300000 300"}, "not made at the position"),
        ({"BASE_XYZ": " ".join(map(str, ROVER.xyz))}, "not made at the position"),
        ({"BASE_CRS": "EPSG:27572"}, "not a geocentric frame"),
        ({"MASK": 70}, "fewer than four"),
        ({"MASK": 90}, "between 0° and 90°"),
    ],
)
def test_bad_settings_are_refused(tmp_path, change, words):
    assert words in refusal("baseline", **files.session(tmp_path, epochs=4) | change)


def test_files_that_give_no_baseline_are_refused(tmp_path):
    codes = {t: {n: [v[0], None] * 2 for n, v in e.items()} for t, e in observe(ROVER, 4).items()}
    for epochs, extra, words in (
        (observe(ROVER, 4, start=3600), [], "no epoch in common"),
        ({}, files.event_lines(2, []) + files.epoch_lines(0, codes[0]), "antenna moves"),
        (observe(ROVER, 4, start=7), [], "no epoch in common"),
        (observe(ROVER, 1), [], "unbroken phase"),
        (codes, [], "unbroken phase"),
    ):
        assert words in refusal("baseline", **_with_rover(tmp_path, epochs, extra=extra))


def test_an_antenna_moved_without_notice_is_refused_with_the_time(tmp_path):
    moved = observe(ROVER._replace(lon=ROVER.lon + 5e-6, lat=ROVER.lat + 3e-6))
    epochs = observe(ROVER) | {time: row for time, row in moved.items() if time >= 300}
    assert "at 2024-05-03 00:05:00" in refusal("baseline", **_with_rover(tmp_path, epochs))


# RTKLIB 2.4.3 b34 ends on these positions from either end, fixed:
# rnx2rtkp -p 3 -m 15 -e -r X Y Z ROVER BASE NAVIGATION
JAPAN = {
    "3040": (-3978241.958, 3382840.234, 3649900.853),
    "0759": (-3976219.1880, 3382371.6059, 3652511.1427),
}


@pytest.mark.parametrize(("base", "rover"), [("3040", "0759"), ("0759", "3040")])
def test_the_real_pair_fixes_within_a_centimetre_of_rtklib(base, rover):
    folder = shared("gnss/rinex2_baseline")
    found = run(
        "baseline",
        ROVER=str(folder / f"{rover}0920.05o"),
        BASE=str(folder / f"{base}0920.05o"),
        NAVIGATION=str(folder / f"{base}0920.05n"),
        BASE_XYZ=", ".join(map(str, JAPAN[base])),
    )
    assert found["FIXED"]
    assert farthest(_vector(found), np.subtract(JAPAN[rover], JAPAN[base])) < 0.01
