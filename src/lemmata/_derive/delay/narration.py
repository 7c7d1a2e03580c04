"""The analysis of a delay equation, in words."""

from collections.abc import Iterator
from itertools import count, islice

import sympy as sp

from lemmata._algebra.constants import RealRoot
from lemmata._algebra.signs import NEGATIVE
from lemmata._decide.formula import TRUE, Formula, gaps
from lemmata._decide.relations import written
from lemmata._derive.delay.characteristic import Quasipolynomial
from lemmata._derive.delay.crossings import Factor
from lemmata._derive.delay.frequencies import IsolatedRoot, evaluated
from lemmata._derive.delay.roots import Family, Linear
from lemmata._derive.delay.timeline import AtDelay, Timeline, by_frequency
from lemmata._derive.site import Site
from lemmata._errors import Unsupported
from lemmata._model.terms import Quantity
from lemmata._steps import Step, say

_WAYS = {1: "cross to the right", -1: "cross to the left", 0: "touch the axis and turn back"}
_LISTED = 6


def is_elementary(value: sp.Expr) -> bool:
    """Whether it is written without roots of higher polynomials, and without names."""
    return not value.has(RealRoot, IsolatedRoot, Quantity)


def letter(site: Site, name: str) -> sp.Symbol:
    """A symbol that the model and the claim do not use."""
    taken = {str(symbol) for symbol in (*site.domains, *site.definitions)}
    return sp.Symbol(next(n for n in (name + (f"_{k}" if k else "") for k in count()) if n not in taken))


def equation(left: sp.Expr, right: sp.Expr) -> sp.Basic:
    return sp.Eq(left, right, evaluate=False)


class Narrator:
    def __init__(self, linear: Linear) -> None:
        self.linear, self.site = linear, linear.site
        self.z, self.omega, self.theta, self.k = (letter(self.site, n) for n in ("lambda", "omega", "theta", "k"))

    def shown(self, value: sp.Expr) -> sp.Expr:
        """A long number is rounded."""
        long = not is_elementary(value) or sp.count_ops(value) > 8 or len(str(value)) > 24
        return self.site.constants.decimal(value, 6) if long and self.site.is_fixed([value]) else value

    def function(self, function: Quasipolynomial) -> sp.Expr:
        terms = {powers: self.shown(c) for powers, c in function.terms.items()}
        return Quasipolynomial(terms, function.delays).written(self.z)

    def characteristic(self) -> Step:
        factors = [self.function(factor.function) for factor in self.linear.factors]
        whole = sp.Mul(*factors, evaluate=False) if len(factors) > 1 else factors[0]
        return say("The characteristic equation is {0}.", equation(whole, sp.S.Zero))

    def polynomial(self, factor: Factor) -> sp.Expr:
        return evaluated(list(map(self.shown, factor.elimination.polynomial)), self.omega**2)

    def frequencies(self) -> Iterator[Step]:
        for factor in self.linear.factors:
            try:
                if factor.is_delayed:
                    polynomial = equation(self.polynomial(factor), sp.S.Zero)
                    yield say("A root {0} needs {1}.", equation(self.z, sp.I * self.omega), polynomial)
                    if not factor.crossings and not factor.doubt:
                        yield say("That has no positive solution at which a root meets the axis.")
            except Unsupported:
                pass
            if factor.doubt:
                yield say("Not decided: {0}.", factor.doubt)

    def circle(self, family: Family) -> tuple[sp.Expr, sp.Expr]:
        """The phase's cosine and sine; by way of the frequency, if they would otherwise be long."""
        crossing, tidy = family.crossing, self.linear.signs.tidy
        if len(family.factor.function.shifts) > 1 or family.factor.order == 1:
            return crossing.cosine, crossing.sine
        found = family.factor.elimination
        cosine, sine, norm = (evaluated(part, self.omega**2) for part in (found.cosine, found.sine, found.norm))
        return tidy(cosine / norm), tidy(self.omega * sine / norm)

    def phase(self, family: Family) -> Step:
        own, (cosine, sine) = family.phase.own, self.circle(family)
        if len(set(own.values())) == 1 and (family.phase.is_fixed or not any(v.has(sp.acos) for v in own.values())):
            return say("{0}", {self.theta: self.shown(next(iter(own.values())))})
        upper = sp.acos(cosine, evaluate=False)
        options = {cell[1] == NEGATIVE: 2 * sp.pi - upper if cell[1] == NEGATIVE else upper for cell in own}
        if len(options) == 1:
            ((lower, value),) = options.items()
            return say(f"{{0}}, since its sine is {'negative' if lower else 'not negative'}", {self.theta: value})
        return say(
            "{0} where {1}, and {2} elsewhere",
            {self.theta: upper},
            sp.Ge(sine, 0, evaluate=False),
            {self.theta: 2 * sp.pi - upper},
        )

    def crossing(self, family: Family, when: sp.Basic) -> Step:
        frequency, factor = family.crossing.frequency, family.factor
        at = say("its one positive solution") if factor.facts != TRUE else {self.omega: self.shown(frequency)}
        delays = equation(self.omega * factor.lag, self.theta + 2 * sp.pi * self.k)
        return say(
            f"{{0}} {{1}}, a pair of roots will {_WAYS[family.crossing.direction]} whenever {{2}} for a whole {{3}}. "
            "Here {4}.",
            say("At") if when == sp.true else say("Where {0}, at", when),
            at,
            delays,
            sp.Ge(self.k, 0, evaluate=False),
            self.phase(family),
        )

    def families(self) -> list[Family]:
        listed = self.linear.is_fixed and len(self.linear.delays) == 1
        return by_frequency(self.linear) if listed else self.linear.families

    def analysis(self) -> list[Step]:
        """For a proof. Conditions are as they were used, and not simplified."""
        crossings = [self.crossing(family, _plainly(family.crossing.exists)) for family in self.families()]
        return [self.characteristic(), *self.frequencies(), *crossings]

    def critical_delays(self, timeline: Timeline) -> Iterator[Step]:
        delays = [self.shown(event.delay) for event in islice(timeline, _LISTED)]
        if self.linear.persistent == TRUE:
            yield say("Some root lies on the imaginary axis whatever the delay.")
        if delays:
            yield say("The first delays at which a pair of roots meets the axis are {0}.", sp.Tuple(*delays))

    def census(self, roots: AtDelay) -> Step:
        growing = roots.growing
        verb = {0: "no root has", 1: "one root has"}.get(growing, f"{growing} roots have")
        neutral = "none" if self.site.truth(roots.hyperbolic) else "at least one"
        return say(f"At the delay given, {verb} a positive real part, and {neutral} is on the imaginary axis.")


def _plainly(formula: Formula) -> sp.Basic:
    return sp.true if gaps(formula) else written(formula)
