"""The words of the claim language, as SymPy objects: ``stable``, ``trace``, ``J[1, 2]``, ``hopf(H)``, ...

They combine with SymPy's relations through ``&``, ``|``, ``~``, ``>>``, ``Eq`` and ``Equivalent``.
``docs/words.md`` defines each.
"""

from typing import Any

from lemmata._model.vocabulary import WORDS as _WORDS

__all__ = sorted(_WORDS)


def __getattr__(name: str) -> Any:
    if name not in _WORDS:
        raise AttributeError(f"the claim language has no word {name!r}")
    word = _WORDS[name]
    return word if word.kinds else word()


def __dir__() -> list[str]:
    return __all__
