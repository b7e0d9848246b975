"""Causes that are found with no list of mistakes. Every answer here is model-written."""

import functools
import itertools
import linecache
import tracemalloc

import numpy as np
import pytest

import survlib
from survcourse import check
from survcourse.checker import diagnosis, find, samples, slips
from survcourse.checker.repair.kinds import Kind
from survcourse.checker.repair.program import read
from typed_answers import failure, hidden, typed, unlisted

GREENWOOD = unlisted("greenwood_variance")
LOOP = """
def answer(time, event, t):
    times, n, d = survlib.risk_table(time, event)
    s, total = 1, 0
    for j in range(len(times)):
        if times[j] <= t and n[j] > 0:
            s *= 1 - d[j] / n[j]
            total += d[j] / (n[j] * (n[j] - d[j]))
    return s**2 * total
"""
ARRAYS = """
def answer(time, event, t):
    at = np.unique(time[(event == 1) & (time <= t)])
    n, d = np.zeros(len(at)), np.zeros(len(at))
    terms = np.zeros(len(at))
    for j, u in enumerate(at):
        n[j], d[j] = np.sum(time >= u), event[time == u].sum()
        terms[j] = d[j] / n[j] / (n[j] - d[j])
    return np.prod(1 - d / n) ** 2 * terms.sum()
"""


@pytest.mark.parametrize(
    ("source", "right", "wrong", "kind"),
    [
        (LOOP, "/ (n[j] * (n[j] - d[j]))", "/ n[j] * (n[j] - d[j])", Kind.BRACKETS),
        (LOOP, "total +=", "total =", Kind.OVERWRITES),
        (LOOP, "    return s", "        return s", Kind.EARLY_RETURN),
        (LOOP, "range(len", "range(1, len", Kind.OFF_BY_ONE),
        (LOOP, "s**2 *", "s ^ 2 *", Kind.CARET),
        (LOOP, "n[j] - d[j]", "n[j] + d[j]", Kind.OPERATOR),
        (LOOP, "1 - d[j] / n[j]", "1 - d[j] / times[j]", Kind.VARIABLE),
        (LOOP, "return s**2 * total", "print(s**2 * total)", Kind.DISCARDED),
        (ARRAYS, "(event == 1) & (time <= t)", "event == 1 & time <= t", Kind.PRECEDENCE),
        (ARRAYS, ") & (", ") and (", Kind.ARRAY_LOGIC),
        (ARRAYS, "np.sum(time >= u)", "len(time >= u)", Kind.LENGTH),
        (ARRAYS, "terms.sum()", "terms.sum", Kind.NOT_CALLED),
        (ARRAYS, "np.prod", "np.mean", Kind.FUNCTION),
        (ARRAYS, "terms = np.zeros(len(at))", "terms = np.array([0] * len(at))", Kind.INTEGERS),
        (ARRAYS, "np.sum(time >= u)", "len(np.where(time >= u))", Kind.TUPLE),
        (
            ARRAYS,
            "event[time == u].sum()",
            "sum(e is True for e in event[time == u])",
            Kind.IDENTITY,
        ),
        (LOOP, "n[j] > 0", "n[j] > 4", Kind.NEEDLESS),
        (LOOP, "s, total = 1, 0", "s = 1; total = 1", Kind.START),
    ],
)
def test_one_slip_is_shown_on_the_students_own_line(source, right, wrong, kind):
    assert check(GREENWOOD, typed(source)) is None
    error = failure(GREENWOOD, typed(faulty := source.replace(right, wrong)))
    assert error.mistake.does == kind.does, error
    (line,) = set(faulty.splitlines()) - set(source.splitlines())
    assert f"line {faulty.splitlines().index(line)}:\n    {line.strip()}\n" in str(error)
    assert right.strip() not in str(error).replace(line.strip(), "")


