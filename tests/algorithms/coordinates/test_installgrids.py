"""Installing from folders, zips and a loopback server, with a catalogue of two small files."""

import gc
import hashlib
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from qgis.core import QgsApplication

from meridienne.core.grids import GridFile, GridSet, catalogue
from support.layers import Log, column, farthest, points, refusal, run, vertices
from support.reference import numbers, shared, table

CONTENT = {"one.tif": b"first grid" * 500, "two.tif": b"second grid" * 500}


@pytest.fixture
def small_catalogue(monkeypatch):
    files = {
        n: GridFile(n, hashlib.sha256(c).hexdigest(), GridSet.MAINLAND) for n, c in CONTENT.items()
    }
    monkeypatch.setattr(catalogue, "FILES", files)


class Handler(BaseHTTPRequestHandler):
    """The first folder of the path says what goes wrong with the second file."""

    def do_GET(self):
        _, fault, name = self.path.split("/")
        body, fault = CONTENT[name], fault if name == "two.tif" else ""
        if fault == "absent":
            self.send_error(404)
        elif fault != "silent":
            body = {"altered": body[::-1], "truncated": body[:-9]}.get(fault, body)
            self.send_response(200)
            self.send_header("Content-Length", str(10**10 if fault == "huge" else len(body)))
            self.end_headers()
            self.wfile.write(body[:100] if fault == "dropped" else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(small_catalogue):
    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


def _files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_download_installs_what_is_missing_or_damaged(server, grid_folder):
    assert run("installgrids", SOURCE=f"{server}/sound")["INSTALLED"] == 2
    (grid_folder / "two.tif").write_bytes(b"damaged")
    assert run("installgrids", SOURCE=f"{server}/sound/")["INSTALLED"] == 1
    assert _files(grid_folder) == CONTENT


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("altered", "wrong checksum"),
        ("truncated", "wrong checksum"),
        ("absent", "Not Found"),
        ("dropped", "could not be downloaded"),
        ("silent", "could not be downloaded"),
        ("huge", "too large"),
    ],
)
def test_a_failed_download_leaves_the_grids_as_they_were(fault, cause, server, grid_folder):
    grid_folder.mkdir()
    (grid_folder / "one.tif").write_bytes(b"an older copy")
    message = refusal("installgrids", SOURCE=f"{server}/{fault}")
    assert cause in message
    assert "two.tif" in message
    assert _files(grid_folder) == {"one.tif": b"an older copy"}


def test_a_zip_is_searched_in_its_folders_and_what_it_lacks_is_said(
    small_catalogue, grid_folder, tmp_path
):
    with zipfile.ZipFile(tmp_path / "grilles.zip", "w") as archive:
        archive.writestr("../data/ONE.TIF", CONTENT["one.tif"])
    log = Log()
    run("installgrids", feedback=log, SOURCE=f'"{tmp_path / "grilles.zip"}"')
    assert _files(grid_folder) == {"one.tif": CONTENT["one.tif"]}
    assert "two.tif" in log.warnings[0]


def test_grids_already_installed_are_not_missed_in_a_source(small_catalogue, grid_folder, tmp_path):
    for name, content in CONTENT.items():
        log, source = Log(), tmp_path / name.replace(".", "_")
        source.mkdir()
        (source / name).write_bytes(content)
        run("installgrids", log, SOURCE=str(source))
    assert (_files(grid_folder), log.warnings) == (CONTENT, [])


def test_a_download_leaves_no_call_pending(server, grid_folder):
    """One that outlived its function would crash QGIS."""
    run("installgrids", SOURCE=f"{server}/sound")
    gc.collect()
    QgsApplication.processEvents()
    assert _files(grid_folder) == CONTENT


def test_useless_sources_are_refused_with_the_cause(small_catalogue, grid_folder, tmp_path):
    (tmp_path / "bad.zip").write_bytes(b"PK not a zip")
    assert "cannot be read" in refusal("installgrids", SOURCE=str(tmp_path / "bad.zip"))
    assert "holds none" in refusal("installgrids", SOURCE=str(tmp_path))
    assert "neither" in refusal("installgrids", SOURCE=str(tmp_path / "absent"))


def test_an_unwritable_folder_is_named(server, grid_folder):
    grid_folder.touch()
    assert "cannot be written" in refusal("installgrids", SOURCE=f"{server}/sound")


def test_installed_grids_serve_the_next_run(ign_grids, grid_folder, monkeypatch):
    monkeypatch.delenv("MERIDIENNE_GRIDS")
    job = {"INPUT": points("EPSG:4171", [(3, 46.5)], h=[100.0]), "HEIGHT_FIELD": "h"}
    assert "Install grids" in refusal("convertheights", **job)
    run("installgrids", SOURCE=str(ign_grids))
    altitudes = column(run("convertheights", **job)["OUTPUT"], "altitude")
    assert altitudes == pytest.approx([51.847], abs=5e-4)  # PROJ, on RAF20.


def test_a_url_may_name_one_file(server, grid_folder):
    assert run("installgrids", SOURCE=f"{server}/sound/two.tif")["INSTALLED"] == 1
    assert list(_files(grid_folder)) == ["two.tif"]
    assert "not one of" in refusal("installgrids", SOURCE=f"{server}/sound/three.tif")


@pytest.mark.parametrize(
    "name",
    ["grids/fr_ign_RAF20.tif", "grids-overseas/RAR07.tac", "grids-overseas/nc_dittt_RANC15.tif"],
)
def test_a_single_file_is_installed_even_if_it_was_renamed(name, grid_folder, tmp_path):
    log, path = Log(), shared(name)
    renamed = tmp_path / f"{path.stem} (1){path.suffix.upper()}"
    renamed.write_bytes(path.read_bytes())
    assert run("installgrids", log, SOURCE=str(renamed))["INSTALLED"] == 1
    assert (_files(grid_folder), log.warnings) == ({path.name: path.read_bytes()}, [])
    again = run("installgrids", SOURCE=str(renamed))
    assert run("installgrids", SOURCE=str(path))["INSTALLED"] == 0
    assert again["INSTALLED"] == 0
    assert f"is the grid {path.name}" in again["OPERATION"]


def test_a_single_file_that_is_damaged_or_unknown_is_refused(grid_folder, tmp_path):
    for name, cause in (
        ("fr_ign_RAF20.tif", "checksum"),
        ("mnt.tif", "holds none"),
        ("a.gsb", "holds none"),
    ):
        (tmp_path / name).write_text("not a grid")
        assert cause in refusal("installgrids", SOURCE=str(tmp_path / name))


def test_circes_file_for_la_reunion_gives_circes_altitudes(grid_folder):
    assert run("installgrids", SOURCE=str(shared("grids-overseas")))["INSTALLED"] == 9
    rows = [row for row in table("circe/heights_overseas.csv") if row["vertical"] == "REUN89"]
    source = points("EPSG:2975", numbers(rows, "x", "y", "ellipsoidal_height"))
    found = vertices(run("convertheights", INPUT=source)["OUTPUT"], "z")
    assert farthest(found, numbers(rows, "expected_altitude")) < 1e-5
