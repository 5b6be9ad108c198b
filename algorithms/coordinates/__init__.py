"""Changes of coordinate system, and the grids that they need."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Coordinates")
