"""Exercises of lesson 05: quantiles, their intervals, and median follow-up."""

from __future__ import annotations

from typing import Any

import numpy as np

import survlib
from survlib import quantiles

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import counts
from ..workings import Working

_FROM_THE_CURVE = "A censored time is only a lower bound, so read the curve: see section 5.2."

QUARTILES_BY_HAND = NumberExercise(
    name="quartiles_by_hand",
    value=(3, 8),
    parts=("lower quartile", "median"),
    places=0,
    mistakes=[
        Mistake(
            [(3, 5.5), (3, 5), (3.5, 5.5), (3.75, 5.5), (3, 6)],
            "take ordinary quantiles, of all the times or of the events alone",
            _FROM_THE_CURVE,
        ),
        Mistake(
            (4, 8),
            "take the midpoint of the flat stretch at 0.75",
            "That is R's rule. Ours takes the start of the stretch: see section 5.2.",
        ),
        Mistake(
            (5, 8),
            "pass over a stretch where the curve is exactly 0.75",
            "The quantile is the first time with S <= 1 - p, and equality counts.",
        ),
        Mistake(
            (12, 8),
            "look for S <= p in place of S <= 1 - p",
            "At the lower quartile a quarter have had the event, so S is 0.75.",
        ),
    ],
    hints=[
        "Write out the curve at each event time, as fractions.",
        "It starts 7/8, 3/4, 3/5. Where does it first reach 0.75 or less?",
        "At time 8 there are 3 at risk, so the curve falls from 3/5 to 2/5.",
    ],
)


def _first(event_times: Any, reached: Any, otherwise: Any = np.inf) -> Any:
    return event_times[reached][0] if reached.any() else otherwise


def _reading(
    reached: Any = lambda s, line: s <= line + 1e-9,
    line: Any = lambda p: 1 - p,
    otherwise: Any = lambda event_times: np.inf,
) -> Any:
    return lambda event_times, survival, p: _first(
        event_times, reached(survival, line(p)), otherwise(event_times)
    )


_quantile = _reading()


def _curve(time: Any, event: Any, **others: Any) -> Case:
    times, n, d = survlib.risk_table(time, event)
    return {"event_times": times, "survival": np.cumprod(1 - d / n)} | others


def _random_curve(rng: np.random.Generator) -> Case:
    p = rng.choice([0.5, 0.5, 0.25, 0.75, 0.1, 0.2, 0.3, 0.9])
    return _curve(**samples.random_sample(rng), p=p)


def _is_clear_cut(case: Case) -> bool:
    """No height is so near the threshold that the choice of tolerance would matter."""
    gaps = np.abs(case["survival"] - (1 - case["p"]))
    return len(gaps) > 0 and not ((gaps > 1e-14) & (gaps < 1e-4)).any()


def _midpoint(event_times: Any, survival: Any, p: Any) -> Any:
    first, leaves = (
        _quantile(event_times, survival, p),
        _first(event_times, survival < 1 - p - 1e-9),
    )
    return first if leaves == np.inf else (first + leaves) / 2


