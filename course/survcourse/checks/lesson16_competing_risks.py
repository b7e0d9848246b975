"""Exercises of lesson 16: cause-specific hazards, and the Aalen-Johansen estimator."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..checker.slips import SEEN_AT_T
from ..miscounts import Table, counts
from ..workings import Working

ROWS = [("time", "cause")]
EIGHT = "1d, 2r, 2+, 4r, 4d, 5+, 6r, 8+"
_AWKWARD = [
    *("2r, 2d, 2+, 5r", "2+, 2d, 2r, 5d", "3r, 3d, 3d, 3r, 7+", "0d, 0+, 0r, 3r, 5+"),
    *("1d, 2d, 4+", "2+, 5+", "4r", "1r, 2d, 3r", "1x, 2+, 3d, 4r, 4x, 6r"),
    *("9r, 4+, 6d, 1d, 6+, 3r", "0.5d, 0.25+, 1.75r, 0.5r, 2.5+, 0.75d"),
]


def typed(text: str, **others: Any) -> Case:
    """A case from times that end in + if censored, or in r, d or x for the causes 1, 2 and 3."""
    words = text.split(", ")
    time, cause = [float(w[:-1]) for w in words], ["+rdx".index(w[-1]) for w in words]
    return {"time": np.array(time), "cause": np.array(cause)} | others


def random_causes(rng: np.random.Generator) -> Case:
    """A sample with two or three causes, and one of them to ask about."""
    sample, causes = samples.random_sample(rng), int(rng.choice([2, 2, 3]))
    cause = sample["event"] * rng.integers(1, causes + 1, len(sample["time"]))
    return {"time": sample["time"], "cause": cause, "k": int(rng.integers(1, causes + 1))}


def _random_case(rng: np.random.Generator) -> Case:
    sample = random_causes(rng)
    return sample | {"t": samples.random_t(rng, sample["time"])}


def _table(time: Any, cause: Any, k: Any, table: Table = counts) -> tuple[Any, Any, Any, Any]:
    at, n, d = table(time, np.sign(cause))
    return at, n, np.sum((time == at[:, None]) & (cause == k), axis=1), d


def rows_to(time: Any, cause: Any, k: Any, t: Any) -> list[Any]:
    """The times, n, d_k and d of the rows up to t, and the curve for any cause just before each."""
    at, n, own, d = _table(time, cause, k)
    return [column[at <= t] for column in (at, n, own, d, escaped(d / n))]


def escaped(hazards: Any) -> Any:
    """For each row, the chance of getting through all the earlier rows."""
    return np.append(1, np.cumprod(1 - hazards))[:-1]


def _only_later(time: Any, event: Any) -> tuple[Any, Any, Any]:
    at, _, d = counts(time, event)
    return at, np.sum(time > at[:, None], axis=1), d


def _tied_censored_leave(time: Any, cause: Any, k: Any) -> tuple[Any, Any, Any]:
    tied = (cause == 0) & np.isin(time, time[cause > 0])
    return time - 1e-9 * tied, cause, k


def _kept(time: Any, cause: Any, k: Any, rows: Any) -> tuple[Any, Any, Any]:
    return time[rows], cause[rows], k


# Each takes (time, cause, k), and gives the arguments on which a right answer makes the mistake.
_MISREADINGS = [
    Mistake(
        lambda time, cause, k: (time, cause * (cause == k), k),
        "treats the other causes as censored throughout",
        "That is right for cause k's own hazard, and for nothing else. An event of any cause has "
        "a row, and lowers the chance of being event-free: see section 16.2.",
    ),
    Mistake(
        lambda time, cause, k: _kept(time, cause, k, (cause == 0) | (cause == k)),
        "drops the subjects who have another cause",
        "Until that event they were at risk of cause k too. All causes share one risk set: see "
        "section 16.1.",
    ),
    Mistake(
        lambda time, cause, k: (time, np.sign(cause), 1),
        "counts the events of every cause as events of cause k",
        "Only the rows with `cause == k` add to cause k's count.",
    ),
    Mistake(
        lambda time, cause, k: (time, cause, 1),
        "works with cause 1, whatever k is",
        "The cause that is asked about is the argument `k`.",
    ),
    Mistake(
        lambda time, cause, k: (time, cause * ((cause < 3) | (cause == k)), k),
        "misses the events of a third cause",
        "There may be more than two causes. Any `cause` above 0 is an event.",
    ),
    Mistake(
        lambda time, cause, k: (time, np.where(cause == 0, 9, cause), k),
        "makes no difference between a censored time and an event of another cause",
        "A censored subject has had no event, and may still go on to have cause k, out of our "
        "sight: see section 16.1.",
    ),
    Mistake(
        lambda time, cause, k: _kept(time, cause, k, cause > 0),
        "drops the censored subjects altogether",
        "They count as at risk up to their censoring time: see section 2.3.",
    ),
    Mistake(
        _tied_censored_leave,
        "removes a subject censored at t before counting the events at t",
        SEEN_AT_T,
    ),
]


def _misreadings(answer_from: Callable[..., Any]) -> list[Mistake]:
    return [Mistake(answer_from(read=each.answer), each.does, each.why) for each in _MISREADINGS]


def misread(right: Callable[..., Any]) -> list[Mistake]:
    """The ways to misread `cause`, for a function whose arguments begin (time, cause, k)."""
    return _misreadings(
        lambda read: lambda time, cause, k, *rest: right(*read(time, cause, k), *rest)
    )


def _table_working(time: Any, cause: Any, k: Any) -> Working:
    at, n, own, d = _table(time, cause, k)
    return workings.rows(at, n, d) | {"of cause k": own, "of other causes": d - own}


COMPETING_TABLE = FunctionExercise(
    name="competing_table",
    reference=lambda time, cause, k: _table(time, cause, k),
    parts=("event times", "at risk", "events of cause k", "events of any cause"),
    cases=[typed(text, k=k) for text in (EIGHT, *_AWKWARD) for k in (1, 2)],
    generate=random_causes,
    rows=ROWS,
    off_limits=[survlib.cumulative_incidence],
    working=_table_working,
    mistakes=[
        *misread(_table),
        Mistake(
            lambda time, cause, k: _table(time, cause, k, _only_later),
            "counts only the times later than t as at risk at t",
            "Those who have an event at t were at risk of it. Count time >= t, before anyone "
            "leaves at t: see section 2.3.",
        ),
        Mistake(
            lambda time, cause, k: _table(
                time, cause, k, lambda y, event: counts(y, cause, np.unique(y[event == 1]))
            ),
            "adds up the values of `cause` to count the events",
            "Those are labels, so an event of cause 2 would count twice. Count `cause > 0`.",
        ),
        Mistake(
            lambda time, cause, k: _table(time, cause, k, lambda y, e: counts(y, e, np.unique(y))),
            "makes a row for every observed time, censored ones too",
            "Only times with at least one event get a row.",
        ),
        Mistake(
            lambda time, cause, k: [
                column[_table(time, cause, k)[2] > 0] for column in _table(time, cause, k)
            ],
            "makes rows only for the times of cause k",
            "Every time with an event of any cause has a row: see section 16.1.",
        ),
        Mistake(
            lambda time, cause, k: (
                *(table := _table(time, cause, k))[:2],
                table[2][table[2] > 0],
                table[3],
            ),
            "counts cause k only at its own event times",
            "All four results have the same rows. Where only other causes occur, its count is 0.",
        ),
        Mistake(
            lambda time, cause, k: (
                *(table := _table(time, cause, k))[:3],
                table[3] - table[2],
            ),
            "gives the events of the other causes as the last result",
            "The last result counts all the causes together, with cause k among them.",
        ),
        Mistake(
            lambda time, cause, k: [_table(time, cause, k)[i] for i in (0, 1, 3, 2)],
            "exchanges the last two results",
            "The events of cause k come third, and the events of all causes last.",
        ),
    ],
    hints=[
        "Three of the four results do not depend on k. Which lesson 02 table are they?",
        "`cause > 0` is the event indicator for an event of any cause.",
        "Get the times, n and d from `survlib.risk_table`. Then, for each of those times u, count "
        "the subjects with both `time == u` and `cause == k`.",
    ],
)

_NAIVE = 1 - (8 / 9) * (5 / 6) * (2 / 3), 1 - (9 / 10) * (6 / 7) * (5 / 6)
_RISKS = 11 / 30, 23 / 70

NAIVE_BY_HAND = NumberExercise(
    name="naive_by_hand",
    value=_NAIVE,
    parts=("relapse", "death"),
    places=3,
    mistakes=[
        Mistake(
            (1 - _NAIVE[0], 1 - _NAIVE[1]),
            "stop at the Kaplan-Meier products",
            "The naive value is one minus the product.",
        ),
        Mistake(
            _RISKS,
            "find the Aalen-Johansen estimates",
            "Those are the right risks. This exercise asks for the naive values of section 16.2.",
        ),
        Mistake(
            [
                (1 - (8 / 9) * (4 / 5) * (2 / 3), 1 - (9 / 10) * (6 / 7) * (4 / 5)),
                (1 - (8 / 9) * (4 / 5) * (2 / 3), _NAIVE[1]),
                (_NAIVE[0], 1 - (9 / 10) * (6 / 7) * (4 / 5)),
            ],
            "take one of the two patients at 6 out of the other's risk set",
            "Causes that tie share one risk set: see section 16.1.",
        ),
        Mistake(
            (1 - (7 / 8) * (5 / 6) * (2 / 3), _NAIVE[1]),
            "remove the patient censored at 3 before counting the relapse at 3",
            SEEN_AT_T,
        ),
        Mistake(
            (1 - (8 / 9) * (5 / 6), _NAIVE[1]),
            "stop before the relapse at 9",
            "An event at t is an event by t.",
        ),
        Mistake(
            (1 - (5 / 6) * (3 / 4) * (1 / 2), 1 - (6 / 7) * (4 / 5) * (3 / 4)),
            "drop the patients who had the other cause",
            "The naive curve treats them as censored, so they are at risk up to their own times.",
        ),
    ],
    hints=[
        "For relapse, read every d as a plus, and use lesson 02. Then do the reverse for death.",
        "The numbers at risk are the same for both causes: everyone whose time is at least t_j.",
        "At 2, 3, 5, 6 and 9 there are 10, 9, 7, 6 and 3 at risk. Each cause has three factors.",
    ],
)

_AFTER = "The events at t_j are a share of those who reach t_j, so use the height before its fall."

INCIDENCE_BY_HAND = NumberExercise(
    name="incidence_by_hand",
    value=_RISKS,
    parts=("relapse", "death"),
    places=3,
    mistakes=[
        Mistake(
            _NAIVE,
            "multiply each hazard by that cause's own Kaplan-Meier curve",
            "That gives the naive values. Use the curve for an event of any cause.",
        ),
        Mistake(
            (
                (4 / 5) / 9 + (16 / 35) / 6 + (32 / 105) / 3,
                (9 / 10) / 10 + (24 / 35) / 7 + (16 / 35) / 6,
            ),
            "use the curve at each event time, after its fall",
            _AFTER,
        ),
        Mistake(
            (1 / 9 + 1 / 6 + 1 / 3, 1 / 10 + 1 / 7 + 1 / 6),
            "add the hazards",
            "Those are the cumulative hazards. Multiply each by the chance of getting that far.",
        ),
        Mistake(
            (3 / 10, 3 / 10),
            "take the fraction of all ten patients",
            "That supposes that neither `3+` nor `7+` had an event by 9.",
        ),
        Mistake(
            (1 / 10 + (24 / 35) / 6 + (24 / 35) * (5 / 6) ** 2 / 3, _RISKS[1]),
            "multiply the curve by 5/6 twice at the tie",
            "Two of the six have an event, so the factor is 4/6: see section 16.3.",
        ),
        Mistake(
            (1 / 10 + (24 / 35) / 6, _RISKS[1]),
            "stop before the relapse at 9",
            "An event at t is an event by t.",
        ),
    ],
    hints=[
        "First find the Kaplan-Meier curve for an event of either cause.",
        "Each event adds the height of that curve just before it, divided by the number at risk.",
        "The heights just before 2, 3 and 5 are 1, 0.9 and 0.8. At 6 the factor is 4/6.",
    ],
)


def _sum_with(
    height: Callable[..., Any] = lambda own, total: escaped(total),
    read: Callable[..., Any] = lambda *case: case,
    until: Callable[..., Any] = lambda t: t,
) -> Callable[..., Any]:
    """Adds cause k's hazards, each times a height made from its hazards and the total ones."""

    def estimate(time: Any, cause: Any, k: Any, t: Any) -> Any:
        time, cause, k = read(time, cause, k)
        _, n, own, d, _ = rows_to(time, cause, k, until(t))
        return np.sum(height(own / n, d / n) * own / n)

    return estimate


