from support.layers import layer, points


def _coast():
    lines = [f"LineString(2 47, 3 4{i}, 4 47)" for i in (5, 6, 8)]
    return layer("EPSG:4171", lines, name=["A", "B", "C"], width=[100.0, 900.0, 5000.0])


def geodesicbuffer(folder):
    return {"INPUT": _coast(), "DISTANCE": "width"}


def geodesicnearest(folder):
    ships = points("EPSG:4171", [(2, 46), (3, 47), (5, 45)], name=["A", "B", "C"])
    return {"INPUT": ships, "TARGET": _coast()}


def geodesicpoints(folder):
    return {"INPUT": _coast(), "STEP": 50000}
