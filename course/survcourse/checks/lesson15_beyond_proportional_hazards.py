"""Exercises of lesson 15: residuals, strata, rows that split follow-up, landmarks, time ratios."""

from __future__ import annotations

from collections.abc import Callable
from math import exp, inf, log
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..checker.slips import SEEN_AT_T
from ..workings import Working


def _ratios(of: Callable[[float], float]) -> tuple[float, float, float]:
    return of(0.95) / of(0.8), of(0.46) / of(0.4), (of(0.46) - of(0.95)) / (of(0.4) - of(0.8))


CUMULATIVE_RATIOS = NumberExercise(
    name="cumulative_ratios",
    value=_ratios(log),
    parts=("at 1 year", "at 3 years", "between them"),
    places=2,
    mistakes=[
        Mistake(
            [_ratios(lambda s: 1 - s), (0.05 / 0.2, 0.54 / 0.6, (0.49 / 0.95) / 0.5)],
            "compare the chances of dying",
            "A cumulative hazard is -log S, which is near 1 - S only while both are small.",
        ),
        Mistake(
            (*_ratios(log)[:2], (0.49 / 0.95) / 0.5),
            "compare the survivors' chances of dying, for the third number",
            "The gain in the cumulative hazard is H(3) - H(1), which is not a probability.",
        ),
        Mistake(
            [_ratios(lambda s: s), (0.95 / 0.8, 0.46 / 0.4, (0.46 / 0.95) / 0.5)],
            "compare the chances of surviving",
            "Turn each into a cumulative hazard first: see section 15.1.",
        ),
        Mistake(
            tuple(1 / ratio for ratio in _ratios(log)),
            "divide control by treated",
            "Each ratio has the treated on top.",
        ),
        Mistake(
            (*_ratios(log)[:2], _ratios(log)[1] - _ratios(log)[0]),
            "subtract one ratio from the other",
            "Find each arm's gain in H first, and then divide the gains.",
        ),
    ],
    hints=[
        "How is the cumulative hazard found from the survival?",
        "Work out H = -log S four times, for two arms at two times.",
        "An arm's gain is H(3) - H(1). The third number is one arm's gain over the other's.",
    ],
)


def _with_covariate(rng: np.random.Generator, sample: Case) -> Case:
    n = len(sample["time"])
    x = rng.integers(0, 2, n) if rng.random() < 0.4 else rng.integers(-4, 7, n) / 2
    return sample | {"x": x.astype(float), "beta": float(rng.choice([-1, -0.5, 0.3, 0.5, 1]))}


def _at_risk(time: Any, event: Any, u: Any) -> Any:
    return time >= u


def _schoenfeld(
    at_risk: Callable[..., Any] = _at_risk,
    weight: Callable[..., Any] = np.exp,
    divisor: Callable[..., Any] = lambda weights: weights,
    report: Callable[..., Any] = lambda residuals, at: residuals,
) -> Callable[..., Any]:
    def residuals(time: Any, event: Any, x: Any, beta: float) -> Any:
        weights = weight(beta * x) * at_risk(time, event, time[event == 1, None])
        shares = weights / divisor(weights).sum(axis=1, keepdims=True)
        return report(x[event == 1] - shares @ x, time[event == 1])

    return residuals


def _martingale(
    at_risk: Callable[..., Any] = _at_risk,
    weight: Callable[..., Any] = np.exp,
    own: Callable[..., Any] = np.exp,
    counted: Callable[..., Any] = lambda members, time, u: members,
    each: Callable[..., Any] = lambda u: 1,
    report: Callable[..., Any] = lambda time, event, expected: event - expected,
) -> Callable[..., Any]:
    """``weight`` is a subject's part in the baseline, and ``own`` is what multiplies it."""

    def residuals(time: Any, event: Any, x: Any, beta: float) -> Any:
        members = at_risk(time, event, u := time[event == 1, None])
        totals = (weight(beta * x) * members).sum(axis=1, keepdims=True)
        shares = own(beta * x) * counted(members, time, u) * each(u) / totals
        return report(time, event, shares.sum(axis=0))

    return residuals


