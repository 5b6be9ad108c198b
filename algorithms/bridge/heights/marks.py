"""The mark that a run leaves on its output, to tell later runs what its heights are.

It is JSON, such as ``{"z": {"frame": "NGF-IGN69", "unit": 1.0}, "fields": {}}``. It is kept in a
custom property of a temporary layer, in the metadata of a GeoPackage or a GeoTIFF, in the comment
of a PostGIS table, and otherwise in a side file.
"""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....core.datums import VerticalFrame
from ....core.grids.loader import HEIGHTS_TAG
from ....core.heights.altitudes import vertical_named
from ..gdal_access import open_dataset, quiet, source_parts
from ..outputs.formats import MARK_SUFFIX

#: What each field holds, by its name; and what Z or a raster's values hold, under ``Z``.
Marks = dict[str, VerticalFrame]
Z = ""

_PROPERTY = "meridienne/heights"
_MAX_BYTES = 100_000


def encoded(marks: Marks) -> str:
    """Empty if there is nothing to say."""
    items = {name: {"frame": v.name, "unit": v.unit} for name, v in marks.items()}
    return json.dumps({"z": items.pop(Z, None), "fields": items}) if marks else ""


def decoded(text: str | None) -> Marks:
    """Text that is not a mark says nothing."""
    with suppress(ValueError, TypeError, KeyError):
        mark = json.loads(text or "")
        items = {**mark["fields"], Z: mark["z"]}
        return {
            name: replace(vertical_named(str(item["frame"])), unit=float(item["unit"]))
            for name, item in items.items()
            if item
        }
    return {}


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
    with suppress(OSError, ValueError):
        side_file = Path(str(source_parts(layer).get("path")) + MARK_SUFFIX)
        if table is None or dataset.GetLayerCount() == 1 or dataset.GetDriver().ShortName == "GPX":
            with side_file.open(encoding="utf-8") as stream:
                return decoded(stream.read(_MAX_BYTES))
    return {}


def mark_layer(layer: Any, marks: Marks) -> None:
    if marks:
        layer.setCustomProperty(_PROPERTY, encoded(marks))


def mark_file(path: Path, table: str, marks: Marks) -> None:
    """Mark a file that is closed, or its ``table`` if it has several."""
    if not marks:
        return
    if path.suffix.lower() != ".gpkg":
        if not table:
            Path(f"{path}{MARK_SUFFIX}").write_text(encoded(marks), encoding="utf-8")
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
