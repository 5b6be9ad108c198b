"""What a projection does to lengths and directions."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Projection distortion")
