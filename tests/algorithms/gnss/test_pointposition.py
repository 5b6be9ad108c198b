"""Code positions, against the simulator's truth, published positions and RTKLIB."""

from pathlib import Path

import numpy as np
import processing
import pyproj
import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
)

from support import gnss_files as files
from support.gnss_simulator import BASE, ROVER, SATELLITES, Site, observe
from support.layers import Log, column, farthest, refusal, run, vertices
from support.reference import shared

EPOCH_OUTPUT = QgsProcessingModelChildParameterSource.fromChildOutput("pointposition", "EPOCH")


def _xyz(layer):
    return np.array([Site("", *row).xyz for row in vertices(layer, "xyz")])


@pytest.fixture
def case(tmp_path):
    def case(epochs=None, **navigation):
        lines = files.observation_lines(ROVER, epochs or observe(ROVER, 4, noise=0))
        return {
            "OBSERVATIONS": files.saved(tmp_path / "rover.rnx", lines),
            "NAVIGATION": files.saved(tmp_path / "nav.rnx", files.navigation_lines(**navigation)),
        }

    return case


def _base(folder, epochs):
    return files.saved(folder / "base.rnx", files.observation_lines(BASE, epochs))


def _biased(epochs, **metres):
    for records in epochs.values():
        for name, bias in metres.items():
            records[name][0] += bias
    return epochs


def _highest(case):
    table = run("pointposition", **case(), RESIDUALS="memory:")["RESIDUALS"]
    heights = dict(zip(column(table, "satellite"), column(table, "elevation")))
    return sorted(heights, key=heights.get, reverse=True)


@pytest.mark.parametrize("systems", [0, 1, 2])
@pytest.mark.parametrize("troposphere", [0, 1])
def test_exact_codes_on_two_frequencies_give_the_marker(case, systems, troposphere):
    found = run("pointposition", **case(), SYSTEMS=systems, IONOSPHERE=2, TROPOSPHERE=troposphere)
    assert farthest(_xyz(found["OUTPUT"]), [ROVER.xyz] * 4) < 0.05


def test_points_carry_their_time_frame_and_epoch(case):
    found = run("pointposition", **case(), MEAN="memory:")
    layer = found["OUTPUT"]
    assert farthest(_xyz(found["MEAN"]), ROVER.xyz) < 0.5
    assert column(found["MEAN"], "name") == ["MOBILE"]
    assert column(layer, "time")[1].toString("yyyy-MM-dd hh:mm:ss t") == "2024-05-03 00:00:12 UTC"
    assert (layer.crs().authid(), found["EPOCH"]) == ("EPSG:9989", 2024.3361)
    assert layer.crs().coordinateEpoch() == found["EPOCH"]
    assert "Klobuchar" in found["OPERATION"]


@pytest.mark.parametrize("metres", [30, -3e5])
def test_wrong_codes_are_rejected_and_named(case, metres):
    first, second = _highest(case)[:2]
    epochs = _biased(observe(ROVER, 4), **{first: metres, second: -80})
    found = run("pointposition", **case(epochs), RESIDUALS="memory:")
    assert set(column(found["OUTPUT"], "rejected")) == {" ".join(sorted([first, second]))}
    assert farthest(_xyz(found["OUTPUT"]), [ROVER.xyz] * 4) < 2
    residuals = {f["satellite"]: f["residual"] for f in found["RESIDUALS"].getFeatures()}
    assert residuals[first] == pytest.approx(-metres, abs=2)


def test_epochs_with_no_position_or_no_check_are_counted(case):
    names = [name for name in _highest(case) if name[0] == "G"]
    epochs = observe(ROVER, 4)
    for time, count in ((0, 3), (30, 5), (60, 4)):
        epochs[time] = {name: epochs[time][name] for name in names[:count]}
    epochs[30][names[0]][0] += 500
    log = Log()
    layer = run("pointposition", log, **case(epochs))["OUTPUT"]
    assert column(layer, "rms")[0] is None
    assert column(layer, "satellites")[0] == 4
    assert "1 with fewer than four" in log.warnings[0]
    assert "1 with codes that disagree" in log.warnings[0]
    assert "no spare satellite" in log.warnings[1]