def _wrong_risk_sets(using: Callable[..., Any]) -> list[Mistake]:
    def in_turn(time: Any, event: Any, order: Any) -> Any:
        place = np.argsort(order)
        return place >= place[event == 1, None]

    return [
        Mistake(
            using(lambda time, event, u: (time > u) | (time == u) & (event == 1)),
            "removes a subject censored at t before the events at t",
            SEEN_AT_T,
        ),
        Mistake(
            using(lambda time, event, u: (time >= u) & (event == 1)),
            "leaves the censored subjects out of the risk sets",
            "They are at risk until they leave, and have their shares: see section 2.3.",
        ),
        Mistake(
            [
                using(lambda time, event, u: in_turn(time, event, np.argsort(time, kind="stable"))),
                using(lambda time, event, u: in_turn(time, event, np.argsort(time))),
                using(lambda time, event, u: in_turn(time, event, np.lexsort((-event, time)))),
            ],
            "takes subjects with the same time one after another",
            "Under Breslow's rule every event at t has the whole risk set, with all whose time "
            "is t or more: see section 14.5.",
        ),
        Mistake(
            using(lambda time, event, u: in_turn(time, event, np.arange(len(time)))),
            "assumes that the rows are sorted by time",
            "They arrive in no order, so find each risk set by comparing the times.",
        ),
    ]


def _schoenfeld_working(time: Any, event: Any, x: Any, beta: float) -> Working:
    weights = np.exp(beta * x) * (time >= time[event == 1, None])
    return {
        "event time": time[event == 1],
        "event's x": x[event == 1],
        "sum of r at risk": weights.sum(axis=1),
        "sum of r x at risk": weights @ x,
        "weighted mean of x": weights @ x / weights.sum(axis=1),
    }


def _martingale_working(time: Any, event: Any, x: Any, beta: float) -> Working:
    r, expected = np.exp(beta * x), _martingale(report=lambda y, e, h: h)(time, event, x, beta)
    steps = {"relative hazard r": r, "sum of r at risk": (time >= time[:, None]) @ r}
    steps |= {"baseline H": expected / r, "expected events": expected}
    return {"time": time, "event": event} | steps


_RESIDUALS: dict[str, Any] = {
    "generate": lambda rng: _with_covariate(rng, samples.random_sample(rng)),
    "rows": [("time", "event", "x")],
    "off_limits": [survlib.fit_cox, survlib.partial_likelihood],
}
_SMALL = [
    samples.typed("1, 2, 3+, 4, 5, 6+", x=[1.0, 0, 0, 0, 1, 0], beta=log(2)),
    samples.typed("5, 2, 2+, 2, 7+", x=[0.5, 2, 1, -1, 0], beta=-0.5),
    samples.typed("3, 1, 2+, 4", x=[1.0, 3, 0, 2], beta=0.0),
    samples.typed("4", x=[2.0], beta=1.0),
]

SCHOENFELD_BY_ROW = FunctionExercise(
    name="schoenfeld_by_row",
    reference=_schoenfeld(),
    cases=_SMALL,
    valid=lambda case: case["event"].any(),
    working=_schoenfeld_working,
    **_RESIDUALS,
    mistakes=[
        *_wrong_risk_sets(_schoenfeld),
        Mistake(
            _schoenfeld(weight=np.ones_like),
            "takes the plain mean of the risk set",
            "The model expects the event more of some than of others. Weight each by "
            "exp(beta x): see section 15.2.",
        ),
        Mistake(
            _schoenfeld(divisor=np.sign),
            "divides the weighted sum of x by the number at risk",
            "A weighted mean divides by the sum of the weights: see section 15.2.",
        ),
        Mistake(
            _schoenfeld(lambda time, event, u: time > u),
            "keeps only those with a later time in the risk set",
            "The risk set is everyone with Y >= t, and that includes whoever has the event.",
        ),
        Mistake(
            _schoenfeld(lambda time, event, u: (time >= u) | True),
            "takes the mean over the whole sample",
            "Only those still at risk could have been the one: see section 15.2.",
        ),
        Mistake(
            [
                _schoenfeld(report=lambda residuals, at: residuals[np.argsort(at, kind="stable")]),
                _schoenfeld(report=lambda residuals, at: residuals[np.argsort(at)]),
            ],
            "returns the residuals in order of time",
            "The exercise asks for the order of the rows.",
        ),
        Mistake(
            [
                lambda time, event, x, beta: _schoenfeld()(time, np.ones_like(event), x, beta),
                lambda time, event, x, beta: event * _schoenfeld()(time, 0 * event + 1, x, beta),
            ],
            "returns a value for the censored subjects too",
            "There is one Schoenfeld residual for each event, and no other.",
        ),
    ],
    hints=[
        "Take the events one at a time. For each, who is at risk, and what weight has each?",
        "The mean is the sum of r x over the risk set, divided by the sum of r over it.",
        "Loop over the rows i whose `event` is 1. `time >= time[i]` picks the risk set, and "
        "`np.average` takes `weights`.",
    ],
)

