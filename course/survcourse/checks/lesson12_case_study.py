"""Exercises of lesson 12: checking a coding, the log-rank test, and reporting a difference."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import Table, counts, miscounted, nobody_leaves, ties_split
from ..workings import Working


def _random_log(rng: np.random.Generator) -> Case:
    sample = samples.random_sample(rng)
    end = sample["time"].max() + rng.choice([0, 0, 1])
    return {"time": sample["time"], "status": sample["event"] + 1, "end": end}


def _outcomes(
    coding: Callable[..., Any] = lambda status: (status == 2, status == 1),
    planned: Callable[..., Any] = lambda time, end: end,
    events: Callable[..., Any] = lambda seen, at_end: seen,
    lost: Callable[..., Any] = np.logical_and,
    completed: Callable[..., Any] = np.logical_and,
) -> Callable[..., Any]:
    def count(time: Any, status: Any, end: Any) -> Any:
        (seen, censored), end = coding(status), planned(time, end)
        kinds = events(seen, time == end), lost(censored, time < end)
        return np.sum([*kinds, completed(censored, time == end)], axis=1)

    return count


COUNT_OUTCOMES = FunctionExercise(
    name="count_outcomes",
    reference=_outcomes(),
    parts=("events", "lost early", "completed"),
    cases=[
        {"time": [52, 20, 52, 31, 52, 8], "status": [1, 2, 1, 1, 2, 2], "end": 52},
        {"time": [3, 4], "status": [2, 2], "end": 9},
        {"time": [3, 9], "status": [1, 1], "end": 9},
    ],
    generate=_random_log,
    rows=[("time", "status")],
    times=("time", "end"),
    working=lambda time, status, end: workings.subjects(
        time,
        {
            "status": status,
            "event": status == 2,
            "lost early": (status == 1) & (time < end),
            "completed": (status == 1) & (time == end),
        },
    ),
    mistakes=[
        Mistake(
            _outcomes(coding=lambda status: (status == 1, status == 2)),
            "takes status 1 for the event",
            "In this coding 2 is the event, and 1 is censored: see section 12.1.",
        ),
        Mistake(
            _outcomes(completed=lambda censored, at_end: at_end),
            "counts an event on the last day as a completion too",
            "A subject who completed the study is censored at its end.",
        ),
        Mistake(
            _outcomes(events=lambda seen, at_end: seen & ~at_end, completed=lambda _, end: end),
            "counts an event on the last day as a completion, and not as an event",
            "An event is an event whenever it comes. Look at `status` first, and then at `time`.",
        ),
        Mistake(
            _outcomes(planned=lambda time, end: time.max()),
            "takes the last observed time for the planned end",
            "It may be that nobody got that far. Use `end`.",
        ),
        Mistake(
            _outcomes(coding=lambda status: (status == 1, status == 0)),
            "reads `status` as 1 for an event and 0 for a censored time",
            "In this study 2 is the event, and 1 is censored: see section 12.1.",
        ),
        Mistake(
            _outcomes(lost=lambda censored, early: early),
            "counts the early events as lost too",
            "Only the censored can be lost. The three counts add up to n.",
        ),
        Mistake(
            _outcomes(lost=lambda censored, early: censored),
            "counts every censored subject as lost",
            "Those censored at the planned end were not lost. The three counts add up to n.",
        ),
    ],
    hints=[
        "Every subject belongs to exactly one of the three counts.",
        "Split by `status` first. Only the censored are then split by `time`.",
        "Count `status == 2`; then `status == 1` with `time < end`; then `status == 1` with "
        "`time == end`.",
    ],
)

EXPECTED_BY_HAND = NumberExercise(
    name="expected_by_hand",
    value=3 / 7 + 2 * 2 / 6 + 1 / 3 + 0 / 2,
    places=3,
    mistakes=[
        Mistake(
            [5 * 3 / 7, 4 * 3 / 7],
            "share out the events by the groups' starting sizes",
            "The shares change as subjects leave. Use each event time's own risk set.",
        ),
        Mistake(
            3 / 7 + 2 / 6 + 1 / 3,
            "count the two events at time 4 as one",
            "The group's share of the risk set multiplies all d events at that time.",
        ),
        Mistake(
            4 / 7 + 2 * 4 / 6 + 2 / 3 + 1,
            "work out group B's expected events",
            "The two groups' expectations add up to the 5 events, so you are one step away.",
        ),
        Mistake(
            3 - (3 / 7 + 2 * 2 / 6 + 1 / 3),
            "go on to O - E",
            "The question asks for E alone.",
        ),
        Mistake(
            3 / 7 + 2 * 2 / 5 + 1 / 3,
            "remove the subject censored at 4 before the events at 4",
            "That subject is still at risk: see section 2.4.",
        ),
    ],
    hints=[
        "Pool the groups to find the event times: 2, 4, 6 and 7.",
        "At each, you need the events in both groups, the number at risk in both, and the "
        "number at risk in A.",
        "A's shares of the four risk sets are 3/7, 2/6, 1/3 and 0/2. Multiply each by its events, "
        "and add.",
    ],
)


def _rows(time: Any, event: Any, group: Any, table: Table = counts) -> tuple[Any, Any, Any]:
    """At each event time: everyone at risk, the events, and group 1's share of the risk set."""
    at, n, d = table(time, event)
    return n, d, table(time[group == 1], event[group == 1], at)[1] / n


