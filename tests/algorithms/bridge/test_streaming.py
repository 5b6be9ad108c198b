import processing
import pytest
from qgis.core import QgsProject, QgsVectorLayer

from meridienne.algorithms.bridge.layer import BATCH_FEATURES
from support.layers import Log, column, layer, points, refusal, run, saved
from support.reference import G, P


def _many():
    """Over several batches: good points, two kinds of bad ones, and missing geometries."""
    kinds = [
        "Point(600000 2200000)",
        None,
        "Point(600000 200000)",
        "Point EMPTY",
        "Point(-100000 2200000)",
    ]
    ranks = list(range(2 * BATCH_FEATURES + 5))
    return layer("EPSG:27572", [kinds[rank % 5] for rank in ranks], rank=ranks), ranks


def test_order_and_count_hold_across_batches():
    source, ranks = _many()
    results = run("reproject", TARGET_CRS="EPSG:2154", INPUT=source, REJECTED="memory:")
    assert column(results["OUTPUT"], "rank") == [r for r in ranks if r % 5 in (0, 1, 3)]
    assert column(results["REJECTED"], "rank") == [r for r in ranks if r % 5 in (2, 4)]
    first, second, *_ = column(results["REJECTED"], "reason")
    assert "(600000, 200000) do not fit" in first
    assert "outside the grid" in second


def test_progress_rises_and_cancelling_stops_at_the_next_batch():
    seen, log = [], Log()
    log.progressChanged.connect(lambda percent: (seen.append(percent), log.cancel()))
    assert "incomplete" in refusal(
        "reproject", TARGET_CRS="EPSG:2154", feedback=log, INPUT=_many()[0], REJECTED="memory:"
    )
    assert len(seen) == 1
    assert 0 < seen[0] < 100


def test_a_polygon_that_geos_finds_invalid_is_kept():
    bow_tie = (
        "Polygon((600000 2200000, 600010 2200010, 600010 2200000, 600000 2200010, 600000 2200000))"
    )
    assert (
        run("reproject", TARGET_CRS="EPSG:2154", INPUT=layer("EPSG:27572", [bow_tie]))[
            "OUTPUT"
        ].featureCount()
        == 1
    )


def test_another_table_of_the_input_geopackage_may_be_written(tmp_path):
    path = saved(points("EPSG:27572", [P]), tmp_path / "survey.gpkg")
    table = f"ogr:dbname='{path}' table=\"{{}}\" (geom)"
    source = f"{path}|layername=survey"
    assert "overwrite" in refusal(
        "reproject", TARGET_CRS="EPSG:2154", INPUT=source, OUTPUT=table.format("survey")
    )
    run("reproject", TARGET_CRS="EPSG:2154", INPUT=source, OUTPUT=table.format("moved"))
    assert QgsVectorLayer(f"{path}|layername=moved").featureCount() == 1


def test_the_input_is_known_under_another_path_and_two_outputs_cannot_share_a_file(tmp_path):
    path = saved(points("EPSG:27572", [P]), tmp_path / "a.shp")
    (tmp_path / "link").symlink_to(tmp_path)
    assert "overwrite" in refusal(
        "reproject", TARGET_CRS="EPSG:2154", INPUT=path, OUTPUT=str(tmp_path / "link" / "a.dbf")
    )
    both = str(tmp_path / "b.gpkg")
    assert "overwrite" in refusal(
        "reproject", TARGET_CRS="EPSG:2154", INPUT=path, OUTPUT=both, REJECTED=both
    )


@pytest.mark.parametrize("output", ["memory:", "k.shp", "k.gpkg"])
def test_aliases_cause_no_warning(output, tmp_path):
    log, path = Log(), output if ":" in output else str(tmp_path / output)
    result = run("scalefactor", feedback=log, INPUT=points("EPSG:2154", [G]), OUTPUT=path)["OUTPUT"]
    assert log.warnings == []
    assert result == path or result.fields().field("scale").alias() == "Scale factor"


def test_a_loaded_shapefile_shows_aliases_with_units(tmp_path):
    parameters = {
        "INPUT": points("EPSG:2154", [G]),
        "OUTPUT": str(tmp_path / "k.shp"),
        "ANGLE_UNIT": 1,
    }
    processing.runAndLoadResults("meridienne:scalefactor", parameters)
    (loaded,) = QgsProject.instance().mapLayers().values()
    alias = loaded.fields().field("converg").alias()
    QgsProject.instance().clear()
    assert alias == "Convergence (gr)"


def _as_provider(kind, source, folder):
    if kind == "virtual":
        path = saved(source, folder / "rows.gpkg")
        return QgsVectorLayer(f"?layer=ogr:{path}:rows:UTF-8&query=SELECT * FROM rows", "", kind)
    if kind == "delimitedtext":
        rows = (f"{f.geometry().asWkt()};{f['label'] or ''}\n" for f in source.getFeatures())
        (folder / "rows.csv").write_text("wkt;label\n" + "".join(rows))
        uri = f"{(folder / 'rows.csv').as_uri()}?delimiter=;&wktField=wkt&crs=EPSG:2154"
        return QgsVectorLayer(f"{uri}&skipEmptyFields=no", "", kind)
    return source if kind == "memory" else QgsVectorLayer(saved(source, folder / f"rows.{kind}"))


@pytest.mark.parametrize("kind", ["memory", "gpkg", "shp", "geojson", "delimitedtext", "virtual"])
def test_a_reused_feature_keeps_nothing_of_the_one_before(kind, tmp_path):
    """The second batch has the gaps, in geometries and in values, that the first has not."""
    count = BATCH_FEATURES + 200
    wkts = ["Point(700000 6600000)"] * count + [None, "Point(700000 6600000)"] * 200
    labels = ["full"] * count + ["no geometry", None] * 200
    source = _as_provider(kind, layer("EPSG:2154", wkts, label=labels), tmp_path)
    output = run("scalefactor", INPUT=source, SOURCE_CRS="EPSG:2154")["OUTPUT"]
    assert [label or None for label in column(output, "label")] == labels
    assert [f.geometry().isEmpty() for f in output.getFeatures()] == [not wkt for wkt in wkts]
    assert [scale is not None for scale in column(output, "scale")] == [bool(wkt) for wkt in wkts]
