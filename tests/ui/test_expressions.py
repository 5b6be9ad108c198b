"""The examples in the help hold values of Circé, PROJ and GeographicLib, and are run here."""

from concurrent.futures import ThreadPoolExecutor

import pytest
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
    sound |= {"degrees": "1", "text": "'1'"}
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
