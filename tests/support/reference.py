"""Reference data, read in place from ``../shared/data``. Tests skip where it is absent."""

import csv

import pytest
from headless import ROOT

# IGN's test point: the origin of Lambert II étendu, and the same in Lambert-93 (Circé).
P = (600000.0, 2200000.0)
G = (649398.872, 6633524.191)


def shared(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"needs the reference data ../shared/data/{name}")
    return path


def table(name):
    with shared(name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def groups(rows, *keys):
    grouped = {}
    for row in rows:
        grouped.setdefault(tuple(row[key] for key in keys), []).append(row)
    return grouped


def numbers(rows, *keys):
    return [tuple(float(row[key]) for key in keys) for row in rows]
