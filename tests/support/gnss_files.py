"""The simulator's sky and measures, written as RINEX, compact RINEX, YUMA and SP3."""

import zipfile
from datetime import datetime, timedelta
from itertools import zip_longest

import numpy as np

from .gnss_simulator import BASE, ROVER, SATELLITES, SPIN, START, WEEK, observe

TYPES = {"G": "C1C L1C C2W L2W", "E": "C1X L1X C5X L5X", "R": "C1C L1C C2P L2P"}
OLD_TYPES = ["C1", "L1", "P2", "L2", "S1", "S2", "D1", "D2", "C5", "L5"]


def labelled(text, label):
    return f"{text:<60}{label}"


def saved(path, lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return str(path)


def text(lines):
    return ("\n".join(lines) + "\n").encode()


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return str(path)


def _date(seconds):
    return datetime(1980, 1, 6) + timedelta(seconds=START) + timedelta(seconds=seconds)


def _calendar(seconds, version, form):
    d = _date(seconds)
    start = (
        f"{d:%Y %m %d %H %M}"
        if version > 2
        else f"{d:%y}{d.month:3}{d.day:3}{d.hour:3}{d.minute:3}"
    )
    return start + format(d.second + d.microsecond / 1e6, form)


def observation_header(site, version=3, antenna="TRM57971.00     NONE"):
    lines = [
        labelled(
            f"{(2.11, 3.04)[version - 2]:9}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE"
        ),
        labelled(site.name, "MARKER NAME"),
        labelled(f"{'':20}{antenna}", "ANT # / TYPE"),
        labelled("".join(f"{value:14.4f}" for value in site.xyz), "APPROX POSITION XYZ"),
        labelled(f"{site.antenna:14.4f}{0:14.4f}{0:14.4f}", "ANTENNA: DELTA H/E/N"),
    ]
    if version > 2:
        lines += [
            labelled(f"{s}    4 {types}", "SYS / # / OBS TYPES") for s, types in TYPES.items()
        ]
    else:
        for start, names in (("    10", OLD_TYPES[:9]), (" " * 6, OLD_TYPES[9:])):
            lines.append(labelled(start + "".join(f"{n:>6}" for n in names), "# / TYPES OF OBSERV"))
    return [*lines, labelled("", "END OF HEADER")]


def _in_order(name, values, version):
    if version > 2:
        return values
    return [*values[:2], *[None] * 6, *values[2:]] if name[0] == "E" else [*values, *[None] * 6]


def _field(value):
    """None is blank, and a pair is a value and its loss-of-lock indicator."""
    value, indicator = value if isinstance(value, tuple) else (value, " ")
    return " " * 16 if value is None else f"{value:14.3f}{indicator} "


def _epoch_line(seconds, count, version, flag=0):
    return f"{'> ' if version > 2 else ' '}{_calendar(seconds, version, '11.7f')}  {flag}{count:3}"


def epoch_lines(seconds, records, version=3, flag=0):
    line = _epoch_line(seconds, len(records), version, flag)
    texts = ["".join(map(_field, _in_order(*record, version))) for record in records.items()]
    if version > 2:
        return [line, *((name + text).rstrip() for name, text in zip(records, texts))]
    names = "".join(records)
    lines = [line + names[:36], *(" " * 32 + names[i : i + 36] for i in range(36, len(names), 36))]
    return lines + [text[start : start + 80].rstrip() for text in texts for start in (0, 80)]


def event_lines(flag, lines, version=3):
    return [
        f"{'>' if version > 2 else ' ':{31 if version > 2 else 28}}{flag}{len(lines):3}",
        *lines,
    ]


def observation_lines(site, epochs, version=3, **header):
    body = (line for item in epochs.items() for line in epoch_lines(*item, version))
    return [*observation_header(site, version, **header), *body]


def compact_lines(site, epochs, version=3):
    """Hatanaka's form, for values with no indicator."""
    title = f"{('1.0', '3.0')[version - 2]:20}COMPACT RINEX FORMAT"
    lines = [labelled(title, "CRINEX VERS   / TYPE"), labelled("", "CRINEX PROG / DATE")]
    lines += observation_header(site, version)
    previous, arcs = "", {}
    for seconds, records in epochs.items():
        line = (
            _epoch_line(seconds, len(records), version) + " " * 6 * (version > 2) + "".join(records)
        )
        pairs = zip_longest(previous, line, fillvalue=" ")
        changes = "".join(" " if old == new else new.replace(" ", "&") for old, new in pairs)
        lines += [changes.rstrip() if previous else "&>"[version - 2] + line[1:], ""]
        previous, before, arcs = line, arcs, {}
        for name, values in records.items():
            words = []
            for index, value in enumerate(_in_order(name, values, version)):
                if value is None:
                    words.append("")
                    continue
                whole = int(f"{value:.3f}".replace(".", ""))
                arc = arcs[name, index] = [*before.get((name, index), [])[-3:], whole]
                words.append(f"{np.diff(arc, len(arc) - 1)[0]}" if arc[1:] else f"3&{whole}")
            lines.append(" ".join(words).rstrip())
    return lines


def _angles(satellite, seconds):
    """The node at the start of the week, and the mean anomaly, within half a turn."""
    node = satellite.node + SPIN * ((START + seconds) % WEEK - seconds)
    return np.angle(np.exp(1j * np.array([node, satellite.argument + satellite.motion * seconds])))


def navigation_record(satellite, seconds=0.0, version=3, health=0, week=None):
    (node, anomaly), (full_week, toe) = _angles(satellite, seconds), divmod(START + seconds, WEEK)
    rows = [
        (satellite.clock, 0, 0),
        (1, 0, 0, anomaly),
        (0, 0, 0, satellite.radius**0.5),
        (toe, 0, node, 0),
        (satellite.inclination, 0, 0, 0),
        (0, 258 if satellite.name[0] == "E" else 1, full_week if week is None else week, 0),
        (2, health, satellite.delay, 0),
        (toe,),
    ]
    texts = ["".join(f"{value:19.12E}" for value in row) for row in rows]
    if version > 2:
        first = f"{satellite.name} {_calendar(seconds, 3, ' 03.0f')}"
        return [first + texts[0], *("    " + text for text in texts[1:])]
    first = f"{int(satellite.name[1:]):2} {_calendar(seconds, 2, '5.1f')}"
    return [(start + text).replace("E", "D") for start, text in zip([first, *["   "] * 7], texts)]


def navigation_header(version=3, ionosphere=True):
    kind = "N: GNSS NAV DATA    M" if version > 2 else "N: GPS NAV DATA"
    lines = [labelled(f"{(2.11, 3.04)[version - 2]:9}{'':11}{kind}", "RINEX VERSION / TYPE")]
    for name, first in (("ALPHA", 1e-12), ("BETA", 9e4)) if ionosphere else ():
        text = "".join(f"{value:12.4E}" for value in (first, 0, 0, 0))
        old, new = ("  " + text, f"ION {name}"), (f"GPS{name[0]} {text}", "IONOSPHERIC CORR")
        lines.append(labelled(*(new if version > 2 else old)))
    return [*lines, labelled("", "END OF HEADER")]


def navigation_lines(times=(0.0,), version=3, ionosphere=True, satellites=SATELLITES):
    chosen = [s for s in satellites if version > 2 or s.name[0] == "G"]
    body = (line for t in times for s in chosen for line in navigation_record(s, t, version))
    return [*navigation_header(version, ionosphere), *body]


def yuma_lines(satellites=SATELLITES[:30], unhealthy=()):
    week, lines = int(START // WEEK % 1024), []
    for satellite in satellites:
        node, anomaly = _angles(satellite, 0.0)
        entries = {
            "ID": satellite.name[1:],
            "Health": "063" if satellite.name in unhealthy else "000",
            "Eccentricity": "0.0000000000E+000",
            "Time of Applicability(s)": f"{START % WEEK:.4f}",
            "Orbital Inclination(rad)": f"{satellite.inclination:.10f}",
            "Rate of Right Ascen(r/s)": "0.0000000000E+000",
            "SQRT(A)  (m 1/2)": f"{satellite.radius**0.5:.6f}",
            "Right Ascen at Week(rad)": f"{node:.10E}",
            "Argument of Perigee(rad)": "0.000000000",
            "Mean Anom(rad)": f"{anomaly:.10E}",
            "Af0(s)": f"{satellite.clock:.10E}",
            "Af1(s/s)": "0.0000000000E+000",
            "week": week,
        }
        lines.append(f"******** Week {week} almanac for PRN-{satellite.name[1:]} ********")
        lines += [*(f"{label + ':':28}{value}" for label, value in entries.items()), ""]
    return lines


def sp3_lines(epochs=12, satellites=SATELLITES[:4]):
    lines = [f"#cP{_calendar(0, 3, '12.8f')} {epochs:7} ORBIT IGS20 FIT  SIM", "%c M  cc GPS ccc"]
    for seconds in range(0, 900 * epochs, 900):
        lines.append(f"*  {_calendar(seconds, 3, '12.8f')}")
        for satellite in satellites:
            values = [*satellite.terrestrial(seconds) / 1e3, satellite.clock * 1e6]
            lines.append(f"P{satellite.name}" + "".join(f"{value:14.6f}" for value in values))
    return [*lines, "EOF"]


def antenna_lines(name, offset, variation=lambda azimuth, zenith: 0, step=30):
    """``offset`` is north, east and up on L1, in millimetres. L2's is 10 mm higher."""
    lines = [
        labelled("", "START OF ANTENNA"),
        labelled(f"{name:16}NONE", "TYPE / SERIAL NO"),
        labelled(f"{step:8.1f}", "DAZI"),
        labelled("     0.0  90.0  10.0", "ZEN1 / ZEN2 / DZEN"),
    ]
    rows = [("   NOAZI", 0), *((f"{a:8.1f}", a) for a in (range(0, 361, step) if step else ()))]
    for band, rise in (("G01", 0), ("G02", 10)):
        centre = "".join(f"{value:10.2f}" for value in np.add(offset, [0, 0, rise]))
        lines += [
            labelled(f"   {band}", "START OF FREQUENCY"),
            labelled(centre, "NORTH / EAST / UP"),
        ]
        lines += [s + "".join(f"{variation(a, z):8.2f}" for z in range(0, 91, 10)) for s, a in rows]
        lines.append(labelled(f"   {band}", "END OF FREQUENCY"))
    return [*lines, labelled("", "END OF ANTENNA")]


def antex_lines(*antennas, kind="A"):
    header = [("     1.4            M", "ANTEX VERSION / SYST"), (kind, "PCV TYPE / REFANT")]
    lines = [labelled(*line) for line in (*header, ("", "END OF HEADER"))]
    return lines + [line for antenna in antennas for line in antenna]


def session(folder, rover=ROVER, epochs=20, **options):
    """The three files of a baseline, under the names of its parameters."""
    files = {
        name: saved(
            folder / f"{name}.rnx", observation_lines(site, observe(site, epochs, **options))
        )
        for name, site in (("ROVER", rover), ("BASE", BASE))
    }
    return files | {"NAVIGATION": saved(folder / "orbits.rnx", navigation_lines())}


def lzw(data):
    """As Unix ``compress`` writes it, while its table is not full."""
    table = {bytes([byte]): byte for byte in range(256)}
    bits = size = 0
    word = b""
    for letter in [*(bytes([byte]) for byte in data), None]:
        if letter and word + letter in table:
            word += letter
            continue
        bits |= table[word] << size
        size += len(table).bit_length()
        table[word + (letter or b"")], word = len(table) + 1, letter
    return b"\x1f\x9d\x90" + bits.to_bytes((size + 7) // 8, "little")
