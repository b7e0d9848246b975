"""Exercises of lesson 14: the partial likelihood, Newton's method, ties and Breslow's baseline."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import rows_to
from ..workings import Working

RISK_UNDER_RATIO = NumberExercise(
    name="risk_under_ratio",
    value=1 - 0.3**0.6,
    places=3,
    mistakes=[
        Mistake(
            0.7 * 0.6,
            "multiply the risk by the hazard ratio",
            "The ratio multiplies the cumulative hazard, and not the risk: see section 14.1.",
        ),
        Mistake(
            [0.7**0.6, 1 - 0.7**0.6],
            "raise the risk to the power of the hazard ratio",
            "It is the chance of no event that is raised to that power: see section 14.1.",
        ),
        Mistake(0.3**0.6, "give the chance of no relapse", "The risk is 1 minus that."),
        Mistake(
            1 - 0.3 ** (1 / 0.6),
            "use the hazard ratio the wrong way round",
            "A ratio below 1 for the drug must give a lower risk on the drug.",
        ),
        Mistake(
            [1 - 0.3 * 0.6, 1 - 0.3 / 0.6],
            "multiply or divide the survival probability by the hazard ratio",
            "The ratio multiplies H, and S = exp(-H), so it acts on S as a power.",
        ),
    ],
    hints=[
        "The model says something simple about survival curves. Turn the risk into a survival.",
        "Without the drug, the chance of no relapse in two years is 0.3.",
        "Raise that chance to the power of the hazard ratio, then turn it back into a risk.",
    ],
)

PARTIAL_BY_HAND = NumberExercise(
    name="partial_by_hand",
    value=(2 / 14) * (4 / 11) * (1 / 3),
    places=4,
    mistakes=[
        Mistake(
            (2 / 14) * (4 / 7) * (1 / 3),
            "leave the subject censored at 5 out of the risk set at 5",
            "That subject was seen event-free at 5, so is still at risk: see section 2.4.",
        ),
        Mistake(
            (2 / 7) * (4 / 5) * (1 / 1),
            "leave the censored subjects out of every risk set",
            "They have no factor of their own, but are in the denominators until they leave.",
        ),
        Mistake(
            (2 / 14) * (4 / 14) * (1 / 14),
            "divide by the total for all six subjects each time",
            "Each denominator holds only those still at risk: see section 14.2.",
        ),
        Mistake(
            (2 / 12) * (4 / 7) * (1 / 2),
            "leave the subject who has the event out of the denominator",
            "That subject is one of those who could have had it: see section 14.2.",
        ),
        Mistake(
            [(2 / 14) * (4 / 12) * (1 / 4)],
            "keep the subject censored at 3 at risk after they have left",
            "We could not have seen their event after time 3: see section 2.3.",
        ),
        Mistake(
            (2 / 14) * (1 / 12) * (4 / 11) * (4 / 11) * (1 / 3),
            "give the censored subjects factors of their own",
            "Only an event has a factor. The censored appear in the totals alone.",
        ),
        Mistake(
            2 / 14 + 4 / 11 + 1 / 3,
            "add the three shares",
            "The partial likelihood is their product: see section 14.2.",
        ),
        Mistake(
            (1 / 6) * (1 / 4) * (1 / 2),
            "give everyone at risk the same share",
            "That is right only at β = 0. Here a subject's relative hazard is 2 to the power x.",
        ),
        Mistake(
            np.log((2 / 14) * (4 / 11) * (1 / 3)),
            "give the logarithm",
            "The question asks for the product itself.",
        ),
    ],
    hints=[
        "Write each subject's relative hazard under their time. Only events give factors.",
        "The relative hazard is 2 to the power x. Everyone whose time is 5 or more is at risk "
        "at 5, with or without a plus.",
        "The first factor is 2/14. Find those at times 5 and 8 in the same way, and multiply.",
    ],
)

# Takes the times and events. Gives a row for each event, True for the subjects at risk then.
RiskSets = Callable[[Any, Any], Any]


def _at_risk(time: Any, event: Any) -> Any:
    return time >= time[event == 1, None]


def _self_and_later(time: Any, event: Any) -> Any:
    return ((time > time[:, None]) | np.eye(len(time), dtype=bool))[event == 1]


def _from_here_on(order: Callable[[Any], Any]) -> RiskSets:
    """Each subject's risk set is taken to be their own row and the later rows, in this order."""
    return lambda time, event: _at_risk(np.argsort(order(time)), event)


