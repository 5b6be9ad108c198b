from support.layers import points

_SITE = [(0, 0, 1), (100, 0, 2), (100, 80, 4), (0, 80, 3), (40, 30, 9)]
_NAMES = list("ABCDE")


def _grid():
    rows = [(700000 + y, 6600000 - x + z / 1000, z) for x, y, z in _SITE]
    return points("EPSG:2154", rows, name=_NAMES)


def importpoints(folder):
    path = folder / "points.csv"
    path.write_text("Nom;X;Y\n007;700000,5;6600000,25\nB;700100;6600100\n", encoding="utf-8")
    return {"INPUT": str(path), "CRS": "EPSG:2154"}


def addcoordinates(folder):
    return {"INPUT": _grid(), "TARGET_CRS": "EPSG:4171", "ANGLE_FORMAT": 3}


def identifycrs(folder):
    return {"INPUT": points("", [(600000, 2200000)] * 3, name=_NAMES[:3])}


def fithelmert(folder):
    return {"INPUT": points("EPSG:27562", _SITE, name=_NAMES), "TARGET": _grid()}


def applyhelmert(folder):
    return {"INPUT": _grid(), "TARGET_CRS": "EPSG:27572", "TX": 168, "TY": 60, "TZ": -320}