incidence = _sum_with()


def _at_the_last_of_its_own(own: Any, total: Any) -> Any:
    """For each row, the curve just after the last earlier row with an event of cause k."""
    heights = np.where(own > 0, np.cumprod(1 - total), 1)
    return np.minimum.accumulate(np.append(1, heights))[:-1]


def _a_curve_a_cause(time: Any, cause: Any, k: Any, t: Any) -> Any:
    _, n, own, _, _ = rows_to(time, cause, k, t)
    curves = [escaped(rows_to(time, cause, each, t)[2] / n) for each in (1, 2, 3)]
    return np.sum(np.prod(curves, axis=0) * own / n)


def _stepping_back(step: float) -> Callable[..., Any]:
    """Reads the curve ``step`` before each event, which at a late time is still a tie."""

    def estimate(time: Any, cause: Any, k: Any, t: Any) -> Any:
        at, n, own, _, _ = rows_to(time, cause, k, t)
        heights = survlib.kaplan_meier(time, cause > 0).survival((at - step).clip(0))
        return np.sum(np.where(at > 0, heights, 1) * own / n)

    return estimate


def _one_share(time: Any, cause: Any, k: Any, t: Any) -> Any:
    _, n, own, d, _ = rows_to(time, cause, k, t)
    return (1 - np.prod(1 - d / n)) * own.sum() / max(d.sum(), 1)