def test_a_missing_factor_is_only_a_guess_but_its_quantity_is_sure():
    error = failure(GREENWOOD, typed(ARRAYS.replace("d[j] / n[j] / (", "d[j] / (")))
    assert error.mistake.does == 'works out "d/(n(n - d))" wrongly'
    assert f"As a guess, your function {Kind.FACTOR.does}." in str(error)


def test_two_slips_are_both_shown():
    source = LOOP.replace("s**2", "s^2").replace("total +=", "total =")
    error = failure(GREENWOOD, typed(source))
    assert all(words in str(error) for words in (Kind.CARET.why, Kind.OVERWRITES.why))


def test_a_slip_is_found_on_top_of_a_known_mistake():
    source = LOOP.replace("total +=", "total =").replace("s**2 * total", "total")
    does = failure("greenwood_variance", typed(source)).mistake.does
    assert does == f"{Kind.OVERWRITES.does}, and returns Greenwood's sum alone"


TESTS_TOO_LATE = """
def answer(time, event, t):
    total = 0
    for u, n, d in zip(*survlib.risk_table(time, event)):
        total += d / n
        if u > t:
            break
    return total
"""
TIME_AS_INDEX = """
def answer(time, event, grid, survival):
    alive = np.array([np.sum(time > t) for t in grid], dtype=float)
    for y, e in zip(time, event):
        if e == 0:
            alive += (grid >= y) * survival / survival[y]
    return alive / len(time)
"""
UNSIGNED = """
def answer(mean_1, se_1, mean_0, se_0, level=0.95):
    gap, margin = abs(mean_1 - mean_0), survlib.z_value(0.95) * np.hypot(se_1, se_0)
    return gap - margin, gap + margin
"""
ACROSS_AND_AVERAGED = """
def answer(covers, masses):
    chances = np.sum(covers * masses, axis=0)
    return np.log(chances[chances > 0]).mean()
"""
EMPTY_LABELS = """
def answer(time, event, stratum, t):
    fits = [survlib.kaplan_meier(time[stratum == g], event[stratum == g]) for g in np.unique(stratum)]
    return np.average([fit.survival(t) for fit in fits], weights=np.bincount(stratum))
"""  # noqa: E501


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("nelson_aalen", TESTS_TOO_LATE),
        ("em_step", TIME_AS_INDEX),
        ("difference_limits", UNSIGNED),
        ("stratified_survival", EMPTY_LABELS),
    ],
)
def test_an_edit_that_makes_or_hides_a_slip_is_not_one_of_two(name, source):
    message = str(failure(name, typed(source)))
    assert ("two slips" in message, "Two changes" in message) == (False, False)


def test_an_edit_that_only_switches_a_condition_off_is_reported_as_that():
    source = LOOP.replace("n[j] > 0", "d[j] > 1")
    assert failure(GREENWOOD, typed(source)).mistake.does == Kind.NEEDLESS.does


WRAPS_ROUND = """
def answer(hazards):
    left = np.cumprod(1 - hazards)
    earlier = np.roll(left, 1)
    return [*(hazards * earlier), left[-1]]
"""
RUNNING_HORIZON = """
def answer(time, event, group):
    tau, areas = np.inf, []
    for rows in (group == 1, group == 0):
        tau = min(tau, time[rows].max())
        areas.append(survlib.kaplan_meier(time[rows], event[rows]).restricted_mean(tau).value)
    return areas[0] - areas[1]
"""


def test_an_entry_that_comes_round_is_not_called_off_by_one():
    assert failure("masses_from_hazards", typed(WRAPS_ROUND)).mistake.does == Kind.WRAPS.does


def test_a_value_that_can_be_mended_in_two_lines_is_shown_in_both():
    source = LOOP.replace("return s**2 * total", "height = s\n    return height * total")
    message = str(failure(GREENWOOD, typed(source)))
    assert all(text in message for text in ("any one of", "height = s", "return height"))


