"""Short ways to write a polynomial, as a person would."""

from collections.abc import Callable, Iterator, Mapping

import sympy as sp

from lemmata._algebra.polynomials import Factor, Fraction, Poly, Ring, coefficients, variables
from lemmata._algebra.signs import ANY

Labels = Mapping[int, sp.Expr] | None
#: Polynomials with more terms than this are written as they are.
_MOST_TERMS = 30


def length(expression: sp.Basic) -> float:
    """About how long an expression is on the page."""
    if expression.is_Atom:
        return 0.4 if expression.is_Number else 1
    return sum(map(length, expression.args)) + (0.4 * len(expression.args) if expression.is_Add else 0)


def expanded_terms(expression: sp.Expr) -> float:
    """A rough estimate of the number of terms after multiplying out."""
    done: dict[sp.Expr, float] = {}

    def visit(node: sp.Expr) -> float:
        if node not in done:
            if node.is_Add:
                done[node] = sum(map(visit, node.args))
            elif node.is_Mul:
                # Factors are mostly kept apart, so only the two largest are taken to multiply.
                *_, second, first = sorted(map(visit, node.args))
                done[node] = first * second
            else:
                done[node] = visit(node.base) ** 2 / 2 + 0.5 if node.is_Pow and node.exp.is_Integer else 1
        return min(done[node], 1e12)

    return visit(expression)


def halves(ring: Ring, poly: Poly) -> Iterator[tuple[Poly, Poly]]:
    """Ways to split a polynomial of moderate size in two: by its terms' signs, and by whether they hold a variable."""
    if 2 <= len(poly) <= _MOST_TERMS:
        parts = [ring.context.from_dict({exponents: c for exponents, c in poly.terms() if c > 0})]
        parts += [poly - poly % ring.gens[variable] for variable in variables(poly)]
        yield from ((part, poly - part) for part in parts if not part.is_zero() and part != poly)


def _symbols(poly: Poly) -> int:
    return str(poly).count("v") + len(poly) - 1


def factored_length(ring: Ring, poly: Poly) -> float:
    return sum(_symbols(factor.poly) + 0.5 * (factor.size > 1) for factor in ring.factors(poly))


def compact(
    ring: Ring, value: Poly | Fraction, labels: Labels = None, signs_of: Callable[[Factor], int] = lambda _: ANY
) -> sp.Expr:
    """Factored, with each factor written as two factored parts where that is clearly shorter."""

    def write(poly: Poly) -> sp.Expr:
        key = str(poly), tuple((labels or {}).items())
        if key not in ring.written:
            pairs = halves(ring, poly) if len(poly) >= 4 else ()
            options = [
                (factored_length(ring, first) + factored_length(ring, second), first, second) for first, second in pairs
            ]
            cost, first, second = min(options, key=lambda option: option[0], default=(float("inf"), poly, poly))
            if cost + 1 > 0.8 * _symbols(poly):
                ring.written[key] = ring.expanded(poly, labels)
            else:
                ring.written[key] = ring.factored(first, labels, write) + ring.factored(second, labels, write)
        return ring.written[key]

    return ring.factored(value, labels, write, signs_of)


def collected(ring: Ring, poly: Poly, variable: int, labels: Labels = None) -> sp.Expr:
    """By powers of one variable, with factored coefficients."""
    name = labels[variable] if labels and variable in labels else ring.labels[variable]
    parts = coefficients(poly, variable)
    sign = 1 if parts[-1].leading_coefficient() > 0 else -1
    return sp.Add(*(compact(ring, part * sign, labels) * name**k for k, part in enumerate(parts)))
