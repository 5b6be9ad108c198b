"""Expected coordinates are PROJ's on IGN's grids; files are read back by laspy and pyproj."""

import struct
from pathlib import Path

import laspy
import numpy as np
import pyproj
import pytest

from meridienne.core.clouds.cloud import CHUNK_POINTS
from support.clouds import cloud, other_bytes
from support.drawings import by_proj
from support.layers import Log, farthest, refusal, run
from support.reference import G, P, shared

pytestmark = pytest.mark.usefixtures("ign_grids")
CENTRE = (700000, 6600000, 100)  # 3° E, 46.5° N, where RAF20 gives 48.153 m.


def _run(name, path, output, **parameters):
    log = Log()
    results = run(name, log, INPUT=str(path), OUTPUT=str(output), **parameters)
    data = laspy.read(output)
    assert results["COUNT"] == len(data.points)
    if len(data.points):
        bounds = [data.xyz.min(axis=0), data.xyz.max(axis=0)]
        assert farthest([data.header.mins, data.header.maxs], bounds) < 1e-8
    return data, log.warnings


def _records(path):
    """Each record's owner, number and bytes, read by the specification: laspy merges some."""
    data = Path(path).read_bytes()
    at, _, count = struct.unpack_from("<HII", data, 94)
    spans = [(at, count, "<H", 54)]
    if data[25] == 4:
        spans.append((*struct.unpack_from("<QI", data, 235), "<Q", 60))
    for at, count, form, head in spans:
        for _ in range(count):
            user, number = struct.unpack_from("<16sH", data, at + 2)
            end = at + head + struct.unpack_from(form, data, at + 20)[0]
            yield user.partition(b"\0")[0].decode(), number, data[at + head : end]
            at = end


def _users_records(path):
    rewritten = ("LASF_Projection", "liblas", "laszip encoded", "copc", "Meridienne")
    return [record for record in _records(path) if record[0] not in rewritten]


def _stated_codes(path):
    """The EPSG codes in each copy of the CRS."""
    found = []
    for _, number, data in _records(path):
        if number == 2112:
            crs = pyproj.CRS(data.rstrip(b"\0").decode())
            found.append(tuple(part.to_epsg() for part in crs.sub_crs_list or [crs]))
        elif number == 34735:
            keys = struct.iter_unpack("<4H", data[8:])
            found.append(tuple(key[3] for key in keys if key[0] in (2048, 3072, 4096)))
        assert number not in (34736, 34737)
    return found


@pytest.mark.parametrize("extension", ["las", "laz"])
@pytest.mark.parametrize(("version", "form"), [("1.2", 3), ("1.3", 1), ("1.4", 1), ("1.4", 8)])
def test_points_land_where_proj_puts_them_with_all_they_hold(version, form, extension, tmp_path):
    rows = np.random.default_rng(2).uniform((*P, 0), (P[0] + 5e3, P[1] + 5e3, 900), (500, 3))
    rows[0, :2] = P
    path = cloud(tmp_path / f"in.{extension}", "EPSG:27572", rows, version, form)
    old, output = laspy.read(path), tmp_path / f"out.{extension}"
    new, warnings = _run("reprojectcloud", path, output)
    assert np.abs(new.xyz - by_proj(old.xyz)).max() < 0.00051  # Half a step
    assert farthest(new.xyz[0, :2], G) < 1e-3
    assert (other_bytes(new), new.Z.tolist()) == (other_bytes(old), old.Z.tolist())
    assert (str(new.header.version), new.header.point_format.id) == (version, form)
    assert new.header.are_points_compressed == (extension == "laz")
    assert (_stated_codes(output), warnings) == ([(2154,)], [])


@pytest.mark.parametrize(
    ("name", "source", "target", "copies"),
    [
        ("crop_duplicate.las", 2154, 3943, 2),
        ("crop_duplicate.laz", 2154, 3943, 2),
        ("las_with_several_extra_byte_bloc.laz", 2154, 3947, 2),
        ("test_data_77050_627755_LA93_IGN69.laz", 2154, 3944, 1),
        ("sample_lareunion_epsg2975.laz", 2975, 4627, 2),
        ("autzen.las", 2994, 2993, 3),
        ("1_4_w_evlr.las", 2903, 2826, 2),
    ],
)
def test_real_clouds_keep_every_dimension_and_record(name, source, target, copies, tmp_path):
    path, output = shared("clouds") / name, tmp_path / "out.laz"
    old = laspy.read(path)
    new, warnings = _run("reprojectcloud", path, output, TARGET_CRS=f"EPSG:{target}")
    expected = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(old.x, old.y)
    assert (
        np.abs(new.xyz[:, :2] - np.transpose(expected)).max() < 0.51 * new.header.scales[0] + 1e-8
    )
    assert (other_bytes(new), new.Z.tolist()) == (other_bytes(old), old.Z.tolist())
    assert _users_records(output) == _users_records(path)
    assert [codes[0] for codes in _stated_codes(output)] == [target] * copies
    assert warnings == [] or source in (2994, 2903)  # In feet


