"""The values of one parameter at which a feasible equilibrium bifurcates.

The parameter joins the states as an unknown, and the vanishing of a determinant or of a coordinate joins the
equations. A solution is listed only once some parameters have been found at which it is really met.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import sympy as sp

from lemmata._algebra.constants import RealRoot
from lemmata._algebra.forms import collected
from lemmata._algebra.lowering import unknowns
from lemmata._algebra.matrices import blocks, characteristic, determinant, hurwitz, submatrix, to_half_plane
from lemmata._algebra.polynomials import Poly
from lemmata._algebra.signs import ANY
from lemmata._algebra.triangular import Solver
from lemmata._decide.decide import Impossible, Solution, decide, evidently_impossible, impossible
from lemmata._decide.formula import TRUE, Atom, Formula, bound, conjuncts, eq, every, some, terms
from lemmata._decide.problem import Problem, Values
from lemmata._decide.simplify import Condition
from lemmata._derive.branches import Branch, Equations
from lemmata._derive.equilibria import Context
from lemmata._derive.results import Threshold, ThresholdKind
from lemmata._derive.site import Site
from lemmata._derive.spectrum import Disc
from lemmata._steps import Step, say

#: The state is not eliminated if the two polynomials' numbers of terms multiply to more than this.
_LARGEST_RESULTANT = 300


@dataclass
class _Candidate:
    kind: ThresholdKind
    branch: Branch
    #: A necessary condition at the site that costs little to state.
    spectral: Formula


def is_met(site: Site, kind: ThresholdKind, parameter: sp.Symbol) -> Formula:
    """The whole condition for a bifurcation of this kind at a feasible equilibrium, beyond the vanishing that found it."""
    if kind == "transcritical":
        return TRUE
    if kind == "fold":
        return site.twice_smooth(parameter) & site.transversal(parameter) & site.quadratic
    return site.twice_smooth(parameter) & (site.flip(parameter) if kind == "flip" else site.oscillation(parameter))


class Thresholds:
    def __init__(self, context: Context, parameter: sp.Symbol) -> None:
        self.context = replace(context, model=context.model.fixed({parameter: None}), solve_for=())
        self.parameter, self.site, self.model = parameter, self.context.site, self.context.model
        self.equations = Equations(self.site, [parameter], terms(self.context.assumed))
        self.index = self.equations.lowering.index[parameter]
        self.signs = [self.site.domains[state] for state in self.model.states]
        #: Candidates that were neither met nor ruled out.
        self.doubts: list[Step] = []

    def solutions(self, polys: list[Poly], nonzero: list[Poly]) -> Iterator[Branch]:
        equations = self.equations
        for piece in equations.solver(self.signs).solve(polys, [*equations.nonzero, *nonzero]):
            if not piece.free:
                yield from equations.branches(piece)

    def vanishing(self, expression: sp.Expr) -> Iterator[Branch]:
        return self.solutions([*self.equations.polys, self.equations.lowering(sp.sympify(expression)).top], [])

    def candidates(self) -> Iterator[_Candidate]:
        site, equations = self.site, self.equations
        for branch in self.vanishing(determinant(site.singular)):
            crossing = all(branch.vanishes(branch.lower(drift).top) for drift in site.drift(self.parameter))
            yield _Candidate("transcritical" if crossing else "fold", branch, site.smooth)
        own = [index for index in equations.unknowns if index != self.index]
        for piece in Solver(equations.ring, own, equations.lowering.signs).solve(equations.polys, equations.nonzero):
            links = [value.bottom * equations.ring.gens[v] - value.top for v, value in piece.values.items()]
            links += [piece.polynomial] if piece.root is not None else []
            for state, signs in zip(equations.states, self.signs, strict=True):
                if signs != ANY and piece.values[state] != 0 and not piece.free and piece.root in (None, *own):
                    edge = self.solutions(
                        [*links, equations.ring.gens[state]], [v.bottom for v in piece.values.values()]
                    )
                    yield from (_Candidate("transcritical", branch, TRUE) for branch in edge)
        size, disc = len(self.model.states), Disc(site.coefficients)
        if self.model.discrete:
            yield from (_Candidate("flip", branch, site.smooth & site.flip()) for branch in self.vanishing(disc.q[0]))
        pair = site.smooth & bound(site.oscillation(), upper=True)
        if size > 1 and (equations.numeric or not evidently_impossible(self.problem(pair))):
            plane = disc.image() if self.model.discrete else site.half_plane
            for branch in filter(self.within_a_block, self.vanishing(plane.minor(size - 1))):
                yield _Candidate("neimark-sacker" if self.model.discrete else "hopf", branch, pair)

    def within_a_block(self, branch: Branch) -> bool:
        """Whether the two opposite roots belong to one diagonal block, as a complex pair must."""
        entries, one = branch.jacobian(), self.equations.lowering.number(1)
        for part in blocks(entries):
            polynomial = [one * c for c in (1, *characteristic(submatrix(entries, part)))]
            polynomial = to_half_plane(polynomial) if self.model.discrete else polynomial
            if len(part) == len(entries) or (
                len(part) > 1 and branch.vanishes((one * hurwitz(polynomial, len(part) - 1)).top)
            ):
                return True
        return False

    def seconds(self) -> float:
        return max(1.0, min(10.0, self.context.deadline - time.monotonic()))

    def problem(self, condition: Formula) -> Problem:
        """In the equilibrium's own coordinates, where signs are more often evident."""
        return self.site.problem(self.context.assumed & self.site.feasible & self.site.equilibrium, condition)

    def confirms(self, candidate: _Candidate, value: sp.Expr) -> Callable[[Values], bool]:
        def accept(point: Values) -> bool:
            exact = {
                symbol: e.xreplace(point) for symbol, e in {**candidate.branch.point, self.parameter: value}.items()
            }
            site = Site(self.model, point | exact)
            inside = every(Atom(symbol, signs) for symbol, signs in site.domains.items())
            on = site.equilibrium & inside & self.context.assumed
            return site.truth(on) is True and site.truth(is_met(site, candidate.kind, self.parameter)) is True

        return accept

    def minimal(self, branch: Branch) -> Poly:
        """The polynomial in the parameter that the threshold is a root of. A very long one is left with the state in it."""
        ring, piece, value = branch.ring, branch.piece, branch.piece.values[self.index]
        if piece.root == self.index:
            return piece.polynomial
        link = value.bottom * ring.gens[self.index] - value.top
        if piece.root in value.variables:
            if len(link) * len(piece.polynomial) > _LARGEST_RESULTANT:
                return link
            link = link.resultant(piece.polynomial, f"v{piece.root}")
        return next(factor.poly for factor in ring.factors(link) if factor.degrees[self.index])

    def met(self, candidate: _Candidate) -> tuple[Threshold, Formula] | None:
        branch, parameter = candidate.branch, self.parameter
        ring, place = branch.ring, branch.piece.values[self.index]
        value = branch.value(place)
        on = eq(ring.expanded(branch.piece.polynomial, branch.labels)) if branch.implicit else TRUE
        inside = branch.real & branch.well_defined & branch.within(self.signs)
        domain = self.site.domains[parameter]
        inside = on & inside & (TRUE if domain == ANY else branch.test(place, domain))
        if not unknowns(terms(inside), {}) and self.site.truth(inside) is False:
            return None
        numeric = not unknowns([value, *branch.point.values()], {}) and self.equations.numeric
        accept = self.confirms(candidate, value)
        if numeric:
            if not accept({}):
                return None
            when = TRUE
        else:
            granted = branch.granting([*zip(branch.coordinates, self.signs, strict=True), (place, domain)])
            when = inside & granted.translated(self.context.assumed & candidate.spectral)
            others = {p: s for p, s in self.site.parameter_signs.items() if p != parameter}
            problem = replace(self.context.problem(when), given=TRUE, signs=others)
            answer = decide(
                replace(problem, accept=lambda point: problem.confirms(point) and accept(point)),
                self.seconds(),
                rounds=1,
            )
            if not isinstance(answer, Solution):
                vanishing = eq(ring.expanded(self.minimal(branch)))
                whole = vanishing & candidate.spectral & is_met(self.site, candidate.kind, parameter)
                if not isinstance(answer, Impossible) and not impossible(self.problem(whole), self.seconds(), 1):
                    text = "A {0} threshold in {1} where {2} was neither found to occur nor ruled out."
                    self.doubts.append(say(text, candidate.kind, parameter, sp.Eq(vanishing.term, 0, evaluate=False)))
                return None
        return self.described(candidate, value), when

    def described(self, candidate: _Candidate, value: sp.Expr) -> Threshold:
        branch, constants = candidate.branch, self.site.constants
        point = {x: e if e.free_symbols else constants.simplest(e) for x, e in branch.point.items()}
        number = None if value.free_symbols else constants.approximate(value)
        value = value if number is None else constants.simplest(value)
        if isinstance(value, RealRoot) or (branch.implicit and value.has(branch.symbol)):
            polynomial = collected(branch.ring, self.minimal(branch), self.index)
            return Threshold(self.parameter, candidate.kind, None, sp.true, point, polynomial, number)
        return Threshold(self.parameter, candidate.kind, value, sp.true, point, None, number)

    def derive(self) -> list[Threshold]:
        groups: dict[tuple[object, ...], tuple[Threshold, list[Formula]]] = {}
        for candidate in self.candidates():
            if found := self.met(candidate):
                threshold, when = found
                key = (threshold.kind, threshold.value, threshold.root_of, threshold.numeric)
                groups.setdefault(key, (threshold, []))[1].append(when)
        return sorted((self.finished(*group) for group in groups.values()), key=_order)

    def finished(self, threshold: Threshold, cases: list[Formula]) -> Threshold:
        standing = every(
            part for part in conjuncts(self.context.assumed) if self.parameter not in unknowns(terms(part), {})
        )
        problem = replace(self.context.problem(some(dict.fromkeys(cases))), given=standing)
        condition = Condition(problem, self.context.deadline)
        return replace(threshold, when=condition.statement, simplified=condition.complete)


def _order(threshold: Threshold) -> tuple[float, bool]:
    return threshold.numeric or 0, threshold.kind not in ("transcritical", "fold")
