"""``fithelmert`` and ``applyhelmert``. Expected coordinates are PROJ's, unless a test says."""

from pathlib import Path

import numpy as np
import processing
import pytest
from pyproj import Transformer
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
)

from support.layers import Log, column, farthest, layer, points, refusal, run, vertices
from support.pictures import loaded

NAMES = list("ABCDEFGHIJKL")
LOCAL = np.random.default_rng(3).uniform((1000, 5000, 10), (1400, 5300, 40), (12, 3))
NTF = LOCAL * (100, 100, 10) + (480000, 1680000, 0)
PLANE = "+proj=helmert +x=698000 +y=6595000 +s=1.0001 +theta=32400"
SEVEN = {"TX": -168, "TY": -60, "TZ": 320, "RX": 0.5, "RY": -1, "RZ": 2, "SCALE": 3}
_FROM = "+proj=lcc +lat_1=46.8 +lat_0=46.8 +lon_0=2.337229166666667 +k_0=0.99987742 +x_0=600000"
_TO = "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80"


def by_proj(pipeline, rows):
    return np.column_stack(Transformer.from_pipeline(pipeline).transform(*np.transpose(rows)))


def to_lambert_93(middle, rows=NTF):
    start = f"+inv {_FROM} +y_0=2200000 +ellps=clrk80ign"
    return by_proj(" +step ".join(["+proj=pipeline", start, middle, _TO]), rows)


def seven(convention="position_vector"):
    return to_lambert_93(
        "+proj=cart +ellps=clrk80ign +step +proj=helmert +x=-168 +y=-60 +z=320 +rx=0.5 +ry=-1 "
        f"+rz=2 +s=3 +convention={convention} +step +inv +proj=cart +ellps=GRS80"
    )


def named(crs, rows):
    return points(crs, rows, name=NAMES[: len(rows)])


def fitted(source, target, **options):
    files = {"TRANSFORMATION": "TEMPORARY_OUTPUT", "REPORT": "TEMPORARY_OUTPUT"}
    return run("fithelmert", INPUT=source, TARGET=target, **files | options)


def moved(source, **options):
    return vertices(run("applyhelmert", INPUT=source, **options)["OUTPUT"], "xyz")


@pytest.fixture
def site():
    return named("", LOCAL), named("EPSG:2154", by_proj(PLANE, LOCAL))


@pytest.mark.parametrize(("index", "convention"), [(1, "position_vector"), (2, "coordinate_frame")])
def test_typed_parameters_match_proj_there_and_back(index, convention):
    typed = SEVEN | {"CONVENTION": index}
    there = run("applyhelmert", INPUT=named("EPSG:27572", NTF), TARGET_CRS="EPSG:2154", **typed)
    assert farthest(vertices(there["OUTPUT"], "xyz"), seven(convention)) < 1e-5
    assert farthest(by_proj(there["PIPELINE"], NTF), seven(convention)) < 1e-5
    back = run(
        "applyhelmert", INPUT=there["OUTPUT"], TARGET_CRS="EPSG:27572", INVERSE=True, **typed
    )
    assert farthest(vertices(back["OUTPUT"], "xyz"), NTF) < 1e-6
    assert farthest(by_proj(back["PIPELINE"], seven(convention)), NTF) < 1e-5


def test_the_example_of_the_help_is_the_standard_shift():
    source, typed = points("EPSG:27572", [(600000, 2200000)]), {"TX": -168, "TY": -60, "TZ": 320}
    output = run("applyhelmert", INPUT=source, TARGET_CRS="EPSG:2154", **typed)["OUTPUT"]
    assert farthest(vertices(output), (649399.42, 6633524.57)) < 0.007


def test_molodenskys_formulas_match_proj_and_stay_near_the_translation():
    typed = {"TX": -168, "TY": -60, "TZ": 320, "TARGET_CRS": "EPSG:2154"}
    df = 1 / 298.257222101 - (1 - 6356515 / 6378249.2)
    step = f"+proj=molodensky +ellps=clrk80ign +dx=-168 +dy=-60 +dz=320 +da=-112.2 +df={df}"
    expected = to_lambert_93(f"{step} +abridged")
    result = run("applyhelmert", INPUT=named("EPSG:27572", NTF), METHOD=1, **typed)
    assert farthest(vertices(result["OUTPUT"], "xyz"), expected) < 1e-5
    assert farthest(by_proj(result["PIPELINE"], NTF), expected) < 1e-5
    assert farthest(moved(named("EPSG:27572", NTF), **typed), expected) < 0.5


