"""What each kind of adjustment stands on, in prose: its space, its heights and its weights."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .....core.datums import ALTITUDES, ELLIPSOIDAL, VerticalFrame
from .....core.messages import Message
from .....core.networks.fieldwork.traverses import Traverse
from .....core.networks.model import HORIZONTAL_ANGLES, VERTICAL, Kind, among
from .....core.networks.spaces import Projected, Space, Spherical
from ....bridge.translation import tr
from ....presentation.report_heading import has_points_of_book, heights_name
from ..precision import chosen_precision
from ..table import MM, fine_unit
from .outcome import Outcome

if TYPE_CHECKING:
    from ..comp3d_files import Files
    from ..comp3d_frame import Frame


class Basis(NamedTuple):
    """``heights`` names their system, and ``files`` are those read beside the parameters.
    ``traverses`` are those of an adjustment that has no fieldwork to hold them."""

    heights: str
    paragraphs: Sequence[str]
    files: Sequence[str] = ()
    traverses: Sequence[Traverse] = ()


def basis_of(outcome: Outcome) -> Basis:
    """For every adjustment but Comp3D's."""
    describe = {
        "adjustnetwork": _survey,
        "adjustlevelling": _levelling,
        "adjustvectors": _vectors,
        "adjustgama": _gama,
        "simulatenetwork": _simulation,
    }
    return describe[outcome.run.algorithm.name()](outcome)


def comp3d_basis(files: Files, frame: Frame, space: Spherical, traverses: list[Traverse]) -> Basis:
    x, y = frame.site.centre
    sentences = [
        tr(
            "As in Comp3D, the network is adjusted on the sphere that fits the Earth at ({x:.0f}; "
            "{y:.0f}), of radius {radius:.0f} m, with a coefficient of refraction of {k:g}. The "
            "observations are the project's active lines, with their own standard deviations.",
            x=float(x),
            y=float(y),
            radius=float(space.radius),
            k=float(space.refraction),
        ),
        tr("No deflection of the vertical is applied.")
        if space.deflections is None
        else tr("The deflections of the vertical that the points give are applied."),
    ]
    paths = (files.project.path if files.project else None, files.observations, files.points)
    heights = _heights(ALTITUDES if space.separation else ELLIPSOIDAL)
    return Basis(heights, [" ".join(sentences)], [path.name for path in paths if path], traverses)


def _stated(outcome: Outcome) -> VerticalFrame | None:
    points = outcome.points
    return points.layer.heights(points.height_field).vertical if points else None


def _heights(vertical: VerticalFrame | None) -> str:
    if vertical is None:
        return tr("That of the given points, which is not stated")
    if vertical == ALTITUDES:
        return tr("Altitudes, in the system of the given points")
    return heights_name(vertical)


def _heights_on_ellipsoid(outcome: Outcome) -> str:
    """Of a computation that uses a geoid if, and only if, they are altitudes."""
    return _heights(_stated(outcome) or (ALTITUDES if outcome.run.uses_geoid else ELLIPSOIDAL))


def _has_heights(outcome: Outcome) -> bool:
    return bool(outcome.network.observed()[:, 2].any())


def _survey(outcome: Outcome) -> Basis:
    space = outcome.fieldwork.space if outcome.fieldwork else None
    if isinstance(space, Projected):
        heights = _heights_on_ellipsoid(outcome)
    elif has_points_of_book(outcome.run) and outcome.adjustment.defect:
        heights = tr("Local system")
    else:
        heights = _heights(_stated(outcome))
    sentences = list(_reductions(space))
    if not _has_heights(outcome):
        heights = tr("No height is adjusted")
        sentences.append(tr("The adjustment is in plan only, on horizontal distances."))
        if isinstance(space, Projected):
            z = outcome.adjustment.estimates[outcome.network.observed()[:, 0], 2]
            height = float(np.median(z))
            sentences.append(tr("They are reduced from a height of about {z:.0f} m.", z=height))
    elif among(outcome.rows, *VERTICAL).any() and not (
        outcome.rows["instrument"].any() or outcome.rows["target"].any()
    ):
        sentences.append(tr("Instrument and target heights are all taken as 0."))
    return Basis(heights, [" ".join(sentences), _instrument(outcome)])


