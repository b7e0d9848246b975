"""Exercises of lesson 06: hazards, the product integral, and Nelson-Aalen with its errors."""

from __future__ import annotations

from collections.abc import Callable
from math import exp, log
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import Table, counts, miscounted, rows_to, ties_split
from ..workings import Working
from .lesson02_kaplan_meier import sloping


def _from_area(area: float) -> tuple[float, float, float]:
    """H, S and f at year 6 of the pump's life, given the area under its hazard."""
    return area, exp(-area), 0.25 * exp(-area)


_AREA = 0.3 * 1 + 0.1 * 3 + 0.25 * 2

BATHTUB_BY_HAND = NumberExercise(
    name="bathtub_by_hand",
    value=_from_area(_AREA),
    parts=("H(6)", "S(6)", "f(6)"),
    places=3,
    mistakes=[
        Mistake(
            _from_area(0.3 + 0.1 + 0.25),
            "add the three rates without their durations",
            "H is an area, so each rate is multiplied by the years for which it acts.",
        ),
        Mistake(
            _from_area(0.25 * 6),
            "apply the hazard at year 6 to all six years",
            "H(t) = h t holds only for a constant hazard. Add the areas of three rectangles.",
        ),
        Mistake(
            _from_area(0.3 * 1 + 0.1 * 4 + 0.25 * 6),
            "multiply each rate by the time at which its period ends",
            "A rectangle's width is the length of its period, from its start to its end.",
        ),
        Mistake(
            [_from_area(0.3 + 0.1 * 3), _from_area(0.25 * 2)],
            "leave out some of the three periods",
            "H(6) is all the area from 0 to 6, including the part of the last period up to 6.",
        ),
        Mistake(
            [(_AREA, s, 0.25 * s) for s in (1 - _AREA, 0.7 * 0.9**3 * 0.75**2)],
            "treat a rate, or its area, as a probability",
            "This hazard acts continuously, so S = exp(-H): see section 6.1.",
        ),
        Mistake(
            [(_AREA, 1 - exp(-_AREA), 0.25 * s) for s in (exp(-_AREA), 1 - exp(-_AREA))],
            "give the chance of failing by year 6 as S(6)",
            "That is F(6). Survival is exp(-H) itself.",
        ),
        Mistake(
            (_AREA, exp(-_AREA), 0.25),
            "take the density to be the hazard",
            "The hazard is a rate among survivors. The density is a rate among all who started, "
            "so it also needs the chance of getting that far.",
        ),
        Mistake(
            (_AREA, exp(-_AREA), _AREA * exp(-_AREA)),
            "multiply S by the cumulative hazard to get the density",
            "f = h S, with the rate h at that moment: see section 6.1.",
        ),
        Mistake(
            (_AREA, exp(-_AREA), 0.25 / exp(-_AREA)),
            "divide the hazard by S to get the density",
            "The definition is h = f / S, so f = h S: see section 6.1.",
        ),
    ],
    hints=[
        "Sketch the hazard from year 0 to year 6. H(6) is the area under your sketch.",
        "There are three rectangles, of widths 1, 3 and 2 years.",
        "Add height times width for H(6). Then S(6) = exp(-H(6)), and f(6) is S(6) times the "
        "hazard in force at year 6.",
    ],
)

