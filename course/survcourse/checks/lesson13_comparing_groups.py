"""Exercises of lesson 13: hazard ratios, trend, strata, weights, scores, and a trial's size."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import Table, counts, miscounted, ties_split
from ..workings import Working


def _estimates(expected: float, variance: float) -> tuple[float, float]:
    """Both hazard ratios of the exercise by hand, where group 1 has 2 of the 5 events."""
    return (2 / expected) / (3 / (5 - expected)), float(np.exp((2 - expected) / variance))


_E, _V = 3 / 7 + 2 / 3, 12 / 49 + 16 / 45
_RATIO, _ONE_STEP = _estimates(_E, _V)

RATIOS_BY_HAND = NumberExercise(
    name="ratios_by_hand",
    value=(_RATIO, _ONE_STEP),
    parts=("the ratio of O/E", "the one-step estimate"),
    places=2,
    mistakes=[
        Mistake(
            (2 / _E, _ONE_STEP),
            "stop at group 1's O/E",
            "That compares group 1 with both groups pooled. Divide it by group 0's O/E.",
        ),
        Mistake(
            (_RATIO, (2 - _E) / _V),
            "stop at (O - E)/V",
            "That estimates the logarithm of the hazard ratio.",
        ),
        Mistake(
            (_RATIO, np.exp((2 - _E) / _V**0.5)),
            "divide O - E by the square root of V",
            "That is the test's Z. The mean of O - E is about V log θ, so divide by V itself.",
        ),
        Mistake(
            _estimates(_E, 12 / 49 + 4 / 9),
            "leave out the factor (n - d)/(n - 1) at the tied time",
            "Two events among six have c = 2 × 4/5: see section 13.1.",
        ),
        Mistake(
            ((2 / _E) / (1 / (3 - _E)), _ONE_STEP),
            "leave group 0's events at 5 and 6 out of its O and E",
            "Those tables add nothing to O - E, but each adds 1 to both O and E of group 0.",
        ),
        Mistake(
            (1 / _RATIO, 1 / _ONE_STEP),
            "compare group 0 with group 1",
            "Group 1 has more events than expected, so its hazard ratio is above 1.",
        ),
    ],
    hints=[
        "Make a row for each event time of either group: 1, 2, 5 and 6.",
        "Find O, E and V for group 1, as in section 12.3. The two events at time 2 share one row.",
        "Group 1's shares are 3/7, 2/6, 0 and 0. The two groups' O add up to 5, and so do their E.",
    ],
)


def _spread(n: Any, d: Any) -> Any:
    return d * (n - d) / np.maximum(n - 1, 1)


def _terms(
    time: Any,
    event: Any,
    group: Any,
    spread: Callable[..., Any] = _spread,
    pool: Callable[..., Any] = np.greater_equal,
    seen: Callable[..., Any] = np.multiply,
    expected: Callable[..., Any] = lambda d, mean, group: d * mean,
    scatter: Callable[..., Any] = lambda variance, mean, n: variance,
) -> tuple[Any, Any]:
    """Each table's excess of scores, and its variance. The scores 0 and 1 give O - E and V.

    ``pool`` says, from the times and an event time, whose scores the events are compared with.
    """
    at, n, d = counts(time, event)
    members = pool(time, at[:, None])
    size = members.sum(axis=1)
    mean = members @ group / size
    variance = (members * (group - mean[:, None]) ** 2).sum(axis=1) / size
    excess = (time == at[:, None]) @ seen(event, group) - expected(d, mean, group)
    return excess, spread(n, d) * scatter(variance, mean, n)


def _z(excess: Any, variance: Any) -> Any:
    return np.sum(excess) / np.sqrt(np.sum(variance))


def _varies(case: Case) -> bool:
    return _terms(case["time"], case["event"], case["group"])[1].sum() > 1e-9


def _table_mistakes(answer_from: Callable[[Callable[..., Any]], Any]) -> list[Mistake]:
    """What can go wrong in any of the three tests, given how to make it from the tables' terms."""
    wrong_terms: list[tuple[dict[str, Any], str, str]] = [
        (
            {"spread": lambda n, d: d},
            "leaves out the factor (n - d)/(n - 1)",
            "Tied events are drawn without replacement, which lowers the variance.",
        ),
        (
            {"spread": lambda n, d: d * (n - d) / n},
            "has n in place of n - 1 in the variance",
            "A single event must have c = 1: see section 13.1.",
        ),
        (
            {"spread": lambda n, d: d * (n - d) / (n - 1)},
            "divides 0 by 0 when one subject is left at risk",
            "Such a risk set leaves nothing to chance, so it adds 0 to the variance.",
        ),
        (
            {"pool": lambda time, at: (time >= at) | True},
            "compares the events with everyone who started, and not with those still at risk",
            "The groups' shares change as subjects leave: see section 12.3.",
        ),
        (
            {"expected": lambda d, mean, group: d * group.mean()},
            "finds what is expected from everyone who started, and not from those still at risk",
            "The groups' shares change as subjects leave: see section 12.3.",
        ),
        (
            {"expected": lambda d, mean, group: mean},
            "finds what is expected of one event at each time, however many are tied",
            "Each of the d events adds to what is observed, so each adds to what is expected.",
        ),
        (
            {"seen": lambda event, group: group},
            "adds those censored at an event time to what is observed then",
            "They are in the risk set, but they had no event: see section 2.4.",
        ),
    ]
    right = answer_from(_terms)
    return [
        *(Mistake(answer_from(partial(_terms, **how)), *words) for how, *words in wrong_terms),
        Mistake(
            lambda *case: right(*case) ** 2,
            "returns the chi-square, Z²",
            "Return Z itself, whose sign says which way the difference goes.",
        ),
    ]


