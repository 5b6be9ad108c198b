"""The geoid's profile along a line of stations whose deflection is known."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from ...core.angles import DEGREES_PER_ARC_SECOND
from ...core.gravity import astronomic_levelling
from ...core.messages import Message
from ...core.text.titles import Quantity
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs.fields import Field
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.translation import tr
from .support import stations

_MEANINGS = {
    "XI_FIELD": "xi|ksi deviation|deflection+nord|north|xi",
    "ETA_FIELD": "eta deviation|deflection+est|east|eta",
}


class AstroLevelling(Algorithm):
    ID = "astrolevelling"

    def displayName(self) -> str:
        return tr("Astro-geodetic levelling")

    def keywords(self) -> str:
        return tr("astrogeodetic,levelling,geoid profile,deflection,vertical,xi,eta,helmert")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Gives the geoid's height along a line of stations, from their deflections of the "
            "vertical."
        )
        yield tr(
            "On each leg, N changes by −θ s: s is the geodesic's length and θ the mean, at its two "
            "ends, of ξ cos Az + η sin Az. ξ and η are in arc seconds, as “Deflection of the "
            "vertical” writes them. The plumb line's curvature is neglected."
        )
        yield tr(
            "In metres, “chainage” is the distance along the line, “geoid_n” the geoid's height "
            "and “sigma_n” its standard deviation. That counts the errors of the deflections, not "
            "what happens between stations: keep them a few kilometres apart, and closer in "
            "mountains."
        )
        yield tr(
            "If the height at the end is known, or the line is a loop, the misclosure (computed "
            "minus known) is reported and spread by least squares."
        )
        yield tr("Example: 10 km due north with ξ = +5″ lowers the geoid by 0.242 m.")

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer("INPUT", tr("Stations"), tr("Points in any CRS."), parameters.POINTS)
        for name, label, default in (
            ("XI_FIELD", tr("Deflection to the north, ξ (″)"), "xi"),
            ("ETA_FIELD", tr("Deflection to the east, η (″)"), "eta"),
        ):
            field = parameters.field(
                name, label, tr("In arc seconds, astronomic minus geodetic."), optional=True
            )
            field.setDefaultValue(default)
            yield field
        yield stations.declare_order()
        yield parameters.number(
            "START",
            tr("Geoid height at the first station (m)"),
            tr("Leave 0 for heights relative to the first station."),
            0.0,
            decimals=4,
        )
        yield parameters.number(
            "END",
            tr("Geoid height at the last station, if known (m)"),
            tr("It checks the line, which is then adjusted to it."),
            optional=True,
            decimals=4,
        )
        yield parameters.number(
            "SIGMA",
            tr("Standard deviation of a deflection (″)"),
            tr("About 0.1″ with a zenith camera, and 0.3″ to 1″ with a theodolite."),
            0.3,
            minimum=0.001,
            decimals=3,
        )
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT", tr("Geoid profile"), tr("The layer with three more fields.")
        )
        yield QgsProcessingOutputNumber("MISCLOSURE", tr("Misclosure (m)"))

    def compute(self, run: Run) -> None:
        layer, start, end = stations.Stations(run), run.number("START"), run.optional_number("END")
        given = [layer.require(meaning, name) for name, meaning in _MEANINGS.items()]
        layer.find("", "ORDER_FIELD")
        layer.tell(Message("Stations"))
        line, undo = stations.along_line(layer)
        with line.naming_feature():
            lon, lat = stations.positions(layer)(line)
            xi, eta = (
                layer.measures(line, f, Quantity.ANGLE, DEGREES_PER_ARC_SECOND) for f in given
            )
            if end is None and stations.is_loop(lon, lat):
                end = start
            profile = astronomic_levelling(lon, lat, xi, eta, start, end, run.number("SIGMA"))
        run.say(
            Message(
                "Deflections integrated by trapezoids over {count} stations and {km:.3f} km, from "
                "N = {start:.4f} m.",
                count=len(line),
                km=profile.chainage[-1] / 1000,
                start=start,
            )
        )
        run.results["MISCLOSURE"] = None if end is None else profile.misclosure
        if end is None:
            run.say(Message("The line ends on no known height, so nothing checks it."))
        else:
            run.say(
                Message(
                    "Misclosure of {metres:+.4f} m, for a standard deviation of {sigma:.4f} m; "
                    "spread by least squares.",
                    metres=profile.misclosure,
                    sigma=profile.misclosure_sigma,
                )
            )
            if abs(profile.misclosure) > 3 * profile.misclosure_sigma:
                run.warn(
                    Message(
                        "The misclosure is over three standard deviations. Check the deflections, "
                        "their signs and their order, or add stations."
                    )
                )
        fields = [
            Field("chainage", tr("Distance along the line (m)")),
            Field("geoid_n", tr("Geoid height (m)")),
            Field("sigma_n", tr("Standard deviation of the geoid height (m)")),
        ]
        output = Sink(run, "OUTPUT", layer.type_for("OUTPUT"), layer.crs, fields, layer)
        output.write(line.only(undo).features, [column[undo] for column in profile[:3]])
