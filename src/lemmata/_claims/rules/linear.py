"""Words about the point itself, its Jacobian, and where the eigenvalues lie."""

from collections.abc import Callable

import sympy as sp

from lemmata._algebra.matrices import multiply
from lemmata._claims.scope import Meaning, Scope, rule
from lemmata._decide.formula import TRUE, Formula, eq, every, some
from lemmata._derive import patterns
from lemmata._derive.counting import Tally
from lemmata._derive.spectrum import Spectrum
from lemmata._errors import Unsupported
from lemmata._model.model import derivative, written_out
from lemmata._model.terms import Quantity
from lemmata._steps import say

_ENOUGH = (
    "A Jacobian is stable if its pattern of signs is sign stable; or if no entry off its diagonal is negative and its "
    "characteristic polynomial has positive coefficients. These tests take the place of the Hurwitz determinants."
)


@rule("equilibrium")
def equilibrium(scope: Scope) -> Meaning:
    return Meaning(scope.site.equilibrium)


@rule("feasible")
def feasible(scope: Scope) -> Meaning:
    return Meaning(scope.site.feasible)


@rule("positive")
def positive(scope: Scope) -> Meaning:
    return Meaning(scope.site.positive)


@rule("defined")
def defined(scope: Scope, *expressions: sp.Expr) -> Meaning:
    return Meaning(scope.defined(expressions))


@rule("J")
def entry(scope: Scope, row: int, column: int) -> Meaning:
    site = scope.site
    guard = site.well_defined & scope.defined([site.general_jacobian[row - 1, column - 1]])
    return Meaning(site.jacobian[row - 1][column - 1], guard)


@rule("jacobian")
def jacobian(scope: Scope, matrix: sp.ImmutableMatrix) -> Meaning:
    own = [entry for row in scope.site.jacobian for entry in row]
    return Meaning(
        every(eq(a - b) for a, b in zip(own, matrix, strict=True)), scope.site.smooth & scope.defined(matrix)
    )


@rule("trace")
def trace(scope: Scope) -> Meaning:
    return Meaning(-scope.site.coefficients[0], scope.site.smooth)


@rule("det")
def det(scope: Scope) -> Meaning:
    coefficients = scope.site.coefficients
    return Meaning((-1) ** len(coefficients) * coefficients[-1], scope.site.smooth)


@rule("coeff")
def coeff(scope: Scope, k: int) -> Meaning:
    return Meaning(scope.site.coefficients[k - 1], scope.site.smooth)


@rule("hurwitz")
def hurwitz(scope: Scope, k: int) -> Meaning:
    return Meaning(scope.site.half_plane.minor(int(k)), scope.site.smooth)


@rule("charpoly")
def charpoly(scope: Scope, at: sp.Expr) -> Meaning:
    terms = [1, *scope.site.coefficients][::-1]
    return Meaning(sp.Add(*(c * at**k for k, c in enumerate(terms))), scope.site.smooth & scope.defined([at]))


@rule("rate")
def rate(scope: Scope, expression: sp.Expr) -> Meaning:
    model = scope.site.model
    whole = expression.xreplace(written_out(scope.claim.let))
    if whole.has(Quantity):
        raise Unsupported("its argument must be an expression in states and parameters")
    if model.discrete:
        value = whole.xreplace(model.equations)
    else:
        value = sp.Add(*(derivative(whole, x) * f for x, f in zip(model.states, model.undelayed, strict=True)))
    return Meaning(value, scope.site.well_defined & scope.defined([expression]))


