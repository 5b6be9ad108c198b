"""What the toolbox shows of each algorithm, kept in the profile so that QGIS starts fast.

Importing every algorithm takes numpy and some 300 modules. That is done once after each change of
the plugin, of QGIS or of the language; later starts read the listing instead.
"""

from __future__ import annotations

import json
import os
import pkgutil
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication

from .bridge.translation import language
from .identity import ROOT

#: The texts that the toolbox asks of an algorithm, by the name of their method.
TEXTS = ("name", "displayName", "group", "groupId", "tags", "shortDescription", "shortHelpString")

Entry = dict[str, Any]


def algorithm_classes() -> Iterator[Any]:
    """Those of every file in the group folders."""
    from .bridge.algorithm import Algorithm

    folder = Path(__file__).parent
    for group in pkgutil.iter_modules([str(folder)]):
        if not group.ispkg or group.name in ("bridge", "presentation"):
            continue
        for file in pkgutil.iter_modules([str(folder / group.name)]):
            module = import_module(f".{group.name}.{file.name}", __package__)
            for value in vars(module).values():
                own = isinstance(value, type) and value.__module__ == module.__name__
                if own and issubclass(value, Algorithm) and value.ID:
                    yield value


def entries() -> list[Entry]:
    """The stored listing if it is still true; otherwise a new one, which is stored."""
    path = Path(QgsApplication.qgisSettingsDirPath(), "cache", "meridienne-algorithms.json")
    stamp = [__package__, Qgis.version(), language(), *_fingerprint()]
    with suppress(OSError, ValueError, LookupError, TypeError):
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["stamp"] == stamp:
            return stored["entries"]
    listing = {"stamp": stamp, "entries": [_entry(kind) for kind in algorithm_classes()]}
    text = json.dumps(listing, default=lambda _null: None)
    with suppress(OSError):  # A profile that cannot be written only makes each start slower.
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return json.loads(text)["entries"]


def _fingerprint() -> list[int]:
    """Changes when any source or translation is added, removed or rewritten."""
    statuses = [
        os.stat(os.path.join(folder, name))
        for top in ("algorithms", "core", "i18n")
        for folder, _, names in os.walk(ROOT / top)
        for name in names
        if name.endswith((".py", ".po"))
    ]
    return [len(statuses), sum(s.st_size for s in statuses), sum(s.st_mtime_ns for s in statuses)]


def _entry(kind: Any) -> Entry:
    algorithm = kind()
    algorithm.initAlgorithm()
    parameters = algorithm.parameterDefinitions()
    automatic = {parameter.name() for parameter in parameters if parameter.isDestination()}
    return {
        **{text: getattr(algorithm, text)() for text in TEXTS},
        "module": kind.__module__,
        "class": kind.__name__,
        # What a dialog starts from changes with the project; it asks the real algorithm.
        "parameters": [{**p.toVariantMap(), "defaultGui": None} for p in parameters],
        "outputs": [
            (type(output).__name__, output.name(), output.description())
            for output in algorithm.outputDefinitions()
            if output.name() not in automatic
        ],
    }
