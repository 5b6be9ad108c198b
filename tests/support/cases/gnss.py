from support.gnss_files import saved, session, yuma_lines


def groundtracks(folder):
    almanac = saved(folder / "almanac.alm", yuma_lines())
    return {"ORBITS": almanac, "START": "2024-05-03", "DURATION": 2, "STEP": 600}


def gnssplanning(folder):
    return groundtracks(folder) | {"SITE": "3,46.5"}


def pointposition(folder):
    files = session(folder, epochs=3)
    return {"OBSERVATIONS": files["ROVER"], "NAVIGATION": files["NAVIGATION"]}


def baseline(folder):
    return session(folder, epochs=10)
