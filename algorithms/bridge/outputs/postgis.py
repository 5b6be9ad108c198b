"""Asking a PostgreSQL server which tables a name stands for, and swapping one table for another."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)

from ....core.io.columns import quoted

# The same whichever host name, service or socket leads to the database.
_DATABASE = "SELECT extract(epoch FROM pg_postmaster_start_time())::text || current_database()"
_FULL_NAME = (
    "SELECT n.nspname || '.' || c.relname FROM pg_class c "
    "JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = to_regclass({})"
)
# Indices and sequences are named after their table, and would keep the draft's name.
_SWAP = """
DROP TABLE IF EXISTS {final};
ALTER TABLE {draft} RENAME TO {table};
DO $swap$ DECLARE part record; BEGIN
  FOR part IN SELECT oid::regclass AS id, relname FROM pg_class
      WHERE relkind IN ('i', 'S') AND strpos(relname, {draft_name}) > 0 LOOP
    BEGIN
      EXECUTE format('ALTER TABLE %s RENAME TO %I', part.id,
                     replace(part.relname, {draft_name}, {table_name}));
    EXCEPTION WHEN duplicate_table THEN NULL;
    END;
  END LOOP;
END $swap$
"""


def execute(uri: QgsDataSourceUri, sql: str) -> list[list[Any]]:
    """Run statements as one transaction, or raise ``OSError`` with the server's words."""
    metadata = QgsProviderRegistry.instance().providerMetadata("postgres")
    try:
        return metadata.createConnection(uri.uri(False), {}).executeSql(sql)
    except (QgsException, QgsProviderConnectionException) as error:
        cause = re.search(r"ERROR: +(.*)", str(error))
        raise OSError(cause[1] if cause else "PostgreSQL") from error


def schema_of(uri: QgsDataSourceUri) -> str:
    """The schema that a table is written in: its own, or else the server's default."""
    return uri.schema() or execute(uri, "SELECT current_schema()::text")[0][0]


def literal(text: str) -> str:
    """A text as an SQL string."""
    return "E'{}'".format(text.replace("\\", "\\\\").replace("'", "''"))


def relation(uri: QgsDataSourceUri) -> str:
    """The table, or the query in brackets, as SQL."""
    if uri.table().startswith("("):
        return uri.table()
    return ".".join(quoted(name) for name in (uri.schema(), uri.table()) if name)


def identity(uri: QgsDataSourceUri) -> tuple[str, str]:
    """The database and the ``schema.table`` that writing to ``uri`` would replace."""
    try:
        schema = schema_of(uri)
        return execute(uri, _DATABASE)[0][0], f"{schema}.{uri.table()}"
    except OSError:  # Writing will fail too, and say why.
        return uri.connectionInfo(False), relation(uri)


def tables_read(uri: QgsDataSourceUri) -> tuple[str, set[str]]:
    """The database, and each ``schema.table`` that a table, a view or a query reads."""
    database, own = identity(uri)
    tables = {own}
    with suppress(OSError):
        if not uri.table().startswith("("):
            found = execute(uri, _FULL_NAME.format(literal(relation(uri))))
            tables = {row[0] for row in found} or tables
        query = " ".join(["EXPLAIN (VERBOSE, FORMAT XML) SELECT * FROM", relation(uri), "AS t"])
        plan = execute(uri, query)[0][0]
        scans = re.findall(r"<Relation-Name>(.*)</Relation-Name>\s*<Schema>(.*)</Schema>", plan)
        tables |= {html.unescape(f"{schema}.{table}") for table, schema in scans}
    return database, tables


def uri_from_ogr(connection: str, table: str) -> QgsDataSourceUri:
    """From GDAL's ``PG:dbname=...``, and its ``schema.table(column)`` or a query in brackets."""
    uri = QgsDataSourceUri(connection[len("PG:") :].strip('"'))
    if table.startswith("("):
        uri.setDataSource("", table, "")
    else:
        schema, _, name = table.partition("(")[0].rpartition(".")
        uri.setDataSource(schema, name, "")
    return uri


def uris_in_vrt(text: str) -> Iterator[QgsDataSourceUri]:
    """The tables and queries that the layers of a VRT file take from PostgreSQL."""
    for name, body in re.findall(r'<OGRVRTLayer\s+name="(.*?)"(.*?)</OGRVRTLayer>', text, re.S):
        tags = {k: html.unescape(v).strip() for k, v in re.findall(r"<(Src\w+)[^>]*>([^<]*)", body)}
        if tags.get("SrcDataSource", "").upper().startswith("PG:"):
            table = f"({tags['SrcSQL']})" if "SrcSQL" in tags else tags.get("SrcLayer", name)
            yield uri_from_ogr(tags["SrcDataSource"], table)


def complete(uri: QgsDataSourceUri, casts: dict[str, str]) -> None:
    """Give a new table its spatial index, and their types to the fields that were sent as text."""
    for name, kind in casts.items():
        value = f"decode({quoted(name)}, 'hex')" if kind == "bytea" else f"{quoted(name)}::{kind}"
        execute(uri, f"ALTER TABLE {relation(uri)} ALTER {quoted(name)} TYPE {kind} USING {value}")
    if column := uri.geometryColumn():
        index = quoted(f"sidx_{uri.table()}_{column}")
        execute(
            uri,
            f"CREATE INDEX IF NOT EXISTS {index} ON {relation(uri)} USING gist ({quoted(column)})",
        )


def swap(draft: QgsDataSourceUri, final: QgsDataSourceUri) -> None:
    """Give a draft table the place of another. A view that needs the old one prevents it."""
    sql = _SWAP.format(
        final=relation(final),
        draft=relation(draft),
        table=quoted(final.table()),
        draft_name=literal(draft.table()),
        table_name=literal(final.table()),
    )
    execute(final, sql)