def _reductions(space: Space | None) -> Iterator[str]:
    if not isinstance(space, Projected):
        yield tr("The coordinates are taken as Cartesian: nothing is reduced to a projection.")
        if space and space.refraction is not None:
            yield tr(
                "Zenith angles are corrected for the Earth's curvature, and for refraction with a "
                "coefficient of {k:g}.",
                k=space.refraction,
            )
        return
    yield tr(
        "The observations are reduced to the projection, for its scale, the height of the site, "
        "dV, the Earth's curvature, and refraction with a coefficient of {k:g}.",
        k=space.refraction,
    )
    if space.deflections is not None and np.isfinite(space.deflections).any():
        yield tr("The deflections of the vertical that the points give are applied.")
    if space.geoid:
        yield tr("Where it is not given, the deflection of the vertical is the geoid's slope.")


def _instrument(outcome: Outcome) -> str:
    """The default standard deviations, of the kinds of observation that there are."""
    precision, (size, unit) = chosen_precision(outcome.run), fine_unit(outcome.unit)
    direction, zenith = precision.direction / size, precision.zenith / size
    distance, levelling = precision.distance / MM, precision.levelling / MM
    by_kind = {
        HORIZONTAL_ANGLES: Message("{sigma:g} {unit} for a direction", sigma=direction, unit=unit),
        (Kind.ZENITH,): Message("{sigma:g} {unit} for a zenith angle", sigma=zenith, unit=unit),
        (Kind.DISTANCE, Kind.SLOPE): Message(
            "{sigma:g} mm + {ppm:g} mm/km for a distance", sigma=distance, ppm=precision.ppm
        ),
        (Kind.HEIGHT,): Message("{sigma:g} mm for 1 km of levelling", sigma=levelling),
    }
    sigmas = [text for kinds, text in by_kind.items() if among(outcome.rows, *kinds).any()]
    sigmas.append(Message("{sigma:g} mm for a set-up", sigma=precision.centring / MM))
    return tr(
        "Unless an observation has its own, standard deviations are {sigmas}.", sigmas=tuple(sigmas)
    )


def _levelling(outcome: Outcome) -> Basis:
    text = tr(
        "The lines and loops are closed first, then the height differences are adjusted together, "
        "with no gravity correction. Unless a section has its own, its standard deviation is "
        "{sigma:g} mm × √(length in km).",
        sigma=outcome.run.number("SIGMA_LEVELLING"),
    )
    return Basis(_heights(_stated(outcome)), [text])


def _vectors(outcome: Outcome) -> Basis:
    run = outcome.run
    sentences = [
        tr(
            "The loops are closed first, then the vectors are adjusted on geocentric axes, each "
            "with its covariance or, if it has none, with {sigma:g} mm + {ppm:g} mm/km. The "
            "points' standard deviations are east, north and up, and their ellipses turn from "
            "true north.",
            sigma=run.number("SIGMA_DISTANCE"),
            ppm=run.number("PPM"),
        )
    ]
    if (factor := run.number("SIGMA_FACTOR")) != 1:
        sentences.append(tr("The covariances given are multiplied by {factor:g}².", factor=factor))
    return Basis(_heights_on_ellipsoid(outcome), [" ".join(sentences)])


def _gama(outcome: Outcome) -> Basis:
    text = tr(
        "The network is adjusted as its gama-local file describes it, with the file's axes, "
        "standard deviations and constraints. The axes are Cartesian, and nothing is reduced. Rows "
        "are the lines of the file."
    )
    return Basis(_heights(None) if _has_heights(outcome) else tr("No height is adjusted"), [text])


def _simulation(outcome: Outcome) -> Basis:
    text = tr(
        "Nothing has been observed: the precision follows from the planned positions and sights, "
        "on a plane, and from the standard deviations expected of the instrument. It holds only if "
        "the survey is carried out as planned."
    )
    heights = _heights(_stated(outcome)) if _has_heights(outcome) else tr("Heights take no part")
    return Basis(heights, [f"{text} {_instrument(outcome)}"])
