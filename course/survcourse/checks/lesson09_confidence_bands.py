"""Exercises of lesson 09: critical values, band limits, and whether a band holds."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..workings import Working

TEN_LOOKS = NumberExercise(
    name="ten_looks",
    value=1 - 0.95**10,
    places=3,
    mistakes=[
        Mistake(
            0.5,
            "add the ten chances of 0.05",
            "That counts twice the samples that miss twice. It is only an upper bound.",
        ),
        Mistake(
            0.95**10, "give the chance that all ten hold", "The question asks for its complement."
        ),
        Mistake(
            0.05,
            "use one interval's error rate",
            "Each further interval is another chance to miss: see section 9.1.",
        ),
    ],
    hints=[
        "The opposite event is easier.",
        "What is the chance that all ten independent intervals hold?",
        "Take 0.95 to the tenth power from 1.",
    ],
)


def _random_paths(rng: np.random.Generator) -> Case:
    size = rng.integers(2, 12), rng.integers(1, 6)
    return {"paths": rng.integers(-20, 21, size) / 10} | samples.random_level(rng)


def _critical(summary: Any, at: Any = lambda level: level, method: Any = "linear") -> Any:
    return lambda paths, level=0.95: np.quantile(summary(paths), at(level), method=method)


def _furthest(paths: Any) -> Any:
    return np.abs(paths).max(axis=1)


SIMULATED_CRITICAL_VALUE = FunctionExercise(
    name="simulated_critical_value",
    reference=_critical(_furthest),
    cases=[{"paths": [[0.2, -0.9], [0.5, 0.1], [-0.3, 0.7]], "level": 0.5}],
    generate=_random_paths,
    rows=[("paths",)],
    generated=50,
    working=lambda paths, level=0.95: {
        "path": paths,
        "furthest distance from 0": _furthest(paths),
        "level of the quantile": level,
    },
    mistakes=[
        Mistake(
            _critical(lambda paths: paths.max(axis=1)),
            "looks only upwards",
            "A path can leave through either wall, so take absolute values.",
        ),
        Mistake(
            _critical(lambda paths: np.abs(paths.max(axis=1))),
            "takes the absolute value after the maximum",
            "That misses a deep dip. Take it before.",
        ),
        Mistake(
            _critical(np.abs),
            "pools all the values",
            "That gives a pointwise limit. A band needs each path's furthest point: see section "
            "9.3.",
        ),
        Mistake(
            _critical(lambda paths: np.abs(paths).max(axis=0)),
            "takes the maximum over paths at each time",
            "Each row is one path, so take it along the row.",
        ),
        Mistake(
            lambda paths, level=0.95: np.quantile(np.abs(paths), level, axis=0).max(),
            "takes the quantile at each time, and then the largest of those",
            "That is the widest pointwise limit. Different paths break it at different times, so "
            "take each path's maximum first: see section 9.1.",
        ),
        Mistake(
            _critical(_furthest, lambda level: (1 + level) / 2),
            "splits the error between two tails",
            "The absolute value has already put both tails together.",
        ),
        Mistake(  # The shared slip that gives these results speaks of z, and there is none here.
            _critical(_furthest, lambda level: max(2 * level - 1, 0)),
            "allows 1 - level for each wall of the strip",
            "The two walls together may let out only 1 - level of the paths.",
        ),
        Mistake(
            [_critical(_furthest, method=way) for way in ("inverted_cdf", "lower", "higher")],
            "takes one path's own distance as the quantile",
            "That is another rule for a quantile. Here use that of `np.quantile`, which "
            "interpolates.",
        ),
    ],
    hints=[
        "Reduce each path to one number: how wide a strip it needs.",
        "That is the largest absolute value in its row.",
        "Use `np.abs`, then `max` with `axis=1`, then `np.quantile` at `level`.",
    ],
)

_K = 100 * 0.0025 / 0.6**2
CLOCK_BY_HAND = NumberExercise(
    name="clock_by_hand",
    value=_K / (1 + _K),
    places=3,
    also=[0.69 / 1.69],
    mistakes=[
        Mistake(
            0.25 / 1.25,
            "use the variance of S for Greenwood's sum",
            "Divide that by S² first: see section 3.3.",
        ),
        Mistake(
            0.25 / 0.85,
            "divide the variance by S",
            "Greenwood's sum is the variance over S²: see section 3.3.",
        ),
        Mistake(
            [v / (1 + v) for v in (100 * 0.05 / 0.6, 100 * 0.05 / 0.6**2, 100 * 0.05)],
            "leave the standard error unsquared",
            "Greenwood's sum is a variance, (se / S)²: see section 3.3.",
        ),
        Mistake(_K / (100 + _K), "leave out n", "The clock v is n times Greenwood's sum."),
        Mistake(0.4, "use 1 - S", "That is the clock only with no censoring: see section 9.2."),
        Mistake(
            _K,
            "stop at n times the sum",
            "That is the Brownian motion's clock. The bridge's is v / (1 + v).",
        ),
    ],
    hints=[
        "You need Greenwood's sum, and you have the standard error of S.",
        "The sum is (se / S)². Multiply it by n to get v.",
        "v is 0.694, and K is v / (1 + v).",
    ],
)


def _random_point(rng: np.random.Generator) -> Case:
    n, s = rng.choice([20, 50, 216]), rng.integers(1, 20) / 20
    variance = float(f"{s * (1 - s) / n * rng.choice([1, 1.5, 3]):.2g}")
    return {"survival": s, "variance": variance, "n": n, "c": rng.choice([1.1, 1.27, 1.358])}


def _band(
    margin: Any = lambda s, v, n: s * (1 + v) / n**0.5,
    total: Any = lambda s, variance: variance / s**2,
    clip: bool = True,
) -> Any:
    """The limits. ``margin`` takes v, which is n times Greenwood's sum, the ``total``."""

    def limits(survival: Any, variance: Any, n: Any, c: Any) -> Any:
        v = n * total(survival, variance)
        ends = survival + np.array([-c, c]) * margin(survival, v, n)
        return ends.clip(0, 1) if clip else ends

    return limits