def _observed(time: Any, event: Any, group: Any) -> Any:
    return (time == counts(time, event)[0][:, None]) @ (event * group)


def _trend_working(time: Any, event: Any, group: Any) -> Working:
    (at, n, d), seen = counts(time, event), _observed(time, event, group)
    excess, variance = _terms(time, event, group)
    return workings.rows(at, n, d) | {
        "events' score": seen,
        "mean score": (time >= at[:, None]) @ group / n,
        "score variance s²": _terms(time, event, group, lambda n, d: 1)[1],
        "tie factor c": _spread(n, d),
        "U": excess.sum(),
        "variance of U": variance.sum(),
    }


def _scored(rng: np.random.Generator) -> Case:
    sample = samples.random_two_groups(rng)
    scores = ([0, 1, 2], [1, 2, 3, 4], [0, 0.5, 2, 10], [-1, 0, 1], [0, 1])[rng.integers(5)]
    return sample | {"group": rng.choice(scores, len(sample["time"]))}


def _trend(
    terms: Callable[..., Any], scores: Callable[..., Any] = np.asarray
) -> Callable[..., Any]:
    return lambda time, event, group: _z(*terms(time, event, scores(group)))


def _without_covariances(time: Any, event: Any, group: Any) -> Any:
    own = [x**2 * _terms(time, event, 1 * (group == x))[1] for x in np.unique(group)]
    return _z(_terms(time, event, group)[0], own)


