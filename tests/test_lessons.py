"""Each lesson and problem set is well formed, runs when blank, and gives nothing away."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from support import (
    LESSONS,
    assert_only_tests_failed,
    blank,
    each_assignment,
    each_lesson,
    master,
    module_of,
    user_environment,
)
from survcourse import library
from survcourse.building import build
from survcourse.checker import Exercise, FunctionExercise, NumberExercise

ROLES = {
    FunctionExercise: ["answer", "example", "check"],
    NumberExercise: ["answer", "check"],
    Exercise: ["written"],
}


@each_assignment
def test_student_edition_is_in_step_with_its_master(lesson):
    assert build(library.HOME, check=True, only=[lesson]) == []


@each_lesson
def test_master_is_well_formed(lesson):
    notebook = master(lesson)
    nbformat.validate(notebook)
    assert library.title(notebook).startswith(f"{lesson[:2]} · ")
    for cell in notebook.cells:
        assert not cell.get("outputs")
        assert "slide_type" in cell.metadata["slideshow"]
        assert library.grading(cell).get("grade_id", cell.id) == cell.id
    expected = set()
    for exercise in module_of("survcourse.checks", lesson).EXERCISES:
        roles = ROLES[type(exercise)]
        expected |= {f"{exercise.name}-{role}" for role in roles}
    graded = [cell for cell in notebook.cells if library.is_test(cell) or library.is_answer(cell)]
    assert {cell.id for cell in graded} == expected
    written = [cell.source for cell in graded if library.is_written(cell)]
    assert written
    assert all("Model answer" in text and "Rubric" in text for text in written)
    assert sum("widget" in cell.metadata.get("tags", []) for cell in notebook.cells) >= 2


@each_assignment
def test_tests_stand_alone(lesson):
    """A test imports the checker afresh, and a function is also tried on unseen data."""
    cells = {cell.id: cell for cell in master(lesson).cells if library.is_test(cell)}
    for name, cell in cells.items():
        assert cell.source.startswith("import survcourse\n")
        assert "raises-exception" in cell.metadata.tags  # so that Run All goes on past it
        assert not re.search(r"\b(np|widgets|survlib)\.", cell.source)
        if name.endswith("-example"):
            assert "BEGIN HIDDEN TESTS" in cells[name.replace("-example", "-check")].source


@each_assignment
def test_nothing_leaks(lesson):
    handed_out = "\n".join(cell.source for cell in blank(lesson).cells)
    regions = r"### BEGIN (?:SOLUTION|HIDDEN TESTS)\n(.*?)### END"
    secrets = [s for cell in master(lesson).cells for s in re.findall(regions, cell.source, re.S)]
    assert len(secrets) >= 6
    assert [secret for secret in secrets if secret.strip() in handed_out] == []
    assert not re.search("BEGIN SOLUTION|HIDDEN TESTS|Rubric", handed_out)


@pytest.fixture(scope="module")
def client():
    empty = nbformat.v4.new_notebook()
    client = NotebookClient(empty, timeout=120, allow_errors=True, store_widget_state=False)
    with client.setup_kernel(env=user_environment()):
        yield client


@each_assignment
def test_blank_notebook_runs_and_only_its_tests_fail(lesson, client):
    client.nb = notebook = blank(lesson)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
    for index, cell in enumerate(notebook.cells):
        client.execute_cell(cell, index)
    assert_only_tests_failed(notebook)


@each_assignment
def test_cross_references_point_at_real_sections(lesson):
    headings = "\n".join(cell.source for name in LESSONS for cell in master(name).cells)
    sections = set(re.findall(r"^## (\d+\.\d+) ", headings, re.M))
    exercises = module_of("survcourse.checks", lesson).EXERCISES
    texts = [cell.source for cell in master(lesson).cells]
    texts += [text for e in exercises for text in (*e.hints, *(m.why for m in e.mistakes))]
    cited = set(re.findall(r"[Ss]ections? (\d+\.\d+)", "\n".join(texts)))
    assert cited <= sections
