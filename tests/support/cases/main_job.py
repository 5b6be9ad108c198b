from support.grids import write_geoid
from support.layers import layer, points


def _stations():
    rows = [(600000, 2200000, 100), (610000, 2210000, 200), (620000, 2190000, 300)]
    return points("EPSG:27572", rows, name=["A", "B", "C"], h=[100.0, 200.0, 300.0])


def reproject(folder):
    return {"INPUT": _stations(), "TARGET_CRS": "EPSG:2154"}


def convertheights(folder):
    return {"INPUT": _stations(), "HEIGHT_FIELD": "h", "GRID": write_geoid(folder / "geoid.tif")}


def scalefactor(folder):
    return {"INPUT": _stations(), "HEIGHT_FIELD": "h"}


def reducelines(folder):
    lines = [f"LineString(700000 6600000, 7{i}0000 6610000)" for i in range(3)]
    return {"INPUT": layer("EPSG:2154", lines, name=["A", "B", "C"])}


def drawgeodesic(folder):
    return {"START": "2.35,48.85", "END": "37.62,55.75"}
