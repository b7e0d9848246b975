"""Causes that no single edit shows, and edits that work by accident. All is model-written."""

from functools import partial

import numpy as np
import pytest

from survcourse.checker import FormulaExercise, find
from survcourse.checker.combining import combined
from survcourse.checker.repair import guards
from survcourse.checker.repair.kinds import Kind
from typed_answers import failure, hidden, typed, unlisted

ODD_FACTOR = """
def answer(time, event, t):
    times, n, d = survlib.risk_table(time, event)
    s = 1
    for j in range(len(times)):
        if times[j] <= t:
            odds = np.tanh(d[j] / (n[j] + 3))
            s *= 1 / (1 + odds)
    return s
"""
ODD_FACTORS = """
def answer(time, event, t):
    times, n, d = survlib.risk_table(time[time >= 0], event)
    factors = np.cos(d / (n + 3))[times <= t] ** 3
    return np.prod(factors)
"""


@pytest.mark.parametrize(
    ("source", "line", "ending"),
    [(ODD_FACTOR, 7, "takes from line 4, 5 or 6."), (ODD_FACTORS, 3, "is in this piece.")],
)
def test_a_wrong_quantity_is_named_beside_the_working(source, line, ending):
    error = failure(unlisted("kaplan_meier"), typed(source))
    assert error.mistake.does == 'works out "1 - d/n" wrongly'
    assert all(words in str(error) for words in (f"line {line}:", "The right working", ending)), (
        error
    )


def test_the_answer_itself_is_not_offered_as_the_wrong_quantity():
    source = "def answer(time, event, t):\n    s = np.cos(time @ event + t)\n    return s"
    working = lambda **case: {"S": find("kaplan_meier").reference(**case)}  # noqa: E731
    assert failure(unlisted("kaplan_meier", working=working), typed(source)).mistake is None


def test_a_right_helper_is_not_blamed_for_what_it_is_given():
    source = """
def answer(hazards):
    hs = list(hazards)
    def reach(j):
        return np.prod([1 - h for h in hs[:j]])
    return [h * reach(hs.index(h)) for h in hs] + [reach(len(hs))]
"""
    assert "line 4" not in str(failure(unlisted("masses_from_hazards"), typed(source)))


@pytest.mark.parametrize(
    ("name", "arguments", "does"),
    [
        ("restricted_mean", "np.round(time), event, tau", "being whole numbers"),
        ("stratified_log_rank", "time, event, group, stratum.clip(1, 4)", "numbered 1, 2, 3"),
        ("cox_log_likelihood", "time, event, x**3, beta", "only 0s and 1s"),
    ],
)
def test_what_a_function_takes_for_granted(name, arguments, does):
    right = find(name).reference
    parameters = ", ".join(right.__code__.co_varnames[: right.__code__.co_argcount])
    answer = hidden(f"def answer({parameters}):\n    return right({arguments})", right=right)
    assert does in failure(unlisted(name), answer).mistake.does


def test_a_single_number_is_not_taken_for_a_column_of_0s_and_1s():
    exercise = FormulaExercise(
        name="cube", reference=lambda x: x**3, ranges={"x": (2, 9)}, hints=[]
    )
    assert failure(exercise, partial(lambda x: x * x + np.sin(x))).mistake is None


