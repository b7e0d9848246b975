"""Every master, and some awkward answers, in one kernel of the live site."""

import pytest

from browser import wait_for_kernel
from live_site import execute, served, visitor
from support import each_assignment, master
from survcourse import library

pytestmark = pytest.mark.browser

AFRESH = """
import matplotlib.pyplot as plt
from survcourse.web.afresh import start_afresh
plt.switch_backend("agg")  # Nobody looks, so the figures are made but not drawn.
plt.show = lambda: None
plt.close("all")
start_afresh(".")
"""
# Once a simulation has passed its test, its figure runs on a few studies, repeated to length.
FEWER_STUDIES = """
def _shortened(simulate):
    import inspect

    def fewer(*args, **options):
        given = inspect.signature(simulate).bind(*args, **options).arguments
        studies = given["studies"]
        results = simulate(**given | {{"studies": min(studies, 100)}})
        if isinstance(results, tuple):
            return tuple(np.resize(part, studies) for part in results)
        return np.asarray(results)[..., np.arange(studies) % min(studies, 100)]

    return fewer

{name} = _shortened({name})
"""


@pytest.fixture(scope="module")
def kernel(pyodide, site):
    with served(site) as host, visitor() as page:
        page.goto(f"{host.url}live/lab/index.html?path=practice.ipynb")
        wait_for_kernel(page)
        yield page
        assert page.outside == []


@pytest.fixture
def run(kernel):
    def run(code):
        text, error = execute(kernel, code)
        assert error is None, code
        return text

    run(AFRESH)
    return run


@pytest.mark.sampled
@each_assignment
def test_master_runs(lesson, run):
    printed = ""
    for cell in (cell for cell in master(lesson).cells if cell.cell_type == "code"):
        # Hidden tests only repeat the visible ones with another seed, and never reach a browser.
        printed += run(cell.source.partition("### BEGIN HIDDEN TESTS")[0])
        if "slow" in cell.metadata.get("tags", ()):
            run(FEWER_STUDIES.format(name=library.exercise_of(cell)))
    assert ": right" in printed
    assert "Warning:" not in printed


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("n = (time >= 0).sum(); print(n * (n - 1))", 100_000 * 99_999),
        ("print(np.count_nonzero(time >= 0) ** 3)", 10**15),
        ("k = 10**6; k *= np.sum(time >= 0); print(k)", 10**11),
        ("print(np.arange(1, 21).prod())", 2432902008176640000),
        ("print(np.square(np.array([70_000]))[0])", 70_000**2),
        ("print(np.arange(3000) @ np.arange(3000))", sum(k * k for k in range(3000))),
        (
            "_, n, d = survlib.risk_table(time, event); print(eval('n * (n - d)')[0])",
            10**10 - 10**5,
        ),
        ("t, n, d = survlib.risk_table(time, event); print(len(t.repeat(2 * d)))", 200_000),
        ("print(len(eval('np.repeat([1.5], np.int64([4]))')))", 4),
        ("print(np.add.reduceat(event, np.int64([0, 7]))[0])", 7),
    ],
)
def test_counts_have_64_bits(code, expected, run):
    data = "import numpy as np, survlib\ntime, event = np.arange(1e5), np.ones(100_000, int)\n"
    assert run(data + code) == f"{expected}\n"


def test_a_new_module_of_the_learners_is_found_and_counts_in_64_bits(run):
    module = "import numpy as np\nCUBE = np.sum(np.ones(2000) > 0) ** 3"
    run(f"with open('mine.py', 'w') as file: file.write({module!r})")
    assert run("import mine; print(mine.CUBE)") == f"{2000**3}\n"


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("while True: pass", "Does every loop end?"),
        ("f = lambda n: n and f(n - 1) + f(n - 1); return f(60)", "Does every loop end?"),
        ("return np.sum(time > t) * 2", "np.sum(time > t) * 2"),
        ("return tiem * 2", "line 2:\n    return tiem * 2"),
    ],
)
def test_a_wrong_answer_is_stopped_and_explained(body, verdict, run, kernel):
    run("import numpy as np, survcourse\nfrom unittest.mock import patch")
    run(f"def count_after(time, t):\n    {body}")
    impatient = "with patch('survcourse.checker.calling.SECONDS_A_CALL', 1):"
    assert (
        verdict in execute(kernel, f"{impatient} survcourse.check('count_after', count_after)")[1]
    )
