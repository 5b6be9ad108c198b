"""The geometry codec, against QGIS's own reading and translation of the same geometries."""

import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qgis.core import QgsGeometry, QgsWkbTypes

from meridienne.core.io.wkb import Vertices

SHAPES = [
    "Point{d}({a})",
    "LineString{d}({a},{b},{c})",
    "Polygon{d}(({a},{b},{c},{a}))",
    "Polygon{d}(({a},{b},{c},{a}),({c},{b},{a},{c}))",
    "Triangle{d}(({a},{b},{c},{a}))",
    "MultiPoint{d}(({a}))",
    "MultiPoint{d}(({a}),({b}))",
    "MultiLineString{d}(({a},{b}))",
    "MultiPolygon{d}((({a},{b},{c},{a})))",
    "MultiPolygon{d}((({a},{b},{c},{a}),({a},{b},{c},{a})),(({a},{b},{c},{a})))",
    "CompoundCurve{d}(({a},{b}),CircularString{d}({b},{c},{a}))",
    "MultiSurface{d}(CurvePolygon{d}(CircularString{d}({a},{b},{a})))",
    "GeometryCollection{d}(Point{d}({a}),MultiLineString{d}(({a},{b}),({b},{c})))",
    *(f"{kind} EMPTY" for kind in ("Point", "LineString", "Polygon", "MultiPolygon")),
    "",
]


@st.composite
def geometries(draw):
    dimensions = draw(st.sampled_from(["", "Z", "M", "ZM"]))
    vertex = st.lists(
        st.integers(-999, 999), min_size=2 + len(dimensions), max_size=2 + len(dimensions)
    )
    corners = {key: " ".join(map(str, draw(vertex))) for key in "abc"}
    return QgsGeometry.fromWkt(draw(st.sampled_from(SHAPES)).format(d=dimensions, **corners))


@given(st.lists(geometries(), max_size=6))
def test_any_mix_of_geometries_is_read_and_rewritten(batch):
    found = Vertices([geometry.asWkb().data() for geometry in batch])
    expected = []
    for index, geometry in enumerate(batch):
        kind = geometry.wkbType()
        for text in re.findall(r"-?\d+(?: -?\d+)+", geometry.asWkt()):
            x, y, *more = map(float, text.split())
            z = more[0] if QgsWkbTypes.hasZ(kind) else np.nan
            expected.append((index, x, y, z, more[-1] if QgsWkbTypes.hasM(kind) else np.nan))
    rows = np.column_stack([found.owner, found.x, found.y, found.z, found.m])
    np.testing.assert_array_equal(rows, np.reshape(expected, (-1, 5)))
    for geometry, wkb in zip(batch, found.moved(found.x + 5, found.y - 7, found.z + 9)):
        if not geometry.isEmpty():
            geometry.translate(5, -7, 9, 0)
        assert wkb == geometry.asWkb().data()


def test_the_old_25d_flag_means_z():
    wkb = bytes.fromhex("0102000080" + "01000000") + np.array([1.0, 2, 3]).tobytes()
    assert Vertices([wkb]).z.tolist() == [3]
