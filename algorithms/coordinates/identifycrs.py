"""Find which French system a layer is in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputString,
    QgsProcessingParameterExtent,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ...core.identification import Candidate, rank_systems, rivals
from ...core.io.wkb import encode_points
from ...core.messages import Message
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.layer import Layer
from ..bridge.outputs import styles
from ..bridge.outputs.fields import Field
from ..bridge.outputs.loading import when_loaded
from ..bridge.outputs.sink import Sink
from ..bridge.rasters.raster import Raster
from ..bridge.run import Run
from ..bridge.translation import tr
from .support.departments import Departments
from .support.layer_sample import reference_boxes, sampled_pixels, sampled_vertices

_FAR_M = 30_000.0  # Less than what parts any two zones.
_TWIN_DEGREES = 0.008  # Old frames overseas are up to 600 m from their successors.
_LABEL = """concat("rank", '. ', "name", if("swapped", ' (Y, X)', ''))"""


class IdentifyCrs(Algorithm):
    ID = "identifycrs"

    def displayName(self) -> str:
        return tr("Identify a layer's CRS")

    def keywords(self) -> str:
        return tr("crs,unknown,missing,guess,find,prj,projection,lambert,zone")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Ranks the French systems that put a layer or a raster in France or overseas, and "
            "shows where it lands."
        )
        yield tr(
            "The layer's own CRS is ignored. Each system is tried, also with X and Y swapped. "
            "They are ranked by their distance to the reference, then by the share of vertices "
            "on French soil, then by the share in the system's own zone."
        )
        yield tr(
            "Numbers alone cannot always decide: Lambert I, II and III share theirs, and so may "
            "two territories. Then give a reference layer, or an extent, near the right place. The "
            "output CRS is filled only if one system stands out."
        )
        yield tr(
            "Example: (600000, 2200000) is in the Cher in Lambert II étendu. (600000, 200000) "
            "may be in Lambert I, II or III."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT", tr("Input layer"), tr("With no CRS, or a wrong one."), optional=True
        )
        yield parameters.raster(
            "RASTER",
            tr("Or a raster"),
            tr("In place of the input layer. It needs a world file, or some other georeferencing."),
            optional=True,
        )
        yield parameters.layer(
            "REFERENCE",
            tr("Reference layer"),
            tr("A layer with a right CRS, at the same place: the commune, or the same objects."),
            optional=True,
        )
        yield parameters.described(
            QgsProcessingParameterExtent("EXTENT", tr("Reference extent"), optional=True),
            tr("Roughly where the layer should be. Draw it on the map."),
        )
        yield parameters.sink(
            "OUTPUT",
            tr("Possible CRSs"),
            tr("One point a system, where the middle of the layer would land, the best first."),
            parameters.POINTS,
        )
        yield QgsProcessingOutputString("CRS", tr("The CRS, if one stands out"))

    def compute(self, run: Run) -> None:
        if run.wants("INPUT") == run.wants("RASTER"):
            raise InputError("Give either a layer (INPUT) or a raster (RASTER).")
        if run.wants("RASTER"):
            vertices = sampled_pixels(Raster(run, "RASTER", warps=True))
        else:
            vertices = sampled_vertices(Layer(run))
        if not vertices.size:
            raise InputError("The layer has no coordinates to identify.")
        departments = Departments()
        land = departments.contain if departments else None
        ranked = rank_systems(*vertices.T, reference=reference_boxes(run), land=land)
        if not ranked:
            raise InputError(
                "No French system puts ({x:.10g}, {y:.10g}) in France or overseas. The layer may "
                "be abroad, in another unit, or in a local system: see “Fit a transformation”.",
                x=vertices[0, 0],
                y=vertices[0, 1],
            )
        places = [departments.name_at(one.lon, one.lat) or one.territory for one in ranked]
        run.say(*map(_described, range(1, len(ranked) + 1), ranked, places))
        best = rivals(ranked)
        run.results["CRS"] = _verdict(run, best, ranked)
        lon, lat, in_zone, on_land, distance = np.array([one[2:] for one in ranked]).T
        columns = {
            Field("rank", tr("Rank"), int): range(1, len(ranked) + 1),
            Field("crs", tr("Code"), str): [one.system.code for one in ranked],
            Field("name", tr("System"), str): [one.system.name for one in ranked],
            Field("likeliest", tr("Among the likeliest"), bool): [one in best for one in ranked],
            Field("swapped", tr("X and Y swapped"), bool): [one.swapped for one in ranked],
            Field("place", tr("Department"), str): [place or None for place in places],
            Field("on_land", tr("On French soil (%)")): 100 * on_land,
            Field("in_zone", tr("In the system's zone (%)")): 100 * in_zone,
            Field("distance", tr("Distance to the reference (m)")): distance.round(),
        }
        crs = QgsCoordinateReferenceSystem(
            "EPSG:4326" if any(one.territory for one in ranked) else "EPSG:4171"
        )
        output = Sink(run, "OUTPUT", QgsWkbTypes.Type.Point, crs, list(columns))
        output.write(None, list(columns.values()), encode_points(lon, lat))
        legend = styles.by_rules(
            styles.Rule(tr("Less likely"), styles.GREY, 'NOT "likeliest"', 2),
            styles.Rule(tr("Likeliest"), styles.GREEN, '"likeliest"', 4),
        )
        when_loaded(run, "OUTPUT", legend)
        when_loaded(run, "OUTPUT", styles.labelled(_LABEL))


def _described(rank: int, candidate: Candidate, place: str) -> Message:
    return Message(
        "{rank}. {system}{swapped} lands at {lon:.4f}°, {lat:.4f}°{place}.",
        rank=rank,
        system=candidate.system.label,
        swapped=Message(", with X and Y swapped,") if candidate.swapped else "",
        lon=candidate.lon,
        lat=candidate.lat,
        place=f" ({place})" if place else "",
    )


def _verdict(run: Run, best: list[Candidate], ranked: list[Candidate]) -> str:
    """Say what can be concluded, and give the code if it can be used as it is."""
    first = best[0]
    if first.distance > _FAR_M:
        doubt = Message(
            "No system puts the layer near the reference: the nearest is {km:.0f} km away.",
            km=first.distance / 1000,
        )
    elif first.on_land == 0 and np.isnan(first.distance):
        doubt = Message(
            "Every system puts the layer at sea or abroad. If that is right, give a reference "
            "layer or extent; if not, it may be in a local system."
        )
    elif len(best) > 1:
        doubt = Message(
            "These fit equally well: {systems}. To settle it, give a reference layer or extent, "
            "or a closer one.",
            systems=tuple(one.system.label for one in best),
        )
    elif first.swapped:
        doubt = Message(
            "Run “Swap X and Y coordinates” first, then take {crs}.", crs=first.system.label
        )
    else:
        run.say(Message("The likeliest CRS is {crs}.", crs=first.system.label))
        twins = [
            one.system.label
            for one in ranked[1:]
            if max(abs(one.lon - first.lon), abs(one.lat - first.lat)) < _TWIN_DEGREES
        ]
        if twins:
            run.warn(
                Message(
                    "These land within a few hundred metres of it, so check on a map: {systems}.",
                    systems=tuple(twins),
                )
            )
        return first.system.code
    run.warn(doubt)
    return ""