def _incidence_working(time: Any, cause: Any, k: Any, t: Any) -> Working:
    at, n, own, d, before = rows_to(time, cause, k, t)
    steps = {"of cause k": own, "S just before": before, "risk so far": np.cumsum(before * own / n)}
    return workings.rows(at, n, d) | steps


_ESTIMATE: dict[str, Any] = {
    "cases": [
        typed(EIGHT, k=1, t=6),
        typed(EIGHT, k=2, t=4),
        *(
            typed(text, k=k, t=t)
            for text in _AWKWARD
            for k in (1, 2)
            for t in np.quantile(typed(text)["time"], [0, 0.5, 1])
        ),
    ],
    "generate": _random_case,
    "rows": ROWS,
    "reference": incidence,
    "valid": samples.within_follow_up,
    "off_limits": [survlib.cumulative_incidence],
}

AALEN_JOHANSEN = FunctionExercise(
    name="aalen_johansen",
    **_ESTIMATE,
    working=_incidence_working,
    mistakes=[
        *_misreadings(_sum_with),
        Mistake(
            _sum_with(lambda own, total: np.cumprod(1 - total)),
            "uses the curve at each event time, after its fall",
            _AFTER,
        ),
        Mistake(
            [_stepping_back(1e-9), _stepping_back(1e-10)],
            "reads the curve a tiny step before each time",
            "`survlib` treats nearly equal times as tied, so at a late time that gives the height "
            "after the fall. Use `inclusive=True`.",
        ),
        Mistake(
            _sum_with(lambda own, total: np.cumprod(1 - own)),
            "uses cause k's own Kaplan-Meier curve, after each fall",
            "Use the curve for an event of any cause, just before each fall: see section 16.3.",
        ),
        Mistake(
            _sum_with(lambda own, total: 1),
            "adds the hazards without the curve",
            "That is the cumulative hazard. Each applies only to those who are still event-free: "
            "see section 16.1.",
        ),
        Mistake(
            [_sum_with(lambda own, total: escaped(own) * escaped(total - own)), _a_curve_a_cause],
            "takes the chance of no event to be a product of one chance for each cause",
            "Where causes tie, the factor is 1 - (d1 + d2)/n, and not the product of two "
            "factors: see section 16.3.",
        ),
        Mistake(
            _sum_with(_at_the_last_of_its_own),
            "takes the height of the curve from the previous event of cause k",
            "Other causes may have lowered it since then. Use its height just before this event: "
            "see section 16.3.",
        ),
        Mistake(
            _sum_with(lambda own, total: escaped(total - own)),
            "lowers the curve only at the events of the other causes",
            "Those who have had cause k are not event-free either.",
        ),
        Mistake(
            _sum_with(lambda own, total: np.exp(total - np.cumsum(total))),
            "uses exp(-H) for the curve",
            "The estimator uses Kaplan-Meier, which makes the risks and the survival add to 1.",
        ),
        Mistake(
            _sum_with(until=lambda t: np.inf),
            "goes on to the last time, whatever t is",
            "Only the event times up to and including t count.",
        ),
        Mistake(
            _one_share,
            "gives cause k the same share of the total risk as it has of the events seen by t",
            "With censoring, a late event carries more mass than an early one. Share out each fall "
            "of the curve separately: see section 16.3.",
        ),
    ],
    hints=[
        "Walk down exercise 1's table, and keep two numbers: the risk so far, and the chance of "
        "no event so far.",
        "In each row one of the two must be updated before the other. Which?",
        "Start them at 0 and 1. In each row up to t, add the second times d_k/n to the first. "
        "Then multiply the second by 1 - d/n, with d for all causes.",
    ],
)


