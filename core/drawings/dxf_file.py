"""Reading and writing the records of a DXF file, as text or binary, in any version."""

from __future__ import annotations

import codecs
import io
import re
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
from ezdxf.lldxf.tagwriter import BinaryTagWriter
from ezdxf.tools.codepage import toencoding

from ..errors import InputError
from ..numerics.progress import Progress, checkpoint, silent
from .records import Record

_BINARY = b"AutoCAD Binary DXF\r\n\x1a\x00"
_TEXT = re.compile(rb"[ \t]*(?:0+[ \t]*(?=[\r\n]+\s*SECTION)|999[ \t]*)(\r*\n|\r)")
_DWG = re.compile(rb"AC\d[\d.]{2}")
_FIRST_IN_UTF8 = "AC1021"
_RECORDS_A_STEP = 2000


class Drawing:
    """A whole file. Text files are held byte for byte, so that no encoding can be spoilt.

    ``blocks`` maps each upper-case name to the BLOCK record, whose ``parts`` are its entities.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._mark, self._line_end = b"", ""
        try:
            self.records = list(_grouped(self._tags()))
        except OSError as error:
            raise InputError(
                "The drawing {path} cannot be read ({cause}).", path=path, cause=error.strerror
            ) from error
        except (DXFError, ValueError, IndexError, struct.error) as error:
            raise self._damaged(str(error)[:200]) from error
        if not self.records or self.records[-1].kind != "EOF":
            raise self._damaged("EOF")
        self.header = Record([0], ["SECTION"])
        self.sections: dict[str, list[Record]] = {}
        self.blocks: dict[str, Record] = {}
        self._index()
        self.version = str(self.variable("$ACADVER") or "AC1009").strip()
        code_page = toencoding(str(self.variable("$DWGCODEPAGE") or "ANSI_1252").strip())
        self.encoding = "utf8" if self.version >= _FIRST_IN_UTF8 else code_page

    def _damaged(self, detail: str) -> InputError:
        return InputError(
            "The drawing {path} is cut short or damaged ({detail}). Save it again as DXF from "
            "your CAD program.",
            path=self.path,
            detail=detail,
        )

    def _tags(self) -> Iterator[Any]:
        with self.path.open("rb") as stream:
            head = stream.read(256)
            if head.startswith(_BINARY):
                yield from binary_tags_loader(head + stream.read())
                return
            if _DWG.match(head):
                raise InputError(
                    "{path} is a DWG file, a closed format that cannot be written back. Save it "
                    "as DXF from your CAD program, or convert it with ODA File Converter.",
                    path=self.path,
                )
            self._mark = codecs.BOM_UTF8 * head.startswith(codecs.BOM_UTF8)
            start = _TEXT.match(head, len(self._mark))
            if start is None:
                raise InputError(
                    "{path} is not a DXF drawing. Save it as DXF from your CAD program.",
                    path=self.path,
                )
            self._line_end = start[1].decode()
            stream.seek(len(self._mark))
            text = io.TextIOWrapper(stream, "latin-1", newline=None if start[1] == b"\r" else "\n")
            for tag in ascii_tags_loader(text, skip_comments=False):
                code, value = tag.code, tag.value.rstrip("\r")
                if code == 0 and value.strip("\x1a \t") == "EOF":
                    yield code, "EOF"
                    return
                yield code, value

    def _index(self) -> None:
        section: list[Record] = []
        for record in self.records:
            if record.kind == "SECTION":
                section = self.sections.setdefault(record.text(2), [])
                self.header = record if record.text(2) == "HEADER" else self.header
            elif record.kind not in ("ENDSEC", "EOF"):
                section.append(record)
        for name in ("ENTITIES", "BLOCKS"):
            self.sections[name] = _nested(
                self.sections.get(name, []), "VERTEX", "ATTRIB", last="SEQEND"
            )
        records = self.sections["BLOCKS"]
        starts = [index for index, record in enumerate(records) if record.kind == "BLOCK"]
        for start, end in zip(starts, [*starts[1:], len(records)]):
            records[start].parts = tuple(r for r in records[start + 1 : end] if r.kind != "ENDBLK")
            self.blocks[records[start].text(2).upper()] = records[start]

    def variable_index(self, name: str) -> int:
        """Where the value of a variable is in ``header``; 0 if it is not there."""
        header = self.header
        named = (i for i in header.indices(9, end=-1) if header.values[i].strip() == name)
        return next(named, -1) + 1

    def variable(self, name: str) -> Any:
        """The first value of a variable of the header, or None."""
        index = self.variable_index(name)
        return self.header.values[index] if index else None

    def readable(self, value: str) -> str:
        """A text of the drawing, decoded for a message."""
        if self._line_end:
            value = value.encode("latin-1").decode(self.encoding, "replace")
        return decode_dxf_unicode(value).encode("utf8", "replace").decode()

    def write(self, path: Path, progress: Progress = silent) -> None:
        """Write it in the form that it came in, with its changes."""
        with path.open("wb") as stream:
            writer = BinaryTagWriter(stream, self.version, encoding=self.encoding)
            stream.write(self._mark if self._line_end else _BINARY)
            end = self._line_end
            for start in range(0, len(self.records), _RECORDS_A_STEP):
                progress(start / len(self.records))
                records = self.records[start : start + _RECORDS_A_STEP]
                tags = (tag for record in records for tag in record.tags())
                if end:
                    lines = [f"{code:3}{end}{value}{end}" for code, value in tags]
                    stream.write("".join(lines).encode("latin-1"))
                else:
                    for code, value in tags:
                        writer.write_tag2(code, value)


def _grouped(tags: Iterable[Any]) -> Iterator[Record]:
    codes: list[int] = []
    values: list[Any] = []
    shared: dict[str, str] = {}  # Layers' and classes' names come back in every entity.
    for code, value in tags:
        if code == 0 and codes:
            checkpoint()
            yield Record(codes, values)
            codes, values = [], []
        codes.append(code)
        values.append(shared.setdefault(value, value) if code in (0, 8, 100, 330) else value)
    if codes:
        yield Record(codes, values)


def _nested(records: list[Record], *kinds: str, last: str) -> list[Record]:
    """The records that stand alone, each with those of ``kinds`` that follow it as its parts."""
    groups: list[list[Record]] = []
    for record in records:
        if record.kind in kinds and groups and groups[-1][0].kind in ("POLYLINE", "INSERT"):
            groups[-1].append(record)
        elif record.kind != last:
            groups.append([record])
    for owner, *parts in groups:
        owner.parts = tuple(parts)
    return [group[0] for group in groups]
