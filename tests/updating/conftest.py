import copy
import functools
import json
from pathlib import Path

import nbformat
import pytest

from support import unpack
from survcourse import starting
from survcourse.building import student_edition
from survcourse.cli import main
from survcourse.grading import lessons


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """See editing.py. Tests copy what they change."""
    return unpack(
        Path(__file__).parent / "stored/folders.tar.xz", tmp_path_factory.mktemp("stored")
    )


@pytest.fixture(autouse=True)
def servers(tmp_path, monkeypatch):
    """Where Jupyter lists its running servers."""
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path / "runtime"))
    return tmp_path / "runtime"


@functools.cache
def _blank(master):
    return student_edition(nbformat.from_dict(json.loads(master)))


@pytest.fixture(autouse=True)
def blanks(monkeypatch):
    """The student edition of each master is made only once."""
    monkeypatch.setattr(lessons, "student_edition", lambda m: copy.deepcopy(_blank(json.dumps(m))))


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setattr(starting, "open_lab", lambda *args, **options: None)

    def run(*arguments, status=0):
        assert main([*map(str, arguments)]) == status
        return "".join(capsys.readouterr())

    return run
