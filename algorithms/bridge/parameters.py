"""Declaring parameters, each with its help, and those that many algorithms share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .compat import register_point_type
from .settings import preferred_angle_unit
from .translation import tr

ANY_GEOMETRY = QgsProcessing.SourceType.TypeVectorAnyGeometry
POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector


def described(parameter: Any, help_text: str) -> Any:
    parameter.setHelp(help_text)
    return parameter


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def layer(name: str, label: str, help_text: str, *kinds: Any, optional: bool = False) -> Any:
    kinds = kinds or (ANY_GEOMETRY,)
    parameter = QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional)
    return described(parameter, help_text)


def field(
    name: str, label: str, help_text: str, parent: str = "INPUT", optional: bool = False
) -> Any:
    """Any field: numbers often come as text."""
    return described(
        QgsProcessingParameterField(name, label, None, parent, optional=optional), help_text
    )


def choice(
    name: str, label: str, help_text: str, options: Sequence[str], default: int | None = 0
) -> Any:
    """Models store the index, so options are only ever appended. It is optional if no default."""
    parameter = QgsProcessingParameterEnum(
        name, label, list(options), defaultValue=default, optional=default is None
    )
    return described(parameter, help_text)


def number(
    name: str,
    label: str,
    help_text: str,
    default: float | None = None,
    *,
    minimum: float | None = None,
    optional: bool = False,
    decimals: int = 6,
) -> Any:
    kinds = QgsProcessingParameterNumber.Type
    parameter = QgsProcessingParameterNumber(
        name, label, kinds.Double if decimals else kinds.Integer, default, optional
    )
    if minimum is not None:
        parameter.setMinimum(minimum)
    parameter.setMetadata({"widget_wrapper": {"decimals": decimals}})
    return described(parameter, help_text)


def text(
    name: str, label: str, help_text: str, default: str | None = None, optional: bool = False
) -> Any:
    return described(
        QgsProcessingParameterString(name, label, default, optional=optional), help_text
    )


def flag(
    name: str, label: str, help_text: str, default: bool = False, optional: bool = False
) -> Any:
    return described(QgsProcessingParameterBoolean(name, label, default, optional), help_text)


def crs(
    name: str, label: str, help_text: str, default: str | None = None, optional: bool = False
) -> Any:
    return described(QgsProcessingParameterCrs(name, label, default, optional), help_text)


def file(name: str, label: str, help_text: str, optional: bool = False) -> Any:
    parameter = QgsProcessingParameterFile(name, label, optional=optional)
    parameter.setFileFilter(tr("All files") + " (*)")  # The default, *.*, needs an extension.
    return described(parameter, help_text)


def point(name: str, label: str, optional: bool = False) -> Any:
    register_point_type()
    return described(
        QgsProcessingParameterPoint(name, label, optional=optional),
        tr("Click on the map, or type x,y: longitude first, with decimal points."),
    )


def extent(label: str, help_text: str) -> Any:
    return described(QgsProcessingParameterExtent("EXTENT", label, optional=True), help_text)


def sink(
    name: str, label: str, help_text: str, kind: Any = ANY_GEOMETRY, optional: bool = False
) -> Any:
    """An optional one is written only on request."""
    parameter = QgsProcessingParameterFeatureSink(name, label, kind, None, optional, not optional)
    return described(parameter, help_text)


def by_default(output: Any) -> Any:
    """An optional output that a dialog writes unless told not to, and a script only on request."""
    output.setCreateByDefault(True)
    return output


def raster(name: str, label: str, help_text: str, optional: bool = False) -> Any:
    return described(QgsProcessingParameterRasterLayer(name, label, optional=optional), help_text)


def raster_output(name: str, label: str, help_text: str, optional: bool = False) -> Any:
    parameter = QgsProcessingParameterRasterDestination(name, label, None, optional, not optional)
    return described(parameter, help_text)


def report(help_text: str) -> Any:
    """``REPORT``, which a dialog writes by default and a script only on request."""
    kinds = tr("HTML files") + " (*.html)"
    parameter = QgsProcessingParameterFileDestination("REPORT", tr("Report"), kinds, None, True)
    return described(parameter, help_text)


def rejected(kind: Any = ANY_GEOMETRY) -> Any:
    return sink(
        "REJECTED",
        tr("Rejected features"),
        tr(
            "Features that cannot be computed go here unchanged, with the cause in the field "
            "“reason”. Without this output, the first of them stops the run."
        ),
        kind,
        optional=True,
    )


def source_crs() -> Any:
    return crs(
        "SOURCE_CRS",
        tr("Source CRS, if not the layer's"),
        tr("The CRS that the coordinates are really in, when the layer has none or a wrong one."),
        optional=True,
    )


def check_area() -> Any:
    return advanced(
        flag(
            "CHECK_AREA",
            tr("Refuse coordinates far outside their CRS's area"),
            tr(
                "Such coordinates nearly always mean a wrong CRS. Turn this off for a layer that "
                "really reaches that far. Grids keep their own limits."
            ),
            default=True,
        )
    )


def crs_checks() -> list[Any]:
    """``SOURCE_CRS`` and ``CHECK_AREA``, both under “Advanced”."""
    return [advanced(source_crs()), check_area()]


def target_crs() -> Any:
    return crs("TARGET_CRS", tr("Target CRS"), tr("The CRS of the output."), default="EPSG:2154")


def angle_unit() -> Any:
    parameter = choice(
        "ANGLE_UNIT",
        tr("Angle unit"),
        tr("The unit of azimuths, bearings and other angles. Coordinates keep their CRS's unit."),
        [tr("Degrees"), tr("Grads")],
    )
    parameter.setGuiDefaultValueOverride(int(preferred_angle_unit()))
    return parameter
