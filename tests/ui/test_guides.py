"""The guides, followed by their own words in the real desktop, from the dialogs' starting values.

Each figure that a guide quotes must be the plugin's, and agree with the simulation's truth, PROJ or
its port of GeographicLib.
"""

import re
from functools import cache

import numpy as np
import pytest
from pyproj import Geod, Proj, Transformer
from samples import hamlet, layers, rinex

from meridienne.algorithms.bridge.translation import FOLDER
from meridienne.core.io.gettext_files import read_entries
from support import guides
from support.reference import shared

GEOD, GRADS = Geod(ellps="GRS80"), 400 / 360
A = hamlet.CONTROL["A"]


@pytest.fixture(scope="module", params=["en", "fr"])
def language(request):
    return request.param


@pytest.fixture(scope="module")
def seen(language, tmp_path_factory):
    return guides.follow(tmp_path_factory.mktemp("home"), language, shared("grids"))


class Figures:
    """Those of one guide."""

    def __init__(self, name, language):
        self.mark = "," if language == "fr" else "."
        prose = re.sub(r"`[^`]*`", "", guides.text(name, language)).replace("−", "-")
        self.quoted = set(re.findall(r"-?\d+[.,]\d+", prose))
        self.checked = set()

    def quotes(self, value, decimals, truth, tolerance):
        assert value == pytest.approx(truth, abs=tolerance)
        self.checked.add(f"{value:.{decimals}f}".replace(".", self.mark))

    def are_all_checked(self):
        return self.checked == self.quoted or pytest.fail(
            f"Quoted: {self.quoted - self.checked}; found: {self.checked - self.quoted}"
        )


def _row(step, name, field="name", having="xyz"):
    rows = (row for rows in step["layers"].values() for row in rows)
    return next(row for row in rows if row.get(field) == name and having in row)


def _logged(step, pattern):
    """The numbers that stand where the pattern has #."""
    found = re.search(pattern.replace("#", r"(-?\d+[.,]\d+)"), step["log"])
    assert found, step["log"]
    return [float(number.replace(",", ".")) for number in found.groups()]


@cache
def _phrases(language):
    entries = (entry for path in (FOLDER / "fr").glob("*.po") for entry in read_entries(path))
    return {entry[language == "fr"].rstrip("…") for entry in entries}


@pytest.mark.parametrize("name", guides.GUIDES)
def test_no_step_gives_a_warning_or_a_banner(name, seen):
    assert len(seen[name]) > 1
    assert [step["log"] for step in seen[name] if step.get("warned")] == []
    banners = [banner for step in seen[name] for banner in step["banners"]]
    # A later QGIS remarks that the archive's project was saved by 3.22.
    assert [banner for banner in banners if "3.22" not in banner] == []


@pytest.mark.parametrize("name", guides.GUIDES)
def test_every_label_layer_and_message_that_is_quoted_exists(name, language, seen):
    text, phrases = guides.text(name, language), _phrases(language)
    of_qgis = [*seen["panels"], *(label for step in seen[name] for label in step.get("labels", []))]
    labels = {label for label in re.findall(r"\*\*([^*]+)\*\*", text) if " > " not in label}
    assert labels
    assert labels - phrases - {label.replace("&", "") for label in of_qgis} == set()
    named = set(re.findall(r"(?<!\*)\*([^*]+)\*(?!\*)", re.sub(r"\*\*[^*]+\*\*", "", text)))
    assert named <= {layer for step in seen[name] for layer in step["layers"]}
    messages = re.findall(r"[“«]\s?(.+?)\s?[”»]", text)
    assert messages
    assert [words for words in messages if not any(words in p for p in phrases)] == []


@pytest.mark.parametrize("name", guides.GUIDES)
def test_both_languages_have_the_same_steps_and_their_own_pictures(name):
    english, french = guides.actions(name, "en"), guides.actions(name, "fr")
    assert [(a.kind, len(a.values)) for a in english] == [(a.kind, len(a.values)) for a in french]
    pictures = [(e.target, f.target) for e, f in zip(english, french) if e.kind == "picture"]
    assert pictures
    assert [f for e, f in pictures if f != e.replace(".png", ".fr.png")] == []
    links = re.findall(r"\]\(([^)#]+)", guides.text(name, "en") + guides.text(name, "fr"))
    assert [link for link in links if not (guides.ROOT / "docs/guides" / link).exists()] == []


