"""Gravity, kinds of altitude, geoids and the deflection of the vertical."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Gravity and geoid")