def _with_wrong_sets(using: Callable[[RiskSets], Any]) -> list[Mistake]:
    """The errors in choosing risk sets, which all three functions invite."""
    sorts: list[Callable[[Any], Any]] = [
        lambda time: np.argsort(time, kind="stable"),
        lambda time: np.argsort(-time, kind="stable")[::-1],
        lambda time: np.argsort(-time)[::-1],
        np.argsort,
    ]
    return [
        Mistake(
            using(lambda time, event: time > time[event == 1, None]),
            "takes the risk set to be those with a later time",
            "It is those whose time is the same or later, so it includes the subject who has "
            "the event: see section 14.2.",
        ),
        Mistake(
            [using(_from_here_on(order)) for order in sorts],
            "ends each risk set at the subject's own row of the sorted data",
            "That leaves out the tied subjects on one side of that row. Everyone with the "
            "same time is in the risk set: see section 2.4.",
        ),
        Mistake(
            using(_from_here_on(lambda time: np.arange(len(time)))),
            "assumes that the rows are sorted by time",
            "They arrive in no order.",
        ),
        Mistake(
            using(_self_and_later),
            "takes the risk set to be the subject and those with a later time",
            "Everyone else with the same time is in it too: see section 2.4.",
        ),
        Mistake(
            using(lambda time, event: np.ones((event.sum(), len(time)), dtype=bool)),
            "uses the whole sample as every risk set",
            "Those who have already had the event or left cannot have this one: see section 14.2.",
        ),
        Mistake(
            using(lambda time, event: time <= time[event == 1, None]),
            "takes the risk set to be those whose time is the same or earlier",
            "Those at risk are the ones whose time is the same or later: see section 2.3.",
        ),
    ]


def _totals(time: Any, event: Any, x: Any, beta: float, sets: RiskSets = _at_risk) -> Any:
    """W at each event."""
    return sets(time, event) @ np.exp(beta * x)


def _tied(time: Any, event: Any) -> Any:
    """Which events are at the same time as which."""
    return time[event == 1] == time[event == 1, None]


def _efron_totals(time: Any, event: Any, x: Any, beta: float, sets: RiskSets) -> Any:
    tied = _tied(time, event)
    gone = np.tril(tied, -1).sum(axis=1) / tied.sum(axis=1)
    return _totals(time, event, x, beta, sets) - gone * (tied @ np.exp(beta * x[event == 1]))


_W = "risk set's total W"


def _by_event(time: Any, event: Any, x: Any, beta: float, columns: Working) -> Working:
    """The working, with a row for each event in order of time."""
    at = time[event == 1]
    table = {
        "event at": at,
        "event's x": x[event == 1],
        _W: _totals(time, event, x, beta),
    } | columns
    rows = {name: column[np.argsort(at, kind="stable")] for name, column in table.items()}
    return rows if len(at) else {"events": 0}


def _random_covariate(rng: np.random.Generator) -> Case:
    sample = samples.random_sample(rng)
    n = len(sample["time"])
    kinds = rng.integers(0, 2, n), rng.integers(0, 4, n), rng.integers(-4, 5, n) / 2
    beta = float(rng.choice([-1, -0.5, -0.2, 0, 0.3, 0.5, 0.8, 1]))
    return sample | {"x": kinds[rng.integers(3)], "beta": beta}


def _with_x(sample: Case) -> Case:
    return sample | {"x": np.resize([1, 0, 2, 0, 1, 3], len(sample["time"])), "beta": 0.5}


_FIVE = samples.typed("1, 2+, 3, 5, 6+", x=[1, 0, 0, 1, 0], beta=1.0)
_TRIAL = samples.loaded("leukemia", x=[1] * 21 + [0] * 21, beta=-1.0)
_SAMPLES = [_FIVE, _TRIAL, *map(_with_x, samples.edge_samples())]
_COX: dict[str, Any] = {
    "rows": [("time", "event", "x")],
    "off_limits": [survlib.partial_likelihood, survlib.fit_cox],
}
_EACH_TIED_EVENT = "Each of the tied events has its own term, with the same risk set."


def _log_likelihood(
    sets: RiskSets = _at_risk,
    totals: Callable[..., Any] = _totals,
    own: Callable[..., Any] = np.asarray,
    log_total: Callable[..., Any] = lambda total, d: np.log(total),
    report: Callable[..., Any] = np.sum,
) -> Callable[..., Any]:
    return lambda time, event, x, beta: report(
        own(beta * x[event == 1])
        - log_total(totals(time, event, x, beta, sets), _tied(time, event).sum(axis=1))
    )


