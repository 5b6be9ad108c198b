"""Real projects are compared with Comp3D's own results, and made-up ones with PROJ."""

import json

import numpy as np
import pyproj
import pytest

from support.layers import Log, column, refusal, run
from support.reference import shared, table
from support.surveys import LAYERS, all_pairs, by_name, geographic, known, true_sight, worst_gap

_SITE = {
    "A": (900_000.0, 6_400_000.0, 800.0),
    "B": (900_310.0, 6_400_040.0, 835.0),
    "C": (900_120.0, 6_400_280.0, 760.0),
    "D": (899_900.0, 6_400_150.0, 812.0),
}
# What a sphere costs on this site: its curvature is off by e²cos²φ / 2 = 0.17 %, which acts on
# 430 m at a height of 800 m (0.09 mm) and on the drop of the horizon (0.02 mm).
_SPHERE_M = 1.1e-4
_CENTRE = (900_400.0, 6_399_700.0)
_LOCAL = "+proj=sterea +lat_0=44 +lon_0=0 +x_0=900400 +y_0=6399700 +ellps=GRS80"
_TO_SPACE = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform


def _place(name, crs="EPSG:2154", raised=0.0):
    x, y, z = _SITE[name]
    return (*geographic(x, y, crs), z + raised)


def _sights(crs="EPSG:2154", hi=1.6, ht=1.3, k=0.12, **deflection):
    """Exact rounds at every point, and an azimuth from A to B."""
    lines = []
    for start, end in all_pairs(_SITE):
        ends = _place(start, crs, hi), _place(end, crs, ht)
        azimuth, zenith, slope = true_sight(*ends, k=k, **deflection)
        values = {5: (azimuth + 50) / 0.9 % 400, 6: zenith / 0.9, 3: slope}
        if (start, end) == ("A", "B"):
            # Comp3D's azimuths are geodetic: Laplace's term is taken off.
            laplace = deflection.get("eta", 0) / 3600 * np.tan(np.radians(ends[0][1]))
            values[8] = (azimuth - laplace) / 0.9
        lines += [f"{c} {start} {end} {v:.8f} 0.001 0 {hi} {ht}" for c, v in values.items()]
    return lines


def _fixed(*names):
    return [f"1 {name} {' '.join(map(str, _SITE[name]))} 0 0 0" for name in names]


def _project(folder, obs, cor=None, version="COMP3D v5.24", **config):
    """The .obs file. There is a .comp file too if it has settings."""
    (folder / "job.obs").write_text("\n".join(obs))
    (folder / "job.cor").write_text("\n".join(_fixed("A") if cor is None else cor))
    if config:
        config = {
            "root_OBS_file": "job.obs",
            "root_COR_file": "job.cor",
            "local_center": [*_CENTRE, 0],
            "center_latitude": 44,
            "refraction": 0.12,
            **config,
        }
        text = json.dumps({"COMP3D_VERSION": version, "config": config})
        (folder / "site.comp").write_text(f"data=\n{text}\n")
    return folder / "job.obs"


def _adjusted(path, **more):
    log = Log()
    return run("adjustnetwork", log, FIELD_BOOK=str(path), **LAYERS, **more), log.warnings


def _refusal(path, **more):
    return refusal("adjustnetwork", FIELD_BOOK=str(path), **LAYERS, **more)


@pytest.mark.parametrize(
    ("file", "frame", "sigma0", "freedom"),
    [
        ("modane/MODPLA.obs", (45, 934_000, 332_000, 1), 1.0212, 111),
        ("polygone_K06/TDA5005.OBS", (48.8, 0, 0, 1), 1.1632, 185),
        ("topo/figure.obs", (44.38, 0, 0, 0), 0.8962, 274),
    ],
)
def test_real_projects_give_comp3ds_results(file, frame, sigma0, freedom):
    path = shared(f"fieldbooks/comp3d/{file}")
    rows = table(f"fieldbooks/comp3d/{path.parent.name}/ref.csv")
    names = [f"COMP3D_{name}" for name in ("LATITUDE", "CENTRE_X", "CENTRE_Y", "NORTH")]
    results, warnings = _adjusted(path, **dict(zip(names, frame)))
    theirs = {row["name"]: [float(row[axis]) for axis in "xyz"] for row in rows}
    assert worst_gap(results, theirs, "xyz") < 2e-5
    assert results["FREEDOM"] == freedom
    assert results["VARIANCE_FACTOR"] ** 0.5 == pytest.approx(sigma0, abs=5e-5)
    assert f"read from {path.stem}.cor" in results["OPERATION"]
    ours = by_name(results["POINTS"], "sd_x_mm", "sd_y_mm", "sd_z_mm")
    for row in (row for row in rows if row["sd_x"]):
        sigmas = [1000 * float(row[f"sd_{axis}"]) for axis in "xyz"]
        assert ours[row["name"]] == pytest.approx(sigmas, abs=1e-4)
    if "K06" in file:  # Five targets are sighted from one station only, with no distance.
        assert "130, 105, 121, 122, 135" in warnings[0]
    else:
        assert warnings == []

    results, warnings = _adjusted(path)
    gap = worst_gap(results, theirs, "xyz")
    assert gap < (2e-3 if "topo" in file else 5e-4)
    (assumed,) = (text for text in warnings if text.startswith("Assumed: the latitude, the centre"))
    assert float(assumed.split("about ")[1].split()[0]) > 1000 * gap