def test_a_missing_factor_is_shown_where_the_value_is_made_and_where_it_is_used():
    source = """
def answer(survival, variance, n, c):
    sigma2 = variance / survival**2
    w = c / n**0.5 * (1 + sigma2) * survival
    return tuple(np.clip([survival - w, survival + w], 0, 1))
"""
    message = str(failure(unlisted("hall_wellner_limits", working=None), typed(source)))
    assert all(text in message for text in ("line 2", "line 3"))
    assert "line 2" not in str(failure("hall_wellner_limits", typed(source)))  # which is σ²


def test_a_name_is_not_blamed_for_a_choice_that_does_not_belong():
    source = """
def answer(time, event):
    m = survlib.kaplan_meier(time, 1 - event).median()
    return m if np.isfinite(m) else time.max()
"""
    assert failure("median_follow_up", typed(source)).mistake.does == Kind.SPECIAL_CASE.does


def test_a_name_from_an_enclosing_function_is_not_called_a_notebook_variable():
    source = """
def make(divisor):
    def inner(time, t):
        return np.sum(time > t) / divisor
    return inner
answer = make(7)
"""
    assert "notebook" not in str(failure("empirical_survival", typed(source)))


def test_values_in_order_of_time_are_not_called_wrong():
    right = find("log_rank_scores").reference
    error = failure("log_rank_scores", lambda time, event: right(time, event)[np.argsort(time)])
    assert error.mistake.does == "returns the right values in the wrong order"


def test_no_line_is_blamed_for_an_edit_that_only_steers_round_a_rounding_error():
    source = """
def answer(time, event, p, q):
    fit = survlib.kaplan_meier(time, event)
    s = np.array([fit.survival(t - 1e-11) if t else 1 for t in fit.times])
    return s**p * (1 - s) ** q
"""
    for allowance in ("1e-11", "float('1e-11')"):
        error = failure("fleming_harrington_weights", typed(source.replace("1e-11", allowance)))
        assert Kind.CONSTANT.does in str(error) or error.mistake.does == Kind.CONSTANT.does
    source = source.replace("t - 1e-11", "t - t / 10**14")  # No one edit mends this.
    assert "Two changes" not in str(failure("fleming_harrington_weights", typed(source)))


def test_one_step_missing_from_both_limits_is_one_slip():
    source = """
def answer(survival, variance, level=0.95):
    g = np.log(-np.log(survival))
    m = survlib.z_value(level) * np.sqrt(variance / (survival * np.log(survival)) ** 2)
    return np.exp(-(g + m)), np.exp(-(g - m))
"""
    assert failure("log_log_interval", typed(source)).mistake.does == f"perhaps {Kind.SCALE.does}"


def test_an_edit_that_averages_a_value_with_itself_is_not_named():
    source = """
def answer(time, event, tau):
    x = np.unique(np.r_[0, time[time < tau], tau])
    y = survlib.kaplan_meier(time, event).survival(x)
    return np.sum(np.diff(x) * (y[:-1] + y[1:]) / 2)
"""
    assert Kind.OFF_BY_ONE.why not in str(failure(unlisted("restricted_mean"), typed(source)))
    assert "trapezoids" in failure("restricted_mean", typed(source)).mistake.does


def test_an_entry_that_is_set_once_is_not_said_to_be_overwritten():
    source = """
def answer(events_1, total_1, events_0, total_0):
    d, total, logs = [events_1, events_0], [total_1, total_0], [0, 0]
    for k in range(2):
        logs[k] = np.log(d[k] / total[k])
    return (logs[1] - logs[0]) / np.sqrt(1 / d[0] + 1 / d[1])
"""
    assert Kind.OVERWRITES.why not in str(failure("two_sample_z", typed(source)))


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        ("((y, e) for y, e in zip(time, event))", Kind.USED_UP),
        ("[(y, e) for y, e in zip(time, event) if y >= 0 and e]", Kind.NEEDLESS),
        ("[(y, e) for y, e in zip(time, event) if 0 <= y <= 5]", Kind.NEEDLESS),
        ("list(itertools.islice(zip(time, event), len(time) - 1))", Kind.EXTRA),
    ],
)
def test_slips_in_plain_python(rows, kind):
    source = f"""
def answer(time, event):
    rows = {rows}
    return sum(e for _, e in rows) / np.sum([y for y, _ in rows])
"""
    error = failure(unlisted("exponential_rate"), typed(source, itertools=itertools))
    assert "line 2" in str(error)
    assert error.mistake.does in (kind.does, "drops the censored subjects altogether")