MARTINGALE_BY_ROW = FunctionExercise(
    name="martingale_by_row",
    reference=_martingale(),
    cases=[*_SMALL, samples.typed("2+, 5+", x=[1.0, 0], beta=0.5)],
    working=_martingale_working,
    **_RESIDUALS,
    mistakes=[
        *_wrong_risk_sets(_martingale),
        Mistake(
            _martingale(own=np.ones_like),
            "expects the baseline of everyone",
            "The baseline is for x = 0. Multiply it by the subject's own r: see section 15.3.",
        ),
        Mistake(
            _martingale(weight=np.ones_like),
            "takes Nelson-Aalen for the baseline",
            "Breslow's baseline divides by the sum of r over the risk set, not by the number "
            "at risk: see section 14.7.",
        ),
        Mistake(
            _martingale(counted=lambda members, time, u: time > u),
            "stops the baseline just before the subject's own time",
            "A subject is at risk at their own time, and has a share of the events then.",
        ),
        Mistake(
            _martingale(report=lambda time, event, expected: expected),
            "stops at the events expected",
            "The residual is the events seen less that: see section 15.3.",
        ),
        Mistake(
            _martingale(report=lambda time, event, expected: event - 1 + np.exp(-expected)),
            "subtracts the chance of an event by the subject's time, 1 - S",
            "The events expected are the subject's cumulative hazard, which can be above 1: see "
            "section 15.3.",
        ),
        Mistake(
            _martingale(each=lambda u: 1 / (u == u.T).sum(axis=1, keepdims=True)),
            "counts one event at each event time, however many are tied",
            "The baseline rises by d over the sum of r: see section 15.3.",
        ),
        Mistake(
            _martingale(report=lambda time, event, h: (event - h)[np.argsort(time, kind="stable")]),
            "returns the residuals in order of time",
            "The exercise asks for the order of the rows.",
        ),
    ],
    hints=[
        "First find the rise of the baseline at each event time. Which rises count for subject i?",
        "The rise at u is the number of events at u, over the sum of r where `time >= u`.",
        "For each subject, add the rises at event times up to and including their own time. "
        "Multiply by their r, and subtract from their `event`.",
    ],
)

WITHIN_STRATA_BY_HAND = NumberExercise(
    name="within_strata_by_hand",
    value=log(2 / 7 * 1 / 5 * 1 / 2) + log(1 / 6 * 2 / 5),
    places=3,
    mistakes=[
        Mistake(
            log(1 / 13 * 2 / 12 * 1 / 10 * 2 / 9 * 1 / 2),
            "pool the hospitals in each risk set",
            "Their baselines differ, and would not cancel: see section 15.4.",
        ),
        Mistake(
            log(2 / 7 * 1 / 5 * 1 / 2) + log(1 / 6 * 2 / 4),
            "remove the subject censored at 4 before the event at 4",
            SEEN_AT_T,
        ),
        Mistake(
            log(2 / 7 * 1 / 5 * 1 / 2 + 1 / 6 * 2 / 5),
            "add the two hospitals' likelihoods",
            "The likelihoods multiply, so it is their logarithms that add: see section 15.4.",
        ),
        Mistake(
            log(1 / 5 * 1 / 4 * 1 / 2) + log(1 / 4 * 1 / 3),
            "give everyone at risk the same share",
            "That is the value at β = 0. Here a subject with x = 1 counts twice.",
        ),
        Mistake(1 / 525, "stop at the partial likelihood", "The question asks for its logarithm."),
        Mistake(log(1 / 525, 10), "take logarithms to base 10", "Use the natural one, `np.log`."),
    ],
    hints=[
        "Treat each hospital as a study of its own. Each event gives one share.",
        "A share is the r of whoever has the event, over the sum of r at risk in that hospital.",
        "The first event in A has the share 2/7. Multiply all five shares, and take the logarithm.",
    ],
)


