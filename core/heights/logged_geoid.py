"""A geoid that keeps an account of the models that served, and conversions by it."""

from __future__ import annotations

from typing import NamedTuple

from ..datums import ALTITUDES, ELLIPSOIDAL, WGS84, Frame, VerticalFrame
from ..frames.shifts import Assimilation
from ..grids import GridStore
from ..itrf import TIED_AREAS
from ..messages import Log, Message
from ..numerics.arrays import Array
from .altitudes import NGF
from .catalogue import IGN69, IGN78
from .geoid import Geoid, Separation


class LoggedGeoid(Separation):
    """A geoid that tells the log of each model as it first serves."""

    def __init__(self, log: Log, frame: Frame, geoid: Separation) -> None:
        self._log, self._frame, self._geoid = log, frame, geoid
        self._told: set[str] = set()
        self._verticals: set[VerticalFrame] = set()

    @property
    def vertical(self) -> VerticalFrame:
        """The frame of the altitudes that it has led to, if they have only one."""
        if self._verticals == {IGN69, IGN78}:
            return NGF
        return next(iter(self._verticals)) if len(self._verticals) == 1 else ALTITUDES

    def look_up(self, lon: Array, lat: Array) -> tuple[Array, list[Geoid]]:
        separation, used = self._geoid.look_up(lon, lat)
        for geoid in used:
            if geoid.grid.path not in self._told:
                self._told.add(geoid.grid.path)
                self._verticals.add(geoid.model.vertical if geoid.model else ALTITUDES)
                self._tell(geoid)
        return separation, used

    def classes(self, lon: Array, lat: Array, grids: GridStore) -> Array:
        return self._geoid.classes(lon, lat, grids)

    def _tell(self, geoid: Geoid) -> None:
        self._log.say(geoid.describe())
        frame, legal = self._frame, geoid.model.frame if geoid.model else None
        if frame.epoch and (legal is None or legal in TIED_AREAS):
            self._log.say(
                Message(
                    "Heights in {frame} at epoch {epoch:.3f} are related to those of the grid by "
                    "IGN's similarity, in the area of {legal}.",
                    frame=frame.name,
                    epoch=frame.epoch,
                    legal=legal.name if legal else tuple(tied.name for tied in TIED_AREAS),
                )
            )
        elif legal and legal != frame:
            self._log.say(*Assimilation.between(WGS84 if frame.epoch else frame, legal).describe())


class Conversion(NamedTuple):
    """Between ellipsoidal heights and altitudes, for values of ``scale`` metres upwards."""

    geoid: LoggedGeoid
    from_altitude: bool
    scale: float

    def apply(self, lon: Array, lat: Array, heights: Array) -> Array:
        """From positions in degrees and heights as they are stored, to metres."""
        convert = self.geoid.ellipsoidal_height if self.from_altitude else self.geoid.altitude
        return convert(lon, lat, heights * self.scale)

    def result(self) -> VerticalFrame:
        """The kind of heights that it has given so far."""
        return ELLIPSOIDAL if self.from_altitude else self.geoid.vertical