def test_a_base_removes_common_errors_and_gives_its_frame(case, tmp_path):
    errors = dict(zip(_highest(case), (4, -3, 5)))
    given = case(_biased(observe(ROVER, 8, 10, noise=0), **errors))
    assert farthest(_xyz(run("pointposition", **given)["OUTPUT"])[0], ROVER.xyz) > 2
    given["BASE"] = _base(tmp_path, _biased(observe(BASE, 3, noise=0), **errors))
    typed = "; ".join(f"{value + 1:_.3f}" for value in BASE.xyz).replace("_", " ").replace(".", ",")
    layer = run("pointposition", **given, BASE_XYZ=typed, BASE_CRS="EPSG:2154")["OUTPUT"]
    assert farthest(_xyz(layer), [ROVER.xyz + 1] * 8) < 0.03
    assert layer.crs().authid() == "EPSG:4965"


def test_without_coefficients_it_takes_two_frequencies_or_warns(case):
    assert "Two frequencies" in run("pointposition", **case(ionosphere=False))["OPERATION"]
    single = {0: {name: [*row[:2], None, None] for name, row in observe(ROVER, 1)[0].items()}}
    log, given = Log(), case(single, ionosphere=False)
    run("pointposition", log, **given)
    assert "not corrected" in log.warnings[0]
    assert "lacks Klobuchar" in refusal("pointposition", **given, IONOSPHERE=1)
    assert "second frequency" in refusal("pointposition", **given, IONOSPHERE=2)


def test_a_cut_file_gives_its_first_epochs_and_a_warning(case):
    given, log = case(), Log()
    path = Path(given["OBSERVATIONS"])
    path.write_bytes(path.read_bytes()[:-300])
    assert run("pointposition", log, **given)["OUTPUT"].featureCount() == 3
    assert "breaks off at line" in log.warnings[0]


def test_files_that_do_not_belong_together_are_refused(case, tmp_path):
    assert "navigation file of that day" in refusal("pointposition", **case(times=[86400]))
    assert "needs four satellites" in refusal("pointposition", **case(satellites=SATELLITES[:3]))
    assert "fewer than four" in refusal("pointposition", **case(), MASK=80)
    later = _base(tmp_path, observe(BASE, 2, start=3600))
    assert "no epoch in common" in refusal("pointposition", **case(), BASE=later)
    almanac = files.saved(tmp_path / "yuma.txt", files.yuma_lines())
    assert "need a RINEX navigation" in refusal("pointposition", **case() | {"NAVIGATION": almanac})
    assert "no file" in refusal("pointposition", **case() | {"OBSERVATIONS": str(tmp_path / "x")})


def _model(*steps):
    """Each step takes the output of the one before."""
    model, source = QgsProcessingModelAlgorithm(), QgsProcessingModelChildParameterSource
    for index, (name, values) in enumerate(steps):
        child = QgsProcessingModelChildAlgorithm(f"meridienne:{name}")
        child.setChildId(name)
        for key, value in values.items():
            given = value if value is EPOCH_OUTPUT else source.fromStaticValue(value)
            child.addParameterSources(key, [given])
        if index:
            child.addParameterSources(
                "INPUT", [source.fromChildOutput(steps[index - 1][0], "OUTPUT")]
            )
        if index == len(steps) - 1:
            output = QgsProcessingModelOutput("result")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"result": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    key = model.destinationParameterDefinitions()[0].name()
    return processing.run(model, {key: "TEMPORARY_OUTPUT"}, feedback=Log())[key]


def _in_lambert_93(xyz, ign_grids=None):
    """With altitudes, or with no grid ellipsoidal heights in RGF93."""
    # Circé's parameters from ITRF2020 to ITRF2014, then to RGF93 v2b, run by PROJ.
    helmert = (
        "+proj=helmert +convention=position_vector +t_epoch=2015 +x=-0.0014 +y=-0.0009 +z=0.0014 "
        "+s=-0.00042 +dy=-0.0001 +dz=0.0002 +step +proj=helmert +convention=position_vector "
        "+t_epoch=2010 +x=0.0556 +y=0.0531 +z=-0.0912 +s=0.00311 +rx=0.001665 +ry=0.009921 "
        "+rz=-0.01683 +drx=0.000085 +dry=0.000531 +drz=-0.000770"
    )
    geoid = f"+step +proj=vgridshift +grids={ign_grids / 'fr_ign_RAF20.tif'}" if ign_grids else ""
    found = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step {helmert} +step +inv +proj=cart +ellps=GRS80 {geoid} +step "
        "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80"
    ).transform(*xyz.T, [2024.3361] * len(xyz))
    return np.transpose(found[:3])