def test_a_working_that_fails_on_some_cases_does_not_stop_the_verdict():
    exercise = unlisted("kaplan_meier", working=lambda time, event, t: {"a": 1 // (len(time) < 4)})
    assert failure(exercise, typed(ODD_FACTOR)).kind == "value"


def recipe(first=np.positive, second=np.positive, third=np.positive):
    return lambda x: [first(x), second(x), third(x)]


def test_two_departures_from_one_recipe_combine():
    right, square, minus = recipe(), recipe(first=np.square), recipe(second=np.negative)
    assert combined(right, square, minus)(3) == [9, -3, 3]
    assert combined(right, square, recipe(first=np.negative)) is None
    assert combined(right, square, lambda x: x) is None
    assert combined(recipe, partial(recipe, third=abs), partial(recipe, first=abs))()(-2) == [
        2,
        -2,
        2,
    ]


def test_two_listed_mistakes_are_named_together():
    def answer(hazard_ratio, control_survival, allocation, z_level, z_power):
        events = 4 * ((z_level + z_power) / np.log(hazard_ratio)) ** 2
        return events, events / (1 - control_survival)

    does = failure("events_and_patients", partial(answer)).mistake.does
    assert all(words in does for words in ("for equal arms", "the control arm's chance"))


def test_a_last_step_that_explains_all_is_not_paired_with_a_harmless_slip():
    right = find("shape_equation").reference
    error = failure("shape_equation", lambda time, event, shape: abs(right(time, event, shape)))
    assert error.mistake.does == "drops the sign of the result"


EXPECTED = """
def answer(time, event, group):
    total = 0
    for u in np.unique(time):
        d = np.sum(event[time == u])
        d = max(d, 1)
        total += d * np.mean(group[time >= u])
    return total
"""
CLIPPED = """
def answer(mean_1, se_1, mean_0, se_0, level=0.95):
    gap, margin = mean_1 - mean_0, survlib.z_value(level) * np.hypot(se_1, se_0)
    return max(gap - margin, 0), gap + margin
"""
DIVIDED_AGAIN = """
def answer(time, event, t):
    at, n, d = survlib.risk_table(time, event)
    n, h = n[at <= t], (d / n)[at <= t]
    return np.sqrt([np.sum(h / n), np.sum(h * (1 - h) / n)]) / np.sqrt(time.size + 1)
"""
STAYS_BOOLEAN = """
def answer(time, event):
    at = np.unique(time[event == 1])
    return at, (time >= at[:, None]).sum(1), (time == at[:, None]) @ (event == 1)
"""
A_COLUMN = """
def answer(time, event, t):
    at, n, d = survlib.risk_table(time, event)
    steps = np.zeros((len(at), 1))
    for j in range(len(at)):
        steps[j] = d[j] / n[j]
    return np.sum(steps * (at <= t))
"""
BY_SIZE = """
def answer(covers, masses):
    shares = covers * masses
    shares = shares / shares.sum(axis=1)[:, None]
    return shares.sum(axis=0) / covers.size
"""
WRONG_KEY = """
def answer(survival, variance, n, c):
    v = n * variance / survival**2
    clock = {"v": v, "K": v / (1 + v)}
    half = c * survival * (1 + clock["K"]) / n**0.5
    return max(survival - half, 0), min(survival + half, 1)
"""


@pytest.mark.parametrize(
    ("name", "source", "kind"),
    [
        ("expected_events", EXPECTED, Kind.EXTRA),  # not moved out of the loop
        ("difference_limits", CLIPPED, Kind.EXTRA),  # not np.max, whose 0 is an axis
        ("hazard_std_errors", DIVIDED_AGAIN, Kind.EXTRA),
        ("risk_table", STAYS_BOOLEAN, Kind.BOOLEANS),  # not squared
        ("nelson_aalen", A_COLUMN, Kind.SHAPE),
        ("turnbull_step", BY_SIZE, Kind.SIZE),
        ("hall_wellner_limits", WRONG_KEY, Kind.VARIABLE),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_plain_edit_is_named_and_not_one_that_imitates_it(name, source, kind):
    error = failure(unlisted(name), typed(source))
    assert kind.why in str(error), error


def test_where_algebra_allows_two_mends_both_are_shown():
    source = """
def answer(time, t, level=0.95):
    n, alive = len(time), np.sum(time > t)
    p = alive / n
    margin = survlib.z_value(level) * np.sqrt(p * (1 - p) / alive) if alive else 0
    return max(p - margin, 0), min(p + margin, 1)
"""
    does = failure(unlisted("wald_interval", working=None), typed(source)).mistake.does
    assert does == f"perhaps {Kind.BRACKETS.does}, or {Kind.VARIABLE.does}"


def test_an_edit_that_nothing_bears_out_is_called_a_guess():
    source = "def answer(time, t):\n    later = time > t\n    return np.median(later)"
    error = failure(unlisted("empirical_survival"), typed(source))
    assert error.mistake.does == f"perhaps {Kind.FUNCTION.does}"
    assert all(words in str(error) for words in ("not certain", "The right working"))


def test_an_argument_that_steps_round_a_later_fault_is_not_even_a_guess():
    source = """
def answer(time, t):
    weeks = np.unique(time)
    fractions = [np.mean(time > week) for week in weeks]
    return fractions[min(np.searchsorted(weeks, t), len(weeks) - 1)]
"""
    assert "^" not in str(failure(unlisted("empirical_survival"), typed(source)))


def test_a_running_total_that_splits_a_tie():
    def answer(time, event, x, beta):
        order = np.argsort(-time, kind="stable")
        return event[order] @ (beta * x[order] - np.log(np.exp(beta * x[order]).cumsum()))

    error = failure(unlisted("cox_log_likelihood"), partial(answer))
    assert "same time differently" in error.mistake.does


def test_a_new_name_that_bypasses_a_line_does_not_clear_that_line():
    source = """
def answer(time, event):
    ages = np.sort(time)
    widths = np.diff(ages, prepend=ages[0])
    return np.sum(event) / np.sum(np.arange(len(ages), 0, -1) * widths)
"""
    error = failure(unlisted("exponential_rate"), typed(source))
    assert (error.mistake.does, "line 3" in str(error)) == (Kind.VALUE.does, True)


def test_an_interpolation_is_not_blamed_on_its_indices():
    source = """
def answer(event_times, survival, p):
    x, f = np.append(0, event_times), np.append(0, 1 - survival)
    for j in range(1, len(x)):
        if f[j] >= p - 1e-9:
            return x[j - 1] + (x[j] - x[j - 1]) * (p - f[j - 1]) / (f[j] - f[j - 1])
    return np.inf
"""
    message = str(failure(unlisted("quantile"), typed(source)))
    assert (Kind.OFF_BY_ONE.why in message, Kind.VARIABLE.why in message) == (False, False)


FIRST_RISK_SETS = """
def answer(time, event, stratum, t):
    fits = [survlib.kaplan_meier(time[k], event[k]) for k in stratum == np.unique(stratum)[:, None]]
    sizes = np.unique(stratum, return_counts=True)[1]
    weights = [fit.at_risk[0] if len(fit.times) else n for fit, n in zip(fits, sizes)]
    return np.average([fit.survival(t) for fit in fits], weights=weights)
"""


def test_a_right_condition_is_not_blamed_alone_for_its_branch():
    error = failure(unlisted("stratified_survival"), typed(FIRST_RISK_SETS))
    assert error.mistake.does == Kind.SPECIAL_CASE.does


def test_an_error_is_not_given_as_the_whole_fault_where_values_are_wrong_too():
    source = FIRST_RISK_SETS.replace(" if len(fit.times) else n", "")
    empty_first = [{"time": [2], "event": [0], "stratum": [0], "t": 1}]
    exercise = unlisted("stratified_survival", cases=empty_first)
    assert failure(exercise, hidden(source)).kind == "value"


def test_a_value_that_is_stored_under_the_wrong_name():
    source = """
def answer(survival, variance, level=0.95):
    lower, upper = survival * np.exp(survlib.z_value(level) * variance**0.5 / survival * np.r_[-1, 1])
    if upper > 1:
        lower = 1
    return lower, upper
"""  # noqa: E501
    assert "line 4:\n    lower = 1\n" in str(failure("log_limits", typed(source)))


def test_the_condition_that_guards_a_wrong_quantity_is_among_its_sources():
    source = """
def answer(time, event, group):
    ts, n, d = survlib.risk_table(time, event)
    later = sorted(time[group == 1]) + [np.inf]
    n1, e = len(later) - 1, 0
    for j in range(len(ts)):
        if later[-n1 - 1] < ts[j]:
            n1 -= 1
        share = n1 / n[j]
        step = d[j] * share
        e += step
    return e
"""
    message = str(failure("expected_events", typed(source)))
    assert "line 6" in message or "6 or 7" in message


def test_not_on_a_list_is_not_taken_for_not_on_an_array():
    source = """
def answer(time, event, tau):
    fit = survlib.kaplan_meier(time, event)
    cuts = [u for u in fit.times if u < tau]
    if not cuts:
        return 0
    return np.diff([0, *cuts, tau]) @ fit.survival([0, *cuts])
"""
    message = str(failure(unlisted("restricted_mean"), typed(source)))
    assert (Kind.ARRAY_LOGIC.why in message, "line 5" in message) == (False, True)


def test_a_value_that_is_used_by_mistake_is_not_said_to_have_a_piece_too_many():
    source = WRONG_KEY.replace('{"v": v, "K": v / (1 + v)}', "v / (1 + v)").replace('["K"]', "")
    message = str(failure(unlisted("hall_wellner_limits"), typed(source)))
    assert (Kind.EXTRA.why in message, "line 4" in message) == (False, True)


def test_a_piece_is_not_made_to_stand_in_for_a_later_step():
    source = """
def answer(time, event, shape, rate):
    log_hazard = np.log(shape * rate) + (shape - 1) * np.log(time)
    return np.sum(log_hazard[event == 1]) - np.sum((rate * time[event == 0]) ** shape)
"""
    assert 'calls "contribution"' not in str(failure("weibull_likelihood", typed(source)))


def test_and_between_two_sets():
    source = """
def answer(entry, time, t):
    entered, remaining = set(np.flatnonzero(entry < t)), set(np.flatnonzero(time >= t))
    return len(entered and remaining)
"""
    assert "line 3" in str(failure(unlisted("at_risk_late"), typed(source)))


def test_the_call_of_a_faulty_helper_is_not_a_piece_too_many():
    source = """
def answer(time, cause, k):
    def is_event(c):
        return c in {1, 2}
    at = np.unique([y for y, c in zip(time, cause) if is_event(c)])[:, None]
    return at[:, 0], (time >= at).sum(1), *(((time == at) & c).sum(1) for c in (cause == k, cause > 0))
"""  # noqa: E501
    assert Kind.EXTRA.why not in str(failure(unlisted("competing_table"), typed(source)))


def test_an_array_is_a_shape_too():
    with pytest.raises(guards.TooMuch):
        guards.build("zeros", np.zeros)(np.arange(3, 12))