def _with_change(rng: np.random.Generator) -> Case:
    """Changes at 0, during follow-up, at its very end, after it, and never."""
    n = int(rng.integers(1, 9))
    time, change = rng.integers(1, 10, n), rng.integers(0, 9, n)
    unit = rng.choice([1, 1, 0.5, 30])
    return {
        "time": time * unit,
        "event": (rng.random(n) < 0.65).astype(int),
        "change": np.where(rng.random(n) < 0.2, inf, change * unit),
    }


def _splitter(
    before: Callable[..., Any] = lambda seen, c: [(0, c, 0, 0)],
    after: Callable[..., Any] = lambda y, c: (c, y),
    is_cut: Callable[..., Any] = lambda y, c: 0 < c < y,
    alone: Callable[..., Any] = lambda y, c: c == 0,
) -> Callable[..., Any]:
    """A subject who is cut has rows ``before`` and ``after``. Any other has the x ``alone``."""

    def split(time: Any, event: Any, change: Any) -> Any:
        rows: list[Any] = []
        for y, seen, c in zip(time, event, change, strict=True):
            two = [*before(seen, c), (*after(y, c), seen, 1)]
            rows += two if is_cut(y, c) else [(0, y, seen, alone(y, c))]
        return np.array(rows, dtype=np.float64).T

    return split


def _split_working(time: Any, event: Any, change: Any) -> Working:
    count = 1 + ((change > 0) & (change < time))
    return {"time": time, "event": event, "change": change, "rows": count}


_FOUR = {"time": [2.0, 5, 7, 9], "event": [1, 1, 1, 0], "change": [inf, 1, inf, 5]}
_EDGES = {"time": [4.0, 6, 3, 8], "event": [1, 0, 1, 1], "change": [4.0, 0, 7, 3]}
_HISTORIES: dict[str, Any] = {
    "rows": [("time", "event", "change")],
    "times": ("time", "change", "landmark"),
}

SPLIT_FOLLOW_UP = FunctionExercise(
    name="split_follow_up",
    reference=_splitter(),
    parts=("entry", "time", "event", "x"),
    cases=[_FOUR, _EDGES],
    generate=_with_change,
    working=_split_working,
    **_HISTORIES,
    mistakes=[
        Mistake(
            _splitter(before=lambda seen, c: [(0, c, seen, 0)]),
            "copies the event to both of a subject's rows",
            "The subject was event-free at the change. Only the last row can end in the event.",
        ),
        Mistake(
            [_splitter(after=lambda y, c: (0, y - c)), _splitter(after=lambda y, c: (c, y - c))],
            "restarts the clock at the change, for the second row's time",
            "All rows share one time axis, so the second row runs from the change to the subject's "
            "own time: see section 15.5.",
        ),
        Mistake(
            _splitter(after=lambda y, c: (0, y)),
            "lets the second row enter at 0",
            "The subject is then in the early risk sets twice. A subject's rows must not overlap.",
        ),
        Mistake(
            _splitter(before=lambda seen, c: [], after=lambda y, c: (0, y)),
            "keeps one row, with x = 1 from the start, for a subject who changes later",
            "That uses the future, and makes the wait immortal time: see section 15.6.",
        ),
        Mistake(
            _splitter(before=lambda seen, c: []),
            "leaves out the time before the change",
            "The subject was at risk then, with x = 0, and belongs in those risk sets: see "
            "section 15.6.",
        ),
        Mistake(
            _splitter(is_cut=lambda y, c: 0 < c <= y),
            "splits a subject whose change is at their last time",
            "A change takes effect just after its time, and a row (t, t] is never at risk.",
        ),
        Mistake(
            _splitter(is_cut=lambda y, c: c < y),
            "makes a row (0, 0] for a change at 0",
            "Such a row is never at risk. That subject has x = 1 throughout, in one row.",
        ),
        Mistake(
            _splitter(alone=lambda y, c: 0),
            "gives x = 0 to a subject whose change is at 0",
            "That subject has x = 1 at every time after 0.",
        ),
        Mistake(
            [_splitter(is_cut=lambda y, c: 0 < c < inf), _splitter(is_cut=lambda y, c: c < inf)],
            "splits at every finite change, even one at or after the end of follow-up",
            "Only a change before the subject's time starts a new row.",
        ),
    ],
    hints=[
        "Loop over the subjects, and decide which of the three cases each one is.",
        "Of two rows, the first ends at the change with no event. The second enters there.",
        "Append a tuple (entry, time, event, x) to a list for each row. At the end, "
        "`np.array(rows).T` has the four columns.",
    ],
)


