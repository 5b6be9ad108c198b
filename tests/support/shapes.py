"""Reading lines and polygons back, and measuring them without the plugin."""

import numpy as np
from pyproj import Geod


def parts_of(geometry, axes="xy"):
    """Each line or ring, as rows."""
    rings = (ring for part in geometry.constGet().coordinateSequence() for ring in part)
    return [np.array([[getattr(p, axis)() for axis in axes] for p in ring]) for ring in rings]


def area_by_proj(geometry):
    """Of a multipolygon on WGS 84, none of whose rings holds half the Earth."""
    measure = Geod(ellps="WGS84").polygon_area_perimeter
    return sum(
        abs(measure([p.x() for p in ring], [p.y() for p in ring])[0]) * (-1 if rank else 1)
        for polygon in geometry.asMultiPolygon()
        for rank, ring in enumerate(polygon)
    )
