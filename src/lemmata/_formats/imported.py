"""Domains for a model from another tool, whose file has no way to say which quantities may be negative."""

import math
import random
from collections.abc import Collection, Mapping

import sympy as sp

from lemmata._errors import InputError
from lemmata._formats.draft import Assembly, Draft
from lemmata._formats.text import Notes
from lemmata._model import limits
from lemmata._model.model import Model, dependency_order
from lemmata._model.syntax.names import Names

Floats = Mapping[sp.Symbol, float]


def _roughly(node: sp.Expr, at: Floats) -> float:
    if node.is_Atom:
        return at.get(node, 1.0) if node.is_Symbol else float(node)
    return limits.roughly(type(node), [_roughly(argument, at) for argument in node.args])


def _leaving(model: Model, at: Floats, real: set[sp.Symbol], candidates: Collection[sp.Symbol]) -> set[sp.Symbol]:
    """States that the equations are seen to take below zero. This only widens domains, so sampling is enough.

    A constant drain, such as a harvesting quota, does not count unless the state starts at zero.
    """
    sides, generator = dict(zip(model.states, model.undelayed, strict=True)), random.Random(0)
    start, found = {**dict.fromkeys(model.states, 0.0), **at}, set()
    orbit = dict(start)
    for _ in range(100 if model.discrete else 0):
        orbit |= {x: _roughly(side, orbit) for x, side in sides.items()}
        found |= {x for x in candidates if orbit[x] < 0}
    for x in candidates:
        if start[x] == 0 and _roughly(sides[x], start) < 0:
            found.add(x)
        others = sorted(sides[x].free_symbols & (sides.keys() - {x}), key=str)
        floor = min(0.0, _roughly(sides[x], {**at, **dict.fromkeys(model.states, 0.0)}))
        for _ in range(24 if others else 0):
            point = {
                y: 10 ** generator.uniform(-2, 2) * (generator.choice((-1, 1)) if y in real else 1) for y in others
            }
            if _roughly(sides[x], {**at, **point, x: 0.0}) < floor - 1e-9:
                found.add(x)
    return found


def with_signs(draft: Draft, names: Names, notes: Notes, amounts: Collection[str] | None = None) -> Assembly:
    """Assembles a draft, after widening each domain that its numbers or its equations contradict.

    ``amounts`` are the states that are nonnegative by nature; ``None`` says that all of them are taken to be.
    """
    if not draft.sides:
        raise InputError("the file holds no differential or difference equation", None, 1)
    limits.require(len(draft.sides), limits.STATES, "states")
    names.meet(name for source in draft.sources for name in (*draft.sides, *source.names()))
    model = Assembly(draft, names, set(map(names, draft.declared))).model
    assert model
    numbers, at = model.defaults | model.values | model.initial, dict[sp.Symbol, float]()
    for symbol in dependency_order(numbers):
        at[symbol] = _roughly(numbers[symbol], at)
    real = {symbol for symbol, value in at.items() if value < 0}
    candidates = {x for x in model.states if amounts is not None and x.name not in amounts}
    while found := _leaving(model, at, real, sorted(candidates - real, key=str)):
        real |= found
    if states := [x.name for x in model.states if x in real]:
        notes.warn(f"the file shows that {', '.join(states)} can be negative, so no sign is assumed", draft.line)
    draft.real = [symbol.name for symbol in real]
    draft.nonnegative = [p.name for p in model.parameters if at.get(p, math.inf) == 0]
    return Assembly(draft, names, set(map(names, [*draft.real, *draft.nonnegative])))
