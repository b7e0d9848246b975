"""Exercises of lesson 08: the area under the curve, its variance, and a difference of two."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

import survlib

from .. import workings
from ..checker import Case, Exercise, FunctionExercise, Mistake, NumberExercise, samples
from ..miscounts import Table, counts, miscounted, rows_to
from ..workings import Working

_STEPS = (
    "The curve is flat between event times, at the height that it had on the left: see section 8.2."
)

AREA_BY_HAND = NumberExercise(
    name="area_by_hand",
    value=2 + 3 * 0.8 + 3 * 0.8 * 2 / 3 + 2 * 0.8 / 3,
    places=2,
    mistakes=[
        Mistake(
            3 * 0.8 + 3 * 0.8 * 2 / 3 + 2 * 0.8 / 3,
            "leave out the first rectangle, or use each rectangle's right-hand height",
            "Each has the height at its left edge, and until the first event that is 1.",
        ),
        Mistake(
            2 + 3 * 0.8 + 3 * 0.8 * 2 / 3,
            "stop at the last event before τ",
            "One more rectangle runs from there to τ.",
        ),
        Mistake(
            2 * 0.9 + 3 * (0.8 + 8 / 15) / 2 + 3 * (8 / 15 + 4 / 15) / 2 + 2 * 4 / 15,
            "join the corners with trapezoids",
            _STEPS,
        ),
        Mistake(
            2 + 3 * 0.8 + 3 * 8 / 15 + 4 * 4 / 15,
            "go on to the last observed time",
            "Stop at τ = 10, even in the middle of a step.",
        ),
        Mistake(
            2 + 3 * 0.8 + 3 * 0.6 + 2 * 0.4,
            "keep the subject censored at 3 in the later risk sets",
            "At time 5 only three are at risk: see section 2.3.",
        ),
        Mistake(
            28 / 5,
            "average the times, cut off at τ",
            "That treats the censored time as an event: see section 8.1.",
        ),
    ],
    hints=[
        "Sketch the curve, and cut the area at each event time and at 10.",
        "The four rectangles have widths 2, 3, 3 and 2.",
        "Their heights are 1, 4/5, 8/15 and 4/15.",
    ],
)


def _rows_before(time: Any, event: Any, tau: Any, table: Table = counts) -> tuple[Any, Any, Any]:
    return rows_to(time, event, np.nextafter(tau, -np.inf), table)


def _every_row(time: Any, event: Any, tau: Any, table: Table) -> tuple[Any, Any, Any]:
    return table(time, event)


def _steps(time: Any, event: Any, tau: Any, table: Table = counts, rows: Any = _rows_before) -> Any:
    """The rectangles' widths and heights, and n and d at the edges between them."""
    at, n, d = rows(time, event, tau, table)
    return np.diff(at, prepend=0, append=tau), np.append(1, np.cumprod(1 - d / n)), n, d


def _rectangles(
    table: Table = counts,
    height: Any = None,
    rows: Any = _rows_before,
    start: int = 0,
    stop: Any = None,
) -> Any:
    """An area. ``height`` takes the curve's heights at the rectangles' left and right ends."""

    def area(time: Any, event: Any, tau: Any) -> Any:
        widths, heights, _, _ = _steps(time, event, tau, table, rows)
        if height:
            last = _steps(time, event, np.nextafter(tau, np.inf), table)[1][-1]
            heights = height(heights, np.append(heights[1:], last))
        return widths[start:stop] @ heights[start:stop]

    return area


_area = _rectangles()


def _area_working(time: Any, event: Any, tau: Any) -> Working:
    at = _rows_before(time, event, tau)[0]
    widths, heights, _, _ = _steps(time, event, tau)
    edges = {"from": np.append(0, at), "to": np.append(at, tau)}
    return edges | {"width": widths, "height": heights, "area": widths * heights}


def _events_only(time: Any, event: Any, tau: Any, rows: Any = rows_to) -> Any:
    """Each event time, times the curve's drop there."""
    at, n, d = rows(time, event, tau)
    return at @ -np.diff(np.cumprod(1 - d / n), prepend=1)


def _trapezoids(time: Any, event: Any, tau: Any) -> Any:
    """With a corner at the censored times too."""
    corners = np.unique([0, *time[time < tau], tau])
    heights = survlib.kaplan_meier(time, event).survival(corners)
    return np.diff(corners) @ (heights[:-1] + heights[1:]) / 2


