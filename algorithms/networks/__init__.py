"""Survey networks: reducing observations, and adjusting them by least squares.

Each algorithm imports the engine when it runs, so that the plugin loads fast.
"""

from ..bridge.translation import tr


def title() -> str:
    return tr("Survey networks")
