"""What several test modules share."""

import functools
import importlib
import os
import sys
import tarfile
from pathlib import Path

import nbformat
import pytest

from survcourse import library

ASSIGNMENTS = list(library.notebooks(library.MASTERS))
LESSONS = [name for name in ASSIGNMENTS if name[0].isdigit()]
SETS = [name for name in ASSIGNMENTS if name not in LESSONS]
each_assignment = pytest.mark.parametrize("lesson", ASSIGNMENTS)
each_set = pytest.mark.parametrize("lesson", SETS)
each_lesson = pytest.mark.parametrize("lesson", LESSONS)


def user_environment(**extra):
    """The environment of a person who has activated this Python, without the tests' settings."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return {k: v for k, v in os.environ.items() if k != "MPLBACKEND"} | {"PATH": path} | extra


def unpack(archive, folder):
    """One of the tests' own archives. Debian 12's Python has no filters."""
    with tarfile.open(archive) as opened:
        opened.extraction_filter = getattr(tarfile, "data_filter", None)
        opened.extractall(folder)
    return folder


def master(lesson):
    return nbformat.read(library.MASTERS / lesson / f"{lesson}.ipynb", as_version=4)


def blank(lesson):
    return nbformat.read(library.LESSONS / lesson / f"{lesson}.ipynb", as_version=4)


def module_of(package, lesson):
    name = lesson.replace("-", "") if lesson in SETS else f"lesson{lesson.replace('-', '_')}"
    return importlib.import_module(f"{package}.{name}")


def exercises_of(lesson):
    return module_of("survcourse.checks", lesson).EXERCISES


def each_exercise(kind):
    return pytest.mark.parametrize(
        ("lesson", "exercise"),
        [
            pytest.param(lesson, exercise, id=f"{lesson}-{exercise.name}")
            for lesson in ASSIGNMENTS
            for exercise in exercises_of(lesson)
            if isinstance(exercise, kind)
        ],
    )


def assert_only_tests_failed(notebook):
    """In a blank notebook that has been run, each test fails in one line, and nothing else does."""
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        errors = [output for output in cell.outputs if output.output_type == "error"]
        assert not [o.text for o in cell.outputs if o.get("name") == "stderr"], cell.source
        if library.is_test(cell):
            assert [(e.ename, len(e.traceback)) for e in errors] == [("NotAttempted", 1)]
        else:
            assert not errors, cell.source


def cell_of(notebook, cell_id):
    return next(cell for cell in notebook.cells if cell.get("id") == cell_id)


@functools.cache
def answers_in(edition, lesson):
    """Each answer, made with the set-up alone. In a lesson it may also use earlier answers."""
    cells = edition(lesson).cells
    exec(cell_of(edition(lesson), "setup").source, names := {"__name__": "__main__"})
    answers = {}
    for cell in (cell for cell in cells if cell.id.endswith("-answer")):
        exec(cell.source, scope := dict(names) if lesson in SETS else names)
        answers[library.exercise_of(cell)] = scope[library.exercise_of(cell)]
    return answers
