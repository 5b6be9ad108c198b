"""Survey networks: reducing observations, and adjusting them by least squares."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Survey networks")
