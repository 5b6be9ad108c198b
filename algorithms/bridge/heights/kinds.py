"""What the heights of a layer, a field or a raster are. Every algorithm and panel asks here.

In order of authority: the user's parameter, the file's own CRS, the mark of an earlier run, and
the algorithm's default.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ....core.datums import ALTITUDES, ELLIPSOIDAL, VerticalFrame
from ....core.errors import CrsError
from ....core.frames import CoordinateSystem
from ....core.frames.height_step import kind_of_height
from ....core.heights.known_heights import KnownHeights
from ....core.heights.marks import Marks, Z
from ....core.messages import Message
from .. import parameters
from ..run import Run
from ..systems.comparing import same_horizontal_crs
from ..systems.crs import full_wkt, heights_of_crs, linear_unit
from ..translation import tr


def declare_height_kind(altitudes: bool = False, *more_altitudes: str, help_text: str = "") -> Any:
    """``HEIGHT_KIND``, for an algorithm that takes either kind. Its last option states nothing."""
    options = [tr("Ellipsoidal heights"), tr("Altitudes"), *more_altitudes]
    options.append(
        tr("As the layer says, or else altitudes")
        if altitudes
        else tr("As the layer says, or else ellipsoidal heights")
    )
    help_text = help_text or tr(
        "Altitudes are first converted with IGN's model: taking them as they are would cost 8 "
        "mm/km in France. Unless you choose, the layer's CRS or an earlier conversion decides."
    )
    parameter = parameters.choice(
        "HEIGHT_KIND", tr("The heights are"), help_text, options, int(altitudes)
    )
    parameter.setGuiDefaultValueOverride(len(options) - 1)
    return parameter


def declare_height_override() -> Any:
    """``HEIGHT_KIND``, for an algorithm that refuses the wrong kind."""
    return parameters.advanced(
        parameters.choice(
            "HEIGHT_KIND",
            tr("The heights are, whatever the layer says"),
            tr("Only for a layer whose CRS, or whose mark from an earlier conversion, is wrong."),
            [tr("Ellipsoidal heights"), tr("Altitudes")],
            default=None,
        )
    )


class Evidence(NamedTuple):
    """What a file says of itself. ``unit`` is that of a raster's band, in metres, if it has one."""

    crs: Any
    marks: Marks
    unit: float | None = None

    def says(self, field: str = Z) -> tuple[VerticalFrame | None, Message]:
        """What Z or a field holds, if that is known, and who says so."""
        if field == Z and (vertical := heights_of_crs(self.crs)):
            return vertical, Message("its CRS")
        return self.marks.get(field), Message("the mark of an earlier run")


@dataclass(frozen=True)
class Heights(KnownHeights):
    """What some heights are, for a run that has defaults and needs."""

    def or_default(self, run: Run, altitudes: bool | None = None) -> Heights:
        """Fall back on ``altitudes``, or else on the default of ``HEIGHT_KIND``, and say which."""
        heights = self
        if self.vertical is None:
            if altitudes is None:
                altitudes = bool(run.algorithm.parameterDefinition("HEIGHT_KIND").defaultValue())
            heights = replace(self, vertical=ALTITUDES if altitudes else ELLIPSOIDAL)
            kind = kind_of_height(heights.as_stored)
            run.say(
                Message(
                    "By default, {source} is taken to hold {kind}.", source=self.label, kind=kind
                )
            )
        else:
            self.tell(run)
        heights.warn_if_overruled(run)
        return heights

    def require(self, run: Run, altitudes: bool) -> Heights:
        """Refuse heights that are known to be of the other kind."""
        if self.vertical is not None and self.ellipsoidal == altitudes:
            raise self.contradiction(run, ALTITUDES if altitudes else ELLIPSOIDAL)
        return self.or_default(run, altitudes)

    def contradiction(self, run: Run | None, needed: VerticalFrame) -> CrsError:
        remedy = Message("Convert them first, or take other heights.")
        if run and run.algorithm.parameterDefinition("HEIGHT_KIND"):
            remedy = Message(
                "Check what you ask for: they may have been converted already. If the layer is "
                "wrong, say what its heights are (HEIGHT_KIND)."
            )
        return CrsError(
            "According to {who}, {source} holds {kind}, not {needed}. {remedy}",
            who=self.authority,
            source=self.label,
            kind=kind_of_height(self.as_stored),
            needed=kind_of_height(needed),
            remedy=remedy,
        )


def heights_in(
    evidence: Evidence, field: str = Z, source_crs: Any = None, label: str | Message = "Z"
) -> Heights:
    """By the file, or by a CRS that the user gives in place of the file's."""
    own = _heights(field or label, *evidence.says(field), evidence.unit)
    if field != Z or source_crs is None:
        return own
    given = heights_of_crs(source_crs)
    if given is None and heights_of_crs(evidence.crs) is None:
        return own  # A CRS with no heights says nothing against a mark.
    heights = _heights(label, given, Message("the source CRS that you gave"), evidence.unit)
    wrong_anyway = not same_horizontal_crs(full_wkt(evidence.crs), full_wkt(source_crs))
    return heights if wrong_anyway or not own.vertical else replace(heights, overruled=own)


def heights_of_system(system: CoordinateSystem) -> Heights:
    """For panels and expressions, which have no parameters."""
    return _heights("Z", system.heights, Message("its CRS or its mark"), None)


def heights_of(
    run: Run, evidence: Evidence, field: str = Z, source_crs: Any = None, label: str | Message = "Z"
) -> Heights:
    """By the run's ``HEIGHT_KIND``, by ``source_crs`` if the user gave one, or else by the file."""
    heights, stated = heights_in(evidence, field, source_crs, label), stated_kind(run)
    if stated and (heights.vertical is None or heights.ellipsoidal != (stated == ELLIPSOIDAL)):
        overruled = heights.overruled or (heights if heights.vertical else None)
        choice = Message("your choice (HEIGHT_KIND)")
        heights = Heights(heights.label, stated, abs(heights.scale), choice, overruled)
    crs = evidence.crs if source_crs is None else source_crs
    unit_is_known = evidence.unit or evidence.says()[0] or heights_of_crs(crs)
    if field == Z and not unit_is_known and (unit := linear_unit(crs)) != 1:
        run.warn(
            Message(
                "The CRS counts in units of {unit:.4f} m, and does not say that of heights. They "
                "are taken in metres: if they are not, give a CRS that states its heights.",
                unit=unit,
            )
        )
    return heights


def _heights(
    label: str | Message, vertical: VerticalFrame | None, authority: Message, unit: float | None
) -> Heights:
    if vertical is None:
        return Heights(label, None, unit or 1.0, authority)
    scale = vertical.unit if unit is None else unit * (1 if vertical.unit > 0 else -1)
    return Heights(label, replace(vertical, unit=1.0), scale, authority)


def stated_kind(run: Run) -> VerticalFrame | None:
    """What the user says with ``HEIGHT_KIND``, if anything."""
    definition = run.algorithm.parameterDefinition("HEIGHT_KIND")
    if definition is None or not run.is_given("HEIGHT_KIND"):
        return None
    index, options = run.choice("HEIGHT_KIND"), len(definition.options())
    if options > 2 and index == options - 1:
        return None
    return ALTITUDES if index else ELLIPSOIDAL