_READERS: list[Any] = [survlib.KaplanMeier.quantile, quantiles.first_time_below]
QUANTILE = FunctionExercise(
    name="quantile",
    reference=_quantile,
    cases=[
        _curve(**samples.loaded("myeloma"), p=0.5),
        _curve(**samples.loaded("leukemia-6mp"), p=0.75),
        _curve(**samples.typed("2, 4, 7+, 10+"), p=0.5),
        {"event_times": [1, 2, 3], "survival": [0.75, 0.5000000000000001, 0.25], "p": 0.5},
        {"event_times": [1, 2], "survival": [0.1, 0.0], "p": 0.9},
        {"event_times": [0, 2, 3], "survival": [0.502, 0.498, 0.1], "p": 0.5},
        {"event_times": [1, 2], "survival": [0.5004, 0.3], "p": 0.5},
        *(_curve(np.arange(1, n + 1), None, p=0.5) for n in (6, 8, 14, 18, 24)),
    ],
    generate=_random_curve,
    valid=_is_clear_cut,
    rows=[("event_times", "survival")],
    times=("event_times",),
    off_limits=_READERS,
    working=lambda event_times, survival, p: {
        "event time": event_times,
        "S": survival,
        "has reached 1 - p": survival <= 1 - p + 1e-9,
        "1 - p": 1 - p,
    },
    mistakes=[
        Mistake(
            _reading(np.less_equal),
            "compares with 1 - p exactly",
            "Rounding can leave a height that should be 1 - p slightly above it: see section 5.2.",
        ),
        Mistake(
            [_reading(np.less), _reading(lambda s, line: s < line - 1e-9)],
            "waits for the curve to go strictly below 1 - p",
            "Reaching it is enough, even within rounding. Check for <, and the allowance's sign.",
        ),
        Mistake(
            [_reading(line=lambda p: p), _reading(np.less_equal, line=lambda p: p)],
            "looks for S <= p",
            "By the p-quantile a fraction p have had the event, so S is down to 1 - p.",
        ),
        Mistake(
            _reading(otherwise=lambda event_times: event_times[0]),
            "gives the first event time when the quantile is not reached",
            "Return np.inf there. Check for an index of 0, as `np.argmax` gives when all are "
            "False.",
        ),
        Mistake(
            _reading(otherwise=lambda event_times: event_times[-1]),
            "gives the last event time when the quantile is not reached",
            "All we know is that it lies later, so return np.inf.",
        ),
        Mistake(
            _reading(otherwise=lambda event_times: np.nan),
            "gives nan when the quantile is not reached",
            "Return np.inf, which correctly compares as later than any time.",
        ),
        Mistake(
            lambda event_times, survival, p: event_times[np.argmin(np.abs(survival - (1 - p)))],
            "takes the time whose height is nearest to 1 - p",
            "The nearest may still be above it.",
        ),
        Mistake(
            lambda event_times, survival, p: np.interp(p, 1 - survival, event_times),
            "interpolates between event times",
            "The curve is a step function, so a quantile is always an event time.",
        ),
        Mistake(
            [
                _reading(lambda s, line: s <= line + 1e-3),
                _reading(lambda s, line: s <= line + 1e-2),
            ],
            "allows far more than a rounding error",
            "A height of 0.5004 really is above one half. Allow about 1e-9.",
        ),
        Mistake(
            _reading(lambda s, line: abs(s - line) < 1e-9),
            "looks only for a height equal to 1 - p",
            "The curve usually steps over that value, so a height below it counts too.",
        ),
        Mistake(
            _reading(lambda s, line: s.round(9) <= line),
            "allows for rounding in the heights, but not in 1 - p",
            "The threshold has its own rounding error: 1 - 0.9 is slightly below 0.1.",
        ),
        Mistake(
            _midpoint,
            "takes the midpoint of a flat stretch",
            "That is R's rule. Ours is the start of the stretch.",
        ),
    ],
    hints=[
        "Mark the event times at which the curve is low enough. You want the first of them.",
        "Low enough is `survival <= 1 - p` plus a tiny allowance. There may be no such time.",
        "Loop over the pairs, and return the time as soon as the height passes that test. After "
        "the loop, return `np.inf`.",
    ],
)

_ERROR = 0.06 / ((0.58 - 0.38) / (30 - 20))
DENSITY_BY_HAND = NumberExercise(
    name="density_by_hand",
    value=(24 - 1.96 * _ERROR, 24 + 1.96 * _ERROR),
    parts=("lower", "upper"),
    places=1,
    mistakes=[
        Mistake(
            (24 - 1.96 * 0.06, 24 + 1.96 * 0.06),
            "use the standard error of S for that of the median",
            "One is a height and the other a time. Divide by the slope: see section 5.3.",
        ),
        Mistake(
            (24 - 1.96 * 0.0012, 24 + 1.96 * 0.0012),
            "multiply by the density",
            "A flatter curve makes the median less certain, so divide.",
        ),
        Mistake(
            24 * np.exp(np.array([-1.96, 1.96]) * _ERROR / 24),
            "form the limits on the log scale",
            "That is a sound interval too, but the question asks for the plain one.",
        ),
        Mistake((18, 30), "use z = 2", "For 95% limits go 1.96 standard errors."),
        Mistake(
            (24 - _ERROR, 24 + _ERROR),
            "go one standard error to each side",
            "For 95% limits go 1.96.",
        ),
        Mistake(
            (24 - 1.96 * _ERROR**2, 24 + 1.96 * _ERROR**2),
            "use the variance as the standard error",
            "Take its square root first.",
        ),
    ],
    hints=[
        "How far does the curve fall between the two times, per month?",
        "The density is 0.02 a month. It turns an error in height into an error in time.",
        "Divide 0.06 by the density for the median's standard error, and go 1.96 of those each "
        "way.",
    ],
)


