"""Usage: scripts/samples [output folder]"""

import sys
from pathlib import Path

from headless import ROOT, leave, start_qgis

start_qgis()

from . import archive, layers, rinex, survey  # noqa: E402

folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "examples" / "data"
for module in (archive, layers, rinex, survey):
    module.write(folder)
print(folder)
leave()
