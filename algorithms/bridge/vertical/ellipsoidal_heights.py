"""The ellipsoidal height of each feature, whichever kind of height the layer holds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ....core.arrays import Array
from ....core.datums import ELLIPSOIDAL
from ....core.frames.planning import geoid_frame
from ....core.messages import Message
from .. import parameters
from ..batch import Batch
from ..layer import Layer
from ..translation import tr
from .geoids import chosen_geoid


def declare_height_kind(altitudes: bool = False) -> Any:
    return parameters.choice(
        "HEIGHT_KIND",
        tr("The heights are"),
        tr(
            "Altitudes are first converted with IGN's model: taking them as they are would "
            "cost 8 mm/km in France. For Z, a CRS that states its heights prevails."
        ),
        [tr("Ellipsoidal heights"), tr("Altitudes")],
        int(altitudes),
    )


def ellipsoidal_heights(layer: Layer) -> Callable[[Batch], Array] | None:
    """From ``HEIGHT_FIELD`` or else from Z; None if there is neither."""
    run, system, field = layer.run, layer.system, layer.field("HEIGHT_FIELD")
    if not (field or layer.has_z):
        return None

    def given(batch: Batch) -> Array:
        return batch.numbers(field) if field else batch.points[2]

    stated = None if field else system.heights
    if stated == ELLIPSOIDAL or (stated is None and run.choice("HEIGHT_KIND") == 0):
        run.say(Message("{source} is taken as an ellipsoidal height.", source=field or "Z"))
        return given
    run.say(Message("{source} is taken as an altitude.", source=field or "Z"))
    locate, geoid = (
        layer.locator(geoid_frame(system.frame)),
        chosen_geoid(run, system.frame, stated),
    )
    return lambda batch: geoid.ellipsoidal_height(*locate(*batch.points)[:2], given(batch))
