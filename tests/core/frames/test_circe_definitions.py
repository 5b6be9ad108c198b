"""Every frame, similarity and grid that Circé 5.5 has in force is covered, or is in the manual."""

import re
from pathlib import Path

import numpy as np
import pytest
from headless import ROOT

from meridienne.core import datums, itrf
from meridienne.core.frames.shifts import StandardShift
from meridienne.core.grids.catalogue import ALTITUDE_GRIDS, TEXT_FILES
from meridienne.core.heights import MODELS
from meridienne.core.heights.altitudes import ALTITUDE_FRAMES, VERTICAL_FRAMES, from_normal
from meridienne.core.similarities import AFTER_ITRF, SIMILARITIES
from support.reference import shared

# Circé's short names, and ours.
FRAMES = {
    **{frame.name.replace(" ", ""): frame for frame in datums.FRAMES},
    **dict.fromkeys(("WGS84GUAD", "WGS84MART", "WGS84SMSB"), datums.RRAF91),
    "RGF93v2b": datums.RGF93,
    "MARTFD": datums.FORT_DESAIX,
    "GUADANN": datums.SAINTE_ANNE,
    "GUADFM": datums.FORT_MARIGOT,
    "KERGK0": datums.KERGUELEN_1962,
    "MAYO50": datums.COMBANI,
    "CAD97": datums.CADASTRE_1997,
    "REUN47": datums.REUNION_1947,
    "STPM50": datums.SAINT_PIERRE_1950,
    "PETRELS72": datums.PETRELS_1972,
    "PGP50": datums.PERROUD_1950,
}
VERTICAL_CODES = {
    "IGN78": "EPSG:5721",
    "LALLEMAND": "EPSG:5719",
    "EVRF2019_z": "EPSG:9389",
    "EVRF2019_m": "EPSG:9390",
    "IGN2023": "EPSG:11157",
    "DANGER1950": "EPSG:5792",
    "CGVD2013": "EPSG:6647",
}
# They give ellipsoids, projections, zones, units, plate models and first guesses.
OTHER_KINDS = {
    "CIRCE",
    "KEYREG",
    "ELG",
    "LGO",
    "PRC",
    "PROJ",
    "ZNE",
    "TYPCOOR",
    "UNIT",
    "PMM",
    "TSG0",
}


def _vertical(name):
    code = VERTICAL_CODES.get(name, f"IGNF:{name}")
    return next((frame for frame in VERTICAL_FRAMES if code in frame.codes), None)


def _same(ours, theirs):
    return np.allclose(ours, theirs, rtol=0, atol=1e-9)


def _has_similarity(code, source, target, values):
    values, rates, epoch = values[:7], values[7:14], values[14:15]
    if source.dynamic:
        rest = next((one.values for one in AFTER_ITRF if one.code == code), 0)
        legal = datums.RGAF09 if target == datums.RRAF91 else target
        return (legal.dynamic or legal in itrf.TIED_AREAS) and all(
            _same(itrf.similarity(source.at(year), legal) + rest, values + rates * (year - epoch))
            for year in (2000.0, 2030.0)
        )
    if source in datums.MAINLAND_FRAMES:
        return _same([*StandardShift(source, target).translation, 0, 0, 0, 0], values)
    return any(
        one[:3] == (code, source, target) and _same(one.values, values) for one in SIMILARITIES
    )


def _has_vertical_tie(target, values):
    ((plane, _),) = from_normal(target, ALTITUDE_FRAMES[0], None)
    ours = plane.offset, plane.lon0, plane.lat0, plane.north_slope, plane.east_slope
    return _same(ours[: len(values)], values)


def _uncovered(text):
    """The names of the lines in force that core lacks, or holds with other figures."""
    lines = [line.split() for line in text.splitlines() if line.strip() and line[0] != "*"]
    frames = {line[1]: FRAMES.get(line[5]) for line in lines if line[0] == "REG"}
    verticals = {line[1]: _vertical(line[2]) for line in lines if line[0] == "REA"}
    axes = {line[1]: float(line[2]) for line in lines if line[0] == "ELG"}
    keys = {Path(file.name).stem: key for key, file in TEXT_FILES.items()}
    for kind, name, *rest in lines:
        key = keys.get(Path(name).stem)
        if kind == "REG":
            covered, name = frames[name] and frames[name].ellipsoid.a == axes[rest[0]], rest[3]
        elif kind == "REA":
            covered, name = verticals[name], rest[0]
        elif kind == "TSG":
            values = np.array(rest[3:], float)
            covered = _has_similarity(name, frames[rest[0]], frames[rest[1]], values)
        elif kind == "TSV":
            covered = _has_vertical_tie(verticals[rest[1]], np.array(rest[4:], float))
        elif kind == "GR1D":
            wanted = key, frames[rest[0]], verticals[rest[1]], True
            models = [(one.grid, one.frame, one.vertical, one.current) for one in MODELS]
            covered = key in ALTITUDE_GRIDS or wanted in models
        else:
            covered = key if kind == "GR3D" else kind in OTHER_KINDS
        if not covered:
            yield name


@pytest.fixture(scope="module")
def definitions():
    paths = [*shared("circe/definitions").iterdir(), shared("ntf/circe_definitions.txt")]
    return "\f".join(path.read_text(encoding="utf-8-sig", errors="replace") for path in paths)


def _lacking(definitions):
    return {name for text in definitions.split("\f") for name in _uncovered(text)}


def test_what_core_lacks_is_what_the_manual_lists_with_a_reason(definitions):
    manual = (ROOT / "docs" / "coordinates.md").read_text(encoding="utf-8")
    section = manual.partition("### What Circé has and the plugin lacks")[2].partition("\n#")[0]
    rows = re.findall(r"^\| (.*`.*) \| (\w.*) \|$", section, re.MULTILINE)
    assert _lacking(definitions) == {n for row, _ in rows for n in re.findall("`(.+?)`", row)}


@pytest.mark.parametrize(
    ("line", "altered", "name"),
    [
        ("-95.593", "-95.594", "10797"),
        ("0.000694", "0.000695", "I14706"),
        ("*GR1D gg10_smv2", "GR1D gg10_smv2", "gg10_smv2.tac"),
        ("*GR1D ggm00v2", "GR1D ggm00v2", "ggm00v2.tac"),
    ],
)
def test_a_changed_figure_or_a_retired_model_would_be_noticed(definitions, line, altered, name):
    assert _lacking(definitions.replace(line, altered)) - _lacking(definitions) == {name}
