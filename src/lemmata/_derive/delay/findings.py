"""What `derive` reports of a delay equation."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from lemmata._algebra.field import real_roots
from lemmata._algebra.polynomials import rational
from lemmata._algebra.signs import NEGATIVE, POSITIVE
from lemmata._decide.formula import FALSE, TRUE, Formula, bound, every, gaps, gt, terms
from lemmata._decide.functions import rational_bounds
from lemmata._decide.relations import Reader, defined, written
from lemmata._decide.simplify import Condition
from lemmata._derive.delay.characteristic import Lagged, Matrix, Quasipolynomial
from lemmata._derive.delay.hopf import Pair, differentiable
from lemmata._derive.delay.narration import Narrator, equation, is_elementary, letter
from lemmata._derive.delay.roots import Family, Linear, Roots
from lemmata._derive.delay.signs import Signs
from lemmata._derive.delay.timeline import AtDelay, Event, Timeline
from lemmata._derive.results import Derivation, Equilibrium, Threshold
from lemmata._derive.site import Site
from lemmata._errors import Unsupported
from lemmata._model.model import Model, written_out
from lemmata._model.terms import Quantity
from lemmata._steps import Finding, Step, say

#: Coordinates with more operations than this are not put into the formulas, which keep the states instead.
_LONG = 60
_LISTED = 8


def _matrices(site: Site, jacobians: Sequence[Matrix]) -> dict[sp.Symbol, sp.ImmutableMatrix]:
    names = ["A", *(["B"] if len(jacobians) == 2 else (f"B{k}" for k in range(1, len(jacobians))))]
    return {letter(site, name): sp.ImmutableMatrix(matrix) for name, matrix in zip(names, jacobians, strict=True)}


def _general(lagged: Lagged) -> Finding:
    site, values = Site(lagged.model), written_out(lagged.model.values)
    z, matrices = letter(site, "lambda"), _matrices(site, lagged.jacobians)
    matrices = {name: matrix.xreplace(values) for name, matrix in matrices.items()}
    own = {powers: c.xreplace(values) for powers, c in lagged.function.terms.items()}
    function = Quasipolynomial(own, lagged.delays).written(z)
    (name, present), *past = matrices.items()
    steps = [say("At an equilibrium, the Jacobian in the present states is {0}.", {name: present})]
    for lag, (name, matrix) in zip(lagged.delays, past, strict=True):
        steps.append(say("That in the states at the delay {0} is {1}.", lag, {name: matrix}))
    steps.append(
        say(
            "The linearisation has solutions proportional to {0} where {1}.",
            sp.exp(z * letter(site, "t")),
            equation(function, sp.S.Zero),
        )
    )
    if len(past) > 1:
        steps.append(
            say(
                "With several delays, critical delays, stability switches and stability for all delays are not decided. "
                "Stability at given values is."
            )
        )
    elif lagged.entangled:
        steps.append(
            say(
                "The delay also enters the coefficients. The conditions below hold at the delay given, with the same value "
                "in the coefficients; critical delays and stability switches are not decided."
            )
        )
    data = {"delays": lagged.delays, "variable": z, "characteristic": function, "present_jacobian": present}
    return Finding(
        "delay", "Linearisation with the delay", tuple(steps), data | {"delayed_jacobians": tuple(m for _, m in past)}
    )


class _Report:
    """One equilibrium's finding, and its Hopf points in the delay."""

    def __init__(
        self, lagged: Lagged, site: Site, given: Formula, point: Mapping[sp.Symbol, sp.Expr], deadline: float
    ) -> None:
        self.site, self.given, self.point, self.deadline = site, given & lagged.smooth(site), point, deadline
        self.linear = Linear(lagged, Signs(site, lambda goal: site.problem(self.given, goal), deadline))
        self.narrator = Narrator(self.linear)
        self.varies = len(lagged.delays) == 1 and not lagged.entangled
        self.steps: list[Step] = []
        self.data: dict[str, Any] = {}
        #: The first Hopf point of each crossing: its delay, the condition for it, and what else is known of it.
        self.onsets: list[tuple[sp.Expr, Boolean, tuple[Finding, ...]]] = []

    def statement(self, formula: Formula) -> Boolean:
        formula = self.linear.signs.settled(formula)
        if formula in (TRUE, FALSE):
            return written(formula)
        return Condition(self.site.problem(self.given, formula), self.deadline).statement

    def finding(self) -> Finding:
        linear, narrator = self.linear, self.narrator
        self.steps += [narrator.characteristic(), *narrator.frequencies()]
        self.data["characteristic"] = sp.Mul(*(narrator.function(factor.function) for factor in linear.factors))
        self.data["crossings"] = tuple(map(self.crossing, narrator.families()))
        parts = [self.for_all_delays] * self.varies + [self.along] * (self.varies and linear.is_fixed)
        parts += [self.here] * (linear.is_fixed and self.site.is_fixed(linear.delays))
        for part in parts if linear.is_fixed else [*parts, self.symbolic]:
            try:
                part()
            except Unsupported as error:
                self.steps.append(say("Not decided: {0}.", str(error)))
        return Finding(
            "delay", "The effect of the delay", tuple({str(step): step for step in self.steps}.values()), self.data
        )

    def exact(self, value: sp.Expr) -> sp.Expr | None:
        return value if is_elementary(value) else None

    def enclosed(self, value: sp.Expr) -> dict[str, Any]:
        """A number: in closed form if it has one, rounded, and between two rationals."""
        if not self.site.is_fixed([value]):
            return {"value": self.exact(value)}
        ends = tuple(map(rational, rational_bounds(self.site.constants.ball(value, 256), 18)))
        return {"value": self.exact(value), "numeric": self.site.constants.approximate(value), "bounds": ends}

    def first_delays(self, family: Family) -> list[tuple[Formula, sp.Expr]]:
        """On each branch of the arc cosine, the least delay of a crossing."""
        found: dict[sp.Expr, Formula] = {}
        cells, crossing = family.phase.cells, family.crossing
        lower = crossing.sides[1].signed(NEGATIVE)
        upper = [cell for cell in cells if cell[1] != NEGATIVE]
        for where, group in ((~lower, upper), (lower, [cell for cell in cells if cell not in upper])):
            if group:
                values = [family.phase.own[cell] for cell in group]
                general = sp.acos(crossing.cosine, evaluate=False)
                angle = values[0] if len(set(values)) == 1 else general if group is upper else 2 * sp.pi - general
                found[angle] = TRUE if len(group) == len(cells) else where
        return [(where, angle / (crossing.frequency * sum(family.factor.step or ()))) for angle, where in found.items()]

    def crossing(self, family: Family) -> dict[str, Any]:
        crossing = family.crossing
        when = self.statement(crossing.exists)
        self.steps.append(self.narrator.crossing(family, when))
        found = {"when": when, "frequency": self.enclosed(crossing.frequency), "direction": crossing.direction}
        if not self.varies:
            return found
        firsts = [(when if w == TRUE else self.statement(crossing.exists & w), d) for w, d in self.first_delays(family)]
        if crossing.transversal and not self.linear.is_fixed and self.linear.persistent != TRUE:
            self.onsets += [(delay, where, ()) for where, delay in firsts if is_elementary(delay)]
        period = 2 * sp.pi / (crossing.frequency * sum(family.factor.step or ()))
        delays = tuple({"when": where, **self.enclosed(delay)} for where, delay in firsts)
        return found | {"first_delay": delays, "period": self.enclosed(period)}

    def for_all_delays(self) -> None:
        formula = self.linear.stable_for_all_delays
        if gaps(formula):
            possible = self.linear.signs.settled(bound(formula, upper=True))
            if possible != FALSE:
                raise Unsupported("stability for all delays needs the frequency polynomial to have no positive root")
            formula = FALSE
        condition = self.data["stable_for_all_delays"] = self.statement(formula)
        if condition in (sp.true, sp.false):
            self.steps.append(say(f"It is {'' if condition else 'not '}stable for every delay."))
        else:
            self.steps.append(say("It is stable for every delay exactly when {0}.", condition))

    def symbolic(self) -> None:
        linear = self.linear
        if linear.stable_undelayed == FALSE and all(f.crossing.destabilises for f in linear.families):
            if not any(factor.doubt for factor in linear.factors):
                self.steps.append(say("It is not stable at zero delay, and no delay makes it so."))
        elif linear.families and not any(factor.doubt for factor in linear.factors):
            lost = "If it is stable at zero delay, it stays so up to the first of these delays"
            if all(family.crossing.destabilises for family in linear.families):
                self.steps.append(say(lost + ", and is unstable beyond."))
            else:
                self.steps.append(
                    say(
                        lost
                        + ". After that, each crossing to the right adds two growing roots and each to the left takes "
                        "two away, so stability returns wherever the two kinds have been equally many."
                    )
                )

    def along(self) -> None:
        timeline, shown = Timeline(self.linear), self.narrator.shown
        self.steps += self.narrator.critical_delays(timeline)
        regular = timeline.counted and self.linear.persistent == FALSE
        events = list(islice(timeline, max(_LISTED, len(timeline.until(1)) if regular else 0)))
        self.data["critical_delays"] = tuple(
            self.enclosed(event.delay) | ({"unstable_dim_after": event.after} if timeline.counted else {})
            for event in events
        )
        if not regular:
            return
        (lag,), ends = self.linear.delays, [sp.S.Zero, *(event.delay for event in events)]
        stretches = [(start, end) for start, end in timeline.stretches(1) if end is None or ends[end] != 0]
        approximate = self.site.constants.approximate
        self.data["stable_intervals"] = tuple(
            (approximate(ends[a]), approximate(ends[b]) if b else math.inf) for a, b in stretches
        )
        self.data["switches"] = switches = timeline.switches
        if not stretches:
            self.steps.append(say("It is stable for no delay."))
        elif stretches[-1][1] is None:
            self.steps += [say("It is stable at every other delay.")] * bool(events)
        else:
            spans = [
                sp.And(
                    *[sp.Gt(lag, shown(ends[a]), evaluate=False)] * bool(a),
                    sp.Lt(lag, shown(ends[b or 0]), evaluate=False),
                    evaluate=False,
                )
                for a, b in stretches[:_LISTED]
            ]
            more = f", and in {len(stretches) - _LISTED} later intervals" if len(stretches) > _LISTED else ""
            listed = ", and where ".join(f"{{{k}}}" for k in range(len(spans)))
            times = "once" if switches == 1 else f"{switches} times"
            self.steps.append(say(f"It is stable just where {listed}{more}. So stability changes {times}.", *spans))
        for family in self.narrator.families():
            event = next((e for e in events if e.families == (family,)), None)
            if event and family.crossing.transversal:
                self.onsets.append((event.delay, sp.true, tuple(self.criticality(event))))

    def criticality(self, event: Event) -> Iterator[Finding]:
        linear, (family,) = self.linear, event.families
        if not self.site.truth(differentiable(linear.lagged, self.site, 3)):
            return
        value = Pair(linear, Roots(linear).oscillation(family, TRUE, (event.delay,))).lyapunov()
        ball = self.site.constants.ball(value, 256)
        if not (ball > 0 or ball < 0):
            return
        sign = self.site.constants.sign(value)
        kind = "subcritical" if sign == POSITIVE else "supercritical"
        side = "above" if (sign == NEGATIVE) == (family.crossing.direction > 0) else "below"
        stable = sign == NEGATIVE and event.at == 0
        step = say(
            f"At the delay {{0}} the first Lyapunov coefficient is {{1}}, so the Hopf bifurcation is {kind}: "
            f"small {'stable' if stable else 'unstable'} cycles exist for delays just {side} it.",
            self.narrator.shown(event.delay),
            self.site.constants.decimal(value, 4),
        )
        data = {"lyapunov1": self.enclosed(value), "kind": kind, "side": side, "stable": stable}
        self.steps.append(step)
        self.data["hopf"] = (*self.data.get("hopf", ()), {"delay": self.enclosed(event.delay), **data})
        yield Finding("criticality", "The cycles that are born", (step,), data)

    def here(self) -> None:
        if self.site.truth(self.linear.lagged.causal(self.site)):
            roots = AtDelay(self.linear)
            self.steps.append(self.narrator.census(roots))
            self.data |= {"unstable_dim": roots.growing, "stable": roots.stable == TRUE}

    def thresholds(self, parameter: sp.Symbol, feasible: Boolean) -> Iterator[Threshold]:
        """Where the delay is a multiple of the parameter."""
        scale = sp.cancel(parameter / self.linear.delays[0])
        if scale.has(parameter) or not scale.is_Rational:
            return
        for delay, when, findings in self.onsets:
            value = delay * scale
            if value != 0 and not value.has(*self.site.model.states):
                numeric = self.site.constants.approximate(value) if self.site.is_fixed([value]) else None
                yield Threshold(
                    parameter, "hopf", self.exact(value), when & feasible, self.point, None, numeric, True, findings
                )


