"""Where a layer keeps its mark: in a custom property, in metadata, in a comment or beside it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ....core.grids.loader import HEIGHTS_TAG
from ....core.heights.marks import Marks, decoded, encoded, read_side_file, write_side_file
from ..gdal_access import open_dataset, quiet, source_parts

_PROPERTY = "meridienne/heights"


def marks_of(layer: Any, dataset: Any, table: Any) -> Marks:
    """Those of a vector layer, given what ``ogr_table`` finds behind it."""
    if layer is None:
        return {}
    if text := layer.customProperty(_PROPERTY):
        return decoded(text)
    if layer.providerType() == "postgres":
        return decoded(layer.dataComment().partition(f"{HEIGHTS_TAG}=")[2])
    if table is not None and dataset.GetDriver().ShortName == "GPKG":
        return decoded(table.GetMetadataItem(HEIGHTS_TAG))
    several = (
        table is not None and dataset.GetLayerCount() > 1 and dataset.GetDriver().ShortName != "GPX"
    )
    path = source_parts(layer).get("path")
    return read_side_file(Path(path)) if path and not several else {}


def mark_layer(layer: Any, marks: Marks) -> None:
    if marks:
        layer.setCustomProperty(_PROPERTY, encoded(marks))


def mark_file(path: Path, table: str, marks: Marks) -> None:
    """Mark a file that is closed, or its ``table`` if it has several."""
    if not marks:
        return
    if path.suffix.lower() != ".gpkg":
        if not table:
            write_side_file(path, marks)
        return
    dataset = open_dataset(str(path), update=True)
    if dataset is None:
        raise OSError(str(path))
    with quiet():
        layer = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
        layer.SetMetadataItem(HEIGHTS_TAG, encoded(marks))
        del layer, dataset  # Writes it.


def postgis_comment(marks: Marks) -> str:
    return f"{HEIGHTS_TAG}={encoded(marks)}" if marks else ""
