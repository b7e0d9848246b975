"""A learner's visits to the live site, with the mouse and the keyboard, from a subfolder."""

import json
import re
import shutil
import zipfile

import pytest
from nbformat.v4 import new_code_cell
from openpyxl import Workbook

from browser import slides, wait_for_kernel, wait_until_run
from live_site import served, visitor
from submissions import LESSON, STOPS_SHORT, edit_master, grades
from support import cell_of
from survcourse.cli import main

pytestmark = pytest.mark.browser

RIGHT = STOPS_SHORT.replace("times < t", "times <= t")
OWN_EXERCISE = """
from survcourse.checker import FormulaExercise
TWICE = FormulaExercise(
    name="twice", reference=lambda x: 2 * x, ranges={"x": (0, 1)}, hints=["Add."]
)
"""


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()
    wait_until_run(page)


def cell(page, name):
    """Go to the cell with this id, or with this text in it."""
    page.evaluate(
        """async name => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.activeCellIndex = notebook.widgets.findIndex(({ model }) => model.id == name
                || model.type == "code" && model.sharedModel.source.includes(name));
            await notebook.scrollToItem(notebook.activeCellIndex, "center");
            notebook.widgets.forEach(it => it.toggleClass("sought", it == notebook.activeCell));
        }""",
        name,
    )
    return page.locator(".sought:visible")


def run(page, name, typed=None):
    found = cell(page, name)
    found.locator(".cm-content").click()
    if typed:
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(typed)
    page.keyboard.press("ControlOrMeta+Enter")
    return found


def answer(page, source, verdict):
    run(page, "kaplan_meier-answer", source)
    for test in ("kaplan_meier-example", "kaplan_meier-check"):
        found = run(page, test)
    found.get_by_text(verdict).wait_for()
    return found


def has_right_answer(page):
    cells = page.evaluate("jupyterapp.shell.currentWidget.context.model.toJSON().cells")
    return [each["source"] for each in cells if each["id"] == "kaplan_meier-answer"] == [RIGHT]


def wait_until_saved(page):
    page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty", polling=200)


def download(page, button, folder):
    with page.expect_download() as coming:
        page.get_by_role("button", name=button).click()
    coming.value.save_as(path := folder / coming.value.suggested_filename)
    return path