def test_an_endless_iterator_is_not_experimented_on():
    source = "def answer(time, t):\n    return next(y for y in count() if y > t) / 7"
    assert "^" not in str(failure("empirical_survival", typed(source, count=itertools.count)))
    assert read(typed(source, count=itertools.count)) is None


def test_an_imported_constant_is_no_notebook_variable():
    source = "def answer(time, t):\n    return min(np.sin(time).sum(), inf)"
    assert "notebook" not in str(failure("empirical_survival", typed(source, inf=np.inf)))


def test_a_logarithm_taken_away_is_not_paired_with_the_mistake_that_it_makes():
    source = """
def answer(survival, variance, level=0.95):
    se = np.sqrt(variance) / abs(survival * np.log(survival))
    ends = [np.log(-np.log(survival)) + k * survlib.z_value(level) * se for k in (1, -1)]
    return tuple(sorted(np.exp(ends)))
"""
    assert "two slips" not in str(failure("log_log_interval", typed(source)))


def test_a_list_of_totals_that_starts_from_old_values():
    source = """
def answer(covers, masses):
    new = list(masses)
    for row in covers:
        for k in range(len(row)):
            new[k] += row[k] * masses[k] / (row @ masses)
    return [x / sum(new) for x in new]
"""
    assert failure("turnbull_step", typed(source)).mistake.does == Kind.START.does


def test_two_pairs_of_slips_with_the_same_results_are_both_offered():
    error = failure(
        "reduced_sample", lambda time, event, follow_up, t: event[follow_up >= t].mean()
    )
    assert all(words in str(error) for words in ("the wrong way round", "1 minus the result"))


def test_a_known_mistake_must_account_for_most_wrong_values():
    others = [m for m in find("fair_gain").mistakes if "its own last time" not in m.does]
    error = failure(unlisted("fair_gain", mistakes=others), typed(RUNNING_HORIZON))
    assert "our results match" not in str(error)


def test_an_axis_is_mended_and_not_dropped():
    does = failure("interval_likelihood", typed(ACROSS_AND_AVERAGED)).mistake.does
    assert does == f"perhaps {Kind.AXIS.does}, and {Kind.FUNCTION.does}"


NEVER_RESET = """
def answer(covers, masses):
    total, chance = 0, 0
    for row in covers:
        for covered, mass in zip(row, masses):
            chance += covered * mass
        total += np.log(chance)
    return total
"""
IN_PLACE = """
def answer(covers, masses):
    p = masses.copy()
    for k in range(len(p)):
        p[k] = sum(row[k] * p[k] / (row @ p) for row in covers) / len(covers)
    return p
"""


def test_one_of_two_values_set_together_can_need_resetting():
    assert failure("interval_likelihood", typed(NEVER_RESET)).mistake.does == Kind.RESET.does


def test_a_loops_counter_is_not_taken_for_a_mask():
    assert Kind.MASK.why not in str(failure("turnbull_step", typed(IN_PLACE)))


def test_reversed_limits_are_not_blamed_on_a_line_that_could_reverse_them_again():
    source = """
def answer(time, event, level=0.95):
    margin = -survlib.z_value(level) / np.sqrt(event.sum())
    return event.sum() / time.sum() * np.exp([-margin, margin])
"""
    error = failure("rate_limits", typed(source))
    assert ("other order" in error.mistake.does, "^" in str(error)) == (True, False)


def test_a_right_comparison_is_not_blamed_for_its_neighbours():
    source = """
def answer(left, right, points):
    a, b = left[:, None], right[:, None]
    return np.where(a == b, points <= b, (a < points) & (points < b))
"""
    assert failure("who_covers", typed(source)).mistake.does == f"perhaps {Kind.CASES.does}"


