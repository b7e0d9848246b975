"""Exercises of lesson 04: the censored likelihood, redistribution and self-consistency."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import survlib

from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..workings import Working

_STRICTLY_LATER = "A subject censored at y was seen event-free at y, so what we know is T > y"

LIKELIHOOD_BY_HAND = NumberExercise(
    name="likelihood_by_hand",
    value=math.log(0.1 * 0.7 * 0.3 * 0.3 * 0.4),
    places=2,
    also=[math.log(0.0025)],
    mistakes=[
        Mistake(
            [math.log(0.1 * 0.3 * 0.3 * both) for both in (0.9 * 0.7, 0.7 * 0.7, 0.9 * 0.4)],
            "give a subject censored at y the factor P(T >= y)",
            f"{_STRICTLY_LATER}: see section 4.1.",
        ),
        Mistake(
            math.log(0.1 * 0.2 * 0.3**3),
            "treat the censored times as events",
            "`2+` does not say that T is 2. Its factor is the chance of all the later values.",
        ),
        Mistake(
            math.log(0.1 * 0.3 * 0.3),
            "leave out the censored subjects",
            "Each of them tells us that T > y, and contributes the probability of that.",
        ),
        Mistake(
            math.log(0.1 * 0.3 * 0.3 * 0.3 * 0.6),
            "give a subject censored at y the factor P(T <= y)",
            "Their event is still to come, so add up the values after y.",
        ),
        Mistake(
            math.log(0.1 * 0.7 * 0.3 * 0.4),
            "count the two events at 3 only once",
            "There is one factor for each subject, so five in all.",
        ),
        Mistake(
            math.log10(0.1 * 0.7 * 0.3 * 0.3 * 0.4),
            "take logarithms to base 10",
            "In this course log is the natural logarithm, `np.log`.",
        ),
        Mistake(
            0.1 * 0.7 * 0.3 * 0.3 * 0.4,
            "stop at the likelihood",
            "The question asks for its logarithm.",
        ),
        Mistake(
            -math.log(0.1 * 0.7 * 0.3 * 0.3 * 0.4),
            "drop the minus sign",
            "The logarithm of a probability is never positive.",
        ),
    ],
    hints=[
        "Write down one probability for each of the five subjects.",
        "An event at y contributes P(T = y). A time censored at y contributes P(T > y).",
        "`2+` contributes 0.3 + 0.4. Multiply the five factors, and take `np.log` of the product.",
    ],
)


def _weighted_log(count: Any, chance: Any) -> Any:
    return count * np.log(np.where(count == 0, 1, chance))


def _unguarded_log(count: Any, chance: Any) -> Any:
    return count * np.log(chance)


def _log_unless_zero(count: Any, chance: Any) -> Any:
    return count * np.log(np.where(chance == 0, 1, chance))


def _terms(h: Any, n: Any, d: Any, weighted_log: Any = _weighted_log) -> Any:
    return weighted_log(d, h) + weighted_log(n - d, 1 - h)


def _guarded_or_not(formula: Callable[..., Any]) -> list[Callable[..., Any]]:
    """A wrong formula in (h, n, d, weighted log), written with and without care for 0 log 0."""
    return [
        lambda h, n, d, log=log: np.sum(formula(h, n, d, log))
        for log in (_weighted_log, _unguarded_log, _log_unless_zero)
    ]


def _with_math_log(hazards: Any, at_risk: Any, events: Any) -> float:
    rows = zip(hazards, at_risk, events, strict=True)
    return sum(d * math.log(h) + (n - d) * math.log(1 - h) for h, n, d in rows)


def _rows(hazards: Any, at_risk: Any, events: Any) -> Case:
    return {
        "hazards": np.array(hazards, dtype=float),
        "at_risk": np.array(at_risk, dtype=int),
        "events": np.array(events, dtype=int),
    }


def _random_rows(rng: np.random.Generator) -> Case:
    size = int(rng.integers(1, 9))
    drops = rng.integers(1, (3, 6, 30)[rng.integers(3)], size)
    at_risk, events = np.cumsum(drops)[::-1], rng.integers(0, drops[::-1] + 1)
    proposed = rng.integers(1, 100, size) / 100
    hazards = np.where(
        rng.random(size) < (0, 0, 0.5, 1)[rng.integers(4)], events / at_risk, proposed
    )
    return _rows(hazards, at_risk, events)


LOG_LIKELIHOOD = FunctionExercise(
    name="log_likelihood",
    reference=lambda hazards, at_risk, events: np.sum(_terms(hazards, at_risk, events)),
    cases=[
        _rows([1 / 7, 1 / 6, 2 / 4, 1 / 2], [7, 6, 4, 2], [1, 1, 2, 1]),
        _rows([0.25] * 4, [7, 6, 4, 2], [1, 1, 2, 1]),
        _rows([0.2], [5], [2]),
        _rows([0.25, 1], [4, 3], [1, 3]),
        _rows([0, 0.5], [4, 2], [0, 1]),
        _rows([0, 0.4, 1], [6, 5, 1], [0, 2, 1]),
        _rows([1], [2], [2]),
        _rows([0], [3], [0]),
        _rows([0.2], [3], [0]),
        _rows([0.8], [2], [2]),
        _rows([0.0001, 0.9999], [9, 5], [1, 2]),
        _rows([0.4, 0.5], [5000, 2000], [2000, 900]),
        _rows([], [], []),
    ],
    generate=_random_rows,
    rows=[("hazards", "at_risk", "events")],
    off_limits=[survlib.log_likelihood, survlib.mass_log_likelihood],
    working=lambda hazards, at_risk, events: {
        "h": hazards,
        "n": at_risk,
        "d": events,
        "d log h": _weighted_log(events, hazards),
        "(n - d) log(1 - h)": _weighted_log(at_risk - events, 1 - hazards),
        "row's log-likelihood": _terms(hazards, at_risk, events),
    },
    mistakes=[
        Mistake(
            [lambda h, n, d: np.sum(_terms(h, n, d, _unguarded_log)), _with_math_log],
            "takes the logarithm of 0 when a hazard is 0 or 1",
            "NumPy makes 0 * log(0) nan, and `math.log(0)` is an error. A term whose count is 0 "
            "should add nothing, so leave it out.",
        ),
        Mistake(
            [
                lambda h, n, d: np.sum(_terms(h, n, d)[d > 0]),
                lambda h, n, d: np.sum(_terms(h, n, d)[d < n]),
                lambda h, n, d: np.sum(_terms(h, n, d)[(d > 0) & (d < n)]),
            ],
            "skips a whole row when d = 0, or when d = n",
            "Only the term whose count is 0 vanishes. The row's other term still counts.",
        ),
        Mistake(
            _guarded_or_not(lambda h, n, d, log: log(d, h) + log(n, 1 - h)),
            "counts log(1 - h) for all n at risk",
            "Only the n - d who got through that time contribute 1 - h: see section 4.3.",
        ),
        Mistake(
            _guarded_or_not(lambda h, n, d, log: log(d, h)),
            "keeps only the terms d log h",
            "Those who got through each time are evidence too, and add (n - d) log(1 - h).",
        ),
        Mistake(
            _guarded_or_not(lambda h, n, d, log: log(n - d, h) + log(d, 1 - h)),
            "swaps h and 1 - h",
            "The hazard is the chance of the event, so log h goes with the d events.",
        ),
        Mistake(
            _guarded_or_not(lambda h, n, d, log: _terms(d / n, n, d, log)),
            "uses d/n in place of the hazards that it is given",
            "That is the height of the maximum. The function must score any proposed hazards.",
        ),
        Mistake(
            _guarded_or_not(lambda h, n, d, log: _terms(h, n, d, log) / np.log(10)),
            "takes logarithms to base 10",
            "Use the natural logarithm, `np.log`.",
        ),
        Mistake(
            _guarded_or_not(lambda h, n, d, log: log(d, h) - (n - d) * h)
            + _guarded_or_not(lambda h, n, d, log: log(d, h) - n * h),
            "replaces log(1 - h) by -h",
            "That is close only for tiny hazards. Use the logarithm itself.",
        ),
        Mistake(
            _guarded_or_not(lambda h, n, d, log: log(np.minimum(d, 1), h) + log(n - d, 1 - h)),
            "adds log h once, however many events are tied",
            "Each of the d events contributes its own factor h.",
        ),
        Mistake(
            _guarded_or_not(
                lambda h, n, d, log: (
                    _terms(h, n, d, log)
                    + [math.log(math.comb(a, b)) for a, b in zip(n, d, strict=True)]
                )
            ),
            "includes the binomial coefficients",
            "We know which subjects had the events, so leave out n choose d. `binom.logpmf` "
            "includes it.",
        ),
        Mistake(
            lambda h, n, d: np.prod(h**d * (1 - h) ** (n - d)),
            "returns the likelihood itself",
            "The exercise asks for its logarithm, which is a sum.",
        ),
        Mistake(
            lambda h, n, d: np.log(np.prod(h**d * (1 - h) ** (n - d))),
            "forms the whole product before taking its logarithm",
            "In a large study the product is too small to store, and becomes 0. Add logarithms.",
        ),
    ],
    hints=[
        "Each row adds two terms: one for its d events, one for the n - d who got through.",
        "Try a row with h = 1 and d = n on paper. Which of its two terms causes the trouble?",
        "Add d log h only where d > 0, and (n - d) log(1 - h) only where n - d > 0. Two `if`s in "
        "a loop will do, or two True/False masks, or `scipy.special.xlogy`.",
    ],
)


def _reaching(hazards: Any) -> Any:
    """The chance of reaching each event time, and then the tail."""
    return np.append(1, np.cumprod(1 - hazards))


def _masses(
    reach: Any = lambda h: _reaching(h)[:-1], tail: Any = lambda h, masses: _reaching(h)[-1]
) -> Any:
    return lambda hazards: np.append(masses := hazards * reach(hazards), tail(hazards, masses))


def _with_either_tail(reach: Any) -> list[Any]:
    return [_masses(reach), _masses(reach, lambda h, masses: 1 - masses.sum())]


def _random_hazards(rng: np.random.Generator) -> Case:
    size = int(rng.integers(1, 9))
    return {"hazards": rng.integers(0, 21, size) / 20}


MASSES_FROM_HAZARDS = FunctionExercise(
    name="masses_from_hazards",
    reference=_masses(),
    cases=[
        {"hazards": hazards}
        for hazards in (
            [1 / 7, 1 / 6, 2 / 4, 1 / 2],
            [0.2, 0.5, 1.0],
            [0.3],
            [0.0],
            [1.0],
            [0.0, 0.4, 0.0],
            [0.5, 1.0, 0.5],
        )
    ],
    generate=_random_hazards,
    rows=[("hazards",)],
    working=lambda hazards: {
        "hazard": hazards,
        "chance of reaching the time": _reaching(hazards)[:-1],
        "survival after the time": _reaching(hazards)[1:],
        "mass": hazards * _reaching(hazards)[:-1],
        "left for the tail": _reaching(hazards)[-1],
    },
    mistakes=[
        Mistake(
            _masses(tail=lambda h, masses: []),
            "leaves out the tail",
            "Add one last entry, the chance of getting through every event time.",
        ),
        Mistake(
            _with_either_tail(lambda h: _reaching(h)[1:]),
            "multiplies each hazard by the survival just after its time",
            "To have the event at a time you must reach it, not get through it. The product "
            "stops at the time before: see section 4.3.",
        ),
        Mistake(
            [
                *_with_either_tail(lambda h: np.append(1, 1 - h[:-1])),
                _masses(lambda h: np.append(1, 1 - h[:-1]), lambda h, masses: 1 - h[-1]),
            ],
            "uses only the previous time's 1 - h",
            "Reaching a time means getting through all the earlier ones: keep a running product.",
        ),
        Mistake(
            _with_either_tail(np.ones_like),
            "takes the hazards themselves as the masses",
            "A hazard is a share of those who got that far. Multiply by the chance of doing so.",
        ),
        Mistake(
            [
                _masses(tail=lambda h, masses: 1 - h[-1]),
                _masses(tail=lambda h, masses: 1 - h.sum()),
                _masses(tail=lambda h, masses: 0),
                _masses(tail=lambda h, masses: _reaching(h)[-2]),
            ],
            "has the right masses on the event times, but the wrong tail",
            "The tail holds all that they leave, so that the total is 1.",
        ),
        Mistake(
            [_reaching, lambda h: _reaching(h)[1:]],
            "returns the heights of the survival curve",
            "The masses are the drops from one height to the next.",
        ),
        Mistake(
            _with_either_tail(lambda h: _reaching(h)[1:] / (1 - h)),
            "divides by 1 - h to get the survival before each time",
            "A hazard can be 1, and then that is 0/0. Use the survival after the time before.",
        ),
        Mistake(
            [
                *_with_either_tail(lambda h: 1 - h.cumsum() + h),
                _masses(lambda h: 1 - h.cumsum() + h, lambda h, masses: 1 - h.sum()),
            ],
            "subtracts each hazard from the probability that is left",
            "A hazard is a share of what is left. It is the mass that comes off: see section 4.3.",
        ),
    ],
    hints=[
        "To have the event at the third time, what must happen at the first two?",
        "Walk through the hazards, keeping the probability that is still left. It starts at 1.",
        "Each time takes the share h of what is left, and leaves the share 1 - h. Whatever is "
        "left at the end is the last entry.",
    ],
)


def _binomial_fit(events: int, trials: int) -> tuple[float, float]:
    h = events / trials
    return h, math.sqrt(h * (1 - h) / trials)


INFORMATION_BY_HAND = NumberExercise(
    name="information_by_hand",
    value=_binomial_fit(4, 20),
    places=3,
    parts=("estimate", "standard error"),
    mistakes=[
        Mistake(
            (0.2, 1 / 125),
            "stop at the variance, 1/I",
            "The standard error is its square root.",
        ),
        Mistake(
            [(0.2, 125), (0.2, math.sqrt(125))],
            "forget to invert the information",
            "More information means less variance: the variance is 1/I. See section 4.4.",
        ),
        Mistake(
            [(0.2, 1 / math.sqrt(100)), (0.2, 1 / math.sqrt(25)), (0.2, 1 / math.sqrt(75))],
            "lose one of the two terms of the second derivative, or its sign",
            "Both log h and log(1 - h) curve downwards, so both add to the information.",
        ),
        Mistake(
            [_binomial_fit(4, 6), (0.2, math.sqrt(0.2 * 0.8 / 6))],
            "use the six subjects as the number of trials",
            "A subject faces the hazard afresh in every week that they are at risk.",
        ),
        Mistake(
            _binomial_fit(4, 18),
            "leave out each censored subject's last week",
            f"{_STRICTLY_LATER}: `2+` got through two weeks.",
        ),
        Mistake(
            _binomial_fit(4, 24),
            "let a subject get through the week of their own event",
            "An event in week 3 contributes 1 - h twice, and then h.",
        ),
        Mistake(
            [_binomial_fit(6, 20), _binomial_fit(4, 13)],
            "count the censored subjects as events, or drop them",
            "They contribute 1 - h for each week that they got through, and no factor h.",
        ),
    ],
    hints=[
        "Write each subject's factor in terms of h. An event in week 3 gives (1 - h)(1 - h)h.",
        "Count the factors h and the factors 1 - h. The log-likelihood then has the form "
        "d log h + (n - d) log(1 - h) of section 4.4.",
        "It is 4 log h + 16 log(1 - h). Find its maximum, put that into minus the second "
        "derivative to get I, and take the square root of 1/I.",
    ],
)

REDISTRIBUTE_BY_HAND = NumberExercise(
    name="redistribute_by_hand",
    value=(7 / 48, 35 / 144),
    places=3,
    also=[(0.146, 0.244)],
    parts=("mass at 3", "mass at 6"),
    mistakes=[
        Mistake(
            (7 / 40, 7 / 30),
            "let `3+` give a share to the event at 3",
            f"{_STRICTLY_LATER}. Only strictly later subjects inherit: see section 4.5.",
        ),
        Mistake(
            (7 / 48, 1 / 8 + 1 / 48 + 1 / 32 + 1 / 24),
            "pass on only each censored subject's original 1/8",
            "They also pass on all that they have inherited, or the masses would not add up to 1.",
        ),
        Mistake(
            (1 / 6, 1 / 6 + 1 / 8),
            "share the mass among later events only",
            "Later censored subjects inherit too, and pass it on when their turn comes.",
        ),
        Mistake(
            (2 / 8, 3 / 8),
            "hand all of the mass to the next subject",
            "That supposes that the event came as soon as it could. Every later subject gets an "
            "equal share.",
        ),
        Mistake(
            (7 / 48, 35 / 192),
            "stop before `4+` has passed its mass on",
            "Three censored subjects come before the event at 6.",
        ),
        Mistake(
            (35 / 48, 35 / 72),
            "give the heights of the curve",
            "The mass at a time is the size of the drop there.",
        ),
        Mistake(
            (1 / 6, 1 / 3),
            "give the hazards d/n",
            "A hazard is a share of the mass still left, and the question asks for the mass.",
        ),
    ],
    hints=[
        "Start everyone at 1/8, and take the censored subjects from left to right.",
        "`2+` has six subjects after it. `3+` has four, since the event at 3 is not after it.",
        "Sharing among m equal holders multiplies each one's mass by (m + 1)/m. The event at 3 "
        "inherits once, and the event at 6 three times.",
    ],
)


def _with_curve(sample: Case, survival: Any = None) -> Case:
    """Add the grid, and a current curve: one that is easy to divide by hand, unless given."""
    grid = np.unique(sample["time"])
    if survival is None:
        easy = [0.8, 0.5, 0.4, 0.25, 0.2, 0.1]
        steady = np.linspace(0.95, 0.05, len(grid)).round(3)
        survival = easy[: len(grid)] if len(grid) <= len(easy) else steady
    return sample | {"grid": grid, "survival": np.array(survival, dtype=float)}


def _random_curve(rng: np.random.Generator) -> Case:
    sample = samples.random_sample(rng, int(rng.integers(1, 21)))
    levels = (5, 20, 100)[rng.integers(3)]
    heights = rng.integers(1, levels + 1, len(np.unique(sample["time"]))) / levels
    return _with_curve(sample, np.sort(heights)[::-1])


class _Table:
    """The pieces of an update, as arrays with a row a grid time and a column a subject."""

    def __init__(self, time: Any, event: Any, grid: Any, survival: Any) -> None:
        place = np.searchsorted(grid, time)
        self.past, self.at = time > grid[:, None], time == grid[:, None]
        self.censored = event == 0
        self.lost = self.censored & ~self.past
        self.s, self.own = survival[:, None], survival[place]
        self.own_before = np.append(1, survival)[place]
        self.own_wrapped = survival[place - 1]
        self.own_next = np.append(survival, survival[-1])[place + 1]
        self.ratio = self.s / self.own


def _update(
    past: Any = lambda x: x.past,
    lost: Any = lambda x: x.lost,
    share: Any = lambda x: x.ratio,
    size: Any = lambda time, grid: len(time),
) -> Callable[..., Any]:
    """The update that counts 1 for each subject who is ``past``, and a share for each ``lost``."""

    def update(time: Any, event: Any, grid: Any, survival: Any) -> Any:
        x = _Table(time, event, grid, survival)
        return (past(x) + lost(x) * share(x)).sum(axis=1) / size(time, grid)

    return update


def _in_place(time: Any, event: Any, grid: Any, survival: Any) -> Any:
    curve, place = survival.copy(), np.searchsorted(grid, time)
    for j in range(len(grid)):
        lost = place[(event == 0) & (place <= j)]
        curve[j] = (np.sum(place > j) + np.sum(curve[j] / curve[lost])) / len(time)
    return curve


def _ties_once(time: Any, event: Any, grid: Any, survival: Any) -> Any:
    weights = np.cumsum(np.isin(grid, time[event == 0]) / survival)
    return ((time > grid[:, None]).sum(axis=1) + survival * weights) / len(time)


def _product_limit(time: Any, event: Any, grid: Any, survival: Any) -> Any:
    return np.cumprod(1 - (time == grid[:, None]) @ event / (time >= grid[:, None]).sum(axis=1))


def _update_working(time: Any, event: Any, grid: Any, survival: Any) -> Working:
    table = _Table(time, event, grid, survival)
    shares = (table.lost * table.ratio).sum(axis=1)
    return {
        "time": grid,
        "current S": survival,
        "seen past t": table.past.sum(axis=1),
        "censored by t": table.lost.sum(axis=1),
        "total of S(t)/S(y)": shares,
        "expected survivors": table.past.sum(axis=1) + shares,
        "subjects": len(time),
    }


_EM_FUNCTIONS: list[Callable[..., Any]] = [
    survlib.em_step,
    survlib.self_consistency_steps,
    survlib.self_consistent,
    survlib.turnbull,
    survlib.turnbull_steps,
]

EM_STEP = FunctionExercise(
    name="em_step",
    reference=_update(),
    cases=[
        _with_curve(samples.loaded("seven"), [0.8, 0.6, 0.5, 0.3, 0.1]),
        _with_curve(samples.loaded("leukemia-6mp")),
        *map(_with_curve, samples.edge_samples()),
        _with_curve(samples.typed("1+, 2, 2+, 4"), [1, 1, 1]),
        _with_curve(samples.typed("3+, 1+, 2, 3"), [0.5, 0.001, 0.0001]),
    ],
    generate=_random_curve,
    mend=_with_curve,
    off_limits=_EM_FUNCTIONS,
    working=_update_working,
    mistakes=[
        Mistake(
            [
                _update(share=lambda x: x.s / x.own_before),
                _update(share=lambda x: x.s / x.own_wrapped),
                _update(share=lambda x: np.where(x.at, 1, x.s / x.own_before)),
            ],
            "conditions a subject censored at y on T >= y",
            f"{_STRICTLY_LATER}. Divide by the height at y itself, not by the one before it: "
            "see section 4.6.",
        ),
        Mistake(
            _update(share=lambda x: np.where(x.at, 1, x.s / x.own_next)),
            "divides by the height at the grid time after y",
            "`survival[j]` is already P(T > grid[j]), so use the j with grid[j] equal to y.",
        ),
        Mistake(
            _update(lost=lambda x: x.lost & ~x.at),
            "counts 0 for a subject censored at the grid time itself",
            f"{_STRICTLY_LATER}. At t = y they count S(y)/S(y) = 1.",
        ),
        Mistake(
            [
                _update(past=lambda x: x.past | x.at, lost=lambda x: x.lost & ~x.at),
                _update(past=lambda x: x.past | x.at),
            ],
            "counts everyone with time >= t as having outlasted t",
            "An event at t did not outlast it, and the sum over censored subjects already has "
            "those censored at t. Use >.",
        ),
        Mistake(
            _update(share=lambda x: x.s),
            "counts S(t) for a censored subject, without dividing by S(y)",
            "We know that they got as far as y, so the chance is conditional: see section 4.6.",
        ),
        Mistake(
            _update(share=lambda x: 1 / x.ratio),
            "has the ratio upside down",
            "P(T > t | T > y) is S(t)/S(y), which is at most 1.",
        ),
        Mistake(
            _update(share=lambda x: 1 - x.ratio),
            "counts a censored subject's chance of the event by t",
            "We are counting survivors, so they count S(t)/S(y) itself.",
        ),
        Mistake(
            _update(lost=lambda x: ~x.past),
            "gives a share to every subject with time <= t, events too",
            "A subject whose event was seen by t certainly did not outlast t, and counts 0.",
        ),
        Mistake(
            [
                _update(lost=lambda x: x.censored),
                _update(past=lambda x: x.past & ~x.censored, lost=lambda x: x.censored),
                _update(lost=lambda x: x.censored, share=lambda x: np.minimum(x.ratio, 1)),
            ],
            "uses the ratio for subjects censored after t as well",
            "They were seen to outlast t, so each counts exactly 1.",
        ),
        Mistake(
            _update(past=lambda x: x.past & ~x.censored),
            "leaves out the subjects censored after t",
            "Everyone whose time is past t counts 1, whether or not their event was seen.",
        ),
        Mistake(
            [_update(share=lambda x: 0), _update(share=lambda x: x.at)],
            "counts 0 for those censored before t",
            "That treats them as events. Each has the chance S(t)/S(y) of outlasting t.",
        ),
        Mistake(
            _update(share=lambda x: 1),
            "counts 1 for every censored subject",
            "One censored at y before t may not have outlasted t, and counts only S(t)/S(y).",
        ),
        Mistake(
            _update(past=lambda x: 0),
            "counts only those censored by t",
            "Add 1 for each subject who was seen past t.",
        ),
        Mistake(
            _ties_once,
            "counts subjects censored at the same time only once",
            "The sum runs over subjects, not over grid times.",
        ),
        Mistake(
            [_update(size=lambda time, grid: 1), _update(size=lambda time, grid: len(grid))],
            "does not divide by the number of subjects",
            "The new height is the expected number of survivors over n, which is `len(time)`.",
        ),
        Mistake(
            _in_place,
            "reads heights that it has already updated",
            "Every ratio must come from the old curve. Read only from that, and write to another "
            "array. `new = survival` makes no copy.",
        ),
        Mistake(
            lambda time, event, grid, survival: survival,
            "returns the curve that it was given",
            "Only a self-consistent curve comes back unchanged. Return the new heights.",
        ),
        Mistake(
            _product_limit,
            "returns the Kaplan-Meier curve",
            "That is where the updates end up. Make just one, from the curve that you are given.",
        ),
    ],
    hints=[
        "Take one grid time t at a time. Each subject counts 1, 0 or a fraction: who counts which?",
        "Those with `time > t` count 1. Those with `event == 0` and `time <= t` count S(t)/S(y), "
        "where y is their own time. The rest count 0.",
        "Every time is on the grid, so `survival[np.searchsorted(grid, time)]` is each subject's "
        "S(y). Add up the counts, divide by `len(time)`, and collect the results in a new array.",
    ],
)


def _with_masses(sample: Case, extra: Any = (), weights: Any = None) -> Case:
    """Add a support, the event times with any ``extra`` and a tail, and unequal masses on it."""
    time, event = np.asarray(sample["time"]), np.asarray(sample["event"])
    support = np.unique([*time[event == 1], *extra, time.max() + 1])
    if weights is None:
        easy = {2: [4, 6], 3: [2, 3, 5]}
        weights = np.array(easy.get(len(support), range(1, len(support) + 1)))
    weights = weights[: len(support)]
    return sample | {"support": support, "masses": weights / weights.sum()}


def _random_masses(rng: np.random.Generator) -> Case:
    sample = samples.random_sample(rng, int(rng.integers(1, 16)))
    extra = sample["time"][: rng.integers(3)]
    return _with_masses(sample, extra, rng.integers(1, 10, len(sample["time"]) + 1))


def _sharing(
    for_censored: Any = np.greater,
    for_events: Any = np.equal,
    total: Any = None,
    weights: Any = lambda masses: masses,
    average: Any = lambda shares, totals, seen: np.mean(shares / totals, axis=0),
) -> Callable[..., Any]:
    """The EM step in which comparisons with a subject's time pick the points that they share."""

    def step(time: Any, event: Any, support: Any, masses: Any) -> Any:
        y, seen, masses = time[:, None], event[:, None] == 1, weights(masses)
        shares = masses * np.where(seen, for_events(support, y), for_censored(support, y))
        divisor = shares if total is None else np.where(seen, shares, masses * total(support, y))
        return average(shares, divisor.sum(axis=1, keepdims=True), seen)

    return step


