"""The figures that a report shows."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import sympy as sp

from lemmata._derive.results import Derivation
from lemmata._errors import Unsupported
from lemmata._model.model import Model
from lemmata._numeric.landmarks import Scene
from lemmata._numeric.numbers import with_values
from lemmata._numeric.simulate import solution
from lemmata._report.figures.phase import phase
from lemmata._report.figures.plot import draw, is_delay
from lemmata._report.figures.series import series
from lemmata._report.figures.style import Drawn, styled


def figures(model: Model, derivation: Derivation, values: Mapping[Any, Any]) -> list[Drawn]:
    """For one example, in which every parameter has a value: its phase portrait and its time series."""
    with suppress(Unsupported), styled():
        scene = Scene(with_values(model, values))
        found, everything = [solution(scene)], list(range(scene.size))
        return [phase(scene, found, everything[:3]), series(found, everything, scene.focus)]
    return []


def overview(model: Model, derivation: Derivation, values: Mapping[Any, Any] | None = None) -> list[Drawn]:
    """For a model as a whole: its food web and, around one example, what happens as parameters vary.

    Those varied are the delays, and the parameters in which the derivation has thresholds.
    """
    requests: list[tuple[str, list[str], Any]] = [("web", [], None)] if len(model.states) > 2 else []
    if values is not None:
        varied = list(dict.fromkeys(str(threshold.parameter) for threshold in derivation.thresholds))
        delays = [str(lag) for lag in model.delays if lag.is_Symbol]
        requests += [("bifurcation", [name], values) for name in varied if not is_delay(model, name)]
        requests += [("switches", [name], values) for name in delays]
        # The partner of a lone parameter is the one that its thresholds depend on most.
        formulas = [t.root_of if t.value is None else t.value for t in derivation.thresholds]
        uses = Counter(str(leaf) for f in formulas for leaf in sp.preorder_traversal(f) if leaf in model.parameters)
        partners = sorted(uses, key=lambda name: (-uses[name], name))
        partners += [str(p) for p in model.free_parameters] if delays else []
        if len(pair := list(dict.fromkeys([*varied[:1], *delays, *varied, *partners]))[:2]) == 2:
            requests.append(("regions", pair[::-1], values))
    drawn = []
    for kind, vary, numbers in requests:
        with suppress(Unsupported):
            drawn.append(draw(model, kind, values=numbers, vary=vary))
    return drawn