PRODUCT_INTEGRAL_BY_HAND = NumberExercise(
    name="product_integral_by_hand",
    value=exp(-0.3) * 0.8 * 0.6,
    places=3,
    mistakes=[
        Mistake(
            exp(-0.9),
            "use exp(-H) although H has jumps",
            "A jump of size h lets through 1 - h of those who reach it, not exp(-h): "
            "see section 6.2.",
        ),
        Mistake(
            [0.7 * 0.8 * 0.6, 0.9**3 * 0.8 * 0.6],
            "treat the continuous hazard as if it came in lumps",
            "That is the product over a coarse partition. In the limit the continuous part "
            "gives an exponential: see section 6.2.",
        ),
        Mistake(
            exp(-0.3) * 0.8,
            "leave out the test at exactly 3 years",
            "That is P(T >= 3). S(3) is P(T > 3), and includes the jump at 3.",
        ),
        Mistake(
            exp(-0.1) * 0.8 * 0.6,
            "count only one year of the continuous hazard",
            "The rate is 0.1 a year, and it acts for three years.",
        ),
        Mistake(
            [0.8 * 0.6, exp(-0.3)],
            "count only one of the two ways to fail",
            "A cable must survive both its service and its tests, so the factors multiply.",
        ),
        Mistake(
            [1 - 0.9, exp(-0.3) * (1 - 0.6)],
            "add hazards and take the total from 1",
            "Each hazard applies only to the cables still left, so the factors multiply.",
        ),
        Mistake(
            1 - exp(-0.3) * 0.8 * 0.6,
            "give the chance of failing by year 3",
            "Survival is the product itself.",
        ),
    ],
    hints=[
        "Split H into its continuous part and its jumps. They enter S in different ways.",
        "The continuous part has grown to 3 × 0.1 by year 3, and both jumps have happened.",
        "Multiply exp(-continuous part) by one factor 1 - h for each test.",
    ],
)


def _counts(time: Any, event: Any, t: Any, table: Table = counts) -> tuple[Any, Any]:
    return rows_to(time, event, t, table)[1:]


def _of_counts(formula: Callable[..., Any], table: Table = counts, kept: Any = slice(None)) -> Any:
    """The function of (time, event, t) that applies a formula to the arrays n and d."""
    return lambda time, event, t: formula(*(x[kept] for x in _counts(time, event, t, table)))


def _walk(order: Callable[..., Any]) -> Table:
    """One row a subject, in the given order, each with one fewer at risk than the last."""

    def table(time: Any, event: Any) -> tuple[Any, Any, Any]:
        rows = order(time, event)
        return time[rows], np.arange(len(time), 0, -1), event[rows]

    return table


def _without_last_survivors(time: Any, event: Any) -> tuple[Any, Any, Any]:
    at, n, d = counts(time, event)
    return at[n > d], n[n > d], d[n > d]


def _miscounted(formula: Callable[..., Any]) -> list[Mistake]:
    """Wrong ways to get n and d. Each spoils the estimate and its standard errors alike."""
    return [
        # Split into d terms of 1/n, a tie still adds d/n.
        *miscounted(lambda table: _of_counts(formula, table), apart_from=[ties_split]),
        Mistake(
            _of_counts(formula, kept=slice(-1, None)),
            "keeps only the latest event time",
            "That is one step. Every event time up to t adds a term: see section 6.3.",
        ),
        Mistake(
            _of_counts(formula, _walk(lambda time, event: np.lexsort((1 - event, time)))),
            "takes tied events one after another, from n at risk, then n - 1, and so on",
            "That is the correction for rounded times of section 6.4. Here the d tied events "
            "share one risk set of n.",
        ),
        Mistake(
            [
                _of_counts(formula, _walk(lambda time, _: np.argsort(time, kind="stable"))),
                _of_counts(formula, _walk(lambda time, _: np.argsort(time))),
            ],
            "takes subjects one at a time, shrinking the risk set within a tie",
            "All who share a time, censored or not, are in one risk set: see section 2.4.",
        ),
        Mistake(
            _of_counts(formula, _walk(lambda time, _: np.arange(len(time)))),
            "assumes that the rows are sorted by time",
            "They arrive in no order.",
        ),
        Mistake(
            _of_counts(formula, _without_last_survivors),
            "skips an event time at which everyone at risk has the event",
            "Nothing here divides by n - d, so that row counts like any other.",
        ),
    ]


def _hazard_sum(n: Any, d: Any) -> Any:
    return np.sum(d / n)


_UP_TO_T: dict[str, Any] = {
    "cases": [
        samples.loaded("seven", t=3),
        *(samples.loaded("myeloma", t=t) for t in (10, 30, 91)),
        *samples.edge_cases(),
        samples.loaded("rossi", t=52),
    ],
    "generate": samples.random_case,
    "valid": samples.within_follow_up,
    "risk_table": True,
}