def test_a_wrong_last_step_is_found_on_top_of_a_known_mistake():
    right = find("kaplan_meier").reference
    error = failure("kaplan_meier", lambda time, event, t: 100 * right(time, 1 - event, t))
    assert error.mistake.does == "reads `event` the wrong way round, and gives a percentage"


def test_a_table_that_is_transposed_is_told_so():
    right = find("who_covers").reference
    error = failure("who_covers", lambda *arguments: right(*arguments).T)
    assert "the rows and the columns" in error.mistake.does


def test_a_slip_in_a_helper_from_another_cell_is_shown_there():
    helper = typed(LOOP.replace("total +=", "total ="))
    error = failure(GREENWOOD, typed("answer = lambda y, e, t: earlier(y, e, t)", earlier=helper))
    assert "In earlier, line 7:" in str(error)


def test_an_edit_that_works_by_changing_a_type_is_not_blamed():
    """A square root of the zeros would also make them floats."""
    source = ARRAYS.replace("terms = np.zeros(len(at))", "terms = np.zeros_like(range(len(at)))")
    assert failure(GREENWOOD, typed(source)).mistake.does == Kind.INTEGERS.does


def test_a_result_that_is_always_nan_is_related_to_nothing():
    message = str(failure(GREENWOOD, hidden("def answer(time, event, t):\n    return t * np.nan")))
    assert "match" not in message


def test_a_value_that_is_never_used_is_pointed_out():
    source = "def answer(time, event, t):\n    spare = t + 1\n    return np.sin(time @ event + t)"
    assert "line 2 you work out `spare`, and never use it" in str(failure(GREENWOOD, typed(source)))


@pytest.mark.parametrize(
    ("right", "wrong", "kind"),
    [
        ("range(len(times))", "range(len(times) - 1)", Kind.OFF_BY_ONE),  # not len(times - 1)
        ("(n[j] - d[j])", "((n[j] - 2 * d[j]) - d[j])", Kind.EXTRA),  # not a bracket moved
    ],
)
def test_of_two_edits_that_work_the_plainer_is_named(right, wrong, kind):
    assert failure(GREENWOOD, typed(LOOP.replace(right, wrong))).mistake.does == kind.does


def test_the_verdict_repeats():
    messages = set()
    for _ in range(2):
        diagnosis._last.clear()
        messages.add(str(failure(GREENWOOD, typed(LOOP.replace("range(len", "range(1, len")))))
    assert len(messages) == 1


def test_with_no_source_the_verdict_is_plain():
    answer = typed(LOOP.replace("total +=", "total ="))
    wrapped = failure(GREENWOOD, functools.partial(answer))
    del linecache.cache[answer.__code__.co_filename]
    assert str(failure(GREENWOOD, answer)) == str(wrapped)
    assert "line" not in str(wrapped)


def test_a_source_that_has_changed_since_it_ran_is_not_blamed():
    answer = typed(LOOP.replace("total +=", "total ="))
    lines = linecache.cache[answer.__code__.co_filename][2]
    lines[:] = LOOP.lstrip().replace("s**2", "s^2").splitlines(True)
    assert "^" not in str(failure(GREENWOOD, answer))


RISKY = """
def answer(time, event, t):
    k, pile, big = 0, [0], 2
    while k < 3:
        try:
            pile = pile + pile
            pile.append(k)
            big *= big
            print(np.zeros(10 ** (4 - k) // 100), [0] * big, 3 ** big)
        except:
            pass
        k += 1
    if k > 5:
        log.append(k)
    return np.sin(time.sum())
"""


def test_trials_that_loop_print_or_swell_do_no_harm(capsys):
    answer = typed(RISKY, log=(log := []))
    tracemalloc.start()
    try:
        assert failure(GREENWOOD, answer).kind == "value"
        assert tracemalloc.get_traced_memory()[1] < 200 * 2**20
    finally:
        tracemalloc.stop()
    assert (log, capsys.readouterr()) == ([], ("", ""))


