"""Builds the release zip with pb_tool, from a copy of the plugin that holds the grids."""

from __future__ import annotations

import argparse
import configparser
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from headless import ROOT, leave, start_qgis
from plugin_repository import CONTACTS, refusals
from zip_libraries import add_libraries, declare_libraries

_CREDITS = """\
The files fr_ign_* are grids of the Institut national de l'information géographique et forestière
(IGN), under Etalab's Licence Ouverte. The files nc_dittt_* are grids of the Service topographique
of the DITTT, Government of New Caledonia, under the same licence.
us_nga_egm96_15.tif is the EGM96 geoid of the US National
Geospatial-Intelligence Agency, in the public domain. The GeoTIFF files are as OSGeo's PROJ-data
publishes them; each gives its source and date in its tags.
Files that end in .tac, .mnt or .txt, this one aside, are grids as IGN distributes them, notably
with its software Circé, which gives the EVRF2019 grids (fr_2019*) as coming from www.crs-geo.eu.
The plugin's licence does not cover them.
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/package", description=__doc__)
    parser.add_argument(
        "--grids", action="append", default=[], help="folder, zip or URL of grids; may be repeated"
    )
    parser.add_argument("--download", action="store_true", help="get the grids from PROJ's CDN")
    parser.add_argument("--no-grids", action="store_true", help="leave users to install them")
    parser.add_argument("--no-libraries", action="store_true", help="the same for ezdxf and laspy")
    parser.add_argument("--email", help="the maintainer's address")
    parser.add_argument("--repository", help="URL of the source code")
    parser.add_argument("--tracker", help="URL at which to report faults")
    parser.add_argument("--homepage", help="URL; by default, the repository")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="folder for the zip")
    options = parser.parse_args()
    options.homepage = options.homepage or options.repository
    if options.no_grids == bool(options.grids or options.download):
        parser.error("give --grids, --download or both, or else --no-grids")

    with tempfile.TemporaryDirectory() as temporary:
        copy = Path(temporary, "source")
        _copy_plugin(copy)
        _add_grids(copy / "grids", [""] * options.download + options.grids)
        add_libraries(copy / "libraries", wanted=not options.no_libraries)
        version = _complete_metadata(copy / "metadata.txt", vars(options))
        staging = Path(temporary, "staging")
        command = ["pb_tool", "zip", "--quick", "--no-docs", "--plugin_path", str(staging)]
        tools = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
        done = subprocess.run(
            command, cwd=copy, capture_output=True, text=True, env=os.environ | tools
        )
        if done.returncode:
            raise SystemExit(done.stdout + done.stderr)
        options.output.mkdir(parents=True, exist_ok=True)
        path = options.output / f"meridienne-{version}.zip"
        shutil.move(copy / "meridienne.zip", path)
    if not options.no_libraries:
        declare_libraries(path)
    print(path)
    print(_verdict(path), file=sys.stderr)


def _verdict(path: Path) -> str:
    if reasons := list(refusals(path)):
        title = "This zip installs in QGIS, but the plugin repository would REFUSE it:"
        return "\n  ".join([title, *reasons])
    return (
        f"This zip ({path.stat().st_size / 1e6:.1f} MB) meets the plugin repository's rules, "
        "provided that its URLs answer: they were not tried."
    )


def _copy_plugin(copy: Path) -> None:
    config = configparser.ConfigParser()
    config.read(ROOT / "pb_tool.cfg")
    files = config["files"]
    (copy / "grids").mkdir(parents=True)
    for name in ["pb_tool.cfg", *files["python_files"].split(), *files["extras"].split()]:
        shutil.copy(ROOT / name, copy)
    for name in set(files["extra_dirs"].split()) - {"grids", "libraries"}:
        shutil.copytree(
            ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )


def _add_grids(folder: Path, sources: list[str]) -> None:
    """Through the plugin's own algorithm, which checks each file."""
    if not sources:
        return
    start_qgis()
    import processing
    from qgis.core import QgsProcessingException

    from meridienne.algorithms.bridge.settings import GRID_FOLDER
    from meridienne.core.grids.catalogue import absent_grids

    GRID_FOLDER.set(str(folder))
    for source in sources:
        try:
            processing.run("meridienne:installgrids", {"SOURCE": source} if source else {})
        except QgsProcessingException as error:
            raise SystemExit(str(error)) from error
    published, text_only = absent_grids(path.name for path in folder.iterdir())
    if absent := published + text_only:
        print(f"Not in the zip: {', '.join(absent)}", file=sys.stderr)
    (folder / "CREDITS.txt").write_text(_CREDITS, encoding="utf-8")


def _complete_metadata(path: Path, options: dict[str, str]) -> str:
    with path.open("a", encoding="utf-8") as stream:
        for name in filter(options.get, CONTACTS):
            value = options[name].replace("%", "%%")  # Its readers interpolate.
            stream.write(f"{name}={value}\n")
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(path, encoding="utf-8")
    return metadata["general"]["version"]


if __name__ == "__main__":
    try:
        main()
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        leave(stop.code if isinstance(stop.code, int) else 1)
    leave()
