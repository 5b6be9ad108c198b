"""The Sun and the stars: where they are, and the azimuths and positions that they give."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Astronomy")
