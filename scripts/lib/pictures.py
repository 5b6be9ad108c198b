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
            for picture in sorted(Path(home).glob("*.png")):
                target = ROOT / "docs" / "images" / picture.name
                subprocess.run(["convert", picture, *_SMALL, f"PNG8:{target}"], check=True)
                print(target.relative_to(ROOT))


if __name__ == "__main__":
    main()
