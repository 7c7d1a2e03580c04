"""Which spellings are one name."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from lemmata._errors import InputError
from lemmata._model.ordering import GREEK_NAMES
from lemmata._model.syntax.characters import tidy

NAME = r"[^\W\d][\w\u0300-\u036f]*"
KEYWORDS = ("not", "and", "or", "implies", "iff")
_SUBSCRIPT = re.compile("[₀-₉]+")


@lru_cache(maxsize=4096)
def canonical_name(text: str) -> str:
    """What all spellings of a name have in common.

    >>> canonical_name("α₁") == canonical_name("alpha1")
    True
    """
    return "".join(GREEK_NAMES.get(letter, letter) for letter in unicodedata.normalize("NFKC", tidy(text).strip()))


def checked_name(text: str) -> str:
    """A name that stands alone, such as a table's key."""
    name = tidy(text).strip()
    if name in KEYWORDS:
        raise InputError(f"`{name}` joins formulas, so it cannot be a name")
    if not re.fullmatch(NAME, name):
        raise InputError(f"`{text[:40]}` is not a name: a name is a letter followed by letters, digits or _")
    return name


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The words "; did you mean ...?", if one of the choices is close."""
    folded = {canonical_name(choice).lower(): choice for choice in choices if choice != name}
    close = difflib.get_close_matches(canonical_name(name[:80]).lower(), folded, n=1, cutoff=0.65)
    return f"; did you mean `{folded[close[0]]}`?" if close else ""


class Names:
    """One symbol for each name, spelled as it was first met."""

    def __init__(self, spellings: Iterable[str] = ()) -> None:
        self._symbols: dict[str, sp.Symbol] = {}
        self.meet(spellings)

    def meet(self, spellings: Iterable[str]) -> None:
        """Takes in names that occur together. Of two spellings, the one in ASCII is kept."""
        for spelling in sorted(spellings, key=lambda spelling: not spelling.isascii()):
            self(spelling)

    def __call__(self, spelling: str) -> sp.Symbol:
        key = canonical_name(spelling)
        if key not in self._symbols and _SUBSCRIPT.search(spelling):
            underscored = canonical_name(_SUBSCRIPT.sub(r"_\g<0>", spelling))
            if underscored in self._symbols:
                return self._symbols[underscored]
        if key not in self._symbols:
            self._symbols[key] = sp.Symbol(_SUBSCRIPT.sub(lambda run: canonical_name(run[0]), spelling))
        symbol = self._symbols[key]
        for pair in ("εϵ", "φϕ", "θϑ", "ρϱ", "κϰ"):
            if set(pair) <= set(spelling + symbol.name):
                raise InputError(f"`{spelling}` and `{symbol}` are two forms of one letter; use one, or rename one")
        return symbol