def _inverted(
    margin: Any = np.sqrt,
    line: Any = lambda p: 1 - p,
    find: Any = lambda event_times, gap: _first(event_times, gap <= 0),
    finish: Any = lambda ends, event_times, low, high: ends,
) -> Any:
    """The interval, from the gap by which each pointwise limit is above the line."""

    def limits(event_times: Any, survival: Any, variance: Any, p: Any, level: float = 0.95) -> Any:
        width = survlib.z_value(level) * margin(variance)
        low, high = survival - width - line(p), survival + width - line(p)
        return finish((find(event_times, low), find(event_times, high)), event_times, low, high)

    return limits


def _with_variance(time: Any, event: Any, **others: Any) -> Case:
    fit = survlib.kaplan_meier(time, event)
    keep = fit.heights > 0
    curve = {"event_times": fit.times, "survival": fit.heights, "variance": fit.variance(fit.times)}
    return {name: values[keep] for name, values in curve.items()} | others


def _ending_at_last(inside: Any, otherwise: Any) -> Any:
    return _inverted(
        finish=lambda ends, event_times, low, high: (
            ends[0],
            max(event_times[inside(low, high)], default=otherwise(ends)),
        )
    )


def _straddles(low: Any, high: Any) -> Any:
    return (low <= 0) & (high >= 0)


def _inverted_working(
    event_times: Any, survival: Any, variance: Any, p: Any, level: float = 0.95
) -> Working:
    steps = workings.margin(variance**0.5, level)
    curves = {"lower curve": survival - steps["margin"], "upper curve": survival + steps["margin"]}
    return {"event time": event_times, "S": survival} | steps | curves | {"1 - p": 1 - p}


_THE_LINE = "For the p-quantile the line is at 1 - p. If you call `quantile`, pass it p itself."
INVERTED_LIMITS = FunctionExercise(
    name="inverted_limits",
    reference=_inverted(),
    parts=("lower", "upper"),
    cases=[
        *(_with_variance(**samples.loaded(name), p=0.5) for name in ("myeloma", "leukemia-6mp")),
        # The upper limit crosses the line, and then wanders back.
        {"event_times": [1, 2], "survival": [0.43, 0.215], "variance": [6e-4, 0.0233], "p": 0.5},
    ],
    generate=lambda rng: _with_variance(
        **samples.random_sample(rng, int(rng.integers(5, 60))),
        p=rng.choice([0.5, 0.25, 0.7]),
        **samples.random_level(rng),
    ),
    valid=lambda case: len(case["event_times"]) > 0,
    rows=[("event_times", "survival", "variance")],
    times=("event_times",),
    generated=80,
    off_limits=[survlib.KaplanMeier.quantile_interval],
    working=_inverted_working,
    mistakes=[
        Mistake(
            _inverted(finish=lambda ends, *_: ends[::-1]),
            "swaps the two limits",
            "The lower curve reaches the line first, so it gives the earlier time. Check the "
            "order, and the sign of z.",
        ),
        Mistake(
            _inverted(lambda variance: variance),
            "uses the variance as the standard error",
            "Take its square root first.",
        ),
        Mistake(_inverted(line=lambda p: p), "cuts the limits at p", _THE_LINE),
        Mistake(_inverted(line=lambda p: 0.5), "always cuts at one half", _THE_LINE),
        Mistake(
            [
                _inverted(find=lambda at, gap: np.append(at, np.inf)[np.sum(gap > 0)]),
                _inverted(find=lambda at, gap: np.append(at, np.inf)[np.searchsorted(-gap, 0)]),
            ],
            "assumes that each pointwise limit only falls",
            "A limit can cross the line and cross back, which misleads a count or "
            "`np.searchsorted`. Take the first time that it gets there.",
        ),
        Mistake(
            [
                _inverted(finish=lambda ends, at, low, high: at[_straddles(low, high)][[0, -1]]),
                _ending_at_last(_straddles, min),
                _ending_at_last(_straddles, lambda ends: np.inf),
                _ending_at_last(lambda low, high: high > 0, lambda ends: np.inf),
            ],
            "ends at the last event time that is not rejected",
            "The curve holds that value until the next event time, so the interval runs on to "
            "there: see section 5.4.",
        ),
    ],
    hints=[
        "Make two new curves: the lower and the upper pointwise limits.",
        "Each end of the interval is a quantile of one of those curves.",
        "Call your `quantile` twice, with `survival` minus and then plus z times the root of "
        "`variance`.",
    ],
)