def test_copc_becomes_a_plain_file_and_keeps_its_vertical_crs(tmp_path):
    path, output = shared("clouds") / "simple.copc.laz", tmp_path / "out.copc.laz"
    new, warnings = _run("reprojectcloud", path, output, TARGET_CRS="EPSG:2992", CHECK_AREA=False)
    assert other_bytes(new) == other_bytes(laspy.read(path))
    assert "copc" not in [record[0] for record in _records(output)]
    assert _stated_codes(output) == [(2992, 6360)]
    assert "COPC" in warnings[-1]


def test_offsets_change_when_a_late_point_would_overflow(tmp_path):
    rows = np.tile((*P, 5.0), (CHUNK_POINTS + 1, 1))
    rows[-1, 0] += 300_000
    offsets = (P[0] + 100_000, P[1], 0)
    path = cloud(tmp_path / "in.las", "EPSG:27572", rows, scale=1e-4, offsets=offsets)
    new, _ = _run("reprojectcloud", path, tmp_path / "out.laz")
    assert np.abs(new.xyz[[0, -1]] - by_proj(rows[[0, -1]])).max() < 1e-4


def test_degrees_lose_no_resolution_there_and_back(tmp_path):
    rows = np.random.default_rng(3).uniform(CENTRE, np.add(CENTRE, 999), (99, 3)).round(2)
    path = cloud(tmp_path / "in.las", "EPSG:2154", rows, "1.2", 1, scale=0.01)
    _run("reprojectcloud", path, tmp_path / "degrees.las", TARGET_CRS="EPSG:4171")
    assert _stated_codes(tmp_path / "degrees.las") == [(4171,)]
    back, _ = _run("reprojectcloud", tmp_path / "degrees.las", tmp_path / "back.las")
    assert np.abs(back.xyz - rows).max() < 0.0051


@pytest.mark.parametrize(("version", "form"), [("1.2", 1), ("1.4", 6)])
def test_heights_are_converted_once_and_the_header_says_so(version, form, tmp_path):
    path = cloud(tmp_path / "in.las", "EPSG:2154", [CENTRE], version, form)
    altitudes, heights = tmp_path / "H.laz", tmp_path / "h.las"
    new, warnings = _run("convertcloudheights", path, altitudes)
    assert farthest(new.xyz, (*CENTRE[:2], 51.847)) < 5e-4
    assert (_stated_codes(altitudes), warnings) == ([(2154, 5720)], [])
    assert "HEIGHT_KIND" in refusal("convertcloudheights", INPUT=str(altitudes))
    assert (
        farthest(_run("convertcloudheights", altitudes, heights, DIRECTION=1)[0].xyz, CENTRE) < 1e-3
    )
    assert _stated_codes(heights) == [(2154,)]
    assert "HEIGHT_KIND" in refusal("convertcloudheights", INPUT=str(heights), DIRECTION=1)
    _run("reprojectcloud", altitudes, tmp_path / "cc.las", TARGET_CRS="EPSG:3946")
    assert _stated_codes(tmp_path / "cc.las") == [(3946, 5720)]
    new, _ = _run("reprojectcloud", heights, tmp_path / "both.las", TARGET_CRS="EPSG:3946+5720")
    assert new.z[0] == pytest.approx(51.847, abs=5e-4)
    assert _stated_codes(tmp_path / "both.las") == [(3946, 5720)]


@pytest.mark.parametrize(
    ("name", "code", "grid", "vertical"),
    [
        ("crop_duplicate.laz", 2154, "fr_ign_RAF20.tif", 5720),
        ("sample_lareunion_epsg2975.laz", 2975, "fr_ign_RAR07_bl.tif", 5758),
    ],
)
def test_real_heights_agree_with_proj(name, code, grid, vertical, ign_grids, tmp_path):
    old = laspy.read(path := shared("clouds") / name)
    new, _ = _run("convertcloudheights", path, tmp_path / "out.las")
    lon, lat = pyproj.Proj(f"EPSG:{code}")(old.x, old.y, inverse=True)
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={ign_grids / grid}")
    assert np.abs(new.xyz[:, 2] - shift.transform(lon, lat, old.xyz[:, 2])[2]).max() < 0.0051
    assert (new.xyz[:, :2] == old.xyz[:, :2]).all()
    assert other_bytes(new) == other_bytes(old)
    assert _stated_codes(tmp_path / "out.las") == [(code, vertical)] * 2


