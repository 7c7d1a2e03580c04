"""Sign stability: whether every matrix with the Jacobian's pattern of signs is stable."""

import sympy as sp

from lemmata._claims.scope import Meaning, Scope, rule
from lemmata._decide.formula import every
from lemmata._derive import patterns
from lemmata._errors import Unsupported


def _pattern(scope: Scope) -> tuple[patterns.Matrix, sp.Expr]:
    if len(scope.states) > patterns.LARGEST:
        raise Unsupported(f"sign patterns are examined up to {patterns.LARGEST} states")
    return scope.site.jacobian, scope.site.coefficients[-1]


@rule("sign_conditions")
def sign_conditions(scope: Scope, which: int | None = None) -> Meaning:
    conditions = patterns.necessary(*_pattern(scope))
    if which is not None and which > len(conditions):
        raise Unsupported("there are five conditions")
    return Meaning(every(conditions) if which is None else conditions[which - 1], scope.site.smooth)


@rule("sign_stable")
def sign_stable(scope: Scope) -> Meaning:
    scope.theorems[patterns.JEFFRIES] = None
    return Meaning(patterns.sign_stable(*_pattern(scope)), scope.site.smooth)