TREND_STATISTIC = FunctionExercise(
    name="trend_statistic",
    reference=_trend(_terms),
    cases=[
        samples.typed("4, 6+, 2, 5, 1, 3+", group=[0, 0, 1, 1, 2, 2]),
        samples.typed("2, 2, 2+, 5, 7", group=[3, 1, 2, 1, 0.5]),
        samples.typed("0, 0, 3+, 5", group=[-1, 4, 0, 1]),
    ],
    generate=_scored,
    valid=_varies,
    flags=("event",),
    rows=[("time", "event", "group")],
    off_limits=[survlib.log_rank],
    working=_trend_working,
    mistakes=[
        Mistake(
            [
                _trend(partial(_terms, scatter=lambda s2, mean, n: s2 * n / (n - 1))),
                _trend(partial(_terms, scatter=lambda s2, mean, n: s2 * n / (n - 1).clip(1))),
            ],
            "has an extra factor n/(n - 1) in each variance, as when s² has the divisor n - 1",
            "s² has the divisor n, since c already holds the n - 1: see section 13.2.",
        ),
        Mistake(
            _trend(partial(_terms, scatter=lambda s2, mean, n: mean * (1 - mean))),
            "takes the scores' variance to be mean × (1 - mean)",
            "That holds only for 0s and 1s. The scores can be any numbers: see section 13.2.",
        ),
        Mistake(
            _without_covariances,
            "adds each group's x² V, and leaves out the covariances",
            "An event in one group is not in another, so the counts are correlated: see "
            "section 13.2.",
        ),
        Mistake(
            _trend(_terms, lambda group: np.unique(group, return_inverse=True)[1]),
            "numbers the groups in order, in place of using their scores",
            "The spacing of the scores matters. Use the values in `group` as they are.",
        ),
        *_table_mistakes(_trend),
        Mistake(
            _trend(partial(_terms, scatter=lambda s2, mean, n: s2 + mean**2)),
            "takes the scores' variance to be their mean square",
            "Subtract the square of their mean: see section 13.2.",
        ),
    ],
    hints=[
        "Use the second form of U in section 13.2. It needs no list of the groups.",
        "At each event time, pick out the scores of those at risk, and the scores of those who "
        "have the event then.",
        "Keep two running totals. Add the events' total score less d times the risk set's mean "
        "to one, and c times the risk set's variance (`np.var`) to the other.",
    ],
)


def _by_stratum(
    time: Any, event: Any, group: Any, stratum: Any, terms: Callable[..., Any] = _terms
) -> Any:
    """The strata's O - E, and their V."""
    insides = stratum == np.unique(stratum)[:, None]
    return np.array([np.sum(terms(time[k], event[k], group[k]), axis=1) for k in insides]).T


def _stratified(terms: Callable[..., Any] = _terms, combine: Callable[..., Any] = _z) -> Any:
    return lambda time, event, group, stratum: combine(
        *_by_stratum(time, event, group, stratum, terms)
    )


def _from_each_z(combine: Callable[[Any], Any]) -> Any:
    return _stratified(combine=lambda u, v: combine(u[v > 0] / np.sqrt(v[v > 0])))


def _across_strata(*pooled: str) -> Callable[..., Any]:
    """The test with the counts named in ``pooled`` taken from all the strata."""

    def z(time: Any, event: Any, group: Any, stratum: Any) -> Any:
        same, seen = stratum == stratum[:, None], event == 1
        everyone = np.ones_like(group)
        own, total, n = (
            ((time >= time[:, None]) & (same | (name in pooled)))[seen] @ counted
            for name, counted in (("group 1", group), ("total", everyone), ("n", everyone))
        )
        share, d = own / total, ((time == time[:, None]) & same)[seen] @ event
        return _z(group[seen] - share, share * (1 - share) * (n - d) / (n - 1).clip(1))

    return z


def _in_strata(rng: np.random.Generator) -> Case:
    sample = samples.random_two_groups(rng)
    labels = ([0, 1], [1, 2], [1, 2, 3], [2, 5, 9, 30])[rng.integers(4)]
    return sample | {"stratum": rng.choice(labels, len(sample["time"]))}


def _strata_working(time: Any, event: Any, group: Any, stratum: Any) -> Working:
    excess, variance = _by_stratum(time, event, group, stratum)
    labels = np.unique(stratum)
    seen = (stratum == labels[:, None]) @ (event * group)
    columns = {"O": seen, "E": seen - excess, "O - E": excess, "V": variance}
    named = {f"stratum's {name}": column for name, column in columns.items()}
    return {"stratum": labels} | named | {"total O - E": excess.sum(), "total V": variance.sum()}


