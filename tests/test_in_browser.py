"""The course in real Chromium: JupyterLab, the slides and Formgrader."""

import urllib.error
import urllib.request

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell
from nbgrader.api import Gradebook

from browser import chromium, open_notebook, run_all, server, slides, wait_for_kernel
from submissions import LESSON, STOPS_SHORT, grades, insert, save, solved, table
from support import ASSIGNMENTS, LESSONS, assert_only_tests_failed, each_lesson
from survcourse.cli import main

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def browser_page():
    with chromium() as page:
        yield page


@pytest.fixture
def page(browser_page):
    yield browser_page
    requests, browser_page.outside[:] = list(browser_page.outside), []
    assert requests == []


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """A learner's folder, with some work already in it, opened by `survcourse start`."""
    folder = tmp_path_factory.mktemp("desk")
    save(solved(kaplan_meier=STOPS_SHORT), folder / "my course" / LESSON / f"{LESSON}.ipynb")
    with server(["survcourse", "start", "my course"], folder, folder / "home") as url:
        yield folder / "my course", url


def open_lesson(page, desk, name):
    """JupyterLab is slow to load, so it stays open. The last notebook and its kernel are ended."""
    path = f"{name}/{name}.ipynb" if name in ASSIGNMENTS else f"{name}.ipynb"
    is_open = page.url.startswith(desk[1]("").partition("?")[0])
    if is_open:
        page.evaluate("[...jupyterapp.shell.widgets('main')].forEach(tab => tab.dispose())")
    for session in page.request.get(desk[1]("api/sessions")).json():
        page.request.delete(desk[1](f"api/sessions/{session['id']}"))
    if is_open:
        page.evaluate("path => void jupyterapp.commands.execute('docmanager:open', {path})", path)
        wait_for_kernel(page)
    else:
        open_notebook(page, desk[1](f"lab/workspaces/w{name}/tree/{path}") + "&reset")


def drag_changes_picture(page, widget):
    picture, handle = widget.locator("img"), widget.locator(".noUi-handle").first
    handle.scroll_into_view_if_needed()
    before, box = picture.screenshot(), handle.bounding_box()
    source = picture.get_attribute("src")
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 90, box["y"], steps=4)
    page.mouse.up()
    widget.locator(f'img:not([src="{source}"])').wait_for()
    return picture.screenshot() != before


def test_start_keeps_work_and_asks_for_the_token(desk):
    folder, url = desk
    assert sorted(
        path.name for path in folder.iterdir() if path.is_dir() and path.name[0] != "."
    ) == sorted(ASSIGNMENTS)
    assert "times < t" in (folder / LESSON / f"{LESSON}.ipynb").read_text(encoding="utf-8")
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.urlopen(url("api/contents").partition("?")[0])


def test_landing_page(page, desk):
    open_notebook(page, desk[1](""))
    run_all(page)
    text = page.locator(".jp-Notebook:visible").text_content()
    assert "Go on with 01-empirical-survival" in text
    assert "also counts the times equal to t" in text
    assert "Hint 1 of 2" in text


def test_a_slider_changes_the_figure_in_the_notebook_and_on_a_slide(page, desk):
    open_lesson(page, desk, LESSON)
    run_all(page)
    text = page.locator(".jp-Notebook:visible").text_content()
    assert ("stops before the events" in text, "Traceback" in text) == (True, False)
    widget = page.locator(".sc-explorer").first
    assert drag_changes_picture(page, widget)
    page.keyboard.press("Escape")
    for _ in slides(page):
        if widget.is_visible():
            break
    assert page.locator(".jp-Cell:visible").count() == 1
    widget.locator(".noUi-handle").first.press("Home")
    widget.get_by_text("20", exact=True).wait_for()
    assert drag_changes_picture(page, widget)
    page.get_by_title("Leave the slides").click()
    assert page.locator(".sc-presenting").count() == 0


@pytest.mark.sampled
@each_lesson
def test_lesson_runs_and_no_slide_overflows(lesson, page, desk):
    open_lesson(page, desk, lesson)
    excess = dict(slides(page))
    assert len(excess) >= 15
    assert {number: pixels for number, pixels in excess.items() if pixels > 0} == {}
    assert page.locator("mjx-merror").count() == 0
    if lesson != LESSON:  # which has work in it
        text = page.evaluate("jupyterapp.shell.currentWidget.content.model.toString()")
        assert_only_tests_failed(nbformat.reads(text, 4))


