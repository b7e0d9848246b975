import os
import shutil
from types import SimpleNamespace

import pytest

pytest.register_assert_rewrite("support")
os.environ["MPLBACKEND"] = "agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests already use every core.

# Between them these use widgets, SciPy, pandas, a file upload, regression and a simulation.
SAMPLE = ["02-kaplan-meier", "12-case-study", "15-beyond-proportional-hazards", "problems-02"]


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run `sampled` tests on every notebook")


def is_sampling(config):
    return not (config.option.all or config.option.keyword)


@pytest.fixture(scope="session")
def sample(pytestconfig):
    """The notebooks that `sampled` tests run on, or None for all of them."""
    return SAMPLE if is_sampling(pytestconfig) else None


def pytest_collection_modifyitems(config, items):
    if is_sampling(config):
        sampled = (item for item in items if item.get_closest_marker("sampled"))
        left_out = {item for item in sampled if item.callspec.params["lesson"] not in SAMPLE}
        config.hook.pytest_deselected(items=list(left_out))
        items[:] = [item for item in items if item not in left_out]
    # The first process takes the browser's tests, since two browsers slow each other greatly.
    # It begins with the site, so that no other process waits for that to be built.
    items.sort(key=lambda it: (it.path.parent.name != "web", not it.get_closest_marker("browser")))


@pytest.fixture(scope="session")
def new_course(tmp_path_factory):
    """Makes a copy of a course as `survcourse init` leaves it."""
    from survcourse.grading.course import init

    original = tmp_path_factory.mktemp("original")
    init(original)
    return lambda: shutil.copytree(original, tmp_path_factory.mktemp("term") / "course")


@pytest.fixture(scope="session")
def runner():
    """A grading worker with the usual limits, which is started only once."""
    from survcourse.grading.runner import Limits, Runner

    runner = Runner(Limits())
    yield runner
    runner.close()


@pytest.fixture
def warm(runner, monkeypatch):
    """Lets `survcourse grade` and `check` use the worker that is already running."""
    from survcourse.grading import batch

    runner.start()  # Here, because a sandbox ends with the thread that started it.
    lent = SimpleNamespace(run=runner.run, close=lambda: None)
    monkeypatch.setattr(batch, "Runner", lambda *_: lent)
    monkeypatch.setattr(batch, "cores", lambda: 1)
    monkeypatch.setattr("survcourse.grading.self_check.cores", lambda: 1)


@pytest.fixture
def course(new_course):
    return new_course()