def _variance_terms(n: Any, d: Any, share: Any) -> Any:
    return share * (1 - share) * d * (n - d) / np.maximum(n - 1, 1)


def _excess(time: Any, event: Any, group: Any, table: Table = counts) -> Any:
    return event @ group - _expecting(table)(time, event, group)


def _expected_working(time: Any, event: Any, group: Any) -> Working:
    at, n, d = counts(time, event)
    own = counts(time[group == 1], event[group == 1], at)[1]
    columns = {"group 1 at risk": own, "group 1's share": own / n, "expected": d * own / n}
    return workings.rows(at, n, d) | columns


def _statistic_working(time: Any, event: Any, group: Any) -> Working:
    n, d, share = _rows(time, event, group)
    terms = _variance_terms(n, d, share)
    columns = {"group 1's share": share, "expected": d * share}
    columns |= {"factor for ties": (n - d) / np.maximum(n - 1, 1), "variance": terms}
    totals = {"O": event @ group, "E": d @ share, "O - E": event @ group - d @ share}
    return workings.rows(*counts(time, event)) | columns | totals | {"V": terms.sum()}


def _arms(name: str, label: str) -> Case:
    return samples.loaded(name, group=(survlib.load(name).group == label).astype(int))


_GROUPS: dict[str, Any] = {
    "cases": [
        _arms("leukemia", "6-MP"),
        samples.typed("2, 4, 6, 4, 4+, 7, 9+", group=[1, 1, 1, 0, 0, 0, 0]),
        samples.typed("0, 0, 3+, 5", group=[0, 1, 0, 1]),
        samples.typed("2, 2+, 1, 8", group=[0, 1, 1, 0]),
    ],
    "generate": samples.random_two_groups,
    "rows": [("time", "event", "group")],
    "off_limits": [survlib.log_rank],
}


def _own_times_only(time: Any, event: Any, group: Any) -> Any:
    """The data without the events at times when group 1 has none."""
    return time, event * np.isin(time, time[event * group == 1]), group


def _expecting(
    table: Table = counts,
    data: Callable[..., Any] = lambda *case: case,
    share: Callable[..., Any] = lambda share, n, group: share,
) -> Callable[..., Any]:
    def expected(time: Any, event: Any, group: Any) -> Any:
        time, event, group = data(time, event, group)
        n, d, own = _rows(time, event, group, table)
        return d @ share(own, n, group)

    return expected


