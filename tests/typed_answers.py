"""Gives the checker a function as a notebook would."""

import itertools
import linecache

import numpy as np
import pytest

import survlib
from survcourse import CheckFailed, check
from survcourse.checker import FunctionExercise, find

cells = itertools.count()


def typed(source, **notebook):
    """The last function of a cell, with its source kept as IPython keeps it."""
    name, source = f"<cell {next(cells)}>", source.lstrip("\n")
    linecache.cache[name] = (len(source), None, source.splitlines(True), name)
    names = {"__name__": "__main__", "np": np, "survlib": survlib} | notebook
    exec(compile(source, name, "exec"), names)
    return names["answer"]


def failure(exercise, answer):
    with pytest.raises(CheckFailed) as caught:
        check(exercise, answer)
    return caught.value


def unlisted(name, **changes):
    """One of the course's exercises, without its list of mistakes."""
    fields = {key: value for key, value in vars(find(name)).items() if key != "floats"}
    return FunctionExercise(**fields | {"name": f"bare_{name}", "mistakes": []} | changes)


def hidden(source, **notebook):
    """A function that can be probed, but not read."""
    function = typed(source, **notebook)
    del linecache.cache[function.__code__.co_filename]
    return function