def _last_event_by(time: Any, event: Any, tau: Any) -> Any:
    return np.max(time[(event == 1) & (time <= tau)], initial=0)


def _with_tau(case: Case) -> Case:
    return {"time": case["time"], "event": case["event"], "tau": case["t"]}


def _is_followed(case: Case) -> bool:
    return bool(0 < case["tau"] <= case["time"].max())


_AREAS: dict[str, Any] = {
    "cases": [
        samples.typed("1, 3, 4+, 6, 8+, 9", tau=8),
        samples.loaded("leukemia-6mp", tau=23),
        *filter(_is_followed, map(_with_tau, samples.edge_cases())),
    ],
    "generate": lambda rng: _with_tau(samples.random_case(rng)),
    "valid": _is_followed,
    "off_limits": [survlib.means.restricted_mean, survlib.Curves.restricted_mean],
    "risk_table": True,
}

RESTRICTED_MEAN = FunctionExercise(
    name="restricted_mean",
    reference=_area,
    **_AREAS,
    working=_area_working,
    mistakes=[
        Mistake(
            [_rectangles(height=lambda left, right: (left + right) / 2), _trapezoids],
            "joins the corners of the curve with trapezoids",
            _STEPS,
        ),
        Mistake(
            _rectangles(height=lambda left, right: right),
            "uses the height at the right of each rectangle",
            _STEPS,
        ),
        Mistake(
            _rectangles(start=1),
            "leaves out the stretch before the first event",
            "The curve is 1 there, and that rectangle counts.",
        ),
        Mistake(
            [
                _rectangles(stop=-1),
                _rectangles(rows=rows_to, stop=-1),
                lambda time, event, tau: _area(time, event, _last_event_by(time, event, tau)),
            ],
            "stops at the last event before τ",
            "One more rectangle runs from there to τ.",
        ),
        Mistake(
            [
                lambda time, event, tau: _area(time, event, time.max()),
                lambda time, event, tau: _area(time, event, _last_event_by(time, event, np.inf)),
                _rectangles(rows=_every_row),
            ],
            "goes on past τ, or keeps the event times after it",
            "Cut the area off at τ, even in the middle of a step.",
        ),
        Mistake(
            lambda time, event, tau: np.minimum(time, tau).mean(),
            "averages min(time, τ), or counts censored times as events",
            "A censored time is only a lower bound on T: see section 8.1.",
        ),
        Mistake(
            lambda time, event, tau: tau - _area(time, event, tau),
            "gives the area above the curve",
            "That is the time lost. The restricted mean is the area below.",
        ),
        *miscounted(_rectangles),
        Mistake(
            [_events_only, partial(_events_only, rows=_rows_before)],
            "adds each event time times its mass, and nothing for those who outlast τ",
            "The mean is of min(T, τ), so the probability that is left at τ counts too: see "
            "section 8.1.",
        ),
    ],
    hints=[
        "The area is a sum of rectangles. List their edges first.",
        "The edges are 0, the event times before τ, and τ. Each rectangle has the curve's height "
        "at its left edge.",
        "`np.diff` of the edges gives the widths, and a fit's `survival` at all the edges but "
        "the last gives the heights.",
    ],
)


def _greenwood(n: Any, d: Any) -> Any:
    return d / (n * (n - d))


def _variance(
    table: Table = counts,
    area: Any = lambda after, before: after,
    power: int = 2,
    term: Any = _greenwood,
    factor: Any = lambda s: 1,
    rows: Any = _rows_before,
) -> Any:
    """A variance. ``area`` takes the areas to the right and to the left of each event time."""

    def total(time: Any, event: Any, tau: Any) -> Any:
        widths, heights, n, d = _steps(time, event, tau, table, rows)
        before = np.cumsum(widths * heights)
        areas = area(before[-1] - before[:-1], before[:-1])
        return factor(heights[-1]) * np.sum(areas**power * term(n, d))

    return total


def _next(after: Any, before: Any) -> Any:
    """The one rectangle that follows each event time."""
    return -np.diff(after, append=0)


def _variance_working(time: Any, event: Any, tau: Any) -> Working:
    at, n, d = _rows_before(time, event, tau)
    after = _area(time, event, tau) - np.array([_area(time, event, t) for t in at])
    return workings.rows(at, n, d) | {
        "area from there to τ": after,
        "d/(n(n - d))": _greenwood(n, d),
        "term of the variance": after**2 * _greenwood(n, d),
    }


