"""Grids: finding, checking, reading, interpolating and installing them."""

from .catalogue import GridFile, GridSet, published_grids, text_grids
from .grid import Grid
from .install import install_grids
from .loader import read_geoid
from .store import GridStore

__all__ = [
    "Grid",
    "GridFile",
    "GridSet",
    "GridStore",
    "install_grids",
    "published_grids",
    "read_geoid",
    "text_grids",
]
