"""A question for the engine, and its translation into polynomial sign conditions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from lemmata._algebra.constants import RealRoot, root_balls
from lemmata._algebra.enclosure import Constants
from lemmata._algebra.field import ball_bounds, simplest_between
from lemmata._algebra.lowering import ALGEBRAIC, Auxiliary, Definitions, Lowering, unknowns
from lemmata._algebra.polynomials import Fraction
from lemmata._algebra.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO
from lemmata._decide.formula import TRUE, Atom, Formula, bound, evaluate, every, mapped, terms
from lemmata._decide.functions import axioms
from lemmata._decide.surds import cube_root_products, square_roots, without_root
from lemmata._errors import Unsupported

Values = dict[sp.Expr, sp.Expr]

#: Variables kept free for slack symbols and primitive elements.
SPARE = 14


@dataclass(frozen=True)
class Problem:
    """Is there a point where ``given`` and ``goal`` both hold? To prove a statement, make its negation the goal.

    ``signs`` gives the symbols' domains as masks. ``definitions`` name subexpressions; those in ``named`` may be
    treated as free symbols of proved sign. ``states`` are the symbols that a reader expects to see solved for.
    ``accept`` has the last word on a candidate point, in place of evaluating the formulas there.
    """

    given: Formula
    goal: Formula = TRUE
    signs: Mapping[sp.Expr, int] = field(default_factory=dict)
    definitions: Definitions = field(default_factory=dict)
    named: Sequence[sp.Expr] = ()
    states: Sequence[sp.Expr] = ()
    accept: Callable[[Values], bool] | None = None

    @property
    def formula(self) -> Formula:
        return self.given & self.goal

    @cached_property
    def symbols(self) -> list[sp.Expr]:
        return unknowns([*terms(self.formula), *self.signs], self.definitions)

    def confirms(self, point: Values) -> bool:
        """Whether a point is a solution, by exact evaluation of the expressions as they were given."""
        if self.accept:
            return self.accept(point)
        domains = every(Atom(symbol, signs) for symbol, signs in self.signs.items())
        return truth_at(domains & self.formula, Constants({**self.definitions, **point})) is True


def truth_at(formula: Formula, constants: Constants) -> bool | None:
    """The formula's exact truth value at a point, or ``None`` where that cannot be told."""

    def signs_of(term: sp.Expr) -> int:
        try:
            return constants.sign(term)
        except Unsupported:
            return ANY

    return evaluate(formula, signs_of)


def polynomial_atom(value: Fraction, signs: int, origin: Atom | None = None) -> Formula:
    """A lowered atom: its term is a tuple of polynomials, which stands for their product."""
    return Atom((value.top,) if value.bottom.is_one() else (value.top, value.bottom), signs, origin)


class System:
    """A problem in polynomials. Every solution of the problem extends to a solution of the system.

    The converse holds too where the problem has no bounds and no transcendental function. The definitions in ``cut``
    become variables, tied down by equations. With ``rootless``, square roots are squared away and not named.
    """

    def __init__(
        self, problem: Problem, cut: Sequence[sp.Expr] = (), upper: bool = True, rootless: bool = False
    ) -> None:
        self.problem = problem
        given, goal = bound(problem.given, upper), bound(problem.goal, upper)
        definitions = {name: value for name, value in problem.definitions.items() if name not in cut}
        expressions = [*terms(given), *terms(goal), *problem.symbols, *problem.signs, *cut]
        expressions += [problem.definitions[name] for name in cut]
        free = {symbol: signs for symbol, signs in problem.signs.items() if symbol not in definitions}
        self.lowering = Lowering(expressions, definitions, free, SPARE)
        self.ring = self.lowering.ring
        self.goal = mapped(goal, self._atom)
        domains = [self._atom(Atom(symbol, signs)) for symbol, signs in problem.signs.items() if signs != ANY]
        ties = [self._equal(self.lowering(name), self.lowering(problem.definitions[name])) for name in cut]
        lowered = mapped(given, self._atom)
        self.auxiliaries = {auxiliary.index: auxiliary for auxiliary in self.lowering.auxiliaries}
        roots = square_roots(self.lowering) if rootless else []
        meanings = [self._meaning(a) for a in self.lowering.auxiliaries if a.index not in dict(roots)]
        facts = [*cube_root_products(self.lowering, polynomial_atom), *axioms(self.lowering, polynomial_atom)]
        self.context = every([*domains, lowered, *ties, *meanings, *facts])
        for root, radicand in roots:
            self.goal, self.context = (without_root(part, root, radicand) for part in (self.goal, self.context))
        self.formula = self.goal & self.context
        #: The variables that stand for transcendental functions and constants.
        self.functions = {index for index, auxiliary in self.auxiliaries.items() if auxiliary.kind not in ALGEBRAIC}
        self.cut = {self.lowering.index[name] for name in cut}
        self.states = {self.lowering.index[s] for s in problem.states if s in self.lowering.index}
        #: Variables from here on are slack symbols.
        self.first_spare = len(self.ring.labels)

    @property
    def moving(self) -> bool:
        """Whether a transcendental function has a symbol inside it."""
        return any(unknowns([self.ring.labels[index]], self.lowering.definitions) for index in self.functions)

    @property
    def size(self) -> int:
        return sum(len(poly) for term in terms(self.formula) for poly in term)

    def _atom(self, atom: Atom) -> Formula:
        return polynomial_atom(self.lowering(atom.term), atom.signs, atom)

    def _equal(self, left: Fraction, right: Fraction) -> Formula:
        """``left`` is a polynomial, and equals ``right`` wherever that has a value."""
        return Atom((right.bottom,), ZERO) | Atom((left.top * right.bottom - right.top,), ZERO)

    def _meaning(self, auxiliary: Auxiliary) -> Formula:
        value, label = self.lowering.variable(auxiliary.index), self.ring.labels[auxiliary.index]
        if isinstance(label, RealRoot):
            balls = [ball_bounds(ball) for ball in root_balls(label.coefficients, 128)]
            low, high = balls[label.index - 1]
            below = balls[label.index - 2][1] if label.index > 1 else low - 1
            above = balls[label.index][0] if label.index < len(balls) else high + 1
            poly = sum(c * value.top**k for k, c in enumerate(reversed(label.coefficients)))
            limits = [(simplest_between(below, low), POSITIVE), (simplest_between(high, above), NEGATIVE)]
            return every([Atom((poly,), ZERO), *(polynomial_atom(value - limit, signs) for limit, signs in limits)])
        if auxiliary.kind == "cbrt":
            return self._equal(value**3, auxiliary.arguments[0])
        if auxiliary.kind == "root":
            inner = auxiliary.arguments[0]
            power = polynomial_atom(inner, NEGATIVE) | self._equal(value**auxiliary.order, inner)
            return polynomial_atom(value, NONNEGATIVE) & power
        if auxiliary.kind == "abs":
            inner = auxiliary.arguments[0]
            above = polynomial_atom(inner, NONNEGATIVE) & self._equal(value, inner)
            below = polynomial_atom(inner, NONPOSITIVE) & self._equal(value, -inner)
            return polynomial_atom(value, NONNEGATIVE) & (above | below)
        return TRUE