def _band_working(survival: Any, variance: Any, n: Any, c: Any) -> Working:
    total = variance / survival**2
    margin = c * survival * (1 + n * total) / n**0.5
    steps = {"Greenwood's sum σ²": total, "1 + nσ²": 1 + n * total, "c/√n": c / n**0.5}
    return steps | {"margin": margin} | workings.unclipped(survival, margin)


HALL_WELLNER_LIMITS = FunctionExercise(
    name="hall_wellner_limits",
    reference=_band(),
    parts=("lower", "upper"),
    cases=[{"survival": 0.6, "variance": 0.0025, "n": 100, "c": 1.358}],
    generate=_random_point,
    working=_band_working,
    mistakes=[
        Mistake(
            _band(total=lambda s, variance: variance),
            "uses the variance of S for Greenwood's sum",
            "The sum is that variance divided by S²: see section 3.3.",
        ),
        Mistake(
            _band(lambda s, v, n: (1 + v) / n**0.5),
            "makes the margin too large by a factor of 1/S",
            "Without its factor S, the margin is a relative error: see section 9.4.",
        ),
        Mistake(
            _band(lambda s, v, n: s * (1 + v) / n),
            "makes the margin too small by a factor of √n",
            "Divide by √n, not by n, and do it only once.",
        ),
        Mistake(
            _band(total=lambda s, variance: variance / s),
            "makes the margin's term in nσ² too small by a factor of S",
            "Greenwood's sum is the variance over S²: see section 3.3.",
        ),
        Mistake(
            _band(lambda s, v, n: n**-0.5),
            "uses the margin c/√n",
            "S(1 + nσ²) is 1 only when nobody has been censored: see section 9.4.",
        ),
        Mistake(
            _band(lambda s, v, n: s * (v / n) ** 0.5),
            "uses c standard errors as the margin",
            "That is the form of the equal-precision band, which has its own, larger c.",
        ),
        Mistake(_band(clip=False), "lets the limits leave [0, 1]", "Clip them."),
    ],
    hints=[
        "The formula uses Greenwood's sum, and you are given the variance of S.",
        "Divide `variance` by `survival` squared to recover the sum.",
        "The margin is c times S times (1 + n times the sum), over the root of n. Clip each "
        "limit to [0, 1].",
    ],
)


