"""Ellipsoidal heights and altitudes."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Heights")
