"""Error-free sights made in geocentric space by PROJ, and what the reductions make of them."""

import re

import numpy as np
import pyproj
import pytest
from geographiclib.geodesic import Geodesic

from support.grids import surface, write_geoid
from support.layers import Log, column, points, refusal, run
from support.surveys import (
    LAYERS,
    all_pairs,
    by_name,
    geographic,
    known,
    table,
    true_sight,
    worst_gap,
)

# Lambert-93 and heights, from the cliffs of Bonifacio to the Montagne de Cagna.
BONIFACIO = {
    "A": (1216500.0, 6051500.0, 70.0),
    "B": (1224000.0, 6056500.0, 110.0),
    "C": (1209500.0, 6074500.0, 1217.0),
    "D": (1222500.0, 6080900.0, 1314.0),
    "E": (1203000.0, 6063000.0, 240.0),
    "F": (1215500.0, 6067000.0, 620.0),
}
PLUMB = {"A": (9, -4), "B": (12, 7), "C": (-3, -11), "D": (6, 14), "E": (2, -13), "F": (-8, 5)}
FIELDS = ("from", "to", "direction", "zenith", "slope", "hi", "ht")


def _sights(site, geoid=lambda lon, lat: 0, plumb=None, k=0.13):
    rows = []
    for start, end in all_pairs(site):
        ends = []
        for name, raised in ((start, 1.6), (end, 2.1)):
            lon, lat = geographic(*site[name][:2])
            ends.append((lon, lat, site[name][2] + geoid(lon, lat) + raised))
        rows.append(
            [start, end, *true_sight(*ends, *(plumb[start] if plumb else ()), k=k), 1.6, 2.1]
        )
    return rows


def _with_plumb(names, **more):
    xi, eta = ([float(PLUMB[name][k]) for name in names] for k in (0, 1))
    return known(BONIFACIO, names, "EPSG:2154", xi=xi, eta=eta, **more)


def _adjusted(source, rows, fields=FIELDS, **more):
    return run("adjustnetwork", INPUT=source, OBSERVATIONS=table(rows, fields), **LAYERS, **more)


@pytest.mark.parametrize("k", [0, 0.13])
def test_30_km_of_mountains_give_back_lambert_93_only_with_the_reductions(k):
    source, rows = known(BONIFACIO, "AB", "EPSG:2154"), _sights(BONIFACIO, k=k)
    gap = worst_gap(_adjusted(source, rows, HEIGHT_KIND=0, REFRACTION=k), BONIFACIO, "xyz")
    off = worst_gap(_adjusted(source, rows, REDUCE=False), BONIFACIO)
    assert gap < 1e-3
    assert off > 10


def test_the_same_with_altitudes_on_rac23_and_deflected_plumb_lines(ign_grids):
    shift = pyproj.Transformer.from_pipeline(
        f"+proj=vgridshift +grids={ign_grids / 'fr_ign_RAC23.tif'} +multiplier=1"
    )
    rows = _sights(BONIFACIO, lambda lon, lat: shift.transform(lon, lat, 0)[2], PLUMB)
    source = _with_plumb("ABCDEF", status=["fixed"] * 2 + ["new"] * 4)
    results = _adjusted(source, rows)
    assert worst_gap(results, BONIFACIO, "xyz") < 1e-3
    assert "RAC23" in results["OPERATION"]


def test_the_report_gives_the_orientation_on_the_grid(tmp_path):
    """The circles are set on true north, so V0 is minus the convergence (PROJ)."""
    site = {"A": BONIFACIO["A"], "B": (1216600.0, 6051500.0, 70.0)}
    _adjusted(
        known(site, "AB", "EPSG:2154"),
        _sights(site),
        HEIGHT_KIND=0,
        REPORT=str(tmp_path / "r.html"),
    )
    cell = re.search(r"V0.*?>(\d+\.\d+)<", (tmp_path / "r.html").read_text("utf-8"), re.DOTALL)
    factors = pyproj.Proj("EPSG:2154").get_factors(*geographic(*site["A"][:2]))
    assert float(cell[1]) == pytest.approx(360 - factors.meridian_convergence, abs=1e-4)


def test_the_same_in_plan_only():
    results = _adjusted(
        known(BONIFACIO, "AB", "EPSG:2154"), _sights(BONIFACIO), HEIGHT_KIND=0, DIMENSION=1
    )
    assert worst_gap(results, BONIFACIO) < 1e-3


