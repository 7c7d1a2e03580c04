"""A proof tree as an argument that a person can follow."""

from collections.abc import Iterator
from itertools import count

import sympy as sp

from lemmata._algebra.forms import compact, length
from lemmata._algebra.lowering import is_compound, nodes
from lemmata._algebra.polynomials import Factor, Fraction, Poly
from lemmata._algebra.signs import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    flipped,
    times,
)
from lemmata._decide.formula import Atom, atoms, terms
from lemmata._decide.problem import System
from lemmata._decide.proof import Node, Term
from lemmata._decide.relations import defined, relation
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
#: Polynomials of more terms than this are described and not written out.
_LONGEST = 24
_MOST_STEPS = 14


def _solves(node: Node) -> bool:
    return node.move == "reduce" and node.data[0].degrees[node.data[1]] == 1


class _Narrator:
    def __init__(self, system: System) -> None:
        self.system, self.ring, problem = system, system.ring, system.problem
        taken = {str(symbol).rstrip("0123456789") for symbol in (*self.ring.labels, *problem.definitions)}
        letter = next(c for c in ("s", "u", "eta", "slack") if c not in taken)
        self.labels = dict(
            zip(range(system.first_spare, self.ring.size), (sp.Symbol(f"{letter}{k}") for k in count(1)), strict=False)
        )
        self.goal = {atom.origin for atom in atoms(system.goal)} - {None}
        #: Whether the text has said that it argues from the conclusion's failing.
        self.supposed = False
        #: The author's own names for polynomials and roots.
        self.names: dict[str, sp.Expr] = {}
        used = set(nodes(terms(problem.formula), system.lowering.definitions))
        for name in (name for name in problem.named if name.is_Symbol and name in used):
            value = system.lowering(name)
            for index in system.auxiliaries:
                if value == system.lowering.variable(index):
                    self.labels[index] = name
            if value.bottom.is_one() and 1 < len(value.top) <= _LONGEST:
                self.names |= {str(value.top): name, str(-value.top): -name}

    @property
    def identities(self) -> list[Atom]:
        return [atom for atom in atoms(self.system.goal) if atom.signs == NONZERO and atom.term[0].is_zero()]

    @property
    def only_identities(self) -> bool:
        """Whether the rest of the conclusion says no more than that denominators are nonzero and radicands
        not negative.
        """
        guards = {
            atom.term
            for atom in atoms(
                defined(
                    (a.origin.term for a in self.identities if a.origin is not None), self.system.problem.definitions
                )
            )
        }
        return all(
            atom in self.identities or (atom.origin is not None and atom.origin.term in guards)
            for atom in atoms(self.system.goal)
        )

    def label(self, variable: int) -> sp.Expr:
        return self.labels[variable] if variable in self.labels else self.ring.labels[variable]

    def size(self, value: Fraction) -> int:
        return sum(f.size for poly in (value.top, value.bottom) for f in self.ring.factors(poly) if not f.is_variable)

    def polynomial(self, poly: Poly) -> sp.Expr:
        """With a named part of it written by its name."""
        for text, name in self.names.items():
            part = self.system.lowering(name).top if name.is_Symbol else -self.system.lowering(-name).top
            if text == str(poly) or len(poly - part) == len(poly) - len(part):
                return name + self.ring.expanded(poly - part, self.labels)
        return self.ring.expanded(poly, self.labels) if len(poly) < 4 else compact(self.ring, poly, self.labels)

    def show(self, value: Poly | Fraction, state: State) -> sp.Expr:
        return self.ring.factored(value, self.labels, self.polynomial, state.signs_of)

    def fact(self, factor: Factor, signs: int) -> sp.Basic | str:
        if factor.size > _LONGEST:
            return f"a certain polynomial of {factor.size} terms is {_WORDS[signs]}"
        return relation(self.polynomial(factor.poly), signs)

    def steps(self, node: Node) -> Iterator[Step]:
        if _solves(node):
            yield from self.solving(node)
        elif node.move == "reduce":
            yield say("Lower the powers of {0} by using {1}.", self.label(node.data[1]), self.fact(node.data[0], ZERO))
            yield from self.steps(node.children[0])
        elif node.move == "slack":
            yield from self.slack(node)
        elif node.move == "split":
            yield from self.split(node)
        elif node.move == "forget":
            names = [self.ring.labels[v] for v in sorted(self.system.cut - node.data[0])]
            if len(names) > 1:
                yield say("Treat {0} as independent quantities.", names)
            yield from self.steps(node.children[0])
        elif node.move == "sum":
            yield from self.identity(node.state, node.data[0])
        elif node.move == "solver":
            yield say("A decision procedure for real arithmetic finds no point here at which the claim fails.")
        elif node.move == "points":
            yield say("Only finitely many points are left to test, and exact evaluation excludes each.")
        else:
            yield from self.clash(node.state)

    def source(self, node: Node) -> str:
        equation, variable = node.data
        origin = node.state.origins.get(equation)
        if origin in self.goal:
            return "The conclusion could fail only with {0}."
        if origin is None and any(v in self.system.auxiliaries for v in equation.variables):
            return "In terms of the root, {0}."
        at_rest = variable in self.system.states or self.system.states.intersection(equation.variables)
        return "Solving the equations gives {0}." if at_rest else "Substitute {0}."

    def solving(self, node: Node) -> Iterator[Step]:
        start, text = len(node.state.trail), self.source(node)
        self.supposed |= "fail" in text
        while _solves(node) and self.source(node) == text:
            node = node.children[0]
        trail = node.state.trail[start:]
        values = {v: value.at(dict(trail[k + 1 :])) for k, (v, value) in enumerate(trail) if v not in self.system.cut}
        shown = {
            self.label(v): self.show(value, node.state) for v, value in values.items() if self.size(value) <= _LONGEST
        }
        if short := {name: value for name, value in shown.items() if "." not in str(name)}:
            yield say(text, short)
        if rest := [self.label(v) for v in values if self.label(v) not in shown]:
            yield say("Solve for {0} too, and substitute." if short else "Solve for {0}, and substitute.", rest)
        yield from self.steps(node)

    def slack(self, node: Node) -> Iterator[Step]:
        new, poly, _ = node.data
        after = node.children[0].children[0]
        variable, value = after.state.trail[-1]
        signs, factor = node.state.signs(poly), self.ring.factors(poly)[0]
        opening = (
            "If the conclusion fails, then {0}, and so" if node.state.origins.get(factor) in self.goal else "Since {0},"
        )
        self.supposed |= "fails" in opening
        fact, positive = self.fact(factor, node.state.known[factor]), relation(self.label(new), signs)
        if self.size(value) > _LONGEST:
            yield say(opening + " we can express {1} through its slack {2}.", fact, self.label(variable), positive)
        else:
            substitution = sp.Eq(self.label(variable), self.show(value, after.state), evaluate=False)
            yield say(opening + " we can write {1} with {2}.", fact, substitution, positive)
        yield from self.steps(after)

    def concerns_goal(self, node: Node) -> bool:
        """Whether a case is closed by way of the conclusion, and not by the hypotheses alone."""
        for part in node.walk():
            used = [part.data[0]] if part.move == "reduce" else []
            if part.move in ("sum", "slack"):
                polys = [p for _, parts in part.data[0] for p, _ in parts] if part.move == "sum" else [part.data[1]]
                used = [factor for poly in polys for factor in self.ring.factors(poly)]
            origins = [*(part.state.conflict or ()), *(part.state.origins.get(factor) for factor in used)]
            if part.move in ("solver", "points") or self.goal.intersection(origins):
                return True
        return False

    def split(self, node: Node) -> Iterator[Step]:
        factor, signs = node.data
        possible = node.state.signs_of(factor)
        cases = list(zip(node.children, (signs & possible, ~signs & possible), strict=True))
        for (excluded, _), (rest, side) in (cases, cases[::-1]):
            if (
                side in _WORDS
                and self.goal
                and not self.concerns_goal(excluded)
                and len(list(excluded.walk())) < len(list(rest.walk())) + 3
            ):
                yield say("The hypotheses imply {0}.", self.fact(factor, side))
                yield from self.steps(rest)
                return
        (first, inside), (second, outside) = cases
        self.supposed = True
        origin = first.state.origins.get(factor)
        if (
            origin is not None
            and origin in self.goal
            and not is_compound(origin.term)
            and self.polynomial(factor.poly) != origin.term
        ):
            yield say(
                "Suppose that {0}, which means {1}.", relation(origin.term, origin.signs), self.fact(factor, inside)
            )
        else:
            yield say("Suppose that {0}.", self.fact(factor, inside or signs))
        yield from self.steps(first)
        yield say("There remains the case {0}.", self.fact(factor, outside or ANY ^ signs))
        yield from self.steps(second)

    def clash(self, state: State) -> Iterator[Step]:
        found: dict[sp.Expr, tuple[Atom, Fraction, int]] = {}
        for atom in state.conflict or ():
            value = state.value(self.system.lowering(atom.term))
            signs = times(state.signs(value.top), state.signs(value.bottom))
            if not signs & atom.signs and signs in _WORDS:
                found.setdefault(atom.term, (atom, value, signs))
        shown = [entry for entry in found.values() if entry[0] in self.goal]
        if not shown:
            told = [self.evaluation(state, *entry, ", against the hypotheses") for entry in list(found.values())[:1]]
            if self.goal and not self.supposed:
                yield say("Suppose that the conclusion fails.")
            yield from told or [say("This contradicts the hypotheses.")]
            return
        # Conditions for being defined are not what the claim is about.
        main = [entry for entry in shown if entry[2] != NONZERO and entry[0].signs != ZERO] or shown
        identities = [entry for entry in main if entry[1] == 0 and entry[0].signs == NONZERO]
        others = [
            entry for entry in main if entry not in identities and not (identities and entry[0].signs == NEGATIVE)
        ]
        if len(others) > 5:
            yield say(
                "Then each quantity in the conclusion has the required sign, since each of its factors has a known "
                "sign."
            )
        for position, entry in enumerate(others if len(others) <= 5 else ()):
            yield self.evaluation(
                state, *entry, ", as required" if position == len(others) - 1 and not identities else ""
            )
        if identities:
            yield say(
                "Multiplied out, the two sides of each equation agree."
                if len(identities) > 1
                else "Multiplied out, the two sides agree."
            )

    def evaluation(self, state: State, atom: Atom, value: Fraction, signs: int, ending: str) -> Step:
        term, word = atom.term, _WORDS[signs]
        if term.could_extract_minus_sign() and not term.is_Add:
            term, value, signs, word = -term, -value, flipped(signs), _WORDS[flipped(signs)]
        if length(term) > 3 * _LONGEST or any("." in str(symbol) for symbol in term.free_symbols):
            return say("A long expression in the claim is then {0}" + ending + ".", word)
        if self.size(value) > _LONGEST:
            text = "Then {0} is {1}, since each of its factors has a known sign"
            return say(text + " (they have {2} terms in all)" + ending + ".", term, word, str(self.size(value)))
        shown = self.show(value, state)
        if (
            shown == term
            or value == 0
            or self.system.lowering(term) == value
            and term.is_Add
            and not term.atoms(sp.Pow)
        ):
            return say("Then {0}" + ending + ".", relation(term, signs))
        return say("Then {0}, which is {1}" + ending + ".", sp.Eq(term, shown, evaluate=False), word)

    def identity(self, state: State, parts: list[Term]) -> Iterator[Step]:
        used = dict.fromkeys(f for _, product in parts for poly, _ in product for f in self.ring.factors(poly))
        for factor in used:
            origin = state.origins.get(factor)
            if origin is not None and origin in self.goal and factor in state.known and not factor.is_variable:
                if is_compound(origin.term):
                    yield say("The conclusion could fail only with {0}.", self.fact(factor, state.known[factor]))
                else:
                    yield say(
                        "Now {0} would mean that {1}.",
                        relation(origin.term, origin.signs),
                        self.fact(factor, state.known[factor]),
                    )
        if sum(len(poly) for _, product in parts for poly, _ in product) > 2 * _LONGEST:
            text = "That is impossible, because {0} products of these quantities, none negative and one positive,"
            yield say(text + " add up to zero identically.", str(len(parts)))
            return
        products = []
        for number, product in parts:
            constant, pieces = sp.Rational(int(number.p), int(number.q)), []
            for poly, power in product:
                turn = power % 2 == 1 and state.signs(poly) in (NEGATIVE, NONPOSITIVE) and constant < 0
                constant = -constant if turn else constant
                pieces.append(self.ring.expanded(-poly if turn else poly, self.labels) ** power)
            whole = sp.Mul(*pieces)
            products.append(whole if constant == 1 else sp.Mul(constant, *sp.Mul.make_args(whole), evaluate=False))
        identity = sp.Eq(sp.Add(*products, evaluate=False), 0, evaluate=False)
        yield say(
            "That is impossible, because {0} identically, while no term is negative and one is positive.", identity
        )


def narrated(system: System, tree: Node) -> list[Step]:
    """The argument; or, where it has too many cases to read, an outline."""
    leaves = [node for node in tree.walk() if not node.children]
    if len(leaves) <= 12:
        narrator = _Narrator(system)
        steps = list(narrator.steps(tree))
        steps = [step for k, step in enumerate(steps) if not k or step != steps[k - 1]]
        if narrator.identities and not any("two sides" in step.text for step in steps):
            # They were settled as the problem was written down, so the tree holds only the side conditions.
            agree = say("Multiplied out, the two sides agree wherever they are defined.")
            steps = (
                [agree, say("They are defined under the hypotheses.")] if narrator.only_identities else [*steps, agree]
            )
        if len(steps) <= _MOST_STEPS and not any(".root" in str(step) or ".pairs" in str(step) for step in steps):
            return steps
    how = " or by a decision procedure for real arithmetic" if tree.having("solver") else ""
    text = "Solving the equations and splitting on signs leaves {0} cases. Each is settled by the signs of its terms"
    return [say(text + how + ".", str(len(leaves)))]
