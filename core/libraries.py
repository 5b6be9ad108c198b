"""The optional libraries: the user's own copy first, then the one that the release zip carries."""

from __future__ import annotations

import os
import re
import shlex
import site
import sys
from importlib import import_module, invalidate_caches
from pathlib import Path

from .errors import MeridienneError

BUNDLED_FOLDER = Path(__file__).resolve().parents[1] / "libraries"
_OLDEST = {"ezdxf": (1, 1), "laspy": (2, 5), "rasterio": (1, 4)}


class MissingLibraryError(MeridienneError):
    """A library that is neither installed nor carried by the plugin."""


def require_library(name: str) -> None:
    """Make ``import name`` work, or say how to install it in this Python."""
    cause = import_failure(name)
    # One may have been installed since QGIS started, in a folder that did not exist then.
    own = [site.getusersitepackages()] if site.ENABLE_USER_SITE else []
    for folder in (*own, str(BUNDLED_FOLDER)):
        if cause and os.path.isdir(folder):
            if folder not in sys.path:
                sys.path.append(folder)
            cause = import_failure(name)
    if cause:
        command = _for_shell(install_command(name))
        raise MissingLibraryError(
            "This needs the Python library {name}, which cannot be loaded ({cause}). To install "
            "it, run in a terminal:{command}or paste in QGIS's Python console:{console}"
            "Then restart QGIS.",
            name=name,
            cause=cause,
            command=f"\n{command}\n",
            console=f"\nimport subprocess; print(subprocess.getoutput({command!r}))\n",
        )


def install_command(name: str) -> list[str]:
    """The arguments that install a library for the running Python, and keep its numpy."""
    import numpy

    command = [_interpreter(), "-m", "pip", "install", "--upgrade"]
    if sys.prefix == sys.base_prefix:
        command.append("--user")
        if Path(os.__file__).with_name("EXTERNALLY-MANAGED").exists():  # PEP 668
            command.append("--break-system-packages")
    return [*command, name, f"numpy=={numpy.__version__}"]


def import_failure(name: str) -> str:
    """Why a library cannot be imported, or is too old; empty if it can be used."""
    if name not in sys.modules:
        invalidate_caches()
    try:
        version = str(getattr(import_module(name), "__version__", ""))
    except (ImportError, AttributeError, SyntaxError, TypeError, ValueError) as error:
        return str(error) or type(error).__name__  # The last four: made for another Python or numpy
    numbers, oldest = tuple(map(int, re.findall(r"\d+", version))), _OLDEST.get(name, ())
    return f"{version} < {'.'.join(map(str, oldest))}" if () < numbers < oldest else ""


def _interpreter() -> str:
    """On Windows and macOS, ``sys.executable`` is QGIS itself."""
    running, prefix = Path(sys.executable or ""), Path(sys.exec_prefix)
    version = "python{}.{}".format(*sys.version_info)
    candidates = [running] if running.name.lower().startswith("python") else []
    candidates += [prefix / "python.exe", prefix / "bin" / version, prefix / "bin" / "python3"]
    candidates += [running.parent / "bin" / "python3", running.parent / "python"]
    return next((str(path) for path in candidates if path.is_file()), "python3")


def _for_shell(command: list[str]) -> str:
    if os.name == "nt":
        return " ".join(f'"{word}"' if " " in word else word for word in command)
    return shlex.join(command)
