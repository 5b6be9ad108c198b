"""The offset from UTC that the title of a column of times states."""

from __future__ import annotations

import re

_OFFSET = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt|tu|ut) ?(?P<sign>[-+−–]) ?(?P<hours>1[0-4]|0?\d)"
    r"(?: ?[:h] ?)?(?P<minutes>00|30|45)?(?![\d.,])|(?P<name>ces?t)(?![a-z]))",
    re.IGNORECASE,
)


def stated_offset(title: str) -> int | None:
    """In minutes ahead of UTC; None if there is none.

    >>> stated_offset("Heure (TU+2)"), stated_offset("Time UTC-09:30"), stated_offset("Heure TU")
    (120, -570, None)
    """
    match = _OFFSET.search(title)
    if match is None:
        return None
    if match["name"]:
        return 120 if match["name"].lower() == "cest" else 60
    minutes = 60 * int(match["hours"]) + int(match["minutes"] or 0)
    return minutes if match["sign"] == "+" else -minutes


def without_offset(title: str) -> str:
    """The title with a bare “UTC” in place of its offset."""
    return _OFFSET.sub("UTC", title)
