"""A total-station job, computed in a surveyor's order: set-ups and faces, the shots to set aside,
the traverses, the framework, and then the detail points."""

from __future__ import annotations

import numpy as np

from .....core.messages import Message
from .....core.networks.adjusting import Adjustment, adjust
from .....core.networks.checks import check_connection, check_heights
from .....core.networks.fieldwork.details import Framework
from .....core.networks.fieldwork.plumb import plumbed
from .....core.networks.fieldwork.screening import screen
from .....core.networks.fieldwork.traverses import Traverse, find_traverses
from .....core.networks.model import VERTICAL, Kind, among
from .....core.networks.planimetry import flattened
from .....core.networks.precision import Precision
from .....core.networks.spaces import Projected
from .....core.numerics.arrays import Array
from ..ground import chosen_space, heights_for_plan, warn_of_plumb_lines
from ..points import Points
from ..results.outcome import Outcome, Settings, plane_presentation
from ..sights import Sightings
from .closures import list_traverses
from .fieldwork import Fieldwork, point_codes
from .idle_control import explaining_refusals, warn_of_neighbours
from .rejection import refuse_if_nothing_is_left, set_aside, write_rejected
from .rounds import corrected_rounds


def computed_survey(points: Points, sightings: Sightings, precision: Precision) -> Outcome:
    run, given = points.run, points.xyz
    faces = corrected_rounds(points, sightings.rows, precision)
    rows, plumb_lines = plumbed(faces.rows, precision)
    if plumb_lines:
        run.say(
            Message(
                "Vertical sights: {count}. Each puts its two points on one plumb line, and its "
                "distance is a height difference.",
                count=plumb_lines,
            )
        )
    space = chosen_space(points)
    in_plan = run.choice("DIMENSION") == 1 or not among(rows, *VERTICAL).any()
    reduces_plan = in_plan and isinstance(space, Projected)
    xyz = heights_for_plan(run, given, rows) if reduces_plan else given
    whole = points.network(xyz, points.statuses(np.isfinite(given[:, 0])), rows)
    with explaining_refusals(run, whole):
        screening = screen(whole, space, run.check_cancelled)
        refuse_if_nothing_is_left(screening)
        framework = Framework(screening.network, space)
        frame, traverses = _adjusted(points, framework, precision, in_plan)
    result = _less_freedom(
        framework.completed(frame, precision, in_plan, run.check_cancelled), faces.unknowns
    )
    if in_plan:
        result.xyz[:, 2] = given[:, 2]
    warn_of_neighbours(run, screening.network, result.xyz, framework.details)
    asides = set_aside(screening, sightings.blanks)
    write_rejected(points, screening, asides, result, space, sightings.codes)
    codes = point_codes(result.network, sightings.codes)
    # The framework numbers its points without the detail points.
    number = {name: point for point, name in enumerate(result.network.names)}
    in_whole = [number[name] for name in framework.network.names]
    traverses = [t._replace(points=[in_whole[point] for point in t.points]) for t in traverses]
    fieldwork = Fieldwork(
        faces, traverses, framework.details, codes, screening.dropped, asides, space
    )
    presentation = plane_presentation(result, points.layer.stated_crs)
    return Outcome(run, result, presentation, Settings.of(run), points, fieldwork)


def _adjusted(
    points: Points, framework: Framework, precision: Precision, in_plan: bool
) -> tuple[Adjustment, list[Traverse]]:
    run, network, space = points.run, framework.network, framework.space
    if in_plan and among(network.observations, *VERTICAL).any():
        network = flattened(network, space, run.check_cancelled)
        run.say(
            Message("In plan only: slope distances are made horizontal, and no height is adjusted.")
        )
    check_connection(network)
    check_heights(network)
    warn_of_plumb_lines(run, space, not in_plan, Kind.AZIMUTH in network.observations["kind"])
    traverses: list[Traverse] = []

    def close_traverses(xyz: Array, sigma: Array) -> None:
        traverses.extend(find_traverses(network, space, xyz, sigma, run.check_cancelled))
        list_traverses(run, network.names, traverses)

    return adjust(
        network, space, precision, progress=run.progress, before=close_traverses
    ), traverses


def _less_freedom(result: Adjustment, unknowns: int) -> Adjustment:
    """The errors of the instrument came out of the same observations."""
    solution = result.solution
    freedom = max(solution.freedom - unknowns, min(solution.freedom, 1))
    return result._replace(solution=solution._replace(freedom=freedom))
