"""Total-station books on a flat site, by plain trigonometry, in grads."""

import numpy as np

from support.layers import Log, run
from support.surveys import known, table

FIELDS = ("station", "visé", "hz", "v", "inclinée", "hi", "hv", "code")
#: A traverse due east from A to B, oriented on R and T, with three detail points.
TRAVERSE = {
    "R": (1000.0, 5400.0, 104.0),
    "A": (1000.0, 5000.0, 100.0),
    "S1": (1100.0, 5000.0, 101.0),
    "S2": (1200.0, 5000.0, 103.0),
    "B": (1300.0, 5000.0, 102.0),
    "T": (1300.0, 4500.0, 96.0),
    "1": (1110.0, 5030.0, 100.5),
    "2": (1080.0, 4960.0, 99.0),
    "3": (1230.0, 5020.0, 104.0),
}
ROUTE = "A:R,S1 S1:A,S2,1,2 S2:S1,B,3 B:S2,T"


def sight(start, end, zero=0.0, face=1, site=TRAVERSE, errors=(0.0, 0.0), hi=1.6):
    """A row of a book. ``errors`` are those of collimation and of index."""
    east, north, up = np.subtract(site[end], site[start]).tolist()
    level, up = np.hypot(east, north), up + 1.3 - hi
    hz, v = (np.arctan2([east, level], [north, up]) * 200 / np.pi).tolist()
    aside = errors[0] / np.sin(v * np.pi / 200)
    hz, v = (hz + aside, v) if face == 1 else (hz + 200 - aside, 400 - v)
    slope = float(np.hypot(level, up))
    return [start, end, float(hz - zero) % 400, v + errors[1], slope, hi, 1.3, None]


def book(route=ROUTE, faces=(1,), **more):
    """Each set-up has its own zero. Detail points, which have numbers, get the first face only."""
    rows = []
    for number, setup in enumerate(route.split()):
        station, targets = setup.split(":")
        rows += [
            sight(station, target, 37.0 * number, face, **more)
            for face in faces
            for target in targets.split(",")
            if face == 1 or not target.isdigit()
        ]
    return rows


def job(rows, control=("R", "A", "B", "T"), site=TRAVERSE, fields=FIELDS, **more):
    outputs = dict.fromkeys(("POINTS", "RESIDUALS", "TRAVERSES"), "TEMPORARY_OUTPUT")
    given = {"INPUT": known(site, control), "OBSERVATIONS": table(rows, fields)}
    return {**given, "ANGLE_UNIT": 1, "REDUCE": False, **outputs, **more}


def computed(*arguments, **more):
    """The results, and the warnings other than that of the flat Earth."""
    results = run("adjustnetwork", log := Log(), **job(*arguments, **more))
    return results, [text for text in log.warnings if not text.startswith("Reductions are off")]