def _variance_rows(time: Any, cause: Any, k: Any, t: Any) -> list[Any]:
    """For each row: n, the hazards of cause k and of any cause, S before, F, and F(t) - F."""
    _, n, own, d, before = rows_to(time, cause, k, t)
    risk = np.cumsum(before * own / n)
    return [n, own / n, d / n, before, risk, risk.max(initial=0) - risk]


def _score_variance(own: Any, total: Any, ahead: Any) -> Any:
    return own + (1 - total) * ahead**2 - (own + (1 - total) * ahead) ** 2


def _variance_with(
    given: Callable[..., Any] = lambda before, after, risk: after,
    weight: Callable[..., Any] = lambda before, after: before**2,
    counted: Callable[[Any], Any] = lambda own: 1,
    spread: Callable[..., Any] = _score_variance,
    divisor: Callable[[Any], Any] = lambda n: n,
    read: Callable[..., Any] = lambda *case: case,
) -> Callable[..., Any]:
    def variance(time: Any, cause: Any, k: Any, t: Any) -> Any:
        time, cause, k = read(time, cause, k)
        n, own, total, before, risk, rest = _variance_rows(time, cause, k, t)
        after = before * (1 - total)
        ahead = rest / np.maximum(given(before, after, risk), 1e-300)
        return np.sum(counted(own) * weight(before, after) * spread(own, total, ahead) / divisor(n))

    return variance


