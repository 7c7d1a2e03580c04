"""What the Poincaré-Bendixson theorem gives in the plane: global stability, a limit cycle, or extinction.

Suppose that solutions are bounded, and that no positive one tends to an equilibrium on the edge of the quadrant. The
two half-axes hold no cycle of equilibria, so a positive solution tends to an interior equilibrium, to a cycle through
such equilibria, or to a closed orbit.
"""

from lemmata._algebra.signs import ANY, NONNEGATIVE, POSITIVE
from lemmata._decide.formula import Formula, eq, every, gt, lt, signed, some
from lemmata._derive.dynamics.bounds import Bounds
from lemmata._derive.dynamics.dulac import by_dulac, invariants
from lemmata._derive.dynamics.flow import Box, Flow, Proof
from lemmata._derive.dynamics.frame import Frame
from lemmata._steps import say

POINCARE_BENDIXSON = "the Poincaré-Bendixson theorem"


def _closed(flow: Flow) -> Box:
    return tuple(ANY if signs == ANY else NONNEGATIVE for signs in flow.domain)


def _repels(flow: Flow, box: Box) -> Formula:
    """The moving point is on the edge, and as an equilibrium it is the limit of no solution from the interior."""
    cases = [
        eq(x) & gt(flow.jacobian[k][k])
        for k, x in enumerate(flow.moving)
        if box[k] != ANY and flow.proves(eq(flow.sides[k]), box, eq(x), plainly=True)
    ]
    if ANY not in box:
        # At the origin, a positive eigenvector's component grows.
        trace, det = invariants(flow)
        feeding = gt(flow.jacobian[0][1]) & gt(flow.jacobian[1][0])
        cases.append(every(map(eq, flow.moving)) & feeding & (lt(det) | gt(trace)))
    return some(cases)


def _trapped(frame: Frame, box: Box) -> Proof | None:
    bounds = Bounds(frame, box)
    if not bounds.complete:
        return None
    inside = say("The field is smooth where {0}, and no solution leaves that region.", frame.flow.described(box))
    return Proof((inside, bounds.step), (POINCARE_BENDIXSON,))


def attracts_all(frame: Frame, places: Box) -> Proof | None:
    """A proof that the centre is globally stable."""
    flow, box = frame.flow, _closed(frame.flow)
    trace, det = map(flow.at, invariants(flow))
    inside = all(signs == ANY or place == POSITIVE for signs, place in zip(box, places, strict=True))
    if not flow.is_invariant(box) or any(s != ANY and p == ANY for s, p in zip(box, places, strict=True)):
        return None
    # Without closed orbits, an interior point with a positive determinant either attracts or repels its neighbours.
    if not flow.proves(gt(det) if inside else gt(det) & lt(trace)) or not (proof := _trapped(frame, box)):
        return None
    if not flow.proves(_repels(flow, box), box, flow.resting & flow.elsewhere):
        return None
    others = say(
        "Any other equilibrium lies on the edge and repels the interior, so no solution from there tends to it, or to a "
        "cycle through it."
    )
    if inside:
        positive = flow.domain == places == flow.box(POSITIVE)
        acyclic = by_dulac(frame) or (by_dulac(frame, fitted=True) if positive else None)
    else:
        acyclic = Proof(
            (say("The interior has no equilibrium, and so no closed orbit. The point is linearly stable."),)
        )
    closing = say("By the Poincaré-Bendixson theorem the equilibrium attracts the whole interior, and it is stable.")
    return acyclic and proof + Proof((others,)) + acyclic + Proof((closing,))


def has_stable_cycle(frame: Frame) -> Proof | None:
    """The field is analytic, so the cycles are finitely many. The innermost attracts from within, and the outermost
    from without, so one of them attracts on both sides."""
    flow, box = frame.flow, _closed(frame.flow)
    if not flow.is_invariant(box):
        return None
    trace, det = invariants(flow)
    source = every(signed(x, signs) for x, signs in zip(flow.moving, flow.domain, strict=True)) & gt(trace) & gt(det)
    if not flow.proves(source | _repels(flow, box), box, flow.resting) or not (proof := _trapped(frame, box)):
        return None
    steps = (
        say("Every interior equilibrium is a source, and every one on the edge repels the interior."),
        say(
            "By the Poincaré-Bendixson theorem the other solutions tend to closed orbits. The field is analytic, so "
            "these are finitely many, and one of them attracts on both sides."
        ),
    )
    return proof + Proof(steps)


def empties(frame: Frame, state: int) -> Proof | None:
    """A proof that this state reaches 0 in finite time, where a solution has nothing to tend to in the quadrant."""
    flow, box = frame.flow, frame.flow.box(NONNEGATIVE)
    if not (flow.proves(flow.smooth, box) and flow.stays(1 - state, box)):
        return None
    edge = eq(flow.moving[1 - state]) & _repels(flow, box)
    if not flow.proves(edge, box, flow.resting) or not (bounds := Bounds(frame, box)).complete:
        return None
    text = (
        "While the states are nonnegative there is no equilibrium that a positive solution could tend to, and so no "
        "closed orbit. By the Poincaré-Bendixson theorem it leaves the quadrant, which it can do only where {0} is 0."
    )
    return Proof((bounds.step, say(text, flow.states[state])), (POINCARE_BENDIXSON,))
