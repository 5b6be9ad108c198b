"""Satellites: their tracks, planning a session, and positions from RINEX files."""

from ..bridge.translation import tr


def title() -> str:
    return tr("GNSS")
