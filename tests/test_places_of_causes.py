"""Which line a diagnosis points to, when several could be mended. All is model-written."""

import math

import pandas as pd
import pytest

from survcourse import check
from survcourse.checker import find
from survcourse.checker.repair import guards
from survcourse.checker.repair.kinds import Kind
from typed_answers import failure, typed, unlisted

SHIFTED_TWICE = """
def answer(time, event, change, landmark):
    kept = time > landmark
    since = change[kept] - landmark
    return time[kept] - landmark, event[kept], since <= landmark
"""


def test_a_value_that_is_changed_where_it_is_made_may_be_misused_later():
    message = str(failure(unlisted("sample_at_landmark", working=None), typed(SHIFTED_TWICE)))
    assert message.endswith(
        "If `since` holds what you meant it to, check how it is used in line 4."
    )


def test_a_value_that_is_changed_where_it_is_used_may_be_made_wrongly():
    source = """
def answer(time, event, change, landmark):
    since = time - landmark
    kept = since > landmark
    return since[kept], event[kept], change[kept] <= landmark
"""
    message = str(failure(unlisted("sample_at_landmark", working=None), typed(source)))
    assert "If this line is as you meant it, check `since` in line 2." in message


def test_a_sure_slip_is_given_no_other_place():
    source = "def answer(time, t):\n    later = time >= t\n    return later.mean()"
    assert "you meant" not in str(failure(unlisted("empirical_survival"), typed(source)))


def test_a_name_that_is_made_twice_and_then_bypassed_is_shown_where_it_is_made():
    source = """
def answer(coefficients, covariance, difference, level=0.95):
    matrix = np.array(covariance)
    matrix = np.maximum(matrix, 0)
    margin = survlib.z_value(level) * np.sqrt(difference @ matrix @ difference)
    return np.exp(difference @ coefficients + np.array([-margin, margin]))
"""
    error = failure(unlisted("contrast_limits"), typed(source))
    assert error.mistake.does == Kind.VALUE.does
    assert "np.maximum(matrix, 0)\n             ^^^^^^^^^^^^^^^^^^^^^\n" in str(error)


def test_of_several_statements_that_could_move_the_one_that_must_is_shown():
    source = """
def answer(time, event, group):
    expected = variance = 0
    for u, n, d in zip(*survlib.risk_table(time, event)):
        p = np.mean(group[time >= u])
        if n > 1:
            tied = (n - d) / (n - 1)
            variance += d * p * (1 - p) * tied
            expected += d * p
    return (event @ group - expected) ** 2 / variance
"""
    message = str(failure("log_rank_statistic", typed(source)))
    assert ("line 8:\n    expected += d * p" in message, "line 7" in message) == (True, False)


@pytest.mark.parametrize(
    ("size", "kind"),
    [("table.shape[1]", Kind.AXIS), ("sizes[1]", Kind.WHICH)],
)
def test_a_fixed_index_is_not_called_off_by_one(size, kind):
    source = f"""
def answer(time):
    grid = np.unique(time)
    table = time[:, None] == grid
    sizes = np.shape(table)
    return grid, 1 - table.sum(axis=0).cumsum() / {size}
"""
    assert failure(unlisted("empirical_steps"), typed(source)).mistake.does == kind.does


def test_a_gap_is_blamed_where_it_is_filled():
    source = """
def answer(hazards):
    left = pd.Series(1 - hazards).cumprod()
    return [*(hazards * left.shift(1).fillna(0)), left.iloc[-1]]
"""
    message = str(failure(unlisted("masses_from_hazards"), typed(source, pd=pd)))
    *_, line, carets, _ = message.splitlines()
    assert line[carets.index("^") : len(carets)] == "0"


def test_half_of_a_condition_is_not_blamed_when_it_would_swallow_the_other():
    source = """
def answer(time, cause, k):
    seen = (cause == 1) | (cause == 2)
    at = np.unique(time[seen])[:, None]
    return at[:, 0], (time >= at).sum(1), *(((time == at) & c).sum(1) for c in (cause == k, seen))
"""
    message = str(failure(unlisted("competing_table"), typed(source)))
    assert "^" * len("(cause == 1) | (cause == 2)") in message


