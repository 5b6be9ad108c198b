import subprocess
import zipfile

from headless import ROOT

from support.reference import shared


def test_the_zip_carries_the_text_grids_of_its_build_folder(tmp_path):
    folder = shared("grids-ign-text")
    command = [ROOT / "scripts" / "package", "--grids", folder, "--output", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.zip"))) as archive:
        for name in ("corrON_v1-0_IGN69.tac", "fr_2019z.tac", "RASPM2018.mnt", "RAF09.txt"):
            assert archive.read(f"meridienne/grids/{name}") == (folder / name).read_bytes()
    assert "fr_ign_RAF18.tif" in done.stderr  # It says what the zip lacks.


def test_the_zip_carries_the_overseas_grids_with_their_credit(tmp_path):
    folder = shared("grids-overseas")
    command = [ROOT / "scripts" / "package", "--grids", folder, "--output", tmp_path]
    subprocess.run(command, capture_output=True, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.zip"))) as archive:
        for path in [*folder.glob("*.tif"), *folder.glob("*.tac")]:
            assert archive.read(f"meridienne/grids/{path.name}") == path.read_bytes()
        assert b"DITTT" in archive.read("meridienne/grids/CREDITS.txt")