def _variance_working(time: Any, cause: Any, k: Any, t: Any) -> Working:
    n, own, total, before, _, rest = _variance_rows(time, cause, k, t)
    at, ahead = rows_to(time, cause, k, t)[0], rest / (before * (1 - total))
    spread = _score_variance(own, total, ahead)
    terms = {"S just before": before, "score q": ahead, "mean score m": own + (1 - total) * ahead}
    terms |= {"score variance v": spread, "variance term": before**2 * spread / n}
    return {"event time": at, "at risk": n} | terms | {"event times that count": len(at)}


def _has_a_variance(case: Case) -> bool:
    time, cause, t = case["time"], case["cause"], case["t"]
    someone_is_left = np.any((time > t) | ((time == t) & (cause == 0)))
    return bool(someone_is_left and np.any(cause == case["k"]))


INCIDENCE_VARIANCE = FunctionExercise(
    name="incidence_variance",
    reference=_variance_with(),
    cases=[case for case in _ESTIMATE["cases"] if _has_a_variance(case)],
    generate=_random_case,
    rows=ROWS,
    valid=_has_a_variance,
    off_limits=[survlib.CumulativeIncidence.variance],
    working=_variance_working,
    mistakes=[
        *_misreadings(_variance_with),
        Mistake(
            _variance_with(counted=lambda own: own > 0),
            "adds terms only at the times of cause k",
            "A row with only other causes has an error too, which changes how many are left for "
            "cause k: see section 16.4.",
        ),
        Mistake(
            _variance_with(given=lambda before, after, risk: before),
            "makes q conditional on reaching t_j, and not on getting through it",
            "q is for someone who got through t_j, so its denominator is S(t_j), after the fall.",
        ),
        Mistake(
            _variance_with(given=lambda before, after, risk: 1 - risk),
            "has 1 - F in place of S(t_j) in q",
            "That includes those who have had another cause. Divide by S(t_j): see section 16.4.",
        ),
        Mistake(
            _variance_with(given=lambda before, after, risk: 1),
            "takes F(t) - F(t_j) for q",
            "q is conditional on no event by t_j, so divide by S(t_j): see section 16.4.",
        ),
        Mistake(
            _variance_with(weight=lambda before, after: after**2),
            "weights each term by the squared curve after its fall",
            "The bracket is multiplied by the chance of reaching t_j, which is the height before.",
        ),
        Mistake(
            _variance_with(weight=lambda before, after: before),
            "weights each term by the curve, and not by its square",
            "Multiplying an error by S multiplies its variance by S squared: see section 3.1.",
        ),
        Mistake(
            _variance_with(spread=lambda own, total, ahead: own * (1 - own)),
            "uses only the binomial variance of each hazard",
            "That treats the curve as known. A row's events also change how many go on, which "
            "the score q allows for: see section 16.4.",
        ),
        Mistake(
            _variance_with(spread=lambda own, total, ahead: own + (1 - total) * ahead**2),
            "leaves the squared mean out of a score's variance",
            "A variance is the mean square less the squared mean.",
        ),
        Mistake(
            _variance_with(spread=lambda own, total, ahead: _score_variance(own, own, ahead)),
            "gives the score q to those who have another cause",
            "They can no longer have cause k, so their score is 0. The chance of q is 1 - d/n, "
            "with d for all causes.",
        ),
        Mistake(
            _variance_with(divisor=lambda n: np.maximum(n - 1, 1)),
            "divides by n - 1, in the scores' variance v or in the term v/n",
            "Both divisors are n. v is the mean square less the squared mean: see section 16.4.",
        ),
        Mistake(
            lambda time, cause, k, t: (f := incidence(time, cause, k, t)) * (1 - f) / len(time),
            "uses the binomial variance F(1 - F)/n",
            "That is right only when nobody is censored before t.",
        ),
        Mistake(
            _variance_with(spread=lambda own, h, q: own * (1 - own) + h * (1 - h) * q**2),
            "leaves the covariance out of a score's variance",
            "A subject who has cause k cannot also get through t_j, so the two parts of the score "
            "are negatively correlated: see section 16.4.",
        ),
    ],
    hints=[
        "Make the lesson's by-hand table: a row for each event time of any cause, up to t.",
        "A row needs the curve twice: after its fall for q, and before its fall for the weight.",
        "For each row find q from the fit, then m and v from d_k/n, d/n and q. Add v/n times the "
        "squared height before. That height is 1 in the first row, and then the last row's S.",
    ],
)


