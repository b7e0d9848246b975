"""Exercises of lesson 07: the exponential and Weibull models."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..workings import Working

_SPREAD = math.gamma(2) - math.gamma(1.5) ** 2
WEIBULL_MOMENTS = NumberExercise(
    name="weibull_moments",
    value=(10 * math.gamma(1.5), 10 * _SPREAD**0.5),
    parts=("mean", "standard deviation"),
    places=2,
    mistakes=[
        Mistake(
            (10 * math.gamma(1.5), 10 * (1 - math.gamma(1.5)) ** 0.5),
            "leave Γ(1 + 1/k) unsquared in the variance",
            "A variance subtracts the square of the mean: see section 7.2.",
        ),
        Mistake(
            (10 * math.gamma(1.5), 100 * _SPREAD),
            "give the variance",
            "The standard deviation is its square root.",
        ),
        Mistake(
            (0.1 * math.gamma(1.5), 0.1 * _SPREAD**0.5),
            "take the rate for a scale",
            "The time scale is 1/λ, so divide by the rate: see section 7.2.",
        ),
        Mistake((10, 10), "use the exponential's moments", "Those hold only for shape 1."),
    ],
    hints=[
        "Both moments come from the formula for E[T^r], with r = 1 and r = 2.",
        "Γ(2) = 1, and Γ(1.5) = 0.8862.",
        "The mean is Γ(1.5)/λ. The variance is Γ(2)/λ² less the square of the mean.",
    ],
)


def _informative(case: Case) -> bool:
    return bool(case["event"].any() and case["time"].any())


def _rate_limits(
    spread: Any = lambda rate, d, n: d**-0.5,
    back: Any = lambda rate, margins: rate * np.exp(margins),
    exposure: Any = lambda time, event: time.sum(),
) -> Any:
    def limits(time: Any, event: Any, level: float = 0.95) -> Any:
        rate, z = event.sum() / exposure(time, event), survlib.z_value(level)
        return back(rate, np.array([-z, z]) * spread(rate, event.sum(), len(time)))

    return limits


def _totals(time: Any, event: Any) -> Working:
    return {"events": event.sum(), "total time at risk": time.sum()}


def _rate_working(time: Any, event: Any, level: float = 0.95) -> Working:
    rate = event.sum() / time.sum()
    steps = workings.margin(event.sum() ** -0.5, level, "the log rate")
    return _totals(time, event) | {"rate": rate, "log rate": np.log(rate)} | steps


_SAMPLES: dict[str, Any] = {
    "cases": [samples.loaded("leukemia-6mp"), *filter(_informative, samples.edge_samples())],
    "valid": _informative,
    "off_limits": [survlib.fit_exponential],
}

EXPONENTIAL_RATE = FunctionExercise(
    name="exponential_rate",
    reference=lambda time, event: event.sum() / time.sum(),
    generate=samples.random_sample,
    **_SAMPLES,
    working=_totals,
    mistakes=[
        Mistake(
            lambda time, event: event.sum() / time[event == 1].sum(),
            "leaves the censored subjects' time out",
            "They were at risk all that while, and it counts: see section 7.3.",
        ),
        Mistake(
            lambda time, event: event.mean(),
            "divides the events by the number of subjects",
            "That is the fraction seen to have the event. A rate is per unit of time.",
        ),
        Mistake(
            lambda time, event: time.sum() / event.sum(),
            "gives the mean in place of the rate",
            "Each is the reciprocal of the other.",
        ),
        Mistake(
            [
                lambda time, event: np.mean(event / time),
                lambda time, event: np.nanmean(event / time),
            ],
            "averages each subject's own events over time",
            "That gives a short time as much weight as a long one. The likelihood depends on the "
            "data only through two totals: see section 7.3.",
        ),
        Mistake(
            lambda time, event: event.sum() / time.max(),
            "takes the total time at risk to be the longest time",
            "Each subject adds their own time at risk: see section 7.3.",
        ),
    ],
    hints=[
        "The likelihood depends on the data through only two totals.",
        "One counts the events. The other adds everybody's time, censored or not.",
        "Divide the sum of `event` by the sum of `time`.",
    ],
)

RATE_LIMITS = FunctionExercise(
    name="rate_limits",
    reference=_rate_limits(),
    parts=("lower", "upper"),
    generate=lambda rng: samples.random_sample(rng) | samples.random_level(rng),
    **{**_SAMPLES, "off_limits": [survlib.Exponential.interval]},
    working=_rate_working,
    mistakes=[
        Mistake(
            _rate_limits(lambda rate, d, n: n**-0.5),
            "uses the number of subjects in the standard error",
            "The information comes from the events: see section 7.4.",
        ),
        Mistake(
            _rate_limits(lambda rate, d, n: 1 / d),
            "uses the variance 1/d as the standard error",
            "Take its square root.",
        ),
        Mistake(
            _rate_limits(lambda rate, d, n: rate * d**-0.5),
            "uses the rate's own standard error on the log scale",
            "That of its logarithm is 1/√d: see section 7.4.",
        ),
        Mistake(
            _rate_limits(back=lambda rate, margins: np.minimum(rate * np.exp(margins), 1)),
            "clips the limits at 1",
            "A rate is not a probability, and may be any positive number: see section 6.1.",
        ),
        Mistake(
            _rate_limits(back=lambda rate, margins: rate * (1 + margins)),
            "gives the plain interval",
            "Form it for the logarithm, and map it back.",
        ),
        Mistake(
            _rate_limits(exposure=lambda time, event: time @ event),
            "leaves the censored subjects' time out",
            "They were at risk all that while, and it counts: see section 7.3.",
        ),
    ],
    hints=[
        "Work with the logarithm of the rate, and come back at the end.",
        "Its standard error depends only on the number of events.",
        "Divide and multiply the rate by exp(z / √d).",
    ],
)

_MEDIAN, _FACTOR = math.log(2) * 400 / 16, math.exp(1.96 / 4)
MODEL_MEDIAN = NumberExercise(
    name="model_median",
    value=(_MEDIAN, _MEDIAN / _FACTOR, _MEDIAN * _FACTOR),
    parts=("median", "lower", "upper"),
    places=1,
    mistakes=[
        Mistake(
            (25, 25 / _FACTOR, 25 * _FACTOR),
            "give the mean, 1/λ",
            "The median is log 2 times that: see section 7.4.",
        ),
        Mistake(
            [_MEDIAN * 16 / 30 * np.exp(np.array([0, -1.96, 1.96]) / d**0.5) for d in (16, 30)],
            "count all 30 patients as events in the rate",
            "Only the 16 deaths go in the numerator: see section 7.3.",
        ),
        Mistake(
            (_MEDIAN, math.log(_MEDIAN / _FACTOR), math.log(_MEDIAN * _FACTOR)),
            "leave the limits as logarithms",
            "Map them back to months.",
        ),
        Mistake(
            np.array([_MEDIAN, _MEDIAN / _FACTOR, _MEDIAN * _FACTOR]) / math.log(10),
            "use the logarithm to base 10",
            "Logarithms here are natural ones, and log 2 is 0.693.",
        ),
        Mistake(
            (_MEDIAN, _MEDIAN * 0.51, _MEDIAN * 1.49),
            "use the plain scale",
            "The question asks for limits formed on the log scale.",
        ),
        Mistake(
            (_MEDIAN, _MEDIAN / math.exp(1.96 / 30**0.5), _MEDIAN * math.exp(1.96 / 30**0.5)),
            "use the 30 subjects in the standard error",
            "The information comes from the 16 events.",
        ),
    ],
    hints=[
        "Find the rate first. The number of subjects is not needed.",
        "The rate is 0.04 a month, and the median is log 2 over it.",
        "Divide and multiply the median by exp(1.96 / √16).",
    ],
)


def _two_rates(rng: np.random.Generator) -> Case:
    return dict(
        zip(
            ("events_1", "total_1", "events_0", "total_0"),
            rng.integers(1, [30, 400, 30, 400]),
            strict=True,
        )
    )


def _z(
    variance: Any = lambda d, w: np.sum(1 / d),
    effect: Any = lambda rate_1, rate_0: np.log(rate_1 / rate_0),
    error: Any = np.sqrt,
) -> Any:
    """Z, with any step done another way. ``variance`` takes both groups' events and times."""

    def z(events_1: Any, total_1: Any, events_0: Any, total_0: Any) -> Any:
        d, w = np.array([events_1, events_0]), np.array([total_1, total_0])
        return effect(*(d / w)) / error(variance(d, w))

    return z


