"""Delay equations: the characteristic function, crossing frequencies, critical delays and stability switches."""

from collections.abc import Sequence

import sympy as sp

from lemmata._derive.results import Derivation
from lemmata._derive.site import Site
from lemmata._errors import Unsupported


def annotate(derivation: Derivation, vary: Sequence[sp.Symbol], deadline: float) -> Derivation:
    return derivation


def is_stable(site: Site) -> bool:
    """At a site that is all numbers."""
    raise Unsupported("stability with a delay")
