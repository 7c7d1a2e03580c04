"""Whole solutions: global stability, closed orbits and extinction; and the reproduction number."""

from collections.abc import Sequence

import sympy as sp

from lemmata._derive.results import Derivation


def annotate(derivation: Derivation, vary: Sequence[sp.Symbol], deadline: float) -> Derivation:
    return derivation