def _reports(lagged: Lagged, equilibrium: Equilibrium, deadline: float) -> Iterator[tuple[_Report, Step | None]]:
    """One for the equilibrium; or one for each feasible root, if its polynomial has rational coefficients."""
    model, root = lagged.model, equilibrium.root
    point = {state: value for state, value in equilibrium.point.items() if state != value}
    polynomial = sp.Poly(equilibrium.root_of, root) if root is not None and equilibrium.numeric is None else None
    if polynomial is not None and all(c.is_Rational for c in polynomial.coeffs()):
        for value in real_roots(polynomial.all_coeffs()):
            site = Site(model, {**point, root: value})
            if site.truth(Reader(site.definitions).holds(equilibrium.feasible_when)) is not False:
                exact = {x: site.constants.simplest(x) if site.is_fixed([x]) else point.get(x, x) for x in model.states}
                report = _Report(lagged, site, _assumed(site, equilibrium), exact, deadline)
                yield report, say("Take the equilibrium {0}.", {x: report.narrator.shown(v) for x, v in exact.items()})
        return
    site = Site(model, point)
    long = any(sp.count_ops(value) > _LONG or _is_surd(value) for value in point.values())
    if not site.is_fixed(model.states) and (long or polynomial is not None):
        site = Site(model, {state: value for state, value in point.items() if value == 0})
        inside = [
            gt(x)
            for x in model.states
            if x not in site.definitions and equilibrium.interior_when == equilibrium.feasible_when
        ]
        given = (
            every(map(Reader(site.definitions).holds, model.assume)) & site.equilibrium & site.feasible & every(inside)
        )
        yield (
            _Report(lagged, site, given, equilibrium.point, deadline),
            say("Here the states stand for their values at the equilibrium."),
        )
    else:
        yield _Report(lagged, site, _assumed(site, equilibrium), equilibrium.point, deadline), None