def test_a_spatial_fit_between_two_projections_gives_projs_parameters():
    source = named("EPSG:27572", NTF)
    fit = fitted(source, named("EPSG:2154", seven()), MODEL=8)
    assert {name: fit[name] for name in SEVEN} == pytest.approx(SEVEN, abs=1e-3)
    assert farthest(moved(source, TRANSFORMATION=fit["TRANSFORMATION"]), seven()) < 1e-5
    assert farthest(by_proj(fit["PIPELINE"], NTF), seven()) < 1e-5
    kept = moved(source, TRANSFORMATION=fit["TRANSFORMATION"], KEEP_Z=True)
    assert kept[:, 2].tolist() == NTF[:, 2].tolist()


def test_spatial_residuals_are_east_north_and_up():
    target = Transformer.from_crs(2154, 4171, always_xy=True).transform(*seven().T)
    target = np.column_stack(target) + np.outer(np.arange(12) == 4, (0, 0, 0.5))
    fit = fitted(named("EPSG:27572", NTF), named("EPSG:4965", target), MODEL=8)
    left_out = [column(fit["OUTPUT"], f"loo_{axis}")[4] for axis in ("e", "n", "up")]
    assert left_out == pytest.approx((0, 0, -0.5), abs=1e-4)
    assert fit["SUSPECTS"] == "E"


def test_a_local_scan_goes_to_geocentric_coordinates_or_any_crs_of_their_frame():
    turn = "+proj=helmert +x=4201000 +y=168000 +z=4780000 +rx=9e4 +ry=2e5 +rz=-4e5 +exact"
    centred = by_proj(f"{turn} +convention=position_vector", LOCAL)
    fit = fitted(named("", LOCAL), named("EPSG:4964", centred), MODEL=8)
    assert fit["OUTPUT"].crs().authid() == "EPSG:4171"
    expected = by_proj(f"+proj=pipeline +step +inv +proj=cart +ellps=GRS80 +step {_TO}", centred)
    saved = {"TRANSFORMATION": fit["TRANSFORMATION"], "TARGET_CRS": "EPSG:2154"}
    assert farthest(moved(named("", LOCAL), **saved), expected) < 1e-5
    assert "no Z" in refusal("applyhelmert", INPUT=named("", LOCAL[:, :2]), **saved)


@pytest.mark.parametrize("model", [0, 2, 3, 4])
def test_a_plane_fit_applies_there_and_back(site, model):
    source, target = site
    saved = {"TRANSFORMATION": fitted(source, target, MODEL=model)["TRANSFORMATION"]}
    there = run("applyhelmert", INPUT=source, **saved)["OUTPUT"]
    assert there.crs().authid() == "EPSG:2154"
    assert farthest(vertices(there, "xyz"), vertices(target, "xyz")) < 1e-6
    back = run("applyhelmert", INPUT=there, INVERSE=True, **saved)["OUTPUT"]
    assert farthest(vertices(back, "xyz"), LOCAL) < 1e-6
    assert not back.crs().isValid()


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_a_site_list_imported_to_a_file_stays_local(site, tmp_path, extension):
    listing = tmp_path / "site.txt"
    listing.write_text("\n".join(f"{n} {x} {y} {z}" for n, (x, y, z) in zip(NAMES, LOCAL)))
    path = run("importpoints", INPUT=str(listing), OUTPUT=str(tmp_path / f"s.{extension}"))[
        "OUTPUT"
    ]
    saved = fitted(path, site[1])["TRANSFORMATION"]
    assert farthest(moved(path, TRANSFORMATION=saved), vertices(site[1], "xyz")) < 1e-6


def test_the_fitted_numbers_can_be_typed(site):
    fit = fitted(*site, ANGLE_UNIT=1)
    typed = {name: fit[name] for name in (*SEVEN, "ROTATION")}
    assert (fit["ROTATION"], fit["SCALE"]) == pytest.approx((10, 100), abs=1e-5)
    assert farthest(moved(site[0], METHOD=2, ANGLE_UNIT=1, **typed), by_proj(PLANE, LOCAL)) < 1e-6


