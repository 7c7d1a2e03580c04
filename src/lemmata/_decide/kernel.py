"""Rechecks a certificate, with exact arithmetic alone. It shares no code with the search and calls no solver.

A certificate says that some formulas of polynomial sign conditions are impossible, and gives moves that lead each
to a contradiction. Every move keeps a solution, if there is one. ``docs/certificates.md`` gives the format.
"""

import hashlib
import json
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import product
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from lemmata._errors import InputError, LemmataError

FORMAT = 1
Signs = frozenset[int]
#: ("atom", polynomials, signs), ("and", parts) or ("or", parts).
Formula = tuple[Any, ...]
ALL, NIL, PLUS, MINUS = frozenset({-1, 0, 1}), frozenset({0}), frozenset({1}), frozenset({-1})
TRUE: Formula = ("and", ())
FALSE: Formula = ("or", ())
_TERM = re.compile(r"(?:\d+(?:/\d+)?|v\d+(?:\^\d{1,4})?)(?:\*v\d+(?:\^\d{1,4})?)*")


class Rejected(LemmataError):
    """The certificate does not prove what it says."""


class _Contradiction(Exception):
    pass


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def _times(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a, b in product(left, right))


def _power(signs: Signs, power: int) -> Signs:
    return frozenset(sign**power for sign in signs)


def _total(terms: Iterable[Signs]) -> Signs:
    total = NIL
    for term in terms:
        pairs = list(product(total, term))
        if any(a * b < 0 for a, b in pairs):
            return ALL
        total = frozenset(a or b for a, b in pairs)
    return total


def _join(word: str, parts: Iterable[Formula]) -> Formula:
    flat: list[Formula] = []
    for part in parts:
        if part == (FALSE if word == "and" else TRUE):
            return part
        flat.extend(part[1] if part[0] == word else [part])
    return flat[0] if len(flat) == 1 else (word, tuple(flat))


def _map(formula: Formula, change: Callable[[tuple[str, ...], Signs], Formula]) -> Formula:
    if formula[0] == "atom":
        return change(formula[1], formula[2])
    return _join(formula[0], (_map(part, change) for part in formula[1]))


class _Algebra:
    """Polynomials, each known by its text."""

    def __init__(self, size: int) -> None:
        self.ring = fmpq_mpoly_ctx.get(("v", size), "lex")
        self.polys: dict[str, fmpq_mpoly] = {}
        self.factorisations: dict[str, tuple[int, list[tuple[str, int]]]] = {}
        self.evidence: dict[tuple[Any, ...], Signs] = {}

    def name(self, poly: fmpq_mpoly) -> str:
        text = str(poly)
        self.polys[text] = poly
        return text

    def read(self, text: str) -> str:
        _require(all(map(_TERM.fullmatch, re.split(r" [+-] ", text.removeprefix("-")))), "a polynomial is malformed")
        return self.name(fmpq_mpoly(text, self.ring))

    def uses(self, name: str) -> list[int]:
        return [variable for variable, degree in enumerate(self.polys[name].degrees()) if degree > 0]

    def factors(self, name: str) -> tuple[int, list[tuple[str, int]]]:
        if name not in self.factorisations:
            constant, factors = self.polys[name].factor()
            rebuilt = self.ring.constant(constant)
            for factor, power in factors:
                rebuilt *= factor**power
            _require(rebuilt == self.polys[name], "a factorisation is wrong")
            self.factorisations[name] = (constant > 0) - (constant < 0), [(self.name(f), int(k)) for f, k in factors]
        return self.factorisations[name]

    def evident(self, name: str, known: Mapping[str, Signs]) -> Signs:
        """Term by term, from the signs of the variables."""
        poly = self.polys[name]
        given = tuple((v, known.get(f"v{v}", ALL)) for v in self.uses(name) if known.get(f"v{v}") != PLUS)

        def term(position: int, coefficient: fmpq) -> Signs:
            signs = PLUS if coefficient > 0 else MINUS
            exponents = poly.monomial(position) if given else ()
            for variable, own in given:
                signs = _times(signs, _power(own, int(exponents[variable])))
            return signs

        if (name, given) not in self.evidence:
            self.evidence[name, given] = _total(term(*pair) for pair in enumerate(poly.coeffs()))
        return self.evidence[name, given]

    def lead(self, poly: fmpq_mpoly, variable: int) -> tuple[fmpq_mpoly, int]:
        degree = int(poly.degrees()[variable])
        return divmod(poly, self.ring.gen(variable) ** max(degree, 0))[0], degree


