"""ezdxf, laspy and lazrs: the user's own copy, then the zip's, then the command to install one."""

import shlex
import subprocess
import sys
import zipfile

import pytest
from headless import ROOT

from meridienne.core import libraries
from support.cases import CASES
from support.desktop import call
from support.layers import refusal, run


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The user's and the plugin's, for a library named ``sample``."""
    own, bundled = tmp_path / "own", tmp_path / "bundled"
    own.mkdir()
    bundled.mkdir()
    monkeypatch.setattr(sys, "path", [*sys.path, str(own)])
    monkeypatch.setattr(libraries, "BUNDLED_FOLDER", bundled)
    yield own, bundled
    sys.modules.pop("sample", None)


@pytest.mark.parametrize("has_own", [True, False])
def test_the_users_own_copy_comes_first(has_own, folders):
    for folder in folders[not has_own :]:
        (folder / "sample.py").write_text(f"PLACE = {folder.name!r}")
    libraries.require_library("sample")
    assert ("own" if has_own else "bundled") == sys.modules["sample"].PLACE


def test_a_copy_that_is_too_old_is_named(monkeypatch):
    monkeypatch.setattr("laspy.__version__", "1.7.0")
    with pytest.raises(libraries.MissingLibraryError, match=r"1\.7\.0 < 2\.5"):
        libraries.require_library("laspy")


@pytest.mark.parametrize(
    ("name", "library", "output"),
    [
        ("reprojectdxf", "ezdxf", "out.dxf"),
        ("reprojectcloud", "laspy", "out.las"),
        ("convertcloudheights", "lazrs", "out.laz"),
    ],
)
def test_a_missing_one_gives_a_command_that_works(name, library, output, tmp_path, monkeypatch):
    case = CASES[name](tmp_path) | {"OUTPUT": str(tmp_path / output)}
    monkeypatch.setitem(sys.modules, library, None)
    command = shlex.split(refusal(name, **case).splitlines()[1])
    assert not (tmp_path / output).exists()
    assert f"already satisfied: {library}" in call(*command, "--dry-run", "--no-index")


def test_las_needs_no_lazrs(tmp_path, monkeypatch):
    case = CASES["reprojectcloud"](tmp_path)
    monkeypatch.setitem(sys.modules, "lazrs", None)
    assert run("reprojectcloud", **case)["COUNT"] == 2


def _python(program, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_toolbox_loads_without_any_of_them():
    program = (
        "import sys; sys.modules.update(ezdxf=None, laspy=None, lazrs=None)\n"
        "sys.path.insert(0, sys.argv[1]); from headless import leave, start_qgis; start_qgis()\n"
        "from meridienne.algorithms.listing import algorithm_classes\n"
        "print([kind.ID for kind in algorithm_classes()], flush=True); leave()"
    )
    assert "reprojectdxf" in _python(program, ROOT / "scripts" / "lib")


def test_the_zips_own_copies_read_a_drawing_and_a_cloud(tmp_path):
    call(ROOT / "scripts" / "package", "--no-grids", "--output", tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.zip"))) as archive:
        archive.extractall(tmp_path)
        names = archive.namelist()
    assert [name for name in names if name.endswith((".so", ".pyd", ".dll", ".whl"))] == []
    assert len([name for name in names if ".dist-info/" in name and "LICENSE" in name]) >= 5
    program = (
        "import sys, numpy; from pathlib import Path\n"
        "sys.path = [sys.argv[1], *(p for p in sys.path if p and not p.endswith('-packages'))]\n"
        "from meridienne.core.libraries import require_library\n"
        "require_library('ezdxf'); require_library('laspy')\n"
        "from meridienne.core.drawings.moving import Drawing, Model\n"
        "from meridienne.core.clouds.cloud import Cloud\n"
        "print(Model(Drawing(Path(sys.argv[2]))).sample()[0].max())\n"
        "print(Cloud(Path(sys.argv[3])).sample()[0].max())\n"
        "print(sys.modules['ezdxf'].__file__, sys.modules['laspy'].__file__, sep='\\n')"
    )
    inputs = [CASES[name](tmp_path)["INPUT"] for name in ("reprojectdxf", "reprojectcloud")]
    drawing, cloud, *files = _python(program, tmp_path, *inputs).splitlines()
    assert (drawing, cloud) == ("600100.0", "600050.0")
    assert all(file.startswith(str(tmp_path / "meridienne" / "libraries")) for file in files)
