"""The geoid that ``MODEL`` and ``GRID`` stand for, and the log of the models that served."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ....core.arrays import Array
from ....core.datums import ELLIPSOIDAL, WGS84, Frame, VerticalFrame
from ....core.errors import CrsError, InputError
from ....core.frames import CoordinateSystem
from ....core.frames.planning import geoid_frame
from ....core.frames.shifts import Assimilation
from ....core.grids import GridStore
from ....core.heights import MODELS, Geoid, GeoidByLocation, Separation, model_for
from ....core.heights.catalogue import require_shared_heights
from ....core.heights.geoid import DatedGeoid
from ....core.messages import Message
from ....core.ties import TIED_AREAS
from .. import parameters
from ..run import Run
from ..settings import grid_store
from ..systems.planning import epoch_of
from ..translation import tr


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


def chosen_geoid(run: Run, frame: Frame, vertical: VerticalFrame | None = None) -> Separation:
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
        return _Logged(run, frame, DatedGeoid(geoid, frame))
    return _Logged(run, static, geoid)


def _named_geoid(run: Run, frame: Frame, vertical: VerticalFrame | None) -> Separation:
    index = 0 if run.raw("MODEL") is None else run.choice("MODEL")
    model = MODELS[index - 1] if index else None
    if run.raw("GRID") is not None:
        if model:
            raise InputError("Give either a model (MODEL) or your own grid (GRID), not both.")
        return Geoid.from_file(run.read("File", "GRID"))
    if vertical is not None:
        model = model or model_for(vertical, frame)
        if model.vertical != vertical:
            raise CrsError(
                "The layer's altitudes are in {vertical}, but {model} leads to {other}. "
                "Pick another model.",
                vertical=vertical.name,
                model=model.name,
                other=model.vertical.name,
            )
    if model is None:
        return GeoidByLocation(frame, grid_store())
    require_shared_heights(frame, model.frame)
    return Geoid.load(model, grid_store())


def chosen_conversion(
    run: Run, system: CoordinateSystem, of_z: bool
) -> tuple[Separation, Callable[[Array, Array, Array], Array]]:
    """The run's geoid, and its ``DIRECTION`` as a function of positions and heights.

    The CRS has a say only ``of_z``, when the heights are those that it describes.
    """
    from_altitude = run.choice("DIRECTION") == 1
    if of_z:
        require_kind_of_z(system, from_altitude)
    geoid = chosen_geoid(run, system.frame, system.heights if from_altitude and of_z else None)
    if from_altitude:
        run.say(Message("Altitudes to ellipsoidal heights: h = H + N."))
        return geoid, geoid.ellipsoidal_height
    run.say(Message("Ellipsoidal heights to altitudes: H = h − N."))
    return geoid, geoid.altitude


def require_kind_of_z(system: CoordinateSystem, altitudes: bool) -> None:
    """Refuse to take Z for one kind of height when its CRS says that it is the other."""
    if system.heights is None or (system.heights != ELLIPSOIDAL) == altitudes:
        return
    if altitudes:
        raise CrsError(
            "The CRS says that Z holds ellipsoidal heights, not altitudes. Check the direction; "
            "if the CRS is wrong, give one with no heights as the source CRS (SOURCE_CRS)."
        )
    raise CrsError(
        "The CRS says that Z holds altitudes, not ellipsoidal heights. Check the direction; "
        "if the CRS is wrong, give one with no heights as the source CRS (SOURCE_CRS)."
    )


class _Logged(Separation):
    def __init__(self, run: Run, frame: Frame, geoid: Separation) -> None:
        self._run, self._frame, self._geoid = run, frame, geoid
        self._told: set[str] = set()

    def look_up(self, lon: Array, lat: Array) -> tuple[Array, list[Geoid]]:
        separation, used = self._geoid.look_up(lon, lat)
        for geoid in used:
            if geoid.grid.path not in self._told:
                self._told.add(geoid.grid.path)
                self._tell(geoid)
        return separation, used

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        return self._geoid.classes(lon, lat, grids)

    def _tell(self, geoid: Geoid) -> None:
        self._run.say(geoid.describe())
        frame, legal = self._frame, geoid.model.frame if geoid.model else None
        if frame.epoch and (legal is None or legal in TIED_AREAS):
            self._run.say(
                Message(
                    "Heights in {frame} at epoch {epoch:.3f} are related to those of the grid by "
                    "IGN's similarity, in the area of {legal}.",
                    frame=frame.name,
                    epoch=frame.epoch,
                    legal=legal.name if legal else tuple(tied.name for tied in TIED_AREAS),
                )
            )
        elif legal and legal != frame:
            self._run.say(*Assimilation.between(WGS84 if frame.epoch else frame, legal).describe())