class _Case:
    """Known signs of irreducible polynomials, and open constraints. Building one raises on a contradiction."""

    def __init__(self, algebra: _Algebra, constraints: Iterable[Formula]) -> None:
        self.algebra = algebra
        self.known: dict[str, Signs] = {}
        self.open = [part for formula in constraints for part in (formula[1] if formula[0] == "and" else [formula])]
        self.open.sort(key=lambda f: not (f[0] == "atom" and all(len(algebra.polys[p]) == 1 for p in f[1])))
        learned = True
        while learned:
            learned, waiting, self.open = False, self.open, []
            for constraint in waiting:
                simple = _map(constraint, self.simplify)
                for part in simple[1] if simple[0] == "and" else [simple]:
                    if part == FALSE:
                        raise _Contradiction
                    if part[0] == "atom" and len(part[1]) == 1:
                        self.known[part[1][0]], learned = self.known.get(part[1][0], ALL) & part[2], True
                        self.of_factor(part[1][0])
                    else:
                        self.open.append(part)
        self.known = {factor: self.of_factor(factor) for factor in self.known}

    def facts(self) -> list[Formula]:
        return [*(("atom", (name,), signs) for name, signs in self.known.items()), *self.open]

    def of_factor(self, factor: str) -> Signs:
        signs = self.known.get(factor, ALL) & self.algebra.evident(factor, self.known)
        if not signs:
            raise _Contradiction
        return signs

    def split_up(self, names: Iterable[str]) -> tuple[Signs, dict[str, int]]:
        """A product as a known sign times irreducible factors."""
        sign, powers = PLUS, dict[str, int]()
        for name in names:
            evident = self.algebra.evident(name, self.known)
            constant, factors = (min(evident), []) if len(evident) == 1 else self.algebra.factors(name)
            sign = _times(sign, frozenset({constant}))
            for factor, power in factors:
                powers[factor] = powers.get(factor, 0) + power
        return sign, powers

    def signs(self, name: str) -> Signs:
        signs, powers = self.split_up([name])
        for factor, power in powers.items():
            signs = _times(signs, _power(self.of_factor(factor), power))
        return signs & self.algebra.evident(name, self.known)

    def simplify(self, names: tuple[str, ...], wanted: Signs) -> Formula:
        sign, powers = self.split_up(names)
        possible = {factor: self.of_factor(factor) for factor in powers}
        if sign == NIL or NIL in possible.values():
            return TRUE if 0 in wanted else FALSE
        mixed = tuple(sorted(f for f in powers if powers[f] % 2 and possible[f] >= PLUS | MINUS))
        for factor in powers.keys() - set(mixed):
            sign = _times(sign, _power(possible[factor] - NIL, powers[factor]))
        wanted = _times(wanted, sign)
        if not mixed or (1 in wanted) == (-1 in wanted):
            rest, watched = TRUE if 1 in wanted else FALSE, list(powers)
        else:
            rest = ("atom", mixed, wanted)
            watched = [f for f in powers if f not in mixed or (len(mixed) > 1 and 0 not in wanted)]
        word, each = ("or", NIL) if 0 in wanted else ("and", ALL - NIL)
        return _join(word, [*(("atom", (f,), each) for f in watched if 0 in possible[f]), rest])

    def mentions(self, formula: Formula) -> set[int]:
        if formula[0] == "atom":
            return {variable for name in formula[1] for variable in self.algebra.uses(name)}
        return set().union(*map(self.mentions, formula[1]))

    def reduced(self, equation: str, variable: int) -> list[Formula]:
        algebra, divisor = self.algebra, self.algebra.polys[equation]
        lead, order = algebra.lead(divisor, variable)
        _require(order > 0 and self.signs(equation) == NIL, "it reduces by an equation that is not known to hold")
        _require(0 not in self.signs(algebra.name(lead)), "it divides by something that may be zero")
        done: dict[str, list[str]] = {equation: [equation]} if order > 1 else {}

        def remainder(name: str) -> list[str]:
            if name not in done:
                poly, odd = algebra.polys[name], False
                while (top := algebra.lead(poly, variable))[1] >= order:
                    poly, odd = poly * lead - top[0] * algebra.ring.gen(variable) ** (top[1] - order) * divisor, not odd
                done[name] = [algebra.name(poly), *[algebra.name(lead)] * odd]
            return done[name]

        def atom(names: tuple[str, ...], signs: Signs) -> Formula:
            return ("atom", tuple(part for name in names for part in remainder(name)), signs)

        return [_map(fact, atom) for fact in self.facts()]


def _signs(text: str) -> Signs:
    return frozenset({"-": -1, "0": 0, "+": 1}[mark] for mark in text)


def _run(algebra: _Algebra, program: list[list[Any]]) -> list[tuple[fmpq_mpoly, fmpq_mpoly]]:
    """Each line's value, as a numerator and a denominator."""
    values: list[tuple[fmpq_mpoly, fmpq_mpoly]] = []
    for operation, *operands in program:
        if operation == "/":
            top, bottom = (algebra.polys[algebra.read(text)] for text in operands)
        elif operation == "^":
            _require(abs(operands[1]) < 10_000, "a power is out of range")
            top, bottom = (part ** abs(operands[1]) for part in values[operands[0]][:: 1 if operands[1] >= 0 else -1])
        else:
            top, bottom = values[operands[0]]
            for above, below in (values[operand] for operand in operands[1:]):
                common = bottom.gcd(below) if operation == "+" else algebra.ring.constant(1)
                top = top * (below / common) + above * (bottom / common) if operation == "+" else top * above
                bottom *= below / common
        # An undefined value may be anything, since the formula says separately where expressions are defined.
        common = None if bottom.is_zero() else top.gcd(bottom)
        values.append((bottom, bottom + 1) if common is None else (top / common, bottom / common))
    return values


