"""Sign stability: whether every matrix with the Jacobian's pattern of signs is stable."""

from collections.abc import Iterator
from itertools import combinations, permutations, product

import sympy as sp

from lemmata._claims.scope import Meaning, Scope, rule
from lemmata._decide.formula import Formula, eq, every, le, ne, some
from lemmata._errors import Unsupported

Matrix = list[list[sp.Expr]]
_LARGEST = 7


def _matrix(scope: Scope) -> Matrix:
    if len(scope.states) > _LARGEST:
        raise Unsupported(f"sign patterns are examined up to {_LARGEST} states")
    return scope.site.jacobian


def _cycles(a: Matrix) -> Iterator[list[sp.Expr]]:
    """The entries around each cycle of three or more states."""
    for length in range(3, len(a) + 1):
        for first, *others in combinations(range(len(a)), length):
            for order in permutations(others):
                yield [a[i][j] for i, j in zip((first, *order), (*order, first), strict=True)]


def _conditions(scope: Scope) -> list[Formula]:
    a = _matrix(scope)
    indices = range(len(a))
    return [
        every(le(a[i][i]) for i in indices),
        some(ne(a[i][i]) for i in indices),
        every(le(a[i][j] * a[j][i]) for i, j in combinations(indices, 2)),
        every(some(map(eq, cycle)) for cycle in _cycles(a)),
        ne(scope.site.coefficients[-1]),
    ]


def _oscillates(a: Matrix) -> Formula:
    """Jeffries' colouring: a set of undamped white states, each linked to another, none the only white
    neighbour of a black one.
    """
    indices = range(len(a))

    def linked(i: int, j: int) -> Formula:
        return ne(a[i][j] * a[j][i])

    cases = []
    for colours in product((False, True), repeat=len(a)):
        white = [i for i in indices if colours[i]]
        parts = [eq(a[i][i]) & some(linked(i, j) for j in white if j != i) for i in white]
        for black in (i for i in indices if not colours[i]):
            parts += [~linked(black, i) | some(linked(black, j) for j in white if j != i) for i in white]
        if white:
            cases.append(every(parts))
    return some(cases)


@rule("sign_conditions")
def sign_conditions(scope: Scope, which: int | None = None) -> Meaning:
    conditions = _conditions(scope)
    if which is not None and which > len(conditions):
        raise Unsupported("there are five conditions")
    return Meaning(every(conditions) if which is None else conditions[which - 1], scope.site.smooth)


@rule("sign_stable")
def sign_stable(scope: Scope) -> Meaning:
    """Under the first four conditions all terms of the determinant have one sign, so the fifth is the matching test."""
    scope.theorems["the sign stability theorem of Jeffries, Klee and van den Driessche"] = None
    return Meaning(every(_conditions(scope)) & ~_oscillates(_matrix(scope)), scope.site.smooth)