@rule("spectrum")
def spectrum(scope: Scope, *eigenvalues: sp.Expr) -> Meaning:
    """Eigenvalues may be complex: they may hold I, and square roots of either sign that come in opposite pairs."""
    product = [sp.S.One]
    for value in eigenvalues:
        product = multiply(product, [1, -value.xreplace(written_out(scope.claim.let))])
    coefficients = [sp.expand(c, power_base=False, multinomial=False, log=False, power_exp=False) for c in product[1:]]
    parts = [c.as_independent(sp.I, as_Add=True) for c in coefficients]
    parts = [(real, sp.expand_mul(imaginary / sp.I)) for real, imaginary in parts]
    if any(imaginary.has(sp.I) for _, imaginary in parts):
        raise Unsupported("write each complex eigenvalue as a real part plus I times an imaginary part")
    value = every(
        eq(real - own) & eq(imaginary) for (real, imaginary), own in zip(parts, scope.site.coefficients, strict=True)
    )
    # Expanding may cancel a denominator, so those are taken from the eigenvalues as given.
    poles = [p for value in eigenvalues for p in value.atoms(sp.Pow) if p.exp.is_Integer and not p.has(sp.I)]
    return Meaning(value, scope.site.smooth & scope.defined([*poles, *(part for pair in parts for part in pair)]))


def _roots(scope: Scope) -> Spectrum:
    if scope.site.model.delays:
        raise Unsupported("it is not decided for delay equations")
    return scope.site.spectrum


def _spectral(word: str, test: Callable[[Spectrum], Formula]) -> None:
    @rule(word)
    def meaning(scope: Scope) -> Meaning:
        roots = _roots(scope)
        if word != "real_spectrum":
            discrete = scope.site.model.discrete
            scope.theorems["the Schur–Cohn–Jury criterion" if discrete else "the Routh–Hurwitz criterion"] = None
        if word == "stable" and patterns.is_long(scope.site):
            scope.has_bounds = True
            if scope.rough:
                scope.theorems |= dict.fromkeys([patterns.JEFFRIES, patterns.PERRON])
                scope.evidence.append(say(_ENOUGH))
                return Meaning(patterns.stable_within_bounds(scope.site), scope.site.smooth)
        return Meaning(test(roots), scope.site.smooth)


_spectral("stable", lambda roots: roots.stable)
_spectral("unstable", lambda roots: roots.unstable)
_spectral("hyperbolic", lambda roots: roots.hyperbolic)
_spectral("real_spectrum", lambda roots: roots.real)
_spectral("saddle", lambda roots: roots.saddle)
_spectral("node", lambda roots: (roots.stable | roots.repelling) & roots.real)
_spectral("focus", lambda roots: (roots.stable | roots.repelling) & ~roots.real)


def _growing(roots: Spectrum) -> Tally:
    higher = (some(roots.growing(j) for j in range(k, roots.n + 1)) for k in range(2, roots.n + 1))
    return Tally((roots.unstable, *higher))


@rule("unstable_dim")
def unstable_dim(scope: Scope) -> Meaning:
    return Meaning(_growing(_roots(scope)), scope.site.smooth)


@rule("schur_stable")
def schur_stable(scope: Scope) -> Meaning:
    scope.theorems["the Schur–Cohn–Jury criterion"] = None
    return Meaning(scope.site.roots(discrete=True).stable, scope.site.smooth)


@rule("outside_circle")
def outside_circle(scope: Scope) -> Meaning:
    return Meaning(_growing(scope.site.roots(discrete=True)), scope.site.smooth)


def at_equilibrium(scope: Scope) -> Formula:
    """That the point is an equilibrium, unless the claim's form already says so."""
    return scope.site.equilibrium if scope.claim.at is None else TRUE


@rule("hopf", "neimark_sacker")
def oscillation(scope: Scope, parameter: sp.Symbol) -> Meaning:
    _roots(scope)
    return Meaning(at_equilibrium(scope) & scope.site.oscillation(parameter), scope.site.twice_smooth(parameter))


@rule("flip")
def flip(scope: Scope, parameter: sp.Symbol) -> Meaning:
    return Meaning(at_equilibrium(scope) & scope.site.flip(parameter), scope.site.twice_smooth(parameter))


@rule("fold")
def fold(scope: Scope, parameter: sp.Symbol) -> Meaning:
    _roots(scope)
    scope.theorems["Sotomayor's theorem"] = None
    return Meaning(at_equilibrium(scope) & scope.site.fold(parameter), scope.site.twice_smooth(parameter))