def _read(algebra: _Algebra, formula: Mapping[str, Any], values: list[tuple[fmpq_mpoly, fmpq_mpoly]]) -> Formula:
    if "product" not in formula:
        word = "and" if "and" in formula else "or"
        return _join(word, [_read(algebra, part, values) for part in formula[word]])
    names = tuple(map(algebra.read, formula["product"]))
    if "expression" in formula:
        (top, bottom), (above, *below) = values[formula["expression"]], (algebra.polys[name] for name in names)
        _require(
            len(below) < 2 and top * (below or [1])[0] == above * bottom, "an expression is multiplied out wrongly"
        )
    return ("atom", names, _signs(formula["signs"]))


def _follow(algebra: _Algebra, facts: list[Formula], moves: list[dict[str, Any]], trusted: Collection[str]) -> None:
    """Returns only if the facts cannot all hold."""
    try:
        for step in moves:
            case, move = _Case(algebra, facts), step["move"]
            facts = case.facts()
            if move == "split":
                name, signs = algebra.read(step["polynomial"]), _signs(step["signs"])
                for side, rest in zip((signs, ALL - signs), step["cases"], strict=True):
                    _follow(algebra, [*facts, ("atom", (name,), side)], rest, trusted)
                return
            if move == "sum":
                total, signs_of_terms = algebra.ring.constant(0), []
                for term in step["terms"]:
                    name = algebra.read(term["times"])
                    value, signs = algebra.polys[name], case.signs(name)
                    for text, power in term["product"]:
                        _require(isinstance(power, int) and 0 < power < 10_000, "a power is out of range")
                        name = algebra.read(text)
                        value, signs = (
                            value * algebra.polys[name] ** power,
                            _times(signs, _power(case.signs(name), power)),
                        )
                    total += value
                    signs_of_terms.append(signs)
                _require(total.is_zero(), "an identity does not hold")
                _require(0 not in _total(signs_of_terms), "the terms of an identity can cancel")
                return
            if move == "reduce":
                facts = case.reduced(algebra.read(step["equation"]), _variable(algebra, step["variable"]))
            elif move == "slack":
                new = _variable(algebra, step["variable"])
                poly, multiplier = algebra.read(step["polynomial"]), algebra.read(step["multiplier"])
                taken = case.mentions(("and", [*facts, ("atom", (poly, multiplier), ALL)]))
                _require(new not in taken and case.signs(multiplier) == PLUS, "a slack symbol is not well defined")
                link = algebra.polys[poly] - algebra.ring.gen(new) * algebra.polys[multiplier]
                facts.append(("atom", (algebra.name(algebra.ring.gen(new)),), case.signs(poly)))
                facts.append(("atom", (algebra.name(link),), NIL))
            elif move == "forget":
                facts = [fact for fact in facts if not case.mentions(fact) & set(step["variables"])]
            elif move in trusted:
                return
            else:
                break
    except _Contradiction:
        return
    raise Rejected("a case ends without a contradiction")


def _variable(algebra: _Algebra, index: object) -> int:
    _require(isinstance(index, int) and 0 <= index < algebra.ring.nvars(), "a variable is out of range")
    return int(index)  # type: ignore[call-overload]


def check_refutation(refutation: Mapping[str, Any], trusted: Collection[str] = ()) -> None:
    """Raises `Rejected` unless the moves show the formula impossible.

    Leaves of a ``trusted`` kind are taken as closed.
    """
    algebra = _Algebra(len(refutation["variables"]))
    values = _run(algebra, refutation["expressions"])
    _follow(algebra, [_read(algebra, refutation["impossible"], values)], refutation["proof"], trusted)


def digest(document: Mapping[str, Any]) -> str:
    """Ties the claim's wording to its formulas, so that neither is edited unnoticed. It is no signature."""
    content = {key: value for key, value in document.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def check(document: Any) -> str:
    """Recheck a certificate, and say what it shows."""
    if not isinstance(document, dict) or document.get("kind") != "lemmata certificate":
        raise InputError("this is not a lemmata certificate")
    if document.get("format") != FORMAT:
        raise InputError(f"this certificate has format {document.get('format')!r}, and this release reads {FORMAT}")
    try:
        _require(document["refutations"], "it holds no proof")
        for refutation in document["refutations"]:
            check_refutation(refutation)
        _require(document["sha256"] == digest(document), "it was edited after it was written: its checksum differs")
        return f"{document['id']}: {document['verdict']}, and the certificate is valid"
    except (LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError, RecursionError) as error:
        raise Rejected(f"it is malformed ({type(error).__name__}: {error})") from None
