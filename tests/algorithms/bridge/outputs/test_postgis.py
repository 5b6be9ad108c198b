"""PostGIS as input and as output. P and G are Circé's; the server itself reads the results."""

import json

import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt import sip

from support import postgis
from support.layers import Log, appending_to, column, points, refusal, run
from support.reference import G, P

pytestmark = pytest.mark.usefixtures("ign_grids")

COORDINATES = "SELECT round(ST_X(geom)::numeric, 3), round(ST_Y(geom)::numeric, 3), ST_SRID(geom)"
AT_P, AT_G = ["600000.000|2200000.000|27572"], [f"{G[0]}|{G[1]}|2154"]
TABLES = "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace ORDER BY 1"


@pytest.fixture(scope="module")
def _server():
    with postgis.running() as server:
        yield server


@pytest.fixture
def server(_server):
    _server.run(
        "DROP TABLE IF EXISTS bornes, moved CASCADE;"
        "CREATE TABLE bornes (id serial PRIMARY KEY, extra jsonb, geom geometry(PointZ, 27572));"
        """INSERT INTO bornes VALUES (7, '{"état": [1, "bon"]}',"""
        " 'SRID=27572;POINT(600000 2200000 100)');"
        "CREATE VIEW seen AS SELECT * FROM bornes"
    )
    return _server


def _layer(uri, provider="postgres"):
    result = QgsVectorLayer(uri, "bornes", provider)
    assert result.isValid()
    return result