def _latest(visits: Any, readings: Any, allowed: Any) -> Any:
    return readings[allowed][np.argmax(visits[allowed])]


def _random_visits(rng: np.random.Generator) -> Case:
    n = int(rng.integers(1, 8))
    visits = rng.permutation(12)[:n] * 10
    readings = (rng.permutation(60)[:n] + 20) / 10
    return {"visits": visits, "readings": readings, "t": int(rng.integers(1, 26)) * 5}


READING_IN_FORCE = FunctionExercise(
    name="reading_in_force",
    reference=lambda visits, readings, t: _latest(visits, readings, visits < t),
    starter=lambda visits, readings, t: readings[np.argmin(np.abs(visits - t))],
    cases=[
        *({"visits": [0, 30, 60], "readings": [4.1, 3.6, 2.9], "t": t} for t in (50, 10, 30, 90)),
        {"visits": [30, 0, 60], "readings": [3.6, 4.1, 2.9], "t": 40},
    ],
    generate=_random_visits,
    valid=lambda case: (case["visits"] < case["t"]).any(),
    rows=[("visits", "readings")],
    times=("visits", "t"),
    working=lambda visits, readings, t: {
        "visit": visits,
        "reading": readings,
        "before t": visits < t,
    },
    mistakes=[
        Mistake(
            lambda visits, readings, t: _latest(visits, readings, visits <= t),
            "uses a test made at exactly t",
            "The covariate must be known just before t, so that test counts only afterwards: see "
            "section 15.5.",
        ),
        Mistake(
            [
                lambda visits, readings, t: readings[visits < t][-1],
                lambda visits, readings, t: readings[np.searchsorted(visits, t) - 1],
            ],
            "assumes that the visits are in order of time",
            "They come in no order, so a later row need not be a more recent visit.",
        ),
        Mistake(
            lambda visits, readings, t: readings[np.argmin(t - visits)],
            "takes the very last visit, even if it is after t",
            "Leave out the visits at or after t first. Then take the latest of the rest.",
        ),
        Mistake(
            lambda visits, readings, t: readings[np.argmax(visits[visits < t])],
            "finds a position among the earlier visits, and uses it in the whole of `readings`",
            "Pick out the same rows of both arrays first.",
        ),
        Mistake(
            lambda visits, readings, t: readings[np.argmin(visits)],
            "keeps the first visit's reading throughout",
            "That makes the covariate a fixed one. Each new reading replaces the last: see "
            "section 15.5.",
        ),
        Mistake(
            lambda visits, readings, t: np.interp(t, np.sort(visits), readings[np.argsort(visits)]),
            "draws a line between the visits on either side of t",
            "The later visit is in the future, and only a survivor has one: see section 15.5.",
        ),
    ],
    hints=[
        "With visits on days 0, 30 and 60, which reading does it use on day 50?",
        "Which visits had happened before t? Choose among those alone.",
        "Pick the rows with `visits < t` from both arrays, and find the greatest visit among them.",
    ],
)


def _landmarker(
    kept: Callable[..., Any] = lambda time, event, change, at: time > at,
    group: Callable[..., Any] = lambda time, change, at: change <= at,
    clock: Callable[..., Any] = np.subtract,
) -> Callable[..., Any]:
    def sample(time: Any, event: Any, change: Any, landmark: float) -> Any:
        rows = kept(time, event, change, landmark)
        return clock(time, landmark)[rows], event[rows], 1 * group(time, change, landmark)[rows]

    return sample


def _random_landmark(rng: np.random.Generator) -> Case:
    case = _with_change(rng)
    return case | {"landmark": rng.choice([*case["time"], *case["change"], case["time"][0] / 2])}