def _likelihood_working(time: Any, event: Any, x: Any, beta: float) -> Working:
    shares = np.exp(beta * x[event == 1]) / _totals(time, event, x, beta)
    return _by_event(
        time, event, x, beta, {"event's share": shares, "log of the share": np.log(shares)}
    )


COX_LOG_LIKELIHOOD = FunctionExercise(
    name="cox_log_likelihood",
    reference=_log_likelihood(),
    cases=_SAMPLES,
    generate=_random_covariate,
    working=_likelihood_working,
    **_COX,
    mistakes=[
        *_with_wrong_sets(_log_likelihood),
        Mistake(
            _log_likelihood(report=lambda terms: np.exp(terms.sum())),
            "returns the partial likelihood itself",
            "The exercise asks for its logarithm, which is a sum.",
        ),
        Mistake(
            lambda time, event, x, beta: _log_likelihood()(time, np.ones_like(event), x, beta),
            "gives the censored subjects terms of their own",
            "Only an event has a term. The censored appear in the totals alone: see section 14.2.",
        ),
        Mistake(
            _log_likelihood(log_total=lambda total, d: np.log(total) / d),
            "counts log W only once at a time with several events",
            _EACH_TIED_EVENT,
        ),
        Mistake(
            _log_likelihood(totals=_efron_totals),
            "uses Efron's rule for ties",
            "This exercise asks for Breslow's, in which tied events all have the whole risk set.",
        ),
        Mistake(
            _log_likelihood(
                totals=lambda time, event, x, beta, sets: sets(time, event) @ (beta * x),
                log_total=lambda total, d: total,
            ),
            "subtracts the risk set's total of beta x, in place of log W",
            "The logarithm of a sum is not the sum of the logarithms. Add the exp(beta x) first, "
            "and then take the logarithm.",
        ),
        Mistake(
            _log_likelihood(own=np.exp),
            "takes the logarithm of each denominator but not of each numerator",
            "The logarithm of the numerator exp(beta x) is beta x.",
        ),
    ],
    hints=[
        "There is one term for each event, and none for a censored subject.",
        "Work out everyone's relative hazard once. For a subject with an event, the risk set is "
        "everyone whose time is at least that subject's time.",
        "Loop over the rows with `event == 1`. For each, add beta times its x, and subtract "
        "the logarithm of the sum of the relative hazards over its risk set.",
    ],
)


def _spread(shares: Any, x: Any, mean: Any) -> Any:
    return np.sum(shares * (x - mean[:, None]) ** 2, axis=1)


def _even(shares: Any) -> Any:
    return (shares > 0) / (shares > 0).sum(axis=1, keepdims=True)


def _moments(
    time: Any, event: Any, x: Any, beta: float, sets: RiskSets = _at_risk, spread: Any = _spread
) -> Any:
    """The weighted mean and variance of x in each event's risk set."""
    shares = sets(time, event) * np.exp(beta * x) / _totals(time, event, x, beta, sets)[:, None]
    return shares @ x, spread(shares, x, shares @ x)


def _newton(
    sets: RiskSets = _at_risk,
    weigh_at: Callable[[float], float] = lambda beta: beta,
    spread: Callable[..., Any] = _spread,
    ties: Callable[..., Any] = lambda mean, variance, n, d: (mean, variance),
    information: Callable[..., Any] = lambda scores, variance: np.sum(variance),
    report: Callable[[float, float, float], Any] = lambda u, i, beta: (u, i, beta + u / i),
) -> Callable[..., Any]:
    def step(time: Any, event: Any, x: Any, beta: float) -> Any:
        n, d = sets(time, event).sum(axis=1), _tied(time, event).sum(axis=1)
        mean, variance = ties(*_moments(time, event, x, weigh_at(beta), sets, spread), n, d)
        scores = x[event == 1] - mean
        return report(np.sum(scores), information(scores, variance), beta)

    return step


def _newton_working(time: Any, event: Any, x: Any, beta: float) -> Working:
    mean, variance = _moments(time, event, x, beta)
    columns = {"weighted mean of x": mean, "weighted variance of x": variance}
    return _by_event(time, event, x, beta, columns)


