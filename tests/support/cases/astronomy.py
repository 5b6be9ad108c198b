from support import sky
from support.layers import points


def _sights():
    utc = sky.times("2026-04-03T08:00", [0, 2, 240, 242, 480, 482])
    body, mark, zenith = sky.readings(None, utc, sky.LE_MANS, 123.0, [1, -1] * 3)
    columns = {"body": body.tolist(), "mark": mark.tolist(), "z": zenith.tolist()}
    return points("EPSG:4326", [sky.LE_MANS] * 6, time=[str(t) for t in utc], **columns)


def skyposition(folder):
    return {"INPUT": _sights(), "TIME_FIELD": "time"}


def astroazimuth(folder):
    fields = {"READING_FIELD": "body", "MARK_FIELD": "mark"}
    return skyposition(folder) | fields | {"PROJECTION": "EPSG:2154"}


def astroposition(folder):
    return skyposition(folder) | {"ZENITH_FIELD": "z"}
