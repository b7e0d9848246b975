"""Exercises of lesson 03: the delta method, Greenwood's formula and confidence limits."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import Table, counts, miscounted, rows_to
from ..workings import Working

ROOT_BY_DELTA = NumberExercise(
    name="root_by_delta",
    value=0.9 / (2 * 9**0.5),
    places=3,
    mistakes=[
        Mistake(
            0.9**0.5,
            "apply the square root to the standard deviation",
            "It is the slope of g that scales the error: see section 3.1.",
        ),
        Mistake(0.9 / 9, "use the rule for the logarithm", "Each function has its own slope."),
        Mistake(0.9 / 3, "take the slope to be 1/√x", "The power 1/2 brings down a factor 1/2."),
        Mistake(0.15**2, "give the variance", "The standard deviation is its square root."),
        Mistake(
            0.9 / 36,
            "square the slope but not the standard deviation",
            "The squared slope goes with the variance.",
        ),
        Mistake(0.9 * 3, "multiply by g, not by its slope", "The tangent's slope is g'(9)."),
    ],
    hints=[
        "Replace the square root by its tangent at 9.",
        "A straight line multiplies a standard deviation by the size of its slope.",
        "The derivative of √x is 1/(2√x). Evaluate it at 9, and multiply by 0.9.",
    ],
)

_S, _SUM = (7 / 8) * (5 / 6), 1 / (8 * 7) + 1 / (6 * 5)
GREENWOOD_BY_HAND = NumberExercise(
    name="greenwood_by_hand",
    value=_S * _SUM**0.5,
    places=3,
    mistakes=[
        Mistake(_S**2 * _SUM, "give the variance", "The standard error is its square root."),
        Mistake(
            _SUM**0.5,
            "leave out the factor S",
            "That is the standard error of log S: see section 3.3.",
        ),
        Mistake(_SUM, "stop at Greenwood's sum", "Take its root, and multiply that by S."),
        Mistake(
            [(_S * _SUM) ** 0.5, _S**2 * _SUM**0.5],
            "use the wrong power of S",
            "The variance has the factor S², so the standard error has S: see section 3.3.",
        ),
        Mistake(
            (_S * (1 - _S) / 8) ** 0.5,
            "use the binomial formula with all 8 subjects",
            "That ignores what censoring took away: see section 3.4.",
        ),
        Mistake(
            0.7 * (1 / 56 + 1 / 20) ** 0.5,
            "remove the subject censored at 4 before the event at 4",
            "That subject is still at risk: see section 2.4.",
        ),
        Mistake(
            _S * (1 / 64 + 1 / 36) ** 0.5,
            "divide by n² in place of n(n - d)",
            "Each term is d / (n(n - d)).",
        ),
    ],
    hints=[
        "Two event times come by time 5. Write down n and d for each.",
        "They have 8 and 6 at risk. You need both the product of 1 - d/n and the sum of d/(n(n - "
        "d)).",
        "The standard error is the product times the square root of the sum.",
    ],
)


def _rows(time: Any, event: Any, t: Any, table: Table = counts) -> tuple[Any, Any]:
    return rows_to(time, event, t, table)[1:]


def _greenwood(
    table: Table = counts,
    term: Any = lambda n, d: d / (n * (n - d)),
    total: Any = lambda factors, terms: np.prod(factors) ** 2 * terms.sum(),
    end: Any = lambda t: t,
) -> Any:
    """Greenwood's formula, with any step done another way. The sum stops at ``end``."""

    def variance(time: Any, event: Any, t: Any) -> Any:
        n, d = _rows(time, event, t, table)
        return total(1 - d / n, term(*_rows(time, event, end(t), table)))

    return variance


def _binomial(size: Any, power: int = 1) -> Any:
    def variance(time: Any, event: Any, t: Any) -> Any:
        n, d = _rows(time, event, t)
        s = np.prod(1 - d / n)
        return s**power * (1 - s) / size(time, t)

    return variance


def _still_at_risk(time: Any, t: Any) -> Any:
    return np.sum(time >= t)


def _is_above_zero(case: Case) -> bool:
    n, d = _rows(case["time"], case["event"], case["t"])
    return samples.within_follow_up(case) and bool((n > d).all())