COX_NEWTON_STEP = FunctionExercise(
    name="cox_newton_step",
    reference=_newton(),
    parts=("score", "information", "new beta"),
    cases=[case for case in _SAMPLES if case["event"].any() and len(case["time"]) > 1],
    generate=_random_covariate,
    valid=lambda case: _moments(**case)[1].sum() > 0.05,
    working=_newton_working,
    **_COX,
    mistakes=[
        *_with_wrong_sets(_newton),
        Mistake(
            _newton(weigh_at=lambda beta: 0),
            "gives everyone at risk the same weight",
            "That is right only at beta = 0. Weight each subject by their share: see section 14.3.",
        ),
        Mistake(
            [
                _newton(spread=lambda p, x, mean: _spread(_even(p), x, _even(p) @ x)),
                _newton(spread=lambda p, x, mean: _spread(_even(p), x, mean)),
            ],
            "weights the mean of x but not its variance",
            "The variance uses the same shares as the mean: see section 14.3.",
        ),
        Mistake(
            _newton(spread=lambda shares, x, mean: shares @ x**2),
            "uses the weighted mean of x squared as the variance",
            "Subtract the square of the weighted mean: see section 14.3.",
        ),
        Mistake(
            _newton(spread=lambda shares, x, mean: mean * (1 - mean)),
            "takes the variance to be mean × (1 - mean)",
            "That holds only when x is 0 or 1. Here x can be any number.",
        ),
        Mistake(
            _newton(information=lambda scores, variance: scores @ scores),
            "adds the squares of the score's terms to get the information",
            "That only estimates it. The information adds the risk sets' weighted variances: see "
            "section 14.3.",
        ),
        Mistake(
            [
                _newton(ties=lambda mean, variance, n, d: (mean / d, variance / d)),
                _newton(ties=lambda mean, variance, n, d: (mean, variance / d)),
            ],
            "counts a risk set only once at a time with several events",
            _EACH_TIED_EVENT,
        ),
        Mistake(
            _newton(ties=lambda mean, variance, n, d: (mean, variance * (n - d) / (n - 1).clip(1))),
            "uses the log-rank test's factor for ties, (n - d)/(n - 1)",
            "The information under Breslow's rule has no such factor: see section 14.4.",
        ),
        Mistake(
            _newton(report=lambda u, i, beta: (-u, i, beta - u / i)),
            "takes the score to be expected less observed",
            "Each term is the event's own x less the weighted mean: see section 14.3.",
        ),
        Mistake(
            _newton(report=lambda u, i, beta: (u, i, beta - u / i)),
            "steps downhill",
            "The information is already minus the second derivative, so the step is +U/I.",
        ),
        Mistake(
            _newton(report=lambda u, i, beta: (u, -i, beta + u / i)),
            "returns the second derivative as the information",
            "The information is minus the second derivative, and is never negative.",
        ),
        Mistake(
            _newton(report=lambda u, i, beta: (u, i, u / i)),
            "returns the length of the step as the new beta",
            "Add the step to the beta that you were given.",
        ),
    ],
    hints=[
        "Each event adds one term to the score and one to the information. Both come from the "
        "shares of its risk set.",
        "The shares are the relative hazards of those at risk, divided by their total. Use them "
        "as the weights for the mean of x, and again for its variance.",
        "Loop over the events. Add the event's own x minus the weighted mean to U, and the "
        "weighted mean of the squared distances from that mean to I.",
    ],
)

TIED_BY_HAND = NumberExercise(
    name="tied_by_hand",
    value=(9 / 14**3, 9 / (14 * (14 - 7 / 3) * (14 - 14 / 3))),
    parts=("Breslow", "Efron"),
    places=5,
    mistakes=[
        Mistake(
            [(9 / 14**3, 9 / (14 * a * b)) for a, b in [(11, 8), (11, 10), (13, 10)]],
            "remove the tied subjects in one chosen order",
            "The order is not known. Efron's rule removes an equal fraction of each of them.",
        ),
        Mistake(
            (9 / 14**3, 9 / (14 * (14 - 7 / 2) * 7)),
            "remove half of the tied subjects' total at each step",
            "With three tied events the fractions removed are 0, 1/3 and 2/3: see section 14.5.",
        ),
        Mistake(
            (9 / 14**3, 9 / ((14 - 7 / 3) * (14 - 14 / 3) * 7)),
            "start removing the tied subjects before the first event",
            "Everyone is at risk for the first, so k runs from 0 to d - 1: see section 14.5.",
        ),
        Mistake(
            (9 / 14**3, 9 / (14 * 13 * 12)),
            "subtract the number of earlier events from the total",
            "The total is of relative hazards, so subtract the tied subjects' mean relative "
            "hazard each time.",
        ),
        Mistake(
            (9 / 14**3, 9 / (14 * (14 - 14 / 3) * (14 - 28 / 3))),
            "remove a fraction of the whole risk set",
            "Only the three subjects who have the event are removed: see section 14.5.",
        ),
        Mistake(
            (7 / 14**3, 7 / (14 * (14 - 7 / 3) * (14 - 14 / 3))),
            "add the tied subjects' relative hazards in the numerator",
            "Each event brings its own factor, so the numerator is their product.",
        ),
        Mistake(
            (9 / 14, 9 / (14 * (14 - 7 / 3) * (14 - 14 / 3))),
            "divide by the total only once in Breslow's rule",
            "Each of the three events has the whole total as its denominator: see section 14.5.",
        ),
    ],
    hints=[
        "Both factors have the same numerator: the product of three relative hazards.",
        "Find the total relative hazard of all eight, and that of the three who have the event.",
        "Those totals are 14 and 7. Efron's denominators take 0, 1/3 and 2/3 of the second "
        "from the first.",
    ],
)


