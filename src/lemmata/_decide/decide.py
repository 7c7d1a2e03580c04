"""The ladder: which method is tried when. Cheap and readable methods come first."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any, Literal

from lemmata._algebra.enclosure import Constants
from lemmata._decide import kernel
from lemmata._decide.abstraction import Abstraction, abstractions
from lemmata._decide.formula import gaps
from lemmata._decide.problem import Problem, System, Values, truth_at
from lemmata._decide.proof import Node, serialised
from lemmata._decide.search import Found, Policy, Search
from lemmata._decide.solvers import Run
from lemmata._decide.state import Budget, Exhausted, State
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
        if self.tree is not None:
            try:
                kernel.check_refutation(self.refutation, trusted=("solver", "points"))
            except kernel.Rejected as error:
                raise InternalError(f"the kernel rejected the search's own proof: {error}") from error


@dataclass(frozen=True)
class Unknown:
    reason: str


Answer = Solution | Impossible | Unknown


@dataclass
class _Ladder:
    problem: Problem
    deadline: float
    rounds: int | None
    readable: bool
    upper: bool = True
    #: Whether a solver's point, which does satisfy the polynomial system, failed the exact check of the problem.
    spurious: bool = False
    tried: dict[str, None] = field(default_factory=dict)

    def offer(self, point: Values) -> bool:
        return self.problem.confirms({symbol: point[symbol] for symbol in self.problem.symbols})

    def proofs(self) -> Iterator[Impossible]:
        """Proofs as they are found. Raises `Found` on a solution."""
        system = System(self.problem, upper=self.upper)
        root = State(system.ring).assuming(system.formula, Budget(deadline=self.deadline))
        trees: list[tuple[Search, Node]] = []
        layers: list[Abstraction] = []
        whole = Search(system, Policy(), self.deadline, self.offer)

        def explore(policy: Policy) -> Iterator[Impossible]:
            search = Search(system, policy, self.deadline, self.offer)
            tree = search.explore(root)
            if tree.closed:
                yield Impossible(system, tree)
            elif tree.move != "open":
                trees.append((search, tree))

        def abstract(run: Run | None) -> Iterator[Impossible]:
            for layer in layers:
                self.tried["named quantities as free symbols"] = None
                if tree := layer.settle(run):
                    yield Impossible(layer.system, tree)

        def consult(run: Run, chosen: list[tuple[Search, Node]]) -> Iterator[Impossible]:
            self.tried[run.solver] = None
            for search, tree in chosen:
                leaves = tree.having("open")
                if leaves and all([search.consult(leaf, run) for leaf in leaves[:3]]):
                    if all(search.consult(leaf, run) for leaf in leaves[3:]):
                        yield Impossible(system, tree)
            self.spurious = self.spurious or any(search.spurious for search, _ in chosen)

        self.tried["substitution, sign certificates and a hunt for counterexamples"] = None
        yield from explore(Policy(0))
        yield from explore(Policy(1))
        if self.problem.named:
            layers.extend(abstractions(self.problem, self.deadline, self.offer))
            yield from abstract(None)
        yield from consult(Run("z3", 0.15), [(whole, Node("open", root)), *trees])
        yield from abstract(Run("z3", 0.5))
        for turn in count() if self.rounds is None else range(self.rounds):
            if time.monotonic() > self.deadline or (self.spurious and turn):
                return
            before = len(trees)
            for seed in range(2 + 3 * turn, 5 + 3 * turn) if turn else (1, 2, 3):
                yield from explore(Policy(seed, 150_000 * 2**turn, 2 + turn))
            effort = 0.4 * 2**turn
            yield from consult(Run("z3", effort, turn), [(whole, Node("open", root)), *trees[:1], *trees[before:][:2]])
            yield from consult(Run("cvc5", effort, turn), [(whole, Node("open", root)), *trees[1:2]])
            if turn:
                yield from abstract(Run("z3", effort, turn))

    def better(self, proof: Impossible) -> Impossible:
        """A little more search for a proof that needs no solver."""
        system = System(self.problem)
        with suppress(Exhausted, Found):
            root = State(system.ring).assuming(system.formula, Budget(deadline=self.deadline))
            for seed in (2, 3):
                tree = Search(system, Policy(seed, 40_000, 2), self.deadline, lambda _: False).explore(root)
                if tree.closed:
                    return Impossible(system, tree)
        return proof

    def climb(self) -> Answer:
        try:
            proof = next(self.proofs(), None)
        except Found as found:
            return Solution({symbol: found.point[symbol] for symbol in self.problem.symbols})
        except Exhausted:
            proof = None
        if proof:
            return self.better(proof) if self.readable and proof.method == "solver" else proof
        return Unknown(f"no method settled it in the time allowed (tried: {'; '.join(self.tried)})")


def decide(problem: Problem, seconds: float = 10.0, *, rounds: int | None = None, readable: bool = False) -> Answer:
    """Find a solution, or prove that there is none.

    ``rounds`` limits the costly rungs by work and not by the clock, so that 0 is a quick try which ends the same way
    on any machine. ``readable`` spends a little more on finding a certificate where a solver has answered.
    """
    deadline, missing = time.monotonic() + seconds, gaps(problem.formula)
    try:
        if not problem.symbols:
            constants = Constants(problem.definitions)
            if problem.confirms({}):
                return Solution({})
            if truth_at(problem.formula, constants) is False and not readable:
                return Impossible()
        answer = _Ladder(problem, deadline, rounds, readable).climb()
        if isinstance(answer, Unknown) and missing:
            within = _Ladder(problem, deadline, 0, False, upper=False).climb()
            return within if isinstance(within, Solution) else Unknown("; ".join(missing))
        return answer
    except Unsupported as error:
        return Unknown(str(error))


def samples(problem: Problem, wanted: int, seconds: float) -> list[Values]:
    """A few solutions of different sizes, found cheaply. They satisfy the polynomial system, and are not confirmed."""
    found: list[Values] = []

    def collect(point: Values) -> bool:
        found.append(point)
        return len(found) >= wanted

    with suppress(Found, Exhausted, Unsupported):
        system = System(problem)
        search = Search(system, Policy(1, 5000), time.monotonic() + seconds, collect)
        search.explore(State(system.ring).assuming(system.formula, search.budget))
    return found


def evidently_impossible(problem: Problem, deadline: float = float("inf")) -> bool:
    """Whether substitutions and signs show, almost at once, that there is no solution."""
    with suppress(Found, Exhausted, Unsupported):
        system = System(problem)
        root = State(system.ring).assuming(system.formula, Budget(20_000, deadline))
        return any(Search(system, Policy(seed, 6000), deadline, lambda _: True).explore(root).closed for seed in (0, 1))
    return False


def impossible(problem: Problem, seconds: float = 10.0, rounds: int | None = 0) -> bool:
    """Whether a quick try proves that there is no solution."""
    return isinstance(decide(problem, seconds, rounds=rounds), Impossible)