def choose(page, button, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(path)


def shown_score(path):
    """The points of the tests that the notebook shows as passed."""
    score = 0
    for each in json.loads(path.read_bytes())["cells"]:
        kinds = {output["output_type"] for output in each.get("outputs", ())}
        if kinds and "error" not in kinds:
            score += each["metadata"].get("nbgrader", {}).get("points", 0)
    return score


def opens_a_lesson_and_runs_past_its_exercises(page, host):
    page.goto(f"{host.url}{LESSON}.html")
    page.get_by_role("link", name="Run this page live").click()
    page.get_by_text(re.compile(r"Loading Python: \d+ MB")).wait_for()
    page.get_by_text("Your work is saved in this browser only.").wait_for()
    wait_for_kernel(page)
    assert not [path for path, _ in host.sent if re.search("/(scipy|pandas)-", path)]
    assert sum(size for path, size in host.sent if "/live/" in path) < 40e6
    run_all(page)
    cell(page, "kaplan_meier-check").get_by_text("not attempted yet").wait_for()


def moves_a_slider_on_a_slide(page):
    widget = page.locator(".sc-shown:not(.sc-upcoming) .sc-explorer:has(.noUi-handle)")
    for _ in slides(page):
        if widget.count():
            break
    assert page.locator(".jp-Cell:visible").count() == 1
    before = widget.locator(".sc-caption").inner_text(), widget.locator("img").screenshot()
    widget.locator(".noUi-handle").first.press("Home")
    widget.locator(".sc-caption").filter(has_not_text=before[0]).wait_for()
    assert widget.locator("img").screenshot() != before[1]
    page.get_by_title("Leave the slides").click()


def gets_help_and_then_the_answer(page):
    test = answer(page, STOPS_SHORT, "stops before the events")
    test.get_by_text("Hint 1 of").click()
    test.get_by_text("Hint 2 of").wait_for()
    test.get_by_text("Worked solution").click()
    test.locator("details[open]").get_by_text("def kaplan_meier").wait_for()
    answer(page, RIGHT, "right on all")


def reloads_and_hands_in(page, course, folder):
    wait_until_saved(page)
    page.reload()
    wait_for_kernel(page)
    assert has_right_answer(page)
    page.get_by_role("button", name="Run all cells", exact=True).wait_for()
    cell(page, "widgets.").locator("img").wait_for()
    notebook = download(page, "Download this notebook", folder / "in/ann")
    assert json.loads(notebook.read_bytes())["metadata"]["kernelspec"]["name"] == "python3"
    assert main(["grade", str(folder / "in"), "--course", str(course)]) == 0
    assert float(grades(course)["ann"]["score"]) == shown_score(notebook) > 0


def sees_progress_and_practises(page, host):
    page.goto(f"{host.url}live/")
    wait_for_kernel(page)
    run_all(page)
    row = cell(page, "survcourse.progress()").get_by_role("row", name=LESSON)
    assert "1 of " in row.inner_text()
    page.get_by_role("link", name="practice problems").click()
    page.wait_for_url(re.compile("practice.ipynb"))
    wait_for_kernel(page)
    run_all(page)
    page.get_by_placeholder("0.625").fill("7")
    page.get_by_role("button", name="Check", exact=True).click()
    page.get_by_text("7 is not right").wait_for()


def uploads_a_workbook(page, host, folder):
    book = Workbook()
    for row in [("time", "event", "group"), (1, 1, "left"), (3, 0, "left"), (2, 1, "right")]:
        book.active.append(row)
    book.save(folder / "mine.xlsx")
    page.goto(f"{host.url}live/lab/index.html?path=12-case-study/12-case-study.ipynb")
    wait_for_kernel(page)
    run(page, "setup")
    widget = run(page, "widgets.own_data()")
    choose(page, "Your file", folder / "mine.xlsx")
    widget.get_by_text("3 rows: 2 events, 1 censored").wait_for()
    widget.get_by_label("Group", exact=True).select_option("group")
    widget.get_by_role("cell", name="left", exact=True).wait_for()
    wait_until_saved(page)


def publish_own_edition(page, folder, course, pyodide):
    """This edition takes Pyodide from its official address, where the test's copy answers."""

    def change(notebook):
        notebook.cells[1].source = "The instructor's own opening."
        own = "from extra import TWICE\nsurvcourse.check(TWICE, lambda x: x + x)"
        setup, answer = (cell_of(notebook, name) for name in ("setup", "kaplan_meier-answer"))
        notebook.cells[2:] = [setup, new_code_cell(own), answer]

    edit_master(course, change)
    (course / "source" / LESSON / "extra.py").write_text(OWN_EXERCISE)
    assert main(["export", str(folder), LESSON, "--live", "--course", str(course)]) == 0
    assert not list(folder.rglob("*.wasm"))
    with zipfile.ZipFile(folder / "live/course.zip") as archive:
        assert not [name for name in archive.namelist() if name.endswith(".ipynb")]
    official = json.loads((folder / "live/site.json").read_bytes())["pyodide"]

    def stand_in(route):
        path = pyodide / route.request.url.removeprefix(official)
        route.fulfill(path=path, headers={"Access-Control-Allow-Origin": "*"})

    page.context.route(f"{official}*", stand_in)
    return official


def finds_the_work_in_the_new_edition(page, host):
    page.goto(f"{host.url}{LESSON}.html")
    page.get_by_role("link", name="Run this page live").click()
    page.get_by_text(f"{LESSON} has a new edition, and your work is now in it.").wait_for()
    page.get_by_role("button", name="Close", exact=True).click()
    page.get_by_text("The instructor's own opening.").last.wait_for()
    wait_for_kernel(page)
    run_all(page)
    cell(page, "import TWICE").get_by_text("twice: right").wait_for()
    assert has_right_answer(page)


def takes_the_work_away_and_brings_it_back(page, folder):
    archive = download(page, "Download all", folder)
    run(page, "kaplan_meier-answer", "spoilt = True")
    choose(page, "Bring work back", archive)
    page.get_by_text(f"{LESSON}.ipynb is back. The one that was here is now earlier/").wait_for()
    assert has_right_answer(page)


def test_a_term_in_the_browser(pyodide, site, course, warm, sample, tmp_path):
    folder = shutil.copytree(site, tmp_path / "host/my course")
    with served(folder) as host, visitor() as page:
        opens_a_lesson_and_runs_past_its_exercises(page, host)
        moves_a_slider_on_a_slide(page)
        gets_help_and_then_the_answer(page)
        reloads_and_hands_in(page, course, tmp_path)
        sees_progress_and_practises(page, host)
        uploads_a_workbook(page, host, tmp_path)
        assert page.outside == []
        if sample:  # The second edition takes minutes, so it is left to --all or -k.
            return

        page.goto("about:blank")
        official = publish_own_edition(page, folder, course, pyodide)
        finds_the_work_in_the_new_edition(page, host)
        takes_the_work_away_and_brings_it_back(page, tmp_path)
        assert {url.rpartition("/")[0] + "/" for url in page.outside} == {official}
