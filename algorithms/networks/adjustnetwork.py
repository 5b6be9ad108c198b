"""Adjust a network of angles and distances, in two or three dimensions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.run import Run
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import tr
from .support import declarations
from .support.comp3d_parameters import comp3d_frame, comp3d_help


class AdjustNetwork(TableAlgorithm):
    ID = "adjustnetwork"
    RARE = ("REDUCE", "MEAN_HEIGHT", "HEIGHT_KIND")

    def displayName(self) -> str:
        return tr("Adjust a network")

    def keywords(self) -> str:
        return tr(
            "least squares,adjustment,traverse,resection,intersection,total station,ellipse,blunder"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Adjusts directions, angles, azimuths, distances and zenith angles by least squares, "
            "in 2D or 3D, and draws the error ellipses."
        )
        yield (
            declarations.status_help()
            + " "
            + tr("The status xy or z holds only that part. New points need no coordinates.")
        )
        yield declarations.points_table()
        yield tr(
            "The observation table has “from” and “to”, then either “type” and “value”, or one "
            "field for each type, as in a field book. The types are direction, angle (from the "
            "point “back”), azimuth, bearing, zenith, horizontal, slope and levelling. Optional "
            "fields: “sigma” (mm; ″, or dmgr with grads), “hi” and “ht” (instrument and target "
            "heights), and “round” for several rounds at one station."
        )
        yield HelpTable.parse(
            tr(
                "from | to | type | value\n"
                "A | B | direction | 0.0000\n"
                "A | P | direction | 52.3618\n"
                "A | P | horizontal | 412.337"
            )
        )
        yield tr(
            "Lengths are in metres, as measured on the ground, and horizontal angles run "
            "clockwise. At each iteration they are compared with the projection exactly: scale, "
            "height, geoid, dV, deflection of the vertical, curvature and refraction."
        )
        yield tr(
            "A field book is read straight from the instrument's file. The two faces give the "
            "collimation and index errors, a station set up again gets a new orientation, and each "
            "traverse's misclosures are given before anything is adjusted."
        )
        yield comp3d_help()
        yield declarations.statistics_help()
        yield tr(
            "Example: the rows A, P, direction, 52.3618 and A, P, horizontal, 412.337 place the "
            "new point P, once a direction from A to another known point orients the round."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT",
            tr("Points"),
            tr(
                "Control points, and new ones if you wish. A field book can do without: its own "
                "coordinates serve, or else it is a free network."
            ),
            parameters.TABLE,
            optional=True,
        )
        yield parameters.layer(
            "OBSERVATIONS",
            tr("Observations"),
            tr("One row an observation, or a sight."),
            parameters.TABLE,
            optional=True,
        )
        yield parameters.file(
            "FIELD_BOOK",
            tr("Field book"),
            tr("An instrument's file, in place of the observations. Its format is detected."),
            optional=True,
        )
        yield declarations.datum()
        yield parameters.choice(
            "DIMENSION",
            tr("Adjust"),
            tr("In plan only, slope distances are made horizontal and heights stay as they are."),
            [tr("In 3D where heights are observed"), tr("In plan only")],
        )
        yield from declarations.instrument(is_observed=True)
        yield parameters.flag(
            "REDUCE",
            tr("Reduce the observations to the projection"),
            tr("Turn this off only if they are reduced already, or if the coordinates are local."),
            default=True,
        )
        yield parameters.number(
            "MEAN_HEIGHT",
            tr("Height of the site, if the points have none (m)"),
            tr("To reduce distances in 2D. An error of 6 m costs 1 mm/km."),
            optional=True,
            decimals=1,
        )
        yield from declarations.heights(altitudes=True)
        yield declarations.refraction()
        yield from comp3d_frame()
        yield from declarations.control()
        yield from declarations.fields("STATUS", "TYPE", "VALUE", "SIGMA")
        yield from declarations.statistics()
        yield from declarations.outputs()
        yield parameters.by_default(
            parameters.sink(
                "TRAVERSES",
                tr("Traverses"),
                tr("The misclosures of each traverse beside their tolerances, the worst first."),
                parameters.TABLE,
                optional=True,
            )
        )
        yield parameters.sink(
            "REJECTED",
            tr("Rejected shots"),
            tr(
                "Detail shots that cannot be computed go here, with the cause in the field "
                "“reason”. Without this output, warnings name them. They never stop the job."
            ),
            parameters.POINTS,
            optional=True,
        )

    def compute(self, run: Run) -> None:
        from .support.comp3d import adjust_comp3d, is_comp3d
        from .support.precision import chosen_precision
        from .support.results.publishing import publish
        from .support.survey.job import read_job
        from .support.survey.surveying import computed_survey

        if run.raw("FIELD_BOOK") is not None and is_comp3d(run.read("File", "FIELD_BOOK")):
            adjust_comp3d(run, run.read("File", "FIELD_BOOK"))
            return
        precision = chosen_precision(run)
        points, sightings = read_job(run, precision)
        publish(computed_survey(points, sightings, precision), tr("Network adjustment"))
