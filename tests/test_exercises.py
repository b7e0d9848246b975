"""The proof of every exercise: right answers pass, and each known mistake gets its diagnosis."""

import functools

import numpy as np
import pytest

import survlib
from support import (
    LESSONS,
    answers_in,
    blank,
    each_exercise,
    each_lesson,
    exercises_of,
    master,
    module_of,
)
from survcourse import CheckFailed, NotAttempted, check
from survcourse.checker import (
    AnalysisExercise,
    FunctionExercise,
    NumberExercise,
    SimulationExercise,
    find,
    functions,
    slips,
    wording,
)
from survcourse.checker.analyses import value_of
from survcourse.checker.calling import Caller
from survcourse.checker.diagnosis import Diagnosis, diagnose, is_untouched
from survcourse.checker.evidence import Evidence
from survcourse.checker.functions import answer_key

# The exercises whose names and signatures the syllabus fixes.
CORE = {
    *("empirical_survival", "wald_interval", "reduced_sample", "risk_table", "kaplan_meier"),
    *("greenwood_variance", "log_log_interval", "log_likelihood", "em_step", "quantile"),
    *("nelson_aalen", "restricted_mean"),
}


CHECKED = FunctionExercise | NumberExercise | AnalysisExercise | SimulationExercise

FUNCTIONS = [e for name in LESSONS for e in exercises_of(name) if isinstance(e, FunctionExercise)]
each_function = pytest.mark.parametrize(
    "exercise", [find("count_after"), *FUNCTIONS], ids=lambda exercise: exercise.name
)


def number_of(lesson):
    return int(lesson.removeprefix("problems-")[:2])


def failure(exercise, answer):
    with pytest.raises(CheckFailed) as caught:
        check(exercise.name, answer)
    return caught.value


@each_lesson
def test_lesson_has_every_kind_of_exercise(lesson):
    exercises = exercises_of(lesson)
    written = [e for e in exercises if isinstance(e, FunctionExercise)]
    assert len([e for e in exercises if e.mistakes]) >= 5
    assert all(len(e.hints) >= 3 for e in exercises)
    assert any(isinstance(e, NumberExercise) for e in exercises)
    assert {e.starter is None for e in written} == {True, False}


@each_exercise(FunctionExercise | NumberExercise | AnalysisExercise)
def test_right_answers_pass(lesson, exercise):
    others = module_of("answers", lesson).RIGHT[exercise.name]
    assert others
    for answer in [answers_in(master, lesson)[exercise.name], *others]:
        for seed in (0, number_of(lesson)):  # as in the visible and hidden tests
            assert check(exercise.name, answer, seed=seed) is None


@pytest.mark.sampled
@each_exercise(SimulationExercise)
def test_simulations_written_another_way_pass(lesson, exercise):
    """The master's own passes when test_problem_sets.py grades its whole set."""
    others = module_of("answers", lesson).RIGHT[exercise.name]
    assert {check(exercise.name, answer) for answer in others} == {None}


@each_exercise(CHECKED)
def test_blank_gets_one_kind_line(lesson, exercise):
    error = failure(exercise, answers_in(blank, lesson)[exercise.name])
    assert isinstance(error, NotAttempted)
    assert "\n" not in str(error)


@each_exercise(FunctionExercise | NumberExercise | AnalysisExercise)
def test_each_mistake_gets_its_own_diagnosis(lesson, exercise):
    assert_each_mistake_is_named(exercise)


@pytest.mark.sampled
@each_exercise(SimulationExercise)
def test_each_mistake_in_a_simulation_gets_its_own_diagnosis(lesson, exercise):
    assert_each_mistake_is_named(exercise)


def assert_each_mistake_is_named(exercise):
    assert len(exercise.mistakes) >= (4 if exercise.name in CORE else 2)
    for mistake in exercise.mistakes:
        for form in mistake.forms:
            is_analysis = isinstance(exercise, AnalysisExercise)
            error = failure(exercise, value_of(exercise, form) if is_analysis else form)
            assert error.mistake is mistake, f"{mistake.does}: {error}"
            assert mistake.does in str(error)
            assert len(str(error)) < 900


@each_function
def test_each_shared_slip_gets_a_cause_wherever_it_changes_the_results(exercise):
    key = answer_key(exercise, 0)[::3]  # for speed
    for slip in slips.fitting(exercise):
        for form in slip.made_in(exercise, exercise.reference).forms:
            caller = Caller(exercise, functools.partial(form))  # which has no source to search
            with caller.guarded():
                evidence = Evidence(exercise, caller, key, [caller(*row) for row in key])
                results = (o.result for _, _, o in evidence.failures() if o.is_informative)
                wrong = {tuple(frozenset(part.flat) for part in result) for result in results}
                # Many faults end in one or two values, such as inf or 0, which prove no cause.
                if len(wrong) >= 3 and not is_untouched(evidence):
                    assert diagnose(evidence).is_complete, slip.does


@each_function
def test_the_working_can_be_shown_on_every_case(exercise):
    for case in exercise.all_cases():
        required = {name: value for name, value in case.items() if name != "level"}
        for arguments in [case, required][: 1 + ("level" in case)]:
            working = exercise.working(**arguments)
            assert len({len(value) for value in working.values() if np.ndim(value)}) <= 1
            assert "nan" not in wording.working(working)


@pytest.mark.parametrize(
    ("name", "case", "expected"),
    [
        ("kaplan_meier", {}, {"at risk": [5, 4], "product so far": [4 / 5, 3 / 5]}),
        ("greenwood_variance", {}, {"S": 3 / 5, "Greenwood's sum": 1 / 20 + 1 / 12}),
        ("hazard_std_errors", {}, {"d/n²": [1 / 25, 1 / 16], "d(n - d)/n³": [4 / 125, 3 / 64]}),
        ("restricted_mean", {"tau": 4}, {"width": [1, 1, 2], "area": [1, 4 / 5, 6 / 5]}),
        ("area_variance", {"tau": 4}, {"area from there to τ": [2, 6 / 5]}),
        ("worst_case_bounds", {}, {"sure to have outlasted t": 2, "unknown": 1}),
        ("log_rank_statistic", {"group": np.array([1, 0, 1, 0, 1])}, {"O": 1, "E": 3 / 5 + 1}),
    ],
)
def test_the_working_on_a_small_sample(name, case, expected):
    sample = {"time": np.array([1, 2, 2, 5, 6]), "event": np.array([1, 1, 0, 1, 0])}
    working = find(name).working(**sample | (case or {"t": 3}))
    for label, value in expected.items():
        assert working[label] == pytest.approx(value)


@each_exercise(FunctionExercise)
def test_returning_a_worked_example_fails(lesson, exercise, monkeypatch):
    monkeypatch.setattr(functions, "diagnose", lambda evidence: Diagnosis())  # for speed
    for case in exercise.all_cases()[:2]:
        with np.errstate(all="ignore"):
            known = {k: v for k, v in case.items() if k in exercise.reference.__code__.co_varnames}
            printed = exercise.reference(**known)
        constant = functools.partial(lambda value, *_, **__: value, printed)  # with no source
        assert failure(exercise, constant).kind == "value"


@each_exercise(NumberExercise)
def test_a_number_must_be_close(lesson, exercise):
    off = np.array(exercise.value, dtype=float) + 12 * 10.0**-exercise.places
    assert failure(exercise, off).kind == "value"


@each_exercise(FunctionExercise)
def test_off_limits_functions_are_survlibs(lesson, exercise):
    assert all(f.__module__.startswith(survlib.__name__) for f in exercise.off_limits)
    assert exercise.off_limits or exercise.name not in CORE
