"""The optional libraries that the release zip carries, unpacked and with their licences."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from headless import ROOT

_PURE_PYTHON = ("--only-binary=:all:", "--platform=any", "--implementation=py")
_BANDIT_SETTINGS = """\
# libraries/ holds unmodified releases from PyPI; each one's .dist-info gives its version and the
# hashes of its files. All of the plugin's own code is scanned, with every rule.
[bandit]
exclude = */meridienne/libraries/*
"""


def add_libraries(folder: Path, wanted: bool = True) -> None:
    """Those of ``scripts/requirements-zip.txt``, which pip checks against their hashes."""
    folder.mkdir(exist_ok=True)
    if not wanted:
        return
    with tempfile.TemporaryDirectory() as wheels:
        command = [sys.executable, "-m", "pip", "download", "--no-deps", "--require-hashes"]
        command += [*_PURE_PYTHON, "--python-version=3.9", "--dest", wheels]
        command += ["--requirement", str(ROOT / "scripts" / "requirements-zip.txt")]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{done.stderr}The libraries cannot be had. See --no-libraries.")
        for wheel in Path(wheels).glob("*.whl"):
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(folder, [n for n in archive.namelist() if ".data/" not in n])


def declare_libraries(path: Path) -> None:
    """Add to a zip the file by which the plugin repository is told of third-party code.

    Without it, any finding of bandit in that code, if only an ``assert``, blocks the release.
    """
    with zipfile.ZipFile(path, "a") as archive:
        entry = zipfile.ZipInfo.from_file(__file__, "meridienne/.bandit")
        archive.writestr(entry, _BANDIT_SETTINGS)
