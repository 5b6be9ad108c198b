"""Adjusting a project of IGN's Comp3D, which brings its own weights and constraints."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.angles import AngleUnit
from ....core.errors import InputError
from ....core.fieldbooks.comp3d_lines import IGNORED_POINT, PointLine
from ....core.fieldbooks.comp3d_project import Observations, places, read_observations, read_points
from ....core.messages import Message
from ....core.networks import comp3d
from ....core.networks.comp3d_adjusting import adjust_on_site, without_unplaced
from ....core.networks.control import Hold
from ....core.networks.model import Network, listed
from ....core.networks.spaces import Spherical
from ....core.numerics.arrays import Array
from ...bridge.outputs.fields import Field
from ...bridge.outputs.sink import Sink
from ...bridge.run import Run
from ...bridge.translation import render, tr
from .comp3d_files import Files, find_files, is_comp3d
from .comp3d_frame import Frame
from .ground import geoid_under, is_local
from .points import Points
from .results.basis import comp3d_basis
from .results.outcome import Outcome, Settings, plane_presentation
from .results.publishing import publish
from .survey.closures import list_traverses

__all__ = ["adjust_comp3d", "is_comp3d"]

_ALTITUDES = 1  # The option of HEIGHT_KIND.


def adjust_comp3d(run: Run, path: str | Path) -> None:
    """Adjust and publish the project that an .obs, a .cor or a .comp file belongs to."""
    _refuse_other_options(run)
    run.parameters = {**run.parameters, "ANGLE_UNIT": int(AngleUnit.GRADS)}
    files = find_files(run, Path(path))
    declared = _declared_points(run, files)
    observations = _observations(run, files, declared)
    points = None if files.points else Points(run, plumb_lines=True)
    if points:
        network, survey, deflections = _on_layer(points, observations)
    else:
        network, survey, deflections = _on_cor_file(run, declared, observations)
    stated = points.layer.stated_crs if points else run.crs("SOURCE_CRS")
    frame = Frame(run, files.project, stated, network.xyz[network.observed().any(axis=1)])
    space = Spherical(
        frame.site.radius,
        frame.meridian_latitude,
        frame.refraction,
        _separation(run, frame, points),
        _plumb_lines(run, network, survey, deflections),
    )
    kept, survey, lost = without_unplaced(network, survey, frame.site, space, run.progress)
    _reject(run, network, lost, frame.crs)
    result, traverses = adjust_on_site(kept, survey, frame.site, space, run.progress)
    list_traverses(run, network.names, traverses)
    frame.tell_doubts(result)
    outcome = Outcome(run, result, plane_presentation(result, frame.crs), Settings.of(run), points)
    if result.solution.freedom:
        run.say(
            Message(
                "Comp3D's σ0 is the square root of the variance factor: {sigma:.4f}.",
                sigma=outcome.test.factor**0.5,
            )
        )
    basis = comp3d_basis(files, frame, space, traverses)
    publish(outcome, tr("Adjustment of a Comp3D project"), basis=basis)


def _refuse_other_options(run: Run) -> None:
    if run.raw("OBSERVATIONS") is not None:
        raise InputError("Give either “Observations” or “Field book”, and only one of them.")
    if run.choice("DIMENSION") or not run.flag("REDUCE"):
        raise InputError(
            "A Comp3D project is adjusted on its sphere, in the dimensions that the codes of its "
            "points give. Adjust it in 3D and with the reductions on, or import it as a field "
            "book first."
        )
    run.say(
        Message(
            "Angles are in grads, and the standard deviations of the observations are those of "
            "the file. Rows are its lines."
        )
    )


def _declared_points(run: Run, files: Files) -> dict[str, PointLine]:
    if files.points is None:
        return {}
    points, repeated = read_points(files.points)
    if repeated:
        run.warn(
            Message(
                "These lines declare a point again, with other values, and are left out: {lines}.",
                lines=places(repeated),
            )
        )
    return points


def _observations(run: Run, files: Files, declared: Mapping[str, PointLine]) -> Observations:
    found, ignored, lacking = comp3d.select(read_observations(files.observations), declared)
    if found.deactivated:
        run.operations.say(
            Message(
                "Deactivated lines, left out ({count}): {lines}.",
                count=len(found.deactivated),
                lines=places(found.deactivated),
            )
        )
    if ignored:
        run.operations.say(
            Message("Lines left out with the points of code −1: {lines}.", lines=places(ignored))
        )
    if lacking:
        run.warn(
            Message(
                "These lines need the plan of a 1D point or the height of a 2D point, and are "
                "left out: {lines}. Change the codes of their points to use them.",
                lines=places(lacking),
            )
        )
    if not (found.measures or found.baselines):
        raise InputError(
            "{file} holds no active observation, so there is nothing to adjust.",
            file=files.observations.name,
        )
    return found


def _on_cor_file(
    run: Run, declared: Mapping[str, PointLine], observations: Observations
) -> tuple[Network, comp3d.Survey, Array]:
    names = [name for name, point in declared.items() if point.code != IGNORED_POINT]
    observed = comp3d.observed_names(observations)
    if idle := sorted(set(names).difference(observed)):
        run.say(Message("Points that no active line observes: {names}.", names=listed(idle)))
    if new := [name for name in observed if name not in declared]:
        run.say(Message("Not in the .cor file, so taken as new: {names}.", names=listed(new)))
        if not run.flag("NEW_POINTS"):
            raise InputError(
                "The observations name points that are not in the .cor file: {names}. Correct "
                "the names, or add the points.",
                names=listed(new),
            )
    names += new
    survey = comp3d.survey_of(observations, {name: index for index, name in enumerate(names)})
    xyz, sigma, deflections = comp3d.declared(names, declared)
    free = run.choice("DATUM") == Hold.FREE
    return comp3d.constrained_network(names, xyz, sigma, survey.rows, free), survey, deflections


def _on_layer(points: Points, observations: Observations) -> tuple[Network, comp3d.Survey, Array]:
    names = comp3d.observed_names(observations)
    survey = comp3d.survey_of(observations, dict(zip(names, points.find(names).tolist())))
    status = points.statuses(np.isfinite(points.xyz[:, 0]))
    return points.network(points.xyz, status, survey.rows), survey, points.deflections


def _reject(run: Run, network: Network, lost: Array, crs: Any) -> None:
    """Warn of the points that are left out, and list their observations in ``REJECTED``."""
    rows, names = network.observations, np.array(network.names, dtype=object)
    rows = rows[(lost[rows["start"]] | lost[rows["end"]]) & (rows["start"] != rows["end"])]
    run.results["REJECTED_COUNT"] = len(rows)
    if lost.any():
        run.warn(
            Message(
                "No position can be found for these points, which are left out with their "
                "observations: {names}. Check their names, then add observations or rough "
                "coordinates.",
                names=network.listed(lost),
            )
        )
    if run.wants("REJECTED"):
        fields = [
            Field("row", tr("Row"), int),
            Field("from", tr("From"), str),
            Field("to", tr("To"), str),
            Field("reason", tr("Reason"), str),
        ]
        reasons = [render(Message("No position can be found for one of its points."))] * len(rows)
        columns = [rows["source"], names[rows["start"]], names[rows["end"]], reasons]
        Sink(run, "REJECTED", QgsWkbTypes.Type.Point, crs, fields).write(None, columns)


def _separation(run: Run, frame: Frame, points: Points | None) -> float:
    """What turns the heights into ellipsoidal ones, at the centre."""
    if points and not is_local(points.layer):
        geoid = geoid_under(points)
        return float(geoid(*np.array([frame.site.centre]).T)[0]) if geoid else 0.0
    stated = run.is_given("HEIGHT_KIND") and run.choice("HEIGHT_KIND") == _ALTITUDES
    (run.warn if stated else run.say)(
        Message(
            "As in Comp3D, heights are taken as ellipsoidal. Altitudes in their place change the "
            "scale by 8 mm/km in France."
        )
    )
    return 0.0


def _plumb_lines(
    run: Run, network: Network, survey: comp3d.Survey, deflections: Array
) -> Array | None:
    """As in Comp3D, deflections of the vertical are used everywhere or nowhere."""
    if not np.nan_to_num(deflections).any():
        return None
    missing = comp3d.without_deflection(survey.rows, deflections)
    if missing.any():
        run.warn(
            Message(
                "No deflection of the vertical is used, because these points have none: {names}. "
                "Each second of arc is 5 mm/km in height. Give η and ξ to them too.",
                names=network.listed(missing),
            )
        )
        return None
    run.say(Message("The deflections of the vertical that the points give are applied."))
    return np.nan_to_num(deflections)
