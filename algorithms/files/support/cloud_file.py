"""The cloud that a run reads, and the one that it writes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ....core.clouds.georeference import with_georeference
from ....core.clouds.layout import Layout
from ....core.datums import VerticalFrame
from ....core.errors import CrsError, InputError
from ....core.frames import CoordinateSystem
from ....core.heights.marks import Z
from ....core.libraries import require_library
from ....core.messages import Message
from ...bridge.outputs.drafts import output_file
from ...bridge.run import Run
from ...bridge.systems.planning import recognise_and_log
from ...bridge.translation import tr
from .cloud_crs import caution_for, evidence_of, georeference_for
from .whole_files import declare_input, declare_output, source_crs_of

_ALTITUDES_IN_NAME = re.compile(r"(?<![a-z])(IGN ?(69|78|87|88|89)|NGF|REUN89)(?![a-z0-9])", re.I)


def declare_cloud() -> Any:
    return declare_input(
        tr("Point cloud"),
        tr("A LAS, LAZ or COPC file, up to LAS 1.4, of any size."),
        tr("Point clouds") + " (*.las *.laz *.LAS *.LAZ)",
    )


def declare_new_cloud(label: str) -> Any:
    help_text = tr("LAS or LAZ, by its extension, in the input's version and point format.")
    return declare_output(label, help_text, "LAS (*.las);;LAZ (*.laz)")


class CloudFile:
    def __init__(self, run: Run) -> None:
        require_library("laspy")
        from ....core.clouds.cloud import Cloud

        self._run = run
        self.cloud = Cloud(Path(run.read("File", "INPUT")))
        self.evidence = evidence_of(run, self.cloud.layout)
        self.crs = source_crs_of(run, self.evidence.crs)
        self.system = on_a_map(recognise_and_log(run, Message("Source CRS"), self.crs))

    def warn_if_named_after_altitudes(self) -> None:
        """IGN's tiles say what their Z is in their name alone."""
        if found := _ALTITUDES_IN_NAME.search(self.cloud.path.name):
            self._run.warn(
                Message(
                    "The file's name says “{frame}”: its heights may be altitudes already, and the "
                    "result tens of metres off. If they are not, say what they are (HEIGHT_KIND).",
                    frame=found[0],
                )
            )

    def write(
        self,
        change: Callable[..., Sequence[Any]],
        ratios: Sequence[float],
        crs: Any,
        heights: Callable[[], VerticalFrame | None],
    ) -> None:
        """``ratios`` are new units to one old unit. ``heights`` tells what the new Z is so far."""
        from ....core.clouds.rewriting import Rewriting, fitting_scales, is_index

        run, cloud = self._run, self.cloud

        def describe() -> Layout:
            vertical = heights()
            new = georeference_for(crs, vertical, self.evidence.unit)
            run.warn(*caution_for(new, cloud.layout))
            marks = {Z: vertical} if vertical and not new.vertical_code else {}
            return with_georeference(cloud.layout, new, marks)

        rewriting = Rewriting(cloud, change, fitting_scales(cloud.scales, ratios))
        with output_file(run, "OUTPUT") as path:
            rewriting.write(path, describe, _is_compressed(path), run.progress)
        x, y, z = rewriting.scales
        run.say(
            Message(
                "Points written: {count}, in steps of {x:g} in X, {y:g} in Y and {z:g} in Z.",
                count=cloud.header.count,
                x=x,
                y=y,
                z=z,
            )
        )
        if any(map(is_index, cloud.layout.records)):
            tell = run.warn if path.name.lower().endswith(".copc.laz") else run.say
            tell(Message("The spatial index (COPC or LAStools) is left out: build it again."))
        run.results["COUNT"] = cloud.header.count


def on_a_map(system: CoordinateSystem) -> CoordinateSystem:
    if system.geocentric:
        raise CrsError(
            "{crs} is geocentric. Choose a projected or a geographic CRS for a point cloud.",
            crs=system.label,
        )
    return system


def _is_compressed(path: Path) -> bool:
    extension = path.suffix.lower()
    if extension not in (".las", ".laz"):
        raise InputError("Give the output (OUTPUT) the extension .las or .laz.")
    if extension == ".laz":
        require_library("lazrs")
    return extension == ".laz"
