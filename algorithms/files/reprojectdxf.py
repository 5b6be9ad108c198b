"""Reproject a CAD drawing, and give the same drawing back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingOutputNumber

from ...core.errors import CrsError, InputError
from ...core.frames import CoordinateSystem, Method
from ...core.frames.unused_heights import HeightWatch
from ...core.libraries import require_library
from ...core.messages import Message
from ...core.numerics.progress import part_of
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.heights.kinds import Evidence
from ..bridge.outputs.drafts import output_file
from ..bridge.run import Run
from ..bridge.systems.crs import linear_unit
from ..bridge.systems.planning import (
    declare_epoch,
    declare_method,
    declare_operation,
    plan_and_log,
    publish_operation,
    recognise_and_log,
)
from ..bridge.translation import tr
from ..presentation.starting_values import from_project
from .support.whole_files import (
    declare_count,
    declare_input,
    declare_kind_of_z,
    declare_output,
    declare_source_crs,
    heights_and_log,
    source_crs_of,
)


class ReprojectDxf(Algorithm):
    ID = "reprojectdxf"
    RARE = ("METHOD",)

    def displayName(self) -> str:
        return tr("Reproject a DXF drawing")

    def keywords(self) -> str:
        return tr("dxf,dwg,cad,autocad,plan,drawing,transform,lambert,ntf,rgf93")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Reprojects a CAD drawing by IGN's own method, and gives the same drawing back.")
        yield tr(
            "Each vertex is moved by the operation of “Reproject”. Blocks, texts, hatches and "
            "dimensions take the local rotation and scale, and arcs keep their ends on the lines "
            "that they meet. Layers, colours, handles, Z, the version and the encoding are kept. "
            "Viewports follow the plan."
        )
        yield tr(
            "The log names each entity that cannot be moved, such as a 3D solid, and each that is "
            "far from the rest, such as a title block at the origin. They stay where they are."
        )
        yield tr(
            "Example: a block at (600000, 2200000) in Lambert II étendu goes to (649398.872, "
            "6633524.191) in Lambert-93."
        )

    def declarations(self) -> Iterable[Any]:
        kinds = tr("DXF drawings") + " (*.dxf *.DXF)"
        yield declare_input(
            tr("Drawing"), tr("A DXF file of any version. Save a DWG as DXF first."), kinds
        )
        yield declare_source_crs()
        yield from_project(parameters.target_crs())
        yield declare_method()
        yield declare_kind_of_z()
        yield parameters.advanced(declare_epoch())
        yield parameters.check_area()
        yield declare_output(tr("Reprojected"), tr("The drawing in the target CRS."), kinds)
        yield from declare_operation()
        yield declare_count()
        yield QgsProcessingOutputNumber("UNMOVED", tr("Number of entities left where they were"))

    def compute(self, run: Run) -> None:
        require_library("ezdxf")
        from ...core.drawings.dxf_file import Drawing
        from ...core.drawings.geodata import declared_code
        from ...core.drawings.moving import Model

        if run.destination("OUTPUT").lower().endswith(".dwg"):
            raise InputError("DWG cannot be written. Give the output the extension .dxf.")
        drawing = Drawing(Path(run.read("File", "INPUT")))
        run.progress(0.2)
        source_crs = source_crs_of(run, QgsCoordinateReferenceSystem(declared_code(drawing)))
        target_crs = run.required_crs("TARGET_CRS")
        source = _projected(recognise_and_log(run, Message("Source CRS"), source_crs))
        target = _projected(recognise_and_log(run, Message("Target CRS"), target_crs))
        stated = source.heights or run.is_given("HEIGHT_KIND")
        heights = heights_and_log(run, Evidence(source_crs, {})).as_stored if stated else None
        source = replace(source, heights=heights)
        with output_file(run, "OUTPUT") as path:
            model = Model(drawing)
            method = Method(run.choice("METHOD"))
            move = plan_and_log(run, source, target.horizontal, model.sample, method)
            outcome = model.move(move, HeightWatch(move, heights), part_of(run.progress, 0.45, 0.8))
            drawing.write(path, part_of(run.progress, 0.8, 1.0))
        run.say(Message("Entities moved: {count}.", count=outcome.moved))
        tell = run.warn if move.changes_z or target.heights not in (None, heights) else run.say
        tell(Message("Z is kept as it is."))
        if linear_unit(source_crs) != linear_unit(target_crs):
            run.warn(
                Message("The CRSs differ in unit. Z, styles, viewports and $INSUNITS keep the old.")
            )
        run.warn(*outcome.cautions)
        run.results |= {"COUNT": outcome.moved + outcome.left, "UNMOVED": outcome.left}
        publish_operation(run, move, source_crs, target_crs)


def _projected(system: CoordinateSystem) -> CoordinateSystem:
    if system.projection is None:
        raise CrsError(
            "{crs} is not a projection, and texts, arcs and blocks have no shape in it. Choose a "
            "projection, or load the drawing as a layer and use “Reproject”.",
            crs=system.label,
        )
    return system
