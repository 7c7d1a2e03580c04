"""Loading a study from text, for the tests of each format."""

import tempfile
import warnings
from pathlib import Path

import pytest
import sympy as sp

import lemmata

STUDY = """\
title = "Café – quota"

[model]
equations = \"""
x' = x*(a - b*x - alpha*y)
y' = x*y - y
\"""
assume = "a > b"

[let]
Q = "a - b"
T = "trace"
calm = "T < 0 and det > 0"

[points]
E = { x = 1, y = "Q/alpha" }

[[claim]]
id = "one"
given = ["Q > 0.5"]
values = { b = 0.04, alpha = "8/3" }
at = "E"
show = "calm"
"""


def loaded(content, suffix=".toml"):
    """The study in a file with this content, and the warnings about it."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        path = Path(folder, f"study{suffix}")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        study = lemmata.load(path)
    return study, [str(w.message).removeprefix(f"{path}:") for w in caught if w.category is lemmata.InputWarning]


def model_in(content, suffix=".toml"):
    return loaded(content, suffix)[0].model()


def with_equations(equations, rest=""):
    """A study whose first equation is on line 3."""
    return f"[model]\nequations = '''\n{equations}\n'''\n{rest}"


def assert_refused(content, cause, line, suffix=".toml"):
    with pytest.raises(lemmata.InputError) as caught:
        loaded(content, suffix)
    assert cause in caught.value.cause
    assert (Path(caught.value.file).name, caught.value.line) == (f"study{suffix}", line)


def assert_equations(model, expected):
    assert list(model.equations) == list(expected)
    for state, side in expected.items():
        assert sp.simplify(model.equations[state] - side) == 0, model.equations[state]
