"""The sky and a theodolite's readings, simulated with ERFA alone."""

import warnings

import erfa
import numpy as np

# Right ascension and declination (°), proper motions and parallax (mas): Hipparcos, 2007.
POLARIS = (37.95456067, 89.26410897, 44.48, -11.85, 7.54)
LE_MANS = (0.1550, 48.0188)
SUN_RADIUS_AU = 696_000e3 / erfa.DAU


def times(start, minutes):
    return np.datetime64(start, "ms") + (np.asarray(minutes) * 60_000).astype("timedelta64[ms]")


def _station(utc, lon, lat, earth, weather):
    utc = np.atleast_1d(utc).astype("datetime64[ms]")
    parts = np.array([t.timetuple()[:5] for t in utc.tolist()]).T
    seconds = (utc - utc.astype("datetime64[m]")) / np.timedelta64(1, "s")
    dut1, *pole = earth
    place = (*np.radians([lon, lat]), 0.0, *np.multiply(pole, erfa.DAS2R))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # Leap seconds to come are unknown.
        date = erfa.dtf2d("UTC", *parts, seconds)
        astrom, _ = erfa.apco13(*date, dut1, *place, *weather, 0.5, 0.55)
        return astrom, erfa.taitt(*erfa.utctai(*date))


def seen(star, utc, lon, lat, earth=(0, 0, 0), weather=(0, 0)):
    """Azimuth and zenith distance in degrees, and angular radius. A ``star`` of None is the Sun."""
    astrom, tt = _station(utc, lon, lat, earth, weather)
    if star is None:
        heliocentric, barycentric = erfa.epv00(tt[0], tt[1] - astrom["em"] / erfa.DC)
        distance, direction = erfa.pn(barycentric["p"] - heliocentric["p"] - astrom["eb"])
        proper = erfa.ab(direction, astrom["v"], astrom["em"], astrom["bm1"])
        place, radius = erfa.c2s(erfa.rxp(astrom["bpn"], proper)), SUN_RADIUS_AU / distance
    else:
        ra, dec, east, north, parallax, receding = (*star, 0, 0, 0, 0)[:6]
        ra, dec = np.radians(ra), np.radians(dec)
        motion = east * erfa.DMAS2R / np.cos(dec), north * erfa.DMAS2R
        place, radius = erfa.atciq(ra, dec, *motion, parallax / 1000, receding, astrom), 0.0
    azimuth, zenith, *_ = erfa.atioq(*place, astrom)
    return np.degrees(azimuth), np.degrees(zenith), np.degrees(radius)


def separation(one, other):
    """Between two (azimuth, zenith distance), in arc seconds."""
    angles = [np.radians(a) for az, z, *_ in (one, other) for a in (az, 90 - np.asarray(z))]
    return erfa.seps(*angles) / erfa.DAS2R


def readings(star, utc, station, mark=0.0, faces=1, limbs="", earth=(0, 0, 0), weather=(985, 18)):
    """On the body, on a level mark of that azimuth, and vertical, in degrees. The theodolite has
    15″ of collimation, 10″ of tilt in its trunnion axis, and 20″ of index error."""
    azimuth, zenith, radius = seen(star, utc, *station, earth)
    turn = np.linspace(0, 2 * np.pi, 721)[:, None]
    rim = erfa.ae2hd(turn, np.radians(90 - radius), np.radians(90 - zenith))
    across, heights = np.degrees(rim)
    limbs = np.broadcast_to(limbs, azimuth.shape)
    left, right, upper, lower = (
        np.char.find(limbs, word) >= 0 for word in ("left", "right", "upper", "lower")
    )
    azimuth = azimuth + left * across.min(axis=0) + right * across.max(axis=0)
    zenith = np.select([upper, lower], [90 - heights.max(axis=0), 90 - heights.min(axis=0)], zenith)
    a, b = erfa.refco(*weather, 0.5, 0.55)
    z = np.radians(zenith)
    for _ in range(5):
        z = np.radians(zenith) - a * np.tan(z) - b * np.tan(z) ** 3
    faces = np.broadcast_to(faces, z.shape)
    zero = 77.7 + 180 * (faces < 0)
    on_body = azimuth + zero + faces * (15 / np.sin(z) + 10 / np.tan(z)) / 3600
    on_mark = mark + zero + faces * 15 / 3600
    return on_body % 360, on_mark % 360, (faces * np.degrees(z) + 20 / 3600) % 360


def stars_at(azimuths, zeniths, utc, station):
    """The catalogue coordinates of imaginary stars that stand there at those times."""
    astrom, _ = _station(utc, *station, (0, 0, 0), (0, 0))
    place = erfa.atoiq("A", np.radians(azimuths), np.radians(zeniths), astrom)
    return tuple(np.degrees(erfa.aticq(*place, astrom)))
