"""Pyodide: which of its files the course needs, and a checked copy of them."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from ..library import CourseError

VERSION, PYTHON = "314.0.3", "3.14"
LOCK = "pyodide-lock.json"
RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
# These are fetched as Python starts, with what they depend on.
AT_ONCE = ("ipython", "matplotlib", "micropip", "numpy")
# These wait for their first import, even if one of the above lists them.
ON_DEMAND: tuple[str, ...] = ("pandas", "scipy", "charset-normalizer", "python-calamine")
ON_DEMAND += ("fonttools", "prompt-toolkit", "pytz", "wcwidth")
_WORKBOOKS = "python-calamine"
_REMEDY = f"Give --pyodide the release archive of Pyodide {VERSION}, or the folder that it holds."


def official_url() -> str:
    """Where JupyterLite gets Pyodide, for the release that the course is tested with."""
    from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL, PYODIDE_VERSION

    return PYODIDE_CDN_URL.replace(PYODIDE_VERSION, VERSION) + "/"


def needed(lock: Any) -> dict[str, Any]:
    """The lock's entries for the course's packages, and for all that they depend on."""
    found: dict[str, Any] = {}
    waiting = [*AT_ONCE, *ON_DEMAND]
    while waiting:
        name = re.sub(r"[_.]", "-", waiting.pop().lower())
        if name not in found:
            found[name] = lock["packages"][name]
            waiting += found[name]["depends"]
    return dict(sorted(found.items()))


def copy(source: Path, target: Path) -> list[str]:
    """Copy what the course needs from a folder or an archive. Returns any warnings."""
    if source.is_file():
        with tempfile.TemporaryDirectory() as unpacked:
            try:
                _unpack(source, Path(unpacked))
            except (tarfile.TarError, EOFError):
                raise CourseError(f"{source} cannot be unpacked. {_REMEDY}") from None
            return _copy(Path(unpacked), target, source)
    return _copy(source, target, source)


def _unpack(source: Path, folder: Path) -> None:
    """Plain files only, and none outside the folder. Before 3.11.4, tarfile has no such filter."""
    with tarfile.open(source) as archive:
        for member in archive:
            path = (folder / member.name).resolve()
            if member.isfile() and path.is_relative_to(folder.resolve()):
                path.parent.mkdir(parents=True, exist_ok=True)
                with archive.extractfile(member) as data, path.open("wb") as file:  # type: ignore[union-attr]
                    shutil.copyfileobj(data, file)


def _copy(folder: Path, target: Path, given: Path) -> list[str]:
    if (folder / "pyodide" / LOCK).is_file():
        folder = folder / "pyodide"
    try:
        lock = json.loads((folder / LOCK).read_bytes())
        python, packages = lock["info"]["python"], needed(lock)
    except (OSError, ValueError, KeyError, TypeError):
        raise CourseError(f"{given} has no usable {LOCK}. {_REMEDY}") from None
    if not python.startswith(f"{PYTHON}."):
        raise CourseError(f"{given} has Python {python}, and the site needs {PYTHON}. {_REMEDY}")
    warnings = []
    if not (folder / packages[_WORKBOOKS]["file_name"]).is_file():
        del packages[_WORKBOOKS]
        warnings.append(f"{given} lacks {_WORKBOOKS}, so the site reads CSV files but not Excel's.")
    digests = {package["file_name"]: package["sha256"] for package in packages.values()}
    target.mkdir(parents=True)
    for name in (*RUNTIME, *digests):
        if Path(name).name != name or not (folder / name).is_file():
            raise CourseError(f"{given} lacks {name}. {_REMEDY}")
        shutil.copyfile(folder / name, target / name)
    for name, digest in digests.items():
        if hashlib.sha256((target / name).read_bytes()).hexdigest() != digest:
            raise CourseError(f"{name} in {given} does not match {LOCK}: download it again.")
    (target / LOCK).write_text(json.dumps(lock | {"packages": packages}), encoding="utf-8")
    return warnings
