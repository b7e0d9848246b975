"""Exercises of lesson 10: the life table, and Turnbull's estimator piece by piece."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import survlib

from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..workings import Working


def _entering(n: Any, leaving: Any) -> Any:
    return n - np.cumsum(leaving) + leaving


def _life_table(
    leaving: Callable[..., Any] = np.add,
    entering: Callable[..., Any] = _entering,
    effective: Callable[..., Any] = lambda left, d, w: left - w / 2,
    report: Callable[..., Any] = np.cumprod,
) -> Callable[..., Any]:
    return lambda n, events, withdrawn: report(
        1 - events / effective(entering(n, leaving(events, withdrawn)), events, withdrawn)
    )


def _random_table(rng: np.random.Generator) -> Case:
    events, withdrawn = rng.integers(0, rng.choice([2, 4, 30]), (2, rng.integers(1, 7)))
    n = events.sum() + withdrawn.sum() + rng.choice([0, 0, 1, 20])
    return {"n": n, "events": events, "withdrawn": withdrawn}


def _table_is_valid(case: Case) -> bool:
    leaving = case["events"] + case["withdrawn"]
    return bool(leaving[:-1].sum() < case["n"] and leaving.sum() <= case["n"])


def _table_working(n: Any, events: Any, withdrawn: Any) -> Working:
    entering = _entering(n, events + withdrawn)
    return {
        "number entering": entering,
        "events": events,
        "withdrawn": withdrawn,
        "effective number": entering - withdrawn / 2,
        "chance of the event": events / (entering - withdrawn / 2),
        "factor": _life_table(report=np.asarray)(n, events, withdrawn),
    }


ACTUARIAL_SURVIVAL = FunctionExercise(
    name="actuarial_survival",
    reference=_life_table(),
    cases=[
        {"n": 48, "events": [16, 10, 1, 3], "withdrawn": [4, 4, 0, 1]},
        {"n": 10, "events": [0, 2, 0], "withdrawn": [3, 1, 4]},
        {"n": 3, "events": [1, 2], "withdrawn": [0, 0]},
    ],
    generate=_random_table,
    valid=_table_is_valid,
    rows=[("events", "withdrawn")],
    off_limits=[survlib.life_table, survlib.LifeTable.survival],
    working=_table_working,
    mistakes=[
        Mistake(
            _life_table(effective=lambda left, d, w: left),
            "keeps the withdrawn at risk for their whole interval",
            "On average they were watched for half of it: see section 10.2.",
        ),
        Mistake(
            _life_table(effective=lambda left, d, w: left - w),
            "removes the withdrawn at the start of their interval",
            "On average they were watched for half of it: see section 10.2.",
        ),
        Mistake(
            _life_table(effective=lambda left, d, w: left - (d + w) / 2),
            "takes half of the events from the number at risk too",
            "That gives a rate of events, and not a chance. Only the withdrawn count as half: see "
            "section 10.2.",
        ),
        Mistake(
            _life_table(leaving=lambda d, w: 0 * d),
            "starts every interval with all n subjects",
            "Those entering an interval are n less all earlier events and withdrawals.",
        ),
        Mistake(
            _life_table(leaving=lambda d, w: d + w / 2),
            "carries half of the withdrawn on into the next interval",
            "The half applies only within their own interval. After it they have all gone.",
        ),
        Mistake(
            _life_table(leaving=lambda d, w: d),
            "lets the withdrawn enter the next interval",
            "Both the events and the withdrawals leave for good.",
        ),
        Mistake(
            _life_table(entering=lambda n, leaving: n - np.cumsum(leaving)),
            "takes an interval's own events and withdrawals from the number entering it",
            "Only those of earlier intervals have gone. All n enter the first.",
        ),
        Mistake(
            _life_table(report=lambda factors: np.cumprod([1, *factors])),
            "begins with the 1 at time 0",
            "Give one value for each interval, at its end.",
        ),
        Mistake(
            _life_table(report=np.asarray),
            "returns each interval's factor, without multiplying them up",
            "Survival to the end of an interval is the product of the factors so far.",
        ),
        Mistake(
            _life_table(report=lambda factors: 1 - np.cumsum(1 - factors)),
            "gives 1 minus the sum of the intervals' chances of the event",
            "Each chance applies only to those who enter that interval, so the factors multiply: "
            "see section 10.2.",
        ),
        Mistake(
            _life_table(report=lambda factors: np.cumprod([1, *factors[:-1]])),
            "gives the survival at the start of each interval",
            "Some life tables do. Here give it at the end, with that interval's own factor.",
        ),
    ],
    hints=[
        "First find how many enter each interval. Only the first has all n.",
        "Walk through the intervals with two running numbers: how many are left, and the "
        "survival so far.",
        "In each interval multiply survival by 1 - d / (left - w / 2) and record it. Only then "
        "take both d and w from the number left.",
    ],
)


def _two_years(first: float, second: float) -> tuple[float, float]:
    survival = (1 - 30 / first) * (1 - 35 / second)
    return survival, survival * (30 / (first * (first - 30)) + 35 / (second * (second - 35))) ** 0.5


_S, _SE = _two_years(180, 100)
REGISTRY_TABLE = NumberExercise(
    name="registry_table",
    value=(_S, _SE),
    parts=("survival", "standard error"),
    places=3,
    mistakes=[
        Mistake(
            _two_years(200, 130),
            "leave the withdrawn at risk for the whole year",
            "Use n - w/2 in both the estimate and its variance: see section 10.2.",
        ),
        Mistake(
            _two_years(160, 70),
            "remove the withdrawn at the start of the year",
            "They count as half a subject each: see section 10.2.",
        ),
        Mistake(
            [_two_years(180, 120), _two_years(180, 140)],
            "let some of the first year's withdrawn enter the second",
            "The half applies only within their own year. After it they have all gone.",
        ),
        Mistake(
            (_S, _S * _two_years(200, 130)[1] / _two_years(200, 130)[0]),
            "use n in Greenwood's formula",
            "It takes the effective number, n - w/2, as the estimate does.",
        ),
        Mistake(
            (_S, _S * (35 / (100 * 65)) ** 0.5),
            "use only the second year's term in the standard error",
            "Greenwood's sum has a term for every year so far: see section 10.2.",
        ),
        Mistake((_S, _SE**2), "give the variance", "The standard error is its square root."),
        Mistake(
            (_S, _SE / _S),
            "leave out the factor S from the standard error",
            "The root of the sum alone is the standard error of log S.",
        ),
    ],
    hints=[
        "How many enter the second year? Both the deaths and the withdrawals have gone.",
        "130 enter the second year. Now find each year's effective number at risk.",
        "Those are 180 and 100. Use them for n in the product, and again in Greenwood's formula.",
    ],
)


def _covers(left: Any, right: Any, points: Any) -> Any:
    inside = (left[:, None] < points) | (left == right)[:, None] & (left[:, None] == points)
    return inside & (points <= right[:, None])


def _random_intervals(rng: np.random.Generator) -> Case:
    """Intervals of every kind, and points that often fall on their ends."""
    left, right = np.sort(
        samples.random_times(rng, 2 * int(rng.integers(1, 8))).reshape(2, -1), axis=0
    )
    points = np.unique([*left, *right, samples.random_t(rng, right)])
    right = np.where(rng.random(len(left)) < 0.25, np.inf, right)
    return {"left": left, "right": right, "points": points[: rng.integers(2, 9)]}


def _closed(left: Any, right: Any, points: Any) -> Any:
    return (left[:, None] <= points) & (points <= right[:, None])


def _covers_working(left: Any, right: Any, points: Any) -> Working:
    columns = zip(points, _covers(left, right, points).T, strict=True)
    ends = {"left": left, "right": right, "exact time": left == right}
    return ends | {f"covers {point:g}": column for point, column in columns}


_OPEN_AT_LEFT = "The subject was seen event-free at the left end: see section 10.4."
WHO_COVERS = FunctionExercise(
    name="who_covers",
    reference=lambda left, right, points: _covers(left, right, points),
    starter=_closed,
    cases=[
        {"left": [0, 2, 4], "right": [2, np.inf, 4], "points": [2, 4]},
        {"left": [0, 0, 1], "right": [0, 1, 3], "points": [0, 1, 3]},
    ],
    generate=_random_intervals,
    rows=[("left", "right"), ("points",)],
    times=("left", "right", "points"),
    working=_covers_working,
    mistakes=[
        Mistake(
            lambda left, right, points: (left[:, None] < points) & (points <= right[:, None]),
            "opens every interval on the left, even an exact time",
            "That repairs the bug, but a subject with left == right now covers nothing.",
        ),
        Mistake(
            lambda left, right, points: (
                _closed(left, right, points)
                & ((points < right[:, None]) | (left == right)[:, None])
            ),
            "uses [left, right) in place of (left, right]",
            _OPEN_AT_LEFT,
        ),
        Mistake(
            lambda left, right, points: (
                (left[:, None] < points) & (points <= right[:, None]) | (left == right)[:, None]
            ),
            "lets an exact time cover every point",
            "It covers only the point equal to it.",
        ),
    ],
    hints=[
        "A patient was examined at month 2 and was well. Can her event have been at month 2?",
        "Changing one comparison repairs the intervals. What does it do to an exact time?",
        "Compare strictly at the left end. Then, with `|`, add the points that equal both ends.",
    ],
)


def _random_masses(rng: np.random.Generator) -> Case:
    covers = np.zeros((rng.integers(1, 9), size := int(rng.integers(1, 6))), dtype=int)
    for row in covers:
        first, last = np.sort(rng.integers(0, size, 2))
        row[first : last + 1] = 1
    weights = rng.integers(rng.integers(2), 5, size) + (np.arange(size) == 0)
    return {"covers": covers, "masses": weights / weights.sum()}


_FOUR = [[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1]]
_MASSES: dict[str, Any] = {
    "cases": [
        {"covers": _FOUR, "masses": [1 / 3] * 3},
        {"covers": _FOUR, "masses": [0.5, 0, 0.5]},
        {"covers": [[1, 1], [0, 1]], "masses": [0.75, 0.25]},
    ],
    "generate": _random_masses,
    "valid": lambda case: (case["covers"] @ case["masses"] > 0).all(),
    "rows": [("covers",)],
    "flags": ["covers"],
}

INTERVAL_LIKELIHOOD = FunctionExercise(
    name="interval_likelihood",
    reference=lambda covers, masses: np.log(covers @ masses).sum(),
    **_MASSES,
    working=lambda covers, masses: {
        "subject's row": covers,
        "subject's probability": covers @ masses,
        "log of the probability": np.log(covers @ masses),
    },
    mistakes=[
        Mistake(
            lambda covers, masses: np.prod(covers @ masses),
            "returns the likelihood itself",
            "The exercise asks for its natural logarithm.",
        ),
        Mistake(
            lambda covers, masses: np.log(np.sum(covers @ masses)),
            "adds the subjects' probabilities before taking the log",
            "Independent subjects multiply, so it is their logs that add.",
        ),
        Mistake(
            [
                lambda covers, masses: np.log(np.where(covers == 1, masses, 1)).sum(),
                lambda covers, masses: (covers @ np.log(masses)).sum(),
            ],
            "multiplies the masses that one subject covers, or adds their logs",
            "The event lies in just one of those intervals, so add their masses before taking the "
            "log: see section 10.6.",
        ),
    ],
    hints=[
        "Start with one subject. What is the probability of what was seen of them?",
        "It is the total of the masses in the columns where their row has a 1.",
        "`covers @ masses` gives that total for every subject at once. Take logs, and add.",
    ],
)

TURNBULL_BY_HAND = NumberExercise(
    name="turnbull_by_hand",
    value=(3, (1 / 2 + 1 / 2 + 1 / 3) / 5),
    parts=("number of intervals", "mass"),
    places=3,
    mistakes=[
        Mistake(
            (3, 1 / 2 + 1 / 2 + 1 / 3),
            "add up the shares without dividing by the number of subjects",
            "That is the expected number of events there. The mass is the average share.",
        ),
        Mistake(
            (3, (1 / 2 + 1 / 2 + 1 / 3) / 3),
            "divide by 3",
            "The average is over all five subjects, including those with no share.",
        ),
        Mistake(
            (3, 3 / 5),
            "count each subject in full in every interval that they cover",
            "Each subject has one event, to be shared out: see section 10.6.",
        ),
        Mistake(
            (3, (1 + 1 / 2 + 1 / 3) / 5),
            "give the mass of the first or the last interval",
            "The question asks about the second.",
        ),
    ],
    hints=[
        "Write all ten ends in order, and mark each as a left or a right end.",
        "The innermost intervals are (2, 3], (4, 6] and (7, 8]. Which subjects cover the second?",
        "Three subjects do. Two of them cover two intervals each, and one covers all three. Add "
        "their shares, and divide by 5.",
    ],
)


def _step(
    weights: Callable[..., Any] = np.asarray,
    numerator: Callable[..., Any] = np.multiply,
    divisor: Callable[..., Any] = lambda chances: chances[:, None],
    size: Callable[..., Any] = len,
) -> Callable[..., Any]:
    def step(covers: Any, masses: Any) -> Any:
        shares = numerator(covers, weights(masses)) / divisor(covers @ weights(masses))
        return shares.sum(axis=0) / size(covers)

    return step


TURNBULL_STEP = FunctionExercise(
    name="turnbull_step",
    reference=_step(),
    **_MASSES,
    off_limits=[survlib.turnbull, survlib.turnbull_steps],
    working=lambda covers, masses: {
        "subject's row": covers,
        "subject's probability": covers @ masses,
        "shares": covers * masses / (covers @ masses)[:, None],
        "subjects": len(covers),
    },
    mistakes=[
        Mistake(
            _step(size=lambda covers: 1),
            "adds the shares without dividing by the number of subjects",
            "Those are expected counts. The masses must add up to 1.",
        ),
        Mistake(
            _step(weights=np.ones_like),
            "shares each subject equally among their intervals",
            "The shares are in proportion to the current masses, or no step would differ from "
            "the first: see section 10.6.",
        ),
        Mistake(
            _step(numerator=lambda covers, masses: covers),
            "leaves the current mass out of the numerator",
            "That is the factor by which each mass grows. Multiply the mass by it.",
        ),
        Mistake(
            [_step(divisor=lambda chances: 1), _step(divisor=np.mean)],
            "does not scale each subject's own shares to add up to 1",
            "Divide each row by that subject's probability, before averaging over subjects.",
        ),
        Mistake(
            _step(size=lambda covers: covers.shape[1]),
            "divides by the number of intervals",
            "The average is over subjects, who are the rows of `covers`.",
        ),
    ],
    hints=[
        "Build the table of shares: a row for each subject, and a column for each interval.",
        "A subject's row is their row of `covers` times `masses`, scaled to add up to 1.",
        "Divide `covers * masses` by its row totals (`keepdims=True` helps), then average each "
        "column.",
    ],
)

UNEQUAL_VISITS = Exercise(
    name="unequal_visits",
    hints=[
        "Which end of its interval is each recorded time?",
        "On average, how long after growth begins is the next scan, in each arm?",
        "At which weeks were both arms scanned? Section 10.5 says when midpoints do harm.",
    ],
)

EXERCISES = [
    ACTUARIAL_SURVIVAL,
    REGISTRY_TABLE,
    WHO_COVERS,
    INTERVAL_LIKELIHOOD,
    TURNBULL_BY_HAND,
    TURNBULL_STEP,
    UNEQUAL_VISITS,
]
