"""Sights on a prism that stands beside the point (*point excentré*)."""

from __future__ import annotations

from math import atan2, cos, degrees, hypot, isnan, radians, sin

from .book import TotalStationSight


def shifted(sight: TotalStationSight, away: float, right: float, up: float) -> TotalStationSight:
    """The sight on a point that lies so many metres from the prism, as the instrument sees it.

    It stays on its face. A sight with no distance is a ``ValueError``.
    """
    level, height = sight.horizontal_distance, sight.height_difference
    sloping = not isnan(sight.slope_distance + sight.zenith)
    if sloping:
        level = sight.slope_distance * abs(sin(radians(sight.zenith)))
        height = sight.slope_distance * cos(radians(sight.zenith))
    elif not isnan(sight.zenith):
        raise ValueError(sight.target)
    if not level + away > 0:
        raise ValueError(sight.target)
    direction = (sight.direction + degrees(atan2(right, level + away))) % 360
    level, height = hypot(level + away, right), height + up
    if not sloping:
        return sight._replace(
            direction=direction, horizontal_distance=level, height_difference=height
        )
    zenith = degrees(atan2(level, height))
    return sight._replace(
        direction=direction,
        zenith=360 - zenith if sight.zenith > 180 else zenith,
        slope_distance=hypot(level, height),
    )
