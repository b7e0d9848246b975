"""Slips of the subject that many exercises invite, each stated once.

Each is a way to misread the arguments. Handing the misread arguments to a right answer gives
what the slip would give, so it applies to any exercise that has those arguments. Its wording must
therefore hold with or without a risk table. Slips in the table itself are in `..miscounts`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from survlib import z_value

from .calling import signature_of
from .exercise import Case, FunctionExercise, Mistake

SEEN_AT_T = "That subject was seen event-free at t, so is still at risk: see section 2.4."
_A_LITTLE = 1e-9  # More than survlib takes for rounding, and less than the checker notices.
_ROWS = ("time", "event", "entry", "follow_up", "group", "stratum", "x", "change")


@dataclass(frozen=True)
class Slip:
    """``misread`` takes a case, and gives the arguments that the slip changes.

    It fits an exercise that has the arguments in ``needs`` and the results in ``gives``.
    """

    needs: str
    misread: Callable[[Case], Case] | Sequence[Callable[[Case], Case]]
    does: str
    why: str
    gives: str = ""

    def made_in(self, exercise: FunctionExercise, function: Callable[..., Any]) -> Mistake:
        signature = signature_of(exercise)

        def form(misread: Callable[[Case], Case]) -> Callable[..., Any]:
            def wrong(*args: Any, **options: Any) -> Any:
                (bound := signature.bind(*args, **options)).apply_defaults()
                case = dict(bound.arguments)
                return function(*(case | misread(case)).values())

            return wrong

        ways = self.misread if isinstance(self.misread, Sequence) else [self.misread]
        return Mistake([form(way) for way in ways], self.does, self.why)


def fitting(exercise: FunctionExercise) -> list[Slip]:
    names = set(signature_of(exercise).parameters)
    return [
        slip
        for slip in SLIPS
        if set(slip.needs.split()) <= names and set(slip.gives.split()) <= set(exercise.parts)
    ]


def _just_before(time: Any) -> Any:
    return time - _A_LITTLE * np.where(time > 0, time, 1e-3)


def _only(case: Case, rows: Any) -> Case:
    return {name: case[name][rows] for name in _ROWS if name in case}


def _ties_an_event(case: Case) -> Any:
    return (case["event"] == 0) & np.isin(case["time"], case["time"][case["event"] == 1])


def _one_at_a_time(case: Case) -> Case:
    """Tied events are moved apart, each a little before the last."""
    time, event = case["time"], case["event"]
    later = np.triu((time[:, None] == time) & (event == 1), 1).sum(axis=1)
    return {"time": time - (time - _just_before(time)) * later * event}


def _one_row_a_time(way: int) -> Callable[[Case], Case]:
    def misread(case: Case) -> Case:
        rows = np.arange(len(case["time"]))[::way]
        return _only(case, np.sort(rows[np.unique(case["time"][rows], return_index=True)[1]]))

    return misread


def _past(limit: str, word: str) -> Slip:
    return Slip(
        f"time event {limit}",
        [
            lambda case: _only(case, case["time"] <= case[limit]),
            lambda case: _only(case, case["time"] < case[limit]),
        ],
        f"drops the subjects whose time is after {word}",
        f"They were at risk all the way to {word}, so they count. Leave out only what happens to "
        f"them after {word}.",
    )


def _next_event(is_late: Callable[[Any, Any], Any]) -> Callable[[Case], Case]:
    def misread(case: Case) -> Case:
        later = case["time"][(case["event"] == 1) & is_late(case["time"], case["t"])]
        return {"t": later.min()} if later.size else {}

    return misread


def _last_before_the_first(case: Case) -> Case:
    events = case["time"][case["event"] == 1]
    return {"t": events.max()} if events.size and case["t"] < events.min() else {}


def _with_z(does: str, why: str, *wrong_z: Callable[[float], float]) -> Slip:
    """Limits that use a wrong z are right for some other level."""

    def misreading(z: Callable[[float], float]) -> Callable[[Case], Case]:
        return lambda case: {"level": 2 * NormalDist().cdf(z(case["level"])) - 1}

    return Slip("level", [misreading(z) for z in wrong_z], does, why, "lower upper")


SLIPS = [
    Slip(
        "time t",
        lambda case: {"t": float(_just_before(case["t"]))},
        "stops before the events at exactly t",
        "An event at t is an event by t, so it counts: see section 1.3.",
    ),
    Slip(
        "time event",
        lambda case: {
            "time": np.where(_ties_an_event(case), _just_before(case["time"]), case["time"])
        },
        "removes a subject censored at t before counting the events at t",
        SEEN_AT_T,
    ),
    Slip(
        "time event",
        lambda case: {"event": case["event"] + _ties_an_event(case)},
        "counts a subject censored at an event time among that time's events",
        "That subject was seen event-free then, and had no event: see section 2.4.",
    ),
    Slip(
        "time event",
        lambda case: {"event": np.ones_like(case["event"])},
        "counts censored times as events",
        "A censored time says only that the event had not come by then: see section 2.1.",
    ),
    Slip(
        "time event",
        lambda case: _only(case, case["event"] == 1),
        "drops the censored subjects altogether",
        "Each was seen event-free up to their censoring time, and that counts: see section 2.3.",
    ),
    Slip(
        "time event",
        lambda case: {"time": np.where(case["event"] == 1, case["time"], case["time"].max())},
        "keeps censored subjects at risk after they have left, as if they all lasted to the end",
        "Once a subject has left, we could not have seen their event: see section 2.3.",
    ),
    Slip(
        "time event",
        lambda case: {
            "time": np.where(
                (case["event"] == 1) | _ties_an_event(case), case["time"], case["time"].max()
            )
        },
        "keeps those who are censored between event times at risk after they have left",
        "Count everyone who has left before you drop the times with no event: see section 2.3.",
    ),
    Slip(
        "time event",
        lambda case: {"event": np.zeros_like(case["event"])},
        "takes every time to be censored",
        "Check that you test for an event, and how. `event` holds the integers 0 and 1.",
    ),
    Slip(
        "time event",
        lambda case: {"event": 1 - case["event"]},
        "reads `event` the wrong way round",
        "1 marks an event and 0 a censored time: see section 2.1.",
    ),
    Slip(
        "time event",
        _one_at_a_time,
        "takes tied events one after another",
        "Here events at the same time count together, with the same subjects at risk: see "
        "section 2.4.",
    ),
    Slip(
        "time event",
        lambda case: {"time": np.sort(case["time"])},
        "takes the times in increasing order, but the other arrays in the order given",
        "That comes of sorting `time` alone, or of taking the rows to be sorted already. Sort all "
        "the arrays together, or events are attached to the wrong subjects.",
    ),
    Slip(
        "time event",
        [_one_row_a_time(1), _one_row_a_time(-1)],
        "keeps only one of the subjects who share a time",
        "Each subject counts, tied or not. A dictionary or a set keeps each time only once.",
    ),
    _past("t", "t"),
    _past("tau", "τ"),
    Slip(
        "time event t",
        lambda case: {"t": case["time"].max()},
        "goes on to the last time, whatever t is",
        "Only the event times up to and including t count.",
    ),
    Slip(
        "time event t",
        [_next_event(np.greater_equal), _next_event(np.greater)],
        "also takes in the first event time after t",
        "Test each time against t before you use its row, not afterwards.",
    ),
    Slip(
        "time event t",
        _last_before_the_first,
        "gives the last value of the curve when t is before the first event",
        "No row counts yet, so the position comes out as -1, which Python reads as the last.",
    ),
    Slip(
        "rate",
        lambda case: {"rate": 1 / case["rate"]},
        "takes the rate for the scale, which is 1/rate",
        "A rate multiplies the time, and a scale divides it. SciPy asks for the scale.",
    ),
    Slip(
        "entry time",
        lambda case: {"entry": np.full(len(case["entry"]), -1.0)},
        "ignores the entry times",
        "The risk sets then hold people whose event could not have been seen: see section 11.2.",
    ),
    Slip(
        "entry time",
        lambda case: {"entry": _just_before(case["entry"])},
        "counts a subject as at risk at their own entry time",
        "A subject who enters at t is at risk only after t: see section 11.2.",
    ),
    Slip(
        "time group",
        lambda case: {"group": 1 - case["group"]},
        "exchanges the two groups",
        "Check which group the exercise calls 1.",
    ),
    Slip(
        "level",
        [lambda case: {"level": 0.95}, lambda case: {"level": 0.9500042097035591}],  # z = 1.96
        "works at 95% whatever the level",
        "A fixed number, such as 0.95 or 1.96, suits one level alone. Work from `level`.",
    ),
    Slip(
        "level",
        lambda case: {"level": max(2 * case["level"] - 1, 1e-12)},
        "uses the one-sided z, which is 1.645 at 95%",
        "The interval can miss on either side, so each tail gets half of 1 - level: "
        "see section 1.5.",
    ),
    Slip(
        "level",
        lambda case: {"level": 1 - case["level"]},
        "takes `level` to be the chance of a miss",
        "`level` is the chance of covering, such as 0.95, so alpha is 1 - level.",
    ),
    Slip(
        "level",
        lambda case: {"level": (1 + case["level"]) / 2},
        "splits the chance of a miss between two tails once too often",
        "The step that it goes into already allows for both tails, so give it the level itself.",
    ),
    _with_z(
        "uses z = 2 whatever the level",
        "Two standard errors is only a rule of thumb for 95%. Work z out from `level`: see "
        "section 1.5.",
        lambda level: 2,
    ),
    _with_z(
        "goes one standard error each way",
        "Multiply the standard error by z: see section 1.5.",
        lambda level: 1,
    ),
    _with_z(
        "uses a probability in place of z",
        "z is a number of standard errors, about 1.96 at 95%: see section 1.5.",
        lambda level: level,
        lambda level: (1 + level) / 2,
    ),
    _with_z(
        "rounds z, as in 1.96 for 1.959964",
        "That is fine on paper, but here keep every digit of z.",
        lambda level: 1.96 if level == 0.95 else z_value(level),
        lambda level: round(z_value(level), 2),
        lambda level: round(z_value(level), 3),
    ),
]