def _sum_working(time: Any, event: Any, t: Any) -> Working:
    at, n, d = rows_to(time, event, t)
    return workings.rows(at, n, d) | {"d/n": d / n, "sum of d/n so far": np.cumsum(d / n)}


NELSON_AALEN = FunctionExercise(
    name="nelson_aalen",
    reference=_of_counts(_hazard_sum),
    **_UP_TO_T,
    off_limits=[survlib.nelson_aalen, survlib.NelsonAalen.cumulative_hazard],
    working=_sum_working,
    mistakes=[
        Mistake(
            _of_counts(lambda n, d: -np.sum(np.log(1 - d / n))),
            "returns -log of the Kaplan-Meier estimate",
            "That is a different estimator, larger after any event. Nelson-Aalen adds d/n "
            "itself, not -log(1 - d/n): see section 6.3.",
        ),
        Mistake(
            _of_counts(lambda n, d: np.exp(-_hazard_sum(n, d))),
            "returns exp(-H)",
            "That is the Fleming-Harrington estimate of survival. Return the sum itself.",
        ),
        Mistake(
            [
                _of_counts(lambda n, d: 1 - np.prod(1 - d / n)),
                _of_counts(lambda n, d: 1 - np.exp(-_hazard_sum(n, d))),
            ],
            "returns the chance of the event by t",
            "That is F(t). H(t) is a sum of hazards, and is not a probability: see section 6.1.",
        ),
        Mistake(
            _of_counts(lambda n, d: np.prod(1 - d / n)),
            "returns the Kaplan-Meier estimate of survival",
            "Survival multiplies the factors 1 - d/n. The cumulative hazard adds the terms d/n.",
        ),
        Mistake(
            _of_counts(lambda n, d: min(_hazard_sum(n, d), 1)),
            "caps the result at 1",
            "H is not a probability, and passes 1 in most long studies: see section 6.1.",
        ),
        Mistake(
            _of_counts(lambda n, d: d.sum() / max(n.sum(), 1)),
            "divides the total of d by the total of n",
            "That is an average of the hazards. Divide within each row, and then add.",
        ),
        Mistake(
            _of_counts(lambda n, d: np.sum(d / n**2)),
            "adds d/n² in place of d/n",
            "That sum is the variance of the estimate: see section 6.6.",
        ),
        Mistake(
            lambda time, event, t: (
                _hazard_sum(*_counts(time, event, t)) or _hazard_sum(*_counts(time, event, np.inf))
            ),
            "gives the final value when t is before the first event",
            "There is no row yet, so the answer is 0. Check for an index of -1, the last row.",
        ),
        Mistake(
            _of_counts(lambda n, d: 1 + _hazard_sum(n, d)),
            "gives 1 more than the sum of d/n",
            "Survival starts at 1, but the cumulative hazard starts at 0.",
        ),
        *_miscounted(_hazard_sum),
        Mistake(
            sloping(np.cumsum, start=0),
            "joins the steps with sloping lines",
            "The estimate jumps at each event time, and is flat until the next: see section 6.3.",
        ),
    ],
    hints=[
        "It needs the same rows of the risk table as Kaplan-Meier does. What do you do with them?",
        "Keep the rows whose event time is at most t, turn each into d/n, and add.",
        "Get the three arrays from `survlib.risk_table(time, event)`, pick the terms with a "
        "True/False mask, and use `np.sum`, which gives 0 for an empty array.",
    ],
)


def _three_sums(*rows: tuple[int, int]) -> tuple[float, float, float]:
    """Nelson-Aalen, its form for rounded times and -log Kaplan-Meier, from rows of (n, d)."""
    return (
        sum(d / n for n, d in rows),
        sum(1 / (n - k) for n, d in rows for k in range(d)),
        -sum(log(1 - d / n) for n, d in rows),
    )


_TIED, _UNTIED, _MINUS_LOG = _three_sums((10, 2), (7, 1), (6, 3))

