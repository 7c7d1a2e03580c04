"""Floating-point values that meet a problem's hypotheses. They guide a search, and prove nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from lemmata._algebra.enclosure import Constants
from lemmata._algebra.polynomials import Fraction
from lemmata._algebra.signs import ANY
from lemmata._decide.decide import Solution, decide
from lemmata._decide.floats import Numbers
from lemmata._decide.formula import Atom, every
from lemmata._decide.hunt import Hunt
from lemmata._decide.problem import Problem, System
from lemmata._decide.state import Budget, State
from lemmata._errors import Unsupported

_STARTS, _STEPS, _NUDGE = 400, 25, 1e-7


def evaluate(numbers: Numbers, value: Fraction, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values, and the sizes of the terms that they are sums of."""
    with np.errstate(all="ignore"):
        (ratio, size), (below, depth) = map(numbers.at(points).scaled, (value.top, value.bottom))
        scale = np.exp(size - depth) / below
        return ratio * scale, abs(scale)


def _by_newton(system: System, state: State) -> np.ndarray:
    """Random points, moved onto the equations by Gauss-Newton steps in the logarithms, and then sifted."""
    hunt, numbers = Hunt(state, [], 0, Budget()), Numbers()
    hunt.free = free = list(range(system.first_spare))
    spread = hunt.random.choice([0.5, 1.0, 2.0], (_STARTS, 1))
    points = hunt.placed(np.exp(spread * hunt.random.normal(size=(_STARTS, len(free)))))
    moving = sorted({variable for equation in state.equations for variable in equation.variables})

    def residuals(at: np.ndarray) -> np.ndarray:
        cloud = numbers.at(at)
        return np.nan_to_num(np.array([cloud.scaled(equation.poly)[0] for equation in state.equations]).T)

    for _ in range(_STEPS if moving else 0):
        here = residuals(points)
        nudged = (points * (1 + _NUDGE * (np.arange(points.shape[1]) == variable)) for variable in moving)
        slopes = np.stack([(residuals(near) - here) / _NUDGE for near in nudged], axis=2)
        turned = slopes.transpose(0, 2, 1)
        step = (turned @ np.linalg.solve(slopes @ turned + 1e-9 * np.eye(here.shape[1]), here[:, :, None]))[:, :, 0]
        points[:, moving] *= np.exp(-step / np.maximum(1, abs(step).max(axis=1, keepdims=True)))
        if (abs(here).max(axis=1) < 1e-13).mean() > 0.7:
            break
    # At extreme sizes the equations hold only because some of their terms are lost in rounding.
    moderate = ((points == 0) | ((abs(points) > 1e-5) & (abs(points) < 1e5))).all(axis=1)
    return points[moderate & (numbers.at(points).margin(state.formula) == 0)]


def sample(problem: Problem, wanted: Sequence[sp.Expr], seconds: float) -> np.ndarray:
    """One row for each point found, with the values of the wanted expressions."""
    problem = replace(problem, goal=every(Atom(expression, ANY) for expression in wanted), accept=None)
    system = System(problem)
    state = State(system.ring).assuming(system.context, Budget())
    with np.errstate(all="ignore"):
        points = _by_newton(system, state) if state.conflict is None else np.ones((0, 0))
    if len(points):
        return np.array([evaluate(Numbers(), system.lowering(expression), points)[0] for expression in wanted]).T
    answer = decide(problem, seconds, rounds=0)
    if not isinstance(answer, Solution):
        raise Unsupported("no parameters that meet the hypotheses were found to guide the search")
    constants = Constants({**problem.definitions, **answer.point})
    return np.array([[float(constants.ball(expression).mid()) for expression in wanted]])