@pytest.mark.parametrize("given", ["job.obs", "job.cor", "site.comp"])
def test_a_project_in_lambert_93_from_any_of_its_files(tmp_path, given):
    _project(tmp_path, _sights(k=0.2), use_proj=True, proj_def="IGNF:LAMB93", refraction=0.2)
    results, warnings = _adjusted(tmp_path / given, REFRACTION=0.13)
    assert worst_gap(results, _SITE, "xyz") < _SPHERE_M
    assert results["POINTS"].crs().isValid()
    assert warnings == []


def test_a_local_frame_and_parameters_that_overrule_the_project(tmp_path):
    path = _project(tmp_path, _sights(_LOCAL), use_proj=False)
    results, warnings = _adjusted(path)
    assert worst_gap(results, _SITE, "xyz") < _SPHERE_M
    assert (warnings, results["POINTS"].crs().isValid()) == ([], False)
    path = _project(tmp_path, _sights(k=0.3), use_proj=False)
    results, _ = _adjusted(path, SOURCE_CRS="EPSG:2154", REFRACTION=0.3)
    assert worst_gap(results, _SITE, "xyz") < _SPHERE_M


def test_older_versions_count_azimuths_from_the_north_of_the_centre(tmp_path):
    obs = ["8 A B 100 0.001", "2 A B 100 0.001"]
    path = _project(tmp_path, obs, version="Comp3D v5.15 rc1", use_proj=False)
    old = by_name(_adjusted(path)[0]["POINTS"], "y")["B"][0] - _SITE["A"][1]
    new = by_name(_adjusted(path, COMP3D_NORTH=0)[0]["POINTS"], "y")["B"][0] - _SITE["A"][1]
    factors = pyproj.Proj(_LOCAL).get_factors(*_place("A", _LOCAL)[:2])
    assert old == pytest.approx(0, abs=1e-5)
    assert new == pytest.approx(100 * np.radians(factors.meridian_convergence), abs=1e-5)


def test_ellipses_and_orientations_are_on_the_users_grid(tmp_path):
    azimuth, _, length = pyproj.Geod(ellps="GRS80").inv(*_place("A")[:2], *_place("B")[:2])
    obs = [f"8 A B {azimuth / 0.9} 0.00001", f"2 A B {length} 0.01"]
    results, _ = _adjusted(_project(tmp_path, obs), SOURCE_CRS="EPSG:2154")
    assert worst_gap(results, {"B": _SITE["B"]}) < _SPHERE_M
    bearing = by_name(results["POINTS"], "bearing")["B"][0]
    assert bearing == pytest.approx(np.degrees(np.arctan2(310, 40)) / 0.9, abs=1e-3)


def test_a_point_layer_takes_the_place_of_the_cor_file(tmp_path):
    path = _project(tmp_path, _sights(), ["not read"])
    control = known(_SITE, "AC", "EPSG:2154")
    results, warnings = _adjusted(path, INPUT=control, HEIGHT_KIND=0, COMP3D_NORTH=0)
    assert worst_gap(results, _SITE, "xyz") < _SPHERE_M
    assert warnings == []


