"""Faces, set-ups, rejected shots and slips in names. The truth is plain trigonometry."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.field_jobs import FIELDS, ROUTE, TRAVERSE, book, computed, job, sight
from support.layers import column, points, refusal, vertices
from support.rules import plain_outcome
from support.surveys import by_name, flat_rows, known, worst_gap


def _exact(results, site=TRAVERSE):
    return worst_gap(results, site, "xyz") < 1e-5


def test_collimation_and_index_errors_are_reported_and_leave_single_face_shots_too():
    results, warnings = computed(book(faces=(1, 2), errors=(0.004, -0.005)))
    assert "Collimation error: +40.0 ± 2.5 dmgr (pairs of faces: 8)" in results["OPERATION"]
    assert "Index error: -50.0 ± 2.5 dmgr" in results["OPERATION"]
    assert _exact(results)
    assert warnings == []
    assert results["FREEDOM"] == 16 * 3 - 2 * 3 - 4 - 2


def test_a_set_up_with_errors_of_its_own_is_corrected_by_them():
    rows = book(faces=(1, 2), errors=(0.004, 0.005))
    other = book(faces=(1, 2), errors=(-0.01, 0.02))
    results, warnings = computed([b if a[0] == "S2" else a for a, b in zip(rows, other)])
    assert (_exact(results), warnings) == (True, [])


def test_a_blunder_on_one_face_is_named_and_not_taken_for_collimation():
    rows = book(faces=(1, 2))
    rows[3][2] += 0.03
    results, _ = computed(rows)
    assert results["BLUNDER"] == "direction A → S1 (row 4)"
    assert "Collimation error: +0.0" in results["OPERATION"]


def test_one_pair_of_faces_corrects_nothing():
    rows = book()
    rows.insert(1, sight("A", "R", face=2, errors=(0.001, 0.001)))
    assert "Too few pairs agree" in computed(rows)[0]["OPERATION"]


@pytest.mark.parametrize(
    "route",
    [
        "A:R,S1 S1:A,S2,1 S2:S1,B,3 B:S2,T S1:A,2",
        "A:R,S1 S1:A,S2,1 S2:S1,B,3 B:S2,T S1:B,2",
        "A:R,S1 S1:A,S2,1 S1:A,2,S2 S2:S1,B,3 B:S2,T",
    ],
    ids=["later", "on another backsight", "at once"],
)
def test_a_station_set_up_twice_gets_a_new_orientation(route):
    results, warnings = computed(book(route))
    assert (_exact(results), warnings) == (True, [])
    assert "New set-ups, each with its own orientation: S1 (row" in results["OPERATION"]


@pytest.mark.parametrize("zero", [50, 200])
def test_a_new_orientation_that_rests_on_one_reading_is_taken_with_a_warning(zero):
    rows = book("A:R,1") + [sight("A", target, zero) for target in "R2"]
    results, (warning,) = computed(rows, control="RA")
    assert _exact(results, {name: TRAVERSE[name] for name in "12"})
    assert "a new orientation starts at: A (row 3)" in warning


def test_a_return_to_the_same_circle_stays_one_round():
    once, _ = computed(book())
    again, warnings = computed([*book(), sight("A", "R"), sight("A", "S1")])
    assert (again["FREEDOM"], warnings) == (once["FREEDOM"] + 6, [])


def test_a_wrong_closing_reading_is_a_blunder_and_not_a_set_up():
    rows = book()
    rows[2:2] = [sight("A", "R", zero=1), sight("A", "S1")]
    assert computed(rows)[0]["BLUNDER"] == "direction A → R (row 3)"


def test_a_return_with_no_backsight_is_warned_of():
    rows = [*book(ROUTE.replace(",1,2", "")), sight("S1", "1", 37), sight("S1", "2", 37)]
    results, (warning,) = computed(rows)
    assert _exact(results)
    assert "no backsight checks its orientation: S1 (row 10)" in warning


def test_a_book_sorted_by_target_keeps_its_rounds():
    rows = book(faces=(1, 2))
    results, warnings = computed(sorted(rows, key=lambda row: row[1]))
    assert (results["FREEDOM"], warnings) == (computed(rows)[0]["FREEDOM"], [])


def _spoilt(cell):
    rows = book()
    rows[4][cell] = None
    return rows


@pytest.mark.parametrize(
    ("cell", "reason"), [(4, "no distance"), (3, "no zenith angle"), (2, "no horizontal angle")]
)
def test_an_incomplete_detail_shot_is_set_aside_and_named(cell, reason):
    results, (warning,) = computed(_spoilt(cell))
    assert warning.startswith("The shot S1 → 1 (row 5) is set aside")
    assert reason in warning
    assert _exact(results, {name: place for name, place in TRAVERSE.items() if name != "1"})
    assert "1" not in column(results["POINTS"], "name")
    rejected = computed(_spoilt(cell), REJECTED="memory:")[0]["REJECTED"]
    assert (column(rejected, "row"), results["REJECTED_COUNT"]) == ([5], 1)
    assert reason in column(rejected, "reason")[0]


@pytest.mark.parametrize(("row", "name"), [(5, "2"), (8, "3")], ids=["same set-up", "another"])
def test_a_number_used_twice_keeps_its_first_place_and_the_other_is_drawn_in_rejected(row, name):
    rows = book()
    rows[row][1] = "1"
    results, _ = computed(rows, REJECTED="memory:")
    assert _exact(results, {n: place for n, place in TRAVERSE.items() if n != name})
    assert vertices(results["REJECTED"]).ravel() == pytest.approx(TRAVERSE[name][:2], abs=1e-3)
    gap = np.linalg.norm(np.subtract(TRAVERSE["1"], TRAVERSE[name]))
    assert f"that of row 5, which is {gap:.2f} m away" in column(results["REJECTED"], "reason")[0]


def test_a_point_shot_twice_at_one_place_is_checked_and_a_third_shot_is_outvoted():
    rows = book("A:R,S1,2 S1:A,S2,1 S2:S1,B,1 B:S2,T")
    rows[2][1] = "1"
    results, (warning,) = computed(rows)
    assert warning.startswith("The shot A → 1 (row 3) is set aside")
    assert by_name(results["POINTS"], *"xyz")["1"] == pytest.approx(TRAVERSE["1"], abs=1e-5)


def test_a_zenith_angle_of_0_on_a_detail_shot_does_not_stop_the_job():
    rows = book()
    rows[4][3] = 0.0
    assert "Its zenith angle is 0" in computed(rows)[1][0]


def test_heights_given_only_beside_zenith_angles_start_no_set_up():
    rows = []
    for start, end, *values, hi, ht, _ in book():
        for kind, value in zip(("direction", "zenith", "slope"), values):
            rows.append([start, end, kind, value, hi if rows else 0.0, ht])
    results, warnings = computed(rows, fields=(*_LONG, "hi", "hv"))
    assert (results["FREEDOM"], warnings) == (computed(book())[0]["FREEDOM"], [])


def test_a_shot_with_the_name_of_its_station_is_set_aside():
    rows = book()
    rows[4][1] = "S1"
    assert "name of its own station" in computed(rows)[1][0]


def test_the_shots_of_a_set_up_with_no_backsight_are_set_aside():
    results, warnings = computed(book("A:R,S1,1 S1:2,3"))
    assert results["REJECTED_COUNT"] == 2
    assert "Its set-up on S1 has no orientation" in warnings[0]


def test_codes_reach_the_points_and_fill_the_blanks_of_their_own_field():
    rows = book()
    rows[0][7], rows[4][7], rows[5][7] = "ST", "MUR", "007"
    codes = by_name(computed(rows)[0]["POINTS"], "code")
    assert [codes[name][0] for name in "R123"] == ["ST", "MUR", "007", None]
    source = known(TRAVERSE, "RABT", code=["CLOCHER", None, None, None])
    results, warnings = computed(rows, INPUT=source)
    codes = by_name(results["POINTS"], "code")
    assert ([codes[name][0] for name in "R1"], warnings) == (["CLOCHER", "MUR"], [])


def _misnamed(control_name, observed_name):
    site = {**TRAVERSE, control_name: (1300.41, 5000.0, 102.0)}
    rows = book("A:R,S1 S1:A,S2 S2:S1,B")
    rows[-1][1] = observed_name
    return computed(rows, ("R", "A", control_name), site)[1]


@pytest.mark.parametrize(
    ("control", "observed"), [("C1", "C.1"), ("C01", "c 1"), ("B10", "B1O"), ("Borne7", "Bonre7")]
)
def test_a_control_point_that_is_never_observed_is_matched_by_its_name(control, observed):
    warning = _misnamed(control, observed)[0]
    assert f"“{control}” is never observed, while “{observed}”" in warning


@pytest.mark.parametrize(("control", "observed"), [("C1", "C2"), ("C1", "D1"), ("1.1", "11")])
def test_with_another_name_it_is_matched_by_its_place(control, observed):
    (warning,) = _misnamed(control, observed)
    assert f"“{observed}” falls 0.410 m from the control point “{control}”" in warning


def test_spare_control_far_from_the_job_raises_no_warning():
    assert computed(book(), [*"RABT", "S9"], {**TRAVERSE, "S9": (0, 0, 0)})[1] == []


_SHAFT = {**TRAVERSE, "P": (1150.0, 5100.0, 112.0), "Q": (1150.0, 5100.0, 109.5)}
_LONG = ("from", "to", "type", "value")


def _intersection(target, *kinds):
    pairs = [("A", "B"), ("A", target), ("B", "A"), ("B", target)]
    return flat_rows(_SHAFT, pairs, ("direction", *kinds))


@pytest.mark.parametrize(
    ("more", "control"),
    [
        ([["P", "Q", "zenith", 180.0]], "AB"),
        (_intersection("Q", "zenith"), "AB"),
        ([*_intersection("Q"), ["P", "Q", "levelling", -2.5]], "AB"),
        ([], "ABQ"),
    ],
    ids=["stated vertical", "intersected too", "levelled", "known"],
)
def test_an_intersection_with_a_taped_distance_to_a_mark_straight_below_is_solved(more, control):
    rows = [*_intersection("P", "zenith"), ["P", "Q", "slope", 2.5], *more]
    results, _ = computed(rows, control, _SHAFT, _LONG, ANGLE_UNIT=0)
    assert _exact(results, {name: _SHAFT[name] for name in "PQ"})


def test_a_tape_that_may_run_up_or_down_is_refused_as_such():
    rows = [*_intersection("P", "zenith"), *_intersection("Q"), ["P", "Q", "slope", 2.5]]
    message = refusal("adjustnetwork", **job(rows, "AB", _SHAFT, _LONG, ANGLE_UNIT=0))
    assert "above or below their neighbours: Q." in message


def test_a_refusal_names_the_real_cause():
    def refused(rows, *more, **others):
        return refusal("adjustnetwork", **job(rows, *more, **others))

    renamed = {f"PT{name}": place for name, place in TRAVERSE.items()}
    assert "No observation names a control point" in refused(book(), ("PTA", "PTR"), renamed)
    misspelt = refused(book("A:R,S1 S1:A,1"), ("A", "R."), {**TRAVERSE, "R.": TRAVERSE["R"]})
    assert "“R.” is never observed, while “R”" in misspelt
    assert "Its set-up on A has no orientation" in refused(book("A:1,2"))
    flat = points("", [TRAVERSE[name][:2] for name in "RABT"], name=list("RABT"))
    assert "a height, or adjust in plan only" in refused(book(), INPUT=flat)
    rows = book("A:R,S1 S1:A,1")
    rows[1][3] = rows[2][3] = rows[1][4] = rows[2][4] = None
    rows = [[*row, 100.0 if index == 1 else None] for index, row in enumerate(rows)]
    message = refused(rows, fields=(*FIELDS, "horizontale"))
    assert "ties these points to a known height: S1, 1." in message


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.integers(0, 18), st.integers(0, 6), st.sampled_from([None, 0, 1, 2, 3])),
        max_size=4,
    ),
    st.integers(0, 1),
)
def test_any_spoilt_book_gives_placed_points_or_a_plain_refusal(changes, dimension):
    rows = book(faces=(1, 2))
    for row, cell, choice in changes:
        values = ("1", "S1", "A", "X") if cell < 2 else (0.0, 200.0, 57.0, 399.0)
        rows[row][cell] = None if choice is None else values[choice]
    results = plain_outcome("adjustnetwork", job(rows, DIMENSION=dimension, REJECTED="memory:"))
    assert results is None or np.isfinite(np.array(column(results["POINTS"], "x"), float)).all()
