"""A QGIS project as XML. Loading it in QGIS would contact its servers, and drop what is unknown."""

from __future__ import annotations

import html
import io
import os
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsProviderRegistry
from qgis.PyQt.QtCore import QByteArray
from qgis.PyQt.QtXml import QDomDocument

from .....core.errors import InputError

_LARGEST_BYTES = 500_000_000
_FILE_PROVIDERS = ("ogr", "gdal", "delimitedtext", "spatialite", "pdal", "copc", "mdal", "gpx")
_REMOTE = re.compile(r"\w{3,}://(?!/)|^/vsi(?!zip|gzip|tar)|^(PG|MySQL|MSSQL|OCI|ODBC|WFS):")
_FOLDER_TABLES = (".shp", ".tab", ".mif")
# Symbols, pictures, forms and embedded projects: QGIS reads these by a relative path too.
_RESOURCES = (".svg", ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".ui", ".py", ".qgs", ".qgz")
_VALUE = re.compile(r'(?<==")[^"<]+(?=")|(?<=>)[^<]+(?=</)')


class ProjectLayer(NamedTuple):
    """``spelt`` is the path as ``source`` has it, and ``path`` the file or folder that it means.

    ``path`` is None for a layer that is not read from this computer's files.
    """

    element: Any
    name: str
    provider: str
    source: str
    spelt: str
    path: Path | None
    table: str

    @property
    def crs(self) -> Any:
        return crs_in(self.element.firstChildElement("srs"))

    @property
    def files(self) -> list[Path]:
        """``path`` or, if that is a folder of tables, those that the layer may be reading."""
        if self.path is None:
            return []
        inside = sorted(self.path.glob("*")) if self.provider == "ogr" else []
        tables = [path for path in inside if path.suffix.lower() in _FOLDER_TABLES]
        named = [path for path in tables if path.stem.lower() == self.table.lower()]
        return named or tables or [self.path]


class ProjectFile:
    """The content of a .qgs, .qgz or .qlr file whose relative paths start from ``folder``."""

    def __init__(self, content: bytes, folder: Path) -> None:
        self._folder, self._members, self._main = folder, {}, ""
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _require_size(sum(member.file_size for member in archive.infolist()))
                self._members = {name: archive.read(name) for name in archive.namelist()}
            self._main = next((n for n in self._members if n.lower().endswith(".qgs")), "")
            content = self._members.get(self._main, b"")
        self.document = QDomDocument()
        is_read = self.document.setContent(QByteArray(content))
        self.root = self.document.documentElement()
        is_whole = is_read[0] if isinstance(is_read, tuple) else bool(is_read)
        if not is_whole or self.root.tagName() not in ("qgis", "qlr"):
            raise InputError("It is not a QGIS project, or it is damaged.")

    @classmethod
    def read(cls, path: Path) -> ProjectFile:
        return cls(content_of(path), path.parent)

    def elements(self, *tags: str) -> list[Any]:
        return elements_in(self.root, *tags)

    def layers(self) -> Iterator[ProjectLayer]:
        for element in self.elements("maplayer"):
            name, provider, source = (
                element.firstChildElement(tag).text()
                for tag in ("layername", "provider", "datasource")
            )
            if not source:  # It is embedded from another project, or holds annotations.
                continue
            parts = {}
            if provider in _FILE_PROVIDERS and not _REMOTE.search(source.partition("|")[0]):
                parts = QgsProviderRegistry.instance().decodeUri(provider, source)
                parts.setdefault("path", source.partition("|")[0])
            spelt, table = str(parts.get("path") or ""), str(parts.get("layerName") or "")
            path = self.resolved(spelt) if spelt else None
            yield ProjectLayer(element, name, provider, source, spelt, path, table)

    def resolved(self, spelt: str) -> Path:
        return Path(os.path.normpath(self._folder / spelt.replace("\\", "/")))

    def resources(self) -> dict[str, Path]:
        """The files that it names: symbols, pictures, forms, other projects."""
        values, literal = values_in(self.root), values_in(self.setting("Variables"))
        spelt = [value for value in values if value.startswith(("./", "../"))]
        spelt += (
            v for v in values - literal if os.path.isabs(v) and v.lower().endswith(_RESOURCES)
        )
        return {text: self.resolved(text) for text in spelt if os.path.isfile(self.resolved(text))}

    def setting(self, *keys: str) -> Any:
        """The element of one of the project's properties. It may be null."""
        element = self.root.firstChildElement("properties")
        for key in keys:
            element = _property(element, key)
        return element

    def set_setting(self, group: str, key: str, kind: str, text: str) -> None:
        if self.setting().isNull():
            self.root.appendChild(self.document.createElement("properties"))
        element = self.setting()
        is_named = element.hasAttribute("name")
        for name in (group, key):
            if _property(element, name).isNull():
                child = self.document.createElement("properties" if is_named else name)
                if is_named:
                    child.setAttribute("name", name)
                element.appendChild(child)
            element = _property(element, name)
        element.setAttribute("type", kind)
        self.set_text(element, text)

    def set_text(self, element: Any, text: str) -> None:
        while element.hasChildNodes():
            element.removeChild(element.firstChild())
        element.appendChild(self.document.createTextNode(text))

    def set_crs(self, holder: Any, crs: Any) -> None:
        holder.removeChild(holder.firstChildElement("spatialrefsys"))
        crs.writeXml(holder, self.document)

    def content(self, replaced: Mapping[str, str]) -> bytes:
        """In the form that it came in, with other texts in place of some whole values."""

        def swap(value: Any) -> str:
            new = replaced.get(html.unescape(value[0]))
            return value[0] if new is None else html.escape(new)

        text = self.document.toString(2)
        text = re.sub(r"\A<\?xml[^>]*>\s*", "", _VALUE.sub(swap, text) if replaced else text)
        if not self._main:
            return text.encode()
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in {**self._members, self._main: text.encode()}.items():
                archive.writestr(name, data)
        return packed.getvalue()


def content_of(path: Path) -> bytes:
    _require_size(path.stat().st_size)
    return path.read_bytes()


def elements_in(parent: Any, *tags: str) -> list[Any]:
    found = map(parent.elementsByTagName, tags)
    return [nodes.at(index).toElement() for nodes in found for index in range(nodes.count())]


def _property(parent: Any, key: str) -> Any:
    """QGIS 3 makes a tag of the key; QGIS 4 writes ``<properties name="key">``."""
    child = parent.firstChildElement()
    while not child.isNull() and child.attribute("name", child.tagName()) != key:
        child = child.nextSiblingElement()
    return child


def values_in(element: Any) -> set[str]:
    """Every attribute and text under an element."""
    document = QDomDocument()
    if not element.isNull():
        document.appendChild(document.importNode(element, True))
    return set(map(html.unescape, _VALUE.findall(document.toString())))


def crs_in(holder: Any) -> Any:
    """The CRS of an element that has a ``spatialrefsys``. It may be invalid."""
    crs = QgsCoordinateReferenceSystem()
    if not holder.firstChildElement("spatialrefsys").isNull():
        crs.readXml(holder)
    return crs


def _require_size(size: int) -> None:
    if size > _LARGEST_BYTES:
        raise InputError("It is too large to be a QGIS project.")