def _vrt(server, folder):
    (folder / "bornes.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="any">'
        f"<SrcDataSource>PG:{server.connection()}</SrcDataSource><SrcLayer>bornes</SrcLayer>"
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    return _layer(str(folder / "bornes.vrt"), "ogr")


INPUTS = {
    "the table": lambda s, _: _layer(s.uri("bornes")),
    "no schema": lambda s, _: _layer(s.uri("bornes", schema="")),
    "a view": lambda s, _: _layer("key='id' " + s.uri("seen")),
    "a query": lambda s, _: _layer("key='id' " + s.uri("(SELECT * FROM seen)", schema="")),
    "through OGR": lambda s, _: _layer(f"PG:{s.connection()}|layername=bornes", "ogr"),
    "a VRT": _vrt,
}


@pytest.mark.parametrize("source", INPUTS)
def test_the_input_table_is_not_replaced_however_it_is_read(source, server, tmp_path):
    given = INPUTS[source](server, tmp_path)
    assert "overwrite" in refusal(
        "reproject", INPUT=given, OUTPUT="postgres://" + server.uri("bornes")
    )
    # QGIS 3.44 keeps a cursor open on a VRT that has a JSON field, for as long as the layer lives.
    sip.delete(given)
    assert server.run(f"{COORDINATES} FROM bornes") == AT_P


def test_the_input_table_is_not_replaced_however_the_output_is_spelt(server, tmp_path, monkeypatch):
    services = tmp_path / "services"
    services.write_text(f"[cadastre]\nhost=127.0.0.1\nport={server.port}\nuser=postgres\n")
    monkeypatch.setenv("PGSERVICEFILE", str(services))
    for output in (
        "postgres:" + server.uri("bornes", host="localhost"),
        "postgis:" + server.uri("bornes", schema=""),
        """postgres://service='cadastre' table="public"."bornes" (geom)""",
    ):
        assert "overwrite" in refusal(
            "reproject", INPUT=_layer(server.uri("bornes")), OUTPUT=output
        )
    assert server.run(f"{COORDINATES} FROM bornes") == AT_P


def test_a_table_behind_a_function_is_read_whole_before_it_is_replaced(server):
    server.run(
        "CREATE TABLE moved AS SELECT id, geom FROM bornes;"
        "CREATE OR REPLACE FUNCTION hidden() RETURNS TABLE (id int, geom geometry) "
        "LANGUAGE plpgsql AS 'BEGIN RETURN QUERY SELECT m.id, m.geom FROM moved m; END'"
    )
    source = _layer("key='id' " + server.uri("(SELECT * FROM hidden())", schema=""))
    run("reproject", INPUT=source, OUTPUT="postgres://" + server.uri("moved"))
    assert server.run(f"{COORDINATES} FROM moved") == AT_G


def test_another_table_is_written_then_replaced_with_no_trace_of_its_draft(server):
    log, output = Log(), "postgres://" + server.uri("moved")
    for _ in range(2):
        run("reproject", log, INPUT=_layer(server.uri("bornes")), OUTPUT=output)
    assert server.run(f"{COORDINATES} FROM moved") == AT_G
    assert server.run("SELECT id, extra::jsonb -> 'état' ->> 1 FROM moved") == ["7|bon"]
    assert not any("meridienne" in name for name in server.run(TABLES))
    assert log.warnings == []


def test_a_failed_run_leaves_the_old_table(server):
    output = "postgres://" + server.uri("moved")
    run("reproject", INPUT=points("EPSG:27572", [P]), OUTPUT=output)
    before = server.run(TABLES)
    assert "do not fit" in refusal(
        "reproject", INPUT=points("EPSG:27572", [P, (0, 0)]), OUTPUT=output
    )
    assert server.run(f"{COORDINATES} FROM moved") == AT_G
    assert server.run(TABLES) == before


def test_a_table_that_a_view_needs_is_not_dropped(server):
    output = "postgres://" + server.uri("bornes")
    assert "depend" in refusal("reproject", INPUT=points("EPSG:27572", [P]), OUTPUT=output)
    assert server.run(f"{COORDINATES} FROM seen") == AT_P


@pytest.mark.parametrize("output", ["memory:", "out.gpkg", "out.shp", "out.geojson"])
def test_a_json_field_keeps_its_value(output, server, tmp_path):
    output = output if ":" in output else str(tmp_path / output)
    result = run("reproject", INPUT=_layer(server.uri("bornes")), OUTPUT=output)["OUTPUT"]
    (value,) = column(QgsVectorLayer(result) if isinstance(result, str) else result, "extra")
    assert (json.loads(value) if isinstance(value, str) else value) == {"état": [1, "bon"]}


def test_a_table_remembers_that_its_heights_were_converted(server):
    run(
        "convertheights",
        INPUT=_layer(server.uri("bornes")),
        OUTPUT="postgres://" + server.uri("moved"),
    )
    assert "converted already" in refusal("convertheights", INPUT=_layer(server.uri("moved")))


def test_a_dump_loads_as_what_was_computed(server, tmp_path):
    source = points("EPSG:27572", [P], name=["l'été"])
    run("reproject", INPUT=source, OUTPUT=str(tmp_path / "moved.sql"))
    server.run("CREATE TABLE moved ();" + (tmp_path / "moved.sql").read_text(encoding="utf-8"))
    assert server.run(f"{COORDINATES} FROM (SELECT wkb_geometry AS geom FROM moved) t") == AT_G
    assert server.run("SELECT name FROM moved") == ["l'été"]


def test_json_bytes_and_zoned_times_go_from_table_to_table(server):
    server.run(
        "ALTER TABLE bornes ADD raw bytea, ADD seen timestamptz;"
        "INSERT INTO bornes SELECT 8, '[1, 2]', geom, '\\x00ff', '2026-03-01 12:30+02' FROM bornes;"
        "INSERT INTO bornes SELECT 9, NULL, geom, NULL, NULL FROM bornes WHERE id = 7"
    )
    run("reproject", INPUT=_layer(server.uri("bornes")), OUTPUT="postgres://" + server.uri("moved"))
    query = "SELECT id, extra, raw, seen, pg_typeof(extra), pg_typeof(seen) FROM {} ORDER BY id"
    assert server.run(query.format("moved")) == server.run(query.format("bornes"))
    assert "sidx_moved_geom" in server.run(TABLES)


def test_an_append_that_the_server_refuses_adds_no_row(server):
    server.run("ALTER TABLE bornes ADD n int CHECK (n < 2000)")
    output = appending_to("postgres://" + server.uri("bornes"))
    source = points("EPSG:27572", [(*P, 0)] * 2001, n=list(range(2001)))
    assert "cannot be written" in refusal("reproject", INPUT=source, OUTPUT=output)
    assert server.run("SELECT count(*) FROM bornes") == ["1"]
