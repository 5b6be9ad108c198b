"""The styled layers and the report."""

from qgis.core import QgsRenderContext, QgsVectorLayer

from support.field_jobs import TRAVERSE, book, job, sight
from support.layers import column, run, saved
from support.pictures import loaded
from support.surveys import LAYERS, SITE, all_pairs, flat_rows, known, table

_NAME = "<b>P&'\""
_SITE = {_NAME if name == "P" else name: point for name, point in SITE.items()}


def _case():
    rows = flat_rows(_SITE, all_pairs(_SITE))
    rows[5][3] += 0.02
    return {"INPUT": known(_SITE, "AB"), "OBSERVATIONS": table(rows), **LAYERS}


def _colours(source):
    renderer, context = source.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, source.fields())
    colours = []
    for feature in source.getFeatures():
        context.expressionContext().setFeature(feature)
        (symbol,) = renderer.symbolsForFeature(feature, context)
        colours.append(symbol.color().name())
    renderer.stopRender(context)
    return colours


def test_the_blunder_and_the_ellipse_of_its_point_are_the_red_ones():
    with loaded("adjustnetwork", **_case()) as layers:
        points, sights, ellipses = sorted(layers, key=lambda source: int(source.geometryType()))
        assert [i for i, colour in enumerate(_colours(sights)) if colour == "#b2182b"] == [5]
        assert dict(zip(column(ellipses, "name"), _colours(ellipses))) == {
            "C": "#2166ac",
            _NAME: "#b2182b",
            "Q": "#2166ac",
        }
        assert _colours(points) == ["#b2182b"] * 2 + ["#2166ac"] * 3


def test_the_report_names_the_blunder_and_keeps_names_as_text(tmp_path):
    run("adjustnetwork", **_case(), REPORT=str(tmp_path / "r.html"))
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Likeliest blunder: horizontal distance A → &lt;b&gt;P&amp;" in page
    assert "<b>" not in page
    assert (page.count("<ellipse"), page.count('<tr class="alert">')) == (3, 1)


def test_many_detail_points_leave_the_framework_in_view():
    site = TRAVERSE | {str(n): (1100.0 + n, 5020.0, 100.0) for n in range(10, 50)}
    rows = book(site=site) + [sight("B", str(n), 111, site=site) for n in range(10, 50)]
    with loaded("adjustnetwork", **job(rows, **LAYERS)) as layers:
        points, *others, _ = sorted(layers, key=lambda source: int(source.geometryType()))
        assert _colours(points).count("#009e73") == 43
        for source in others:
            hidden = [r.label() for r in source.renderer().rootRule().children() if not r.active()]
            assert hidden == ["Not checked"]


def test_new_points_join_those_of_a_geopackage_in_another(tmp_path):
    case = _case()
    case |= {
        "INPUT": saved(case["INPUT"], tmp_path / "in.gpkg"),
        "POINTS": str(tmp_path / "out.gpkg"),
    }
    assert column(QgsVectorLayer(run("adjustnetwork", **case)["POINTS"]), "name") == list(_SITE)