STRATIFIED_LOG_RANK = FunctionExercise(
    name="stratified_log_rank",
    reference=_stratified(),
    cases=[
        samples.typed(
            "1, 3, 2, 3, 4+, 2, 6+", group=[1, 1, 0, 0, 0, 1, 0], stratum=[1] * 5 + [2] * 2
        ),
        samples.typed("1, 2, 3, 4, 5+, 6+", group=[1, 0, 1, 1, 0, 1], stratum=[4, 4, 7, 7, 9, 9]),
        samples.typed("2, 2+, 5, 1", group=[0, 1, 1, 0], stratum=[0, 0, 0, 3]),
    ],
    generate=_in_strata,
    valid=lambda case: _by_stratum(**case)[1].sum() > 1e-9,
    rows=[("time", "event", "group", "stratum")],
    off_limits=[survlib.log_rank],
    working=_strata_working,
    mistakes=[
        Mistake(
            lambda time, event, group, stratum: _z(*_terms(time, event, group)),
            "pools the strata",
            "A subject is compared only with others of the same stratum: see section 13.3.",
        ),
        Mistake(
            [
                _across_strata("group 1", "total"),
                _across_strata("group 1", "total", "n"),
                _across_strata("group 1"),
                _across_strata("total", "n"),
            ],
            "counts those at risk, in group 1 or in both groups, over all the strata",
            "Every count in a table, that of group 1 too, comes from one stratum: see "
            "section 13.3.",
        ),
        Mistake(
            [
                _from_each_z(np.sum),
                _from_each_z(np.mean),
                _stratified(combine=lambda u, v: np.mean(u / np.sqrt(np.where(v > 0, v, 1)))),
                _from_each_z(lambda z: z.sum() / np.sqrt(len(z))),
            ],
            "combines the strata's own Z values",
            "That counts a small stratum as much as a large one. Add the O - E, add the V, and "
            "divide once.",
        ),
        Mistake(
            _stratified(combine=lambda u, v: u.sum() / np.sqrt(v).sum()),
            "adds the strata's standard errors",
            "It is the variances that add. Take one square root, at the end.",
        ),
        Mistake(
            _stratified(combine=lambda u, v: _z(u[-1], v[-1])),
            "uses the last stratum alone",
            "Start the two totals before the loop over the strata, and add to them inside it.",
        ),
        *_table_mistakes(_stratified),
        Mistake(
            _stratified(combine=lambda u, v: _z(u.sum() - np.sign(u.sum()) / 2, v)),
            "takes 1/2 from the size of O - E",
            "That is a continuity correction. Some books make it, but section 13.3 does not.",
        ),
    ],
    hints=[
        "First write a helper that returns O - E and V for one set of rows.",
        "`np.unique(stratum)` lists the strata, and `stratum == s` picks out the rows of one.",
        "Call the helper on each stratum's rows. Add up the O - E and the V separately, and "
        "divide only at the end, since a stratum's own V may be 0.",
    ],
)


def _weighted(
    terms: Callable[..., Any] = _terms,
    base: Callable[..., Any] = lambda time, event, group: counts(time, event)[1],
    excess: Callable[..., Any] = lambda w, u, seen: w * u,
    variance: Callable[..., Any] = lambda w, v: w**2 * v,
) -> Callable[..., Any]:
    def z(time: Any, event: Any, group: Any, exponent: float) -> Any:
        w, (u, v) = base(time, event, group) ** float(exponent), terms(time, event, group)
        return _z(excess(w, u, _observed(time, event, group)), variance(w, v))

    return z


