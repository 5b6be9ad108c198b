"""The geoid that ``MODEL`` and ``GRID`` stand for, and the log of the models that served."""

from __future__ import annotations

from typing import Any

from ....core.datums import WGS84, Frame, VerticalFrame
from ....core.errors import CrsError, InputError
from ....core.frames.planning import geoid_frame
from ....core.heights import MODELS, Geoid, GeoidByLocation, Separation, model_for
from ....core.heights.altitudes import NGF
from ....core.heights.catalogue import IGN69, IGN78, HeightModel, seen_from
from ....core.heights.geoid import DatedGeoid
from ....core.heights.logged_geoid import Conversion, LoggedGeoid
from ....core.messages import Message
from .. import parameters
from ..run import Run
from ..settings import grid_store
from ..systems.planning import epoch_of
from ..translation import tr
from .kinds import Heights, stated_kind


def declare_direction() -> Any:
    return parameters.choice(
        "DIRECTION",
        tr("Direction"),
        tr("GNSS gives ellipsoidal heights; maps and levelling give altitudes."),
        [tr("Ellipsoidal height to altitude"), tr("Altitude to ellipsoidal height")],
    )


def declare_geoid() -> list[Any]:
    names = [f"{model.name} ({model.frame.name}, {model.vertical.name})" for model in MODELS]
    return [
        parameters.choice(
            "MODEL",
            tr("Geoid model"),
            tr(
                "By location, each point gets IGN's current model for its territory. Pick an older "
                "one to reproduce older work. EGM96 is used only if you pick it."
            ),
            [tr("By location"), *names],
        ),
        parameters.file(
            "GRID",
            tr("Your own geoid grid, instead of a model"),
            tr(
                "Geoid heights in metres, on longitude and latitude in degrees, in the layer's "
                "modern frame: a GeoTIFF, a GTX, or one of IGN's text grids (.tac, .mnt, .txt)."
            ),
            optional=True,
        ),
    ]


def chosen_geoid(run: Run, frame: Frame, vertical: VerticalFrame | None = None) -> LoggedGeoid:
    """The run's geoid for a layer in ``frame``, whose altitudes may be known to be in ``vertical``.

    It is looked up in ``geoid_frame(frame)``, and tells the log which models it uses.
    """
    run.uses_geoid = True
    frame = geoid_frame(frame.at(epoch_of(run) or frame.epoch))
    drifting = frame.dynamic or frame.epoch
    static = WGS84 if drifting else frame
    geoid = _named_geoid(run, static, vertical)
    world = isinstance(geoid, Geoid) and geoid.model and geoid.model.frame == WGS84
    if drifting and not world:
        return LoggedGeoid(run.operations, frame, DatedGeoid(geoid, frame))
    return LoggedGeoid(run.operations, static, geoid)


def _named_geoid(run: Run, frame: Frame, vertical: VerticalFrame | None) -> Separation:
    index = 0 if run.raw("MODEL") is None else run.choice("MODEL")
    model = MODELS[index - 1] if index else None
    if run.raw("GRID") is not None:
        if model:
            raise InputError("Give either a model (MODEL) or your own grid (GRID), not both.")
        return Geoid.from_file(run.read("File", "GRID"))
    if vertical is not None and vertical != NGF:
        model = model or model_for(vertical, frame)
    fitting = (IGN69, IGN78) if vertical == NGF else (vertical,)
    if vertical and model and model.vertical not in fitting:
        _overrule_or_refuse(run, vertical, model)
    if model is None:
        return GeoidByLocation(frame, grid_store())
    return Geoid.load(seen_from(frame, model), grid_store())


def _overrule_or_refuse(run: Run, vertical: VerticalFrame, model: HeightModel) -> None:
    """``model`` does not lead to the layer's ``vertical``."""
    clash = Message(
        "The layer's altitudes are in {vertical}, but {model} leads to {other}.",
        vertical=vertical.name,
        model=model.name,
        other=model.vertical.name,
    )
    if stated_kind(run) is None:
        raise CrsError(
            "{clash} Pick another model or, if the layer is wrong, say that its heights are "
            "altitudes (HEIGHT_KIND), which overrides it.",
            clash=clash,
        )
    run.warn(Message("{clash} Your model prevails, since you set HEIGHT_KIND.", clash=clash))


def chosen_conversion(run: Run, frame: Frame, heights: Heights) -> Conversion:
    """The run's geoid and ``DIRECTION``, for heights that must be of the kind it starts from."""
    from_altitude = run.choice("DIRECTION") == 1
    heights = heights.require(run, altitudes=from_altitude)
    geoid = chosen_geoid(run, frame, heights.altitude_frame)
    if from_altitude:
        run.say(Message("Altitudes to ellipsoidal heights: h = H + N."))
    else:
        run.say(Message("Ellipsoidal heights to altitudes: H = h − N."))
    return Conversion(geoid, from_altitude, heights.scale)
