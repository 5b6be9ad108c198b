"""Time, peak memory and delay of cancelling of ``reproject``, file to file, at two sizes.

Each run has a process of its own, so that its peak is its own.
"""

from __future__ import annotations

import resource
import struct
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from headless import leave, start_qgis

SIZES = ((100_000, 20), (1_000_000, 20), (1, 500_000), (1, 5_000_000))


def _write(path: str, count: int, vertices: int) -> None:
    from osgeo import ogr, osr

    ogr.UseExceptions()
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(27572)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(path)
    table = dataset.CreateLayer("parcels", crs, ogr.wkbPolygon, ["SPATIAL_INDEX=NO"])
    table.CreateField(ogr.FieldDefn("name"))
    turn = np.append(np.linspace(0, 2 * np.pi, vertices)[:-1], 0)
    ring = 50 * np.column_stack([np.cos(turn), np.sin(turn)])
    header = struct.pack("<BIII", 1, ogr.wkbPolygon, 1, vertices)
    dataset.StartTransaction()
    for index, centre in enumerate(
        np.random.default_rng(1).uniform((3e5, 19e5), (9e5, 24e5), (count, 2))
    ):
        feature = ogr.Feature(table.GetLayerDefn())
        feature.SetField(0, f"parcel {index}")
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(header + (centre + ring).tobytes()))
        table.CreateFeature(feature)
    dataset.CommitTransaction()


def _measure(algorithm: str, path: str) -> None:
    """Prints seconds, the rise of the peak in MB, and the longest wait after cancelling."""
    start_qgis()
    import processing
    from qgis.core import QgsProcessingException, QgsProcessingFeedback

    def run(cancel_after: float = 1e6) -> float:
        feedback = QgsProcessingFeedback()
        timer = threading.Timer(cancel_after, feedback.cancel)
        parameters = {"INPUT": path, "TARGET_CRS": "EPSG:2154", "OUTPUT": f"{path}.out.gpkg"}
        start = time.perf_counter()
        timer.start()
        try:
            processing.run(algorithm, parameters, feedback=feedback)
        except QgsProcessingException:
            if not feedback.isCanceled():
                raise
        timer.cancel()
        return time.perf_counter() - start

    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds = run()
    peak = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    delays = [run(moment) - moment for moment in min(seconds, 5) * np.array([0.1, 0.4, 0.7])]
    print(f"{seconds:.1f} | {peak:.0f} | {max(0, *delays):.2f}")


def _child(*arguments: object) -> str:
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def main() -> None:
    print("| Polygons | Vertices each | Algorithm | Time (s) | Peak memory (MB) | Cancels in (s) |")
    print("| ---: | ---: | --- | ---: | ---: | ---: |")
    for count, vertices in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "in.gpkg")
            _child("write", path, count, vertices)
            for algorithm in ("meridienne:reproject", "native:reprojectlayer"):
                figures = _child(algorithm, path)
                print(f"| {count:,} | {vertices:,} | `{algorithm}` | {figures} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1] == "write":
        _write(sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
    else:
        _measure(sys.argv[1], sys.argv[2])
    leave()
