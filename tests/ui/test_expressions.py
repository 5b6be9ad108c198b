"""The examples in the help hold values of Circé, PROJ and GeographicLib, and are run here."""

from concurrent.futures import ThreadPoolExecutor

import erfa
import numpy as np
import pytest
from pyproj import Proj
from qgis.core import QgsExpression, QgsExpressionContext, QgsExpressionContextUtils

from meridienne.algorithms.bridge.compat import is_null
from meridienne.core.grids import store
from meridienne.ui.expressions.catalogue import functions
from support.layers import points
from support.reference import P

DEFINITIONS = list(functions())


def _evaluated(text, source=None):
    context = QgsExpressionContext()
    if source is not None:
        context.appendScope(QgsExpressionContextUtils.layerScope(source))
        context.setFeature(next(source.getFeatures()))
    expression = QgsExpression(text)
    assert not expression.hasParserError(), expression.parserErrorString()
    value = expression.evaluate(context)
    return None if is_null(value) else value, expression.evalErrorString()


@pytest.mark.parametrize("definition", DEFINITIONS, ids=lambda definition: definition.name)
def test_each_example_gives_what_its_help_says(definition, ign_grids):
    assert _evaluated(f"to_string({definition.example})") == (definition.result, "")
    function = QgsExpression.Functions()[QgsExpression.functionIndex(definition.name)]
    assert function.group() == "Méridienne"
    assert all(argument.name in function.helpText() for argument in definition.arguments)


@pytest.mark.parametrize("definition", DEFINITIONS, ids=lambda definition: definition.name)
def test_null_gives_null_and_nonsense_gives_an_error_in_every_place(definition):
    geometry = "make_point(700000, 6600000, 100)"
    sound = dict.fromkeys(("point", "start", "end", "geometry"), geometry)
    sound |= dict.fromkeys(("crs", "source_crs", "target_crs"), "'EPSG:2154'")
    sound |= {"degrees": "1", "text": "'1'", "time": "'2026-04-03 12:00'", "source": "'UTC'"}
    sound |= {"target": "'TT'", "latitude": "45", "value": "1", "length": "1"}
    sound |= {"elements": "map('a', 40, 'b', 50, 'c', 60)"}
    sound |= {"kind": "'true'" if "sidereal" in definition.name else "'isometric'"}
    given = [sound.get(a.name, repr(a.default)) for a in definition.arguments]
    for index in range(len(given)):
        for bad, fails in (("NULL", False), ("'nonsense'", True), ("array(1)", True)):
            call = f"{definition.name}({', '.join([*given[:index], bad, *given[index + 1 :]])})"
            value, error = _evaluated(call)
            assert value is None, call
            assert error.startswith(definition.name) if fails else not error, call


def test_the_layer_gives_its_crs_and_z():
    source = points("EPSG:2154", [(700000, 6600000, 1000)])
    assert _evaluated("mer_combined_factor($geometry)", source)[0] == pytest.approx(
        0.9988945, abs=5e-8
    )
    assert _evaluated("mer_convergence($geometry, unit:='gr', crs:=@layer_crs)", source) == (0, "")
    assert "no layer" in _evaluated("mer_scale_factor(make_point(1, 2))")[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mer_altitude(make_point(3, 46), crs:='EPSG:4171')", "no Z"),
        ("mer_altitude(make_point(700000, 6600000, 5), crs:='EPSG:5698')", "Z holds altitudes"),
        ("mer_scale_factor(make_point(600000, 2200000), 'EPSG:2154')", "Lambert II étendu"),
        ("mer_scale_factor(geom_from_wkt('LineString(1 2, 3 4)'), 'EPSG:2154')", "single point"),
        ("mer_sun_declination('1964-05-01 12:00')", "from 1972 to 2060"),
        ("mer_meridian_arc(91, 'EPSG:4171')", "impossible"),
        ("mer_latitude_from_arc(2e7, 'EPSG:4171')", "past the pole"),
        ("mer_spherical_triangle(map('a', 30, 'b', 40, 'alpha', 20))", "Two triangles"),
        ("mer_spherical_triangle(map('a', 40, 'b', 60, 'C', 50))", "sides or angles"),
        ("mer_sidereal_time('2026-01-01 12:00', 650000)", "not a longitude"),
        ("mer_convert_time('2017-01-01 00:00:36.5', 'TAI', 'UTC')", "leap second"),
    ],
)
def test_a_bad_value_names_its_cause(text, cause):
    assert cause in _evaluated(text)[1]


def test_threads_agree_and_share_one_reading_of_the_grid():
    text = "x(mer_transform(make_point({} + {{}}, {}), 'EPSG:27572', 'EPSG:2154'))".format(*P)
    store._read.cache_clear()
    alone = [_evaluated(text.format(row)) for row in range(200)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(_evaluated, map(text.format, range(200)))) == alone
    assert alone[0][0] == pytest.approx(649398.872, abs=0.004)
    assert store._read.cache_info().misses == 1


def test_the_sky_functions_agree_with_erfa_in_any_way_of_writing_the_time():
    utc, tt = (2461213.0, 0.0), (2461213.0, 69.184 / 86400)  # 21 June 2026 at 12 h.
    from_sun, barycentric = erfa.epv00(*tt)
    distance, speed = np.linalg.norm(from_sun[0]), barycentric[1] / erfa.DC
    seen = erfa.ab(-from_sun[0] / distance, speed, distance, np.sqrt(1 - speed @ speed))
    ra, dec = np.degrees(erfa.c2s(erfa.pnm06a(*tt) @ seen))
    true, mean = (np.degrees(time(*utc, *tt)) for time in (erfa.gst06a, erfa.gmst06))
    for call, expected in {
        "mer_sun_right_ascension('2026-06-21T14:00+02:00')": ra,
        "mer_sun_declination('21/06/2026 14h', 'gr', 'france') * 0.9": dec,
        "mer_sidereal_time(make_datetime(2026, 6, 21, 12, 0, 0), 30) * 15": true + 30,
        "mer_sidereal_time('2026-06-21 12:00', kind:='mean') * 15": mean,
        "mer_equation_of_time('2026-06-21 12:00') / 240": ra - true,
    }.items():
        assert _evaluated(call)[0] == pytest.approx(expected, abs=3e-5), call


def test_the_ellipsoid_functions_and_a_numerical_scale_agree_with_proj_and_closed_forms():
    mercator, swiss = Proj("EPSG:3395"), Proj("EPSG:2056")
    x, y = swiss(9.5, 46.2)
    for call, expected in {
        "mer_auxiliary_latitude(50, 'isometric', 'EPSG:4326')": mercator(0, 50)[1] / 6378137,
        "mer_radius(0, 90, 'EPSG:4275')": 6378249.2,
        "mer_radius(0, crs:='EPSG:4275')": 6356515,
        f"mer_scale_factor(make_point({x}, {y}), 'EPSG:2056')": swiss.get_factors(9.5, 46.2)[0],
        "mer_spherical_triangle(map('a', 90, 'b', 90, 'c', 90))['excess']": 90,
    }.items():
        assert _evaluated(call)[0] == pytest.approx(expected, abs=1e-8), call
    both = "mer_spherical_triangle(map('a', 30, 'b', 40, 'alpha', 20), {})['beta']"
    assert sum(_evaluated(both.format(i))[0] for i in (1, 2)) == pytest.approx(180, abs=1e-9)
