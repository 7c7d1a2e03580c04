"""Turning proofs about whole solutions into formulas: what holds for sure, and what is still possible."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import sympy as sp

from lemmata._claims.rules.counts import tally
from lemmata._claims.scope import Scope
from lemmata._decide.formula import FALSE, TRUE, Between, Formula, bound, conjuncts, every, gaps, some, terms, truth
from lemmata._decide.problem import Problem
from lemmata._derive.counting import Tally
from lemmata._derive.dynamics.flow import Allowance, Flow, Proof
from lemmata._errors import Unsupported
from lemmata._model.terms import Predicate
from lemmata._model.vocabulary import dynamics
from lemmata._steps import Step, say

T = TypeVar("T")
_OWN_WORDS = {word.name for word in dynamics.WORDS}


class Inquiry:
    """One word's search. ``sure`` gathers conditions that imply the word, and ``barred`` those that rule it out."""

    def __init__(self, scope: Scope, doubt: str) -> None:
        self.scope, self.doubt = scope, doubt
        self.sure: list[Formula] = []
        self.barred: list[Formula] = []
        self.at_point = scope.is_fixed(scope.domains)
        base = Problem(TRUE, definitions=scope.definitions) if self.at_point else scope.problem(scope.hypotheses)
        left = scope.deadline - time.monotonic()
        self.flow = Flow.of(scope.site, base, Allowance(12, time.monotonic() + 0.7 * left))

    @cached_property
    def premises(self) -> list[tuple[sp.Basic, Formula]]:
        """What the claim's conclusion makes the word depend on, as P in ``P implies word``: cases worth trying apart."""
        found = []
        for part in [] if self.at_point else sp.preorder_traversal(self.scope.claim.show):
            if isinstance(part, sp.Implies | sp.Equivalent | sp.Or):
                for side in part.args:
                    if not {term.word for term in side.atoms(Predicate)} & _OWN_WORDS:
                        formula = self.scope.holds(side)
                        found += [(side, formula), (sp.Not(side), ~formula)] if not gaps(formula) else []
        return found[:4]

    def under(self, condition: Formula) -> Flow:
        """With the facts brought up to date, since reading a word may add some."""
        if self.at_point:
            return self.flow
        return replace(self.flow, base=self.scope.problem(self.scope.hypotheses & condition))

    def can_hold(self, condition: Formula) -> bool:
        if self.scope.is_fixed(terms(condition)):
            return self.scope.truth(condition) is not False
        return self.attempt(lambda: self.under(TRUE).proves(~condition)) is not True

    def attempt(self, action: Callable[[], T]) -> T | None:
        try:
            return action()
        except Unsupported as error:
            self.doubt = str(error)
            return None

    @cached_property
    def _count(self) -> Tally | None:
        return self.attempt(lambda: tally(self.scope, "interior"))

    def more_than(self, number: int) -> Formula:
        """A condition under which there are more interior equilibria than this."""
        return bound(self._count.where(lambda n: truth(bool(n > number))), upper=False) if self._count else FALSE

    def accept(self, condition: Formula, proof: Proof, holds: bool = True, case: Iterable[Step] = ()) -> None:
        """Record a proof that the word holds, or fails, wherever the condition does."""
        (self.sure if holds else self.barred).append(condition)
        self.scope.theorems |= dict.fromkeys(proof.theorems)
        # Either way it explains the word's value, which is what a proof or a counterexample needs.
        self.scope.evidence += [*case, *proof.steps]
        self.scope.obstacles += proof.steps

    def bar(self, condition: Formula, reason: Step) -> None:
        if self.can_hold(condition):
            self.barred.append(condition)
            if not self.at_point or self.scope.truth(condition):
                self.scope.obstacles.append(reason)
                self.scope.evidence += [reason] if not self.can_hold(~condition) else []

    def establish(self, search: Callable[[Flow], Proof | None], holds: bool = True, within: Formula = TRUE) -> bool:
        """Search under the hypotheses, and failing that under each premise. Whether that settled all of ``within``."""
        if proof := self.attempt(lambda: search(self.under(within))):
            self.accept(within, proof, holds)
            return True
        for statement, premise in self.premises:
            condition = within & premise
            if self.can_hold(condition) and self.can_hold(within & ~premise):
                if proof := self.attempt(lambda condition=condition: search(self.under(condition))):
                    self.accept(condition, proof, holds, [say("Suppose that {0}.", statement)])
        return False

    @property
    def refuted(self) -> bool:
        return not self.can_hold(~some(self.barred))

    @property
    def value(self) -> Formula:
        granted = set(conjuncts(self.scope.hypotheses))
        sure = some(every(part for part in conjuncts(case) if part not in granted) for case in self.sure)
        possible = ~some(self.barred)
        return FALSE if possible == FALSE else TRUE if sure == TRUE else Between(sure, possible, self.doubt)
