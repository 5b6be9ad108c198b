"""The parameters, outputs and help that several network algorithms share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)

from ....core.networks.refraction import REFRACTION
from ....core.text.help_table import HelpTable
from ...bridge import parameters
from ...bridge.heights.geoids import declare_geoid
from ...bridge.heights.kinds import declare_height_kind
from ...bridge.parameters import advanced
from ...bridge.translation import tr

#: A tripod with an optical plummet. A dialog starts from it; a script still allows for none.
_CENTRING_MM = 1.0


def status_help() -> str:
    return tr(
        "Points have a field “name”. A field “status” says fixed, weighted or new; without it, "
        "every known point is a control point. Fields and words are recognised in English or "
        "French, in any letter case."
    )


def points_table() -> str:
    return HelpTable.parse(
        tr(
            "name | x | y | z | status\n"
            "A | 700000 | 6600000 | 100 | fixed\n"
            "B | 700000 | 6600500 | 102 | fixed\n"
            "P | 700300 | 6600280 | 101 | new"
        )
    )


def statistics_help() -> str:
    return tr(
        "A residual is adjusted minus observed, and “w” is the residual over its own standard "
        "deviation. The redundancy number runs from 0, for an observation that nothing checks, to "
        "1. The variance factor vᵀPv / (degrees of freedom) should be near 1, and is tested by χ². "
        "The largest |w| is named as a blunder if it is over 3.29, or more in a large network. "
        "Nothing is removed for you."
    )


def datum() -> Any:
    return parameters.choice(
        "DATUM",
        tr("Control points are"),
        tr(
            "Fixed points do not move. Weighted ones may, within their standard deviation. A free "
            "network keeps the shape that was observed and is fitted on them, which tests the "
            "observations alone."
        ),
        [tr("Fixed"), tr("Weighted"), tr("Only the datum of a free network")],
    )


def control(new_points: bool = True) -> Iterator[Any]:
    yield advanced(
        sigma(
            "SIGMA_CONTROL",
            tr("Standard deviation of weighted points (mm)"),
            tr("For those with none in the fields “sigma_xy” and “sigma_z”."),
            10,
        )
    )
    if new_points:
        yield advanced(
            parameters.flag(
                "NEW_POINTS",
                tr("Names that are not in the point layer are new points"),
                tr("The log lists them. Turn this off to have such a name refused as a mistake."),
                default=True,
            )
        )


def sigma(name: str, label: str, help_text: str, default: float | None = None) -> Any:
    return parameters.number(
        name, label, help_text, default, minimum=0, optional=default is None, decimals=2
    )


def distance_sigma(millimetres: float, ppm: float) -> Iterator[Any]:
    yield sigma(
        "SIGMA_DISTANCE",
        tr("Standard deviation of a distance (mm)"),
        tr("The constant part, for observations with no standard deviation of their own."),
        millimetres,
    )
    yield sigma("PPM", tr("Plus, in mm/km"), tr("The part that grows with the distance."), ppm)


def levelling_sigma() -> Any:
    return sigma(
        "SIGMA_LEVELLING",
        tr("Standard deviation of 1 km of levelling (mm)"),
        tr("It grows as the square root of the length."),
        2,
    )


def instrument(is_observed: bool = False) -> Iterator[Any]:
    yield parameters.angle_unit()
    yield sigma(
        "SIGMA_DIRECTION",
        tr("Standard deviation of a direction (″, or dmgr with grads)"),
        tr("By default 10 dmgr, or 3.24″. An angle has √2 times as much."),
    )
    yield from distance_sigma(2, 2)
    yield advanced(
        sigma(
            "SIGMA_ZENITH",
            tr("Standard deviation of a zenith angle (″, or dmgr with grads)"),
            tr("By default, that of a direction."),
        )
    )
    centring = sigma(
        "SIGMA_CENTRING",
        tr("Standard deviation of a set-up (mm)"),
        tr(
            "Of the centring and height of the instrument, and of the target. It weighs on "
            "short sights."
        ),
        0,
    )
    if is_observed:
        centring.setGuiDefaultValueOverride(_CENTRING_MM)
    yield centring if is_observed else advanced(centring)
    yield advanced(levelling_sigma())


def heights(altitudes: bool) -> Iterator[Any]:
    yield declare_height_kind(altitudes)
    yield from map(advanced, [*declare_geoid(), parameters.source_crs(), parameters.check_area()])


def refraction() -> Any:
    parameter = parameters.number(
        "REFRACTION",
        tr("Coefficient of refraction"),
        tr("The Earth's radius over that of the line of sight. It varies much near the ground."),
        REFRACTION,
        minimum=-10,
        decimals=2,
    )
    parameter.setMaximum(10)
    return advanced(parameter)


#: What a field book has, beside the columns that every table of observations has.
SIGHT_FIELDS = ("DIRECTION", "AZIMUTH", "ZENITH", "HORIZONTAL", "SLOPE", "HI", "HT", "XI", "ETA")
_ADJUSTED_SIGHT_FIELDS = (
    *("ANGLE", "BACK", "BEARING", "DH", "ROUND", "CODE"),
    *("SIGMA_HZ", "SIGMA_V", "SIGMA_D", "SIGMA_DH"),
)


def fields(*names: str, points: str = "INPUT", observations: str = "OBSERVATIONS") -> Iterator[Any]:
    """For tables whose fields are not recognised by their names. Points that have a status may be
    weighted. Observations that have a type and a value may also come as a field book."""
    of_points = {
        **point_labels(),
        "STATUS": tr("Field of the point's status"),
        "SIGMA_XY": tr("Field of the point's standard deviation in plan"),
        "SIGMA_Z": tr("Field of the point's standard deviation in height"),
        "XI": tr("Field of the deflection to the north (ξ)"),
        "ETA": tr("Field of the deflection to the east (η)"),
    }
    wanted = {"NAME", "X", "Y", "HEIGHT", "FROM", "TO", *names}
    if "STATUS" in wanted:
        wanted |= {"SIGMA_XY", "SIGMA_Z"}
    if {"TYPE", "VALUE"} <= wanted:
        wanted |= {*SIGHT_FIELDS, *_ADJUSTED_SIGHT_FIELDS}
    for parent, labels in ((points, of_points), (observations, _observation_labels())):
        for name in (name for name in labels if name in wanted):
            yield picker(name, labels[name], parent)


def picker(name: str, label: str, parent: str) -> Any:
    """``<name>_FIELD``, for a column that is usually found by its title."""
    help_text = tr(
        "Needed only if the field is not recognised by its name. The log lists those read."
    )
    return advanced(parameters.field(f"{name}_FIELD", label, help_text, parent, optional=True))


def point_labels() -> dict[str, str]:
    """Those of the pickers that every table of points has."""
    return {
        "NAME": tr("Field of the point's name"),
        "X": tr("Field of X, if the points have no geometry"),
        "Y": tr("Field of Y, if the points have no geometry"),
        "HEIGHT": tr("Height field, if not Z"),
    }


def _observation_labels() -> dict[str, str]:
    components = ("dx", "dy", "dz", "cxx", "cxy", "cxz", "cyy", "cyz", "czz")
    return {
        "FROM": tr("Field of the station"),
        "TO": tr("Field of the target"),
        "DIRECTION": tr("Field of the horizontal reading"),
        "ZENITH": tr("Field of the zenith angle"),
        "SLOPE": tr("Field of the slope distance"),
        "HORIZONTAL": tr("Field of the horizontal distance"),
        "HI": tr("Field of the instrument's height"),
        "HT": tr("Field of the target's height"),
        "CODE": tr("Field of the point's code"),
        "ROUND": tr("Field of the round"),
        "AZIMUTH": tr("Field of the astronomic azimuth"),
        "BEARING": tr("Field of the grid bearing"),
        "ANGLE": tr("Field of the angle from a backsight"),
        "BACK": tr("Field of the backsight's name"),
        "DH": tr("Field of the height difference"),
        "TYPE": tr("Field of the observation's type"),
        "VALUE": tr("Field of the value"),
        "LENGTH": tr("Field of the length"),
        "SIGMA": tr("Field of the standard deviation"),
        "SIGMA_HZ": tr("Field of the standard deviation of horizontal angles"),
        "SIGMA_V": tr("Field of the standard deviation of zenith angles"),
        "SIGMA_D": tr("Field of the standard deviation of distances"),
        "SIGMA_DH": tr("Field of the standard deviation of height differences"),
        "BACKSIGHT": tr("Field of the backsight reading"),
        "FORESIGHT": tr("Field of the foresight reading"),
        "INTERMEDIATE": tr("Field of the intermediate reading"),
        "BACK_DISTANCE": tr("Field of the backsight's distance"),
        "FORE_DISTANCE": tr("Field of the foresight's distance"),
        **{name.upper(): tr("Field of {name}", name=name) for name in components},
    }


def confidence() -> Any:
    parameter = parameters.number(
        "CONFIDENCE",
        tr("Confidence level (%)"),
        tr("For the ellipses and the test of the variance factor."),
        95,
        minimum=1,
        decimals=2,
    )
    parameter.setMaximum(99.99)
    return advanced(parameter)


def statistics() -> Iterator[Any]:
    yield confidence()
    yield advanced(
        parameters.flag(
            "A_POSTERIORI",
            tr("Scale the precision by the variance factor"),
            tr(
                "Standard deviations and ellipses then follow the residuals. Turn this off if you "
                "know your instrument better than a few spare observations can tell."
            ),
            default=True,
        )
    )


def outputs(ellipses: bool = True, loops: bool = False, observed: bool = True) -> Iterator[Any]:
    if ellipses:
        yield advanced(
            parameters.number(
                "ELLIPSE_SCALE",
                tr("Magnification of the ellipses"),
                tr("By default, a round number that makes them readable beside the sights."),
                minimum=1,
                optional=True,
                decimals=0,
            )
        )
    yield parameters.sink(
        "POINTS",
        tr("Network points"),
        tr("Every point, with its attributes, coordinates and standard deviations."),
    )
    if ellipses:
        yield _wanted(
            "ELLIPSES",
            tr("Error ellipses"),
            tr("Confidence ellipses, magnified."),
            parameters.POLYGONS,
        )
    yield _wanted(
        "RESIDUALS",
        tr("Network observations"),
        tr("One feature an observation, with its residual and how well the others check it."),
        parameters.ANY_GEOMETRY,
    )
    if loops:
        yield _wanted(
            "LOOPS", tr("Misclosures"), tr("One row a loop, the worst first."), parameters.TABLE
        )
    yield parameters.report(tr("One page with the results, the tests and a plan of the network."))
    yield QgsProcessingOutputNumber("FREEDOM", tr("Degrees of freedom"))
    if observed:
        yield QgsProcessingOutputNumber("VARIANCE_FACTOR", tr("Variance factor"))
        yield QgsProcessingOutputBoolean("TEST_PASSED", tr("The χ² test is passed"))
        yield QgsProcessingOutputString("BLUNDER", tr("Likeliest blunder"))


def _wanted(name: str, label: str, help_text: str, kind: Any) -> Any:
    return parameters.by_default(parameters.sink(name, label, help_text, kind, optional=True))