def _masses(
    time: Any,
    cause: Any,
    k: Any,
    heirs: Callable[..., Any] = lambda cause, k: True,
    gives: Callable[..., Any] = lambda cause, k: cause == 0,
    place: Callable[..., Any] = lambda time, cause: time,
    passed: Callable[..., Any] = lambda mass, i: mass[i],
) -> Any:
    time = place(time, cause)
    mass, order = np.full(len(time), 1 / len(time)), np.argsort(time)
    for i in order[gives(cause, k)[order]]:
        if (chosen := (time > time[i]) & heirs(cause, k)).any():
            mass[chosen] += passed(mass, i) / chosen.sum()
            mass[i] = 0
    return mass


def _redistributed(**steps: Any) -> Callable[..., Any]:
    return lambda time, cause, k, t: np.sum(
        _masses(time, cause, k, **steps)[(cause == k) & (time <= t)]
    )


SETTLED_MASS = FunctionExercise(
    name="settled_mass",
    **_ESTIMATE,
    working=lambda time, cause, k, t: workings.subjects(
        time, {"cause": cause, "mass in the end": _masses(time, cause, k)}
    ),
    starter=_redistributed(heirs=lambda cause, k: np.isin(cause, [0, k])),
    mistakes=[
        Mistake(
            _redistributed(gives=lambda cause, k: cause != k),
            "makes those who had another cause pass on their mass",
            "That gives the naive curve. An event of any cause keeps its mass: see section 16.5.",
        ),
        Mistake(
            _redistributed(passed=lambda mass, i: 1 / len(mass)),
            "passes on only a censored subject's first 1/n",
            "A censored subject passes on all that they hold, with what they have inherited: see "
            "section 4.5.",
        ),
        Mistake(
            [
                _redistributed(place=lambda time, cause: time - 1e-9 * (cause == 0)),
                _redistributed(place=lambda time, cause: np.argsort(time, kind="stable").argsort()),
                _redistributed(place=lambda time, cause: np.argsort(time).argsort()),
            ],
            "lets an event at the same time inherit from a censored subject",
            "That subject was seen event-free then, so only later times inherit: see section 4.5.",
        ),
        Mistake(
            _redistributed(heirs=lambda cause, k: cause > 0),
            "passes mass only to later events",
            "Later censored subjects inherit too. The last of them may keep mass that never "
            "reaches an event: see section 4.5.",
        ),
        Mistake(
            _redistributed(heirs=lambda cause, k: cause == k),
            "passes mass only to later events of cause k",
            "A censored subject may go on to any cause, so every later subject inherits.",
        ),
        Mistake(
            _redistributed(heirs=lambda cause, k: cause < 3),
            "passes no mass to the events of a third cause",
            "There may be more than two causes, and every later subject inherits.",
        ),
    ],
    hints=[
        "Follow the mass of `2+` through the function, and compare with the lesson's table.",
        "When `2+` leaves, do we know which kind of event they will have?",
        "The test for an heir looks at how that subject's follow-up ends. Should it?",
    ],
)

