"""The order in which people write mathematics, for every notation: ``a*beta - b*c``, not ``-b*c + a*beta``."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from lemmata._model.terms import Delayed

_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi"
#: The Greek letters by name, in both cases.
GREEK: dict[str, str] = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in f"{_LETTERS} psi omega".split()
    for spelling, case in ((name, "SMALL"), (name.capitalize(), "CAPITAL"))
}
GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
#: The customary variables of characteristic polynomials.
_UNKNOWNS = ("lambda", "omega", "z")
_MIRRORED = {">": "<", ">=": "<="}

Power = tuple[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Product:
    """A number times powers, each a base and an exponent."""

    coefficient: sp.Expr
    powers: tuple[Power, ...]
    #: In a term of a polynomial, its variable, which is written last.
    variable: sp.Symbol | None = None

    @classmethod
    def of(cls, expression: sp.Expr) -> "Product":
        coefficient, powers, pending = sp.S.One, [], [expression]
        while pending:
            factor = pending.pop()
            if factor.is_Mul:
                pending.extend(factor.args)
            elif factor.is_Number:
                coefficient *= factor
            else:
                powers.append((factor.base, factor.exp) if factor.is_Pow else (factor, sp.S.One))
        return cls(coefficient, tuple(powers))

    @property
    def negative(self) -> bool:
        return bool(self.coefficient.is_extended_negative)

    @property
    def radical(self) -> bool:
        """Whether it holds a root or a logarithm, which people write after the rational terms."""
        return any(
            isinstance(base, sp.log) or (power.is_Rational and not power.is_Integer) for base, power in self.powers
        )

    def __neg__(self) -> "Product":
        return replace(self, coefficient=-self.coefficient)

    def flipped(self, position: int) -> "Product":
        """The same value, with the sum at this position negated. Its exponent must be whole."""
        base, exponent = self.powers[position]
        powers = (*self.powers[:position], (-base, exponent), *self.powers[position + 1 :])
        return replace(self, coefficient=self.coefficient * (-1) ** abs(exponent), powers=powers)


class Order:
    """Sorts factors, terms and clauses. ``states`` come last in a product, in the order given."""

    def __init__(self, states: Iterable[sp.Symbol] = ()) -> None:
        names = [state.name for state in states] or ["x", "y", "z"]
        self._states = {name: place for place, name in enumerate(names)}

    def symbol(self, symbol: sp.Symbol) -> tuple[Any, ...]:
        """Small letters, then capitals, then states. A Greek letter goes before the Latin one that it starts with."""
        name = "".join(GREEK_NAMES.get(letter, letter) for letter in symbol.name)
        stem, rest = re.split(r"(?=[\d_]|$)", name + "_", maxsplit=1)
        place = self._states.get(symbol.name, -1)
        return (place, name[:1].isupper(), name[:1], stem not in GREEK, stem, len(rest), rest)

    def _factor(self, power: Power) -> tuple[Any, ...]:
        base, exponent = power
        moving = self._has_state(base)
        if base.is_Symbol and (exponent.is_Integer or not exponent.is_Rational):
            return (3 if moving else 1, self.symbol(base))
        if isinstance(base, Delayed) and base.args[0].is_Symbol:
            return (3, (*self.symbol(base.args[0]), str(base)))
        rank = 0 if base.is_number and exponent.is_number else 5
        if base.is_Add and exponent.is_Integer:
            rank = 4 if moving else 2
        return (rank, len(base.args), sorted(map(self.symbol, base.free_symbols)), sp.default_sort_key(base))

    def factors(self, product: Product) -> list[Power]:
        """Constants, parameters and their brackets, states and their brackets, then roots and functions."""
        return sorted(product.powers, key=lambda power: (power[0] == product.variable, self._factor(power)))

    def _has_state(self, expression: sp.Basic) -> bool:
        return any(symbol.name in self._states for symbol in expression.free_symbols)

    def _term(self, term: Product) -> tuple[Any, ...]:
        factors = self.factors(term)
        moving = [power for power in factors if self._has_state(power[0])]
        degree = sum(abs(exponent) if exponent.is_Integer else 1 for base, exponent in moving if not base.is_Add)

        def spelling(powers: Sequence[Power]) -> list[Any]:
            return [*((self._factor(p), -float(p[1]) if p[1].is_Number else 0) for p in powers), ((9,), 0)]

        return (term.radical, bool(moving), degree, spelling(moving), spelling(factors))

    def terms(self, expression: sp.Expr) -> list[Product]:
        """A polynomial collected in one symbol runs down its powers; any other sum has its gains before its losses."""
        terms = sorted(map(Product.of, [t for t in expression.args if t != 0] or [sp.S.Zero]), key=self._term)
        symbols = sorted(expression.free_symbols, key=self.symbol, reverse=True) if len(terms) > 2 else []
        collected = len(symbols) == 1 or any(base.is_Add for term in terms for base, _ in term.powers)
        for symbol in symbols:
            monic = len(terms) > 3 and Product(sp.S.One, ((symbol, sp.Integer(len(terms) - 1)),)) in terms
            unknown = collected or monic or symbol.name in self._states or symbol.name in _UNKNOWNS
            if unknown and (descending := _descending(terms, symbol)):
                return descending
        if len(symbols) == 1 and (rising := _descending([-term for term in terms], symbols[0])) and rising[-1].negative:
            return [-term for term in reversed(rising)]
        rational_gain = any(not (term.negative or term.radical) for term in terms)
        # Where something that moves is gained, a constant loss comes last, as a quota does.
        moving = [any(self._has_state(base) for base, _ in term.powers) for term in terms]
        moving_gain = any(moves and not term.negative for moves, term in zip(moving, terms, strict=True))
        places = [
            (rational_gain and term.radical, term.negative, moving_gain and term.negative and not moves, place)
            for place, (moves, term) in enumerate(zip(moving, terms, strict=True))
        ]
        return [terms[place] for *_, place in sorted(places)]

    def oriented(self, product: Product, alone: bool) -> Product:
        """Turns brackets round to save minus signs. Only a product that is ``alone`` hands its own sign to one."""
        for position, (base, exponent) in enumerate(product.powers):
            if base.is_Add and exponent.is_Integer:
                terms = [Product.of(term) for term in base.args]
                square = exponent.is_even and all(term.powers for term in terms) and not self._has_state(base)
                if all(term.negative for term in terms) or (square and min(terms, key=self._term).negative):
                    product = product.flipped(position)
        if alone and product.negative:
            for position, (base, exponent) in sorted(enumerate(product.powers), key=lambda p: -len(p[1][0].args)):
                if base.is_Add and exponent.is_Integer and exponent.is_odd:
                    terms = [Product.of(term) for term in base.args]
                    if any(term.negative for term in terms) and not base.as_coeff_Add()[0].is_positive:
                        return product.flipped(position)
        return product


def _descending(terms: Sequence[Product], symbol: sp.Symbol) -> list[Product] | None:
    """The terms down the powers of a symbol, if they are collected in it. Those with an exponential of it come last."""
    delayed = [term for term in terms if any(isinstance(base, sp.exp) and base.has(symbol) for base, _ in term.powers)]
    degrees = {term: dict(term.powers).get(symbol, sp.S.Zero) for term in terms if term not in delayed}
    if any(not degree.is_Integer or degree < 0 for degree in degrees.values()):
        return None
    if any(base != symbol and base.has(symbol) for term in degrees for base, _ in term.powers):
        return None
    ordered = sorted(degrees, key=lambda term: (-degrees[term], term.negative))
    powers = [degree for degree in degrees.values() if degree or symbol.name not in _UNKNOWNS]
    if len(degrees) + len(delayed) < len(terms) or len(set(powers)) < len(powers) or max(powers, default=0) < 2:
        return None
    return None if ordered[0].negative else [*(replace(term, variable=symbol) for term in ordered), *delayed]


@dataclass(frozen=True)
class Chain:
    """``sides[0] operators[0] sides[1] ...``, such as ``0 < x <= 1``."""

    sides: tuple[sp.Expr, ...]
    operators: tuple[str, ...]

    @classmethod
    def of(cls, relation: Relational) -> "Chain":
        return cls((relation.lhs, relation.rhs), (relation.rel_op,))

    def ascending(self) -> "Chain | None":
        """This inequality read from its smallest side, or ``None`` for an equation."""
        if self.operators[0] in _MIRRORED:
            return Chain(self.sides[::-1], tuple(_MIRRORED[op] for op in reversed(self.operators)))
        return self if self.operators[0] in _MIRRORED.values() else None

    def joined(self, other: "Chain") -> "Chain | None":
        """One chain for both, if one ends at the symbolic side where the other starts."""
        first, second = self.ascending(), other.ascending()
        for low, high in ((first, second), (second, first)):
            if low and high and low.sides[-1] == high.sides[0] and not high.sides[0].is_number:
                return Chain(low.sides + high.sides[1:], low.operators + high.operators)
        return None


def clauses(formula: sp.Basic) -> list[Any]:
    """The parts of an ``and`` or an ``or``, short ones first. In an ``and``, inequalities that meet become chains."""
    parts: list[Any] = []
    for part in sorted(formula.args, key=lambda part: (size(part), sp.default_sort_key(part))):
        if isinstance(formula, sp.And) and isinstance(part, Relational):
            part = Chain.of(part)
            for position, earlier in enumerate(parts):
                if isinstance(earlier, Chain) and (joined := earlier.joined(part)):
                    parts[position] = joined
                    break
            else:
                parts.append(part)
        else:
            parts.append(part)
    return parts


@lru_cache(maxsize=1 << 14)
def size(expression: sp.Basic) -> int:
    """How many symbols and numbers it takes to write."""
    return sum(map(size, expression.args)) or 1