def _is_surd(value: sp.Expr) -> bool:
    return any(power.exp.is_Rational and not power.exp.is_Integer for power in value.atoms(sp.Pow))


def _assumed(site: Site, equilibrium: Equilibrium) -> Formula:
    return every(map(Reader(site.definitions).holds, (*site.model.assume, equilibrium.feasible_when)))


def annotate(derivation: Derivation, vary: Sequence[sp.Symbol], deadline: float) -> Derivation:
    """Hopf points that were found at zero delay are dropped, since the delay moves them."""
    if not derivation.model.delays:
        return derivation
    lagged, equilibria = Lagged(derivation.model), []
    general = _general(lagged)
    thresholds = [threshold for threshold in derivation.thresholds if threshold.kind != "hopf"]
    for equilibrium in derivation.equilibria:
        findings = []
        try:
            if time.monotonic() > deadline:
                raise Unsupported("time ran out")
            for report, opening in (
                _reports(lagged, equilibrium, deadline) if equilibrium.feasible_when != sp.false else ()
            ):
                report.steps += [opening] if opening else []
                findings.append(report.finding())
                feasible = sp.true if report.site.is_fixed(lagged.model.states) else equilibrium.feasible_when
                thresholds += [t for parameter in vary for t in report.thresholds(parameter, feasible)]
        except Unsupported as error:
            findings.append(Finding("delay", "The effect of the delay", (say("Not decided: {0}.", str(error)),)))
        equilibria.append(replace(equilibrium, findings=(*equilibrium.findings, *findings)))
    if others := [parameter for parameter in vary if any(side.has(parameter) for side in lagged.sides)]:
        step = say(
            "Hopf points in {0} depend on the delay, and are not listed among the thresholds.",
            others[0] if len(others) == 1 else sp.Tuple(*others),
        )
        general = replace(general, steps=(*general.steps, step))
    return replace(
        derivation, equilibria=tuple(equilibria), thresholds=tuple(thresholds), findings=(*derivation.findings, general)
    )