def _limits(
    variance: Callable[[Any, Any], Any] = lambda c, covariance: c @ covariance @ c,
    std_error: Callable[..., Any] = np.sqrt,
    limits: Callable[[float, float], Any] = lambda b, margin: np.exp([b - margin, b + margin]),
) -> Callable[..., Any]:
    def interval(coefficients: Any, covariance: Any, difference: Any, level: float = 0.95) -> Any:
        margin = survlib.z_value(level) * std_error(variance(difference, covariance))
        return limits(difference @ coefficients, margin)

    return interval


def _random_contrast(rng: np.random.Generator) -> Case:
    p = int(rng.integers(2, 5))
    root = rng.integers(-3, 4, (p, p))
    return {
        "coefficients": rng.integers(-9, 10, p) / 10,
        "covariance": (root @ root.T + np.eye(p)) / 100,
        "difference": rng.choice([-1, -1, 0, 0.5, 1, 1, 2], p),
    } | samples.random_level(rng)


def _contrast_working(
    coefficients: Any, covariance: Any, difference: Any, level: float = 0.95
) -> Working:
    variance, name = difference @ covariance @ difference, "the log hazard ratio"
    steps = {"log hazard ratio": difference @ coefficients, f"variance of {name}": variance}
    return steps | workings.margin(np.sqrt(variance), level, name)


_PAIR = {"coefficients": [0.5, 1.5], "covariance": [[0.1, 0.05], [0.05, 0.2]]}

CONTRAST_LIMITS = FunctionExercise(
    name="contrast_limits",
    reference=_limits(),
    starter=_limits(lambda c, covariance: c**2 @ np.diag(covariance)),
    parts=("lower", "upper"),
    cases=[_PAIR | {"difference": c} for c in ([-1, 1], [1, 0], [1, 1], [2, -1])],
    generate=_random_contrast,
    valid=lambda case: case["difference"].any(),
    rows=(),
    working=_contrast_working,
    mistakes=[
        Mistake(
            _limits(lambda c, covariance: c @ np.triu(covariance) @ c),
            "counts each covariance once",
            "The double sum has both (a, b) and (b, a), so each pair counts twice.",
        ),
        Mistake(
            _limits(lambda c, covariance: abs(c) @ covariance @ abs(c)),
            "ignores the signs in `difference` when it adds the covariances",
            "A positive covariance makes a sum less precise, but a difference more precise.",
        ),
        Mistake(
            _limits(lambda c, covariance: c**2 @ covariance.sum(axis=1)),
            "multiplies each covariance by the square of one entry of `difference`",
            "The covariance of coefficients a and b is multiplied by entry a and by entry b.",
        ),
        Mistake(
            _limits(std_error=np.asarray),
            "uses the variance in place of the standard error",
            "The margin is z times the standard error, which is the square root of the variance.",
        ),
        Mistake(
            [
                _limits(limits=lambda b, margin: np.exp(b) + np.array([-margin, margin])),
                _limits(limits=lambda b, margin: np.exp(b) * np.array([1 - margin, 1 + margin])),
            ],
            "puts the limits at equal distances on each side of the hazard ratio",
            "It is the estimate of the logarithm that is nearer to normal. Find the limits on that "
            "scale, and transform them afterwards.",
        ),
        Mistake(
            _limits(limits=lambda b, margin: (b - margin, b + margin)),
            "returns limits for the log hazard ratio",
            "Take the exponential of each.",
        ),
    ],
    hints=[
        "It is right when `difference` has only one entry that is not 0. What else is needed "
        "when it has two?",
        "Stages 3 and 4 are both compared with the same men in stage 1. Are the two estimates "
        "independent?",
        "The variance must use the whole matrix, and not only its diagonal. Each entry (a, b) "
        "is multiplied by entries a and b of `difference`.",
    ],
)


