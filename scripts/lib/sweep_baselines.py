"""How often baselines fix, how often wrongly, and whether their deviations cover their errors."""

from __future__ import annotations

import sys
import tempfile
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from headless import ROOT, import_checkout

DURATIONS, EVERY = (5, 10, 15, 30), 5  # Minutes.
SEEDS, WEAK_SEEDS = 5, 15


def _show(title: str, results: list[Any]) -> None:
    errors = np.array([result.error for result in results if result.fixed]).reshape(-1, 3)
    print(
        f"{title}: {len(errors)} of {len(results)} fixed, {sum(r.wrong for r in results)} wrong, "
        f"worst {np.hypot(*errors.T[:2]).max(initial=0):.3f} m in plan and "
        f"{np.abs(errors[:, 2]).max(initial=0):.3f} m in height; "
        f"{sum(r.covered for r in results)} within 3 σ on all axes",
        flush=True,
    )


def main(parts: list[str], folder: Path) -> None:
    import_checkout()
    sys.path.append(str(ROOT / "tests"))
    sessions = import_module("support.gnss_sessions")
    long, short = sessions.BASQUE, sessions.JAPANESE
    spans = [(start, m) for m in DURATIONS for start in sessions.starts(long, m, EVERY)]
    for antex, setting in product((False, True), sessions.SETTINGS) if "long" in parts else ():
        results = [sessions.real_session(long, *span, setting, antex) for span in spans]
        _show(f"22 km, {setting}, {'with' if antex else 'no'} ANTEX", results)
    for setting, m in (
        product(("two bands", "one band"), (2, 5, 10, 20)) if "short" in parts else ()
    ):
        results = [
            sessions.real_session(short, s, m, setting) for s in sessions.starts(short, m, 4)
        ]
        _show(f"3 km, {setting}, {m} min", results)
    if "rtklib" in parts:
        fixes = sum(sessions.rtklib_fixes(long, *span, folder) for span in spans)
        print(f"22 km, RTKLIB: {fixes} of {len(spans)} fixed")
    for ppm, km in product((1, 4), (3, 20, 50)) if "simulated" in parts else ():
        cases = product(range(SEEDS), (5, 20), ("two bands", "one band", "GPS alone"))
        results = [
            sessions.simulated_session(folder, 1000 * (km + ppm) + seed, km, m, setting, ppm)
            for seed, (_, m, setting) in enumerate(cases)
        ]
        _show(f"Simulated, {km} km, ionosphere of {ppm} mm/km", results)
    for size in (0.5, 1, 2, 4, 8) if "weak" in parts else ():
        weak = ((5, sessions.WEAKEST), (10, sessions.WEAKEST), (3, "one band"), (2, "GPS alone"))
        results = [
            sessions.simulated_session(folder, int(10_000 * size) + seed, km, m, setting, size)
            for seed, (_, km, (m, setting)) in enumerate(product(range(WEAK_SEEDS), (3, 10), weak))
        ]
        _show(f"Simulated, few signals or minutes, ionosphere of {size} mm/km", results)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:] or ["long", "short", "rtklib", "simulated", "weak"], Path(scratch))