TIED_HAZARDS_BY_HAND = NumberExercise(
    name="tied_hazards_by_hand",
    value=(_TIED, _UNTIED, _MINUS_LOG),
    parts=("Nelson-Aalen", "corrected for rounding", "-log Kaplan-Meier"),
    places=3,
    mistakes=[
        Mistake(
            _three_sums((9, 2), (7, 1), (6, 3)),
            "remove the subject censored at 2 before counting the events at 2",
            "That subject was seen event-free at 2, so is still at risk: see section 2.4.",
        ),
        Mistake(
            _three_sums((10, 2), (8, 1), (7, 3)),
            "keep the subject censored at 2 in the later risk sets",
            "That subject is at risk at 2, and gone after it: see section 2.3.",
        ),
        Mistake(
            _three_sums((10, 2), (7, 1)),
            "stop before the events at 5",
            "H(5) includes the jump at 5: see section 6.3.",
        ),
        Mistake(
            (_TIED, _TIED, _MINUS_LOG),
            "give every tied event the same risk set in the corrected sum",
            "If they happened one after another, each left one fewer at risk: see section 6.4.",
        ),
        Mistake(
            (_TIED, _three_sums((9, 2), (6, 1), (5, 3))[1], _MINUS_LOG),
            "start each corrected term at 1/(n - 1)",
            "All n were at risk of the first event, so start at 1/n: see section 6.4.",
        ),
        Mistake(
            (_TIED, _three_sums((10, 3), (7, 2), (6, 4))[1], _MINUS_LOG),
            "run each corrected term on to 1/(n - d)",
            "There is one fraction for each event, so the last is 1/(n - d + 1).",
        ),
        Mistake(
            (_TIED, _UNTIED, _MINUS_LOG / log(10)),
            "take the logarithm to base 10",
            "Every log in the course is natural: use `ln` on a calculator, or `np.log`.",
        ),
        Mistake(
            [(_TIED, _UNTIED, exp(-_MINUS_LOG)), (_TIED, _UNTIED, -_MINUS_LOG)],
            "stop at the Kaplan-Meier estimate, or at its logarithm",
            "The third number is minus the logarithm, which is positive.",
        ),
        Mistake(
            (_TIED, _MINUS_LOG, _UNTIED),
            "swap the second and third numbers",
            "The sum corrected for rounding comes second, and lies between the other two.",
        ),
    ],
    hints=[
        "Write the risk table first. Three event times come no later than 5.",
        "The rows (n, d) are (10, 2), (7, 1) and (6, 3).",
        "The row (6, 3) adds 3/6 to the first sum, 1/6 + 1/5 + 1/4 to the second, and "
        "-log(1 - 3/6) to the third. Treat the other two rows likewise.",
    ],
)


def _aalen(n: Any, d: Any) -> Any:
    return d / n**2


def _binomial(n: Any, d: Any) -> Any:
    return d * (n - d) / n**3


def _greenwood(n: Any, d: Any) -> Any:
    return d / (n * (n - d))


def _errors(
    first: Callable[..., Any] = _aalen,
    second: Callable[..., Any] = _binomial,
    total: Callable[..., Any] = lambda terms: np.sqrt(terms.sum()),
    factor: Callable[..., Any] = lambda n, d: 1,
) -> Any:
    """The formula for two standard errors, from each one's variance terms."""
    return lambda n, d: factor(n, d) * np.array([total(first(n, d)), total(second(n, d))])


_RIGHT_ERRORS = _errors()


def _errors_working(time: Any, event: Any, t: Any) -> Working:
    at, n, d = rows_to(time, event, t)
    return workings.rows(at, n, d) | {
        "d/n²": _aalen(n, d),
        "d(n - d)/n³": _binomial(n, d),
        "Aalen's variance": _aalen(n, d).sum(),
        "binomial variance": _binomial(n, d).sum(),
    }


