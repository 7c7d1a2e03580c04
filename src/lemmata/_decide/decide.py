"""The ladder: which method is tried when. Cheap and readable methods come first."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any, Literal

import sympy as sp

from lemmata._algebra.elementary import Case
from lemmata._algebra.enclosure import Constants
from lemmata._decide import kernel
from lemmata._decide.abstraction import Layers
from lemmata._decide.formula import TRUE, gaps
from lemmata._decide.problem import Problem, System, Values, truth_at
from lemmata._decide.proof import Node, serialised, wordiness
from lemmata._decide.refinement import around, completions, guesses, sharper, solved, substituted
from lemmata._decide.search import Found, Policy, Search
from lemmata._decide.solvers import Run, smtlib
from lemmata._decide.state import Budget, Exhausted, State
from lemmata._decide.surds import square_roots
from lemmata._errors import InternalError, Unsupported


@dataclass(frozen=True)
class Solution:
    """A point that satisfies the problem, confirmed exactly."""

    point: Values


@dataclass(frozen=True)
class Impossible:
    """A proof that nothing satisfies the problem. It has no tree where there was nothing to do but evaluate."""

    system: System | None = None
    tree: Node | None = None
    #: Without a tree: the proofs for the cases left by solving transcendental equations in closed form.
    parts: tuple["Impossible", ...] = ()

    @property
    def method(self) -> Literal["certificate", "solver", "exact"]:
        if self.tree is None:
            return "exact"
        return "solver" if self.tree.having("solver") else "exact" if self.tree.having("points") else "certificate"

    @cached_property
    def refutation(self) -> dict[str, Any]:
        assert self.system and self.tree
        return serialised(self.system, self.tree)

    def recheck(self) -> None:
        """Have the kernel follow every move, up to the leaves that it cannot judge."""
        for part in self.parts:
            part.recheck()
        if self.tree is not None:
            try:
                kernel.check_refutation(self.refutation, trusted=("solver", "points"))
            except kernel.Rejected as error:
                raise InternalError(f"the kernel rejected the search's own proof: {error}") from error


@dataclass(frozen=True)
class Unknown:
    reason: str


Answer = Solution | Impossible | Unknown
Attempt = tuple[Search, Node]


def _start(system: System, deadline: float) -> tuple[System, State]:
    return system, State(system.ring).assuming(system.formula, Budget(deadline=deadline))


@dataclass
class _Ladder:
    problem: Problem
    deadline: float
    rounds: int | None
    readable: bool
    upper: bool = True
    #: Whether a solver's point, which does satisfy the polynomial system, failed the exact check of the problem.
    spurious: bool = False
    refusals: int = 0
    tried: dict[str, None] = field(default_factory=dict)
    #: The searches that have left cases open.
    attempts: list[Attempt] = field(default_factory=list)

    def offer(self, point: Values) -> bool:
        return self.problem.confirms({symbol: point[symbol] for symbol in self.problem.symbols})

    @cached_property
    def direct(self) -> tuple[System, State]:
        return _start(System(self.problem, upper=self.upper), self.deadline)

    @cached_property
    def layers(self) -> Layers:
        return Layers(self.problem, self.deadline, self.offer)

    def explore(self, policy: Policy, start: tuple[System, State] | None = None) -> Iterator[Impossible]:
        self.tried["substitution, sign certificates and a hunt for counterexamples"] = None
        system, root = start or self.direct
        search = Search(system, policy, self.deadline, self.offer)
        tree = search.explore(root)
        if tree.closed:
            yield Impossible(system, tree)
        else:
            self.attempts.append((search, tree))

    def abstract(self, run: Run | None) -> Iterator[Impossible]:
        for layer in self.layers if self.upper else ():
            self.tried["named quantities as free symbols"] = None
            if tree := layer.settle(run):
                yield Impossible(layer.system, tree)

    def untouched(self, start: tuple[System, State] | None = None) -> Attempt:
        system, root = start or self.direct
        return Search(system, Policy(), self.deadline, self.offer), Node("open", root)

    def consult(self, run: Run, attempts: list[Attempt]) -> Iterator[Impossible]:
        self.tried[run.solver] = None
        for search, tree in attempts:
            failures = 0
            for leaf in tree.having("open"):
                failures += failures < 3 and not search.consult(leaf, run)
            self.spurious |= search.spurious
            if not failures:
                yield Impossible(search.system, tree)

    def rootless(self) -> Iterator[Impossible]:
        """Each square root costs a solver a variable, so they are squared away."""
        if 0 < len(square_roots(self.direct[0].lowering)) <= 3 and self.direct[0].size < 600:
            start = _start(System(self.problem, upper=self.upper, rootless=True), self.deadline)
            yield from self.explore(Policy(1, 10_000, 2, proves=False), start)
            search = self.untouched(start)[0]
            self.attempts.append((search, search.solved(start[1])))

    def proofs(self) -> Iterator[Impossible]:
        """Proofs as they are found. Raises `Found` on a solution."""
        if self.upper and self.layers.promising:
            yield from self.abstract(None)
            yield from self.abstract(Run("z3", 0.3))
        if self.direct[0].moving and self.cases:
            for values in guesses(self.problem, 60 if any(case.left for case in self.cases) else 200):
                self.guess(values)
        yield from self.explore(Policy(0))
        yield from self.explore(Policy(1))
        if self.direct[0].moving:
            yield from self.by_closed_forms()
        yield from self.consult(Run("z3", 0.1), [self.untouched(), *self.attempts])
        if self.direct[0].functions:
            yield from self.refine(12 if self.rounds == 0 else 30)
        before = len(self.attempts)
        yield from self.rootless()
        yield from self.consult(Run("z3", 0.2), self.attempts[before:][::-1])
        if len(self.direct[0].states) > 1:
            yield from self.explore(Policy(2))
            yield from self.consult(Run("z3", 0.1), self.attempts[-1:])
        if not self.layers.promising:
            yield from self.abstract(None)
        standing = list(self.attempts)
        for turn in count() if self.rounds is None else range(self.rounds):
            if time.monotonic() > self.deadline or (self.spurious and turn):
                return
            effort, before = 0.4 * 2**turn, len(self.attempts)
            yield from self.abstract(Run("z3", effort, turn))
            yield from self.consult(Run("z3", effort, turn + 1), [self.untouched(), *standing[::-1]])
            for seed in range(2 + 2 * turn, 4 + 2 * turn) if turn else (1, 3):
                yield from self.explore(Policy(seed, 100_000 * 2**turn, 2 + turn))
            yield from self.consult(Run("z3", effort, turn), self.attempts[before:])
            yield from self.consult(Run("cvc5", effort, turn), [self.untouched(), *standing[1:2]])

    @cached_property
    def cases(self) -> list[Case] | None:
        with suppress(Unsupported):
            return solved(self.problem)
        return None

    def guess(self, values: Values) -> None:
        """Offers the real points that go with guessed values, where the polynomial system's points are not real."""
        for case in self.cases or ():
            for point in completions(self.problem, case, values):
                self.refusals += 1
                if self.refusals < 40 and self.offer(point):
                    raise Found(point)

    def by_closed_forms(self) -> Iterator[Impossible]:
        if self.cases is None or not all(case.values and not case.left for case in self.cases):
            return
        parts = []
        for case in self.cases:
            ladder = _Ladder(substituted(self.problem, case), self.deadline, 0, False, self.upper)
            ladder.cases = None
            if not isinstance(answer := ladder.climb(), Impossible):
                return
            parts.append(answer)
        yield Impossible(parts=tuple(parts))

    def refine(self, turns: int) -> Iterator[Impossible]:
        """Each false solution that a solver finds is cut off by sharper facts about the functions near it."""
        self.tried["bounds on the transcendental functions"] = None
        system = System(self.problem, upper=self.upper)
        for turn in range(turns):
            root = _start(system, self.deadline)[1]
            script = smtlib(system.ring, root.formula)
            status, model = ("unsat", {}) if root.conflict is not None else Run("z3", 0.3)(script, self.deadline)
            if status == "unsat":
                yield Impossible(system, Node("solver" if root.conflict is None else "clash", root, ("z3", script)))
            if status != "sat":
                return
            for values in around(
                {symbol: model.get(index, sp.S.One) for symbol, index in system.lowering.index.items()}
            ):
                self.guess(values)
            if (facts := sharper(system, model, 3 + turn)) == TRUE:
                return
            system.formula = system.formula & facts

    def better(self, proof: Impossible) -> Impossible:
        """A little more search, for a shorter proof or one that needs no solver."""
        if proof.tree is None or proof.system is None or proof.system.cut:
            return proof
        with suppress(Exhausted, Found):
            for seed in (1, 3, 2):
                if wordiness(proof.tree) < 30:
                    break
                work = 30_000 if proof.method == "solver" else 6000
                tree = Search(self.direct[0], Policy(seed, work), self.deadline, lambda _: False).explore(
                    self.direct[1]
                )
                if tree.closed and wordiness(tree) < wordiness(proof.tree):
                    proof = Impossible(self.direct[0], tree)
            if proof.method == "solver":
                return next(self.abstract(None), proof)
        return proof

    def climb(self) -> Answer:
        try:
            proof = next(self.proofs(), None)
        except Found as found:
            return Solution({symbol: found.point[symbol] for symbol in self.problem.symbols})
        except Exhausted:
            proof = None
        if proof:
            return self.better(proof) if self.readable else proof
        if self.spurious and self.direct[0].functions:
            return Unknown(
                "the bounds known for the transcendental functions prove too little, and no counterexample was found"
            )
        return Unknown(f"no method settled it in the time allowed (tried: {'; '.join(self.tried)})")