def test_the_archive_comes_back_to_where_proj_took_it_from(language, seen):
    figures, (_, dry, real, opened) = Figures("migration", language), seen["migration"]
    assert (real["results"]["CONVERTED"], real["results"]["NOT_CONVERTED"]) == (4, 0)
    assert dry["results"]["OPERATION"] != real["results"]["OPERATION"]
    assert {opened["project"], *(r[0]["crs"] for r in opened["layers"].values())} == {"EPSG:2154"}
    mark = hamlet.MARKS["101"]
    original = (guides.ROOT / "examples/data/archive/topo/bornes.mif").read_text()
    before = map(float, re.search(r"Point (\S+) (\S+)", original).groups())
    for value, truth in zip(before, hamlet.in_ntf(mark)):
        figures.quotes(value, 3, truth, 1e-6)
    for value, truth in zip(_row(opened, "101", "numero")["xyz"][0], mark[:2]):
        figures.quotes(value, 3, truth, 1e-3)  # The archive is rounded to the millimetre.
    lane = np.array(opened["layers"]["Plan"][0]["xyz"])[:, :2]
    assert np.abs(lane - np.array(hamlet.LANE)[:, :2]).max() < 1e-3
    assert figures.are_all_checked()


def test_gnss_points_get_their_true_altitudes(language, seen):
    figures, (_, converted, projected) = Figures("altitudes", language), seen["altitudes"]
    truth, row = hamlet.GNSS_POINTS["G1"], _row(converted, "G1")
    height = hamlet.geographic(truth)[2]
    figures.quotes(row["h_ellips"], 3, height, 5e-4)
    figures.quotes(row["geoid_n"], 3, height - truth[2], 1e-4)
    figures.quotes(row["altitude"], 3, truth[2], 6e-4)
    for value, expected in zip(_row(projected, "G1")["xyz"][0], truth):
        figures.quotes(value, 3, expected, 6e-4)
    assert figures.are_all_checked()


def test_the_scale_and_dv_are_those_of_proj(language, seen):
    figures, (_, lambert, zone, lines) = Figures("scale-factor", language), seen["scale-factor"]
    lon, lat, height = hamlet.geographic(A)
    radius = GEOD.b / (1 - GEOD.es * np.sin(np.radians(lat)) ** 2)  # Gauss's.
    for step, code in ((zone, 3947), (lambert, 2154)):
        row, factors = _row(step, "A"), Proj(code).get_factors(lon, lat)
        combined = factors.parallel_scale * radius / (radius + height)
        figures.quotes(row["lin_mm_km"], 1, (factors.parallel_scale - 1) * 1e6, 1e-3)
        figures.quotes(100 * row["combined"], 3, 100 * combined, 1e-6)
    convergence = factors.meridian_convergence * GRADS
    figures.quotes(row["combined"], 6, combined, 1e-8)
    figures.quotes(row["converg"], 5, convergence, 1e-7)

    row, end = _row(lines, "A-R1"), hamlet.LANDMARKS["R1"]
    far = Transformer.from_crs(2154, 4171, always_xy=True).transform(*end)
    azimuth, _, length = GEOD.inv(lon, lat, *far)
    chord = np.subtract(end, A[:2])
    bearing = np.degrees(np.arctan2(*chord)) * GRADS
    figures.quotes(row["s_ellips"], 3, length, 1e-5)
    figures.quotes(row["s_grid"], 3, np.hypot(*chord), 1e-5)
    figures.quotes(row["azimuth"], 5, azimuth * GRADS, 1e-7)
    figures.quotes(row["bearing"], 5, bearing, 1e-7)
    figures.quotes(row["dv"], 7, bearing - azimuth * GRADS + convergence, 1e-7)
    assert figures.are_all_checked()