def _weighted_working(time: Any, event: Any, group: Any, exponent: float) -> Working:
    (at, n, d), seen = counts(time, event), _observed(time, event, group)
    w, (u, v) = n ** float(exponent), _terms(time, event, group)
    share = (time >= at[:, None]) @ group / n
    columns = {"group 1's share": share, "observed": seen, "O - E": u, "variance": v, "weight": w}
    totals = {"weighted total of O - E": w @ u, "variance of the weighted total": w**2 @ v}
    return workings.rows(at, n, d) | columns | totals


WEIGHTED_LOG_RANK = FunctionExercise(
    name="weighted_log_rank",
    reference=_weighted(),
    cases=[
        samples.typed("1, 3, 2, 3, 4+", group=[1, 1, 0, 0, 0], exponent=1.0),
        samples.typed("2, 4, 6, 4, 4+, 7, 9+", group=[1, 1, 1, 0, 0, 0, 0], exponent=0.5),
        samples.typed("0, 0, 3+, 5, 4", group=[0, 1, 0, 1, 0], exponent=1.0),
        samples.typed("2, 2+, 1, 8", group=[0, 1, 1, 0], exponent=0.0),
    ],
    generate=lambda rng: (
        samples.random_two_groups(rng) | {"exponent": rng.choice([0, 0.25, 0.5, 1, 1, 2])}
    ),
    valid=_varies,
    rows=[("time", "event", "group")],
    off_limits=[survlib.log_rank],
    working=_weighted_working,
    mistakes=[
        Mistake(
            _weighted(variance=np.multiply),
            "multiplies each variance by w, and not by w²",
            "Multiplying a term by w multiplies its variance by w²: see section 13.4.",
        ),
        Mistake(
            _weighted(variance=lambda w, v: v),
            "leaves the weights out of the variance",
            "Then doubling every weight would double Z. Each V is multiplied by w².",
        ),
        Mistake(
            _weighted(base=lambda time, event, group: np.ones(len(counts(time, event)[0]))),
            "gives every table the weight 1",
            "That is the log-rank test, which is right only when `exponent` is 0.",
        ),
        Mistake(
            [
                _weighted(excess=lambda w, u, seen: u + (w - 1) * seen),
                _weighted(excess=lambda w, u, seen: w * u - (w - 1) * seen),
            ],
            "weights only one of O and E",
            "The weight multiplies each table's difference O - E, whose mean is then still 0 when "
            "the groups are alike: see section 13.4.",
        ),
        Mistake(
            [
                _weighted(base=lambda time, event, group: _before(time, event)),
                _weighted(base=lambda time, event, group: _after(time, event)),
            ],
            "makes the weight from the pooled Kaplan-Meier curve",
            "That is another kind of test. Here the weight is a power of the number at risk: see "
            "section 13.4.",
        ),
        Mistake(
            _weighted(
                base=lambda time, event, group: (time >= counts(time, event)[0][:, None]) @ group
            ),
            "makes the weight from group 1's number at risk",
            "n counts both groups, so that it does not matter which is called group 1.",
        ),
        Mistake(
            _weighted(base=lambda time, event, group: np.subtract(*counts(time, event)[1:])),
            "makes the weight from those left after the events, n - d",
            "n is the number at risk, which includes those who have the event: see section 13.4.",
        ),
        *_table_mistakes(_weighted),
    ],
    hints=[
        "Follow the columns of the table for Gehan's test in section 13.4.",
        "Each table now needs its own O, the events in group 1 at that time, because the tables "
        "have different weights.",
        "Loop over the pooled risk table. Add w (O - E) to one total and w² V to another, with "
        "V = 0 where n is 1. Divide the first by the square root of the second.",
    ],
)


def _hazards(time: Any, event: Any) -> Any:
    _, n, d = counts(time, event)
    return d / n


def _after(time: Any, event: Any) -> Any:
    return np.cumprod(1 - _hazards(time, event))


def _before(time: Any, event: Any) -> Any:
    return np.append(1, _after(time, event)[:-1])


