"""The four main jobs, through QGIS Processing, on a few French places; then two whole jobs."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from demo_map import draw_map
from headless import ROOT, leave, start_qgis

SAMPLES = ROOT / "examples" / "data"

# Town centres to the nearest kilometre or so, in Lambert II étendu. The ellipsoidal heights are
# round figures of the right size, standing in for a GNSS survey.
PLACES = (
    ("Dunkerque", 603000, 2671000, 50),
    ("Paris", 601000, 2429000, 80),
    ("Strasbourg", 999000, 2412000, 190),
    ("Brest", 95000, 2399000, 100),
    ("Bourges", 604500, 2231500, 200),
    ("Lyon", 794000, 2087500, 220),
    ("Bordeaux", 369500, 1986000, 60),
    ("Briançon", 939500, 1997500, 1380),
    ("Perpignan", 646000, 1744000, 90),
    ("Ajaccio", 1132000, 1679000, 70),
)


def main(folder: Path) -> None:
    start_qgis(gui=True)
    from meridienne.algorithms.bridge.settings import grid_store
    from meridienne.core.heights import MODELS, height_model

    places = _run("1. NTF to Lambert-93", "reproject", INPUT=_places(), TARGET_CRS="EPSG:2154")
    model = 0
    if not (grid_store().find("RAF20") and grid_store().find("RAC23")):
        model = 1 + MODELS.index(height_model("EGM96"))
        print(
            "\nIGN's geoid grids were not found, so this demo picks EGM96: its altitudes are good "
            "to about 1 m only. Set MERIDIENNE_GRIDS to a folder of IGN's grids to get IGN's."
        )
    places = _run("2. Altitudes", "convertheights", INPUT=places, HEIGHT_FIELD="h", MODEL=model)
    places = _run("3. Scale factors", "scalefactor", INPUT=places, HEIGHT_FIELD="h", ANGLE_UNIT=1)
    print(f"\n{'':11}{'E (m)':>12}{'N (m)':>13}{'h (m)':>7}{'H (m)':>10}{'mm/km':>9}{'γ (gr)':>10}")
    points = {feature["name"]: feature.geometry().asPoint() for feature in places.getFeatures()}
    for row in places.getFeatures():
        point = points[row["name"]]
        print(
            f"{row['name']:11}{point.x():12.3f}{point.y():13.3f}{row['h']:7.0f}"
            f"{row['altitude']:10.3f}{row['lin_mm_km']:9.1f}{row['converg']:10.5f}"
        )

    geodesic = _run(
        "4. The geodesic from Brest to Ajaccio, in segments of 200 km at most",
        "drawgeodesic",
        START=points["Brest"],
        END=points["Ajaccio"],
        CRS="EPSG:2154",
        MAX_SEGMENT=200000,
        ANGLE_UNIT=1,
    )
    segments = _run("   and its segments on the grid", "reducelines", INPUT=geodesic, ANGLE_UNIT=1)
    print(f"\n{'':3}{'ellipsoid (m)':>14}{'grid (m)':>13}{'bearing (gr)':>14}{'dV (gr)':>11}")
    for row in segments.getFeatures():
        print(
            f"{row['segment']:3}{row['s_ellips']:14.3f}{row['s_grid']:13.3f}"
            f"{row['bearing']:14.5f}{row['dv']:11.5f}"
        )

    folder.mkdir(parents=True, exist_ok=True)
    _migrate_archive(folder)
    survey = _adjust_field_book(folder, model)
    _save(folder / "demo.gpkg", places=places, geodesic=geodesic, segments=segments, survey=survey)
    draw_map(folder / "demo.png", places, segments)
    print(f"\nWrote demo.gpkg, demo.png, archive/, archive.html and survey.html in {folder}")


def _migrate_archive(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        # A new folder each time: the last demo's would be resumed, with the grids that it had.
        archive = Path(temporary, "archive")
        _results(
            "5. An NTF archive and its project to Lambert-93",
            "migrate",
            INPUT=str(SAMPLES / "archive"),
            TARGET_CRS="EPSG:2154",
            OUTPUT=str(archive),
            REPORT=str(folder / "archive.html"),
        )
        shutil.copytree(archive, folder / "archive", dirs_exist_ok=True)


def _adjust_field_book(folder: Path, model: int) -> Any:
    points = _results(
        "6. A traverse and its detail points, from a Leica GSI field book",
        "adjustnetwork",
        INPUT=str(SAMPLES / "survey" / "control.geojson"),
        FIELD_BOOK=str(SAMPLES / "survey" / "fieldbook.gsi"),
        ANGLE_UNIT=1,
        MODEL=model,
        POINTS="memory:",
        REPORT=str(folder / "survey.html"),
    )["POINTS"]
    print(f"\n{'':5}{'E (m)':>12}{'N (m)':>13}{'H (m)':>9}{'σE (mm)':>9}{'σN (mm)':>9}")
    for row in points.getFeatures():
        point = row.geometry().constGet()
        print(
            f"{row['name']:5}{point.x():12.3f}{point.y():13.3f}{point.z():9.3f}"
            f"{row['sd_x_mm'] or 0:9.1f}{row['sd_y_mm'] or 0:9.1f}"
        )
    return points


def _places() -> Any:
    from qgis.core import QgsFeature, QgsGeometry, QgsPoint, QgsVectorLayer

    layer = QgsVectorLayer("Point?crs=EPSG:27572&field=name:string&field=h:double", "", "memory")
    for name, x, y, height in PLACES:
        feature = QgsFeature()
        feature.setAttributes([name, float(height)])
        feature.setGeometry(QgsGeometry(QgsPoint(x, y)))
        layer.dataProvider().addFeature(feature)
    return layer


def _run(title: str, algorithm: str, **parameters: Any) -> Any:
    return _results(title, algorithm, OUTPUT="memory:", **parameters)["OUTPUT"]


def _results(title: str, algorithm: str, **parameters: Any) -> dict[str, Any]:
    import processing

    results = processing.run(f"meridienne:{algorithm}", parameters)
    print(f"\n{title} (meridienne:{algorithm})", *results["OPERATION"].splitlines(), sep="\n   ")
    return results


def _save(path: Path, **layers: Any) -> None:
    import processing

    for name, layer in layers.items():
        layer.setName(name)
    parameters = {"LAYERS": list(layers.values()), "OVERWRITE": True, "SAVE_STYLES": False}
    processing.run("native:package", {**parameters, "OUTPUT": str(path)})


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "demo-output")
    leave()
