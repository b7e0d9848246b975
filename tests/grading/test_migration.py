"""A course folder that the first release wrote keeps every mark and comment.

stored/course-0.1.0.tar.xz was written by commit 19df6b4, with only lessons 02 and 03 left in it.
It graded two Moodle weeks, a Canvas file and a collected folder, all of them model-written, and
marks and comments were entered through nbgrader's API. The worksheets and first zip lie beside it.
"""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest

import support
from grading.quick import Lecturer
from grading.test_term import Cut, cut_off
from survcourse.grading.course import Course
from survcourse.grading.settling import settle

KM, GREENWOOD = "02-kaplan-meier", "03-greenwood"
BY_HAND = """
    SELECT a.student_id, c.name, {columns} FROM {table} x
    JOIN base_cell c ON c.id = x.cell_id
    JOIN submitted_notebook n ON n.id = x.notebook_id
    JOIN submitted_assignment a ON a.id = n.assignment_id
    WHERE coalesce({columns}, NULL) IS NOT NULL ORDER BY 1, 2
"""


def by_hand(course):
    tables = {"grade": "manual_score, extra_credit", "comment": "manual_comment"}
    with closing(sqlite3.connect(course / "gradebook.db")) as db:
        return [
            db.execute(BY_HAND.format(table=t, columns=c)).fetchall() for t, c in tables.items()
        ]


def unpack(folder):
    return support.unpack(Path(__file__).parent / "stored/course-0.1.0.tar.xz", folder) / "course"


def scores(rows):
    kept = ("student", "lesson", "score", "max_score", "status", "written_score", "total", "file")
    return [[row[column] for column in kept] for row in rows if row["status"] != "missing"]


def test_it_is_regraded_with_no_zip_and_nothing_is_lost(tmp_path):
    lecturer = Lecturer(course := unpack(tmp_path))
    rows, marks = lecturer.table(), by_hand(course)
    pages = set(course.glob("feedback/*/*/*.html"))
    assert [len(each) for each in marks] == [10, 10]
    with pytest.MonkeyPatch.context() as patch, pytest.raises(Cut):
        cut_off(patch, 20)
        lecturer.grade()
    assert "Graded 10" in lecturer.grade()
    assert (scores(lecturer.table()), by_hand(course)) == (scores(rows), marks)
    assert set(course.glob("feedback/*/*/*.html")) == pages
    assert not [row for row in lecturer.table() if "before" in row["flags"]]
    page = lecturer.feedback("Ann Lee_11", KM)
    assert "Clear, with" in page and "&lt;b&gt;small" in page and "tex2jax" not in page
    assert "Only the last step is wrong." in lecturer.feedback("bo", KM)
    assert list(lecturer.by_email(GREENWOOD).values()) == ["19", "20", "16.5", "16", "", "", ""]
    assert list(lecturer.by_email(KM).values()) == ["21", "", "", "20", "", "15.5", "19.5"]

    assert "Graded 0; 4 unchanged" in lecturer.grade(tmp_path / "week1.zip", tmp_path / "week1.csv")
    assert list(lecturer.by_email(KM).values()) == ["21", "14", "19", "20", "", "15.5", "19.5"]
    assert (scores(lecturer.table()), by_hand(course)) == (scores(rows), marks)
    assert len({row["person"] for row in lecturer.table()}) == 7


def test_it_can_be_cut_off_at_any_step_and_changes_no_old_file(tmp_path):
    course = Course(unpack(tmp_path))
    syllabus, outcomes = course.syllabus(), []
    with course.book() as book:
        old = {p: p.read_bytes() for p in course.root.rglob("*") if p.is_file()}
        for steps in [10**6, *range(0, 36, 5)]:
            shutil.rmtree(course.handed_in, ignore_errors=True)
            with pytest.MonkeyPatch.context() as patch, suppress(Cut):
                cut_off(patch, steps)
                settle(course, syllabus, book)
            term = settle(course, syllabus, book)[0]
            outcomes.append(
                [
                    (e.id, e.lesson, len(e.versions), [p.described() for p in term.owners(e)])
                    for e in term.entries
                ]
            )
    assert len(outcomes[0]) == 11
    assert all(outcome == outcomes[0] for outcome in outcomes)
    assert all(path.read_bytes() == content for path, content in old.items())
