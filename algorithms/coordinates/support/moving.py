"""Moving a layer by a transformation that was given, or that has just been fitted."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsGeometry, QgsPoint, QgsWkbTypes

from ....core.errors import CrsError, InputError, MeridienneError, PointError
from ....core.fitting import Polynomial
from ....core.fitting.checking import CheckedFit
from ....core.fitting.spaces import ExtrapolationGuard, Spaces
from ....core.messages import Message
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.outputs.sink import Sink
from ...bridge.run import CancelledError, Run
from ...bridge.streaming import Result, stream
from ...bridge.systems.local import system_or_none
from .common_points import Pairing
from .given_transformation import GivenTransformation

_FAR_RADII = 3.0


class _Fitted(NamedTuple):
    move: Any
    spaces: Spaces
    crs: Any
    fence: ExtrapolationGuard


def move_layer(
    layer: Layer, given: GivenTransformation | _Fitted, keep_z: bool = False, output: str = "OUTPUT"
) -> None:
    run, spaces = layer.run, given.spaces
    if keep_z and spaces.needs_z:
        raise InputError("Z is one of the three Cartesian coordinates here: it cannot be kept.")
    if keep_z or not spaces.spatial:
        run.say(*[Message("Z is left as it is.")] * layer.has_z)
    elif layer.has_z:
        layer.require_metres()
        run.warn(*spaces.cautions())

    def transform(batch: Batch) -> Result:
        vertices = batch.vertices
        absent = np.isnan(vertices.z)
        with batch.errors_by_feature():
            if spaces.needs_z and absent.any():
                raise PointError("It has no Z, which this transformation needs.", absent)
            x, y, z = given.move(vertices.x, vertices.y, np.where(absent, 0.0, vertices.z))
        z = np.where(absent | keep_z, vertices.z, z)
        return Result(geometries=vertices.moved(x, y, z))

    stream(
        layer,
        transform,
        crs=given.crs,
        changed="xy" if keep_z or not spaces.spatial else "xyz",
        name=output,
    )
    _warn_if_far(run, given)


def _warn_if_far(run: Run, given: GivenTransformation | _Fitted) -> None:
    if given.fence and given.fence.furthest > _FAR_RADII:
        run.warn(
            Message(
                "The layer reaches {times:.0f} times as far as the common points, and the "
                "fit's errors grow with the distance.",
                times=given.fence.furthest,
            )
        )


def write_transformed(run: Run, pairing: Pairing, result: CheckedFit) -> None:
    """``TRANSFORMED``: the layer ``LAYER``, or else every point of the first layer."""
    if not run.wants("TRANSFORMED"):
        if run.wants("LAYER"):
            run.warn(Message("The layer (LAYER) is not transformed: ask for TRANSFORMED."))
        return
    try:
        if run.wants("LAYER"):
            # The source CRS that the user states is that of the common points, not of this layer.
            layer = Layer(run, "LAYER", crs_parameter="")
            spaces = _spaces_of(layer, pairing.spaces)
            move_layer(layer, _fitted(pairing, spaces, result), output="TRANSFORMED")
        elif pairing.source_columns is None:
            move_layer(Layer(run), _fitted(pairing, pairing.spaces, result), output="TRANSFORMED")
        else:
            _move_rows(run, pairing, _fitted(pairing, pairing.spaces, result))
    except CancelledError:
        raise
    except MeridienneError as error:
        raise InputError(
            "{cause} To get the fit alone, skip the output TRANSFORMED.", cause=error.message
        ) from error


def _spaces_of(layer: Layer, fitted: Spaces) -> Spaces:
    """A layer with no CRS is in the source system."""
    system = system_or_none(layer.own_crs)
    if system and not fitted.source:
        layer.run.warn(Message("The fit's local system is taken to be {crs}.", crs=system.label))
    elif system and fitted.source:
        if not fitted.accepts(fitted.source, system):
            raise CrsError(
                "The layer to transform (LAYER) is in {crs}, and the common points in {expected}. "
                "Reproject it, or correct its CRS.",
                crs=system.label,
                expected=fitted.source.label,
            )
        return replace(fitted, source=system)
    return fitted


def _fitted(pairing: Pairing, spaces: Spaces, result: CheckedFit) -> _Fitted:
    step = result.fit.step
    curved = isinstance(step, Polynomial) and step.degree > 1
    fence = ExtrapolationGuard(result.outline, strict=curved and spaces.check_area)
    return _Fitted(spaces.around(fence, step), spaces, pairing.target_crs, fence)


def _move_rows(run: Run, pairing: Pairing, fitted: _Fitted) -> None:
    """A table's rows become points, with their attributes."""
    batch, source = pairing.every_source_point()
    absent = np.isnan(source[:, 2])
    with batch.naming_feature():
        if fitted.spaces.needs_z and absent.any():
            raise PointError("It has no Z, which this transformation needs.", absent)
        x, y, z = fitted.move(source[:, 0], source[:, 1], np.where(absent, 0.0, source[:, 2]))
    kind = QgsWkbTypes.Type.Point if absent.all() else QgsWkbTypes.Type.PointZ
    points = (QgsPoint(*xyz, wkbType=kind) for xyz in zip(x, y, np.where(absent, np.nan, z)))
    geometries = [bytes(QgsGeometry(point).asWkb()) for point in points]
    sink = Sink(run, "TRANSFORMED", kind, fitted.crs, parent=pairing.layer, changed="xyz")
    sink.write(batch.features, (), geometries)
    _warn_if_far(run, fitted)
