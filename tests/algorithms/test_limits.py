"""Absurd numbers and oversized files, given to every algorithm under a cap on memory."""

import gzip
import math
import re
import resource
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

from support.rules import ALGORITHMS, RUNNABLE, full_case, plain_outcome

HEADROOM = 1 << 30  # Bytes of address space beyond what the process already has.


def _parameters(kind):
    return [
        (name, parameter.name())
        for name in RUNNABLE
        for parameter in ALGORITHMS[name].parameterDefinitions()
        if parameter.type() == kind
    ]


@pytest.fixture(autouse=True)
def _capped_memory():
    limits = resource.getrlimit(resource.RLIMIT_AS)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + HEADROOM, limits[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, limits)


@pytest.mark.parametrize(("name", "parameter"), _parameters("number"))
def test_an_absurd_number_is_refused_plainly_or_gives_finite_output(name, parameter, tmp_path):
    case = full_case(name, tmp_path)
    for value in (0, -1, 1e-9, 2e9, 1e300, math.nan):
        for key, result in (plain_outcome(name, case | {parameter: value}) or {}).items():
            if isinstance(result, QgsVectorLayer):
                text = str([(f.attributes(), f.geometry().asWkt(0)) for f in result.getFeatures()])
                assert not re.search(r"\b(nan|inf)\b", text), (key, value)


@pytest.fixture(scope="module")
def oversized(tmp_path_factory):
    """20 GB that take no room on disk, and 2 GB with no line end, compressed to 2 MB."""
    folder = tmp_path_factory.mktemp("oversized")
    with (folder / "huge.txt").open("wb") as stream:
        stream.write(b"1 2 3\n" * 50_000)
        stream.truncate(20 << 30)
    (folder / "endless.gz").write_bytes(gzip.compress(b"1" * (1 << 24)) * 128)
    yield sorted(folder.iterdir())
    (folder / "huge.txt").unlink()


@pytest.mark.parametrize(("name", "parameter"), _parameters("file"))
def test_an_oversized_file_is_refused_plainly(name, parameter, oversized, tmp_path):
    for path in oversized:
        results = plain_outcome(name, full_case(name, tmp_path) | {parameter: str(path)})
        assert results is None or f"[{parameter}]) is not used" in results["OPERATION"]
