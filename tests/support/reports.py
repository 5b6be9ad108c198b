"""Reading a report as its reader does, and a network of a size that is usual on a small site."""

import html
import re
from pathlib import Path

import numpy as np

from support.field_jobs import book, job

SITE = {
    "R1": (0, 400, 104),
    "A": (0, 0, 100),
    "S1": (100, 30, 101),
    "S2": (200, -20, 103),
    "S3": (290, 60, 105),
    "S4": (210, 160, 104),
    "S5": (90, 150, 102),
    "B": (400, 0, 102),
    "R2": (450, 380, 96),
}
ROUTE = "A:R1,S1,S5 S1:A,S2 S2:S1,S3,S4 S3:S2,B,S4 S4:S3,S5,S2 S5:S4,A B:S3,R2"


def nine_points():
    """Seven set-ups on both faces, in 3D: 108 observations, with the default noise."""
    site = {name: (x + 1000.0, y + 5000.0, float(z)) for name, (x, y, z) in SITE.items()}
    rows, random = book(ROUTE, (1, 2), site=site), np.random.default_rng(3)
    for row in rows:
        row[2:5] = (row[2:5] + random.normal(0, (0.001, 0.001, 0.002))).tolist()
    return job(rows, ("R1", "A", "B", "R2"), site)


def source_of(results):
    return Path(results["REPORT"]).read_text(encoding="utf-8")


def text_of(markup):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", markup, flags=re.DOTALL))


def heading_of(results):
    table = re.search(r'<table class="facts heading">.*?</table>', source_of(results), re.DOTALL)
    rows = re.findall(r"<th>(.*?)</th><td>(.*?)</td>", table[0], re.DOTALL)
    return {html.unescape(name): html.unescape(value) for name, value in rows}


def method_of(results):
    return text_of(source_of(results).rpartition("</h2>")[2])