def test_one_point_and_an_astronomic_azimuth_set_the_datum():
    rows = [
        [*row, row[2] if row[:2] == ["A", "D"] else None] for row in _sights(BONIFACIO, plumb=PLUMB)
    ]
    source = _with_plumb("ABCDEF", status=["fixed"] + ["new"] * 5)
    results = _adjusted(source, rows, (*FIELDS, "azimuth"), HEIGHT_KIND=0)
    assert worst_gap(results, BONIFACIO, "xyz") < 1e-3


def test_plumb_lines_follow_the_slope_of_the_geoid(tmp_path):
    site = {name: (x - 560_000, y + 560_000, z) for name, (x, y, z) in BONIFACIO.items()}
    site["G"] = (site["A"][0] + 300, site["A"][1] + 100, 95.0)
    grs80, plumb = pyproj.Geod(ellps="GRS80"), {}
    for name, (x, y, _) in site.items():
        place = geographic(x, y)
        rises = [
            surface(*grs80.fwd(*place, azimuth, 1)[:2]) - surface(*place) for azimuth in (0, 90)
        ]
        plumb[name] = -np.degrees(rises) * 3600
    rows, grid = _sights(site, surface, plumb), write_geoid(tmp_path / "geoid.tif")
    assert worst_gap(_adjusted(known(site, "AB", "EPSG:2154"), rows, GRID=grid), site, "xyz") < 1e-3


def test_horizontal_distances_are_reduced_from_the_height_of_the_site():
    """1000 m at h = 1000 m are 998.8945 m in Lambert-93 at 3° E, 46.5° N (PROJ)."""
    case = {
        "INPUT": points("EPSG:2154", [(700000, 6600000, 0)], name=["A"]),
        "OBSERVATIONS": table([("A", "P", 90.0, 1000.0)], ("from", "to", "gisement", "distance")),
        "HEIGHT_KIND": 0,
        **LAYERS,
    }
    assert "MEAN_HEIGHT" in refusal("adjustnetwork", **case)
    found = by_name(run("adjustnetwork", **case, MEAN_HEIGHT=1000)["POINTS"], "x", "y")
    assert found["P"] == pytest.approx((700998.8945, 6600000), abs=5e-4)


def test_a_point_drawn_with_a_z_of_0_takes_its_neighbours_height():
    rows = [(700000, 6600000, 1000), (700990, 6600010, 0)]
    source = points("EPSG:2154", rows, name=["A", "P"], status=["fixed", "new"])
    fields = ("from", "to", "gisement", "distance")
    results = _adjusted(source, [("P", "A", 270.0, 1000.0)], fields, HEIGHT_KIND=0)
    assert column(results["POINTS"], "x")[1] == pytest.approx(700998.8945, abs=5e-4)


def test_local_coordinates_labelled_lambert_93_are_refused():
    source = points("EPSG:2154", [(1000, 5000, 0), (1100, 5000, 0)], name=["A", "B"])
    case = {"INPUT": source, "OBSERVATIONS": table([("A", "B", "distance", 100.0)]), **LAYERS}
    assert "Feature 1 (“A”)" in refusal("adjustnetwork", **case)


def test_projected_coordinates_with_no_crs_are_refused():
    case = {"INPUT": known(BONIFACIO, "AB"), "OBSERVATIONS": table(_sights(BONIFACIO), FIELDS)}
    assert "SOURCE_CRS" in refusal("adjustnetwork", **case, **LAYERS)


def test_with_no_crs_zenith_angles_are_still_corrected_for_curvature():
    rows = [("A", "P", 0.0, 90.0, 1000.0)]
    source = points("", [(0, 0, 0)], name=["A"])
    results = _adjusted(
        source, rows, ("from", "to", "bearing", "zenith", "slope"), feedback=(log := Log())
    )
    assert by_name(results["POINTS"], "z")["P"][0] == pytest.approx(0.87e6 / (2 * 6371e3), abs=1e-5)
    assert "no CRS" in log.warnings[0]


def _reduced(rows, fields, stations, **more):
    more = {"HEIGHT_KIND": 0, **more}
    return run("reduceobservations", INPUT=table(rows, fields), STATIONS=stations, **more)["OUTPUT"]


def _grid(rows, site=BONIFACIO):
    east, north, up = np.transpose([np.subtract(site[b], site[a]) for a, b, *_ in rows])
    return np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360, up


