"""The overseas territories' legal frames and those that they replaced."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from pyproj import CRS, Geod, Transformer
from pyproj.datadir import get_data_dir
from qgis.core import QgsCoordinateReferenceSystem

from meridienne.algorithms.bridge.systems.crs import heights_of_crs, system_of
from meridienne.core.datums import FRAMES, SUCCESSORS
from meridienne.core.heights.altitudes import VERTICAL_FRAMES
from support.layers import Log, column, farthest, points, refusal, run, vertices

FORT_DE_FRANCE, POINTE_A_PITRE, MARIGOT = (-61.07, 14.6), (-61.53, 16.24), (-63.08, 18.07)
SAINT_DENIS, MAMOUDZOU, PAPEETE = (55.45, -20.9), (45.23, -12.78), (-149.57, -17.54)


def _moved(source, rows, target, **options):
    results = run("reproject", INPUT=points(source, rows), TARGET_CRS=target, **options)
    return vertices(results["OUTPUT"])[0], results


@pytest.mark.parametrize(
    ("source", "target", "place", "helmert", "accuracy"),
    [  # Circé's parameters: translations, scale, rotations.
        (4625, 5489, FORT_DE_FRANCE, "127.744 547.069 118.359 14.1012 -3.1116 4.9509 -0.8837", 0.1),
        (4622, 5489, POINTE_A_PITRE, "-471.06 -3.212 -305.843 2.1353 0.4752 -0.9978 0.2068", 10),
        (4621, 5489, MARIGOT, "151.613 253.832 -429.084 -0.3971 -0.0506 0.0958 -0.5974", 10),
        (
            4558,
            5489,
            FORT_DE_FRANCE,
            "0.7696 -0.8692 -12.0631 0.2829 -0.32511 -0.21041 -0.0239",
            0.1,
        ),
        (4558, 5489, POINTE_A_PITRE, "1.2239 2.4156 -1.7598 0.2387 0.038 -0.16101 -0.04925", 0.1),
        (4558, 5489, MARIGOT, "14.6642 5.2493 0.1981 -0.4067 -0.06838 0.09141 -0.58131", 0.1),
        (4632, 4470, MAMOUDZOU, "-599.928 -275.552 -195.665 49.2814 -0.0835 -0.4715 0.0602", 0.3),
        (4475, 4470, MAMOUDZOU, "-381.788 -57.501 -256.673 0 0 0 0", 0.1),
    ],
)
def test_each_island_gets_the_parameters_of_circe(source, target, place, helmert, accuracy):
    terms = map("+{}={}".format, ("x", "y", "z", "s", "rx", "ry", "rz"), helmert.split())
    expected = Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +ellps={'GRS80' if source == 4558 else 'intl'} +step "
        f"+proj=helmert {' '.join(terms)} +convention=position_vector "
        "+step +inv +proj=cart +ellps=GRS80"
    ).transform(*place)
    found, results = _moved(f"EPSG:{source}", [place], f"EPSG:{target}")
    assert Geod(ellps="GRS80").inv(*found, *expected)[2] < 1e-3
    assert results["ACCURACY"] == accuracy
    assert f"about {accuracy:.2f} m" in results["OPERATION"]


@pytest.mark.parametrize(
    ("source", "target", "place"),
    [
        (2971, 2972, (-52.33, 4.93)),
        (3304, 3297, PAPEETE),
        (2976, 3297, PAPEETE),
        (2981, 3163, (167.2, -20.9)),
        (2988, 8903, (-176.2, -13.3)),
        (32740, 2975, SAINT_DENIS),
    ],
)
def test_the_other_territories_match_proj_both_ways_with_an_accuracy(source, target, place):
    given = Transformer.from_crs(4326, source, always_xy=True).transform(*place)
    found, results = _moved(f"EPSG:{source}", [given], f"EPSG:{target}")
    assert (
        farthest(found, Transformer.from_crs(source, target, always_xy=True).transform(*given))
        < 1e-3
    )
    assert 0 < results["ACCURACY"] < 12
    assert farthest(_moved(f"EPSG:{target}", [found], f"EPSG:{source}")[0], given) < 0.02


def test_gauss_laborde_under_ign_code_is_within_1_mm_of_circe():
    found, _ = _moved("IGNF:REUN47GAUSSL", [(134849.301, 45678.802)], "IGNF:RGR92UTM40S")
    assert farthest(found, (321978.258, 7658295.776)) < 1e-3


@pytest.mark.parametrize(
    ("ign", "epsg", "point", "target"),
    [
        ("MART38UTM20", 2973, (708000, 1615000), 5490),
        ("GUAD48UTM20", 2970, (657000, 1796000), 5490),
        ("GUADFM49U20", 2969, (491000, 1998000), 5490),
        ("CSG67UTM22", 2971, (352000, 545000), 2972),
        ("C67IG95UTM22", 2971, (352000, 545000), 2972),
        ("MAYO50UTM38S", 2980, (525000, 8587000), 4471),
    ],
)
def test_ign_codes_give_the_result_of_epsg_codes(ign, epsg, point, target):
    one, other = (
        _moved(code, [point], f"EPSG:{target}") for code in (f"IGNF:{ign}", f"EPSG:{epsg}")
    )
    assert farthest(one[0], other[0]) < 1e-6
    assert one[1]["ACCURACY"] == other[1]["ACCURACY"]


def test_every_frame_of_the_catalogue_is_recognised_from_its_own_code():
    for frame in FRAMES:
        crs = QgsCoordinateReferenceSystem(frame.crs)
        if crs.isValid() or frame in SUCCESSORS:  # The newest codes need a recent QGIS.
            assert system_of(crs).frame is frame


def test_every_registered_compound_crs_is_given_its_frame_of_altitudes():
    known = {code: frame for frame in VERTICAL_FRAMES for code in frame.codes}
    with closing(sqlite3.connect(Path(get_data_dir(), "proj.db"))) as registry:
        rows = registry.execute(
            "SELECT auth_name || ':' || min(code), vertical_crs_auth_name || ':' || "
            "vertical_crs_code FROM compound_crs WHERE NOT deprecated GROUP BY auth_name, 2"
        ).fetchall()
    expected = {code: known[vertical] for code, vertical in rows if vertical in known}
    assert len(expected) > 30
    assert {code: heights_of_crs(code) for code in expected} == expected


def test_one_island_operation_is_never_used_for_the_next():
    rows = [FORT_DE_FRANCE, POINTE_A_PITRE]
    _, results = _moved("EPSG:4625", rows, "EPSG:5489", REJECTED="memory:")
    assert vertices(results["REJECTED"]).tolist() == [list(POINTE_A_PITRE)]


def test_tahuata_gets_its_own_operation_although_hiva_oa_is_near():
    vaitahu = (-139.11, -9.94)
    expected = Transformer.from_crs(4689, 4687, always_xy=True).transform(*vaitahu)
    found, results = _moved("EPSG:4689", [vaitahu], "EPSG:4687")
    assert "IGN63 Hiva Oa to RGPF (2)" in results["OPERATION"]
    assert Geod(ellps="GRS80").inv(*found, *expected)[2] < 1e-3


def test_a_better_operation_that_lacks_its_grid_is_named():
    log = Log()
    _moved("EPSG:4662", [(166.45, -22.27)], "EPSG:3163", feedback=log)
    assert "gr3dnc" in log.warnings[0]


@pytest.mark.parametrize(
    ("source", "cause"), [(4625, "No transformation is known"), (4626, "outside the area")]
)
def test_frames_with_no_link_there_are_refused(source, cause):
    job = {"INPUT": points(f"EPSG:{source}", [FORT_DE_FRANCE]), "TARGET_CRS": "EPSG:4627"}
    assert cause in refusal("reproject", **job, CHECK_AREA=False)


def test_heights_of_a_layer_in_an_old_frame_are_over_its_successor(ign_grids):
    source = points("EPSG:4625", [FORT_DE_FRANCE], h=[100.0])
    results = run("convertheights", INPUT=source, HEIGHT_FIELD="h")
    lon, lat = Transformer.from_crs(4625, 5489, always_xy=True).transform(*FORT_DE_FRANCE)
    geoid = Transformer.from_pipeline(f"+proj=vgridshift +grids={ign_grids}/fr_ign_RAMART2016.tif")
    assert column(results["OUTPUT"], "altitude") == pytest.approx(
        [geoid.transform(lon, lat, 100)[2]], abs=1e-6
    )
    assert "WGS 84" not in results["OPERATION"]


@pytest.mark.parametrize("frame", list(SUCCESSORS)[2:], ids=lambda frame: frame.name)
def test_each_old_frame_reaches_its_successor_from_an_esri_prj_too(frame):
    target = SUCCESSORS[frame].crs
    west, south, east, north = CRS(frame.crs).area_of_use.bounds
    place = {"IGN72 Nuku Hiva": (-140.1, -8.91), "Perroud 1950": (140.01, -66.665)}.get(
        frame.name, ((west + east) / 2, (south + north) / 2)
    )
    found, results = _moved(f"WKT:{CRS(frame.crs).to_wkt('WKT1_ESRI')}", [place], target)
    peer = Transformer.from_crs(frame.crs, target, always_xy=True)
    expected = peer.transform(*place)
    # EPSG has only a coarse shift for these two, whose accuracy is then the one that counts.
    limit = {"EPSG:4638": 2, "EPSG:4698": 11}.get(frame.crs, results["ACCURACY"])
    assert 0 < Geod(ellps="GRS80").inv(*found, *place)[2] < 2000
    assert Geod(ellps="GRS80").inv(*found, *expected)[2] < limit