def _random_band(rng: np.random.Generator) -> Case:
    truth = -np.sort(-rng.choice(np.arange(1, 20), rng.integers(2, 6), replace=False))
    # Most steps hold the truth. Some cut it, and some miss it altogether.
    slack = rng.choice([-6, -1, 0, 1, 2], (2, len(truth) - 1), p=[0.05, 0.1, 0.25, 0.3, 0.3])
    lower, upper = truth[1:] - slack[0], truth[:-1] + slack[1]
    return {"lower": lower.clip(0, 20) / 20, "upper": upper.clip(0, 20) / 20, "truth": truth / 20}


def _holds(for_lower: slice, for_upper: slice, inside: Any = np.less_equal) -> Any:
    return lambda lower, upper, truth: np.all(
        inside(lower, truth[for_lower]) & inside(truth[for_upper], upper)
    )


_STARTS, _ENDS = slice(None, -1), slice(1, None)
BAND_HOLDS = FunctionExercise(
    name="band_holds",
    reference=_holds(_ENDS, _STARTS),
    starter=_holds(_STARTS, _STARTS),
    true_or_false=True,
    cases=[
        {"lower": [0.7], "upper": [0.95], "truth": [0.9, 0.6]},
        {"lower": [0.5], "upper": [0.95], "truth": [0.9, 0.6]},
        {"lower": [0.7], "upper": [0.95], "truth": [0.6, 0.5]},
        {"lower": [0.2], "upper": [0.4], "truth": [0.6, 0.5]},
        {"lower": [0.7, 0.3], "upper": [1, 0.6], "truth": [0.9, 0.8, 0.7]},
    ],
    generate=_random_band,
    valid=lambda case: (case["lower"] <= case["upper"]).all(),
    working=lambda lower, upper, truth: {
        "lower": lower,
        "upper": upper,
        "highest truth": truth[_STARTS],
        "lowest truth": truth[_ENDS],
        "inside throughout": (lower <= truth[_ENDS]) & (truth[_STARTS] <= upper),
    },
    mistakes=[
        Mistake(
            _holds(_ENDS, _ENDS),
            "looks only at the end of each step",
            "The truth is highest at the start, so that is where it can be over the upper limit.",
        ),
        Mistake(
            _holds(_STARTS, _ENDS),
            "compares each limit with the wrong end of the step",
            "That only asks whether the truth is inside at some time. It is lowest at the end of "
            "a step, and highest at the start.",
        ),
        Mistake(
            _holds(_ENDS, _STARTS, np.less),
            "counts touching a limit as leaving the band",
            "The exercise counts that as inside.",
        ),
        Mistake(
            lambda lower, upper, truth: np.all(
                (lower <= (middle := (truth[1:] + truth[:-1]) / 2)) & (middle <= upper)
            ),
            "looks only at the middle of each step",
            "The truth can be inside there, and outside at an end. It is highest at the start of "
            "a step, and lowest at the end.",
        ),
    ],
    hints=[
        "During one step the band stays still, and the truth keeps falling.",
        "Where in a step is the truth lowest? Where is it highest?",
        "Compare `lower` with `truth[1:]`, and `upper` with `truth[:-1]`.",
    ],
)

WHICH_LIMITS = Exercise(
    name="which_limits",
    hints=[
        "In which of the two senses of section 9.1 does the shading have 95% coverage?",
        "For each claim, ask whether its times were chosen before or after seeing the curve.",
        "A claim that the curves differ somewhere needs a band. What choices does a band involve?",
    ],
)

EXERCISES = [
    TEN_LOOKS,
    CLOCK_BY_HAND,
    SIMULATED_CRITICAL_VALUE,
    HALL_WELLNER_LIMITS,
    BAND_HOLDS,
    WHICH_LIMITS,
]