def test_a_cloud_that_reaches_corsica_late_is_not_said_to_be_in_ign69(tmp_path):
    rows = np.tile(CENTRE, (CHUNK_POINTS + 1, 1))
    rows[-1, :2] = 1200000, 6130000
    output = tmp_path / "out.las"
    new, _ = _run("convertcloudheights", cloud(tmp_path / "in.las", "EPSG:2154", rows), output)
    assert new.z[0] == pytest.approx(51.847, abs=5e-4)
    assert _stated_codes(output) == [(2154,)]
    assert "HEIGHT_KIND" in refusal("convertcloudheights", INPUT=str(output))


def test_a_tile_named_after_its_altitudes_is_warned_of_and_gets_the_crs_it_lacked(tmp_path):
    path = shared("clouds") / "test_data_0436_6384_LA93_IGN69_single_point.laz"
    assert "SOURCE_CRS" in refusal("convertcloudheights", INPUT=str(path))
    _, warnings = _run("convertcloudheights", path, tmp_path / "out.laz", SOURCE_CRS="EPSG:2154")
    assert "IGN69" in warnings[0]
    assert _stated_codes(tmp_path / "out.laz") == [(2154, 5720)]


def test_an_unknown_z_is_not_labelled_with_the_targets_altitudes(tmp_path):
    path, output = cloud(tmp_path / "in.las", "EPSG:2154", [CENTRE]), tmp_path / "out.las"
    new, warnings = _run("reprojectcloud", path, output, TARGET_CRS="EPSG:5698")
    assert (new.z[0], _stated_codes(output)) == (100, [(2154,)])
    assert "Z is left" in warnings[0]


def test_a_crs_with_no_code_is_written_as_wkt_even_in_las_1_2(tmp_path):
    target = "+proj=tmerc +lon_0=3 +lat_0=46.5 +ellps=GRS80 +towgs84=0,0,0"
    path, output = cloud(tmp_path / "in.las", "EPSG:2154", [CENTRE], "1.2", 1), tmp_path / "out.las"
    new, warnings = _run("reprojectcloud", path, output, TARGET_CRS=f"PROJ:{target}")
    assert farthest(new.xyz, (0, 0, 100)) < 1e-3
    assert [number for _, number, _ in _records(output) if number > 4] == [2112]
    assert "no EPSG code" in warnings[-1]


def test_two_crss_that_disagree_need_the_source_crs(tmp_path):
    data = laspy.read(cloud(tmp_path / "in.las", "EPSG:27572", [(*P, 0)], "1.2", 1))
    data.header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(pyproj.CRS(2154).to_wkt()))
    data.write(path := tmp_path / "two.las")
    assert "two CRSs" in refusal("reprojectcloud", INPUT=str(path))
    new, _ = _run("reprojectcloud", path, tmp_path / "out.las", SOURCE_CRS="EPSG:27572")
    assert farthest(new.xyz[0, :2], G) < 1e-3


@pytest.mark.parametrize("extension", ["las", "laz"])
@pytest.mark.parametrize("name", ["reprojectcloud", "convertcloudheights"])
def test_an_empty_cloud_stays_empty(name, extension, tmp_path):
    path = cloud(tmp_path / f"in.{extension}", "EPSG:2154", [])
    assert len(_run(name, path, tmp_path / f"out.{extension}")[0].points) == 0


@pytest.mark.parametrize("kept", [100, 300, 1000, -4000, -20])
@pytest.mark.parametrize("name", ["crop_duplicate.las", "crop_duplicate.laz"])
def test_a_truncated_file_is_refused_and_leaves_nothing(name, kept, tmp_path):
    (path := tmp_path / name).write_bytes((shared("clouds") / name).read_bytes()[:kept])
    assert "cut short" in refusal("reprojectcloud", INPUT=str(path), OUTPUT=f"{tmp_path}/out.las")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("count", [0, 1])
def test_points_that_the_header_does_not_count_are_not_dropped(count, tmp_path):
    path = Path(cloud(tmp_path / "in.las", "EPSG:2154", [CENTRE] * 3, "1.2", 1))
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, 107, count)
    path.write_bytes(data)
    assert "damaged" in refusal("reprojectcloud", INPUT=str(path))


def test_waveforms_are_refused():
    path = str(shared("clouds") / "simple1_3.las")
    assert "waveforms" in refusal("reprojectcloud", INPUT=path, SOURCE_CRS="EPSG:32632")


@pytest.mark.parametrize("name", ["reprojectcloud", "convertcloudheights"])
def test_a_point_outside_the_grid_is_named_and_the_old_output_stays(name, tmp_path):
    path = cloud(tmp_path / "in.las", "EPSG:27572", [(*P, 0), (1300000, 1800000, 0)])
    (output := tmp_path / "out.las").write_text("earlier")
    assert "Point 2, at (1300000, 1800000)" in refusal(name, INPUT=path, OUTPUT=str(output))
    assert (output.read_text(), len(list(tmp_path.iterdir()))) == ("earlier", 2)
