"""The parameters of an algorithm that takes a file and gives a file, and the CRS of its input."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
)

from ....core.errors import CrsError
from ....core.messages import Message
from ...bridge import parameters
from ...bridge.heights.kinds import Evidence, Heights, declare_height_override, heights_of
from ...bridge.run import Run
from ...bridge.systems.comparing import same_horizontal_crs
from ...bridge.systems.crs import full_wkt, system_of
from ...bridge.systems.local import is_undefined
from ...bridge.translation import tr


def declare_input(label: str, help_text: str, kinds: str) -> Any:
    parameter = QgsProcessingParameterFile("INPUT", label)
    parameter.setFileFilter(f"{kinds};;{tr('All files')} (*)")
    return parameters.described(parameter, help_text)


def declare_output(label: str, help_text: str, kinds: str) -> Any:
    parameter = QgsProcessingParameterFileDestination("OUTPUT", label, kinds)
    return parameters.described(parameter, help_text)


def declare_source_crs() -> Any:
    return parameters.crs(
        "SOURCE_CRS",
        tr("Source CRS, if not the file's"),
        tr("The CRS that the coordinates are really in, when the file has none or a wrong one."),
        optional=True,
    )


def declare_kind_of_z() -> Any:
    parameter = declare_height_override()
    parameter.setDescription(tr("What Z holds, if the file does not say"))
    return parameters.described(
        parameter,
        tr(
            "A change of frame then takes each point at its own height, as Circé does: 1 cm for "
            "1,000 m on the mainland, 16 cm on La Réunion. It prevails over the file's CRS."
        ),
    )


def heights_and_log(run: Run, evidence: Evidence) -> Heights:
    """What Z is, by ``HEIGHT_KIND``, by ``SOURCE_CRS`` or by the file."""
    heights = heights_of(run, evidence, source_crs=run.crs("SOURCE_CRS"))
    if heights.vertical:
        heights.tell(run)
    heights.warn_if_overruled(run)
    return heights


def declare_count() -> Any:
    return QgsProcessingOutputNumber("COUNT", tr("Number of entities or points written"))


def source_crs_of(run: Run, own: Any) -> Any:
    """``SOURCE_CRS``, or else the file's own CRS, which may be invalid."""
    given = run.crs("SOURCE_CRS")
    if given is None and is_undefined(own):
        raise CrsError(
            "The file does not say which CRS it is in, or not in a way that can be read. Give the "
            "source CRS (SOURCE_CRS)."
        )
    if given is None:
        return own
    if not is_undefined(own) and not same_horizontal_crs(full_wkt(own), full_wkt(given)):
        run.warn(
            Message(
                "The file says that it is in {own}. Your source CRS prevails: {given}.",
                own=own.description() or own.authid(),
                given=system_of(given).label,
            )
        )
    return given
