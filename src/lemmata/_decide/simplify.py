"""Making a condition as short as it can be, given a context. Every step that is taken has been proved."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from lemmata._algebra.polynomials import Factor, Fraction, Poly, coefficients
from lemmata._algebra.signs import NEGATIVE, NONZERO, POSITIVE, RELATIONS, flipped, times
from lemmata._decide.formula import FALSE, TRUE, Atom, Every, Formula, atoms, conjuncts, every, mapped, some
from lemmata._decide.hunt import Hunt, Numbers, solving_order
from lemmata._decide.problem import Problem, System
from lemmata._decide.relations import relation, written
from lemmata._decide.search import Found, Policy, Search
from lemmata._decide.solvers import Run
from lemmata._decide.state import Budget, Exhausted, State

#: Polynomials with more terms than this are kept as they are.
_LARGEST = 400
_MOST_QUESTIONS = 40


def _size(formula: Formula) -> int:
    return sum(factor.size for atom in atoms(formula) for factor in atom.term)


def _variants(formula: Formula) -> Iterator[tuple[tuple[int, int], Formula]]:
    """The formula with one part cut out or made plainer, and a rank that puts the boldest changes first."""
    size = _size(formula)
    yield (0, -size), TRUE
    yield (1, -size), FALSE
    if isinstance(formula, Atom):
        for factor in formula.term if len(formula.term) > 1 else ():
            rest = tuple(other for other in formula.term if other is not factor)
            for signs in (formula.signs, flipped(formula.signs)):
                yield (0, -factor.size), Atom(rest, signs)
        if formula.signs == NONZERO:
            yield from (((2, 0), Atom(formula.term, signs)) for signs in (POSITIVE, NEGATIVE))
        return
    assert hasattr(formula, "parts")
    join = every if isinstance(formula, Every) else some
    for position, part in enumerate(formula.parts):
        for rank, variant in _variants(part):
            yield rank, join([*formula.parts[:position], variant, *formula.parts[position + 1 :]])


def _merged(formula: Formula) -> Formula:
    """With conditions on the same polynomial joined, as in p > 0 or p = 0."""
    if isinstance(formula, Atom):
        return formula
    assert hasattr(formula, "parts")
    conjunction = isinstance(formula, Every)
    masks: dict[tuple[Factor, ...], int] = {}
    others: dict[Formula, None] = {}
    for part in map(_merged, formula.parts):
        if isinstance(part, Atom):
            before = masks.get(part.term, part.signs)
            masks[part.term] = before & part.signs if conjunction else before | part.signs
        else:
            others[part] = None
    joined = [Atom(term, signs) if signs in RELATIONS else TRUE if signs else FALSE for term, signs in masks.items()]
    return (every if conjunction else some)([*joined, *others])


class Simplifier:
    """Simplifies the goal of a problem, taking its ``given`` and its signs for granted."""

    def __init__(self, problem: Problem, deadline: float, solve_for: Sequence[sp.Expr] = ()) -> None:
        self.system, self.deadline = System(problem), deadline
        self.ring, self.numbers = self.system.ring, Numbers()
        self.solve_for = [self.system.lowering.index[s] for s in solve_for if s in self.system.lowering.index]
        self.context = State(self.ring).assuming(self.system.context, Budget())
        self.points = np.ones((0, self.ring.size))
        self.seen: dict[Factor, np.ndarray] = {}
        self.questions = 0
        #: False once a question has been left unanswered.
        self.complete = True

    def sample(self) -> None:
        order = solving_order(self.context, set(self.system.auxiliaries))
        if order is not None:
            hunt = Hunt(self.context, order, 0, Budget())
            hunt.free = sorted(set(range(self.system.first_spare)) - {variable for _, variable in order})
            self.points = np.concatenate(list(hunt.batches(1)))

    def impossible(self, formula: Formula) -> bool:
        with np.errstate(all="ignore"):
            if len(self.points) and (self.numbers.margin(formula, self.points, self.seen) == 0).any():
                return False
        self.questions += 1
        if self.questions > _MOST_QUESTIONS:
            raise Exhausted
        search = Search(self.system, Policy(1, 2500), self.deadline, lambda _: True)
        try:
            state = self.context.assuming(formula, Budget(deadline=self.deadline))
            proved = search.quickly(state, Run(effort=0.04))
        except Found:
            return False
        self.complete &= proved
        return proved

    def simplified(self) -> Formula:
        """Over the system's factors."""
        if self.context.conflict is not None:
            return FALSE
        formula = _merged(self.context.simplified(self.system.goal))
        if formula in (TRUE, FALSE):
            return formula
        if any(factor.size > _LARGEST for atom in atoms(formula) for factor in atom.term):
            self.complete = False
            small = [
                part for part in conjuncts(formula) if all(f.size <= _LARGEST for a in atoms(part) for f in a.term)
            ]
            return self.shortened(every(small)) & every(part for part in conjuncts(formula) if part not in small)
        return self.shortened(formula)

    def shortened(self, formula: Formula) -> Formula:
        self.sample()
        refused: set[Formula] = set()
        with suppress(Exhausted):
            while True:
                for _, variant in sorted(_variants(formula), key=lambda pair: pair[0]):
                    variant = _merged(variant)
                    if variant != formula and variant not in refused:
                        if self.equivalent(formula, variant):
                            formula = variant
                            break
                        refused.add(variant)
                else:
                    return formula
        self.complete = False
        return formula

    def equivalent(self, old: Formula, new: Formula) -> bool:
        shared = [part for part in conjuncts(old) if part in conjuncts(new)]
        before, after = (every(part for part in conjuncts(f) if part not in shared) for f in (old, new))
        differences = [every([*shared, after, ~before]), every([*shared, before, ~after])]
        with np.errstate(all="ignore"):
            if any((self.numbers.margin(d, self.points, self.seen) == 0).any() for d in differences):
                return False
        return all(self.context.assuming(d, Budget()).conflict is not None or self.impossible(d) for d in differences)

    def relation(self, term: tuple[Factor, ...], signs: int) -> Boolean:
        """The shortest way found to write one condition: solved for a chosen symbol, or with its terms grouped."""
        if len(term) > 1:
            product = self.ring.factored(self.ring.product(factor.poly for factor in term))
            constant, rest = product.as_coeff_Mul()
            return sp.Rel(rest, 0, RELATIONS[signs if constant > 0 else flipped(signs)], evaluate=False)
        factor = term[0]
        for variable in self.solve_for:
            if factor.degrees[variable] == 1:
                rest, lead = coefficients(factor.poly, variable)
                if (lead_signs := self.context.signs(lead)) in (POSITIVE, NEGATIVE):
                    value = self.ring.factored(Fraction(-rest, lead))
                    return sp.Rel(
                        self.ring.labels[variable], value, RELATIONS[times(signs, lead_signs)], evaluate=False
                    )
        options = [relation(self.ring.expanded(factor.poly), signs)]
        if 2 < factor.size <= 60:
            options += [self.grouped(part, factor.poly - part, signs) for part in self.groups(factor)]
        elif factor.size == 2 and len(factor.variables) == 1 and factor.poly.total_degree() == 1:
            constant = factor.poly.leading_coefficient()
            options = [relation(self.ring.expanded(factor.poly / constant), signs)]
        return min(options, key=lambda option: len(str(option).replace("**", "").replace(" ", "").replace("(", "")))

    def groups(self, factor: Factor) -> Iterator[Poly]:
        positive = {exponents: c for exponents, c in factor.poly.terms() if c > 0}
        yield self.ring.context.from_dict(positive)
        for variable in factor.variables:
            yield factor.poly - coefficients(factor.poly, variable)[0]

    def grouped(self, part: Poly, rest: Poly, signs: int) -> Boolean:
        left, right = self.ring.factored(part), self.ring.factored(-rest)
        minus = [side.as_coeff_Mul()[0] < 0 for side in (left, right)]
        others = self.ring.factored(-part), self.ring.factored(rest)
        if sum(side.as_coeff_Mul()[0] < 0 for side in others) < sum(minus):
            (left, right), signs = others, flipped(signs)
        if left.is_number or (signs & NONZERO == POSITIVE and not right.is_number and len(part) > len(rest)):
            left, right, signs = right, left, flipped(signs)
        return sp.Rel(left, right, RELATIONS[signs], evaluate=False)

    def in_symbols(self, formula: Formula) -> Formula:
        """Back over SymPy terms."""
        return mapped(formula, lambda a: Atom(sp.Mul(*(self.ring.expanded(f.poly) for f in a.term)), a.signs))


class Condition:
    """A simplified condition: ``formula`` for the engine, ``statement`` for people."""

    def __init__(self, problem: Problem, deadline: float = float("inf"), solve_for: Sequence[sp.Expr] = ()) -> None:
        simplifier = Simplifier(problem, deadline, solve_for)
        result = simplifier.simplified()
        self.formula = simplifier.in_symbols(result)
        self.statement: Boolean = written(result, simplifier.relation)
        self.complete = simplifier.complete
