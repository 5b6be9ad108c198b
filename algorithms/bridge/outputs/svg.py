"""Figures for reports."""

from ....core.io.svg import Figure, on_page, path

__all__ = ["Figure", "on_page", "path"]
