"""What is known of some heights, and who says so."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..datums import ALTITUDES, ELLIPSOIDAL, VerticalFrame
from ..frames.height_step import kind_of_height
from ..messages import Log, Message


@dataclass(frozen=True)
class KnownHeights:
    """What some heights are. ``vertical`` is None if nothing says, and is always in metres.

    Multiply values by ``scale`` to get metres upwards. ``overruled`` is what the file says, if a
    parameter has prevailed over it.
    """

    label: str | Message
    vertical: VerticalFrame | None
    scale: float
    authority: Message
    overruled: KnownHeights | None = None

    @property
    def ellipsoidal(self) -> bool:
        """Whether they are known to be ellipsoidal heights."""
        return self.vertical == ELLIPSOIDAL

    @property
    def altitude_frame(self) -> VerticalFrame | None:
        """The frame of altitudes, if they are altitudes and it is known."""
        return None if self.vertical in (ELLIPSOIDAL, ALTITUDES) else self.vertical

    @property
    def as_stored(self) -> VerticalFrame | None:
        """``vertical``, in the unit of the values."""
        return self.vertical and replace(self.vertical, unit=self.scale)

    def tell(self, log: Log) -> None:
        """Say what they are, and on whose authority."""
        kind, who = kind_of_height(self.as_stored), self.authority
        log.say(
            Message(
                "According to {who}, {source} holds {kind}.", source=self.label, kind=kind, who=who
            )
        )

    def warn_if_overruled(self, log: Log) -> None:
        """Warn if a parameter contradicts the file."""
        if self.overruled and not _agree(self.overruled, self):
            log.warn(
                Message(
                    "According to {who}, {source} holds {kind}. Your parameters prevail: {taken}.",
                    who=self.overruled.authority,
                    source=self.label,
                    kind=kind_of_height(self.overruled.as_stored),
                    taken=kind_of_height(self.as_stored),
                )
            )


def _agree(own: KnownHeights, taken: KnownHeights) -> bool:
    if taken.vertical is None or own.ellipsoidal != taken.ellipsoidal or own.scale != taken.scale:
        return False
    return None in (own.altitude_frame, taken.altitude_frame) or own.vertical == taken.vertical
