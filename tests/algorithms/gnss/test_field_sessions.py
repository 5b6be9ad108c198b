"""Sessions as surveyors bring them: real files, mistyped bases, occupations, French CRSs."""

from pathlib import Path

import numpy as np
import pyproj
import pytest

from meridienne.algorithms.bridge.systems.crs import system_of
from support import gnss_files as files
from support.gnss_sessions import BASQUE, Pair
from support.gnss_simulator import BASE, ROVER, SATELLITES, Site, axes, observe
from support.layers import Log, column, farthest, refusal, run, vertices
from support.reference import shared


def _typed(xyz):
    return " ".join(f"{value:.4f}" for value in xyz)


def _vector(results):
    return np.array([results[name] for name in ("DX", "DY", "DZ")])


def _files(pair):
    return dict(zip(("ROVER", "BASE", "NAVIGATION"), map(str, pair.paths)))


def _real(folder, *patterns):
    return _files(Pair(folder, patterns, (), (), ()))


@pytest.fixture
def given(tmp_path):
    return files.session(tmp_path, epochs=10) | {"BASE_XYZ": _typed(BASE.xyz)}


def test_two_hours_over_22_km_are_within_30_mm_of_euref():
    log, antex = Log(), str(BASQUE.path("*.atx.gz"))
    found = run("baseline", log, **_files(BASQUE), BASE_XYZ=_typed(BASQUE.base), ANTEX=antex)
    assert found["FIXED"]
    assert np.linalg.norm(BASQUE.error(_vector(found))) < 0.030
    (warning,) = log.warnings
    assert "not used: E10, E16, E34, E36, G07, G10, G26, G27." in warning


def test_a_car_that_drives_off_is_refused_with_the_time_and_its_stop_is_usable():
    given = _real("fujisawa_car", "SEPT*O.gz", "3034*", "*P.gz")
    assert "at 2021-09-22 06:30:3" in refusal("baseline", **given, END="2021-09-22 06:31:12")
    assert run("baseline", **given, END="2021-09-22 06:30:10")["FIXED"]


def test_an_antenna_carried_off_with_its_phases_lost_is_refused(given):
    epochs = observe(ROVER, 10) | observe(ROVER._replace(lat=46.5103), 10, start=300, seed=1)
    files.saved(Path(given["ROVER"]), files.observation_lines(ROVER, epochs))
    files.saved(Path(given["BASE"]), files.observation_lines(BASE, observe(BASE)))
    assert "at 2024-05-03 00:05:00" in refusal("baseline", **given)


def test_codes_that_wander_while_the_phases_stay_are_no_movement(given):
    epochs, astray = observe(ROVER), observe(ROVER._replace(lat=46.51015))
    for time in list(epochs)[15:]:
        for name, row in epochs[time].items():
            row[::2] = astray[time][name][::2]
    files.saved(Path(given["ROVER"]), files.observation_lines(ROVER, epochs))
    files.saved(Path(given["BASE"]), files.observation_lines(BASE, observe(BASE)))
    found = run("baseline", **given)
    assert farthest(_vector(found), ROVER.xyz - BASE.xyz) < (0.01 if found["FIXED"] else 0.5)


def test_the_occupation_between_trimble_s_flags_is_used():
    found = run("baseline", **_real("trimble_events", "*o.gz", "*o.gz", "*n.gz"), MASK=5)
    assert "2 epochs from 2018-06-22 06:17:45" in found["OPERATION"]
    assert np.linalg.norm(_vector(found)) < 0.005  # The file is its own base.


def test_each_occupation_gives_a_vector_and_a_failed_one_is_named(given, tmp_path):
    other, log = Site("B2", 3.01, 46.49, 310.0, 1.2), Log()
    lines = files.observation_lines(ROVER, observe(ROVER, 8)) + files.event_lines(2, [])
    lines += files.epoch_lines(240, observe(other._replace(lat=46.5), 1, start=240)[240])
    for site, count, start in ((other, 8, 270), (other._replace(name="B3"), 1, 540)):
        lines += files.event_lines(3, files.observation_header(site)[1:5])
        lines += files.observation_lines(site, observe(site, count, start=start))[9:]
    files.saved(Path(given["ROVER"]), lines)
    files.saved(Path(given["BASE"]), files.observation_lines(BASE, observe(BASE)))
    found = run("baseline", log, **given, ROVER_POINT="memory:", REPORT=str(tmp_path / "r.html"))
    assert column(found["OUTPUT"], "to") == ["MOBILE", "B2"]
    places = [Site("", *row).xyz for row in vertices(found["ROVER_POINT"], "xyz")]
    assert farthest(places, [ROVER.xyz, other.xyz]) < 0.01
    assert [warning[:3] for warning in log.warnings] == ["B3,"]
    swapped = {"ROVER": given["BASE"], "BASE": given["ROVER"]}
    assert "several occupations" in refusal("baseline", **given | swapped)


