"""Exercises of lesson 01: the sample fraction, its standard error and its intervals."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..workings import Working

_PLACEBO = survlib.load("leukemia-placebo").time
# One subject, ties first, last and throughout, time 0, fractions, and unsorted rows.
_EDGE_TIMES: list[list[float]] = [
    [1, 2, 3],
    [2, 2, 5],
    [9, 4, 6, 1, 6, 3],
    [4],
    [3, 3, 3],
    [7, 1, 7],
    [0, 2, 0, 5],
    [0],
    [0.5, 0.25, 1.75, 0.5, 2.5, 0.75],
]
_CURVE_FITTERS: list[Callable[..., Any]] = [
    survlib.empirical_survival,
    survlib.reduced_sample,
    survlib.kaplan_meier,
    survlib.kaplan_meier_many,
    survlib.redistribute,
    survlib.self_consistent,
    survlib.turnbull,
]


def _edge_cases() -> list[Case]:
    """Each edge sample, with t at 0, and before, on and between its times."""
    cases = []
    for time in _EDGE_TIMES:
        at = np.unique(time)
        points = {0, at[0] / 2, at[:2].mean(), at[-2:].mean(), *at.tolist()}
        cases += [{"time": time, "t": t} for t in sorted(points)]
    return cases


def _random_case(rng: np.random.Generator) -> Case:
    time = samples.random_times(rng)
    return {"time": time, "t": samples.random_t(rng, time)}


THREE_FRACTIONS = NumberExercise(
    name="three_fractions",
    value=(4 / 9, 7 / 9, 3 / 9),
    places=3,
    parts=("S(5)", "P(T >= 5)", "P(5 < T <= 12)"),
    mistakes=[
        Mistake(
            [(7 / 9, 4 / 9, 3 / 9), (7 / 9, 7 / 9, 3 / 9), (7 / 9, 7 / 9, 5 / 9)],
            "count the events at 5 as survivors in S(5)",
            "S(5) is P(T > 5), and a time of exactly 5 is not later than 5: see section 1.3.",
        ),
        Mistake(
            [(4 / 9, 4 / 9, 3 / 9), (4 / 9, 5 / 9, 3 / 9)],
            "leave some or all of the events at 5 out of P(T >= 5)",
            "Every subject whose time is exactly 5 has reached 5: see section 1.3.",
        ),
        Mistake(
            [(4 / 9, 7 / 9, count / 9) for count in (2, 5, 6)],
            "put an end of the period on the wrong side",
            "An event at 5 is outside the period, and one at 12 is inside it.",
        ),
        Mistake(
            (4 / 9, 7 / 9, 3 / 4),
            "divide the last count by the number who outlast 5",
            "That is a conditional probability. The question is about all nine subjects.",
        ),
        Mistake(
            (4 / 7, 5 / 7, 3 / 7),
            "count each distinct time once",
            "Tied subjects are different people, and each counts: see section 1.2.",
        ),
        Mistake(
            [(5 / 9, 7 / 9, 3 / 9), (5 / 9, 2 / 9, 3 / 9)],
            "count those who have had the event",
            "That estimates F(5). Survival counts those who are still waiting: see section 1.1.",
        ),
        Mistake((4, 7, 3), "stop at the counts", "Divide each by the number of subjects."),
    ],
    hints=[
        "Sort the nine times, keeping the repeats. Each answer is a count divided by 9.",
        "The first two answers differ only by the subjects whose time is exactly 5.",
        "Count the times above 5; then those of 5 or more; then those above 5 and at most 12.",
    ],
)


def _corners(time: Any) -> tuple[Any, Any]:
    at = np.unique(time)
    return at, (time > at[:, None]).mean(axis=1)


def _tally(time: Any, t: Any) -> Working:
    return {"subjects": len(time), "times later than t": np.sum(time > t)}


EMPIRICAL_SURVIVAL = FunctionExercise(
    name="empirical_survival",
    reference=lambda time, t: np.mean(time > t),
    cases=[{"time": _PLACEBO, "t": 12}, {"time": _PLACEBO, "t": 10}, *_edge_cases()],
    generate=_random_case,
    valid=samples.within_follow_up,
    off_limits=_CURVE_FITTERS,
    working=lambda time, t: workings.subjects(time, {"later than t": time > t}) | _tally(time, t),
    mistakes=[
        Mistake(
            lambda time, t: np.mean(time >= t),
            "counts an event at exactly t as a survivor",
            "That estimates P(T >= t). S(t) is P(T > t): see section 1.3.",
        ),
        Mistake(
            [lambda time, t: np.mean(time <= t), lambda time, t: np.mean(time < t)],
            "gives the fraction who have had the event",
            "Survival is the fraction still waiting for it: see section 1.1.",
        ),
        Mistake(
            [lambda time, t: np.sum(time > t), lambda time, t: np.sum(time >= t)],
            "counts subjects and does not divide",
            "A probability is estimated by the number with T > t, over n.",
        ),
        Mistake(
            [
                lambda time, t: np.sum(time > t) / (len(time) - 1),
                lambda time, t: np.sum(time > t) / (len(time) + 1),
                lambda time, t: 1 - np.sum(time <= t) / (len(time) + 1),
            ],
            "divides by n - 1 or n + 1",
            "The estimate is a plain average over all n subjects: see section 1.2.",
        ),
        Mistake(
            [
                lambda time, t: np.mean(np.unique(time) > t),
                lambda time, t: np.sum(np.unique(time) > t) / len(time),
                lambda time, t: 1 - np.sum(np.unique(time) <= t) / len(time),
            ],
            "counts tied times once",
            "Tied subjects are different people, and each counts: see section 1.2.",
        ),
        Mistake(
            [
                lambda time, t: 1 - np.searchsorted(time, t, side="right") / len(time),
                lambda time, t: 1 - np.argmax(np.append(time > t, True)) / len(time),
            ],
            "assumes that the times are sorted",
            "They arrive in no order.",
        ),
        Mistake(
            lambda time, t: np.sum(time > t) / np.sum(time >= t),
            "divides by the number who reached t",
            "That is survival given that the subject got so far. Divide by the whole sample.",
        ),
        Mistake(
            lambda time, t: np.mean(time[time > t]),
            "averages the later times themselves",
            "The average is of 0s and 1s: whether each time exceeds t.",
        ),
        Mistake(
            [
                lambda time, t: np.interp(t, *_corners(time)),
                lambda time, t: np.interp(t, *_corners(time), left=1),
            ],
            "joins the heights with sloping lines",
            "Nobody has the event between two event times, so the curve is flat there.",
        ),
        Mistake(
            [
                lambda time, t: np.mean(time.astype(int) > t),
                lambda time, t: np.mean(time > int(t)),
                lambda time, t: np.mean(time >= t + 1),
            ],
            "takes times to be whole numbers",
            "Both `time` and `t` may be fractional. Compare them as they are.",
        ),
        Mistake(
            lambda time, t: np.mean(time > t) if t > 0 else 1,
            "always gives 1 at t = 0",
            "A subject whose time is 0 has had the event by 0, so S(0) can be below 1.",
        ),
    ],
    hints=[
        "Ask one yes-or-no question about each subject. What fraction answer yes?",
        "Comparing an array with a number gives an array of True and False, which NumPy counts "
        "as 1 and 0.",
        "Compare `time` with `t`, strictly, and take the mean of the result.",
    ],
)


def _one_drop_a_time(time: Any) -> tuple[Any, Any]:
    at = np.unique(time)
    return at, 1 - np.arange(1, len(at) + 1) / len(time)


def _first_of_each_tie(time: Any) -> tuple[Any, Any]:
    at, first = np.unique(np.sort(time), return_index=True)
    return at, 1 - (first + 1) / len(time)


def _from_counts(height: Callable[[Any, int], Any]) -> Callable[..., Any]:
    """A staircase whose heights come from the number of events at each time, and from n."""

    def staircase(time: Any) -> tuple[Any, Any]:
        at, counts = np.unique(time, return_counts=True)
        return at, height(counts, len(time))

    return staircase


def _steps_working(time: Any) -> Working:
    at, d = np.unique(time, return_counts=True)
    n = len(time)
    return {
        "time": at,
        "events": d,
        "drop": d / n,
        "still event-free": n - d.cumsum(),
        "subjects": n,
    }


EMPIRICAL_STEPS = FunctionExercise(
    name="empirical_steps",
    reference=lambda time: _corners(time),
    parts=("times", "heights"),
    cases=[{"time": time} for time in (_PLACEBO, *_EDGE_TIMES)],
    generate=lambda rng: {"time": samples.random_times(rng)},
    off_limits=_CURVE_FITTERS,
    starter=_one_drop_a_time,
    working=_steps_working,
    mistakes=[
        Mistake(
            lambda time: _corners(np.unique(time)),
            "counts each distinct time as one subject",
            "The curve now ends at 0, but its drops are all alike. A time shared by d subjects "
            "needs a drop of d/n: see section 1.2.",
        ),
        Mistake(
            [
                lambda time: (np.sort(time), 1 - np.arange(1, len(time) + 1) / len(time)),
                lambda time: (np.sort(time), (time > np.sort(time)[:, None]).mean(axis=1)),
            ],
            "gives every subject a step of their own",
            "Each distinct time must appear once, with the height after all its events.",
        ),
        Mistake(
            _first_of_each_tie,
            "takes the height after only the first of the tied events",
            "All the subjects tied at t have had the event by t.",
        ),
        Mistake(
            _from_counts(lambda d, n: 1 - (np.cumsum(d) - d) / n),
            "gives the height just before each drop",
            "That is P(T >= t). S(t) is the height after the drop: see section 1.3.",
        ),
        Mistake(
            _from_counts(lambda d, n: 1 - d / n),
            "takes each drop from 1",
            "The drops add up: each starts where the one before ended.",
        ),
        Mistake(
            _from_counts(lambda d, n: np.cumprod(1 - d / n)),
            "multiplies the values of 1 - d/n",
            "Each d/n is a share of the whole sample, so the drops are subtracted in turn.",
        ),
        Mistake(
            _from_counts(lambda d, n: np.cumsum(d) / n),
            "gives the fraction who have had the event",
            "That estimates F(t). The heights are 1 - F(t).",
        ),
    ],
    hints=[
        "Run it on `2, 2, 5`. Where should a curve end once everyone has had the event?",
        "How far should the curve drop at a time that d subjects share? How far does it drop?",
        "Count the subjects at each distinct time, and drop by that count over n. "
        "`np.unique(time, return_counts=True)` gives the times and the counts together.",
    ],
)

PATIENTS_NEEDED = NumberExercise(
    name="patients_needed",
    value=0.5 * 0.5 * 50**2,
    places=0,
    mistakes=[
        Mistake(
            [12, 12.5, 13, 25],
            "forget to square the 0.02",
            "The standard deviation falls with the square root of n, so square both sides first.",
        ),
        Mistake(
            [2400, 2401, 2402],
            "make 1.96 standard deviations equal to 0.02",
            "The question limits the standard deviation itself.",
        ),
        Mistake(
            [1250, 2500],
            "put 1/2 or 1 for S(1 - S)",
            "The worst case is S = 1/2, and both factors are then 1/2: see section 1.4.",
        ),
        Mistake(
            [385, 386, 468.75, 469],
            "use the value of S at week 12, from the trial or the simulation",
            "The promise is for every t, so plan for the S with the largest variance.",
        ),
        Mistake(
            [624, 626],
            "go one patient too far, or stop one short",
            "The variance has n below the line, not n - 1, and exactly 0.02 is good enough.",
        ),
    ],
    hints=[
        "The standard deviation depends on S(t), which passes through every value from 1 to 0. "
        "Which value is the worst?",
        "S(1 - S) is largest at S = 1/2. If n is enough there, it is enough everywhere.",
        "Set the square root of (1/2)(1/2)/n equal to 0.02, square both sides, and solve for n.",
    ],
)


def _clip(lower: Any, upper: Any) -> tuple[Any, Any]:
    return np.clip(lower, 0, 1), np.clip(upper, 0, 1)


def _unclipped(lower: Any, upper: Any) -> tuple[Any, Any]:
    return lower, upper


def _wald(
    *,
    fraction: Callable[[Any, Any], Any] = lambda time, t: np.mean(time > t),
    error: Callable[[Any, int], Any] = lambda s, n: np.sqrt(s * (1 - s) / n),
    z: Callable[[float, int], Any] = lambda level, n: survlib.z_value(level),
    finish: Callable[[Any, Any], Any] = _clip,
) -> Callable[..., Any]:
    """The normal interval, with any of its four steps done another way."""

    def interval(time: Any, t: Any, level: float = 0.95) -> Any:
        s = fraction(time, t)
        margin = z(level, len(time)) * error(s, len(time))
        return finish(s - margin, s + margin)

    return interval


def _student_quantile(level: float, n: int) -> Any:
    from scipy.special import stdtrit

    return stdtrit(n - 1, (1 + level) / 2)


def _wald_working(time: Any, t: Any, level: float = 0.95) -> Working:
    s = np.mean(time > t)
    variance = s * (1 - s) / len(time)
    steps = workings.margin(np.sqrt(variance), level)
    return (
        _tally(time, t)
        | {"S": s, "variance of S": variance}
        | steps
        | workings.unclipped(s, steps["margin"])
    )


_RIGHT_WALD = _wald()

WALD_INTERVAL = FunctionExercise(
    name="wald_interval",
    reference=_RIGHT_WALD,
    parts=("lower", "upper"),
    cases=[
        *({"time": _PLACEBO, "t": t} for t in (4, 8, 12, 1, 22, 0, 23)),
        *({"time": _PLACEBO, "t": 8, "level": level} for level in (0.5, 0.9, 0.95, 0.999)),
        {"time": [1, 2], "t": 1, "level": 0.8},
        *(case for case in _edge_cases() if len(case["time"]) > 1),
    ],
    generate=lambda rng: _random_case(rng) | samples.random_level(rng),
    # One subject gives a standard error of 0, and so a counterexample that explains nothing.
    valid=lambda case: len(case["time"]) > 1 and samples.within_follow_up(case),
    off_limits=[
        survlib.binomial_interval,
        survlib.survival_interval,
        survlib.EmpiricalSurvival.interval,
        survlib.KaplanMeier.interval,
    ],
    working=_wald_working,
    mistakes=[
        Mistake(
            _wald(error=lambda s, n: s * (1 - s) / n),
            "uses the variance in place of the standard error",
            "The standard error is the square root of S(1 - S)/n: see section 1.4.",
        ),
        Mistake(
            _wald(error=lambda s, n: np.sqrt(s * (1 - s))),
            "leaves n out of the standard error",
            "S(1 - S) is the variance for one subject. For an average of n, divide it by n.",
        ),
        Mistake(
            _wald(error=lambda s, n: np.sqrt(s * (1 - s)) / n),
            "makes the standard error too small by a factor of √n",
            "It is √(S(1 - S)/n). Check that n is under the root, and that you divide only once.",
        ),
        Mistake(
            _wald(error=lambda s, n: np.sqrt(s * (1 - s) / (n - 1))),
            "divides by n - 1 in the variance",
            "The binomial variance is S(1 - S)/n. Check for n - 1, `ddof=1` or `scipy.stats.sem`: "
            "see section 1.4.",
        ),
        Mistake(
            [
                _wald(error=lambda s, n: np.sqrt((1 - s) / n)),
                _wald(error=lambda s, n: np.sqrt(s / n)),
            ],
            "has only one of S and 1 - S in the variance",
            "The variance is S(1 - S)/n, where n counts everyone and not just the survivors.",
        ),
        Mistake(
            _wald(finish=_unclipped),
            "does not clip the limits",
            "S(t) is a probability: raise a negative limit to 0, and lower one above 1 to 1.",
        ),
        Mistake(
            [
                _wald(finish=lambda lower, upper: (max(lower, 0), upper)),
                _wald(finish=lambda lower, upper: (lower, min(upper, 1))),
            ],
            "clips only one of the limits",
            "The lower limit can fall below 0, and the upper can rise above 1.",
        ),
        Mistake(
            [
                _wald(finish=lambda lower, upper: _clip(upper, lower)),
                _wald(finish=lambda lower, upper: (upper, lower)),
            ],
            "returns the upper limit first",
            "The order is (lower, upper). If you wrote that, check the sign of z: the quantile "
            "at alpha/2 is negative.",
        ),
        Mistake(
            _wald(fraction=lambda time, t: np.mean(time >= t)),
            "counts an event at exactly t as a survivor",
            "That is an interval for P(T >= t). S(t) is P(T > t): see section 1.3.",
        ),
        Mistake(
            _wald(fraction=lambda time, t: np.mean(time <= t)),
            "centres the interval on the fraction who have had the event",
            "That is an interval for F(t). S(t) is 1 - F(t).",
        ),
        Mistake(
            [
                lambda time, t, level=0.9: _RIGHT_WALD(time, t, level),
                lambda time, t, level=0.05: _RIGHT_WALD(time, t, level),
            ],
            "has a different default level",
            "Keep `level=0.95` in the first line.",
        ),
        Mistake(
            _wald(z=_student_quantile),
            "takes its quantile from Student's t",
            "That is for the mean of normal data. This interval uses the normal z.",
        ),
    ],
    hints=[
        "There are four steps: the fraction, its standard error, z, and the clipping.",
        "The standard error is the square root of S(1 - S)/n, with the fraction for S. "
        "`survlib.z_value(level)` gives z.",
        "Take z standard errors from the fraction for the lower limit, and add them for the "
        "upper. `max(lower, 0)` and `min(upper, 1)` do the clipping.",
    ],
)

ALL_SURVIVE_LIMIT = NumberExercise(
    name="all_survive_limit",
    value=0.05 ** (1 / 30),
    places=3,
    mistakes=[
        Mistake(
            1,
            "use the normal interval, or give the upper limit",
            "Values of S below 1 can also give 30 survivors of 30. Find the smallest that does "
            "so often enough: see section 1.6.",
        ),
        Mistake(
            0.1 ** (1 / 30),
            "put the whole 10% in one tail",
            "Each limit gets half of 1 - level, even when the other limit is 1.",
        ),
        Mistake(0.05 / 30, "write 0.05 ** 1/30", "Python raises to the power 1 first. Bracket it."),
        Mistake(0.025 ** (1 / 30), "work at 95%", "The question asks for a 90% interval."),
        Mistake(
            [1 - tail ** (1 / 30) for tail in (0.025, 0.05, 0.1)],
            "use the formula for no survivors",
            "Here everyone survives, which has chance S to the power n.",
        ),
        Mistake(
            1 + math.log(0.05) / 30,
            "use the Poisson approximation",
            "It is near, but the question asks for the exact limit: see section 1.6.",
        ),
        Mistake(
            30 / (30 + 1.645**2),
            "use Wilson's interval",
            "That treats the count as normal. The question asks for the exact limit: see "
            "section 1.6.",
        ),
        Mistake(
            [0.95 ** (1 / 30), 0.9 ** (1 / 30)],
            "make 30 survivors likely, in place of only just plausible",
            "At the limit, the chance of a count this high is alpha/2.",
        ),
    ],
    hints=[
        "If the true survival is S, what is the chance that all 30 patients are event-free?",
        "The lower limit is the S at which that chance falls to alpha/2. What is alpha at 90%?",
        "Solve S to the power 30 equals 0.05. In Python a 30th root is `** (1 / 30)`.",
    ],
)


def _chances(n: int, survival: float) -> Any:
    """The binomial probabilities of 0, 1, ..., n survivors."""
    x = np.arange(n + 1)
    ways = np.array([float(math.comb(n, i)) for i in range(n + 1)])
    return ways * survival**x * (1 - survival) ** (n - x)


def _limits(n: int, method: str = "normal", level: float = 0.95) -> Any:
    return np.array(survlib.binomial_interval(np.arange(n + 1), n, method=method, level=level))


def _covers(n: int, survival: float, **options: Any) -> Any:
    lower, upper = _limits(n, **options)
    return (lower <= survival) & (survival <= upper)


def _covers_with_true_error(n: int, survival: float) -> Any:
    margin = survlib.z_value() * math.sqrt(survival * (1 - survival) / n)
    return abs(np.arange(n + 1) / n - survival) <= margin


def _clear_of_the_limits(case: Case) -> bool:
    """Whether the answer is the same however the limits are rounded or compared."""
    return bool(abs(_limits(case["n"]) - case["survival"]).min() > 1e-4)


def _coverage_working(n: int, survival: float) -> Working:
    lower, upper = _limits(n)
    return {
        "survivors": np.arange(n + 1),
        "lower limit": lower,
        "upper limit": upper,
        "holds the truth": _covers(n, survival),
        "binomial probability": _chances(n, survival),
    }


WALD_COVERAGE = FunctionExercise(
    name="wald_coverage",
    reference=lambda n, survival: _chances(n, survival) @ _covers(n, survival),
    cases=[
        *({"n": n, "survival": s} for n, s in [(2, 0.4), (3, 0.1), (3, 0.9), (5, 0.3), (1, 0.3)]),
        *({"n": n, "survival": s} for n, s in [(21, 0.05), (21, 0.95), (100, 0.05), (100, 0.5)]),
    ],
    generate=lambda rng: {"n": rng.integers(2, 41), "survival": rng.integers(1, 100) / 100},
    generated=40,
    valid=_clear_of_the_limits,
    working=_coverage_working,
    mistakes=[
        Mistake(
            lambda n, survival: np.mean(_covers(n, survival)),
            "gives every count the same weight",
            "Some counts are far likelier than others. Add their binomial probabilities.",
        ),
        Mistake(
            lambda n, survival: _chances(n, survival) @ _covers_with_true_error(n, survival),
            "builds the standard error from the true survival, or uses Wilson's interval",
            "Those two cover alike. The normal interval's standard error uses each count's own "
            "x/n, and that is the cause of the trouble: see section 1.5.",
        ),
        Mistake(
            [
                lambda n, survival: _chances(n, survival) @ (_limits(n)[0] <= survival),
                lambda n, survival: _chances(n, survival) @ (_limits(n)[1] >= survival),
            ],
            "checks only one of the two limits",
            "An interval can miss by lying above the truth or by lying below it.",
        ),
        Mistake(
            lambda n, survival: _chances(n, 1 - survival) @ _covers(n, survival),
            "swaps survivors and events, in the probabilities or in the intervals",
            "x counts survivors: S is raised to the power x, and the interval at x/n must hold S.",
        ),
        Mistake(
            lambda n, survival: (
                (_chances(n, survival) / _chances(n, 0.5)) @ _covers(n, survival) / 2**n
            ),
            "leaves out the binomial coefficient",
            "There are n choose x ways to pick which subjects survive: see section 1.4.",
        ),
        Mistake(
            lambda n, survival: 0.95,
            "returns the level",
            "95% is what the interval promises. Add up what it delivers: see section 1.7.",
        ),
        Mistake(
            lambda n, survival: _chances(n, survival) @ _covers(n, survival, level=0.9),
            "finds the coverage of the 90% interval",
            "Its z is 1.645, the 0.95 quantile. The 95% interval has 2.5% in each tail.",
        ),
        Mistake(
            lambda n, survival: _chances(n, survival) @ _covers(n, survival, method="exact"),
            "finds the coverage of the exact interval",
            'That is the default of `survlib.binomial_interval`. Pass method="normal".',
        ),
    ],
    hints=[
        "A study can end in only n + 1 ways: 0, 1, ..., n survivors. Take them one by one.",
        "For each count x you need its interval, which depends on x and n alone, and its "
        "binomial probability, which depends on the true survival.",
        'Get the limits from `survlib.binomial_interval(x, n, method="normal")`. Add '
        "`binom.pmf(x, n, survival)` to a total whenever the truth lies between them.",
    ],
)

NEVER_FAILS = Exercise(
    name="never_fails",
    hints=[
        "What is the standard error of section 1.4 when the estimate is 1?",
        "If S were 0.9, what would be the chance that all 25 pass? Would it surprise you?",
        "Adapt exercise 6 to n = 25 and 95%, and read again what section 1.5 says that 95% means.",
    ],
)

EXERCISES = [
    EMPIRICAL_SURVIVAL,
    EMPIRICAL_STEPS,
    THREE_FRACTIONS,
    PATIENTS_NEEDED,
    WALD_INTERVAL,
    ALL_SURVIVE_LIMIT,
    WALD_COVERAGE,
    NEVER_FAILS,
]