SAMPLE_AT_LANDMARK = FunctionExercise(
    name="sample_at_landmark",
    reference=_landmarker(),
    parts=("time", "event", "group"),
    cases=[_FOUR | {"landmark": 3}, _FOUR | {"landmark": 5}, _EDGES | {"landmark": 3}],
    generate=_random_landmark,
    valid=lambda case: 0 < case["landmark"] < case["time"].max(),
    working=lambda time, event, change, landmark: workings.subjects(
        time, {"change": change, "kept": time > landmark, "changed by then": change <= landmark}
    ),
    **_HISTORIES,
    mistakes=[
        Mistake(
            [
                _landmarker(group=lambda time, change, at: change < time),
                _landmarker(group=lambda time, change, at: change <= time),
                _landmarker(group=lambda time, change, at: change < inf),
            ],
            "puts those who change after the landmark in group 1",
            "That uses the future, and brings immortal time back: see section 15.6.",
        ),
        Mistake(
            _landmarker(kept=lambda time, event, c, at: (time > at) & ((c <= at) | (c >= time))),
            "drops those who change after the landmark",
            "They had to survive to change, so dropping them uses the future. They are in group 0.",
        ),
        Mistake(
            _landmarker(group=lambda time, change, at: change < at),
            "puts a change at exactly the landmark in group 0",
            "That change is in force at every time after the landmark.",
        ),
        Mistake(
            _landmarker(kept=lambda time, event, change, at: time >= at),
            "keeps a subject whose time is exactly the landmark",
            "That subject is in no risk set after the landmark.",
        ),
        Mistake(
            _landmarker(kept=lambda time, event, change, at: (time > at) | (event == 0)),
            "keeps those who were censored by the landmark",
            "They were not followed beyond it either.",
        ),
        Mistake(
            _landmarker(kept=lambda time, event, change, at: time > 0),
            "keeps every subject",
            "Those whose time ended by the landmark are not in the sample: see section 15.6.",
        ),
        Mistake(
            _landmarker(clock=lambda time, at: time),
            "counts time from 0",
            "The exercise asks for the time since the landmark.",
        ),
    ],
    hints=[
        "Imagine that the study opens at the landmark. Who is there, and what is known of them?",
        "One True/False array says who is kept. Apply it to all three arrays.",
        "Keep `time > landmark`, subtract the landmark, and compare `change` with the landmark.",
    ],
)

RESPONDERS_LIVE_LONGER = Exercise(
    name="responders_live_longer",
    hints=[
        "In which group is a patient who dies after six weeks? Could they have been in the other?",
        "Section 15.6 has two repairs. For either, say what is known about a patient, and when.",
        "Was response assigned at random? Did anyone go without the drug?",
    ],
)


def _bearing(shape: float, sign: int = -1, middle: float = log(log(2))) -> tuple[float, ...]:
    return exp(0.4), exp(sign * shape * 0.4), exp(3.4 + 0.625 * middle)


WEIBULL_BY_HAND = NumberExercise(
    name="weibull_by_hand",
    value=_bearing(1.6),
    parts=("time ratio", "hazard ratio", "median"),
    places=2,
    mistakes=[
        Mistake(
            [_bearing(0.625), _bearing(0.625, middle=log(log(2)) * 1.6 / 0.625)],
            "take 0.625 for the shape",
            "ε is multiplied by 1/k: see section 15.7.",
        ),
        Mistake(
            _bearing(1),
            "take the hazard ratio to be one over the time ratio",
            "That holds only when the shape is 1: see section 15.7.",
        ),
        Mistake(
            _bearing(1.6, sign=1),
            "lose the minus sign in the hazard ratio",
            "A longer life goes with a lower hazard: see section 15.7.",
        ),
        Mistake(
            _bearing(1.6, middle=0),
            "take the median of ε to be 0",
            "ε is the logarithm of a unit exponential, whose median is not 1.",
        ),
        Mistake(
            _bearing(1.6, middle=log(log(2)) / 0.625),
            "use the exponential's formula for the median",
            "The median of ε is multiplied by 1/k too, so log 2 is raised to that power.",
        ),
        Mistake(
            (*_bearing(1.6)[:2], _bearing(1.6)[2] / exp(0.4)),
            "give the median with the old lubricant",
            "The new one has x = 1.",
        ),
    ],
    hints=[
        "Match the equation with the one in section 15.7, to find α and k.",
        "The hazard ratio is a power of the time ratio.",
        "T increases with ε, so put in the median of ε. A unit exponential has the median log 2.",
    ],
)

EXERCISES = [
    *(CUMULATIVE_RATIOS, SCHOENFELD_BY_ROW, MARTINGALE_BY_ROW, WITHIN_STRATA_BY_HAND),
    *(SPLIT_FOLLOW_UP, READING_IN_FORCE, SAMPLE_AT_LANDMARK, RESPONDERS_LIVE_LONGER),
    WEIBULL_BY_HAND,
]
