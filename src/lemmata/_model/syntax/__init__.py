"""The expression syntax. Text is parsed by a grammar and built node by node: none of it is ever run."""

from collections.abc import Iterable

import sympy as sp

from lemmata._model.syntax.grammar import Phrase
from lemmata._model.syntax.names import Names, canonical_name
from lemmata._model.syntax.scope import Scope

__all__ = ["canonical_name", "parse_value"]


def parse_value(text: str, symbols: Iterable[str] = ()) -> sp.Expr:
    """A parameter's value. Its names are spelled as in ``symbols``, which hide the built-in ones.

    >>> parse_value("8/3")
    8/3
    """
    names = Names()
    return Scope(names, own=frozenset(map(names, symbols))).value(Phrase(text))