AREA_VARIANCE = FunctionExercise(
    name="area_variance",
    reference=_variance(),
    **_AREAS,
    working=_variance_working,
    mistakes=[
        Mistake(
            _variance(power=1),
            "does not square the areas",
            "Each is a slope in the delta method, so it comes out squared: see section 8.3.",
        ),
        Mistake(
            _variance(area=lambda after, before: before),
            "uses the area to the left of each event time",
            "An error at an event time moves only the curve after it: see section 8.3.",
        ),
        Mistake(
            _variance(area=lambda after, before: after + before),
            "uses the whole area in every term",
            "An error at an event time moves only the curve after it.",
        ),
        Mistake(
            [
                _variance(term=lambda n, d: 1 / (n * (n - 1))),
                _variance(term=lambda n, d: 1 / (n * (n - d))),
            ],
            "takes there to be one event at each event time",
            "Tied events put their number d in the term, above and below.",
        ),
        Mistake(
            [
                _variance(area=_next),
                _variance(area=lambda after, before: np.cumsum(_next(after, before))),
            ],
            "uses only the next rectangle, or a running total from the left",
            "Each event time needs the whole area from there to τ: see section 8.3.",
        ),
        Mistake(
            _variance(area=lambda after, before: after[::-1]),
            "pairs the areas with the event times in reverse order",
            "The first event has the largest area to τ. Check for a reversal too few or too many.",
        ),
        Mistake(
            _variance(term=lambda n, d: d / n**2),
            "gives the Aalen form",
            "The exercise asks for Greenwood's, with n(n - d).",
        ),
        *miscounted(_variance),
        Mistake(
            _variance(area=_next, term=lambda n, d: np.cumsum(_greenwood(n, d))),
            "adds the rectangles' variances, as if they were uncorrelated",
            "Later heights contain the earlier factors, so they move together. Take one term for "
            "each event time: see section 8.3.",
        ),
        Mistake(
            _variance(factor=np.square),
            "has an extra factor S², as in Greenwood's formula",
            "Each area already contains the curve's heights, and takes the place of S: see "
            "section 8.3.",
        ),
        Mistake(
            _variance(rows=_every_row, term=lambda n, d: d / (n * (n - d).clip(1))),
            "keeps the event times after τ",
            "They do not move the curve before τ, so they have no terms: see section 8.3.",
        ),
    ],
    hints=[
        "Each event time before τ has one term, and needs the area from there to τ.",
        "That area is the restricted mean to τ, less the restricted mean to the event time.",
        "Or reverse the rectangles' areas, take `np.cumsum`, and reverse again. Drop the first "
        "total, which starts at 0.",
    ],
)

_GAIN_ERROR = (0.9**2 + 1.2**2) ** 0.5
GAIN_BY_HAND = NumberExercise(
    name="gain_by_hand",
    value=(4 - 1.96 * _GAIN_ERROR, 4 + 1.96 * _GAIN_ERROR),
    parts=("lower", "upper"),
    places=2,
    mistakes=[
        Mistake(
            (4 - 1.96 * 2.1, 4 + 1.96 * 2.1),
            "add the standard errors",
            "It is the variances that add: see section 8.5.",
        ),
        Mistake(
            (4 - 1.96 * 2.25, 4 + 1.96 * 2.25),
            "use the variance as the standard error",
            "Take its square root.",
        ),
        Mistake((2.5, 5.5), "go one standard error each way", "For 95% limits go 1.96."),
        Mistake((1, 7), "use z = 2", "That is a fair rule of thumb, but here use 1.96."),
        Mistake(
            (-4 - 1.96 * 1.5, -4 + 1.96 * 1.5),
            "subtract the other way round",
            "The question asks for treated minus control.",
        ),
    ],
    hints=[
        "The two arms are independent. What is the variance of a difference?",
        "Square the two standard errors, add them, and take the root.",
        "That gives 1.5. Go 1.96 of those to each side of 4.",
    ],
)


def _two_arms(rng: np.random.Generator) -> Case:
    sample = samples.random_sample(rng, int(rng.integers(2, 16)))
    return sample | {"group": rng.integers(0, 2, len(sample["time"]))}