def test_a_blunder_is_marked_reported_and_can_be_left_out():
    rows = by_proj(PLANE, LOCAL) + np.random.default_rng(1).normal(0, 0.005, LOCAL.shape)
    rows[2, 0] += 0.3
    names = [*NAMES[:2], "<b>C", *NAMES[3:]]
    pair = points("", LOCAL, name=names), points("EPSG:2154", rows[::-1], name=names[::-1])
    fit = fitted(*pair)
    assert column(fit["OUTPUT"], "status") == ["fitted"] * 2 + ["suspect"] + ["fitted"] * 9
    report = Path(fit["REPORT"]).read_text(encoding="utf-8")
    assert "<b>" not in report
    for words in ("&lt;b&gt;C” is suspect", "position vector", "coordinate frame", "<svg"):
        assert words in report
    again = fitted(*pair, EXCLUDE="<b>C")
    assert (again["SUSPECTS"], column(again["OUTPUT"], "status")[2]) == ("", "check")
    checked = column(again["OUTPUT"], "res_e")[2]
    assert checked == pytest.approx(column(fit["OUTPUT"], "loo_e")[2], abs=1e-6)
    assert checked == pytest.approx(-0.3, abs=0.02)


def test_targets_may_be_fields_and_points_may_be_weighted():
    """A translation is then the weighted mean: (0 / 1² + 5 / 2²) / (1 / 1² + 1 / 2²) = 1."""
    columns = {"e": ["0", "15,0"], "n": [0.0, 0.0], "h": [0.0, 0.0], "sd": [1.0, 2.0]}
    fields = {"X_FIELD": "e", "Y_FIELD": "n", "Z_FIELD": "h", "SIGMA_FIELD": "sd"}
    fit = fitted(points("", [(0, 0, 0), (10, 0, 0)], **columns), None, MODEL=5, **fields)
    assert fit["TX"] == pytest.approx(1, abs=1e-6)


def test_points_are_paired_by_name_and_the_others_are_named():
    log = Log()
    source = points("", [(0, 0), (100, 0), (5, 5)], name=[1, 2, 3])
    target = points("", [(500, 700), (500, 800)], mat=["2", " 1"])
    fit = fitted(source, target, TARGET_NAME_FIELD="mat", ANGLE_UNIT=1, feedback=log)
    assert (fit["TX"], fit["TY"], fit["ROTATION"]) == pytest.approx((500, 800, 100), abs=1e-6)
    assert "1 (3)" in log.warnings[0]
    assert "no spare point" in log.warnings[1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda: {"INPUT": named("", LOCAL[:1])}, "there are 1"),
        (lambda: {"INPUT": points("", LOCAL[:3], name=list("ABA"))}, "“A” is a duplicate"),
        (lambda: {"INPUT": named("", LOCAL[[0, 1, 0]])}, "“A” and “C” are duplicates"),
        (lambda: {"INPUT": named("", [(0, 0), (1, 1), (3, 3)]), "MODEL": 2}, "collinear"),
        (lambda: {"INPUT": points("", LOCAL[:2], name=["x", "y"])}, "no name in common"),
        (lambda: {"INPUT": named("", LOCAL[:, :2]), "MODEL": 8}, "needs Z"),
        (lambda: {"SOURCE_CRS": "EPSG:4326"}, "not a projection"),
        (lambda: {"SOURCE_CRS": "EPSG:2154", "MODEL": 5}, "(“A”): The coordinates"),
        (lambda: {"EXCLUDE": "A; Z"}, "“Z”"),
        (lambda: {"TARGET": None}, "either as a layer"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(site, change, cause):
    assert cause in refusal("fithelmert", **{"INPUT": site[0], "TARGET": site[1]} | change())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"RZ": 1}, "which convention"),
        ({"METHOD": 1, "SCALE": 1}, "translation alone"),
        ({"METHOD": 2, "RZ": 1}, "plane similarity takes"),
        ({"ROTATION": 1}, "plane similarity takes"),
        ({"SCALE": -1e6}, "must be positive"),
        ({"TARGET_CRS": None}, "TARGET_CRS"),
        ({"TRANSFORMATION": __file__, "TX": 1}, "not both"),
        ({"TRANSFORMATION": __file__}, "not a transformation"),
    ],
)
def test_doubtful_parameters_are_refused(options, cause):
    case = {"INPUT": named("EPSG:27572", NTF), "TARGET_CRS": "EPSG:2154"}
    assert cause in refusal("applyhelmert", **case | options)


def test_a_fit_is_not_applied_in_another_crs(site):
    saved = {"TRANSFORMATION": fitted(*site, SOURCE_CRS="EPSG:27562")["TRANSFORMATION"]}
    assert "INVERSE" in refusal("applyhelmert", INPUT=site[1], **saved)
    assert "fitted in" in refusal("applyhelmert", INPUT=site[0], TARGET_CRS="EPSG:3947", **saved)


