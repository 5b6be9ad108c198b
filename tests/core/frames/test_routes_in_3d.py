"""Every route within a territory, with every kind of height at either end."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Transformer

from meridienne.core import datums
from meridienne.core.frames import CoordinateSystem, transformation
from meridienne.core.frames.territories import OVERSEAS
from meridienne.core.heights import height_model

TERRITORIES = {
    "mainland": ((6.86, 45.83), [datums.NTF, datums.RGF93, datums.ED50], ["RAF20"]),
    "Martinique": (
        (-61.17, 14.81),
        [datums.FORT_DESAIX, datums.RRAF91, datums.RGAF09],
        ["RAMART2016"],
    ),
    "Mayotte": (
        (45.16, -12.85),
        [datums.COMBANI, datums.RGM04, datums.RGM23],
        ["ggm04v1", "ggm23v2"],
    ),
    "Réunion": ((55.48, -21.1), [datums.REUNION_1947, datums.RGR92], ["RAR07_bl"]),
    "Nouméa": (
        (166.45, -22.27),
        [datums.IGN72_GRANDE_TERRE, datums.RGNC, datums.RGNC15],
        ["RANC15"],
    ),
}


def _gap(one, other):
    return np.linalg.norm(np.subtract(one, other) * [111_700, 111_700, 1])


@pytest.mark.parametrize("name", TERRITORIES)
def test_proj_agrees_within_0_1_mm_and_the_way_back_closes(name, overseas_grids):
    """Circé's own rule, an altitude one way and a height the other, leaves up to 4 mm."""
    place, frames, models = TERRITORIES[name]
    kinds = [datums.ELLIPSOIDAL, *(height_model(model).vertical for model in models)]
    systems = [
        replace(CoordinateSystem.geographic(frame), heights=kind)
        for frame in (*frames, datums.ITRF2020.at(2026.0))
        for kind in kinds
    ]
    given = (*place, 1400.0)
    for source, target in itertools.product(systems, repeat=2):
        move = transformation(source, target, positions=lambda: np.reshape(place, (2, 1)))
        found, route = move(*given), (source, target)
        assert _gap(found, Transformer.from_pipeline(move.pipeline).transform(*given)) < 1e-4, route
        assert _gap(move.reversed()(*found), given) < 4e-3, route


def test_a_height_that_is_not_a_number_stays_so_and_moves_nothing():
    old = CoordinateSystem.geographic(datums.REUNION_1947)
    new = CoordinateSystem.geographic(datums.RGR92)
    found = transformation(replace(old, heights=datums.ALTITUDES), new)(55.5, -21.1, np.nan)
    assert found[:2] == transformation(old, new)(55.5, -21.1)[:2]
    assert np.isnan(found.z)


def test_with_no_geoid_the_altitude_stands_for_the_height_and_that_is_said(no_grids):
    """A point of Circé's, from which the geoid's few metres part it by about 1 mm."""
    systems = {one.code: one for territory in OVERSEAS for one in territory.systems}
    source = replace(systems["EPSG:2975"], heights=datums.ALTITUDES)
    move = transformation(source, systems["EPSG:3727"])
    found = move(356303.435, 7656229.433, 2664.43)
    assert found[:2] == pytest.approx((169156.654, 43284.231), abs=4e-3)
    assert "No geoid is installed" in " ".join(map(str, move.describe()))