def _z_working(events_1: Any, total_1: Any, events_0: Any, total_0: Any) -> Working:
    events = np.array([events_1, events_0])
    rates = events / [total_1, total_0]
    return {
        "group": [1, 0],
        "rate": rates,
        "log rate": np.log(rates),
        "variance of the log rate": 1 / events,
        "rate ratio": rates[0] / rates[1],
        "log rate ratio": np.log(rates[0] / rates[1]),
        "variance of the log rate ratio": np.sum(1 / events),
        "standard error of the log rate ratio": np.sum(1 / events) ** 0.5,
    }


TWO_SAMPLE_Z = FunctionExercise(
    name="two_sample_z",
    reference=_z(),
    cases=[{"events_1": 21, "total_1": 182, "events_0": 9, "total_0": 359}],
    generate=_two_rates,
    off_limits=[survlib.compare_rates],
    working=_z_working,
    mistakes=[
        Mistake(
            _z(error=lambda variance: variance),
            "uses the variance in place of the standard error",
            "Divide by its square root.",
        ),
        Mistake(
            _z(lambda d, w: np.sum(d**-0.5) ** 2),
            "adds the two standard errors",
            "It is the variances that add.",
        ),
        Mistake(
            _z(lambda d, w: 1 / d.sum()),
            "pools the events into one variance, 1/(d₁ + d₀)",
            "Each group's log rate has its own variance: see section 7.5.",
        ),
        Mistake(
            _z(effect=lambda a, b: abs(np.log(a / b))),
            "drops the sign",
            "Z is negative when group 1 has the lower rate.",
        ),
        Mistake(
            _z(lambda d, w: np.sum(d / w**2), effect=np.subtract),
            "compares the rates on the plain scale",
            "The log rates are nearer to normal, so compare those: see section 7.5.",
        ),
        Mistake(
            _z(effect=lambda a, b: np.log(b / a)),
            "exchanges the groups, or has each rate upside down",
            "A rate is events over time, and Z is positive when group 1 has the higher rate.",
        ),
        Mistake(
            _z(lambda d, w: np.sum(1 / w)),
            "uses the total times in the variance",
            "The information comes from the events: see section 7.4.",
        ),
        Mistake(
            _z(lambda d, w: np.sum(1 / d - 1 / w)),
            "uses the variance of a log risk ratio",
            "That is for fractions of a fixed number of subjects. For a log rate, only the number"
            " of events matters: see section 7.5.",
        ),
        Mistake(
            [
                _z(effect=lambda a, b: np.log(a) / np.log(b)),
                _z(effect=lambda a, b: a / b),
                _z(effect=lambda a, b: a - b),
            ],
            "does not take the difference of the log rates",
            "The standard error is that of a difference of logarithms, which is the logarithm of "
            "the ratio: see section 7.5.",
        ),
    ],
    hints=[
        "You need each group's log rate, and the variance of each.",
        "Those variances are one over the numbers of events, and they add.",
        "Divide the log of the ratio of the rates by the root of 1/events_1 + 1/events_0.",
    ],
)


