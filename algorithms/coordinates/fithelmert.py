"""Estimate a transformation from points known in two systems."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFileDestination,
)

from ...core.fitting import Convention, Model
from ...core.fitting.checking import CheckedFit, fit_and_check
from ...core.fitting.exchange import Saved, to_json
from ...core.messages import Message
from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.outputs.drafts import output_file
from ..bridge.run import Run
from ..bridge.systems.qgis_operation import crs_from
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import render, tr
from .support.common_points import Pairing, declare_common_points
from .support.fit_report import fit_report
from .support.given_transformation import NUMBERS, stored
from .support.moving import write_transformed
from .support.residuals import write_residuals


class FitHelmert(TableAlgorithm):
    ID = "fithelmert"
    RARE = ("NAME_FIELD", "TARGET_NAME_FIELD")

    def displayName(self) -> str:
        return tr("Fit a transformation (Helmert, affine, polynomial)")

    def keywords(self) -> str:
        return tr("helmert,similarity,affine,polynomial,bursa-wolf,local,site,fit,control points")

    def paragraphs(self) -> Iterable[str]:
        yield tr("Estimates a transformation by least squares, from points known in two systems.")
        yield tr(
            "A similarity is X′ = T + (1 + s) R X, with T in metres and s in ppm. Plane models "
            "work on eastings and northings. Spatial ones work on geocentric coordinates, with Z "
            "as the ellipsoidal height, or on X, Y, Z as they are between a local system and a "
            "projection. Rotations may be of any size. The report gives them in both conventions: "
            "position vector (IERS, IGN) and coordinate frame."
        )
        yield tr(
            "Residuals are transformed minus known. Each point is also left out in turn, and "
            "marked as suspect if the others then fit far better. A suspect stays in the fit "
            "until you exclude it."
        )
        yield tr("“Apply a transformation” takes the saved file, alone or in a model.")
        yield tr(
            "Example: from (0, 0) and (100, 0) to (500, 800) and (500, 700), the plane similarity "
            "is T = (500, 800) m, s = 0 and a rotation of 100 gr clockwise."
        )
        yield HelpTable.parse(
            tr(
                "name | x local | y local | x target | y target\n"
                "A | 0 | 0 | 500 | 800\n"
                "B | 100 | 0 | 500 | 700"
            )
        )

    def declarations(self) -> Iterable[Any]:
        yield from declare_common_points()
        yield parameters.choice(
            "MODEL",
            tr("Model"),
            tr("Take the simplest that fits: the others also absorb blunders."),
            [render(model.title) for model in Model],
        )
        yield parameters.layer(
            "LAYER",
            tr("Layer to transform, if not the source points"),
            tr("Any vector layer in the source system, such as the whole survey."),
            optional=True,
        )
        yield parameters.angle_unit()
        yield parameters.check_area()
        yield parameters.sink(
            "OUTPUT",
            tr("Residuals"),
            tr("The common points in the target system, with their residuals drawn as arrows."),
            parameters.POINTS,
        )
        yield parameters.by_default(
            parameters.sink(
                "TRANSFORMED",
                tr("Transformed"),
                tr("The layer to transform, or else every source point, in the target system."),
                optional=True,
            )
        )
        yield parameters.described(
            QgsProcessingParameterFileDestination(
                "TRANSFORMATION", tr("Transformation"), "JSON (*.json)", None, True
            ),
            tr("The parameters and both CRSs, for “Apply a transformation”."),
        )
        yield parameters.report(tr("Parameters, standard deviations, residuals and suspects."))
        for name in NUMBERS[:3]:
            yield QgsProcessingOutputNumber(name, f"{name} (m)")
        for name in NUMBERS[3:6]:
            yield QgsProcessingOutputNumber(name, tr("{name} (″, position vector)", name=name))
        yield QgsProcessingOutputNumber("SCALE", tr("Scale s (ppm)"))
        yield QgsProcessingOutputNumber("ROTATION", tr("Rotation in the plane, clockwise"))
        yield QgsProcessingOutputNumber("RMS", tr("RMS of the residuals (m)"))
        yield QgsProcessingOutputString("SUSPECTS", tr("Suspect points"))
        yield QgsProcessingOutputString("PIPELINE", tr("The operation as a PROJ pipeline"))

    def compute(self, run: Run) -> None:
        model = Model(run.choice("MODEL"))
        pairing = Pairing(run, spatial=model.dimension == 3)
        spaces = pairing.spaces
        with pairing.batch.naming_feature():
            result = fit_and_check(model, spaces, pairing.points)
        run.progress(0.5)
        step = result.fit.step
        run.say(
            Message(
                "{model}, by least squares on {count} points: the residuals' RMS is {rms:.4f} m.",
                model=model.title,
                count=int(result.points.used.sum()),
                rms=result.rms,
            ),
            spaces.describe(),
            *step.describe(),
        )
        alerts = list(_alerts(result))
        run.warn(*alerts)
        crs = pairing.target_crs
        if spaces.target and spaces.target.geocentric:
            crs = crs_from(spaces.target.frame.crs)
        write_residuals(run, result, crs)
        write_transformed(run, pairing, result)
        if run.wants("TRANSFORMATION"):
            saved = Saved(
                step, stored(pairing.source_crs), stored(pairing.target_crs), result.outline
            )
            with output_file(run, "TRANSFORMATION") as path:
                path.write_text(to_json(saved), encoding="utf-8")
        pipeline = spaces.around(step).pipeline
        fit_report(result, pairing, run.angle_unit(), alerts, pipeline).save(run)
        suspects = ", ".join(result.points.names[index] for index in result.suspects)
        run.results.update(
            _numbers(run, result), RMS=result.rms, SUSPECTS=suspects, PIPELINE=pipeline
        )


def _numbers(run: Run, result: CheckedFit) -> dict[str, float | None]:
    """As “Apply a transformation” takes them; None unless the model is a similarity."""
    if result.fit.model.degree:
        return dict.fromkeys(NUMBERS)
    numbers: dict[str, float | None] = dict.fromkeys(NUMBERS, 0.0)
    for name, value, _, unit, convention in result.fit.parameters:
        if unit == "°":
            if convention == Convention.COORDINATE_FRAME:
                numbers["ROTATION"] = value / run.angle_unit().degrees
        elif name in numbers and convention != Convention.COORDINATE_FRAME:
            numbers[name] = value
    return numbers


def _alerts(result: CheckedFit) -> Iterator[Message]:
    if result.fit.mirrored:
        yield Message(
            "One system is the mirror image of the other, which a similarity cannot undo. X and Y "
            "are probably swapped in one of them."
        )
    if not result.fit.freedom:
        yield Message("There is no spare point: the residuals are zero, and nothing is checked.")
    elif math.isnan(result.left_out_rms) or result.fit.freedom <= result.fit.model.dimension:
        yield Message("There are too few points to tell which of them would be a blunder.")
    for index in result.suspects:
        yield Message(
            "“{name}” is suspect: the other points put it {metres:.3f} m away. Check it, or leave "
            "it out (EXCLUDE).",
            name=result.points.names[index],
            metres=result.left_out_lengths[index],
        )
