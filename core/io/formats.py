"""What each file format can hold, and what its writer would change by itself."""

from __future__ import annotations

import codecs
from pathlib import Path
from typing import NamedTuple

#: The side file in which a format with no metadata keeps what its heights are.
MARK_SUFFIX = ".heights"


#: Formats that are told apart here, and that GDAL writes with the driver of another.
SHARED_DRIVERS = {"MapInfo MIF": "MapInfo File", "Zipped GPKG": "GPKG"}


class Format(NamedTuple):
    """A format that is not listed is trusted with everything, and checked when it is read back."""

    name: str
    driver: str = ""
    #: Extensions, in place of the file's own, of the other files that make the dataset.
    side_files: tuple[str, ...] = ()
    dataset_options: tuple[str, ...] = ()
    layer_options: tuple[str, ...] = ()
    #: Whether QGIS's writer is right for it. The others are exported by GDAL from a GeoPackage:
    #: QGIS would drop their Z or their CRS, or put features with no geometry at (0, 0).
    direct: bool = False
    #: The usual names of a database's key and geometry.
    own_columns: tuple[str, ...] = ()
    arcs: bool = True
    multipoints: bool = True
    z: bool = True
    m: bool = True
    #: Whether it has lists and JSON objects as values.
    nested_values: bool = False
    #: Its writer would go to WGS 84 by a method of its own choice.
    wgs84_only: bool = False
    #: It has no geometry: coordinates are written as columns.
    is_table: bool = False
    #: Whether a feature may have no geometry, a number may be NULL, and a value may be bytes.
    gaps: bool = True
    null_numbers: bool = True
    binary: bool = False
    #: Whether an integer over 2⁵³ is exact, and a field's name may have accents.
    long_integers: bool = True
    accented_names: bool = True
    #: The most bytes in a text, and the most characters in a field's name; 0 for no limit.
    text_limit: int = 0
    name_limit: int = 0
    row_limit: int = 0
    #: Why it is never written: "drawing", or "model" if it needs a data model of its own.
    refusal: str = ""


class FileOptions(NamedTuple):
    """``scratch`` is a folder for work files."""

    scratch: Path
    encoding: str = "UTF-8"
    table: str = ""
    geometry_column: str = ""


MEMORY = Format("memory", nested_values=True, binary=True)
DATABASE = Format("database", nested_values=True, binary=True)
GEOPACKAGE = Format("GeoPackage", "GPKG", direct=True, binary=True, own_columns=("fid", "geom"))

_WORKBOOK_ROWS = 1_048_575  # Under the titles.
_MAPINFO = Format(
    "MapInfo",
    arcs=False,
    multipoints=False,
    z=False,
    m=False,
    text_limit=254,
    name_limit=31,
    null_numbers=False,
    long_integers=False,
    accented_names=False,
)
_KML = Format("KML", arcs=False, m=False, wgs84_only=True)

_FORMATS = {
    "GPKG": GEOPACKAGE,
    "Zipped GPKG": GEOPACKAGE._replace(name="Zipped GeoPackage", direct=False),
    "SQLite": Format(
        "SQLite", binary=True, layer_options=("LAUNDER=NO",), own_columns=("ogc_fid", "GEOMETRY")
    ),
    "ESRI Shapefile": Format(
        "Shapefile",
        side_files=(".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
        arcs=False,
        text_limit=254,
        name_limit=10,
        long_integers=False,
        direct=True,
    ),
    "MapInfo File": _MAPINFO._replace(side_files=(".dat", ".map", ".id", ".ind")),
    "MapInfo MIF": _MAPINFO._replace(side_files=(".mid",)),
    "GeoJSON": Format(
        "GeoJSON",
        layer_options=("COORDINATE_PRECISION=15", "RFC7946=NO"),
        arcs=False,
        m=False,
        nested_values=True,
        direct=True,
    ),
    "GeoJSONSeq": Format(
        "GeoJSON sequence",
        layer_options=("COORDINATE_PRECISION=15",),
        arcs=False,
        m=False,
        nested_values=True,
        direct=True,
        wgs84_only=True,
    ),
    # Its index would sort the features.
    "FlatGeobuf": Format(
        "FlatGeobuf", gaps=False, binary=True, layer_options=("SPATIAL_INDEX=NO",), direct=True
    ),
    "GML": Format("GML", side_files=(".xsd", ".gfs"), m=False, direct=True),
    "KML": _KML,
    "LIBKML": _KML,
    "GPX": Format(
        "GPX",
        gaps=False,
        dataset_options=("GPX_USE_EXTENSIONS=YES",),
        arcs=False,
        m=False,
        wgs84_only=True,
    ),
    "CSV": Format("CSV", side_files=(".csvt",), is_table=True, direct=True),
    "XLSX": Format(
        "XLSX",
        is_table=True,
        direct=True,
        text_limit=32_767,
        row_limit=_WORKBOOK_ROWS,
        long_integers=False,
    ),
    "ODS": Format("ODS", is_table=True, direct=True, row_limit=_WORKBOOK_ROWS, long_integers=False),
    "PGDUMP": Format("PostgreSQL dump", own_columns=("ogc_fid", "wkb_geometry")),
    "DXF": Format("DXF", refusal="drawing"),
    "DGN": Format("DGN", refusal="drawing"),
    "Geoconcept": Format("Geoconcept", refusal="model"),
    "Interlis 1": Format("INTERLIS", refusal="model"),
    "Interlis 2": Format("INTERLIS", refusal="model"),
    "PDS4": Format("PDS4", refusal="model"),
    "S57": Format("S-57", refusal="model"),
}

# Added to the whole name: SQLite's journals; GDAL's statistics, overviews and mask; our mark.
_COMPANIONS = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr", ".msk", MARK_SUFFIX)


def format_named(driver: str) -> Format:
    """The format that a GDAL driver writes."""
    return _FORMATS.get(driver, Format(driver))._replace(driver=driver)


def same_encoding(one: str | None, other: str | None) -> bool:
    """Whether two names are those of one known encoding.

    >>> same_encoding("CP1252", "windows-1252"), same_encoding(None, "System")
    (True, False)
    """
    try:
        return codecs.lookup(one or "none").name == codecs.lookup(other or "none").name
    except LookupError:
        return False


def dataset_files(path: Path, form: Format) -> list[Path]:
    """A file and the side files that it may have, all of which writing it replaces."""
    suffixes = dict.fromkeys([path.suffix, *form.side_files, *map(str.upper, form.side_files)])
    return [
        *(path.with_suffix(suffix) for suffix in suffixes),
        *(path.with_name(path.name + suffix) for suffix in _COMPANIONS),
    ]
