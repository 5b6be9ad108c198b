"""Reads the guides, and has them followed in the real desktop.

A guide writes labels in bold, layers in italics and what is typed as code. A step is a path of the
menu, in bold, and the table of parameters that comes next. A picture's name ends with what it
shows at that point: ``-dialog``, ``-map`` or ``-table``.
"""

import json
import re
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
GUIDES = ("migration", "altitudes", "scale-factor", "geodesics", "field-book", "rgp-base")
_ACTIONS = re.compile(
    r"\*\*(?P<menu>[^*]+ > [^*]+)\*\*"
    r"|^\| \*\*(?P<label>[^*]+)\*\* \| (?P<value>[^|\n]+) \|$"
    r"|`(?P<project>[^`]+\.qgs)`"
    r"|\]\(\.\./images/(?P<picture>[^)]+)\)",
    re.MULTILINE,
)


class Action(NamedTuple):
    """``kind`` is "menu", "project" or "picture". ``values`` are a dialog's, by label."""

    kind: str
    target: str
    values: dict


def text(name, language):
    file = f"{name}.md" if language == "en" else f"{name}.{language}.md"
    return (ROOT / "docs" / "guides" / file).read_text(encoding="utf-8")


def actions(name, language):
    found = []
    for match in _ACTIONS.finditer(text(name, language)):
        if match["label"]:
            found[-1].values[match["label"]] = match["value"]
        else:
            found.append(Action(match.lastgroup, match[match.lastgroup], {}))
    return found


def follow(home, language, grids, names=GUIDES):
    """What each guide's steps gave, for a new user. The pictures are left in ``home``."""
    from .desktop import Profile, call

    profile = Profile(home)
    (profile.plugins / "meridienne").symlink_to(ROOT)
    for name in ("Documents", "tmp"):
        (home / name).mkdir()
    more = {"MERIDIENNE_GRIDS": str(grids), "GUIDES": " ".join(names), "GUIDE_LANGUAGE": language}
    more["PYTHONPATH"] = str(Path(find_spec("ezdxf").origin).parents[1])  # The zip carries it.
    more["TMPDIR"] = str(home / "tmp")  # QGIS flags every layer under it as temporary.
    script = str(Path(__file__).with_name("guide_visit.py"))
    screen = ("xvfb-run", "-a", "-s", "-screen 0 1500x1200x24", "timeout", "300")
    qgis = ("qgis", "--nologo", "--noversioncheck", "--lang", language, "--code", script)
    call(*screen, *qgis, env=profile.environment | more, timeout=320)
    return json.loads((home / "seen.json").read_text(encoding="utf-8"))