def _greenwood_working(time: Any, event: Any, t: Any) -> Working:
    at, n, d = rows_to(time, event, t)
    terms = d / (n * (n - d))
    s = np.prod(1 - d / n)
    totals = {"S": s, "S²": s**2, "Greenwood's sum": terms.sum()}
    return workings.product(at, n, d) | {"d/(n(n - d))": terms} | totals


_EDGES = [case for case in samples.edge_cases() if _is_above_zero(case)]
GREENWOOD_VARIANCE = FunctionExercise(
    name="greenwood_variance",
    reference=_greenwood(),
    cases=[samples.loaded("leukemia-6mp", t=12), samples.loaded("two-cohorts", t=2), *_EDGES],
    generate=samples.random_case,
    valid=_is_above_zero,
    off_limits=[
        survlib.KaplanMeier.variance,
        survlib.KaplanMeier.variance_terms,
        survlib.Curves.variance,
    ],
    risk_table=True,
    working=_greenwood_working,
    mistakes=[
        Mistake(
            _greenwood(total=lambda factors, terms: terms.sum()),
            "returns Greenwood's sum alone",
            "That is the variance of log S. Multiply by S² to come back to S: see section 3.3.",
        ),
        Mistake(
            _greenwood(total=lambda factors, terms: np.prod(factors) * terms.sum()),
            "has the factor S in place of S²",
            "A variance scales by the square of the slope: see section 3.1.",
        ),
        Mistake(
            _greenwood(term=lambda n, d: d / n**2),
            "divides by n² in place of n(n - d)",
            "That is a relative of Greenwood's formula, which lesson 06 takes up.",
        ),
        Mistake(
            _greenwood(term=lambda n, d: d * (n - d) / n**3),
            "adds up the variances of the hazards",
            "Each must first be carried through the logarithm: see section 3.2.",
        ),
        Mistake(
            _binomial(lambda time, t: len(time)),
            "uses the binomial variance S(1 - S)/n",
            "That holds only until the first censoring: see section 3.4.",
        ),
        Mistake(
            _greenwood(term=lambda n, d: 1 / (n * (n - d))),
            "leaves the factor d out of each term",
            "Tied events put their number d there.",
        ),
        Mistake(
            _greenwood(term=lambda n, d: d * d / (n * (n - d))),
            "makes a time's term d times too large when d events are tied",
            "Each distinct event time appears once, and its d is not squared: see section 2.4.",
        ),
        Mistake(
            _greenwood(end=lambda t: np.nextafter(t, -1)),
            "stops the sum before the events at exactly t",
            "Both the product and the sum run over event times <= t.",
        ),
        Mistake(
            _greenwood(end=lambda t: np.inf),
            "lets the sum run on past t",
            "Both the product and the sum run over event times <= t.",
        ),
        *miscounted(_greenwood),
        Mistake(
            _greenwood(total=lambda factors, terms: np.cumprod(factors) ** 2 @ terms),
            "multiplies each term by S² at its own event time",
            "The whole sum is the variance of log S(t), so it takes one factor, S² at t: see "
            "section 3.3.",
        ),
        Mistake(
            [
                _binomial(_still_at_risk),
                _binomial(lambda time, t: np.sum(time > t)),
                _binomial(_still_at_risk, power=2),
            ],
            "uses a binomial formula with the number still at risk",
            "S(t) is a product of fractions, each from its own risk set, so each event time adds "
            "a term: see section 3.3.",
        ),
        Mistake(
            _greenwood(term=lambda n, d: 1 / (n - d)[-1:] - 1 / n[:1]),
            "takes Greenwood's sum to be the last 1/(n - d) less the first 1/n",
            "The terms cancel to that only if nobody is censored in between: see section 3.4.",
        ),
    ],
    hints=[
        "You need two things from the same rows of the risk table: a product and a sum.",
        "Keep the rows with event time <= t first. A later row may have n = d, which would "
        "divide by 0.",
        "From those rows, square the product of 1 - d/n, and multiply by the sum of d / (n * (n "
        "- d)).",
    ],
)


def _random_estimate(rng: np.random.Generator) -> Case:
    s = rng.choice([0.02, 0.98, *np.round(rng.uniform(0.05, 0.95, 6), 2)])
    variance = float(f"{s * (1 - s) / rng.choice([4, 10, 30, 200]):.2g}")
    return {"survival": s, "variance": variance} | samples.random_level(rng)