@pytest.mark.parametrize("action", ["open(path, 'w')", "np.savetxt(path, time)", "write()"])
def test_code_that_could_write_a_file_is_not_experimented_on(action, tmp_path):
    path = tmp_path / "mine.txt"
    source = f"def answer(time, event, t):\n    if t < 0:\n        {action}\n    return t"
    failure(GREENWOOD, typed(source, path=str(path), write=path.touch))
    assert not path.exists()


RIGHT = {"right": find("kaplan_meier").reference, "fit": survlib.kaplan_meier([1, 5, 99])}
CURVE = unlisted("kaplan_meier", off_limits=())


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("right(time, event, t) ** (1 + (np.diff(time) < 0).any())", "order of the rows"),
        ("right(time, event, t) ** (1 + (len(set(time)) < len(time)))", "times are tied"),
        ("right(time, event, t) * (event[time <= t].any())", "before the first event"),
        ("right(time, event, t) + (t == time.max()) / 9", "at the last observed time"),
        ("right(time, event, time.mean())", "ignores `t`"),
        ("fit.survival(min(t, 9))", "takes `fit` from an earlier cell"),
        ("3 * right(time, event, t)", "3 times the answer"),
        ("np.log10(np.exp(right(time, event, t)))", "Logarithms to base 10 or 2"),
        ("np.log2(np.exp(right(time, event, t)))", "Logarithms to base 10 or 2"),
        ("right(time, event, t) + np.sin(t * len(time)) ** 2 + 1e-3", "none is above 1"),
        ("len(time > t) / len(time)", "where the data stop making a difference"),
        ("right(time, event, t) ^ 2", "A power is written **"),
        ("np.mean((time > t) and (event == 1))", "On arrays use & and |"),
        ("np.sum(np.append(time, [t, t]) * np.append(event, 1))", "shapes do not match"),
        ("1 - event.mean", "without calling it"),
    ],
)
def test_probes_and_errors(value, words):
    error = failure(CURVE, hidden(f"def answer(time, event, t):\n    return {value}", **RIGHT))
    assert words in str(error), error


def test_shared_slips_apply_to_an_instructors_own_exercise():
    def lost_time(time, event, tau):
        return tau - survlib.kaplan_meier(time, event).restricted_mean(tau).value

    def cuts_the_subjects(time, event, tau):
        return find("restricted_mean").reference(time[time <= tau], event[time <= tau], tau)

    exercise = unlisted("restricted_mean", reference=lost_time, off_limits=())
    error = failure(exercise, lambda time, event, tau: tau - cuts_the_subjects(time, event, tau))
    assert error.mistake.does == "drops the subjects whose time is after τ"
    assert len({slip.does for slip in slips.SLIPS}) == len(slips.SLIPS)


def test_with_no_cause_the_working_is_shown_where_clipping_hides_nothing():
    exercise = unlisted(
        "wald_interval",
        working=lambda time, t, level=0.95: {"time": time, "S": np.mean(time > t)},
        generate=lambda rng: {"time": samples.random_times(rng, 30), "t": 3},
    )
    source = "def answer(y, t, level=0.95):\n    return np.array(right(y, t, level)) ** 1.7"
    message = str(failure(exercise, hidden(source, right=exercise.reference)))
    assert "The right working on this case" in message
    assert "\n    S = 0." in message
    right_limits = message.splitlines()[2].replace(",", "").split()[-4::3]
    assert all(0 < float(limit) < 1 for limit in right_limits)


def test_an_answer_that_integers_would_trip_keeps_its_marks_with_a_note(capsys):
    right = find("em_step").reference

    def stores(time, event, grid, survival):
        new = np.zeros_like(grid)
        new[:] = right(time, event, grid, survival)
        return new

    assert check("em_step", right) is None
    assert "Note" not in capsys.readouterr().out
    assert check("em_step", stores) is None
    assert "keeps its marks, but it goes wrong when `grid`" in capsys.readouterr().out
