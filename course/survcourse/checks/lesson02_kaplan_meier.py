"""Exercises of lesson 02: the reduced sample, risk sets and the product-limit formula."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..checker.slips import SEEN_AT_T
from ..miscounts import Table, counts, miscounted, rows_to
from ..workings import Working


def _followed(true_time: Any, follow_up: Any, t: Any) -> Case:
    """What a study records of these event times."""
    event = (np.asarray(true_time) <= follow_up).astype(int)
    return {
        "time": np.minimum(true_time, follow_up),
        "event": event,
        "follow_up": follow_up,
        "t": t,
    }


def _random_followed(rng: np.random.Generator) -> Case:
    true_time, follow_up = samples.random_times(rng, 2 * int(rng.integers(1, 14))).reshape(2, -1)
    return _followed(true_time, follow_up, samples.random_t(rng, follow_up))


def _failed(time: Any, event: Any, t: Any) -> Any:
    return (event == 1) & (time <= t)


def _reduced_working(time: Any, event: Any, follow_up: Any, t: Any, **_: Any) -> Working:
    """The worked example has another column, which is no argument of the exercise."""
    kept, failed = follow_up >= t, _failed(time, event, t)
    columns = {"event": event, "follow-up": follow_up, "kept": kept, "event by t": failed}
    totals = {"subjects kept": kept.sum(), "events by t among them": failed[kept].sum()}
    return workings.subjects(time, columns) | totals


def _reduced(
    kept: Any = lambda time, event, follow_up, t: follow_up >= t, failed: Any = _failed
) -> Any:
    return lambda time, event, follow_up, t: (
        1 - failed(time, event, t)[kept(time, event, follow_up, t)].mean()
    )


REDUCED_SAMPLE = FunctionExercise(
    name="reduced_sample",
    reference=_reduced(),
    cases=[
        survlib.load("two-cohorts").columns | {"t": 2},
        *(_followed([1, 9, 3, 9, 2, 0], [2, 2, 3, 3, 5, 5], t) for t in (0, 1, 2, 2.5, 3, 5)),
        _followed([9, 9], [1, 4], 4),
    ],
    generate=_random_followed,
    valid=lambda case: case["t"] <= case["follow_up"].max(),
    off_limits=[survlib.reduced_sample],
    working=_reduced_working,
    mistakes=[
        Mistake(
            _reduced(kept=lambda time, event, follow_up, t: follow_up > t),
            "leaves out subjects whose follow-up is exactly t",
            "Following someone up to t is enough to know whether the event came by t.",
        ),
        Mistake(
            _reduced(failed=lambda time, event, t: time <= t),
            "counts a subject censored at exactly t as having had the event",
            "Censored at t means seen event-free at t, so use `event` as well as `time`.",
        ),
        Mistake(
            _reduced(failed=lambda time, event, t: time < t),
            "counts an event at exactly t as a survivor",
            "That estimates P(T >= t). An event at t is an event by t.",
        ),
        Mistake(
            _reduced(kept=lambda time, event, follow_up, t: (event == 1) | (time >= t)),
            "keeps everyone whose fate at t is known",
            "That keeps the short-follow-up subjects who failed and drops those who did not. "
            "Choose by `follow_up` alone: see section 2.2.",
        ),
        Mistake(
            _reduced(kept=lambda time, event, follow_up, t: slice(None)),
            "uses the whole sample",
            "That counts everyone censored before t as a survivor. Reduce the sample first.",
        ),
        Mistake(
            lambda time, event, follow_up, t: np.mean(~_failed(time, event, t) & (follow_up >= t)),
            "divides by the size of the whole sample",
            "The denominator is the number whose follow-up is at least t.",
        ),
        Mistake(
            _reduced(failed=lambda time, event, t: event == 1),
            "counts every event, even those after t",
            "Someone whose event comes after t has survived to t.",
        ),
    ],
    hints=[
        "There are two separate questions about each subject: are they in the reduced sample, "
        "and did they have the event by t?",
        "The first question looks only at `follow_up`. The second needs both `event` and `time`.",
        "Make one True/False array for `follow_up >= t`, and another for an event with "
        "`time <= t`. Average the second over the rows picked by the first, and take it from 1.",
    ],
)

THREE_COHORTS = NumberExercise(
    name="three_cohorts",
    value=(250 / 400) * (80 / 120) * (15 / 20),
    places=3,
    mistakes=[
        Mistake(
            15 / 50,
            "use only the oldest cohort",
            "That is the reduced-sample estimate. The younger cohorts know about years 1 and 2.",
        ),
        Mistake(
            1 - 195 / 400,
            "keep the censored people in the denominators after they have left",
            "That counts everyone censored as alive at three years: see section 2.2.",
        ),
        Mistake(
            [
                (250 / 400) * (210 / 250) * (15 / 20),
                (250 / 400) * (80 / 120) * (75 / 80),
                (250 / 400) * (160 / 200) * (45 / 50),
            ],
            "count people in a year that they did not live to start, or were not watched in",
            "Each year's denominator is those alive at its start, in the cohorts followed "
            "through it: see section 2.2.",
        ),
        Mistake(
            [(150 / 400) * (40 / 120) * (5 / 20), 1 - (250 / 400) * (80 / 120) * (15 / 20)],
            "work with the chance of dying",
            "To survive three years is to survive each, so multiply the fractions who lived.",
        ),
        Mistake(
            15 / 210,
            "drop the people whose fate at three years is unknown",
            "That keeps their cohorts' deaths and throws away their cohorts' survivors.",
        ),
        Mistake(
            [(250 / 400) * (80 / 120), 15 / 20],
            "leave out some of the three yearly factors",
            "Surviving three years means surviving each of them in turn.",
        ),
    ],
    hints=[
        "You need three fractions, one for each year. Which cohorts were watched in that year?",
        "Year 1 uses all 400 people. Year 2 uses the first-year survivors of cohorts A and B.",
        "The denominators are 400, then 30 + 90, then 20. Multiply the three fractions that "
        "survived.",
    ],
)


def _table_working(time: Any, event: Any) -> Working:
    at, n, d = counts(time, event)
    earlier = time < at[:, None]
    gone = {"earlier events": earlier @ event, "censored earlier": earlier @ (1 - event)}
    return {"event time": at} | gone | workings.rows(at, n, d) | {"subjects": len(time)}


def _table(
    table: Table = counts,
    at: Any = lambda time, event: None,
    kept: Any = lambda time, at: slice(None),
    events: Any = lambda time, at, d: d,
    order: tuple[int, ...] = (0, 1, 2),
) -> Any:
    def columns(time: Any, event: Any) -> Any:
        rows = kept(time, time[event == 1])
        u, n, d = table(time[rows], event[rows], at(time, event))
        return tuple((u, n, events(time, u, d))[i] for i in order)

    return columns


RISK_TABLE = FunctionExercise(
    name="risk_table",
    reference=_table(),
    parts=("event times", "at risk", "events"),
    cases=[samples.loaded("seven"), samples.loaded("leukemia-6mp"), *samples.edge_samples()],
    generate=samples.random_sample,
    off_limits=[survlib.risk_table, survlib.kaplan_meier, survlib.nelson_aalen],
    working=_table_working,
    mistakes=[
        *miscounted(_table),
        Mistake(
            _table(at=lambda time, event: np.unique(time)),
            "makes a row for every observed time, censored ones too",
            "Only times with at least one event get a row.",
        ),
        Mistake(
            [
                _table(at=lambda time, event: np.array([*dict.fromkeys(time[event == 1])])),
                _table(at=lambda time, event: np.array([*set(time[event == 1])])),
            ],
            "does not put the event times in increasing order",
            "Neither the data nor a set is in order, and the table must run from early to late.",
        ),
        Mistake(
            _table(order=(0, 2, 1)),
            "returns the events before the numbers at risk",
            "The order is (event times, at risk, events).",
        ),
        Mistake(
            _table(kept=np.isin),
            "counts a censored subject as at risk only if their time is an event time",
            "The others are at risk until they leave too. Count them before you drop the times "
            "with no event: see section 2.3.",
        ),
        Mistake(
            _table(events=lambda time, at, d: (time == at[:, None]).sum(axis=1)),
            "counts a subject censored at an event time among that time's events",
            "That subject belongs in n, but not in d: see section 2.4.",
        ),
    ],
    hints=[
        "Find the event times first. Both counts can then be made for one event time at a time.",
        "`np.unique` sorts and removes repeats. Give it only the times whose `event` is 1.",
        "For each event time u, the number at risk counts `time >= u`, and the number of events "
        "counts the rows with both `time == u` and `event == 1`.",
    ],
)

PRODUCT_BY_HAND = NumberExercise(
    name="product_by_hand",
    value=(7 / 8) * (5 / 6) * (2 / 4),
    places=3,
    mistakes=[
        Mistake(
            (7 / 8) * (4 / 5) * (2 / 4),
            "remove the subject censored at 4 before counting the event at 4",
            "That subject was seen event-free at 4, so is still at risk: see section 2.4.",
        ),
        Mistake(
            (7 / 8) * (5 / 6),
            "stop before the events at 7",
            "That is P(T >= 7). S(7) is P(T > 7), and includes the drop at 7.",
        ),
        Mistake(
            [(7 / 8) * (5 / 6) * (3 / 4), (7 / 8) * (5 / 6) * (3 / 4) ** 2],
            "miscount the two events tied at 7",
            "They make a single factor, 1 - d/n with d = 2: see section 2.4.",
        ),
        Mistake(
            2 / 8,
            "take the fraction of all eight times that exceed 7",
            "That treats the two early censored times as events: see section 2.2.",
        ),
        Mistake(
            4 / 8,
            "count the censored subjects as survivors, or use only the last factor",
            "Multiply one factor for each event time up to 7: see section 2.5.",
        ),
        Mistake(
            [1 / 5, 2 / 6],
            "drop censored subjects from the sample",
            "They count as at risk until they leave: see section 2.3.",
        ),
    ],
    hints=[
        "Write the risk table first. Three event times come no later than 7.",
        "At time 4, everyone whose time is 4 or more is at risk, with or without a plus.",
        "The numbers at risk are 8, 6 and 4. Multiply the three values of 1 - d/n.",
    ],
)


def _product(table: Table = counts, combine: Any = lambda h: np.prod(1 - h)) -> Any:
    def survival(time: Any, event: Any, t: Any) -> Any:
        _, n, d = rows_to(time, event, t, table)
        return combine(d / n)

    return survival


def _telescoped(time: Any, event: Any, t: Any) -> Any:
    _, n, d = rows_to(time, event, t)
    return np.prod((n - d)[-1:] / n[:1])


def _walk(time: Any, event: Any, t: Any, order: Any) -> Any:
    """The product taken one subject at a time, in the given order."""
    factors = 1 - event[order] / np.arange(len(time), 0, -1)
    return np.prod(factors[time[order] <= t])


def _walk_in_time_order(time: Any, event: Any, t: Any) -> Any:
    return _walk(time, event, t, np.argsort(time, kind="stable"))


def sloping(heights: Callable[[Any], Any], start: float) -> list[Any]:
    """The ways to interpolate a curve whose ``heights`` come from the hazards d/n."""

    def curve(time: Any, event: Any, t: Any, from_zero: bool, left: Any = None) -> Any:
        at, n, d = counts(time, event)
        if from_zero or not len(at):
            return np.interp(t, np.append(0, at), np.append(start, heights(d / n)))
        return np.interp(t, at, heights(d / n), left=left)

    return [
        partial(curve, from_zero=True),
        partial(curve, from_zero=False),
        partial(curve, from_zero=False, left=start),
    ]


_PRODUCT: dict[str, Any] = {
    "reference": _product(),
    "cases": [
        samples.loaded("seven", t=3),
        samples.loaded("leukemia-6mp", t=10),
        *samples.edge_cases(),
    ],
    "generate": samples.random_case,
    "valid": samples.within_follow_up,
    "off_limits": [
        survlib.kaplan_meier,
        survlib.kaplan_meier_many,
        survlib.redistribute,
        survlib.self_consistent,
        survlib.turnbull,
    ],
    "risk_table": True,
    "working": lambda time, event, t: workings.product(*rows_to(time, event, t)),
}

KAPLAN_MEIER = FunctionExercise(
    name="kaplan_meier",
    **_PRODUCT,
    mistakes=[
        *miscounted(_product),
        Mistake(
            [_walk_in_time_order, lambda time, event, t: _walk(time, event, t, np.argsort(time))],
            "takes tied subjects one at a time, without always putting the events first",
            f"A censored subject may then leave before the events at the same t. {SEEN_AT_T}",
        ),
        Mistake(
            lambda time, event, t: _walk(time, event, t, np.arange(len(time))),
            "assumes that the rows are sorted by time",
            "They arrive in no order.",
        ),
        Mistake(
            _product(combine=lambda h: 1 - np.prod(1 - h)),
            "returns 1 - S(t)",
            "That is the chance of the event by t. Survival is the product itself.",
        ),
        Mistake(
            _product(combine=lambda h: 1 - h.sum()),
            "gives 1 minus the sum of the hazards d/n",
            "Each d/n is a share of those still left, so the factors multiply: see section 2.5.",
        ),
        Mistake(
            _product(combine=lambda h: np.exp(-h.sum())),
            "uses exp(-d/n) in place of 1 - d/n",
            "That is a different estimator, which lesson 06 takes up.",
        ),
        Mistake(
            _product(combine=lambda h: np.prod(1 - h[-1:])),
            "keeps only the latest factor",
            "That is survival given that the subject got so far. Multiply in the earlier ones.",
        ),
        Mistake(
            _product(combine=np.prod),
            "multiplies the hazards d/n",
            "Each factor is the chance of getting through that time, 1 - d/n.",
        ),
        Mistake(
            sloping(lambda h: np.cumprod(1 - h), start=1),
            "joins the heights with sloping lines",
            "The estimate changes only at an event time, and is flat until the next: see section "
            "2.5.",
        ),
        Mistake(
            _product(combine=lambda h: 1 - np.prod(h)),
            "takes the product of the hazards from 1",
            "To survive is to get through every event time, so take each hazard from 1 before you"
            " multiply: see section 2.5.",
        ),
        Mistake(
            _telescoped,
            "gives the survivors of the latest event time as a fraction of the first risk set",
            "The factors cancel to that only if nobody is censored in between: see section 2.5.",
        ),
    ],
    hints=[
        "The risk table has everything that you need. Which of its rows matter for this t?",
        "Keep the rows whose event time is at most t, and turn each into a factor 1 - d/n.",
        "Get the three arrays from `survlib.risk_table(time, event)`, pick the factors with a "
        "True/False mask, and use `np.prod`, which gives 1 for an empty array.",
    ],
)

ONE_AT_A_TIME = FunctionExercise(
    name="one_at_a_time",
    **_PRODUCT,
    starter=_walk_in_time_order,
    mistakes=miscounted(_product),
    hints=[
        "Run it on `2, 2+, 5` and on `2+, 2, 5`, at t = 2. Those are the same data.",
        "Among subjects with the same time, who should be taken first?",
        "Sort by time, and within a time put the events first. `np.lexsort((b, a))` gives the "
        "order by `a`, with ties broken by `b`; `sorted` on pairs works too.",
    ],
)

WHO_LEAVES = Exercise(
    name="who_leaves",
    hints=[
        "Ask of each kind: do those who leave have the same outlook as those who stay?",
        "After a move to a hospice, is the risk set healthier or sicker than all who are alive?",
        "Follow that through d/n to the curve. Then ask whether deletion brings back any death.",
    ],
)

EXERCISES = [
    REDUCED_SAMPLE,
    THREE_COHORTS,
    RISK_TABLE,
    PRODUCT_BY_HAND,
    KAPLAN_MEIER,
    ONE_AT_A_TIME,
    WHO_LEAVES,
]