def _limits(scaled: Any, back: Any, finish: Any, error: Any = np.sqrt) -> Any:
    """An interval whose margin is ``scaled`` to another scale, and whose limits come ``back``."""
    return lambda survival, variance, level=0.95: finish(
        back(survival, scaled(survival, survlib.z_value(level) * error(variance)))
    )


def _times(s: Any, w: Any) -> Any:
    return s * np.exp([-w, w])


def _plain(s: Any, w: Any) -> Any:
    return s + np.array([-w, w])


def _clipped(limits: Any) -> Any:
    return np.clip(limits, 0, 1)


_log = partial(_limits, scaled=lambda s, w: w / s, back=_times, finish=_clipped)
_log_log = partial(
    _limits,
    scaled=lambda s, w: w / (s * -np.log(s)),
    back=lambda s, w: s ** np.exp([w, -w]),
    finish=tuple,
)


def _working_on(scale: str, transform: Any, slope: Any) -> Any:
    """The delta method's steps, up to the limits on the transformed scale."""

    def working(survival: Any, variance: Any, level: float = 0.95) -> Working:
        se, centre = variance**0.5, transform(survival)
        steps = workings.margin(se * abs(slope(survival)), level, scale)
        ends = {
            f"{scale} - margin": centre - steps["margin"],
            f"{scale} + margin": centre + steps["margin"],
        }
        return {"standard error of S": se, scale: centre} | steps | ends

    return working


_ESTIMATES: dict[str, Any] = {
    "cases": [
        {"survival": 0.75, "variance": 0.01},
        {"survival": 0.5, "variance": 0.01, "level": 0.8},
        {"survival": 0.9, "variance": 0.01},
    ],
    "generate": _random_estimate,
    "off_limits": [survlib.survival_interval],
    "parts": ("lower", "upper"),
}

LOG_LIMITS = FunctionExercise(
    name="log_limits",
    reference=_log(),
    starter=_log(scaled=lambda s, w: w),
    **_ESTIMATES,
    working=_working_on("log S", np.log, lambda s: 1 / s),
    mistakes=[
        Mistake(
            _log(scaled=lambda s, w: w / s**2),
            "takes the standard error of log S to be that of S over S²",
            "Divide the variance by S², or the standard error by S, but not both.",
        ),
        Mistake(
            _log(scaled=lambda s, w: w / s**0.5),
            "has variance/S in place of variance/S² as the variance of log S",
            "Divide the variance by S², or the standard error by S.",
        ),
        Mistake(
            _log(scaled=lambda s, w: w * s),
            "takes the standard error of log S to be S times that of S",
            "Multiply by the slope of log, which is 1/S. That divides the standard error by S.",
        ),
        Mistake(
            _log(finish=tuple),
            "lets the upper limit pass 1",
            "Keep the clipping.",
        ),
        Mistake(
            _log(back=_plain),
            "adds the margin for log S to S itself",
            "That margin belongs on the log scale. Form the limits there, and map them back: see "
            "section 3.5.",
        ),
        Mistake(
            _log(back=lambda s, w: _times(s, w * np.log(10))),
            "forms the limits on logarithms to base 10",
            "The slope 1/S is that of the natural logarithm, so the margin holds only on that "
            "scale.",
        ),
    ],
    hints=[
        "The margin is added to log S. What should it be a multiple of?",
        "`variance` is that of S. The function uses it as if it were that of log S.",
        "By the delta method, the standard error of log S is that of S divided by S.",
    ],
)

