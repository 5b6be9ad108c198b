"""Receivers' own logs, which are not read: their names, and what turns each into RINEX."""

from __future__ import annotations

import re
from pathlib import PurePath

from ...errors import InputError

# The format, its converter, its extensions, and the bytes that start each of its messages.
_LOGS = (
    ("u-blox UBX", "RTKLIB convbin", r"ubx", rb"\xb5\x62[\x01\x02\x0a]"),
    ("Septentrio SBF", "sbf2rin", r"sbf|\d\d_", rb"\$@..[\x00-\xff][\x0f\x10\x16\x17\x2f\x30]"),
    ("NovAtel OEM", "NovAtel Convert", r"gps", rb"\xaa\x44\x12\x1c"),
    ("RTCM 3", "RTKLIB convbin", r"rtcm3?", rb"\xd3[\x00-\x03].[\x3e\x3f\x43\x44]"),
    ("Trimble", "Trimble Convert to RINEX", r"t0[0-4]", b""),
    ("Leica MDB", "Leica Infinity", r"m\d\d|mdb", b""),
    ("Topcon TPS", "tps2rin", r"tps", b""),
    ("Javad JPS", "jps2rin", r"jps", b""),
    ("CHCNAV HCN", "CHCData", r"hcn", b""),
)


def refuse_raw_log(name: str, head: bytes) -> None:
    """Refuse a binary file whose name or first bytes are those of a receiver's log."""
    if head.count(0) < 2 or re.search(rb"RINEX|ANTEX|^#[a-d][PV]", head.replace(b"\0", b"")):
        return
    extension = PurePath(name.lower().removesuffix(".gz")).suffix[1:]
    by_content = [log for log in _LOGS if log[3] and len(re.findall(log[3], head, re.DOTALL)) > 1]
    for kind, converter, *_ in by_content or [e for e in _LOGS if re.fullmatch(e[2], extension)]:
        raise InputError(
            "{file} is a receiver's raw log ({kind}). Convert it to RINEX with {converter}.",
            file=name,
            kind=kind,
            converter=converter,
        )
