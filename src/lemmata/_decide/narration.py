"""A proof tree as an argument that a person can follow."""

from collections.abc import Iterator
from itertools import count

import sympy as sp

from lemmata._algebra.polynomials import Factor, Fraction, Poly
from lemmata._algebra.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, RELATIONS, ZERO, times
from lemmata._decide.formula import Atom, atoms
from lemmata._decide.problem import System
from lemmata._decide.proof import Node, Term
from lemmata._decide.relations import relation
from lemmata._decide.state import State
from lemmata._steps import Step, say

_WORDS = {
    POSITIVE: "positive",
    NEGATIVE: "negative",
    ZERO: "zero",
    NONNEGATIVE: "nonnegative",
    NONPOSITIVE: "nonpositive",
    NONZERO: "nonzero",
}
_LONGEST = 40
_MOST_STEPS = 16


class _Narrator:
    def __init__(self, system: System) -> None:
        self.system, self.ring = system, system.ring
        taken = {str(symbol) for symbol in (*self.ring.labels, *system.problem.definitions)}
        letter = next(
            c for c in ("s", "u", "eta", "slack") if not any(name.rstrip("0123456789") == c for name in taken)
        )
        fresh = (sp.Symbol(f"{letter}{k}") for k in count(1))
        self.labels = {v: next(fresh) for v in range(system.first_spare, self.ring.size)}
        self.goal = {atom.origin for atom in atoms(system.goal)}

    def label(self, variable: int) -> sp.Expr:
        return self.labels[variable] if variable in self.labels else self.ring.labels[variable]

    def length(self, value: Poly | Fraction) -> int:
        polys = (value.top, value.bottom) if isinstance(value, Fraction) else (value,)
        return sum(factor.size for poly in polys for factor in self.ring.factors(poly))

    def show(self, value: Poly | Fraction) -> sp.Expr:
        return self.ring.factored(value, self.labels)

    def fact(self, factor: Factor, signs: int) -> sp.Basic | str:
        if factor.size > _LONGEST:
            return f"a polynomial of {factor.size} terms is {_WORDS[signs]}"
        return relation(self.ring.expanded(factor.poly, self.labels), signs)

    def steps(self, node: Node) -> Iterator[Step]:
        if node.move == "reduce" and node.data[0].degrees[node.data[1]] == 1:
            yield from self.solving(node)
        elif node.move == "reduce":
            yield say("Reduce the powers of {0} by {1}.", self.label(node.data[1]), self.fact(node.data[0], ZERO))
            yield from self.steps(node.children[0])
        elif node.move == "slack":
            yield from self.slack(node)
        elif node.move == "split":
            yield from self.split(node)
        elif node.move == "forget":
            names = sp.Tuple(*(self.ring.labels[v] for v in sorted(self.system.cut - node.data[0])))
            if len(names) > 1:
                yield say("Treat {0} as independent quantities.", names)
            yield from self.steps(node.children[0])
        elif node.move == "sum":
            yield from self.identity(node.state, node.data[0])
        elif node.move == "solver":
            yield say("A decision procedure for real arithmetic ({0}) shows that this cannot happen.", node.data[0])
        elif node.move == "points":
            yield say(
                "The equations then have {0} real solution(s), and exact evaluation excludes each.", str(node.data[0])
            )
        else:
            yield from self.clash(node.state)

    def solving(self, node: Node) -> Iterator[Step]:
        start = len(node.state.trail)
        while node.move == "reduce" and node.data[0].degrees[node.data[1]] == 1:
            node = node.children[0]
        trail = node.state.trail[start:]
        values = {v: value.at(dict(trail[k + 1 :])) for k, (v, value) in enumerate(trail) if v not in self.system.cut}
        short = {self.label(v): self.show(value) for v, value in values.items() if self.length(value) <= _LONGEST}
        if short:
            yield say("Solving the equations gives {0}.", short)
        if rest := [self.label(v) for v in values if self.label(v) not in short]:
            yield say(
                "Solve for {0} too, and substitute." if short else "Solve for {0}, and substitute.", *_listed(rest)
            )
        yield from self.steps(node)

    def slack(self, node: Node) -> Iterator[Step]:
        new, poly, _ = node.data
        after = node.children[0].children[0]
        variable, value = after.state.trail[-1]
        signs = node.state.signs(poly)
        if self.length(value) > _LONGEST:
            yield say(
                "Replace {0} by a new {1} symbol {2} that measures an inequality's slack.",
                self.label(variable),
                _WORDS[signs],
                self.label(new),
            )
        else:
            condition = relation(self.ring.expanded(poly, self.labels), signs)
            substitution = sp.Eq(self.label(variable), self.show(value), evaluate=False)
            yield say(
                "Since {0}, we can write {1} with {2}.", condition, substitution, relation(self.label(new), signs)
            )
        yield from self.steps(after)

    def split(self, node: Node) -> Iterator[Step]:
        factor, signs = node.data
        first, second = node.children
        origin = first.state.origins.get(factor)
        if origin is not None and origin in self.goal and not origin.term.is_Add:
            yield say("Suppose that {0}, that is, {1}.", relation(origin.term, origin.signs), self.fact(factor, signs))
        else:
            yield say("Suppose that {0}.", self.fact(factor, signs))
        yield from self.steps(first)
        yield say("So {0}.", self.fact(factor, (ANY ^ signs) & node.state.signs_of(factor) or ANY ^ signs))
        yield from self.steps(second)

    def clash(self, state: State) -> Iterator[Step]:
        told = 0
        for atom in sorted(state.conflict or (), key=lambda atom: atom not in self.goal):
            value = state.value(self.system.lowering(atom.term))
            signs = times(state.signs(value.top), state.signs(value.bottom))
            if signs & atom.signs or signs not in _WORDS or told == 6 or atom.term.is_Symbol and not state.trail:
                continue
            told += 1
            yield self.evaluation(atom, value, signs)
        if not told:
            yield say("These conditions contradict each other.")

    def evaluation(self, atom: Atom, value: Fraction, signs: int) -> Step:
        term = atom.term if sp.count_ops(atom.term) <= 4 * _LONGEST else None
        if term is None:
            return say("Multiplied out, the expression in question is {0}.", _WORDS[signs])
        if value == 0:
            return say("Multiplying out gives {0}.", sp.Eq(term, 0, evaluate=False))
        if self.length(value) > _LONGEST:
            text = "Then {0} is {1}: each of its factors, which have {2} terms in all, has a known sign."
            return say(text, term, _WORDS[signs], str(self.length(value)))
        if (shown := self.show(value)) == term:
            return say("But {0}.", sp.Rel(term, 0, RELATIONS[signs], evaluate=False))
        return say("Then {0}, which is {1}.", sp.Eq(term, shown, evaluate=False), _WORDS[signs])

    def identity(self, state: State, terms: list[Term]) -> Iterator[Step]:
        used = {f: None for _, parts in terms for poly, _ in parts for f in self.ring.factors(poly) if f in state.known}
        facts = [factor for factor in used if not factor.is_variable]
        for factor in facts:
            origin = state.origins.get(factor)
            if origin is not None and origin in self.goal and not origin.term.is_Add:
                yield say(
                    "Now {0} would mean that {1}.",
                    relation(origin.term, origin.signs),
                    self.fact(factor, state.known[factor]),
                )
        size = sum(len(poly) for _, parts in terms for poly, _ in parts)
        if size > 2 * _LONGEST:
            text = "A sum of {0} products of these quantities, none negative and one positive, is identically zero."
            yield say(text + " That is impossible.", str(len(terms)))
            return
        products = []
        for number, parts in terms:
            constant, pieces = sp.Rational(int(number.p), int(number.q)), []
            for poly, power in parts:
                turn = power % 2 == 1 and state.signs(poly) in (NEGATIVE, NONPOSITIVE) and constant < 0
                constant = -constant if turn else constant
                pieces.append(self.ring.expanded(-poly if turn else poly, self.labels) ** power)
            product = sp.Mul(*pieces)
            products.append(product if constant == 1 else sp.Mul(constant, *sp.Mul.make_args(product), evaluate=False))
        identity = sp.Eq(sp.Add(*products, evaluate=False), 0, evaluate=False)
        yield say("But {0} identically, although no term is negative and one is positive.", identity)


def _listed(items: list[sp.Expr]) -> list[sp.Basic]:
    return [items[0] if len(items) == 1 else sp.Tuple(*items)]


def narrated(system: System, tree: Node) -> list[Step]:
    """The argument; or, where it has too many cases to read, an outline."""
    leaves = [node for node in tree.walk() if not node.children]
    if len(leaves) <= 8:
        steps = list(_Narrator(system).steps(tree))
        if len(steps) <= _MOST_STEPS:
            return steps
    solved = sum(leaf.move == "solver" for leaf in leaves)
    how = (
        "by the signs of terms"
        if not solved
        else "by the signs of terms or by a decision procedure for real arithmetic"
    )
    return [
        say(
            "After solving the equations and splitting on signs, {0} cases remain, and each is excluded " + how + ".",
            str(len(leaves)),
        )
    ]