@pytest.mark.parametrize("labels", ["np.unique(stratum)", "set(stratum)", "labels"])
def test_a_loop_over_the_strata_is_not_blamed_for_their_missing_weights(labels):
    source = f"""
def answer(time, event, stratum, t):
    labels, _ = np.unique(stratum, return_counts=True)
    fits = [survlib.kaplan_meier(time[stratum == g], event[stratum == g]) for g in {labels}]
    return np.mean([fit.survival(t) for fit in fits])
"""
    error = failure("stratified_survival", typed(source))
    assert ("same weight" in error.mistake.does, "^" in str(error)) == (True, False)


def test_a_right_selection_is_not_blamed_for_groups_that_are_exchanged():
    source = """
def answer(time, event, group):
    tau, areas = min(time[group == 0].max(), time[group == 1].max()), []
    for g in (0, 1):
        rows = group == g
        areas.append(survlib.kaplan_meier(time[rows], event[rows]).restricted_mean(tau).value)
    return areas[0] - areas[1]
"""
    assert "line 4" not in str(failure("fair_gain", typed(source)))


def test_a_slow_answer_is_spared_most_cases_only_once_it_has_failed():
    source = "def answer(time, t):\n    return pd.Series(time > t).mean() + (len(time) == rare)"
    exercise, calls = find("empirical_survival"), []
    sizes = [len(case["time"]) for case in exercise.all_cases()]
    once = [size for size in sizes[len(exercise.cases) :] if sizes.count(size) == 1]
    assert once
    for rare in once:
        assert failure(exercise, typed(source, pd=pd, rare=rare)).kind == "value"
    counted = source.replace("    return", "    calls.append(t)\n    return")
    check(exercise, typed(counted, pd=pd, rare=-1, calls=calls))
    assert len(calls) >= len(sizes)
    calls.clear()
    failure(exercise, typed(counted.replace("> t", ">= 0"), pd=pd, rare=-1, calls=calls))
    assert len(calls) < len(sizes)


@pytest.mark.parametrize("value", [[0, [[[0]]]], [*range(99), ([(0,)],), 0]])
def test_deep_nesting_is_refused_wherever_it_is(value):
    assert guards.small([0, [(0,)]]) == [0, [(0,)]]
    with pytest.raises(guards.TooMuch):
        guards.small(value)


def test_every_line_that_a_plain_change_mends_is_shown():
    source = """
def answer(n, survival):
    total, covered = 0, False
    for x in range(n + 1):
        lower, upper = survlib.binomial_interval(x, n, method="normal")
        if lower <= survival <= upper:
            covered = True
        if covered:
            total += comb(n, x) * survival**x * (1 - survival) ** (n - x)
    return total
"""
    message = str(failure("wald_coverage", typed(source, comb=math.comb)))
    assert all(words in message for words in ("any one of", "line 2:", Kind.RESET.why))


def test_a_value_that_was_overwritten_is_named_beside_an_edit_that_makes_up_for_it():
    source = """
def answer(time, event, level=0.95):
    rate, factor = event.sum() / time.sum(), np.exp(survlib.z_value(level) / event.sum() ** 0.5)
    rate = rate / factor
    return rate, rate * factor
"""
    assert "`rate` in line 2 or 3" in str(failure(unlisted("rate_limits"), typed(source)))


ORDERED = """
def answer(survival, variance, level=0.95):
    w = survlib.z_value(level) * variance**0.5 / (survival * abs(np.log(survival)))
    lower, upper = survival ** np.exp(-w), survival ** np.exp(w)
    if lower > upper:
        lower = upper
        upper = lower
    return lower, upper
"""


def test_an_edit_that_steps_round_a_branch_says_so():
    source = ORDERED.replace("upper = lower\n", "upper = np.sin(w)\n")
    assert "keeps line 5 from running" in str(failure("log_log_interval", typed(source)))


@pytest.mark.parametrize(
    ("name", "source", "kind"),
    [
        ("log_log_interval", ORDERED, Kind.EXCHANGE),
        ("exponential_rate", "d = len(time)\n    d == event.sum()", Kind.COMPARES),
        (
            "exponential_rate",
            "d, i = 0, 0\n    for _ in time:\n        d += event[i]",
            Kind.STALE,
        ),
    ],
    ids=["exchange", "comparison", "counter"],
)
def test_slips_of_statements(name, source, kind):
    if "def" not in source:
        source = f"def answer(time, event):\n    {source}\n    return d / time.sum()"
    assert kind.why in str(failure(unlisted(name), typed(source)))


