"""Lines and measures on the ellipsoid."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Geodesics")