def _weights_from(first: Callable[..., Any], second: Callable[..., Any] | None = None) -> Any:
    return lambda time, event, p, q: (
        first(time, event) ** p * (1 - (second or first)(time, event)) ** q
    )


def _with_powers(rng: np.random.Generator) -> Case:
    p, q = rng.choice([0, 0.5, 1, 1, 2], 2)
    return samples.random_sample(rng) | {"p": p, "q": q}


def _has_a_moment_before(case: Case) -> bool:
    """An answer may read the curve at t - 1e-9, so that must be a time, and not tied with t."""
    at = case["time"][case["event"] == 1]
    return at.size > 0 and at.min() > 0 and at.max() < 90


FLEMING_HARRINGTON_WEIGHTS = FunctionExercise(
    name="fleming_harrington_weights",
    reference=_weights_from(_before),
    starter=_weights_from(_after),
    cases=[
        samples.typed("1, 3, 2, 3, 4+", p=1.0, q=1.0),
        samples.typed("1, 2+, 3, 3, 5", p=1.0, q=0.0),
        samples.typed("2, 4, 4+, 6", p=0.0, q=1.0),
        samples.typed("4", p=1.0, q=0.0),
    ],
    generate=_with_powers,
    valid=_has_a_moment_before,
    off_limits=[survlib.log_rank],
    working=lambda time, event, p, q: (
        workings.rows(*counts(time, event)) | {"S just before": _before(time, event)}
    ),
    mistakes=[
        Mistake(
            _weights_from(lambda time, event: counts(time, event)[1] / len(time)),
            "uses the fraction still at risk in place of the curve",
            "That falls with censoring too, as Gehan's weight does: see section 13.4.",
        ),
        Mistake(
            _weights_from(lambda time, event: np.roll(_after(time, event), 1)),
            "uses the curve's last height at the first event time",
            "Just before the first event the curve is at 1.",
        ),
        Mistake(
            _weights_from(lambda time, event: np.append(1, _after(time, event))),
            "gives one weight too many, from the height after the last event",
            "No event time comes after the last drop, so that height gives no weight.",
        ),
        Mistake(
            [_weights_from(_before, _after), _weights_from(_after, _before)],
            "uses the height before the drop in only one of the two factors",
            "Both factors use the height just before the event time: see section 13.4.",
        ),
        Mistake(
            lambda time, event, p, q: np.append(1, _weights_from(_after)(time, event, p, q)[:-1]),
            "always gives the first event time the weight 1",
            "It is the curve that is 1 there. The weight is then 0, unless q is 0.",
        ),
        Mistake(
            _weights_from(lambda y, e: np.exp(-np.cumsum([0, *_hazards(y, e)[:-1]]))),
            "makes the weights from exp(-H)",
            "That estimate of S has the same two names, but the weights use Kaplan-Meier: see "
            "section 13.4.",
        ),
    ],
    hints=[
        "What should the FH(1, 0) weight be at the first event time? What does the function give?",
        "These weights use the curve just before each event time. Which events has the running "
        "product already counted?",
        "Move the heights one place later, so that each event time gets the height left by the "
        "one before. The first gets 1.",
    ],
)


def _scores(
    table: Table = counts,
    counted: Callable[..., Any] = np.less_equal,
    step: Callable[..., Any] = lambda n, d: d / n,
    report: Callable[..., Any] = lambda time, event, h: event - h,
) -> Callable[..., Any]:
    def scores(time: Any, event: Any) -> Any:
        at, n, d = table(time, event)
        return report(time, event, np.where(counted(at, time[:, None]), step(n, d), 0).sum(axis=1))

    return scores


