"""What QGIS's plugin repository requires of a zip, as far as can be told offline.

The rules are those of ``validator.py`` in qgis/QGIS-Plugins-Website.
"""

from __future__ import annotations

import configparser
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlparse

MAX_BYTES = 25_000_000
LINKS = ("repository", "tracker", "homepage")
CONTACTS = ("email", *LINKS)

_REQUIRED = ("name", "description", "about", "version", "qgisMinimumVersion", "author")
_FORBIDDEN_NAME = re.compile(r"\.\.|\.pyc|\\|/(__MACOSX|\.git|__pycache__)(/|$)")


def refusals(path: Path) -> Iterator[str]:
    """Each reason for which the repository would refuse a zip."""
    if (size := path.stat().st_size) > MAX_BYTES:
        yield f"It has {size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB."
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("meridienne/metadata.txt").decode())
    for name in filter(_FORBIDDEN_NAME.search, names):
        yield f"The name {name} is not allowed."
    for name in ("__init__.py", "LICENSE"):
        if f"meridienne/{name}" not in names:
            yield f"It has no {name}."
    general = metadata["general"]
    yield from (f"metadata.txt has no {key}." for key in _REQUIRED if not general.get(key))
    for key in CONTACTS:
        value = general.get(key)
        if not value:
            yield f"It has no {key}: give --{key}."
        elif key in LINKS and not all(urlparse(value)[:2]):
            yield f"--{key} is not a URL: {value}"
        elif key not in LINKS and not re.fullmatch(r"[^@\s]+@[^@\s]+", value):
            yield f"--{key} is not an address: {value}"