def test_deflections_are_used_everywhere_or_nowhere(tmp_path):
    cor = [f"{int(n == 'A')} {n} {x} {y} {z} 0 0 0 -20 12" for n, (x, y, z) in _SITE.items()]
    obs = _sights(hi=0, ht=0, xi=12, eta=-20)
    # The level surface falls towards the side that the zenith leans to.
    azimuth, _, length = pyproj.Geod(ellps="GRS80").inv(*_place("A")[:2], *_place("B")[:2])
    slope = np.radians((12 * np.cos(np.radians(azimuth)) - 20 * np.sin(np.radians(azimuth))) / 3600)
    obs.append(f"4 A B {35 + slope * length} 0.0001")
    frame = {"use_proj": True, "proj_def": "EPSG:2154"}
    assert worst_gap(_adjusted(_project(tmp_path, obs, cor, **frame))[0], _SITE, "xyz") < _SPHERE_M
    results, warnings = _adjusted(_project(tmp_path, obs, cor[:3], **frame))
    assert "these points have none: D." in warnings[0]
    assert worst_gap(results, _SITE, "xyz") > 0.01


def test_baselines_with_antenna_heights_and_a_factor(tmp_path):
    lines = []
    for name in "BCD":
        vector = np.subtract(
            _TO_SPACE(*_place(name, raised=2)), _TO_SPACE(*_place("A", raised=1.5))
        )
        up = np.subtract(_TO_SPACE(*_place("A", raised=1)), _TO_SPACE(*_place("A")))
        covariance = 1e-6 * (np.eye(3) + 8 * np.outer(up, up))  # 1 mm in plan, 3 mm in height.
        lines.append(" ".join(map(str, [name, *vector, *covariance[np.triu_indices(3)], 2])))
    (tmp_path / "a.bas").write_text("\n".join([*lines, "B 1 1 1 -1 0 0 1 0 1"]))
    path = _project(tmp_path, ["19 A @a.bas 2 1.5"])
    results, _ = _adjusted(path, SOURCE_CRS="EPSG:2154")
    assert worst_gap(results, _SITE, "xyz") < 1e-6
    sigmas = by_name(results["POINTS"], "sd_x_mm", "sd_y_mm", "sd_z_mm")["C"]
    assert sigmas == pytest.approx((2, 2, 6), abs=1e-4)
    assert "a.bas (4)" in results["OPERATION"]
    assert "need a project in a CRS" in _refusal(path)


def test_relative_deviations_centrings_and_heights(tmp_path):
    obs = [
        "8 A B 0 0.001 0.002",
        "3 A B 50 0.001 0.0001",
        "4 A B 0.5 0.002 0.00002 1 1.5",
        "9 B E 7 0.003 0.004",
        "14 A F 3 0.001",
        "15 A F 4 0.001",
    ]
    results, _ = _adjusted(_project(tmp_path, obs, ["1 A 0 0 0 0 0 0"]))
    expected = {"B": (0, 50), "E": (0, 50), "F": (3, 4)}
    assert worst_gap(results, expected) < 1e-6
    assert by_name(results["POINTS"], "z")["B"][0] == pytest.approx(0, abs=1e-9)
    angle = 10 + 1e4 * np.degrees(0.002 / 50) / 0.9
    sigmas = column(results["RESIDUALS"], "sigma")
    assert sigmas == pytest.approx([angle, 6, 3, 3, 4, 1, 1], rel=1e-6)


def test_an_unoriented_traverse_is_sketched_through_its_centrings(tmp_path):
    obs = ["7 S1 A 0 0.001", "5 S1 M 200 0.001", "2 S1 A 10 0.001", "2 S1 M 10 0.001"]
    obs += ["9 M S2 0 0.001", "7 S2 S1 0 0.001", "5 S2 B 300 0.001", "2 S2 B 10 0.001"]
    results, _ = _adjusted(_project(tmp_path, obs, ["7 A 0 0 0 0 0 0", "7 B 10 20 0 0 0 0"]))
    assert worst_gap(results, {"S1": (0, 10), "M": (0, 20), "S2": (0, 20)}) < 1e-6


def test_traverses_are_closed_and_a_point_with_no_position_is_rejected(tmp_path):
    obs = [line for line in _sights() if {*line.split()[1:3]} not in ({"A", "C"}, {"B", "D"})]
    obs += ["5 A X 10 0.001", "6 A X 99 0.001"]
    path = _project(tmp_path, obs, use_proj=True, proj_def="EPSG:2154")
    outputs = dict.fromkeys(("TRAVERSES", "REJECTED"), "TEMPORARY_OUTPUT")
    results, warnings = _adjusted(path, **outputs)
    assert column(results["REJECTED"], "row") == [len(obs) - 1, len(obs)]
    assert (results["REJECTED_COUNT"], len(warnings)) == (2, 1)
    assert column(results["TRAVERSES"], "legs") == [4]
    assert column(results["TRAVERSES"], "plane_mm")[0] < 1000 * _SPHERE_M