LOG_RANK_SCORES = FunctionExercise(
    name="log_rank_scores",
    reference=_scores(),
    cases=[samples.typed("1, 3, 2, 3, 4+"), *samples.edge_samples()],
    generate=samples.random_sample,
    off_limits=[survlib.nelson_aalen],
    working=lambda time, event: {
        "time": time,
        "event": event,
        "at risk": counts(time, event, time)[1],
        "events at that time": counts(time, event, time)[2],
        "H at the subject's time": event - _scores()(time, event),
    },
    mistakes=[
        Mistake(
            _scores(counted=np.less),
            "leaves out the step at the subject's own time",
            "The subject is in that risk set too. Without it the scores do not add to 0.",
        ),
        Mistake(
            [
                _scores(report=lambda time, event, h: (event - h)[np.argsort(time, kind="stable")]),
                _scores(report=lambda time, event, h: (event - h)[np.lexsort((event, time))]),
            ],
            "returns the scores in order of time",
            "Each score must stay in its subject's row, to be matched with that subject's group.",
        ),
        Mistake(
            _scores(report=lambda time, event, h: 1 - h),
            "uses 1 - H for the censored too",
            "A censored subject has no observed event, so their score is 0 - H.",
        ),
        Mistake(
            _scores(step=lambda n, d: -np.log(1 - d / n)),
            "uses minus the log of Kaplan-Meier for H",
            "The expected events come from the steps d/n, which is Nelson-Aalen: see section 13.5.",
        ),
        Mistake(
            _scores(report=lambda time, event, h: event * (1 - h)),
            "gives every censored subject the score 0",
            "A censored subject was in the earlier risk sets, and so has expected events too.",
        ),
        Mistake(
            _scores(counted=lambda at, time: (at <= time) & np.isin(time, at)),
            "takes H to be 0 at any time that is not an event time",
            "H is a step function. Between event times it keeps the value that it has reached.",
        ),
        Mistake(
            _scores(report=lambda time, event, h: h),
            "returns H, the expected events",
            "A score is the subject's observed events, 0 or 1, minus that.",
        ),
        *miscounted(_scores, apart_from=[ties_split]),
    ],
    hints=[
        "Make the risk table of all the rows, and find the step d/n at each event time.",
        "A subject's expected events are the steps at the event times up to and including theirs.",
        "Go through `time` in its own order, adding up those steps for each subject. Subtract the "
        "results from `event`. As a check, the scores add to 0.",
    ],
)


def _plan(
    information: Callable[..., Any] = lambda share: share * (1 - share),
    reach: Callable[..., Any] = np.add,
    effect: Callable[..., Any] = np.log,
    treated: Callable[..., Any] = lambda control, ratio: control**ratio,
    chance: Callable[..., Any] = lambda share, s1, s0: 1 - share * s1 - (1 - share) * s0,
) -> Callable[..., Any]:
    def plan(
        hazard_ratio: float,
        control_survival: float,
        allocation: float,
        z_level: float,
        z_power: float,
    ) -> tuple[float, float]:
        events = (reach(z_level, z_power) / effect(hazard_ratio)) ** 2 / information(allocation)
        s1 = treated(control_survival, hazard_ratio)
        return events, events / chance(allocation, s1, control_survival)

    return plan


def _random_plan(rng: np.random.Generator) -> Case:
    return {
        "hazard_ratio": rng.choice([0.4, 0.5, 0.6, 0.75, 0.8, 0.9, 1.25, 1.5, 2]),
        "control_survival": rng.integers(2, 19) / 20,
        "allocation": rng.choice([0.25, 0.4, 0.5, 0.6, 0.75]),
        "z_level": rng.choice([1.645, 1.96, 2.576]),
        "z_power": rng.choice([0.524, 0.842, 1.282]),
    }


def _plan_working(**case: float) -> Working:
    events, patients = _plan()(**case)
    return {
        "square of the quantiles' sum": (case["z_level"] + case["z_power"]) ** 2,
        "log of the hazard ratio": np.log(case["hazard_ratio"]),
        "survival on treatment": case["control_survival"] ** case["hazard_ratio"],
        "chance of the event on treatment": 1 - case["control_survival"] ** case["hazard_ratio"],
        "chance that a patient has the event": events / patients,
    }