_POOLED_TIMES = "Group 1 expects a share of every event, in either group: see section 12.3."
EXPECTED_EVENTS = FunctionExercise(
    name="expected_events",
    reference=_expecting(),
    **_GROUPS,
    working=_expected_working,
    mistakes=[
        Mistake(
            _expecting(share=lambda share, n, group: np.full(len(n), group.mean())),
            "shares out the events by the groups' starting sizes",
            "The shares change as subjects leave: see section 12.3.",
        ),
        Mistake(
            _expecting(share=lambda share, n, group: share * n / len(group)),
            "divides group 1's number at risk by the size of the whole sample",
            "Its share is of those still at risk at that time: see section 12.3.",
        ),
        Mistake(
            _expecting(data=_own_times_only),
            "sums over group 1's own event times only",
            _POOLED_TIMES,
        ),
        Mistake(
            lambda time, event, group: event @ group,
            "returns the observed events",
            "Return E, with n and d from both groups. From group 1 alone, E comes out equal to O.",
        ),
        *miscounted(_expecting, apart_from=[nobody_leaves, ties_split]),
        Mistake(
            lambda time, event, group: event.sum() * (time @ group) / time.sum(),
            "shares out the events by the groups' total times at risk",
            "That assumes a constant hazard. Use the shares of each risk set: see section 12.3.",
        ),
    ],
    hints=[
        "The event times, n and d come from both groups together.",
        "The only new count is the number in group 1 with `time >= u`, at each event time u.",
        "Loop over the rows of `survlib.risk_table(time, event)`, adding d × that count / n.",
    ],
)


def _statistic(
    table: Table = counts,
    data: Callable[..., Any] = lambda *case: case,
    excess: Callable[..., Any] = _excess,
    variance: Callable[..., Any] = _variance_terms,
    report: Callable[..., Any] = lambda u, v: u**2 / v,
) -> Callable[..., Any]:
    def statistic(time: Any, event: Any, group: Any) -> Any:
        case = *data(time, event, group), table
        return report(excess(*case), variance(*_rows(*case)).sum())

    return statistic


def _root_of_squares(time: Any, event: Any, group: Any, table: Table) -> Any:
    _, d, share = _rows(time, event, group, table)
    return np.linalg.norm((time == table(time, event)[0][:, None]) @ (event * group) - d * share)


LOG_RANK_STATISTIC = FunctionExercise(
    name="log_rank_statistic",
    reference=_statistic(),
    valid=lambda case: (
        _variance_terms(*_rows(case["time"], case["event"], case["group"])).sum() > 0
    ),
    **_GROUPS,
    working=_statistic_working,
    mistakes=[
        Mistake(
            _statistic(variance=lambda n, d, q: q * (1 - q) * d),
            "leaves out the factor (n - d)/(n - 1)",
            "Tied events are drawn without replacement, which lowers the variance.",
        ),
        Mistake(
            _statistic(variance=lambda n, d, q: q * (1 - q) * d * (n - d) / n),
            "has n in place of n - 1 in the variance",
            "With a single event the factor (n - d)/(n - 1) must be 1: see section 12.3.",
        ),
        Mistake(
            _statistic(variance=lambda n, d, q: q * (1 - q) * d * (n - d) / (n - 1)),
            "divides 0 by 0 when one subject is left at risk",
            "Such a risk set leaves nothing to chance, so it adds 0 to the variance.",
        ),
        Mistake(
            _statistic(report=lambda u, v: u / v**0.5),
            "returns Z",
            "The chi-square statistic is its square.",
        ),
        Mistake(
            _statistic(report=np.divide),
            "returns (O - E)/V",
            "(O - E)/V estimates the log of the hazard ratio. The statistic is the square of "
            "Z = (O - E)/√V: see section 12.3.",
        ),
        Mistake(
            [
                _statistic(report=lambda u, v: (abs(u) - 0.5) ** 2 / v),
                _statistic(report=lambda u, v: max(abs(u) - 0.5, 0) ** 2 / v),
            ],
            "takes 1/2 from the size of O - E",
            "That is a continuity correction. Some books make it, but section 12.3 does not.",
        ),
        Mistake(
            _statistic(data=_own_times_only),
            "sums over group 1's own event times only",
            _POOLED_TIMES,
        ),
        Mistake(
            _statistic(excess=_root_of_squares),
            "squares each time's O - E before adding",
            "Add the signed differences first, so that chance can cancel, and square the total.",
        ),
        Mistake(
            _statistic(variance=lambda n, d, q: (d @ q) * (d @ (1 - q)) / d.sum()),
            "adds (O - E)²/E over the two groups",
            "That is Pearson's shortcut. The log-rank statistic divides by V: see section 12.3.",
        ),
        Mistake(
            _statistic(variance=lambda n, d, q: d * q),
            "divides by E in place of V",
            "O - E does not have a Poisson variance, since the events in all are fixed.",
        ),
        *miscounted(_statistic, apart_from=[ties_split]),
    ],
    hints=[
        "Extend your loop from exercise 3 to keep a second running total.",
        "With q the group's share of the risk set, each event time adds "
        "d q (1 - q) (n - d) / (n - 1) to V. When is that 0/0?",
        "Skip the variance term when n is 1. O is the number of events with `group` 1. Return "
        "(O - E)² / V.",
    ],
)