def _km_median(time: Any, event: Any) -> Any:
    curve = _curve(time, event)
    return _quantile(curve["event_times"], curve["survival"], 0.5)


def _follow_up_working(time: Any, event: Any) -> Working:
    at, n, c = counts(time, 1 - event)
    return {
        "censoring time": at,
        "at risk": n,
        "censored": c,
        "follow-up curve": np.cumprod(1 - c / n),
    }


MEDIAN_FOLLOW_UP = FunctionExercise(
    name="median_follow_up",
    reference=lambda time, event: _km_median(time, 1 - event),
    starter=lambda time, event: _km_median(time, np.ones_like(event)),
    cases=[samples.loaded("leukemia-6mp"), *samples.edge_samples()],
    generate=samples.random_sample,
    generated=60,
    working=_follow_up_working,
    mistakes=[
        Mistake(
            _km_median,
            "gives the median survival time",
            "For follow-up, the censorings are the events: see section 5.6.",
        ),
        Mistake(
            [
                lambda time, event: np.median(time[event == 0]),
                lambda time, event: _km_median(time[event == 0], None),
            ],
            "uses only the censored subjects",
            "Those who had the event would have been followed at least that long, which is "
            "information.",
        ),
        Mistake(
            lambda time, event: survlib.kaplan_meier(time, 1 - event).median(rule="midpoint"),
            "takes the midpoint of a flat stretch",
            "That is R's rule. Ours is the start of the stretch: see section 5.2.",
        ),
        Mistake(
            lambda time, event: _km_median(np.where(event, time * (1 - 1e-7), time), 1 - event),
            "removes an event from the risk set before a censoring at the same time",
            "That can be defended, but the convention changes only the indicator: see section 5.6.",
        ),
        Mistake(
            lambda time, event: np.median(time),
            "takes the ordinary median of all the times",
            "An early event then looks like short follow-up: see section 5.6.",
        ),
    ],
    hints=[
        "Whose potential follow-up is known exactly, and whose is only known to be at least "
        "their time?",
        "As it stands, the function treats every time as an exact follow-up time.",
        "Give `kaplan_meier` an event indicator that is 1 for the censored and 0 for the rest.",
    ],
)

PATIENTS_FOR_MEDIAN = NumberExercise(
    name="patients_for_median",
    value=0.25 * 40**2 / 2**2,
    places=0,
    mistakes=[
        Mistake(
            25,
            "use the density at time 0, which is 1/20",
            "The slope that matters is at the median, where only half are left.",
        ),
        Mistake(10, "stop at √n", "The standard error falls with the square root of n."),
        Mistake(
            [384, 385],
            "make 1.96 standard errors equal to 2",
            "The question limits the standard error itself.",
        ),
        Mistake(
            [200, 400],
            "put 1/2 or 1 for S(1 - S), or leave the 2 months unsquared",
            "Set √(0.25/n), divided by the density, equal to 2, and square both sides.",
        ),
    ],
    hints=[
        "You need the standard error of the height at the median, and the density there.",
        "The density is -S', which here is S/20. What is S at the median?",
        "Solve √(0.25/n) / (1/40) = 2 for n.",
    ],
)

PRESS_RELEASE = Exercise(
    name="press_release",
    hints=[
        "Take the three phrases in turn: on average, indefinitely, and still alive at 18 months.",
        "What must the upper pointwise limit do for the interval to have no end? See section 5.4.",
        "Is median follow-up a fact about T or about C? How many can be at risk at month 30?",
    ],
)

EXERCISES = [
    QUARTILES_BY_HAND,
    QUANTILE,
    PATIENTS_FOR_MEDIAN,
    DENSITY_BY_HAND,
    INVERTED_LIMITS,
    MEDIAN_FOLLOW_UP,
    PRESS_RELEASE,
]