LOG_LOG_INTERVAL = FunctionExercise(
    name="log_log_interval",
    reference=_log_log(),
    **_ESTIMATES,
    working=_working_on("log(-log S)", lambda s: np.log(-np.log(s)), lambda s: 1 / (s * np.log(s))),
    mistakes=[
        Mistake(
            _log_log(finish=lambda limits: limits[::-1]),
            "returns the limits in the other order",
            "A larger power of a number below 1 is smaller, and log S is negative: see section "
            "3.5.",
        ),
        Mistake(
            _log_log(error=lambda variance: variance),
            "uses the variance as the standard error",
            "Take its square root first.",
        ),
        Mistake(
            _log_log(scaled=lambda s, w: w / -np.log(s)),
            "leaves the factor 1/S out of the standard error of log(-log S)",
            "`variance` is that of S, not of log S, so divide its root by S as well.",
        ),
        Mistake(
            _log_log(scaled=lambda s, w: w / s),
            "leaves the factor 1/|log S| out of the standard error of log(-log S)",
            "There are two logarithms, and each brings its own slope: see section 3.5.",
        ),
        Mistake(
            _log_log(scaled=lambda s, w: w),
            "uses the standard error of S on the log-log scale",
            "Carry it over by the delta method first: see section 3.5.",
        ),
        Mistake(
            _log_log(scaled=lambda s, w: w / (s * np.log(s) ** 2)),
            "has the factor 1/|log S| twice in the standard error of log(-log S)",
            "Divide the variance by (log S)², or the standard error by |log S|, but not both.",
        ),
        Mistake(
            [_limits(lambda s, w: w, _plain, finish) for finish in (tuple, _clipped)],
            "gives the plain interval",
            "Form the interval on the log-log scale, and map it back.",
        ),
        Mistake(
            _log_log(back=_times),
            "gives the limits S exp(±w), where w is the margin for log(-log S)",
            "That undoes one logarithm. Undoing both makes exp(±w) a power: see section 3.5.",
        ),
        Mistake(
            _log(),
            "gives the log interval",
            "One more logarithm is needed: see section 3.5.",
        ),
        Mistake(
            _log_log(back=lambda s, w: _plain(np.log(-np.log(s)), w)),
            "leaves the limits on the log-log scale",
            "Map them back to probabilities.",
        ),
        Mistake(
            [
                _log_log(back=lambda s, w: _times(-np.log(s), w)),
                _log_log(back=lambda s, w: _times(-np.log(s), -w)),
            ],
            "gives limits for -log S",
            "That undoes only the outer logarithm. One more step leads back to S: see section 3.5.",
        ),
        Mistake(
            lambda s, variance, level=0.95: 1 - np.flip(_log_log()(1 - s, variance, level)),
            "forms the interval for log(-log(1 - S))",
            "The transformation does not treat S and 1 - S alike. Apply it to S: see section 3.5.",
        ),
    ],
    hints=[
        "First find the standard error of log(-log S). The limits are then two powers of S.",
        "That standard error is the root of `variance`, divided by S and by |log S|.",
        "With w equal to z times that, the limits are S to the power exp(w) and to the power "
        "exp(-w). The first is the smaller.",
    ],
)


def _from_logit(std_error: float) -> Any:
    return 1 / (1 + np.exp(-np.log(4) - np.array([-1.96, 1.96]) * std_error))


LOGIT_BY_HAND = NumberExercise(
    name="logit_by_hand",
    value=_from_logit(0.08 / (0.8 * 0.2)),
    parts=("lower", "upper"),
    places=3,
    mistakes=[
        Mistake(
            _from_logit(0.08),
            "use the standard error of S on the logit scale",
            "Multiply it by the slope first: see section 3.1.",
        ),
        Mistake(
            [_from_logit(0.08 / 0.8), _from_logit(0.08 / 0.2), _from_logit(0.08 * 3.75)],
            "get the slope wrong",
            "The logit is log S - log(1 - S). Differentiate both terms, minding the signs.",
        ),
        Mistake(
            np.log(4) + np.array([-0.98, 0.98]),
            "leave the limits on the logit scale",
            "Map each back with the inverse.",
        ),
        Mistake(
            (0.8 - 1.96 * 0.08, 0.8 + 1.96 * 0.08),
            "give the plain interval",
            "Go to the logit scale, take the margin there, and come back: see section 3.5.",
        ),
    ],
    hints=[
        "There are three steps: carry the estimate and its error over, add the margin, come back.",
        "Write the logit as log S - log(1 - S). Its slope is 1/S + 1/(1 - S).",
        "The logit is log 4 = 1.386, with standard error 0.5. Put 1.386 ± 0.98 into the inverse.",
    ],
)

FLAT_TAIL = Exercise(
    name="flat_tail",
    hints=[
        "At which times does Greenwood's sum gain a term?",
        "Is no relapse among five patients good evidence that the hazard is 0? See section 1.6.",
        "True survival can only fall. Which limit at week 35 has failed to allow for that?",
    ],
)

EXERCISES = [
    ROOT_BY_DELTA,
    GREENWOOD_BY_HAND,
    GREENWOOD_VARIANCE,
    LOG_LIMITS,
    LOG_LOG_INTERVAL,
    LOGIT_BY_HAND,
    FLAT_TAIL,
]