def test_each_step_leads_to_the_geodesic_and_to_the_grid():
    rows = [[*row, row[2]] for row in _sights(BONIFACIO, plumb=PLUMB)]
    output = _reduced(rows, (*FIELDS, "azimuth"), _with_plumb("ABCDEF"))
    grs80 = Geodesic(6378137, 1 / 298.257222101)
    places = {name: geographic(*point[:2])[::-1] for name, point in BONIFACIO.items()}
    lines = [grs80.Inverse(*places[a], *places[b]) for a, b, *_ in rows]
    length, bearing, rise = _grid(rows)
    assert column(output, "d_ellips") == pytest.approx([line["s12"] for line in lines], abs=1e-3)
    assert column(output, "d_grid") == pytest.approx(length, abs=1e-3)
    assert column(output, "dh_ellips") == pytest.approx(rise, abs=1e-3)
    assert column(output, "az_geod") == pytest.approx(
        [line["azi1"] % 360 for line in lines], abs=0.01 / 3600
    )
    assert column(output, "bearing") == pytest.approx(bearing, abs=0.01 / 3600)
    assert (
        np.ptp((column(output, "dir_grid") - bearing).reshape(6, 5) % 360, axis=1).max()
        < 0.01 / 3600
    )
    cart = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform
    feet = {name: np.array(cart(*place[::-1], 0)) for name, place in places.items()}
    chords = [np.linalg.norm(feet[a] - feet[b]) for a, b, *_ in rows]
    assert column(output, "d_chord") == pytest.approx(chords, abs=1e-3)


def test_a_slope_distance_alone_or_its_horizontal_leads_to_the_same_grid_length():
    rows, stations = _sights(BONIFACIO, plumb=PLUMB), _with_plumb("ABCDEF")
    alone = _reduced([row[:2] + row[4:] for row in rows], FIELDS[:2] + FIELDS[4:], stations)
    assert column(alone, "d_grid") == pytest.approx(_grid(rows)[0], abs=1e-3)
    level = [[*row[:4], d, *row[5:]] for row, d in zip(rows, column(alone, "d_horiz"))]
    again = _reduced(level, (*FIELDS[:4], "horizontal", "hi", "ht"), stations)
    assert column(again, "d_grid") == pytest.approx(_grid(rows)[0], abs=1e-3)
    assert column(again, "dh_ellips") == pytest.approx(_grid(rows)[2], abs=1e-3)


def test_leaving_out_the_geoid_costs_8_mm_a_kilometre(tmp_path):
    stations = points(
        "EPSG:2154", [(700000, 6600000, 950), (701000, 6600000, 950)], name=["A", "B"]
    )
    case = [("A", "B", 1000.0, 90.0)], ("from", "to", "horizontal", "zenith"), stations
    output = _reduced(*case, HEIGHT_KIND=1, GRID=write_geoid(tmp_path / "n.tif", values=50))
    assert column(output, "geoid_n") == [50]
    assert column(output, "d_grid") == pytest.approx([998.8945], abs=5e-4)  # PROJ, at h = 1000 m.
    assert column(output, "dh_alt") == pytest.approx([0.87e6 / (2 * 6.39e6)], abs=1e-4)
    assert column(_reduced(*case), "d_grid")[0] - column(output, "d_grid")[0] == pytest.approx(
        0.0078, abs=1e-4
    )


def test_laplaces_equation_gives_the_misclosure_of_the_courses_exercise():
    """Duquenne, chapter 5, exercise 1: 3.04″. The target is placed by the sight itself."""
    lon, lat = 5 + 57 / 60 + 18.45 / 3600, 32 + 6 / 60 + 54.37 / 3600
    eta = float((19.52 - 18.45) * np.cos(np.radians(lat)))
    station = points(
        "EPSG:32631", [(*pyproj.Proj("EPSG:32631")(lon, lat), 0)], name=["I"], xi=[-1.16], eta=[eta]
    )
    output = _reduced(
        [("I", "H", "97°23'47,89\"", 5000.0)], ("from", "to", "azimut", "horizontal"), station
    )
    carried = 97 + 23 / 60 + 44.28 / 3600
    assert (column(output, "az_geod")[0] - carried) * 3600 == pytest.approx(3.04, abs=0.005)


def test_sights_that_cannot_be_reduced_are_set_aside_with_their_cause():
    rows = [
        ("A", "B", 9000.0),
        ("X", "B", 9.0),
        ("A", "X", 9.0),
        ("A", "C", 9.0),
        ("A", "A", 9.0),
        ("A", "B", -1.0),
    ]
    results = run(
        "reduceobservations",
        INPUT=table(rows, ("from", "to", "slope")),
        STATIONS=_with_plumb("ABC"),
        HEIGHT_KIND=0,
        REJECTED="memory:",
    )
    assert results["OUTPUT"].featureCount() == 1
    causes = ["station is not", "target is not", "needs a zenith", "same place", "positive"]
    assert all(
        c in reason for c, reason in zip(causes, column(results["REJECTED"], "reason"), strict=True)
    )
