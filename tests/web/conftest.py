import os
from importlib.util import find_spec

import pytest
from filelock import FileLock

from browser import unavailable
from live_site import PYODIDE
from survcourse.cli import main


@pytest.fixture(scope="session")
def site(tmp_path_factory, sample):
    """The course, live. It is built once, however many processes run the tests."""
    if not find_spec("jupyterlite_core"):
        unavailable('Needs JupyterLite: pip install -e ".[test]"')
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "host" / "course"
    folder.parent.mkdir(exist_ok=True)
    with FileLock(folder.parent / "lock"):
        if not folder.exists():
            own = ["--pyodide", str(PYODIDE)] * PYODIDE.is_dir()
            assert main(["export", str(folder), *(sample or ()), "--live", *own]) == 0
    return folder


@pytest.fixture(scope="session")
def pyodide():
    if not PYODIDE.is_dir():
        unavailable("Needs Pyodide in build/pyodide: run python .ci/get_pyodide.py")
    return PYODIDE