def _hazards(time: Any, shape: Any, rate: Any) -> tuple[Any, Any]:
    """The log hazard and the cumulative hazard at each time."""
    return np.log(shape * rate) + (shape - 1) * np.log(rate * time), (rate * time) ** shape


def _weibull(combine: Any) -> Any:
    return lambda time, event, shape, rate: np.sum(combine(event, *_hazards(time, shape, rate)))


def _weibull_working(time: Any, event: Any, shape: Any, rate: Any) -> Working:
    log_h, big_h = _hazards(time, shape, rate)
    columns = {"event": event, "log hazard": log_h, "cumulative hazard": big_h}
    totals = {
        "total log hazard of the events": event @ log_h,
        "total cumulative hazard": big_h.sum(),
    }
    return workings.subjects(time, columns | {"contribution": event * log_h - big_h}) | totals


def _random_weibull(rng: np.random.Generator) -> Case:
    n = rng.integers(1, 10)
    sample = {"time": rng.integers(1, 20, n) / rng.choice([1, 2]), "event": rng.integers(0, 2, n)}
    return sample | {"shape": rng.choice([0.5, 1, 1.5, 2]), "rate": rng.choice([0.05, 0.1, 0.5])}


WEIBULL_LIKELIHOOD = FunctionExercise(
    name="weibull_likelihood",
    reference=_weibull(lambda event, log_h, big_h: event * log_h - big_h),
    starter=_weibull(lambda event, log_h, big_h: event * (log_h - big_h)),
    cases=[samples.loaded("leukemia-6mp", shape=1.35, rate=0.03)],
    generate=_random_weibull,
    working=_weibull_working,
    mistakes=[
        Mistake(
            _weibull(lambda event, log_h, big_h: log_h - big_h),
            "counts censored times as events",
            "A censored subject has no log h term: see section 7.3.",
        ),
        Mistake(
            _weibull(lambda event, log_h, big_h: event * log_h - (1 - event) * big_h),
            "takes H from the censored only",
            "Someone who had the event also survived until then, so everyone has an H term.",
        ),
        Mistake(
            _weibull(
                lambda event, log_h, big_h: (
                    event * (log_h - big_h) + (1 - event) * np.log(-np.expm1(-big_h))
                )
            ),
            "gives a censored subject log F",
            "They outlasted their time, which has probability S.",
        ),
    ],
    hints=[
        "Make a censored time much longer. Does the result change? Should it?",
        "A censored subject contributes log S, which is -H. Here they contribute nothing.",
        "`event` should multiply the log hazard alone.",
    ],
)