def _limits(mean_1: Any, mean_0: Any, std_error: Any, z: float) -> tuple[Any, Any]:
    return mean_1 - mean_0 - z * std_error, mean_1 - mean_0 + z * std_error


def _with_error(combine: Any) -> Any:
    return lambda mean_1, se_1, mean_0, se_0, level=0.95: _limits(
        mean_1, mean_0, combine(se_1, se_0), survlib.z_value(level)
    )


def _random_means(rng: np.random.Generator) -> Case:
    values = rng.integers(1, [60, 9, 60, 9]) / rng.choice([1, 4])
    return dict(
        zip(("mean_1", "se_1", "mean_0", "se_0"), values, strict=True)
    ) | samples.random_level(rng)


def _difference_working(
    mean_1: Any, se_1: Any, mean_0: Any, se_0: Any, level: float = 0.95
) -> Working:
    steps = {"difference": mean_1 - mean_0, "variance of the difference": se_1**2 + se_0**2}
    return steps | workings.margin(np.hypot(se_1, se_0), level, "the difference")


DIFFERENCE_LIMITS = FunctionExercise(
    name="difference_limits",
    reference=_with_error(np.hypot),
    starter=_with_error(np.add),
    parts=("lower", "upper"),
    cases=[{"mean_1": 20, "se_1": 3, "mean_0": 8, "se_0": 4}],
    generate=_random_means,
    working=_difference_working,
    mistakes=[
        Mistake(
            _with_error(lambda a, b: a**2 + b**2),
            "uses the variance of the difference as its standard error",
            "Add the variances, then take the square root.",
        ),
        Mistake(
            _with_error(lambda a, b: np.sqrt(a + b)),
            "takes the root of the sum of the standard errors",
            "It is the variances that add, so square each one first.",
        ),
        Mistake(
            _with_error(lambda a, b: np.sqrt((a**2 + b**2) / 2)),
            "makes the margin too small by a factor of √2, as averaging the two variances does",
            "The difference has the noise of both estimates, so the variances add.",
        ),
        Mistake(
            [_with_error(np.subtract), _with_error(lambda a, b: abs(a - b))],
            "subtracts the standard errors, or the matching ends of the two groups' intervals",
            "The errors of independent groups do not cancel. Their variances add.",
        ),
        Mistake(
            [
                _with_error(lambda a, b: np.sqrt(np.abs(a**2 - b**2))),
                _with_error(lambda a, b: np.sqrt(a**2 - b**2)),
            ],
            "subtracts the variances",
            "Noise in either group adds to the noise in their difference.",
        ),
    ],
    hints=[
        "Compare its limits on the trial's figures with those that survlib gave in section 12.4.",
        "It subtracts one group's limits from the other's. That supposes that both estimates err "
        "as far as they can, in opposite directions, at once.",
        "Find the standard error of the difference from the sum of the two variances, and put "
        "z of those on each side of the difference.",
    ],
)

TRIAL_REPORT = Exercise(
    name="trial_report",
    hints=[
        "Follow the paragraph of section 12.5: who, how many, estimates with limits, and what is "
        "unknown.",
        "Fit each arm. You need `median`, `quantile_interval(0.5)`, `restricted_mean_difference` "
        "and `log_rank`.",
        "One median has no upper limit, so say why in plain words. What did you assume of the 12 "
        "censored?",
    ],
)

EXERCISES = [
    COUNT_OUTCOMES,
    EXPECTED_BY_HAND,
    EXPECTED_EVENTS,
    LOG_RANK_STATISTIC,
    DIFFERENCE_LIMITS,
    TRIAL_REPORT,
]
