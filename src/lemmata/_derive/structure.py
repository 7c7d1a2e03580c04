"""Structure: conserved totals, rescalings, and what happens at special parameter values."""

from collections.abc import Sequence

import sympy as sp

from lemmata._derive.results import Derivation


def annotate(derivation: Derivation, vary: Sequence[sp.Symbol], deadline: float) -> Derivation:
    return derivation
