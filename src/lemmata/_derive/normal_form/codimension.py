"""Bogdanov-Takens and cusp points in the plane of two parameters, with the others fixed."""

from collections.abc import Iterator, Sequence

import sympy as sp

from lemmata._algebra.constants import RealRoot
from lemmata._decide.formula import Formula, every, ne, signed
from lemmata._decide.relations import Reader
from lemmata._derive.branches import Equations
from lemmata._derive.normal_form.zero import ZeroRoot
from lemmata._derive.site import Site
from lemmata._model.model import Model
from lemmata._steps import Finding, say

_MOST_STATES = 3


def _points(site: Site, pair: Sequence[sp.Symbol], tests: Sequence[sp.Expr]) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """The isolated solutions at which an eigenvalue is 0 and the tests vanish."""
    equations = Equations(site, pair)
    polys = [*equations.polys, *(equations.lowering(sp.sympify(e)).top for e in (site.coefficients[-1], *tests))]
    for piece in equations.solver([site.domains[x] for x in site.model.states]).solve(polys, equations.nonzero):
        for branch in () if piece.free else equations.branches(piece):
            if not branch.implicit:
                yield {p: branch.value(piece.values[equations.lowering.index[p]]) for p in pair} | branch.point


def _holds(model: Model, point: dict[sp.Symbol, sp.Expr], takens: bool) -> bool:
    site = Site(model, point)
    inside: Formula = every(signed(symbol, signs) for symbol, signs in site.domains.items())
    if not site.truth(inside & site.equilibrium & every(map(Reader(site.definitions).holds, model.assume))):
        return False
    root = ZeroRoot(site)
    return site.truth(root.smooth(3) & (root.bogdanov_takens if takens else root.flat & ne(root.cubic))) is True


def double_degeneracies(model: Model, pair: Sequence[sp.Symbol]) -> list[Finding]:
    model = model.fixed(dict.fromkeys(pair))
    if set(model.free_parameters) != set(pair) or len(model.states) > _MOST_STATES:
        return []
    site, findings = Site(model), []
    directions = (dict(zip(model.states, column, strict=True)) for column in zip(*site.adjugate, strict=True))
    bends = [site.rates(direction, j)[-1] for j, direction in enumerate(directions)]
    kinds = [
        ("cusp_bifurcation", "Cusp points", "the quadratic term of a fold vanishes, and the cubic does not", bends)
    ]
    if len(model.states) > 1:
        meaning = "the eigenvalue 0 is double, and both quadratic coefficients are nonzero"
        kinds.append(("bogdanov_takens", "Bogdanov-Takens points", meaning, [site.coefficients[-2]]))
    for key, title, meaning, tests in kinds:
        points = [p for p in _points(site, pair, tests) if _holds(model, p, key == "bogdanov_takens")]
        exact = [{symbol: site.constants.simplest(value) for symbol, value in p.items()} for p in points]
        short = [{s: site.constants.decimal(v, 6) if v.has(RealRoot) else v for s, v in p.items()} for p in exact]
        steps = tuple(say("At {0}, " + meaning + ".", point) for point in short)
        data = {"points": tuple({str(symbol): value for symbol, value in p.items()} for p in exact)}
        findings += [Finding(key, title, steps, data)] if steps else []
    return findings