HAZARD_STD_ERRORS = FunctionExercise(
    name="hazard_std_errors",
    reference=_of_counts(_RIGHT_ERRORS),
    parts=("Aalen", "binomial"),
    **_UP_TO_T,
    off_limits=[survlib.NelsonAalen.variance],
    working=_errors_working,
    mistakes=[
        Mistake(
            _of_counts(_errors(total=lambda terms: np.sqrt(terms).sum())),
            "adds the standard errors of the steps",
            "Uncorrelated steps add their variances, so take one root at the end: see section 6.5.",
        ),
        Mistake(
            [_of_counts(_errors(second=_greenwood)), _of_counts(_errors(first=_greenwood))],
            "uses Greenwood's term d/(n(n - d))",
            "That is the variance of log(1 - d/n), and we need that of d/n: see section 6.6.",
        ),
        Mistake(
            _of_counts(_errors(second=lambda n, d: d * (n - d) / n**2)),
            "leaves a factor 1/n out of each term of the binomial variance",
            "That is h(1 - h), the variance for one subject. A fraction of n subjects has "
            "variance h(1 - h)/n.",
        ),
        Mistake(
            _of_counts(_errors(first=lambda n, d: (d / n) ** 2)),
            "makes each term of Aalen's sum d times too large",
            "The term is d/n². Squaring d goes unnoticed until events are tied.",
        ),
        Mistake(
            _of_counts(_errors(first=lambda n, d: d / n)),
            "adds d/n in Aalen's sum",
            "That is the estimate itself. Dividing a count by n divides its variance by n².",
        ),
        Mistake(
            [
                _of_counts(_errors(factor=lambda n, d: np.prod(1 - d / n))),
                _of_counts(_errors(factor=lambda n, d: np.exp(-_hazard_sum(n, d)))),
            ],
            "multiplies by the survival estimate",
            "That gives a standard error for S. These are for H, and need no such factor.",
        ),
        *_miscounted(_RIGHT_ERRORS),
        Mistake(
            _of_counts(_errors(total=np.sum)),
            "returns the variances",
            "A standard error is the square root of a variance.",
        ),
    ],
    hints=[
        "Start from the rows that you used for `nelson_aalen`. Each gives a term to each sum.",
        "The terms are d/n² and d(n - d)/n³. Their sums are variances.",
        "Mask n and d to the event times <= t, add up each kind of term with `np.sum`, and "
        "return the square roots of the two totals, Aalen's first.",
    ],
)


def _totals(
    time: Any, event: Any, t: Any, term: Callable[..., Any] = _aalen, table: Table = counts
) -> Any:
    """The estimate at t and its variance."""
    n, d = _counts(time, event, t, table)
    return np.array([_hazard_sum(n, d), term(n, d).sum()])


def _window(
    error: Callable[..., Any] = lambda before, after: np.sqrt(after - before),
    term: Callable[..., Any] = _aalen,
    table: Table = counts,
    ends: Callable[..., Any] = lambda start, end: (start, end),
) -> Any:
    """The gain in H over a window, with an error worked from the variances at its two ends."""

    def gain(time: Any, event: Any, start: Any, end: Any) -> tuple[Any, Any]:
        before, after = (_totals(time, event, t, term, table) for t in ends(start, end))
        return after[0] - before[0], error(before[1], after[1])

    return gain


def _as_one_rate(time: Any, event: Any, start: Any, end: Any) -> tuple[Any, Any]:
    gain = _window()(time, event, start, end)[0]
    return gain, gain / np.sqrt(max(event @ ((start < time) & (time <= end)), 1))


def _random_window(rng: np.random.Generator) -> Case:
    sample = samples.random_sample(rng)
    start, end = sorted(samples.random_t(rng, sample["time"]) for _ in range(2))
    return sample | {"start": start, "end": end}


def _window_working(time: Any, event: Any, start: Any, end: Any) -> Working:
    at, n, d = rows_to(time, event, end)
    before, after = _totals(time, event, start), _totals(time, event, end)
    return workings.rows(at, n, d) | {
        "d/n": d / n,
        "d/n²": _aalen(n, d),
        "in the window": at > start,
        "H(start)": before[0],
        "H(end)": after[0],
        "variance of H(start)": before[1],
        "variance of H(end)": after[1],
        "variance of the gain": after[1] - before[1],
    }


