"""The tables of equilibria and thresholds. What will not fit in a cell is left to the text."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from lemmata._derive.results import Derivation, Threshold
from lemmata._report import sentences
from lemmata._report.document import Block, Line, Table
from lemmata._report.prose import Writer
from lemmata._report.sentences import when
from lemmata._steps import say

#: What the space between columns takes of each one's share, and how many lines a cell may run to.
_GUTTER, _DEEPEST = 0.025, 4


def _table(head: Sequence[str], rows: Sequence[Sequence[Any]], writer: Writer, fallbacks: Sequence[Any]) -> list[Block]:
    """Shares the width out by what each column holds. A row's fallback, if it has one, replaces an overfull cell."""
    page = writer.notation.line_width
    rows = [list(row) for row in rows]
    extents = [[writer.extent(cell) for cell in row] for row in rows]
    while True:
        # A column needs its widest unbreakable formula, and room for its longest cell in a few lines.
        needs = [
            max(
                len(title) * writer.notation.letter_width * 1.1,
                *(max(part, min(whole, 9), whole / _DEEPEST) for whole, part in column),
            )
            + _GUTTER * page
            for title, column in zip(head, zip(*extents, strict=True), strict=True)
        ]
        spare = [
            (max(part, whole / _DEEPEST), i, j)
            for i, row in enumerate(extents)
            for j, (whole, part) in enumerate(row)
            if fallbacks[i] is not None and rows[i][j] is not fallbacks[i]
        ]
        if sum(needs) <= page or not spare:
            break
        _, i, j = max(spare)
        rows[i][j], extents[i][j] = fallbacks[i], writer.extent(fallbacks[i])
    wants = [
        max(0.0, max(whole for whole, _ in column) + _GUTTER * page - need) + 0.5
        for need, column in zip(needs, zip(*extents, strict=True), strict=True)
    ]
    widths = [need + max(0.0, page - sum(needs)) * want / sum(wants) for need, want in zip(needs, wants, strict=True)]
    cells: list[list[Line]] = [[writer.line(cell) for cell in row] for row in rows]
    return [Table(head, cells, [round(width / sum(widths), 3) for width in widths]), *writer.explained()]


def equilibria(derivation: Derivation, writer: Writer, links: Mapping[str, Any] | None = None) -> list[Block]:
    """Each equilibrium with its conditions; or, at fixed parameters, with its eigenvalues and type."""
    found = derivation.equilibria
    noun = "Fixed point" if derivation.model.discrete else "Equilibrium"
    if not found:
        return [writer.paragraph(say(f"There is no {noun.lower()}."))]
    fallbacks = [say("see {0}", links[e.name]) if links else None for e in found]
    rows: list[list[Any]] = []
    if all(e.numeric for e in found):
        for e in found:
            assert e.numeric
            kind = e.numeric.type + ("" if e.numeric.feasible else ", not feasible")
            rows.append([sentences.numeric_point(writer.name(e.name), e), sentences.eigenvalues(e.numeric), kind])
        values = "Multipliers" if derivation.model.discrete else "Eigenvalues"
        return _table(
            [noun, values + " without delay" * bool(derivation.model.delays), "Type"], rows, writer, fallbacks
        )
    for e in found:
        point = say("{0}{1}", sentences.coordinates(e.point), sentences.proviso(e))
        stable = "–" if e.feasible_when == sp.false else when(e.stable_when)
        rows.append([writer.name(e.name), point, when(e.feasible_when), stable])
    stable_when = "Stable without delay" if derivation.model.delays else "Stable when"
    return _table(["", noun, "Feasible when", stable_when], rows, writer, fallbacks)


def thresholds(found: Sequence[Threshold], writer: Writer) -> list[Block]:
    rows = [[sentences.capitalised(sentences.bifurcation(t)), sentences.location(t), when(t.when)] for t in found]
    return _table(["Bifurcation", "Threshold", "Met when"], rows, writer, [None] * len(rows))
