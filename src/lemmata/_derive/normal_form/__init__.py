"""Nonlinear terms at non-hyperbolic equilibria: Lyapunov coefficients, cusps and Bogdanov-Takens points."""

from collections.abc import Sequence

import sympy as sp

from lemmata._derive.results import Derivation


def annotate(derivation: Derivation, vary: Sequence[sp.Symbol], deadline: float) -> Derivation:
    return derivation