RISKS_IN_TWO_ARMS = NumberExercise(
    name="risks_in_two_arms",
    value=(0.26, 0.31616),
    parts=("control", "treated"),
    places=3,
    mistakes=[
        Mistake(
            (1 - 0.9 * 0.8**2, 1 - 0.92 * 0.84**2),
            "use only the hazards of relapse",
            "Those are the naive values, which let the dead relapse: see section 16.2.",
        ),
        Mistake(
            (0.5, 0.4),
            "add the hazards of relapse",
            "Each applies only to those who start that year with no event: see section 16.1.",
        ),
        Mistake(
            (0.1 + 0.54 * 0.2 * (1 + 0.64), 0.08 + 0.828 * 0.16 * (1 + 0.84 * 0.96)),
            "multiply the chances of escaping each cause in a year",
            "The two outcomes exclude each other, so the chance of neither is 1 - h1 - h2.",
        ),
        Mistake(
            (0.05 + 0.3 * 0.2 + 0.21 * 0.2, 0.82 * (0.08 + 0.8 * 0.16 + 0.64 * 0.16)),
            "use the chance of no event by the end of each year",
            "A year's hazard applies to those who start that year event-free.",
        ),
        Mistake(
            (0.1 + 0.6 * 0.2 * (1 + 0.8), 0.08 + 0.9 * 0.16 * (1 + 0.96)),
            "remove only the dead from those who start the next year",
            "Those who have relapsed are no longer event-free either.",
        ),
    ],
    hints=[
        "Follow 1,000 patients through one arm, a year at a time.",
        "Those who start a year are those who had neither event in any earlier year.",
        "Of 1,000 controls, 100 relapse and 400 die in year 1, so 500 start year 2. Add the "
        "relapses of the three years.",
    ],
)

MISREAD_ABSTRACT = Exercise(
    name="misread_abstract",
    hints=[
        "Could the event still happen to a patient who was censored at death?",
        "Section 16.2 says what the naive curve would need in order to mean something.",
        "Is the Cox model about a hazard or a risk? What else does the risk depend on?",
    ],
)

EXERCISES = [
    *(COMPETING_TABLE, NAIVE_BY_HAND, INCIDENCE_BY_HAND, AALEN_JOHANSEN),
    *(INCIDENCE_VARIANCE, SETTLED_MASS, RISKS_IN_TWO_ARMS, MISREAD_ABSTRACT),
]
