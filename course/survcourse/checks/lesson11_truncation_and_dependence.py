"""Exercises of lesson 11: delayed entry, worst-case bounds and stratification."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import Table, counts, miscounted, rows_to
from ..workings import Working

_JUST_AFTER = "A subject who enters at t is at risk only after t: see section 11.2."


def _random_entries(rng: np.random.Generator) -> Case:
    pairs = np.sort(samples.random_times(rng, 2 * int(rng.integers(2, 14))).reshape(2, -1), axis=0)
    entry, time = (
        pairs[:, pairs[0] < pairs[1]] if (pairs[0] < pairs[1]).any() else np.array([[0], [1]])
    )
    ends = np.append(entry, time)
    event = (rng.random(len(time)) < 0.65).astype(int)
    start, t = sorted([samples.random_t(rng, ends) * rng.integers(2), samples.random_t(rng, ends)])
    return {"entry": entry, "time": time, "event": event, "t": t, "start": start}


def _only(case: Case, *names: str) -> Case:
    return {name: case[name] for name in names}


AT_RISK_LATE = FunctionExercise(
    name="at_risk_late",
    reference=lambda entry, time, t: np.sum((entry < t) & (t <= time)),
    cases=[{"entry": [0, 0, 2, 2], "time": [2, 4, 5, 6], "t": t} for t in (4, 6, 0, 1, 2, 3)],
    generate=lambda rng: _only(_random_entries(rng), "entry", "time", "t"),
    off_limits=[survlib.kaplan_meier, survlib.nelson_aalen, survlib.risk_table],
    working=lambda entry, time, t: {
        "entry": entry,
        "time": time,
        "entered before t": entry < t,
        "still there at t": t <= time,
        "at risk": (entry < t) & (t <= time),
    },
    mistakes=[
        Mistake(
            lambda entry, time, t: np.sum((entry < t) & (t < time)),
            "leaves out a subject whose time is exactly t",
            "Entry changes nothing at the exit: that subject is at risk at t, as in section 2.4.",
        ),
        Mistake(
            lambda entry, time, t: np.sum((entry <= t) & (t < time)),
            "uses [entry, time) in place of (entry, time]",
            _JUST_AFTER,
        ),
        Mistake(
            lambda entry, time, t: np.sum(time - entry >= t),
            "measures time from each subject's entry",
            "That changes the clock, and the question. Here t is on the same clock as `entry`.",
        ),
    ],
    hints=[
        "Two things must be true of a subject at once.",
        "They entered before t, and their time is not before t. Only one comparison is strict.",
        "Join the two True/False arrays with `&`, each in its own brackets, and add them up.",
    ],
)

LATE_BY_HAND = NumberExercise(
    name="late_by_hand",
    value=(2 / 3) * (3 / 4) * (3 / 4),
    places=3,
    mistakes=[
        Mistake(
            (6 / 7) * (5 / 6) * (3 / 4),
            "ignore the entry ages",
            "Late entrants are not at risk before they arrive: see section 11.2.",
        ),
        Mistake(
            [(3 / 4) * (3 / 4) * (3 / 4)],
            "count the resident who enters at 72 as at risk at 72",
            _JUST_AFTER,
        ),
        Mistake(
            (2 / 3) * (3 / 4) * (4 / 5),
            "keep the resident censored at 77 at risk at 80",
            "A subject is at risk only up to their exit: see section 11.2.",
        ),
        Mistake(
            (2 / 3) * (3 / 4),
            "stop before the death at 80",
            "S(80) includes the drop at 80: see section 2.5.",
        ),
    ],
    hints=[
        "There are deaths at 72, 75 and 80. For each, list who has entered and not yet left.",
        "At 72, the resident who enters at 72 does not count yet.",
        "The risk sets have 3, 4 and 4 members, with one death in each.",
    ],
)


def _rows(
    entry: Any, time: Any, event: Any, t: Any, start: Any, table: Table = counts
) -> tuple[Any, Any, Any]:
    """The rows after ``start`` and up to t, without the subjects who have yet to enter."""
    at, n, d = rows_to(time, event, t, table)
    n = n - (entry >= at[:, None]).sum(axis=1)
    return at[at > start], n[at > start], d[at > start]


def _conditional(
    table: Table = counts,
    after: Callable[..., Any] = lambda start: start,
    kept: Callable[..., Any] = lambda entry, start: slice(None),
    clock: Callable[..., Any] = lambda entry, time: (entry, time),
) -> Callable[..., Any]:
    def product(entry: Any, time: Any, event: Any, t: Any, start: Any) -> Any:
        rows = kept(entry, start)
        entry, time = clock(entry[rows], time[rows])
        _, n, d = _rows(entry, time, event[rows], t, after(start), table)
        return np.prod(1 - d / n)

    return product


_product = _conditional()


def _divided(divide: Callable[..., Any]) -> Callable[..., Any]:
    return lambda entry, time, event, t, start: divide(
        _product(entry, time, event, t, -1), _product(entry, time, event, start, -1)
    )


def _late_case(text: str, entry: list[float], t: float, start: float) -> Case:
    return samples.typed(text, entry=entry, t=t, start=start)


CONDITIONAL_CURVE = FunctionExercise(
    name="conditional_curve",
    reference=_product,
    cases=[
        _late_case("2, 4, 5+, 6", [0, 0, 2, 2], 4, 0),
        _late_case("2, 6, 7+, 9", [0, 3, 3, 4], 6, 3),
        *(
            _late_case("2, 6, 7+, 9", [0, 3, 3, 4], t, s)
            for t, s in [(6, 0), (6, 2), (2, 2), (6, 6)]
        ),
        _late_case("3+, 3, 5, 3", [1, 2, 3, 0], 4, 1),
    ],
    generate=_random_entries,
    valid=lambda case: case["start"] <= case["t"] <= case["time"].max() > case["start"],
    times=("entry", "time", "t", "start"),
    off_limits=[survlib.kaplan_meier, survlib.kaplan_meier_many],
    risk_table=True,
    working=lambda **case: workings.product(*_rows(**case)),
    mistakes=[
        Mistake(
            _conditional(after=lambda start: -1),
            "ignores `start`",
            "Conditioning on T > start drops the factors up to that time: see section 11.3.",
        ),
        Mistake(
            _conditional(after=lambda start: np.nextafter(start, -1)),
            "keeps the factor for events at exactly `start`",
            "Someone with T > start has already come through that time.",
        ),
        Mistake(
            [_divided(np.divide), _divided(lambda top, bottom: top / bottom if bottom else 0)],
            "divides the whole curve at t by its value at `start`",
            "That is 0/0 once a risk set has died out, which is just when `start` is needed. "
            "Leave the early factors out instead: see section 11.3.",
        ),
        Mistake(
            _conditional(kept=np.less_equal),
            "keeps only the subjects who had entered by `start`",
            "Later arrivals join the risk sets as they come.",
        ),
        Mistake(
            _conditional(clock=lambda entry, time: (0 * entry, time - entry)),
            "measures time from each subject's entry",
            "That changes the clock, and the question. Entry decides only when a subject joins the "
            "risk sets: see section 11.2.",
        ),
        Mistake(
            _conditional(kept=np.greater_equal),
            "keeps only the subjects who entered at or after `start`",
            "Those who entered earlier and are still there belong in the risk sets too.",
        ),
        *miscounted(_conditional),
    ],
    hints=[
        "It is lesson 02's product with two changes: who is at risk, and which factors are kept.",
        "Keep the event times u with start < u <= t. For each, n comes from exercise 1.",
        "`survlib.risk_table(time, event, entry=entry)` gives all the rows. Mask them with both "
        "conditions on the event time, and multiply 1 - d/n.",
    ],
)


def _lowest(time: Any, event: Any, t: Any) -> Any:
    return np.mean((time > t) | ((time == t) & (event == 0)))


def _highest(time: Any, event: Any, t: Any) -> Any:
    return 1 - np.mean((time <= t) & (event == 1))


def _bounds(lower: Callable[..., Any] = _lowest, upper: Callable[..., Any] = _highest) -> Any:
    return lambda time, event, t: (lower(time, event, t), upper(time, event, t))


WORST_CASE_BOUNDS = FunctionExercise(
    name="worst_case_bounds",
    reference=_bounds(),
    parts=("lower", "upper"),
    cases=[samples.loaded("leukemia-6mp", t=20), *samples.edge_cases()],
    generate=samples.random_case,
    valid=samples.within_follow_up,
    working=lambda time, event, t: {
        "subjects": len(time),
        "sure to have had the event by t": np.sum((time <= t) & (event == 1)),
        "sure to have outlasted t": np.sum((time > t) | ((time == t) & (event == 0))),
        "unknown": np.sum((time < t) & (event == 0)),
        "fraction unknown": np.mean((time < t) & (event == 0)),
    },
    mistakes=[
        Mistake(
            _bounds(lower=lambda time, event, t: np.mean(time > t)),
            "counts a subject censored at exactly t as a possible event by t",
            "That subject was seen event-free at t, so is a sure survivor: see section 11.5.",
        ),
        Mistake(
            _bounds(lower=lambda time, event, t: np.mean(time >= t)),
            "counts an event at exactly t as a survivor in the lower bound",
            "Of those whose time is t, only the censored have outlasted it.",
        ),
        Mistake(
            [
                _bounds(lower=lambda time, event, t: np.mean((time > t) * event)),
                _bounds(upper=lambda time, event, t: _lowest(time, event, t) + np.mean(1 - event)),
            ],
            "treats every censored subject as unknown, whenever they were censored",
            "Someone censored at t or later is sure to have outlasted t: see section 11.5.",
        ),
        Mistake(
            lambda time, event, t: (np.mean(time >= t), 1 - np.mean((time < t) & (event == 1))),
            "bounds P(T >= t)",
            "An event at t is an event by t.",
        ),
        Mistake(
            _bounds(upper=lambda time, event, t: 1 - np.mean((time < t) * event)),
            "counts an event at exactly t as a survivor in the upper bound",
            "An event at t is an event by t.",
        ),
        Mistake(
            _bounds(upper=lambda time, event, t: 1 - np.mean(event)),
            "counts the events after t against the upper bound",
            "Someone whose event comes after t has survived to t.",
        ),
    ],
    hints=[
        "Sort the subjects into three kinds: sure to have had the event by t, sure not to, and "
        "unknown.",
        "The unknown are those censored strictly before t. The bounds differ by their share.",
        "The upper bound is 1 less the fraction with an event at or before t. Take the fraction "
        "unknown from that for the lower.",
    ],
)

TIPPING_POINT = NumberExercise(
    name="tipping_point",
    value=(0.55 * 200 - 90) / 60,
    places=3,
    mistakes=[
        Mistake(
            1 - (0.55 * 200 - 90) / 60,
            "give the fraction of the lost who would have died",
            "The question asks for the fraction who survived.",
        ),
        Mistake(
            (0.55 * 200 - 90) / 200,
            "divide the survivors needed by the whole arm",
            "The question asks for a fraction of the 60 who were lost.",
        ),
        Mistake(20, "stop at the number of survivors needed", "Give it as a fraction of the 60."),
        Mistake(
            90 / 140,
            "assume that the lost fared like those who stayed",
            "That is what independent censoring assumes, and here we are asking how wrong it "
            "could be: see section 11.5.",
        ),
    ],
    hints=[
        "How many of the 200 must be alive for survival to be 0.55?",
        "110 must be. How many are known to be alive?",
        "The 90 known survivors leave 20 to be found among the lost.",
    ],
)


def _weighted_by(
    weight: Any = lambda y, e, t: len(y), average: Any = lambda w, s: w @ s / w.sum()
) -> Any:
    def survival(time: Any, event: Any, stratum: Any, t: Any) -> Any:
        groups = [stratum == label for label in np.unique(stratum)]
        curves = [_product(np.full(g.sum(), -1), time[g], event[g], t, -1) for g in groups]
        weights = np.array([weight(time[g], event[g], t) for g in groups], dtype=float)
        return average(weights, curves)

    return survival


def _random_strata(rng: np.random.Generator) -> Case:
    sample = samples.random_sample(rng, int(rng.integers(4, 25)))
    stratum = rng.choice(rng.choice(5, rng.integers(1, 4), replace=False), len(sample["time"]))
    return sample | {"stratum": stratum, "t": samples.random_t(rng, sample["time"])}


def _each_is_followed(case: Case) -> bool:
    return all(case["time"][case["stratum"] == k].max() >= case["t"] for k in set(case["stratum"]))


def _strata_working(time: Any, event: Any, stratum: Any, t: Any) -> Working:
    labels, sizes = np.unique(stratum, return_counts=True)
    curves = [survlib.kaplan_meier(time[stratum == k], event[stratum == k]) for k in labels]
    return {
        "stratum": labels,
        "subjects": sizes,
        "stratum's weight": sizes / len(time),
        "stratum's S(t)": [curve.survival(t) for curve in curves],
    }


STRATIFIED_SURVIVAL = FunctionExercise(
    name="stratified_survival",
    reference=_weighted_by(),
    starter=_weighted_by(lambda y, e, t: np.sum(y >= t)),
    cases=[samples.typed("1, 1+, 1+, 3, 3, 4+", stratum=[0, 0, 0, 0, 1, 1], t=2)],
    generate=_random_strata,
    valid=_each_is_followed,
    rows=[("time", "event", "stratum")],
    generated=50,
    working=_strata_working,
    mistakes=[
        Mistake(
            _weighted_by(lambda y, e, t: 1),
            "gives every stratum the same weight",
            "A stratum's weight is its share of the sample: see section 11.6.",
        ),
        Mistake(
            _weighted_by(lambda y, e, t: np.sum(e)),
            "weights the strata by their numbers of events",
            "Censoring changes those numbers. Use the sizes at time 0.",
        ),
        Mistake(
            _weighted_by(lambda y, e, t: np.sum(y >= y[e == 1].min()) if e.any() else len(y)),
            "weights the strata by their numbers at risk at their first events",
            "That leaves out whoever was censored earlier. Use the sizes at time 0.",
        ),
        Mistake(
            _weighted_by(lambda y, e, t: np.sum(y > t)),
            "weights the strata by who is left after t",
            "That mix has been distorted by events and censoring alike. Use the sizes at time 0.",
        ),
        Mistake(
            lambda time, event, stratum, t: _product(np.full(len(time), -1), time, event, t, -1),
            "pools the strata into one curve",
            "That is the estimate that dependent censoring biases: see section 11.6.",
        ),
        Mistake(
            _weighted_by(average=lambda w, s: np.prod(s ** (w / w.sum()))),
            "takes a geometric mean of the strata's curves",
            "By the law of total probability, it is the curves that are averaged, and not their "
            "logarithms: see section 11.6.",
        ),
    ],
    hints=[
        "With no censoring, the answer must be the plain fraction with T > t. Is it?",
        "The curves within the strata are right. Look at what they are weighted by.",
        "P(X = x) is a stratum's share of everyone who started, whatever became of them.",
    ],
)

REGISTRY_FLAWS = Exercise(
    name="registry_flaws",
    hints=[
        "One flaw concerns how patients arrive, and the other how they leave.",
        "For each, ask who is in a risk set who should not be, or is missing from it.",
        "Section 11.4 shows that every dependent world has a twin. What could a test then find?",
    ],
)

EXERCISES = [
    AT_RISK_LATE,
    LATE_BY_HAND,
    CONDITIONAL_CURVE,
    WORST_CASE_BOUNDS,
    TIPPING_POINT,
    STRATIFIED_SURVIVAL,
    REGISTRY_FLAWS,
]