@pytest.mark.parametrize(("axis", "metres"), [(0, 10), (1, -10), (2, 10), (0, 100)])
def test_a_mistyped_base_is_warned_of_with_the_gap(axis, metres):
    log, wrong = Log(), np.add(BASQUE.base, metres * np.eye(3)[axis])
    run("baseline", log, **_files(BASQUE), BASE_XYZ=_typed(wrong), END="2026-04-30 10:05")
    gap = float(log.warnings[0].removeprefix("The position given for the base is ").split()[0])
    assert gap == pytest.approx(abs(metres), abs=3)


def test_unnamed_antennas_widen_the_height_and_an_antex_file_mends_it(given, tmp_path):
    # The phase centres are 10 cm apart in height, and L2's are 1 cm over L1's on both.
    for name, site, up in (("ROVER", ROVER, 0.16), ("BASE", BASE, 0.06)):
        low, high = (observe(site._replace(antenna=site.antenna + up + d), 10) for d in (0, 0.01))
        epochs = {t: {n: v[:2] + high[t][n][2:] for n, v in e.items()} for t, e in low.items()}
        files.saved(Path(given[name]), files.observation_lines(site, epochs, antenna=""))
    log, truth, up = Log(), ROVER.xyz - BASE.xyz, axes(*ROVER[1:3])[2]
    found = run("baseline", log, **given, ROVER_POINT="memory:")
    assert (_vector(found) - truth) @ up == pytest.approx(0.10, abs=0.01)
    assert column(found["ROVER_POINT"], "sd_up")[0] >= 0.05
    assert "unnamed" in log.warnings[0]
    antennas = files.antenna_lines("R", (0, 0, 160)), files.antenna_lines("B", (0, 0, 60))
    antex, log = files.saved(tmp_path / "a.atx", files.antex_lines(*antennas)), Log()
    found = run("baseline", log, **given, ANTEX=antex, ROVER_ANTENNA="R", BASE_ANTENNA="b none")
    assert farthest(_vector(found), truth) < 0.005
    assert log.warnings == []


def test_bands_that_a_calibration_lacks_are_named(given, tmp_path):
    whole = files.antenna_lines("R", (0, 0, 60))
    second = next(rank for rank, line in enumerate(whole) if "G02" in line)
    antex = files.saved(tmp_path / "a.atx", files.antex_lines(whole[:second] + whole[-1:]))
    log = Log()
    found = run("baseline", log, **given, ANTEX=antex, ROVER_ANTENNA="R", BASE_ANTENNA="R")
    assert "Double differences on L1, E1," in found["OPERATION"]
    assert sum("“R NONE” does not cover L2, E5a," in warning for warning in log.warnings) == 1


def test_the_base_s_epochs_around_a_period_count_unless_they_are_of_another_occupation(given):
    period = {"START": "2024-05-02 23:59:42", "END": "2024-05-03 00:04:12"}
    lines = files.observation_lines(BASE, observe(BASE, 20))
    other = BASE._replace(name="OTHER", lat=46.49)
    lines += files.event_lines(3, files.observation_header(other)[1:5])
    lines += files.observation_lines(other, observe(other, 5, start=600))[9:]
    files.saved(Path(given["BASE"]), lines)
    found = run("baseline", **given, **period)
    assert "marker PIVOT, antenna height 0.2500 m, 20 epochs" in found["OPERATION"]
    assert "as the base sees it: about 0." in found["OPERATION"]
    assert farthest(_vector(found), ROVER.xyz - BASE.xyz) < 0.01


def test_typed_antenna_heights_replace_the_files(given):
    before = _vector(run("baseline", **given))
    after = _vector(run("baseline", **given, ROVER_ANTENNA_HEIGHT=2.0, BASE_ANTENNA_HEIGHT=0))
    expected = -0.2 * axes(*ROVER[1:3])[2] - 0.25 * axes(*BASE[1:3])[2]
    assert farthest(after - before, expected) < 0.001
    assert "in metres" in refusal("baseline", **given, ROVER_ANTENNA_HEIGHT=180)


