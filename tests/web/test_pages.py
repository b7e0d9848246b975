"""The pages of an exported site, what it holds, and what `export` refuses."""

import hashlib
import json
import re
import tarfile
import zipfile
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from browser import chromium
from submissions import LESSON, edit_master
from support import ASSIGNMENTS, LESSONS, blank, cell_of, master
from survcourse import exporting
from survcourse.cli import main
from survcourse.library import CourseError
from survcourse.web import distribution, handouts


@pytest.mark.browser
def test_pages_read_from_a_disk(site, sample):
    with chromium() as page:
        page.goto((site / "index.html").as_uri())
        page.locator("main").get_by_role("link", name=re.compile("Meier estimator$")).click()
        page.locator(".MathJax_Display .mfrac").first.wait_for()
        picture = page.locator('img[alt^="The truth is 0.125"]')
        assert picture.evaluate("image => image.naturalWidth")
        assert page.locator("nav a").count() == len(sample or ASSIGNMENTS) + 3
        assert page.outside == []


def test_every_page_stands_alone_and_opens_its_own_notebook(site):
    for path in site.glob("*.html"):
        html = path.read_text(encoding="utf-8")
        assert not re.search(r"SOLUTION|Rubric|NotAttempted|widget-view|start_afresh", html)
        assert not re.search(r'(src|<link[^>]*href)="(https?:)?//', html)
        for link in re.findall(r'href="([^"#:?]+)["?]', html):
            assert (site / link).exists()
        assert path.stem not in LESSONS or html.count('class="sc-caption"') >= 2
        notebook = site / "live/files" / unquote(re.search(r'\?path=([^"]+)', html)[1])
        assert notebook.is_file()
        assert notebook.stem == path.stem.replace("index", "start-here")


def test_a_site_holds_no_master_and_no_hidden_test(site, sample):
    with zipfile.ZipFile(site / "live/course.zip") as archive:
        packed = [archive.read(name) for name in archive.namelist() if name.endswith(".ipynb")]
    served = [path.read_bytes() for path in site.rglob("*.ipynb")]
    everything = b"".join([*packed, *served]).decode()
    assert not re.search("BEGIN (SOLUTION|HIDDEN)", everything)
    for name in sample or ASSIGNMENTS:
        handout = nbformat.read(site / f"live/files/{name}/{name}.ipynb", as_version=4)
        assert handout.cells == blank(name).cells
        text = "\n".join(cell.source for cell in master(name).cells)
        for hidden in re.findall(r"BEGIN HIDDEN TESTS\n(.*)", text):
            assert json.dumps(hidden)[1:-1] not in everything