def _baseline(
    sets: RiskSets = _at_risk,
    totals: Callable[..., Any] = _totals,
    covariate: Callable[..., Any] = np.asarray,
    count: Callable[..., Any] = lambda r, d: 1,
    report: Callable[..., Any] = np.sum,
) -> Callable[..., Any]:
    def baseline(time: Any, event: Any, x: Any, beta: float, t: float) -> Any:
        x = covariate(x)
        each = count(np.exp(beta * x[event == 1]), _tied(time, event).sum(axis=1))
        return report((each / totals(time, event, x, beta, sets))[time[event == 1] <= t])

    return baseline


def _random_baseline(rng: np.random.Generator) -> Case:
    case = _random_covariate(rng)
    return case | {"t": samples.random_t(rng, case["time"])}


def _baseline_working(time: Any, event: Any, x: Any, beta: float, t: float) -> Working:
    at, n, d = rows_to(time, event, t)
    total = (time >= at[:, None]) @ np.exp(beta * x)
    return workings.rows(at, n, d) | {_W: total, "baseline's rise d/W": d / total}


BRESLOW_BASELINE = FunctionExercise(
    name="breslow_baseline",
    reference=_baseline(),
    cases=[_FIVE | {"t": 3}, _TRIAL | {"t": 10}, *map(_with_x, samples.edge_cases())],
    generate=_random_baseline,
    valid=samples.within_follow_up,
    working=_baseline_working,
    **_COX,
    mistakes=[
        *_with_wrong_sets(_baseline),
        Mistake(
            _baseline(covariate=np.zeros_like),
            "gives everyone at risk the relative hazard 1",
            "That is Nelson-Aalen. Count each subject by their relative hazard: see section 14.7.",
        ),
        Mistake(
            _baseline(covariate=lambda x: x - x.mean()),
            "gives the cumulative hazard at the mean of x",
            "Some programs report that one. The exercise asks for the baseline at x = 0.",
        ),
        Mistake(
            _baseline(count=lambda r, d: r),
            "weights the events as well as the risk set",
            "Each event counts 1, whoever has it. Only the denominator has relative hazards.",
        ),
        Mistake(
            _baseline(count=lambda r, d: 1 / d),
            "counts tied events as one",
            "The numerator is the number of events at that time: see section 14.7.",
        ),
        Mistake(
            _baseline(totals=_efron_totals),
            "uses Efron's rule for ties",
            "This exercise asks for Breslow's, in which tied events all have the whole risk set.",
        ),
        Mistake(
            _baseline(lambda time, event: _at_risk(time, event) & (time == time[event == 1, None])),
            "adds the relative hazards only of those whose time is the event time",
            "Everyone with a later time is at risk too: see section 14.2.",
        ),
        Mistake(
            _baseline(report=lambda rises: np.exp(-rises.sum())),
            "returns the baseline survival",
            "The exercise asks for the cumulative hazard, which is the sum itself.",
        ),
        Mistake(
            _baseline(count=lambda r, d: d),
            "counts a time's rise d times when d events are tied",
            "Each distinct event time adds d/W once: see section 14.7.",
        ),
    ],
    hints=[
        "Start from Nelson-Aalen. Only the denominator changes.",
        "In place of the number at risk, use the sum of exp(beta x) over those at risk.",
        "Loop over the distinct event times up to and including t. At each, divide the number "
        "of events by that sum, and add up the results.",
    ],
)

HALVED_HAZARD_CLAIMS = Exercise(
    name="halved_hazard_claims",
    hints=[
        "Of what is 0.5 the ratio? Section 14.1 says what it is not the ratio of.",
        "Turn the risk of 0.6 into a survival probability, and apply the hazard ratio to that.",
        "Who chose which patients had the drug? Which of their differences does the model allow "
        "for, and which does it not?",
    ],
)

EXERCISES = [
    *(RISK_UNDER_RATIO, PARTIAL_BY_HAND, COX_LOG_LIKELIHOOD, COX_NEWTON_STEP),
    *(TIED_BY_HAND, CONTRAST_LIMITS, BRESLOW_BASELINE, HALVED_HAZARD_CLAIMS),
]