def test_several_files_and_a_period_in_legal_time(given, tmp_path):
    later = files.observation_lines(BASE, dict(list(observe(BASE, 10).items())[5:]))
    earlier = files.observation_lines(BASE, dict(list(observe(BASE, 10).items())[:5]))
    given |= {"BASE": files.saved(tmp_path / "b.24o", later), "TIME_ZONE": 1}
    given |= {"BASE_MORE": [files.saved(tmp_path / "a.24o", earlier)]}
    found = run("baseline", **given, START="03/05/2024 02:00:42", END="03/05/2024 02:03:42")
    assert "7 epochs from 2024-05-03 00:01:00 to 2024-05-03 00:04:00" in found["OPERATION"]
    assert found["FIXED"]
    assert "has no epoch from" in refusal("baseline", **given, START="2024-05-04 10:00")


def _by_proj(site, code, grids):
    """X and Y, and the altitude by RAF20."""
    plane = pyproj.Transformer.from_crs(4171, code, always_xy=True).transform(site.lon, site.lat)
    geoid = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={grids}/fr_ign_RAF20.tif")
    return (*plane, geoid.transform(*site[1:4])[2])


@pytest.mark.parametrize(("target", "code"), [("EPSG:3946", 3946), ("EPSG:5698", 2154)])
@pytest.mark.parametrize("height", ["BASE_HEIGHT", "BASE_ALTITUDE"])
def test_from_a_base_in_lambert_93_to_a_plan_s_coordinates(given, ign_grids, target, code, height):
    x, y, altitude = _by_proj(BASE, 2154, ign_grids)
    given |= {"BASE_XYZ": "", "BASE_POINT": f"{x},{y} [EPSG:2154]", "TARGET_CRS": target}
    given |= {height: BASE.height if height == "BASE_HEIGHT" else altitude}
    log = Log()
    found = run("baseline", log, **given, ROVER_POINT="memory:")
    assert farthest(Site("", *vertices(found["OUTPUT"], "xyz")[0]).xyz, BASE.xyz) < 1e-4
    assert farthest(vertices(found["ROVER_POINT"], "xyz"), _by_proj(ROVER, code, ign_grids)) < 0.005
    assert (system_of(found["OUTPUT"].crs()).frame.name[:5], log.warnings) == ("RGF93", [])
    assert "holds altitudes" in refusal("convertheights", INPUT=found["ROVER_POINT"])


def _code_files(given):
    epochs = observe(ROVER, 4, noise=0)
    rover = files.saved(Path(given["ROVER"]), files.observation_lines(ROVER, epochs))
    return {"OBSERVATIONS": rover, "NAVIGATION": given["NAVIGATION"], "IONOSPHERE": 2}


def test_differential_positions_go_from_the_base_s_frame_to_a_plan(given, ign_grids):
    files.saved(Path(given["BASE"]), files.observation_lines(BASE, observe(BASE, 4, noise=0)))
    given = _code_files(given) | {name: given[name] for name in ("BASE", "BASE_XYZ")}
    assert "needs the base's frame" in refusal("pointposition", **given, TARGET_CRS="EPSG:2154")
    found = run("pointposition", **given, BASE_CRS="EPSG:4171", TARGET_CRS="EPSG:2154")
    assert farthest(vertices(found["OUTPUT"], "xyz"), [_by_proj(ROVER, 2154, ign_grids)] * 4) < 0.05


def test_a_position_with_no_altitude_is_left_out_and_a_mean_with_none_is_refused(given, ign_grids):
    abroad = ROVER._replace(lon=14.0)
    given, log = _code_files(given) | {"TARGET_CRS": "EPSG:4326"}, Log()
    epochs = observe(ROVER, 4) | observe(abroad, 1, start=120)
    files.saved(Path(given["OBSERVATIONS"]), files.observation_lines(ROVER, epochs))
    assert run("pointposition", log, **given)["OUTPUT"].featureCount() == 4
    assert "cannot be given in this CRS: 1." in log.warnings[0]
    files.saved(Path(given["OBSERVATIONS"]), files.observation_lines(abroad, observe(abroad, 4)))
    assert "give no altitude at 1" in refusal("pointposition", **given)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"BASE_POINT": "3,46.5 [EPSG:4171]", "BASE_HEIGHT": 300}, "either"),
        ({"BASE_XYZ": "", "BASE_POINT": "3,46.5 [EPSG:4171]"}, "either"),
        ({"BASE_XYZ": "", "BASE_POINT": "3,46.5", "BASE_HEIGHT": 300}, "has no CRS"),
        ({"TARGET_CRS": "EPSG:2154"}, "needs the base's frame"),
        ({"START": "2024-05-03 00:03", "END": "2024-05-03 00:01"}, "must come after"),
    ],
)
def test_what_would_be_a_guess_is_refused(given, change, words):
    assert words in refusal("baseline", **given | change)


