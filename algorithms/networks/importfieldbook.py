"""Read the file of a total station or a digital level into a table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.run import Run
from ..bridge.translation import tr


class ImportFieldBook(Algorithm):
    ID = "importfieldbook"

    def displayName(self) -> str:
        return tr("Import a field book")

    def keywords(self) -> str:
        return tr(
            "total station,digital level,raw data,leica,gsi,sokkia,sdr,topcon,gts,trimble,m5,dini,"
            "nikon,carlson,rw5,comp3d"
        )

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Reads the file of a total station or a digital level: Leica GSI-8 and GSI-16, Sokkia "
            "SDR33 and SDR2x, Topcon GTS-7, Trimble M5, Nikon RAW, Carlson RW5, or Comp3D's .obs "
            "and .cor. The format and the units are found from its content."
        )
        yield tr(
            "Each row is a sight on its own face, or a staff reading, with its line in the file. "
            "Lengths are in metres. Angles are in grads if the file's are, and otherwise in "
            "decimal degrees; horizontal ones run clockwise, and vertical ones from the zenith. "
            "What was not recorded is left blank."
        )
        yield tr(
            "Distances are kept as recorded, with no scale factor. Cancelled records are left "
            "out, and so are means whose raw sights are given. A warning lists the lines that are "
            "not understood."
        )
        yield tr(
            "The adjustments read the same files directly. Import one to check it or correct it, "
            "then give them the table as their observations."
        )
        yield tr("Example: the GSI word 21.322+12345670 gives 123.4567 in the field “hz_gr”.")

    def declarations(self) -> Iterable[Any]:
        yield parameters.file(
            "INPUT", tr("Field book"), tr("The instrument's file, whatever its extension.")
        )
        yield parameters.crs(
            "CRS",
            tr("CRS of the recorded points"),
            tr("The projection set on the instrument. Leave it empty for a local grid."),
            optional=True,
        )
        yield parameters.sink(
            "OUTPUT",
            tr("Observations"),
            tr("One row a sight, or a staff reading."),
            parameters.TABLE,
        )
        yield parameters.by_default(
            parameters.sink(
                "POINTS",
                tr("Recorded points"),
                tr("The coordinates that were typed into the instrument, or that it computed."),
                parameters.POINTS,
                optional=True,
            )
        )

    def compute(self, run: Run) -> None:
        from .support.book_file import read_book
        from .support.book_layers import points_crs, write_observations, write_points

        crs = points_crs(run)
        book = read_book(run, "INPUT")
        write_observations(run, book)
        write_points(run, book, crs)