EVENTS_AND_PATIENTS = FunctionExercise(
    name="events_and_patients",
    reference=_plan(),
    parts=("events", "patients"),
    cases=[
        {"hazard_ratio": 0.7, "control_survival": 0.35, "allocation": 0.5}
        | {"z_level": 1.96, "z_power": 0.8416}
    ],
    generate=_random_plan,
    rows=(),
    times=(),
    off_limits=[survlib.events_needed],
    working=_plan_working,
    mistakes=[
        Mistake(
            _plan(information=lambda share: 1 / 4),
            "finds the events for equal arms, whatever the allocation",
            "Each event adds π(1 - π) to V, which is 1/4 only for equal arms: see section 13.6.",
        ),
        Mistake(
            _plan(effect=lambda ratio: ratio - 1),
            "uses θ - 1 in place of log θ",
            "The mean of O - E is about V log θ: see section 13.1.",
        ),
        Mistake(
            _plan(reach=np.hypot),
            "has the sum of the quantiles' squares in place of the square of their sum",
            "The mean of Z must reach their sum. Add first, and then square: see section 13.6.",
        ),
        Mistake(
            _plan(treated=lambda control, ratio: 1 - ratio * (1 - control)),
            "multiplies the chance of the event by the hazard ratio",
            "The ratio multiplies the hazard, so the treated survival is the control's to the "
            "power θ.",
        ),
        Mistake(
            _plan(treated=lambda control, ratio: 1 - (1 - control) ** ratio),
            "raises the chance of the event to the power of the hazard ratio",
            "The ratio multiplies H, and S = exp(-H), so it is the survival that takes the power.",
        ),
        Mistake(
            [_plan(treated=np.multiply), _plan(treated=np.divide)],
            "multiplies or divides the survival by the hazard ratio",
            "The ratio multiplies H, and S = exp(-H), so it acts on S as a power.",
        ),
        Mistake(
            _plan(treated=lambda control, ratio: control),
            "gives both arms the control arm's chance of the event",
            "The treated have another hazard, and so another chance of supplying an event.",
        ),
        Mistake(
            _plan(chance=lambda share, s1, s0: share * s1 + (1 - share) * s0),
            "divides by the chance of surviving",
            "It is the patients who do not survive who supply the events.",
        ),
        Mistake(
            _plan(chance=lambda share, s1, s0: 1 - (s1 + s0) / 2),
            "averages the two arms' chances equally",
            "Each arm counts in proportion to its share of the patients.",
        ),
        Mistake(
            _plan(chance=lambda share, s1, s0: 1 - share * s0 - (1 - share) * s1),
            "weights each arm's chance of the event by the other arm's share",
            "`allocation` is the share on treatment, so it goes with the treated arm's chance.",
        ),
    ],
    hints=[
        "There are two steps: the events from Schoenfeld's formula, and then the patients.",
        "The logarithm is the natural one, `np.log`. Find the treated arm's survival before its "
        "chance of the event.",
        "Average the two arms' chances of the event, with their shares as weights, and divide the "
        "events by that.",
    ],
)

LATE_BENEFIT_PLAN = Exercise(
    name="late_benefit_plan",
    hints=[
        "Two faults are about the trial's size, and two about its test.",
        "What does Schoenfeld's formula count, and what does it assume of the hazard ratio?",
        "Where is Gehan's weight largest, and where is the effect? What must be true of a weight "
        "for Z to be standard normal? See section 13.4.",
    ],
)

EXERCISES = [
    RATIOS_BY_HAND,
    TREND_STATISTIC,
    STRATIFIED_LOG_RANK,
    WEIGHTED_LOG_RANK,
    FLEMING_HARRINGTON_WEIGHTS,
    LOG_RANK_SCORES,
    EVENTS_AND_PATIENTS,
    LATE_BENEFIT_PLAN,
]