# The headers' positions, which are good to a few metres.
@pytest.mark.parametrize(
    ("folder", "patterns", "expected"),
    [
        ("rinex4", ("*.crx.gz", "*MN*"), (3516213.4380, 781859.8595, 5246037.9660)),
        ("ublox_weak", ("*.obs.gz", "*.nav.gz"), (4313748.4701, 452890.2201, 4661040.2158)),
    ],
)
def test_the_mean_of_real_files_is_within_10_m(folder, patterns, expected):
    observed, orbits = (str(next(shared(f"gnss/{folder}").glob(name))) for name in patterns)
    found = run("pointposition", OBSERVATIONS=observed, NAVIGATION=orbits, MEAN="memory:")
    assert farthest(Site("", *vertices(found["MEAN"], "xyz")[0]).xyz, expected) < 10
    assert "Klobuchar's model" in found["OPERATION"] or folder != "rinex4"


def test_satellites_with_no_orbit_are_named(given):
    gone = min(observe(ROVER, 1)[0])
    lines = files.navigation_lines(satellites=[s for s in SATELLITES if s.name != gone])
    orbits = files.saved(Path(given["NAVIGATION"]), lines)
    found = run("pointposition", OBSERVATIONS=given["ROVER"], NAVIGATION=orbits)
    assert f"not used: {gone}." in found["OPERATION"]


def test_a_stale_record_does_not_date_the_tracks_and_late_dates_have_a_note(tmp_path):
    stale = files.navigation_record(SATELLITES[0], -270 * 86400.0)
    orbits = files.saved(tmp_path / "n.rnx", files.navigation_lines() + stale)
    found = run("groundtracks", ORBITS=orbits, DURATION=1, STEP=600, POINTS="memory:")
    assert min(column(found["POINTS"], "time")).toString("yyyy-MM-dd") == "2024-05-02"  # In UTC.
    assert "leap seconds" not in found["OPERATION"]
    late = run("groundtracks", SEMI_MAJOR_AXIS=7000, START="2060-01-01", DURATION=1)
    assert "leap seconds" in late["OPERATION"]


@pytest.mark.parametrize(
    ("epochs", "step", "share"), [(9, 30, 50), (15, 30, 20), (19, 30, None), (5, 120, None)]
)
def test_a_base_that_stops_early_is_warned_of_and_a_slower_one_is_not(
    tmp_path, epochs, step, share
):
    given, log = files.session(tmp_path), Log()
    files.saved(Path(given["BASE"]), files.observation_lines(BASE, observe(BASE, epochs, step)))
    run("baseline", log, **given, BASE_XYZ=_typed(BASE.xyz))
    found = [text.split(" of the")[0] for text in log.warnings if "BASE.rnx" in text]
    assert found == ([f"BASE.rnx does not cover {share} %"] if share else [])


def test_the_mean_of_two_markers_does_not_pass_for_the_first(given):
    other = Site("B2", 3.01, 46.49, 310.0, 1.2)
    lines = files.observation_lines(ROVER, observe(ROVER, 3))
    lines += files.event_lines(3, files.observation_header(other)[1:5])
    lines += files.observation_lines(other, observe(other, 7, start=90))[9:]
    given = {"OBSERVATIONS": files.saved(Path(given["ROVER"]), lines)} | {
        "NAVIGATION": given["NAVIGATION"]
    }
    both, first, no_mean = Log(), Log(), Log()
    run("pointposition", both, **given, MEAN="memory:")
    run("pointposition", first, **given, MEAN="memory:", END="2024-05-03 00:01")
    run("pointposition", no_mean, **given)
    (warning,) = both.warnings
    assert "may not be the position of “MOBILE”" in warning
    assert first.warnings == no_mean.warnings == []
