"""The constants of GPS (IS-GPS-200) and Galileo (OS SIS ICD), and of the Earth's field (GRS 80)."""

SPEED_OF_LIGHT = 299792458.0  # m/s
EARTH_RATE = 7.2921151467e-5  # rad/s
GM = 3.986004418e14  # m³/s², which Galileo's orbits use.
GM_GPS = 3.986005e14  # The older value, to which GPS orbits are fitted.
J2 = 1.08263e-3

#: The constellations that are used, by their RINEX letter.
SYSTEMS = {"G": "GPS", "E": "Galileo"}

#: In hertz: L1, L2 and L5 for GPS; E1, E5b and E5a for Galileo. A *band* is an index in these.
FREQUENCIES = {"G": (1575.42e6, 1227.60e6, 1176.45e6), "E": (1575.42e6, 1207.14e6, 1176.45e6)}
BAND_NAMES = {"G": ("L1", "L2", "L5"), "E": ("E1", "E5b", "E5a")}
BANDS = 3