HAZARD_IN_WINDOW = FunctionExercise(
    name="hazard_in_window",
    reference=_window(),
    parts=("gain", "standard error"),
    starter=_window(lambda before, after: np.sqrt(after) - np.sqrt(before)),
    cases=[
        samples.loaded("seven", start=1, end=3),
        samples.loaded("myeloma", start=12, end=24),
        samples.loaded("rossi", start=0, end=13),
        *(
            sample | {"start": start, "end": sample["time"].max()}
            for sample in samples.edge_samples()
            for start in np.unique([0, *sample["time"]])[:-1]
        ),
    ],
    generate=_random_window,
    valid=lambda case: case["start"] < case["end"] <= case["time"].max(),
    times=("time", "start", "end"),
    working=_window_working,
    mistakes=[
        Mistake(
            _window(lambda before, after: np.sqrt(after + before)),
            "adds the variances at the two ends",
            "That would suit independent estimates, but H(end) contains all of H(start). The "
            "shared steps cancel, and their variance goes with them: see section 6.5.",
        ),
        Mistake(
            _window(lambda before, after: np.sqrt(after) + np.sqrt(before)),
            "adds the standard errors at the two ends",
            "Standard errors neither add nor subtract. Work with variances: see section 6.5.",
        ),
        Mistake(
            _window(lambda before, after: np.sqrt(after)),
            "uses the standard error of H(end)",
            "That includes the noise of the steps up to `start`, which are no part of the gain.",
        ),
        Mistake(
            _window(term=_binomial),
            "uses the binomial variance",
            "The exercise asks for Aalen's, with terms d/n².",
        ),
        Mistake(
            _window(ends=lambda start, end: (np.nextafter(start, -1), end)),
            "counts the events at exactly `start`",
            "They are in H(start) already, so they cancel. The window is start < t <= end.",
        ),
        Mistake(
            _window(ends=lambda start, end: (start, np.nextafter(end, -1))),
            "leaves out the events at exactly `end`",
            "H(end) includes them. The window is start < t <= end.",
        ),
        *miscounted(lambda table: _window(table=table), apart_from=[ties_split]),
        Mistake(
            _window(lambda before, after: after - before, term=lambda n, d: np.sqrt(d) / n),
            "adds the standard errors of the steps",
            "Uncorrelated steps add their variances, so take one root at the end: see section 6.5.",
        ),
        Mistake(
            _as_one_rate,
            "takes the standard error to be the gain over the root of the number of events",
            "That holds when every event has the same number at risk. Here each step has its own "
            "n, and its own variance: see section 6.6.",
        ),
        Mistake(
            lambda time, event, start, end: _window()(
                time[time <= end], event[time <= end], start, end
            ),
            "drops the subjects whose time is after `end`",
            "They were at risk all through the window, so they count in each n: see section 2.3.",
        ),
    ],
    hints=[
        "The gain is right. Why might the standard error be right only when no event comes "
        "before the window?",
        "H(end) is H(start) plus the gain, and those two pieces are uncorrelated. What adds up "
        "when uncorrelated pieces are added?",
        "The variance at `end` is the variance at `start` plus the variance of the gain. "
        "Subtract first, and take the square root last.",
    ],
)

READING_THE_HAZARD = Exercise(
    name="reading_the_hazard",
    hints=[
        "Can H pass 1? What is S when H is 1.02?",
        "How high is the step for one death among n? Does that depend on the hazard?",
        "Put d = n = 1 into both variance terms of section 6.6. Which result do you believe?",
    ],
)

EXERCISES = [
    BATHTUB_BY_HAND,
    PRODUCT_INTEGRAL_BY_HAND,
    NELSON_AALEN,
    TIED_HAZARDS_BY_HAND,
    HAZARD_STD_ERRORS,
    HAZARD_IN_WINDOW,
    READING_THE_HAZARD,
]
