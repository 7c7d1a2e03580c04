"""Words about delay equations. Those about characteristic roots take the place of the flows' own."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

import sympy as sp

from lemmata._claims.rules.delay_cases import Case, Cases, Option
from lemmata._claims.rules.linear import at_equilibrium
from lemmata._claims.scope import DELAY_RULES, Meaning, Scope, rule
from lemmata._decide.formula import FALSE, TRUE, Between, Formula, eq, every, ge, gt, iff, le, ne, some, terms, truth
from lemmata._derive.delay.hopf import Pair, differentiable
from lemmata._derive.delay.narration import Narrator
from lemmata._derive.delay.roots import Family, Roots
from lemmata._derive.delay.timeline import AlongDelay, AtDelay, by_frequency
from lemmata._errors import Unsupported
from lemmata._model.vocabulary import WORDS

#: With symbolic parameters, `unstable_dim` is followed up to this value.
_MOST_GROWING = 7


def _analysed(scope: Scope) -> Cases:
    """The scope's cases, with their analysis put in evidence."""
    cases = Cases.of(scope)
    scope.theorems["the continuity of characteristic roots in the delay"] = None
    for case in cases.all:
        with suppress(Unsupported):
            cases.tell(case.told())
    return cases


def _roots(case: Case) -> Roots:
    roots = case.roots
    if isinstance(roots, AtDelay):
        with suppress(Unsupported):
            case.cases.tell([Narrator(case.linear).census(roots)])
        if roots.wound:
            case.cases.scope.theorems["the argument principle"] = None
    return roots


def _plain(case: Case, formula: Formula) -> Formula:
    """Its truth value if it is about numbers, whose names only the case's own site may know."""
    site = case.linear.site
    if not site.is_fixed(terms(formula)):
        return formula
    value = site.truth(formula)
    if value is None:
        raise Unsupported("a number could not be told from zero")
    return truth(value)


def _entrywise(scope: Scope, which: int, matrix: sp.ImmutableMatrix) -> Meaning:
    cases = Cases.of(scope)
    if which and len(cases.lagged.delays) > 1:
        raise Unsupported("this model has several delays, each with a Jacobian of its own")
    own = [entry for row in cases.lagged.jacobians[which] for entry in row]
    return Meaning(every(eq(a - b) for a, b in zip(own, matrix, strict=True)), cases.defined & scope.defined(matrix))


@rule("present_jacobian", table=DELAY_RULES)
def present_jacobian(scope: Scope, matrix: sp.ImmutableMatrix) -> Meaning:
    return _entrywise(scope, 0, matrix)


@rule("delayed_jacobian", table=DELAY_RULES)
def delayed_jacobian(scope: Scope, matrix: sp.ImmutableMatrix) -> Meaning:
    return _entrywise(scope, 1, matrix)


@rule("characteristic", table=DELAY_RULES)
def characteristic(scope: Scope, at: sp.Expr) -> Meaning:
    cases = Cases.of(scope)
    return Meaning(cases.lagged.function.written(at), cases.defined & scope.defined([at]))


def _spectral(word: str, test: Callable[[Roots, Scope], Formula]) -> None:
    @rule(word, table=DELAY_RULES)
    def meaning(scope: Scope) -> Meaning:
        cases = _analysed(scope)
        defined = cases.defined & cases.lagged.causal(scope.site)
        if scope.is_fixed(terms(defined)) and scope.truth(defined) is False:
            return Meaning(FALSE, FALSE)
        return Meaning(cases.holds(lambda case: test(_roots(case), scope)), defined)


def _by_effect(roots: Roots, delayed: Formula, undelayed: Formula) -> Formula:
    acting = roots.delayed
    return (acting & delayed) | (~acting & undelayed)


def _one_sided(scope: Scope, real: bool) -> Formula:
    spectrum = scope.site.spectrum
    return (spectrum.stable | spectrum.repelling) & (spectrum.real if real else ~spectrum.real)


_spectral("stable", lambda roots, _: roots.stable)
_spectral("unstable", lambda roots, _: roots.at_least(1))
_spectral("hyperbolic", lambda roots, _: roots.hyperbolic)
_spectral("saddle", lambda roots, s: _by_effect(roots, roots.hyperbolic & roots.at_least(1), s.site.spectrum.saddle))
_spectral("node", lambda roots, s: _by_effect(roots, FALSE, _one_sided(s, real=True)))
_spectral("focus", lambda roots, s: _by_effect(roots, roots.stable, _one_sided(s, real=False)))