def test_codes_and_signs_say_what_holds_a_point(tmp_path):
    cor = [
        "5 A 0 0 10 0 0 0.001",
        "5 B 10 0 11.004 0 0 0.001",
        "5 C 20 0 99 0 0 -1",
        "0 C 1 1 1",
        "-1 D",
        "0 E 5 5 5",
    ]
    obs = ["4 A B 1 0.001", "4 B C 1 0.001", "4 A D 1 0.001", "3 A B 10 0.001", "-4 A C 9 0.001"]
    results, warnings = _adjusted(_project(tmp_path, obs, cor))
    heights = {name: z for name, (z,) in by_name(results["POINTS"], "z").items()}
    third = 0.004 / 3
    expected = {"A": 10 + third, "B": 11.004 - third, "C": 12.004 - third, "E": 5}
    assert heights == pytest.approx(expected, abs=1e-9)
    assert "job.cor (4)" in warnings[0]
    assert "job.obs (4)" in warnings[1]
    assert "code −1: job.obs (3)" in results["OPERATION"]
    assert "left out (1): job.obs (5)" in results["OPERATION"]


def test_a_free_network_keeps_the_observed_shape(tmp_path):
    cor = [*_fixed("A", "C"), "1 B 900310.05 6400040 835 0 0 0"]
    path = _project(tmp_path, _sights(), cor, use_proj=True, proj_def="EPSG:2154")
    assert _adjusted(path)[0]["VARIANCE_FACTOR"] > 10
    assert _adjusted(path, DATUM=2)[0]["VARIANCE_FACTOR"] < 1e-3


def test_rough_coordinates_at_the_stations_own_place_are_replaced(tmp_path):
    cor = [*_fixed("A"), *(f"0 {name} 900000 6400000 800" for name in "BCD")]
    results, _ = _adjusted(_project(tmp_path, _sights(), cor), SOURCE_CRS="EPSG:2154")
    assert worst_gap(results, _SITE, "xyz") < _SPHERE_M


def test_projected_coordinates_with_no_frame_are_warned_of(tmp_path):
    assert "look projected" in _adjusted(_project(tmp_path, _sights()))[1][0]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (
            ["11 A @a.xyz", "-12 A @b.xyz", "22 @c.eq"],
            "11, 22, on these lines: job.obs (2, 4)",
        ),
        (["10 A B 1 1", "* note", "3 A B 1"], "cannot be read: job.obs (2, 4)"),
        (["3 A B 10 0"], "standard deviation of zero, or a negative relative one: job.obs (2)"),
        (["3 A A 10 0.001"], "names the same point twice"),
        (["@lost.obs"], "no file “lost.obs”, which line 2 of job.obs names"),
        (["19 A @a.bas 0"], "positive factor"),
    ],
)
def test_a_line_that_cannot_be_used_is_refused_by_its_number(tmp_path, lines, cause):
    assert cause in _refusal(_project(tmp_path, ["3 A B 10 0.001", *lines]))


@pytest.mark.parametrize(
    ("config", "parameters", "cause"),
    [
        ({"compute_type": 1}, {}, "is a simulation"),
        ({"files_unit": 2}, {}, "not in grads"),
        ({"coord_cov_file": "c.csv"}, {}, "covariance matrix c.csv"),
        ({"use_proj": True, "proj_def": "?"}, {}, "QGIS knows no CRS"),
        ({}, {"SOURCE_CRS": "EPSG:4326"}, "not a projection in metres"),
        ({}, {"SOURCE_CRS": "EPSG:27572"}, "far outside the area"),
        ({}, {"COMP3D_CENTRE_X": 0}, "or neither"),
        ({}, {"DIMENSION": 1}, "in 3D"),
        ({}, {"NEW_POINTS": False}, "not in the .cor file: B, C, D"),
    ],
)
def test_settings_that_cannot_be_followed_are_refused(tmp_path, config, parameters, cause):
    assert cause in _refusal(_project(tmp_path, _sights(), **config), **parameters)


def test_the_cor_file_is_never_picked_among_several(tmp_path):
    path = _project(tmp_path, _sights())
    other = (tmp_path / "job.cor").rename(tmp_path / "coord.COR")
    assert "read from coord.COR" in _adjusted(path)[0]["OPERATION"]
    (tmp_path / "old.cor").write_text("")
    assert "coord.COR, old.cor" in _refusal(path)
    other.unlink()
    (tmp_path / "old.cor").unlink()
    assert "no .cor file beside job.obs" in _refusal(path)
