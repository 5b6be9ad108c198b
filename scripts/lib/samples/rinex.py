"""A simulated GNSS session: a rover on the point A, and a base packed as the RGP delivers one."""

from __future__ import annotations

import zipfile
from pathlib import Path

import numpy as np

from support import gnss_files as files  # type: ignore[import-not-found]
from support.gnss_simulator import Site, observe  # type: ignore[import-not-found]

from . import hamlet

BASE = (806_150.0, 6_693_820.0, 365.0)
_NINE = 9 * 3600.0
_NOTICE = files.labelled("SIMULATED DATA: NO REAL STATION, RECEIVER OR ORBIT", "COMMENT")
_PROGRAM = files.labelled(f"{'MERIDIENNE':40}20240503 120000 UTC", "PGM / RUN BY / DATE")


def write(folder: Path) -> None:
    folder /= "rgp"
    base = Site("SIMU", *hamlet.geographic(BASE), antenna=0.0)
    rover = Site("A", *hamlet.geographic(hamlet.CONTROL["A"]), antenna=1.8, clock=2e-4)
    hamlet.save(folder / "rover.24o", _observations(rover, 20, 20, (1.9, -0.8, 2.6)))
    first, *rest = files.navigation_lines([_NINE])
    members = {
        "SIMU00FRA_R_20241240900_01H_30S_MO.rnx": _observations(base, 0, 60, (0, 0, 0)),
        "SIMU00FRA_R_20241240900_01H_MN.rnx": [first, _PROGRAM, _NOTICE, *rest],
    }
    with zipfile.ZipFile(folder / "base.zip", "w") as archive:
        for name, lines in members.items():
            entry = zipfile.ZipInfo(name, (2024, 5, 3, 12, 0, 0))
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, files.text(lines), zipfile.ZIP_DEFLATED)
    sheet = [
        "SIMU : station fictive, observations simulées / invented station, simulated observations",
        "",
        "RGF93, X Y Z (m)",
        "{:.3f} {:.3f} {:.3f}".format(*base.xyz),
    ]
    hamlet.save(folder / "base.txt", sheet)


def _observations(site: Site, minute: int, minutes: int, offset: hamlet.Point) -> list[str]:
    """``offset`` is the error of the header's position, in metres."""
    epochs = observe(site, 2 * minutes, 30.0, _NINE + 60 * minute, noise=0.7)
    first, *rest = files.observation_lines(site, epochs)
    position = "".join(f"{value:14.4f}" for value in np.add(site.xyz, offset))
    start = f"{2024:6}{5:6}{3:6}{9:6}{minute:6}{0:13.7f}     GPS"
    added = [
        files.labelled(position, "APPROX POSITION XYZ"),
        files.labelled(f"{30:10.3f}", "INTERVAL"),
        files.labelled(start, "TIME OF FIRST OBS"),
    ]
    index = next(i for i, line in enumerate(rest) if line.endswith("APPROX POSITION XYZ"))
    return [first, _PROGRAM, _NOTICE, *rest[:index], *added, *rest[index + 1 :]]