@pytest.mark.parametrize("target", ["EPSG:2154", "EPSG:5698"])
def test_a_target_crs_takes_the_points_from_the_itrf_of_their_date(case, ign_grids, target):
    xyz, log = _xyz(run("pointposition", **case())["OUTPUT"]), Log()
    found = run("pointposition", log, **case(), TARGET_CRS=target, MEAN="memory:")
    layer, expected = found["OUTPUT"], _in_lambert_93(xyz, ign_grids)
    assert farthest(vertices(layer, "xyz"), expected) < 0.001
    assert farthest(vertices(found["MEAN"], "xyz"), expected.mean(axis=0)) < 0.001
    assert column(layer, "h_ellips") == pytest.approx(_in_lambert_93(xyz)[:, 2], abs=0.001)
    assert (layer.crs().authid(), log.warnings) == (target, [])
    assert "holds altitudes" in refusal("convertheights", INPUT=layer)


def test_a_model_chains_it_into_heights_and_reprojection(case, ign_grids):
    position = ("pointposition", case() | {"IONOSPHERE": 2})
    xyz = _xyz(run(position[0], **position[1])["OUTPUT"])
    expected = _in_lambert_93(xyz, ign_grids)
    heights = ("convertheights", {})
    for steps in (
        [("reproject", {"TARGET_CRS": "EPSG:5698"})],
        [("reproject", {"TARGET_CRS": "EPSG:2154"}), heights],
        [heights, ("reproject", {"TARGET_CRS": "EPSG:2154", "EPOCH": EPOCH_OUTPUT})],
    ):
        found = vertices(_model(position, *steps), "xyz")
        assert farthest(found, expected) < 0.001, steps


def test_a_geopackage_keeps_the_epoch_and_a_shapefile_needs_it(case, tmp_path):
    kept, lost = (
        run("pointposition", **case(), OUTPUT=str(tmp_path / name))["OUTPUT"]
        for name in ("points.gpkg", "points.shp")
    )
    assert "2024.336" in run("reproject", INPUT=kept, TARGET_CRS="EPSG:2154")["OPERATION"]
    assert "EPOCH" in refusal("reproject", INPUT=lost, TARGET_CRS="EPSG:2154")


# Means by RTKLIB 2.4.3 b34: rnx2rtkp -k settings OBSERVATIONS NAVIGATION..., with pos1-posmode=
# single, pos1-elmask=10, pos1-navsys=9, pos1-tropopt=saas, out-solformat=xyz, and pos1-ionoopt=
# brdc (1), dual-freq (2) or off (3). AJAC's navigation file has no Klobuchar coefficients.
RTKLIB = {
    ("NYA1", 1): (1202433.956, 252632.200, 6237771.163),
    ("NYA1", 2): (1202433.977, 252632.045, 6237772.647),
    ("NYA1", 3): (1202434.495, 252632.336, 6237774.341),
    ("AJAC", 2): (4696988.967, 723994.876, 4239678.653),
    ("AJAC", 3): (4696992.269, 723995.908, 4239682.666),
    ("ESBC", 1): (3582103.819, 532589.600, 5232755.815),
    ("ESBC", 2): (3582105.000, 532589.692, 5232756.996),
    ("ESBC", 3): (3582105.623, 532589.906, 5232758.044),
}


def _station(name, **settings):
    folder = shared(f"gnss/rinex3_{name}")
    given = dict(zip(("NAVIGATION", "NAVIGATION_2"), map(str, sorted(folder.glob("*N.rnx.gz")))))
    observations = str(next(folder.glob("*MO.rnx")))
    layer = run("pointposition", OBSERVATIONS=observations, **given, **settings)["OUTPUT"]
    assert layer.featureCount() == 120
    return _xyz(layer).mean(axis=0)


@pytest.mark.parametrize(("name", "ionosphere"), RTKLIB)
def test_the_mean_is_within_a_metre_of_rtklib_s(name, ionosphere):
    assert farthest(_station(name, IONOSPHERE=ionosphere), RTKLIB[name, ionosphere]) < 1


def test_nya1_is_within_three_metres_of_the_igs_s_position():
    assert farthest(_station("NYA1"), (1202433.6152, 252632.4041, 6237772.7642)) < 3


def test_real_differential_positions_are_within_half_a_metre():
    folder = shared("gnss/rinex2_baseline")
    found = run(
        "pointposition",
        OBSERVATIONS=str(folder / "07590920.05o"),
        NAVIGATION=str(folder / "07590920.05n"),
        BASE=str(folder / "30400920.05o"),
        BASE_XYZ="-3978241.958,3382840.234,3649900.853",
        MEAN="memory:",
    )
    assert farthest(_xyz(found["MEAN"]), (-3976219.1880, 3382371.6059, 3652511.1427)) < 0.5
