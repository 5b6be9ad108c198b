"""A forecast drawn in SVG: the sky plot (*diagramme du ciel*), and DOPs against time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ....core.angles import sin_cos
from ....core.gnss.constants import SYSTEMS
from ....core.gnss.horizon import AZIMUTHS
from ....core.gnss.planning import WEAK_PDOP, Forecast, TimeWindow
from ....core.numerics.arrays import Array
from ....core.time.scales import DAY, HOUR
from ...bridge.outputs.styles import BLUE, GREEN, GREY, INK, ORANGE, RED
from ...bridge.outputs.svg import Figure, path
from ...bridge.translation import tr

SYSTEM_COLOURS = {"G": BLUE, "E": ORANGE}

_GRID = "#d5dbe3"
_CENTRE, _RADIUS = 290, 255
_LEFT, _WIDTH = 45, 820
_MOST_POINTS = 1500  # On a line of the sky plot.


def sky_plot(forecast: Forecast) -> Figure:
    """North is up, east is right, and the zenith is at the centre."""
    figure = Figure(2 * _CENTRE, 605, tr("Sky plot"))
    hidden = "".join(path(*_polar(AZIMUTHS, height)) + "Z" for height in (0.0, forecast.skyline))
    figure.add("path", d=hidden, fill="#e4ded3", fill_rule="evenodd", stroke="#a39880")
    points = {0: tr("N"), 90: tr("E"), 180: tr("S"), 270: tr("W")}
    for azimuth in range(0, 360, 30):
        figure.line(*_polar(azimuth, np.array([0, 90])), _GRID)
        figure.text(*_polar(azimuth, -6), points.get(azimuth, f"{azimuth}°"), anchor="middle")
    for elevation in (30, 60):
        figure.line(*_polar(np.arange(0, 361, 3), elevation), _GRID)
        figure.text(*_polar(15, elevation), f"{elevation}°", GREY, "middle")
    taken: list[tuple[float, float]] = []
    every, labels = slice(None, None, -(-forecast.times.size // _MOST_POINTS)), {}
    for index, name in enumerate(forecast.satellites):
        seen, colour = forecast.visible[every, index], SYSTEM_COLOURS[name[0]]
        if seen.any():
            height = np.where(seen, forecast.elevation[every, index], np.nan)
            x, y = _polar(np.nan_to_num(forecast.azimuth[every, index]), height)
            last = np.flatnonzero(seen)[-1]
            figure.line(x, y, colour, 1.3)
            figure.dot(x[last], y[last], 3, colour)
            labels[name] = _free_place(x[last], y[last], taken)
    for name, place in labels.items():
        figure.text(*place, name, anchor="middle")
    shown = sorted({name[0] for name in forecast.satellites}, reverse=True)
    _draw_legend(figure, [(SYSTEMS[letter], SYSTEM_COLOURS[letter]) for letter in shown], 10, 590)
    return figure


def _free_place(x: float, y: float, taken: list[tuple[float, float]]) -> tuple[float, float]:
    """The first place around a dot where a label covers no other, which is then taken."""
    around = [(x + dx, y + dy) for dy in (-10, 11, 0) for dx in (0, 17, -17) if dx or dy]
    free = (p for p in around if all(abs(p[0] - a) > 26 or abs(p[1] - b) > 11 for a, b in taken))
    taken.append(next(free, around[0]))
    return taken[-1]


def dop_chart(
    forecast: Forecast, windows: Sequence[TimeWindow], clock: Callable[[Array], Array]
) -> Figure:
    """``clock`` gives what the user's watch reads, as ``datetime64``."""
    times, counts = forecast.times, forecast.visible.sum(axis=1)

    def across(time: Array | float) -> Array:
        return _LEFT + _WIDTH * (time - times[0]) / (times[-1] - times[0])

    top = int(min(np.ceil(np.fmax.reduce(forecast.dop.gdop, initial=2)), 2 * WEAK_PDOP))
    most, figure = 4 * (int(counts.max()) // 4 + 1), Figure(905, 470, tr("Dilution of precision"))
    for rank, window in enumerate(windows, 1):
        left, right = across(window.start), across(window.end)
        figure.add(
            "rect", x=left, y=50, width=right - left, height=380, fill="#e3f3ec", stroke="#fff"
        )
        figure.text((left + right) / 2, 41, str(rank), GREEN, "middle")
    levels = [(290 - 240 * value / top, value) for value in range(top + 1)]
    levels += [(430 - 100 * value / most, value) for value in range(0, most + 1, 4)]
    for y, value in levels:
        figure.line([_LEFT, _LEFT + _WIDTH], [y, y], _GRID)
        figure.text(_LEFT - 14, y, str(value), anchor="middle")
    for time, reading in _ticks(times, clock):
        x = float(across(time))
        figure.line([x] * 5, [50, 290, np.nan, 330, 430], _GRID)
        figure.text(x, 443, reading[11:], anchor="middle")
        if reading.endswith("00:00"):
            figure.text(x, 458, reading[:10], GREY, "middle")
    series = list(zip(map(str.upper, forecast.dop._fields), (INK, RED, BLUE, ORANGE, GREY)))
    for values, (_, colour) in zip(forecast.dop, series):
        figure.line(across(times), 290 - 240 * np.minimum(values, top) / top, colour, 1.4)
    figure.line(across(times), 430 - 100 * counts / most, BLUE, 1.4)
    figure.text(_LEFT, 318, tr("Number of satellites"))
    _draw_legend(figure, series, _LEFT, 14)
    return figure


def _ticks(times: Array, clock: Callable[[Array], Array]) -> list[tuple[float, str]]:
    """At round readings of the clock."""
    span = times[-1] - times[0]
    steps = (60, 300, 900, 1800, *(hours * HOUR for hours in (1, 2, 3, 6, 12, 24)))
    step = next((s for s in steps if span / s <= 12), DAY * int(span / DAY / 8))
    first = -int(clock(times[:1]).astype("datetime64[s]").astype(np.int64)[0]) % min(step, DAY)
    ticks = times[0] + np.arange(first, span + 1, step)
    return list(zip(ticks.tolist(), np.datetime_as_string(clock(ticks), "m").tolist()))


def _polar(azimuth: Array | float, elevation: Array | float) -> tuple[Array, Array]:
    (sin, cos), radius = sin_cos(azimuth), _RADIUS * (90 - elevation) / 90
    return _CENTRE + radius * sin, _CENTRE - radius * cos


def _draw_legend(figure: Figure, entries: Sequence[tuple[str, str]], x: float, y: float) -> None:
    for rank, (name, colour) in enumerate(entries):
        figure.line([x + 90 * rank, x + 90 * rank + 22], [y, y], colour, 3)
        figure.text(x + 90 * rank + 27, y, name)