def test_right_values_in_another_order_are_not_called_a_wrong_quantity():
    source = """
def answer(time, event, group):
    tau = min(time[group == g][-1] for g in (0, 1))
    fits = [survlib.kaplan_meier(time[group == g], event[group == g]) for g in (0, 1)]
    areas = [fit.restricted_mean(tau).value for fit in fits]
    return areas[0] - areas[1]
"""
    assert 'calls "area' not in str(failure("fair_gain", typed(source)))


def test_a_first_stage_is_not_blamed_for_the_step_that_reworks_it():
    source = """
def answer(covers, masses):
    shares = np.zeros(covers.shape)
    for i in range(len(covers)):
        shares[i] = covers[i] * masses
        for k in range(len(masses)):
            shares[i, k] = shares[i, k] / shares[i].sum()
    return shares.mean(axis=0)
"""
    assert "line 4:" not in str(failure("turnbull_step", typed(source)))


def test_a_count_that_equals_another_quantity_is_traced_to_its_lines():
    source = """
def answer(time, event, t):
    known, unknown = np.sum((time > t) | ((time == t) & (event == 0))), 0
    for y, e in zip(time, event):
        if y <= t:
            if e == 0:
                pass
            else:
                unknown += 1
    return known / len(time), (known + unknown) / len(time)
"""
    message = str(failure(unlisted("worst_case_bounds"), typed(source)))
    assert "The slip is in this piece." not in message


def test_arrays_of_zeros_are_not_taken_for_a_known_mistake():
    error = failure("martingale_by_row", lambda time, event, x, beta: 0 * time)
    assert "our results match" not in str(error)


def test_a_helper_that_is_handed_the_wrong_value_has_its_call_named():
    source = """
def answer(n, survival):
    def chance(k, p):
        return comb(n, k) * p**k * (1 - p) ** (n - k)
    lower, upper = survlib.binomial_interval(np.arange(n + 1), n, method="normal")
    return sum(chance(k, k / n) for k in range(n + 1) if lower[k] <= survival <= upper[k])
"""
    error = failure(unlisted("wald_coverage", working=None), typed(source, comb=math.comb))
    assert "check the values that `chance` is given" in str(error)


def test_a_generator_that_a_helper_returns_can_be_used_up():
    source = """
def rows(time, event):
    return zip(time, event)
def answer(time, event):
    pairs = rows(time, event)
    total = sum(y for y, _ in pairs)
    return sum(e for _, e in pairs) / total
"""
    assert failure("exponential_rate", typed(source)).mistake.does == Kind.USED_UP.does


def test_a_verdict_is_given_whatever_the_notebook_holds():
    class Awkward:
        def __deepcopy__(self, memo):
            raise RuntimeError

    source = "def answer(time, t):\n    return np.mean(time > t) * len(things)"
    assert check("empirical_survival", typed(source, things=[Awkward()])) is None
    assert failure("empirical_survival", typed(source, things=[Awkward()] * 2)).kind == "value"


def test_a_right_helper_is_not_blamed_alone_for_arguments_that_are_exchanged():
    source = """
def failed_by(y, e, limit):
    return e == 1 and y <= limit
def answer(time, event, follow_up, t):
    rows = np.flatnonzero(follow_up >= t)
    return 1 - sum(failed_by(t, event[i], time[i]) for i in rows) / len(rows)
"""
    assert "the values that `failed_by` is given" in str(failure("reduced_sample", typed(source)))


def test_what_a_loop_runs_over_is_not_blamed_alone_for_its_body():
    source = """
def answer(survival, variance, level=0.95):
    w, limits = survlib.z_value(level) * variance**0.5 / abs(survival * np.log(survival)), []
    for power in (np.exp(w), np.exp(-w)):
        survival = survival**power
        limits.append(survival)
    return limits
"""
    assert "line 4" in str(failure("log_log_interval", typed(source)))


def test_a_doubtful_edit_is_given_no_kind_beside_another_slip():
    source = """
def answer(time, cause, k):
    at = np.unique(time[cause != 0])
    here = time == at[:, None]
    ours = (here & (cause == 1)).sum(axis=1)
    return at, (time >= at[:, None]).sum(axis=1), ours, np.where(here, cause, 0).sum(axis=1)
"""
    message = str(failure("competing_table", typed(source)))
    assert ("with cause 1" in message, Kind.SWAPPED.does in message) == (True, False)
