"""Times each line of the modules in ``benchmarks`` beside its peer, and prints a table."""

from __future__ import annotations

import gc
import os
import pkgutil
import platform
import sys
import time
from collections.abc import Callable
from importlib import import_module

import benchmarks
from headless import leave, start_qgis

ROUNDS = 5


def _seconds(work: Callable[[], object]) -> float:
    gc.collect()
    start = time.perf_counter()
    result = work()  # Freed only after the clock has stopped.
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def main(words: list[str]) -> None:
    start_qgis()
    import numpy
    from qgis.core import Qgis

    print(
        f"QGIS {Qgis.version()}, numpy {numpy.__version__}, {platform.machine()}, "
        f"{os.cpu_count()} cores. Best of {ROUNDS}, ours and the peer's in turn.\n"
    )
    print("| Work | Ours (s) | Peer | Peer (s) | Ratio |\n| --- | ---: | --- | ---: | ---: |")
    for module in pkgutil.iter_modules(benchmarks.__path__):
        for line in import_module(f"benchmarks.{module.name}").LINES:
            if all(word in line.title for word in words):
                works = line.prepare()
                rounds = [[_seconds(work) for work in works] for _ in range(ROUNDS)]
                ours, *peer = map(min, zip(*rounds))
                against = f"{line.peer} | {peer[0]:.3f} | {ours / peer[0]:.2f}" if peer else "| |"
                print(f"| {line.title} | {ours:.3f} | {against} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
    leave()
