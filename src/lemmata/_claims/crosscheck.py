"""Testing a proved claim at sample points, by a route that shares nothing with the proof.

The Jacobian comes from finite differences of the original equations, and the words from its numerical eigenvalues.
This can only raise an alarm. It never proves anything.
"""

import operator
from collections.abc import Callable, Mapping
from functools import cached_property, reduce
from typing import Any

import mpmath
import sympy as sp

from lemmata._algebra.constants import cbrt
from lemmata._claims.study import Claim, Point
from lemmata._model.terms import Delayed, Predicate, Quantity, printed_interval

_DIGITS = 90
_NEAR = mpmath.mpf(10) ** -25


class _Unclear(Exception):
    """Too close to call, undefined, or a word that has no numerical counterpart here."""


def _all(values: list[bool | None]) -> bool | None:
    return False if False in values else None if None in values else True


def _not(value: bool | None) -> bool | None:
    return None if value is None else not value


def _any(values: list[bool | None]) -> bool | None:
    return _not(_all([_not(value) for value in values]))


def _sign(value: Any, scale: Any = 1) -> int:
    if abs(value) <= _NEAR * scale:
        raise _Unclear
    return 1 if value > 0 else -1


class _Numbers:
    def __init__(self, claim: Claim, definitions: Mapping[sp.Expr, Any]) -> None:
        self.claim, self.definitions = claim, definitions
        self.known: dict[sp.Basic, Any] = {}

    def value(self, node: sp.Expr) -> Any:
        if node not in self.known:
            try:
                result = self._value(node)
            except (ZeroDivisionError, OverflowError, ValueError):
                raise _Unclear from None
            if isinstance(result, mpmath.mpc) or not mpmath.isfinite(result) or abs(result) > 1e30:
                raise _Unclear
            self.known[node] = result
        return self.known[node]

    def _value(self, node: sp.Expr) -> Any:
        if node in self.definitions:
            given = self.definitions[node]
            return self.value(given) if isinstance(given, sp.Basic) else given
        if isinstance(node, Quantity):
            return self.quantity(node)
        if isinstance(node, Delayed):
            return self.value(node.args[0])
        if not node.args or hasattr(node, "ball"):
            if not node.is_number or not node.is_real:
                raise _Unclear
            return mpmath.mpf(node.evalf(_DIGITS + 10)._mpf_) if node else mpmath.mpf(0)
        parts = [self.value(argument) for argument in node.args]
        if node.is_Add:
            total = mpmath.fsum(parts)
            return total if abs(total) > max(map(abs, parts)) * mpmath.mpf(10) ** (15 - _DIGITS) else mpmath.mpf(0)
        if node.is_Mul or node.is_Pow:
            return reduce(operator.mul if node.is_Mul else operator.pow, parts)
        if isinstance(node, cbrt):
            return mpmath.sign(parts[0]) * mpmath.cbrt(abs(parts[0]))
        function: Callable[..., Any] | None = (
            abs if isinstance(node, sp.Abs) else getattr(mpmath, node.func.__name__, None)
        )
        if function is None:
            raise _Unclear
        return function(*parts)

    @cached_property
    def jacobian(self) -> mpmath.matrix:
        model = self.claim.model
        assert model
        here = {symbol: self.value(symbol) for symbol in model.symbols.values()}
        step, columns = mpmath.mpf(10) ** -28, []
        for state in model.states:
            ahead, behind = (_Numbers(self.claim, here | {state: here[state] + d}) for d in (step, -step))
            columns.append([(ahead.value(f) - behind.value(f)) / (2 * step) for f in model.equations.values()])
        return mpmath.matrix(columns).T

    @cached_property
    def roots(self) -> list[Any]:
        if self.jacobian.rows == 1:
            return [self.jacobian[0, 0]]
        try:
            return mpmath.eig(self.jacobian, left=False, right=False)
        except RuntimeError:
            raise _Unclear from None

    def clear(self, value: Any) -> int:
        """The sign of something computed from the eigenvalues, which a repeated one blurs."""
        return _sign(value, (1 + mpmath.mnorm(self.jacobian, 1)) * 10 ** max(0, 28 - 40 // len(self.roots)))

    def growing(self, discrete: bool | None = None) -> int:
        assert self.claim.model
        if self.claim.model.delays:
            raise _Unclear
        discrete = self.claim.model.discrete if discrete is None else discrete
        return sum(self.clear(abs(z) - 1 if discrete else z.real) > 0 for z in self.roots)

    def coefficient(self, k: int) -> Any:
        poly = [mpmath.mpf(1)]
        for root in self.roots:
            poly = [a - root * b for a, b in zip([*poly, 0], [0, *poly], strict=True)]
        return poly[k].real if 0 <= k < len(poly) else mpmath.mpf(0)

    def quantity(self, term: Quantity) -> Any:
        indices = [int(operand) for operand in term.operands if operand.is_Integer]
        match term.word, indices:
            case "J", [i, j]:
                return self.jacobian[i - 1, j - 1]
            case "trace", _:
                return -self.coefficient(1)
            case "det", _:
                return (-1) ** len(self.roots) * self.coefficient(len(self.roots))
            case "coeff", [k]:
                return self.coefficient(k)
            case "hurwitz", [k]:
                return mpmath.det([[self.coefficient(2 * j - i + 1) for j in range(k)] for i in range(k)])
            case "charpoly", _:
                return mpmath.fprod(self.value(term.operands[0]) - z for z in self.roots).real
            case (("unstable_dim" | "outside_circle") as word, _):
                return mpmath.mpf(self.growing(word == "outside_circle" or None))
        raise _Unclear

    def equal(self, left: Any, right: Any) -> bool:
        return bool(abs(left - right) <= 1e-12 * (1 + abs(left) + abs(right)))

    def predicate(self, term: Predicate) -> bool | None:
        model, word = self.claim.model, term.word
        if word == "agrees":
            low, high = map(self.value, printed_interval(term.operands[1]))
            return _sign(self.value(term.operands[0]) - low) > 0 > _sign(self.value(term.operands[0]) - high)
        if model is None:
            return None
        size = len(model.states)
        if word == "equilibrium":
            return all(self.equal(self.value(f), 0) for f in model.residuals)
        if word == "positive":
            return all(_sign(self.value(state)) > 0 for state in model.states)
        if word == "jacobian":
            return all(
                self.equal(self.value(term.operands[0][i, j]), self.jacobian[i, j])
                for i in range(size)
                for j in range(size)
            )
        if word in ("stable", "unstable", "hyperbolic", "saddle", "schur_stable"):
            count = self.growing(word == "schur_stable" or None)
            return {"unstable": count > 0, "hyperbolic": True, "saddle": 0 < count < size}.get(word, count == 0)
        if word in ("node", "focus"):
            real = all(abs(z.imag) < 1e-40 or not self.clear(z.imag) for z in self.roots)
            return self.growing() in (0, size) and real == (word == "node")
        if word in ("hopf", "fold", "flip", "neimark_sacker"):
            self.growing()
            return False
        return None

    def truth(self, statement: sp.Basic) -> bool | None:
        try:
            if statement in (sp.true, sp.false):
                return bool(statement)
            if isinstance(statement, Predicate):
                return self.predicate(statement)
            if isinstance(statement, sp.Rel):
                left, right = self.value(statement.lhs), self.value(statement.rhs)
                if self.equal(left, right):
                    return True if statement.rel_op == "==" else None
                return bool(statement.func(1 if left > right else -1, 0))
        except _Unclear:
            return None
        parts = [self.truth(part) for part in statement.args]
        if isinstance(statement, sp.Equivalent):
            return None if None in parts else len(set(parts)) == 1
        if isinstance(statement, sp.Implies):
            return _any([_not(parts[0]), parts[1]])
        if isinstance(statement, sp.And | sp.Or):
            return (_all if isinstance(statement, sp.And) else _any)(parts)
        return _not(parts[0]) if isinstance(statement, sp.Not) else None


def numerically(claim: Claim, point: Mapping[sp.Expr, sp.Expr]) -> bool | None:
    """Whether the conclusion holds at a point, going by high-precision floats. ``None`` where they cannot tell."""
    coordinates = claim.at.coordinates if isinstance(claim.at, Point) else {}
    definitions = {**(claim.model.values if claim.model else {}), **claim.let, **claim.values, **coordinates, **point}
    with mpmath.workdps(_DIGITS):
        numbers = _Numbers(claim, definitions)
        placed = numbers.truth(Predicate(sp.core.symbol.Str("equilibrium"))) if claim.at is not None else True
        return _all([placed, numbers.truth(claim.show)])