def test_far_from_its_points_a_similarity_warns_and_a_polynomial_refuses(site):
    far = layer("", ["CircularStringM(1200 5150 1, 3000 5200 2, 9000 5150 3)"])
    result = run("applyhelmert", INPUT=far, TRANSFORMATION=fitted(*site)["TRANSFORMATION"])
    assert "times as far" in result["OPERATION"]
    assert result["OUTPUT"].wkbType() == far.wkbType()
    saved = {"TRANSFORMATION": fitted(*site, MODEL=3)["TRANSFORMATION"]}
    assert "goes astray" in refusal("applyhelmert", INPUT=far, **saved)
    assert run("applyhelmert", INPUT=far, CHECK_AREA=False, **saved)["OUTPUT"].featureCount() == 1


def test_they_chain_in_the_modeler(site):
    given = QgsProcessingModelChildParameterSource
    fit, apply = (
        QgsProcessingModelChildAlgorithm(f"meridienne:{n}helmert") for n in ("fit", "apply")
    )
    fit.setChildId("fit")
    fit.addParameterSources("INPUT", [given.fromStaticValue(site[0])])
    fit.addParameterSources("TARGET", [given.fromStaticValue(site[1])])
    apply.setChildId("apply")
    apply.addParameterSources("INPUT", [given.fromStaticValue(site[0])])
    apply.addParameterSources("TRANSFORMATION", [given.fromChildOutput("fit", "TRANSFORMATION")])
    output = QgsProcessingModelOutput("out")
    output.setChildId("apply")
    output.setChildOutputName("OUTPUT")
    apply.setModelOutputs({"out": output})
    model = QgsProcessingModelAlgorithm("chain")
    model.addChildAlgorithm(fit)
    model.addChildAlgorithm(apply)
    model.updateDestinationParameters()
    name = model.destinationParameterDefinitions()[0].name()
    result = processing.run(model, {name: "TEMPORARY_OUTPUT"})[name]
    assert farthest(vertices(result), vertices(site[1])) < 1e-6


def test_residuals_are_drawn_as_arrows(site):
    with loaded("fithelmert", INPUT=site[0], TARGET=site[1], OUTPUT="TEMPORARY_OUTPUT") as (
        output,
    ):
        rule = output.renderer().rootRule().children()[0]
        assert rule.symbol().symbolLayer(0).layerType() == "VectorField"
        assert "1 cm of arrow = 1 mm" in rule.label()


def test_the_last_exercise_of_duquennes_course(ign_grids):
    """A is known in RGF93 and NTF, and B by a GNSS vector from it. A's NTF longitude is the one
    that fits its RGF93 position: the course misprints it. Its NTF height is its altitude."""
    a_rgf93 = (9 / 60 + 17.866106 / 3600, 48 + 1 / 60 + 7.637781 / 3600, 167.589)
    a_ntf = (-2.423863, 53.35428722, 121.236)
    a = run("addcoordinates", INPUT=named("EPSG:4965", [a_rgf93]), TARGET_CRS="EPSG:4964")["OUTPUT"]
    xyz = np.add([column(a, axis)[0] for axis in "xyz"], (13920.303, -3634.256, -12609.610))
    b = named("EPSG:4964", [xyz])
    b_rgf93 = run("reproject", INPUT=b, TARGET_CRS="EPSG:4965")["OUTPUT"]
    assert farthest(vertices(b_rgf93), (0.105901557, 47.849925110)) < 1e-9

    fit = fitted(named("EPSG:4807", [a_ntf]), named("EPSG:4965", [a_rgf93]), MODEL=5)
    centring = (
        "+proj=pipeline +step +proj=unitconvert +xy_in=grad +xy_out=rad +step +inv +proj=longlat "
        "+ellps=clrk80ign +pm=paris +step +proj=cart +ellps=clrk80ign"
    )
    shift = by_proj("+proj=cart +ellps=GRS80", [a_rgf93]) - by_proj(centring, [a_ntf])
    assert farthest([fit["TX"], fit["TY"], fit["TZ"]], shift) < 1e-4

    b_ntf = moved(b, TRANSFORMATION=fit["TRANSFORMATION"], INVERSE=True)
    assert farthest(by_proj(centring, b_ntf), xyz - shift) < 1e-4
    by_grid = vertices(run("reproject", INPUT=b_rgf93, TARGET_CRS="EPSG:4807")["OUTPUT"])
    assert farthest(b_ntf[:, :2], by_grid) < 1e-6  # 0.1 m: one point does not model NTF's warp.
    altitude = vertices(run("convertheights", INPUT=b_rgf93)["OUTPUT"], "z")
    assert altitude[0, 0] == pytest.approx(80.900, abs=0.001)
