"""Files that are not layers to QGIS: CAD drawings and point clouds."""

from ..bridge.translation import tr


def title() -> str:
    return tr("Plans and point clouds")