def add_lesson(course, name, *cells, **files):
    folder = course / "source" / name
    folder.mkdir()
    cells = [new_markdown_cell(f"# {name}\n\n[The data](rows.csv)"), *map(new_code_cell, cells)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(
        new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / f"{name}.ipynb"
    )
    for file, text in files.items():
        (folder / file.replace("_", ".")).write_text(text)


def test_own_lessons_run_apart_and_a_later_export_removes_only_its_own_files(course, tmp_path):
    uses = "import numpy as np, extra\nprint(extra.WORD, 'left' in dir(), np.ones(1) / 3)"
    spoils = "left = np.set_printoptions(precision=1)"
    add_lesson(course, "20-one", uses, spoils, extra_py="WORD = 'first'", rows_csv="1,2")
    add_lesson(course, "21-two", uses, extra_py="WORD = 'second'")
    add_lesson(course, "22-broken", "1 / 0")
    folder = tmp_path / "site"
    exporting.run(folder, ["20-one", "21-two"], course=course)
    assert "second False [0.33333333]" in (folder / "21-two.html").read_text(encoding="utf-8")
    html = (folder / "20-one.html").read_text(encoding="utf-8")
    assert (folder / re.search(r'href="([^"]+)">The data', html)[1]).read_text() == "1,2"
    assert "Run this page live" not in html

    (folder / "CNAME").write_text("mine")
    with pytest.raises(CourseError, match="22-broken.ipynb stopped with ZeroDivisionError"):
        exporting.run(folder, ["22-broken"], course=course)
    assert (folder / "20-one.html").exists()
    assert exporting.export(folder, ["formulas"]) == folder / "index.html"
    pages = {"index.html", "formulas.html", "practice.html"}
    assert {path.name for path in folder.glob("*.html")} == pages
    assert (folder / "CNAME").exists()
    assert not list(folder.rglob("*.csv"))


def test_an_instructor_chooses_which_worked_solutions_go_out(course):
    def switch_on(notebook):
        setup = cell_of(notebook, "setup")
        setup.source = setup.source.replace("solutions=False", "solutions=True")

    edit_master(course, switch_on)
    chosen = handouts.gather([LESSON, "problems-02"], course)
    assert [each.name for each in chosen if each.worked] == [LESSON]
    links = re.findall(r"([\w-]+)\.ipynb\)", chosen[0].notebook.cells[0].source)
    assert set(links) == {LESSON, "problems-02", "formulas", "practice"}


def test_other_markers_for_hidden_tests_are_refused(course):
    with (course / "nbgrader_config.py").open("a") as config:
        config.write("c.ClearHiddenTests.begin_test_delimeter = 'SECRET'\n")
    with pytest.raises(CourseError, match="begin_test_delimeter"):
        handouts.gather(None, course)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["."], "has other files in it"),
        (["mine.txt"], "is a file"),
        (["site", "99-none"], "no lesson named 99-none"),
        (["site", "--pyodide", "."], "add --live"),
        (["site", "--live", "--pyodide", "."], "no usable pyodide-lock.json"),
        (["site", "--live", "--pyodide", "mine.txt"], "cannot be unpacked"),
        (["site", "--live", "--course", "."], "is not a course"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.txt").write_text("mine")
    assert main(["export", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]


@pytest.fixture
def tiny_pyodide(tmp_path):
    """The layout of a release, with a few bytes in each file."""
    folder = tmp_path / "pyodide"
    folder.mkdir()
    packages = {}
    for name in (*distribution.AT_ONCE, *distribution.ON_DEMAND, "pure-eval", "unused"):
        (folder / f"{name}.whl").write_text(name)
        digest = hashlib.sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest, "depends": ["Pure_Eval"]}
    for name in distribution.RUNTIME:
        (folder / name).touch()
    lock = {"info": {"python": "3.14.0"}, "packages": packages}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    return folder


def test_only_what_is_needed_is_taken_from_an_archive(tiny_pyodide, tmp_path):
    (tiny_pyodide / "python-calamine.whl").unlink()

    def outside(member):
        member.name = str(tmp_path / "stray")
        return member

    with tarfile.open(tmp_path / "release.tar.bz2", "w:bz2") as archive:
        archive.add(tiny_pyodide, "pyodide")
        archive.add(tiny_pyodide / "unused.whl", "x", filter=outside)
    (warning,) = distribution.copy(tmp_path / "release.tar.bz2", tmp_path / "copy")
    assert "not Excel" in warning
    assert not (tmp_path / "stray").exists()
    wheels = {path.stem for path in (tmp_path / "copy").glob("*.whl")}
    assert ("pure-eval" in wheels, "unused" in wheels) == (True, False)
    assert (
        json.loads((tmp_path / "copy/pyodide-lock.json").read_text())["packages"].keys() == wheels
    )


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("scipy.whl", lambda text: text + "x", "scipy.whl .* does not match"),
        ("pyodide-lock.json", lambda text: text.replace("3.14.0", "3.13.2"), "has Python 3.13.2"),
        ("pyodide-lock.json", lambda text: text.replace("numpy.whl", "n.whl"), "lacks n.whl"),
    ],
)
def test_a_copy_of_pyodide_is_checked(name, change, message, tiny_pyodide, tmp_path):
    (tiny_pyodide / name).write_text(change((tiny_pyodide / name).read_text()))
    with pytest.raises(CourseError, match=message):
        distribution.copy(tiny_pyodide, tmp_path / "copy")
