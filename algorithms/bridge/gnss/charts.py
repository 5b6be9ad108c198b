"""A forecast drawn in SVG: the sky plot (*diagramme du ciel*), and DOPs against time."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence

import numpy as np

from ....core.angles import sin_cos
from ....core.arrays import Array
from ....core.gnss.constants import SYSTEMS
from ....core.gnss.horizon import AZIMUTHS
from ....core.gnss.planning import WEAK_PDOP, Forecast, Window
from ..outputs.styles import BLUE, GREEN, GREY, ORANGE, RED
from ..translation import tr

SYSTEM_COLOURS = {"G": BLUE, "E": ORANGE}

_GRID, _INK = "#d5dbe3", "#1c2430"
_CENTRE, _RADIUS = 290, 255
_LEFT, _WIDTH = 45, 820
_MOST_POINTS = 1500  # On a line of the sky plot.


def sky_plot(forecast: Forecast) -> str:
    """North is up, east is right, and the zenith is at the centre."""
    rim, skyline = (_path(*_polar(AZIMUTHS, height)) + "Z" for height in (0.0, forecast.skyline))
    items = [f'<path d="{rim}{skyline}" fill="#e4ded3" fill-rule="evenodd" stroke="#a39880"/>']
    for elevation in (30, 60):
        items.append(_line(*_polar(np.arange(0, 361, 3), elevation), _GRID))
    points = {0: tr("N"), 90: tr("E"), 180: tr("S"), 270: tr("W")}
    for azimuth in range(0, 360, 30):
        items.append(_line(*_polar(azimuth, np.array([0, 90])), _GRID))
        items.append(_text(*_polar(azimuth, -6), points.get(azimuth, f"{azimuth}°")))
    labels = [_text(*_polar(15, elevation), f"{elevation}°", GREY) for elevation in (30, 60)]
    taken: list[tuple[float, float]] = []
    every = slice(None, None, -(-forecast.times.size // _MOST_POINTS))
    for index, name in enumerate(forecast.satellites):
        seen, colour = forecast.visible[every, index], SYSTEM_COLOURS[name[0]]
        if seen.any():
            height = np.where(seen, forecast.elevation[every, index], np.nan)
            x, y = _polar(np.nan_to_num(forecast.azimuth[every, index]), height)
            last = np.flatnonzero(seen)[-1]
            items.append(_line(x, y, colour, 1.3))
            items.append(f'<circle cx="{x[last]:.1f}" cy="{y[last]:.1f}" r="3" fill="{colour}"/>')
            labels.append(_text(*_free_place(x[last], y[last], taken), name))
    shown = sorted({name[0] for name in forecast.satellites}, reverse=True)
    legend = _legend([(SYSTEMS[letter], SYSTEM_COLOURS[letter]) for letter in shown], 10, 590)
    return _svg(2 * _CENTRE, 605, tr("Sky plot"), items + labels + legend)


def _free_place(x: float, y: float, taken: list[tuple[float, float]]) -> tuple[float, float]:
    """The first place around a dot where a label covers no other, which is then taken."""
    around = [(x + dx, y + dy) for dy in (-10, 11, 0) for dx in (0, 17, -17) if dx or dy]
    free = (p for p in around if all(abs(p[0] - a) > 26 or abs(p[1] - b) > 11 for a, b in taken))
    taken.append(next(free, around[0]))
    return taken[-1]


def dop_chart(
    forecast: Forecast, windows: Sequence[Window], clock: Callable[[Array], Array]
) -> str:
    """``clock`` gives what the user's watch reads, as ``datetime64``."""
    times, counts = forecast.times, forecast.visible.sum(axis=1)

    def across(time: Array | float) -> Array:
        return _LEFT + _WIDTH * (time - times[0]) / (times[-1] - times[0])

    top = int(min(np.ceil(np.fmax.reduce(forecast.dop.gdop, initial=2)), 2 * WEAK_PDOP))
    most, items = 4 * (int(counts.max()) // 4 + 1), []
    for rank, window in enumerate(windows, 1):
        left, right = across(window.start), across(window.end)
        box = f'x="{left:.1f}" y="50" width="{right - left:.1f}" height="380"'
        items.append(f'<rect {box} fill="#e3f3ec" stroke="#fff"/>')
        items.append(_text((left + right) / 2, 41, str(rank), GREEN))
    levels = [(290 - 240 * value / top, value) for value in range(top + 1)]
    levels += [(430 - 100 * value / most, value) for value in range(0, most + 1, 4)]
    for y, value in levels:
        items += [_line([_LEFT, _LEFT + _WIDTH], [y, y], _GRID), _text(_LEFT - 14, y, str(value))]
    for time, reading in _ticks(times, clock):
        x = float(across(time))
        items.append(_line([x] * 5, [50, 290, np.nan, 330, 430], _GRID))
        items.append(_text(x, 443, reading[11:]))
        if reading.endswith("00:00"):
            items.append(_text(x, 458, reading[:10], GREY))
    series = list(zip(map(str.upper, forecast.dop._fields), (_INK, RED, BLUE, ORANGE, GREY)))
    for values, (_, colour) in zip(forecast.dop, series):
        items.append(_line(across(times), 290 - 240 * np.minimum(values, top) / top, colour, 1.4))
    items.append(_line(across(times), 430 - 100 * counts / most, BLUE, 1.4))
    items.append(_text(_LEFT, 318, tr("Number of satellites"), anchor="start"))
    return _svg(905, 470, tr("Dilution of precision"), items + _legend(series, _LEFT, 14))


def _ticks(times: Array, clock: Callable[[Array], Array]) -> list[tuple[float, str]]:
    """At round readings of the clock."""
    span = times[-1] - times[0]
    steps = (60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
    step = next((s for s in steps if span / s <= 12), 86400 * int(span / 86400 / 8))
    first = -int(clock(times[:1]).astype("datetime64[s]").astype(np.int64)[0]) % min(step, 86400)
    ticks = times[0] + np.arange(first, span + 1, step)
    return list(zip(ticks.tolist(), np.datetime_as_string(clock(ticks), "m").tolist()))


def _polar(azimuth: Array | float, elevation: Array | float) -> tuple[Array, Array]:
    (sin, cos), radius = sin_cos(azimuth), _RADIUS * (90 - elevation) / 90
    return _CENTRE + radius * sin, _CENTRE - radius * cos


def _path(x: Sequence[float] | Array, y: Sequence[float] | Array) -> str:
    """It breaks off at NaN."""
    known = np.isfinite(np.add(x, y))
    moves = np.where(np.append(False, known[:-1]), "L", "M")
    return "".join(f"{m}{a:.1f} {b:.1f}" for m, a, b, k in zip(moves, x, y, known) if k)


def _line(
    x: Sequence[float] | Array, y: Sequence[float] | Array, colour: str, width: float = 1
) -> str:
    return f'<path d="{_path(x, y)}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _text(
    x: Array | float, y: Array | float, text: str, colour: str = _INK, anchor: str = "middle"
) -> str:
    place = f'x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{html.escape(text)}</text>'


def _legend(entries: Sequence[tuple[str, str]], x: float, y: float) -> list[str]:
    return [
        _line([x + 90 * rank, x + 90 * rank + 22], [y, y], colour, 3)
        + _text(x + 90 * rank + 27, y, name, anchor="start")
        for rank, (name, colour) in enumerate(entries)
    ]


def _svg(width: int, height: int, title: str, items: Sequence[str]) -> str:
    size = f'viewBox="0 0 {width} {height}" width="{width}" height="{height}"'
    return (
        f'<svg {size} style="height: {height}px" font-size="12" role="img">'
        f"<title>{html.escape(title)}</title>{''.join(items)}</svg>"
    )