def _sharing_working(time: Any, event: Any, support: Any, masses: Any) -> Working:
    later = masses * (support > time[event == 0, None])
    seen = (time == support[:, None]) @ event
    shares = (later / later.sum(axis=1, keepdims=True)).sum(axis=0)
    return {
        "point": support,
        "current mass": masses,
        "events seen": seen,
        "shares of the censored": shares,
        "expected events": seen + shares,
        "subjects": len(time),
    }


EM_MASSES = FunctionExercise(
    name="em_masses",
    reference=_sharing(),
    starter=_sharing(np.greater_equal),
    cases=[
        _with_masses(samples.loaded("seven"), weights=np.ones(5)),
        _with_masses(samples.loaded("leukemia-6mp")),
        *map(_with_masses, samples.edge_samples()),
        _with_masses(samples.typed("1, 2+, 3"), extra=[0, 2, 2.5]),
    ],
    generate=_random_masses,
    mend=lambda case: _with_masses(case, extra=case["time"]),
    off_limits=_EM_FUNCTIONS,
    working=_sharing_working,
    mistakes=[
        Mistake(
            [_sharing(total=np.greater_equal), _sharing(np.greater_equal, total=np.greater)],
            "uses T > y in one place and T >= y in another",
            "A subject's shares must add up to 1, so divide by the mass of the very points that "
            "they are shared among.",
        ),
        Mistake(
            _sharing(weights=np.ones_like),
            "shares a censored subject equally among the later points",
            "The shares are conditional probabilities, in proportion to the current masses: see "
            "section 4.7.",
        ),
        Mistake(
            _sharing(for_events=np.greater_equal),
            "spreads out the subjects whose event was seen",
            "Their time is known, so the whole subject stays on it.",
        ),
        Mistake(
            _sharing(average=lambda shares, totals, seen: np.sum(shares / totals, axis=0)),
            "returns the expected counts",
            "That is the E step. The M step divides them by the number of subjects.",
        ),
        Mistake(
            _sharing(lambda support, y: support >= y + 1),
            "starts a censored subject's shares at y + 1",
            "Times need not be whole numbers. Any point later than y is possible.",
        ),
        Mistake(
            [
                _sharing(average=lambda shares, totals, seen: shares.sum(axis=0) / shares.sum()),
                _sharing(
                    average=lambda shares, totals, seen: np.mean(shares / totals**seen, axis=0)
                ),
                _sharing(
                    average=lambda shares, totals, seen: (
                        (c := np.sum(shares / totals**seen, axis=0)) / c.sum()
                    )
                ),
            ],
            "does not make each subject's shares add up to 1",
            "Each subject counts as one whole. Their shares are conditional probabilities, so "
            "divide by the mass of the points that are possible for them: see section 4.7.",
        ),
    ],
    hints=[
        "Work one step on `2, 2+` by hand, with support 2 and 3, and compare with the function.",
        "What exactly does `2+` tell us about T? Could that subject's event have been at 2?",
        "A subject censored at y has T > y. Look at the comparison that picks their points.",
    ],
)

THREE_WITNESSES = Exercise(
    name="three_witnesses",
    hints=[
        "Is there any data set on which the three methods would disagree?",
        "Where do EM's filled-in counts come from? Section 4.4 has the right variance.",
        "How does the likelihood change if you move mass from week 38 to week 45? See section 4.3.",
    ],
)

EXERCISES = [
    LIKELIHOOD_BY_HAND,
    LOG_LIKELIHOOD,
    MASSES_FROM_HAZARDS,
    INFORMATION_BY_HAND,
    REDISTRIBUTE_BY_HAND,
    EM_STEP,
    EM_MASSES,
    THREE_WITNESSES,
]