def _gain(
    horizons: Any = lambda a, b: (min(a, b),) * 2, last: Any = lambda time, event: time.max()
) -> Any:
    def gain(time: Any, event: Any, group: Any) -> Any:
        arms = [(time[group == g], event[group == g]) for g in (1, 0)]
        taus = horizons(*(last(*arm) for arm in arms))
        fits = [survlib.kaplan_meier(*arm) for arm in arms]
        return fits[0].restricted_mean(taus[0]).value - fits[1].restricted_mean(taus[1]).value

    return gain


def _gain_working(time: Any, event: Any, group: Any) -> Working:
    ends = [time[group == g].max() for g in (1, 0)]
    areas = [_area(time[group == g], event[group == g], min(ends)) for g in (1, 0)]
    return {"group": [1, 0], "last time": ends, "area to τ": areas, "τ": min(ends)}


FAIR_GAIN = FunctionExercise(
    name="fair_gain",
    reference=_gain(),
    starter=_gain(lambda a, b: (a, b)),
    cases=[samples.typed("2, 9+, 1, 4+", group=[1, 1, 0, 0])],
    generate=_two_arms,
    valid=lambda case: len(set(case["group"][case["time"] > 0])) == 2,
    rows=[("time", "event", "group")],
    generated=60,
    working=_gain_working,
    mistakes=[
        Mistake(
            _gain(lambda a, b: (max(a, b),) * 2),
            "runs both areas to the longer follow-up",
            "The other curve may be undefined there: see section 8.4.",
        ),
        Mistake(
            _gain(last=lambda y, e: max(y[e == 1])),
            "stops at the earlier of the two last event times",
            "A group is under observation until its last time, even if that is censored.",
        ),
        Mistake(
            [_gain(lambda a, b: (b, b)), _gain(lambda a, b: (a, a))],
            "always uses the same group's last time",
            "Either group may be the one that ends first.",
        ),
        Mistake(
            [_gain(lambda a, b: (a, min(a, b))), _gain(lambda a, b: (min(a, b), b))],
            "always runs one group's area to its own last time",
            "Both areas need the same τ. Find it from both groups before you work out either "
            "area: see section 8.4.",
        ),
    ],
    hints=[
        "Give it two groups with no events at all, one followed longer than the other.",
        "Each area is being taken to a different τ.",
        "Find both groups' last times first, and use the smaller for both.",
    ],
)


def _errors(areas: list[float]) -> tuple[float, float]:
    squares, n = np.square(areas), np.array([5, 3, 2])
    return np.sum(squares / (n * (n - 1))) ** 0.5, np.sum(squares / n**2) ** 0.5


_ERRORS = _errors([68 / 15, 32 / 15, 8 / 15])
ERRORS_BY_HAND = NumberExercise(
    name="errors_by_hand",
    value=_ERRORS,
    parts=("Greenwood", "Aalen"),
    places=2,
    mistakes=[
        Mistake(np.square(_ERRORS), "give the variances", "Take their square roots."),
        Mistake(
            _errors([36 / 15, 24 / 15, 8 / 15]),
            "use only the next rectangle for each area",
            "Each event time needs the whole area from there to τ: see section 8.3.",
        ),
        Mistake(
            _errors([2, 2 + 36 / 15, 6]),
            "use the area to the left of each event time",
            "An error at an event time moves only the curve after it: see section 8.3.",
        ),
        Mistake(
            _errors(np.sqrt([68 / 15, 32 / 15, 8 / 15]).tolist()),
            "leave the areas unsquared",
            "Each is a slope in the delta method, so it comes out squared.",
        ),
    ],
    hints=[
        "There is one term for each of the events at 2, 5 and 8. Start from the last.",
        "The rectangles after them have areas 12/5, 8/5 and 8/15, with 5, 3 and 2 at risk.",
        "The areas to τ are 68/15, 32/15 and 8/15. Divide each square by n(n - 1), or by n², "
        "then add and take the root.",
    ],
)

THREE_MONTHS_MORE = Exercise(
    name="three_months_more",
    hints=[
        "Three months is an area. Between which curves, and up to when?",
        "Could the same area arise if most patients gained nothing? What happens after year 3?",
        "The limits suppose that τ was fixed in advance. See the three rules of section 8.4.",
    ],
)

EXERCISES = [
    AREA_BY_HAND,
    RESTRICTED_MEAN,
    ERRORS_BY_HAND,
    AREA_VARIANCE,
    GAIN_BY_HAND,
    FAIR_GAIN,
    THREE_MONTHS_MORE,
]