def test_the_geodesics_are_those_of_geographiclib(language, seen):
    figures, (_, lines, circles) = Figures("geodesics", language), seen["geodesics"]
    for town in ("Brest", "Ajaccio"):
        row, (start, back, length) = (
            _row(lines, town),
            GEOD.inv(*layers.TOWNS[town], 2.3365, 48.8364),
        )
        figures.quotes(row["length"], 3, length, 1e-5)
        figures.quotes(row["azimuth1"], 4, start % 360, 1e-8)
        figures.quotes(row["azimuth2"], 4, (back + 180) % 360, 1e-8)
    ring = _row(circles, "Brest")
    to_degrees = Transformer.from_crs(ring["crs"], 4171, always_xy=True).transform
    radii = [GEOD.inv(*layers.TOWNS["Brest"], *to_degrees(x, y))[2] for x, y, _ in ring["xyz"]]
    assert radii == pytest.approx([100_000] * 361, abs=1e-3)
    assert figures.are_all_checked()


def test_the_field_book_gives_the_true_points_and_meets_its_class(language, seen):
    figures, (example, adjusted, checked) = Figures("field-book", language), seen["field-book"]

    def found(name):
        return np.array(_row(adjusted, name, having="shot_from")["xyz"][0])

    # The book's noise is 2 mm, 1 mgr and 1 mm a set-up. Bounds are at about 3 σ.
    for value, truth in zip(found("S2"), hamlet.STATIONS["S2"]):
        figures.quotes(value, 3, truth, 0.004)
    assert max(np.abs(found(name) - truth).max() for name, truth in hamlet.MARKS.items()) < 0.008
    angular, plane = _logged(adjusted, r"S3 → B .*? # dmgr .*? # mm")
    figures.quotes(angular, 1, 0, 3 * 10 * 5**0.5)
    figures.quotes(plane, 1, 0, 3 * np.hypot(3.5, 5.1))  # Along four legs of 100 m, and across.
    figures.quotes(adjusted["results"]["VARIANCE_FACTOR"], 2, 1, 3 * (2 / 44) ** 0.5)
    assert (adjusted["results"]["TEST_PASSED"], adjusted["results"]["BLUNDER"]) == (True, "")

    check = next(rows for rows in example["layers"].values() if rows[0]["name"] == "101")
    gaps = 100 * np.array([found(row["name"]) - row["xyz"][0] for row in check])
    in_plan, limit, in_height = _logged(checked, r"(?s)# cm, [^\n]*? # cm.*?# cm, [^\n]*? 2.25 cm")
    figures.quotes(in_plan, 2, np.hypot(*gaps.T[:2]).mean(), 0.005)
    figures.quotes(in_height, 2, np.abs(gaps[:, 2]).mean(), 0.005)
    figures.quotes(limit, 2, 2 * (1 + 1 / (2 * 2**2)), 1e-9)
    assert (checked["results"]["PASSED"], checked["results"]["COUNT"]) == (True, 10)
    assert figures.are_all_checked()


def test_the_baseline_fixes_on_the_true_point(language, seen):
    figures, (example, step) = Figures("rgp-base", language), seen["rgp-base"]
    sheet = (guides.ROOT / "examples/data/rgp/base.txt").read_text(encoding="utf-8")
    assert f"`{sheet.splitlines()[-1]}`" in guides.text("rgp-base", language)
    assert step["results"]["FIXED"] is True
    x, y, z = _row(step, "A", having="h_ellips")["xyz"][0]
    figures.quotes(x, 3, A[0], 0.003)
    figures.quotes(y, 3, A[1], 0.003)
    figures.quotes(z, 2, A[2], 0.01)
    figures.quotes(_row(example, "A")["xyz"][0][2], 3, A[2], 1e-9)
    length = np.linalg.norm([step["results"][key] for key in ("DX", "DY", "DZ")])
    truth = np.linalg.norm(hamlet.geocentric(A) - hamlet.geocentric(rinex.BASE))
    figures.quotes(length / 1000, 1, truth / 1000, 3e-6)
    figures.quotes(*_logged(step, r"rover\.24o[^\n']*? # m"), 3, 1.8, 1e-9)
    assert figures.are_all_checked()
