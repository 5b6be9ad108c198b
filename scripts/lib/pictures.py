"""Follows the guides in the real desktop, and keeps their pictures in docs/images."""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
from importlib import import_module
from pathlib import Path

from headless import ROOT

#: A palette makes a screenshot about three times smaller.
_SMALL = ("-strip", "+dither", "-colors", "128", "-quality", "95")


def _photograph_calculator(folder: Path, language: str, grids: str | Path) -> None:
    """The desktop's own test takes this one."""
    home = folder / "calculator"
    profile = import_module("support.desktop").Profile(home)
    profile.environment["MERIDIENNE_GRIDS"] = str(grids)
    (profile.plugins / "meridienne").symlink_to(ROOT)
    profile.desktop(ROOT / "tests" / "ui" / "desktop_visit.py", language)
    suffix = ".png" if language == "en" else f".{language}.png"
    (home / "calculator.png").rename(folder / f"calculator{suffix}")


def main() -> None:
    guides = import_module("support.guides")
    parser = argparse.ArgumentParser(prog="scripts/pictures", description=__doc__)
    parser.add_argument("--language", choices=("en", "fr"), help="by default, both")
    parser.add_argument("guide", nargs="*", default=guides.GUIDES, help="by default, all")
    options = parser.parse_args()
    grids = os.environ.get("MERIDIENNE_GRIDS") or ROOT.parent / "shared" / "data" / "grids"
    for language in [options.language] if options.language else ["en", "fr"]:
        with tempfile.TemporaryDirectory() as home:
            guides.follow(Path(home), language, grids, options.guide)
            if options.guide is guides.GUIDES:
                _photograph_calculator(Path(home), language, grids)
            for picture in sorted(Path(home).glob("*.png")):
                target = ROOT / "docs" / "images" / picture.name
                subprocess.run(["convert", picture, *_SMALL, f"PNG8:{target}"], check=True)
                print(target.relative_to(ROOT))


if __name__ == "__main__":
    main()
