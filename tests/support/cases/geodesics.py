from support.layers import layer, points


def _stations():
    rows = [(2, 47, 100), (3, 46, 200), (4, 45, 300)]
    vectors = {"dx": [900.0, -500.0, 10.0], "dy": [200.0, 700.0, 400.0], "dz": [-800.0, 450.0, 0.0]}
    return points("EPSG:4171", rows, name=["A", "B", "C"], **vectors)


def _parcels():
    rings = [f"Polygon((2 47, 3 47, 3 4{i}, 2 47))" for i in (5, 6, 8)]
    return layer("EPSG:4171", rings, name=["A", "B", "C"])


def densify(folder):
    return {"INPUT": _parcels()}


def measure(folder):
    return {"INPUT": _parcels(), "PROJECTION": "EPSG:2154"}


def geodesiclines(folder):
    return {"INPUT": _stations(), "AZIMUTH": "dx", "DISTANCE": "dy * 100"}


def geodesiccircles(folder):
    return {"INPUT": _stations(), "RADIUS": "dy", "RINGS": 2, "SEGMENTS": 12}


def developvector(folder):
    return {"INPUT": _stations(), "DX_FIELD": "dx", "DY_FIELD": "dy", "DZ_FIELD": "dz"}


def tissot(folder):
    return {"CRS": "EPSG:2154", "SPACING": 3}


def distortionmap(folder):
    return {"AREA": _parcels(), "PIXEL_SIZE": 20000}