def test_practice(page, desk):
    open_lesson(page, desk, "practice")
    run_all(page)
    page.get_by_placeholder("0.625").fill("7")
    page.get_by_role("button", name="Check", exact=True).click()
    page.get_by_text("7 is not right").wait_for()
    page.get_by_role("button", name="Show the working").click()
    assert "factor" in page.locator(".widget-html pre").inner_text()


def test_upload_a_file_choose_its_columns_and_save_the_results(page, desk, tmp_path):
    rows = [
        "how long;state;<b>arm</b>",
        "1,5;2;<i>$5</i>",
        "3;2;<i>$5</i>",
        "4;1;<i>$5</i>",
        "6;2;=b",
    ]
    (tmp_path / "mine.csv").write_text("\n".join(rows), encoding="utf-16")
    open_lesson(page, desk, "12-case-study")
    run_all(page)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Your file").click()
    chooser.value.set_files(tmp_path / "mine.csv")
    page.get_by_text("No column is plainly the time").wait_for()
    page.get_by_label("Time, or end date").select_option("how long")
    page.get_by_label("Event", exact=True).select_option("state")
    page.get_by_text("is coded 1/2").wait_for()
    page.get_by_label("An event is").select_option("2")
    page.get_by_label("Group", exact=True).select_option("<b>arm</b>")
    page.get_by_role("cell", name="<i>$5</i>").wait_for()
    saved = {}
    for name in ("figure.png", "summary.csv"):
        with page.expect_download() as download:
            page.get_by_text(f"Save {name}").click()
        saved[name] = download.value.path()
    assert saved["figure.png"].read_bytes().startswith(b"\x89PNG")
    first, second = table(saved["summary.csv"])
    assert (first["median (95% limits)"], second["group"]) == ("3 (1.5 to not reached)", "'=b")
    assert first["mean to 4 (95% limits)"].startswith("2.833 (")


SCRIPTS = [
    "<script>window.ran = 1</script>",
    '<img src=x onerror="window.ran = 1">',
    '![a" onerror="window.ran = 1](x)',
    "[click](javascript:window.ran=1)",
    r"\(\href{javascript:window.ran=1}{x}\) and $\href{javascript:window.ran=1}{x}$",
    r"$\text{<img src=x onerror='window.ran = 1'>}$ and $\frac{d_j}{n_j}$",
    "```\n\n</div></code></pre>\n\n<script>window.ran = 1</script>\n```",
]


def test_formgrader_marks_written_answers_and_runs_no_students_script(
    course, tmp_path, browser_page
):
    page = browser_page
    notebook = solved(who_leaves="\n\n".join(["The curve is too high.", *SCRIPTS]))
    notebook.cells[3:3] = map(new_markdown_cell, SCRIPTS)
    shows = f"from IPython.display import *\ndisplay(HTML({SCRIPTS[0]!r}))\nprint({SCRIPTS[1]!r})"
    insert(notebook, "risk_table-answer", f"{shows}\nraise Exception({SCRIPTS[1]!r})")
    save(notebook, tmp_path / "in/ann.ipynb")
    grade = ["grade", str(tmp_path / "in"), "--course", str(course)]
    assert main(grade) == 0
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "survival") as book:
        submission = book.find_submission_notebook(LESSON, LESSON, "ann").id

    def is_inert():
        assert "The curve is too high." in page.locator("body").inner_text()
        assert page.locator("math mfrac").count()
        return page.evaluate(
            "!window.ran && !document.querySelector('[onerror], [href*=ran\\\\=]')"
        )

    page.goto((course / "feedback/ann" / LESSON / f"{LESSON}.html").as_uri())
    assert is_inert()
    assert page.outside == []
    with server(["survcourse", "start", "."], course, tmp_path / "home") as url:
        page.goto(url("formgrader/manage_assignments"))
        page.get_by_text(LESSONS[-1]).wait_for()
        page.goto(url(f"formgrader/submissions/{submission}/"), wait_until="networkidle")
        page.wait_for_function("window.MathJax?.loaded")
        assert page.locator(".MathJax_Display .mfrac").count()
        assert page.locator("#kaplan_meier-check").get_attribute("placeholder") == "3"
        assert is_inert()
        with page.expect_response(lambda response: response.request.method == "PUT"):
            page.locator("#who_leaves-written").fill("3")
            page.keyboard.press("Tab")
        save(solved(), course / "mine.ipynb")
        open_notebook(page, url("lab/tree/mine.ipynb"))
        page.get_by_text("Validate", exact=True).click()
        page.get_by_text("passes all the tests").wait_for()
        page.goto("about:blank")
    assert page.outside == []
    assert main(grade) == 0
    assert grades(course)["ann"]["total"] == "20"