def decide(problem: Problem, seconds: float = 10.0, *, rounds: int | None = None, readable: bool = False) -> Answer:
    """Find a solution, or prove that there is none.

    ``rounds`` limits the costly rungs by work and not by the clock, so that 0 is a quick try which ends the same way
    on any machine. ``readable`` spends a little more on finding a short certificate.
    """
    deadline, missing = time.monotonic() + seconds, gaps(problem.formula)
    try:
        if not problem.symbols:
            if problem.confirms({}):
                return Solution({})
            if truth_at(problem.formula, Constants(problem.definitions)) is False:
                return Impossible()
        # The strongest reading goes first: its solutions are sure to be real, so they are the cheapest to find.
        if missing and isinstance(within := _Ladder(problem, deadline, 0, False, upper=False).climb(), Solution):
            return within
        answer = _Ladder(problem, deadline, rounds, readable).climb()
        return Unknown("; ".join(missing)) if isinstance(answer, Unknown) and missing else answer
    except Unsupported as error:
        return Unknown(str(error))


def samples(problem: Problem, wanted: int, seconds: float) -> list[Values]:
    """A few solutions of different sizes, found cheaply. They satisfy the polynomial system, and are not confirmed."""
    found: list[Values] = []

    def collect(point: Values) -> bool:
        found.append(point)
        return len(found) >= wanted

    with suppress(Found, Exhausted, Unsupported):
        deadline = time.monotonic() + seconds
        layers = Layers(problem, deadline, collect)
        if layers.promising:
            next(iter(layers)).settle(None, guesses=3)
        else:
            system, root = _start(System(problem), deadline)
            for seed in range(1, 2 + 3 * (wanted // 10), 3):
                Search(system, Policy(seed, 4000, proves=False), deadline, collect).explore(root)
    return found


def is_large(problem: Problem) -> bool:
    """Whether just multiplying the problem out would take a while."""
    return Layers(problem, 0, lambda _: False).large


def evidently_impossible(problem: Problem, deadline: float = float("inf")) -> bool:
    """Whether substitutions and signs show, almost at once, that there is no solution."""
    with suppress(Found, Exhausted, Unsupported):
        system = System(problem)
        root = State(system.ring).assuming(system.formula, Budget(20_000, deadline))
        return any(Search(system, Policy(seed, 4000), deadline, lambda _: True).explore(root).closed for seed in (0, 1))
    return False


def impossible(problem: Problem, seconds: float = 10.0, rounds: int | None = 0) -> bool:
    """Whether a quick try proves that there is no solution."""
    return isinstance(decide(problem, seconds, rounds=rounds), Impossible)


def readily_impossible(problem: Problem, seconds: float) -> bool:
    """Like `impossible`, but a large problem is tried only in the abstract, and no solution of it is sought."""
    with suppress(Exhausted, Unsupported):
        layers = Layers(problem, time.monotonic() + seconds, lambda _: False)
        if layers.promising:
            return any(layer.settle(None, guesses=0) for layer in layers)
        return impossible(problem, seconds)
    return False