@rule("real_spectrum", table=DELAY_RULES)
def real_spectrum(scope: Scope) -> Meaning:
    return Meaning(scope.site.spectrum.real, scope.site.smooth)


@rule("unstable_dim", table=DELAY_RULES)
def unstable_dim(scope: Scope) -> Meaning:
    cases, word = _analysed(scope), WORDS["unstable_dim"]()

    def options(case: Case) -> Iterator[Option]:
        roots = _roots(case)
        if isinstance(roots, AtDelay):
            yield TRUE, sp.Integer(roots.growing)
            return
        steps = every(iff(ge(word - k), roots.at_least(k)) for k in range(1, _MOST_GROWING + 1))
        cases.assume(case.where, steps & (some(eq(word - k) for k in range(_MOST_GROWING)) | ge(word - _MOST_GROWING)))
        yield TRUE, word

    return cases.quantity(word, options, cases.lagged.causal(scope.site))


@rule("stable_for_all_delays", table=DELAY_RULES)
def stable_for_all_delays(scope: Scope) -> Meaning:
    cases = _analysed(scope)

    def test(case: Case) -> Formula:
        linear = case.linear
        try:
            linear.require_one_delay()
        except Unsupported as error:
            now = ~cases.lagged.causal(scope.site) | _roots(case).stable
            if cases.lagged.entangled:
                return Between(FALSE, now, str(error))
            return Between(linear.stable_for_all_delays, linear.stable_undelayed & now, str(error))
        return linear.stable_for_all_delays

    return Meaning(cases.holds(test), cases.defined)


@rule("critical_delay", table=DELAY_RULES)
def critical_delay(scope: Scope, k: sp.Integer) -> Meaning:
    cases, word = _analysed(scope), WORDS["critical_delay"](k)

    def options(case: Case) -> Iterator[Option]:
        linear = case.linear
        linear.require_one_delay()
        if k == 1:
            yield linear.persistent, sp.S.Zero
        if linear.persistent == TRUE:
            return
        linear.require_crossings()
        if linear.is_fixed:
            yield from ((TRUE, event.delay) for event in islice(case.timeline, int(k) - 1, int(k)))
            return
        cases.assume(case.where, linear.facts)
        exists = ~linear.persistent & some(family.crossing.exists for family in linear.families)
        if len(linear.families) == 1:
            yield exists, linear.families[0].delay(int(k) - 1)
        elif linear.families:
            cases.assume(case.where & exists, _next_delay(cases, linear.families, int(k)))
            yield exists, word

    return cases.quantity(word, options)


def _next_delay(cases: Cases, families: list[Family], k: int) -> Formula:
    """The k-th critical delay is the least of the families' delays that exceed the one before it."""
    if k > cases.turns:
        raise Unsupported("so late a critical delay is found only at given parameters")
    word, before = WORDS["critical_delay"](k), cases.critical_delay(k - 1) if k > 1 else None
    later = [
        (family.crossing.exists & (TRUE if before is None else gt(family.delay(j) - before)), family.delay(j))
        for family in families
        for j in range(k)
    ]
    return some(where & eq(word - delay) for where, delay in later) & every(~w | le(word - d) for w, d in later)


def _of_crossing(scope: Scope, word: sp.Expr, value: Callable[[Case, Family], sp.Expr]) -> Meaning:
    cases, place = _analysed(scope), int(word.operands[0])

    def options(case: Case) -> Iterator[Option]:
        linear = case.linear
        linear.require_crossings()
        if linear.is_fixed:
            families = by_frequency(linear)[place - 1 : place]
        elif len({family.factor for family in linear.families}) > 1 or any(
            not f.crossing.place for f in linear.families
        ):
            raise Unsupported("the order of the crossing frequencies is found only at given parameters")
        else:
            cases.assume(case.where, linear.facts)
            families = [family for family in linear.families if family.crossing.place == place]
        yield from ((family.crossing.exists, value(case, family)) for family in families)

    return cases.quantity(word, options)