def _equation(middle: Any, last: Any) -> Any:
    """The equation for the shape, from its two averages of the log times."""
    return lambda time, event, shape: (
        1 / shape + middle(np.log(time), event) - last(np.log(time), event, time**shape)
    )


def _of_events(logs: Any, event: Any) -> Any:
    return logs @ event / event.sum()


def _weighted(logs: Any, event: Any, powers: Any) -> Any:
    return logs @ powers / powers.sum()


def _equation_working(time: Any, event: Any, shape: Any) -> Working:
    logs, powers = np.log(time), time**shape
    return workings.subjects(
        time, {"event": event, "log time": logs, "time to the power k": powers}
    ) | {
        "1/k": 1 / shape,
        "mean log time of the events": _of_events(logs, event),
        "total of time to the power k": powers.sum(),
        "weighted mean of the log times": _weighted(logs, event, powers),
    }


SHAPE_EQUATION = FunctionExercise(
    name="shape_equation",
    reference=_equation(_of_events, _weighted),
    cases=[samples.loaded("leukemia-6mp", shape=1), samples.typed("0.5, 2+, 2, 3", shape=2)],
    generate=lambda rng: {k: v for k, v in _random_weibull(rng).items() if k != "rate"},
    valid=lambda case: case["event"].any(),
    working=_equation_working,
    mistakes=[
        Mistake(
            _equation(lambda logs, event: logs.mean(), _weighted),
            "averages every log time in the middle term",
            "The factor δ keeps only the events, and d counts them: see section 7.6.",
        ),
        Mistake(
            _equation(lambda logs, event: np.mean(logs * event), _weighted),
            "has n in place of d in the middle term",
            "Divide by d, the number of events. A mean over all the rows divides by n.",
        ),
        Mistake(
            _equation(_of_events, lambda logs, e, powers: _weighted(logs, e, powers * e)),
            "leaves the censored out of the last term",
            "That term comes from H, which every subject has: see section 7.3.",
        ),
        Mistake(
            lambda time, event, shape: (
                event.sum() * _equation(_of_events, _weighted)(time, event, shape)
            ),
            "returns the derivative itself",
            "It has the same root, but the equation in section 7.6 has been divided by d.",
        ),
    ],
    hints=[
        "There are three terms. Which subjects does each of the two sums run over?",
        "The middle term is the mean of log time over the events. The last uses everyone.",
        "The last term is the average of `np.log(time)` with the weights `time**shape`.",
    ],
)

TEN_YEAR_CLAIM = Exercise(
    name="ten_year_claim",
    hints=[
        "Find the rate, and its limits on the log scale.",
        "Carry those through exp(-10 × rate). Then sketch the Nelson-Aalen plot of these data.",
        "Which years do the data cover? Could any check on them test the model at year ten?",
    ],
)

EXERCISES = [
    WEIBULL_MOMENTS,
    EXPONENTIAL_RATE,
    RATE_LIMITS,
    MODEL_MEDIAN,
    TWO_SAMPLE_Z,
    SHAPE_EQUATION,
    WEIBULL_LIKELIHOOD,
    TEN_YEAR_CLAIM,
]
