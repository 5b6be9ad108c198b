from support.surveys import SITE, all_pairs, flat_rows, known, table

_LAMBERT = {name: (x + 699_000, y + 6_595_000, z) for name, (x, y, z) in SITE.items()}

_GAMA = """<?xml version="1.0"?>
<gama-local><network axes-xy="en"><points-observations distance-stdev="5">
<point id="A" x="0" y="0" fix="xy"/><point id="B" x="60" y="0" fix="xy"/>
<point id="C" x="0" y="80" fix="xy"/><point id="P" adj="xy"/>
<obs from="P">
<distance to="A" val="100.002"/><distance to="B" val="80"/><distance to="C" val="60"/>
</obs>
</points-observations></network></gama-local>
"""


def reduceobservations(folder):
    rows = [
        ("A", "B", 12.5, 87.1, 602.8),
        ("A", "C", 350.2, 90.7, 828.9),
        ("B", "C", 7.0, 94.0, 573.6),
    ]
    return {
        "INPUT": table(rows, ("from", "to", "direction", "zenith", "slope")),
        "STATIONS": known(_LAMBERT, "ABC", "EPSG:2154"),
        "HEIGHT_KIND": 0,
    }


def adjustnetwork(folder):
    return {
        "INPUT": known(_LAMBERT, "ABC", "EPSG:2154"),
        "OBSERVATIONS": table(flat_rows(SITE, all_pairs(SITE))),
        "HEIGHT_KIND": 0,
    }


def adjustlevelling(folder):
    rows = [("A", "P", 12.001, 0.4), ("P", "B", 18.001, 0.5), ("C", "P", 21.998, 0.5)]
    return {
        "INPUT": known(_LAMBERT, "ABC", "EPSG:2154"),
        "OBSERVATIONS": table(rows, ("from", "to", "dh", "length")),
    }


def adjustvectors(folder):
    rows = [("A", "P", 100.0, 200.0, -90.0), ("A", "P", 100.004, 200.002, -90.003)]
    return {
        "INPUT": known(_LAMBERT, "ABC", "EPSG:2154"),
        "OBSERVATIONS": table(rows, ("from", "to", "dx", "dy", "dz")),
    }


def simulatenetwork(folder):
    return {"INPUT": known(_LAMBERT, "ABCPQ", "EPSG:2154", fix=["yes"] * 2 + ["no"] * 3)}


def adjustgama(folder):
    (folder / "network.gkf").write_text(_GAMA)
    return {"INPUT": str(folder / "network.gkf")}


def precisionclass(folder):
    surveyed = {name: (x + 0.01, y, z) for name, (x, y, z) in _LAMBERT.items()}
    return {
        "INPUT": known(surveyed, "ABCPQ", "EPSG:2154"),
        "CONTROL": known(_LAMBERT, "ABCPQ", "EPSG:2154"),
        "CLASS": 2,
    }