@rule("crossing_frequency", table=DELAY_RULES)
def crossing_frequency(scope: Scope, j: sp.Integer) -> Meaning:
    return _of_crossing(scope, WORDS["crossing_frequency"](j), lambda _, family: family.crossing.frequency)


@rule("crossing_direction", table=DELAY_RULES)
def crossing_direction(scope: Scope, j: sp.Integer) -> Meaning:
    return _of_crossing(scope, WORDS["crossing_direction"](j), lambda _, family: sp.Integer(family.crossing.direction))


@rule("crossing_delay", table=DELAY_RULES)
def crossing_delay(scope: Scope, j: sp.Integer, k: sp.Integer) -> Meaning:
    def value(case: Case, family: Family) -> sp.Expr:
        """It is named as a critical delay if the other words compare the delay with those."""
        free = any(lag.has(*scope.symbols) for lag in case.linear.delays)
        if free and isinstance(roots := case.roots, AlongDelay):
            own = [n for n, event in enumerate(roots.events, 1) if family in event.families]
            if len(own) >= k:
                return case.cases.critical_delay(own[int(k) - 1])
        return family.delay(int(k) - 1)

    return _of_crossing(scope, WORDS["crossing_delay"](j, k), value)


@rule("stability_switches", table=DELAY_RULES)
def stability_switches(scope: Scope) -> Meaning:
    cases, word = _analysed(scope), WORDS["stability_switches"]()

    def options(case: Case) -> Iterator[Option]:
        linear = case.linear
        linear.require_crossings()
        if linear.is_fixed:
            yield TRUE, sp.Integer(case.timeline.switches)
            return
        exists = some(family.crossing.exists for family in linear.families)
        returns = some(family.crossing.exists for family in linear.families if not family.crossing.destabilises)
        once = linear.stable_undelayed & exists
        cases.assume(case.where, ge(word) & (returns | (once & eq(word - 1)) | (~once & eq(word))))
        yield TRUE, word

    return cases.quantity(word, options)


@rule("hopf", table=DELAY_RULES)
def hopf(scope: Scope, parameter: sp.Symbol) -> Meaning:
    cases = _analysed(scope)

    def test(case: Case) -> Formula:
        roots, found = _roots(case), []
        for oscillation in roots.oscillations():
            if (where := _plain(case, oscillation.where)) != FALSE:
                found.append(where & _plain(case, Pair(case.linear, oscillation).crosses(parameter)))
        return some(found) | roots.elsewhere

    smooth = cases.defined & cases.lagged.causal(scope.site)
    if any(side.has(parameter) for side in cases.lagged.sides):
        smooth &= scope.site.twice_smooth(parameter) & differentiable(cases.lagged, scope.site, 2)
    return Meaning(at_equilibrium(scope) & cases.holds(test), smooth)


@rule("lyapunov1", table=DELAY_RULES)
def lyapunov1(scope: Scope) -> Meaning:
    cases = _analysed(scope)
    smooth = at_equilibrium(scope) & cases.lagged.causal(scope.site) & differentiable(cases.lagged, scope.site, 3)
    if scope.is_fixed(terms(smooth)) and scope.truth(smooth) is False:
        return Meaning(0, FALSE)

    def options(case: Case) -> Iterator[Option]:
        roots = _roots(case)
        for oscillation in roots.oscillations():
            if (where := _plain(case, oscillation.where)) != FALSE:
                pair = Pair(case.linear, oscillation)
                if (simple := _plain(case, pair.simple)) != FALSE:
                    yield where & simple, pair.lyapunov()
        yield _plain(case, roots.elsewhere), WORDS["lyapunov1"]()

    scope.theorems["the Hopf bifurcation theorem for delay equations"] = None
    return cases.quantity(WORDS["lyapunov1"](), options, smooth)


@rule("fold", table=DELAY_RULES)
def fold(scope: Scope, parameter: sp.Symbol) -> Meaning:
    cases, site = _analysed(scope), scope.site
    function = cases.lagged.function
    simple = eq(function.taylor(0)) & ne(function.taylor(1))
    alone = cases.holds(lambda case: _roots(case).no_imaginary_pair)
    scope.theorems["Sotomayor's theorem"] = None
    value = at_equilibrium(scope) & simple & alone & site.transversal(parameter) & site.quadratic
    return Meaning(value, cases.defined & cases.lagged.causal(site) & site.twice_smooth(parameter))
