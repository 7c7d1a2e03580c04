"""From steps to paragraphs: what stays in the line, what is displayed, and where each name is explained."""

import re
import string
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import sympy as sp
from sympy.logic.boolalg import Boolean

from lemmata._algebra.constants import RealRoot
from lemmata._model.ordering import Chain, size
from lemmata._model.terms import Predicate
from lemmata._report.document import Code, Display, Line, Math, Paragraph, Part
from lemmata._report.naming import UNREADABLE
from lemmata._report.notation import Law, Notation, equation, paired, roughly
from lemmata._report.phrases import Bare, listing, phrase, plural
from lemmata._steps import Step, say

#: The most lines that one formula may take, and the most steps in one argument.
_MOST_LINES, _MOST_STEPS = 45, 48
_NEW_CASE = re.compile(r"(Suppose|Case|Otherwise|Now|Next|Finally)\b")
_TOO_LONG = say("too long to print here ({0} gives the whole)", Code("--json"))
_VERB = re.compile(r" (is|are|fails|holds|does|can|cannot|has|means|follows)\b")
_ORDINALS = ("smallest", "second smallest", "third smallest")


@dataclass(frozen=True)
class Stack:
    """Formulas that are displayed together."""

    items: Sequence[Any]


@dataclass(frozen=True)
class Spelled:
    """``left = right``, with the right side written out even if it has a name."""

    left: Any
    right: sp.Expr
    #: That name, to be shown between the two.
    name: sp.Symbol | None = None


def point_name(name: str) -> Any:
    """A short name such as ``E1`` or ``E*`` is a symbol; any other is quoted text."""
    return sp.Symbol(name) if re.fullmatch(r"[^\W\d_]\d*(_[^\W_]+)?_?(star|[*'+-])?", name) else f"“{name}”"


class Writer:
    """Turns steps into paragraphs in one notation.

    Beyond what `Step` allows, an item may be another step, a list, a `Stack`, or a part of a document. Unless
    ``displays`` is set, only matrices and systems leave the line. ``points`` renames derived equilibria.
    """

    def __init__(self, notation: Notation, *, displays: bool = True, points: Mapping[str, str] | None = None) -> None:
        self.notation, self.names, self.displays = notation, notation.names, displays
        self.points = dict(points or {})
        #: What words such as ``stable`` are said of.
        self.subject: Any = "the point"
        self._in_cell = False

    def name(self, derived: str) -> Any:
        return point_name(self.points.get(derived, derived))

    def paragraph(self, *steps: Step | None, indent: int = 0) -> Paragraph:
        """The steps in turn, each followed by the meaning of any name that it brings in."""
        parts: list[Part] = []
        for step in filter(None, steps):
            parts += [" ", *self._sentence(step)]
        return Paragraph(_tidied(parts), indent)

    def paragraphs(self, steps: Sequence[Step]) -> list[Paragraph]:
        """An argument, with a paragraph for each of its cases. One that nobody would read is cut short."""
        if len(steps) > _MOST_STEPS:
            rest = say("The other {0} steps are {1}.", str(len(steps) - _MOST_STEPS // 2), _TOO_LONG)
            steps = [*steps[: _MOST_STEPS // 2], rest]
        starts = [0, *(place for place, step in enumerate(steps) if place > 1 and _NEW_CASE.match(step.text))]
        return [self.paragraph(*steps[start:end]) for start, end in zip(starts, [*starts[1:], None], strict=True)]

    def explained(self) -> list[Paragraph]:
        """The names that `line` has left unexplained."""
        parts = self._explanations("Here ")
        return [Paragraph(_tidied([*parts, "."]))] if parts else []

    def line(self, item: Any, *, explain: bool = False) -> Line:
        """An item with nothing displayed, for a table, a title or a caption."""
        self._in_cell = True
        try:
            return _tidied(self._sentence(item) if explain else self._parts(item))
        finally:
            self._in_cell = False

    def extent(self, item: Any) -> tuple[float, float]:
        """The width of an item in one line, and that of its longest stretch that cannot be broken."""
        with self.names.trial():
            parts = self.line(item)
        texts = [part.text for part in parts if isinstance(part, Math)]
        letters = sum(len(part) for part in parts if isinstance(part, str))
        total = sum(map(self.notation.width, texts)) + letters * self.notation.letter_width
        return total, max(map(self.notation.widest_part, texts), default=0.0)

    def _parts(self, item: Any) -> Iterator[Part]:
        if isinstance(item, str):
            name = self.name(item) if item in self.points else item
            yield name if isinstance(name, str) else Math(self.notation(name))
        elif isinstance(item, get_args(Part)):
            yield item
        elif isinstance(item, Step):
            yield from self._step(item)
        elif isinstance(item, list):
            yield from self._parts(listing(paired(item)))
        elif isinstance(item, Mapping | sp.Dict):
            yield from self._parts(listing(self.notation.assignment(*pair) for pair in item.items()))
        elif isinstance(item, Boolean) and not isinstance(item, sp.Expr):
            yield from self._formula(item)
        elif isinstance(item, Stack):
            yield from self._stack(item.items)
        else:
            yield from self._math(item)

    def _step(self, step: Step) -> Iterator[Part]:
        pieces = list(string.Formatter().parse(step.text))
        afterwards = [text for text, *_ in pieces[1:]] + [""]
        for index, ((text, slot, _, _), after) in enumerate(zip(pieces, afterwards, strict=False)):
            yield text
            item = step.math[int(slot) if slot else index] if slot is not None else ""
            if isinstance(item, tuple) and text.endswith(" are "):
                # After a plural verb, a tuple is several things rather than one vector.
                item = list(item)
            elif (
                isinstance(item, Boolean)
                and _VERB.match(after)
                and any(t.word != "agrees" for t in item.atoms(Predicate))
            ):
                # A clause that is the subject of a verb needs quotes.
                item = say("“{0}”", item)
            yield from self._parts(item)

    def _formula(self, formula: Boolean) -> Iterator[Part]:
        if len(formula.atoms(sp.core.relational.Relational)) > 60:
            return self._parts(say("a condition that is {0}", _TOO_LONG))
        return self._parts(phrase(formula, self.subject))

    def text(self, item: Any) -> str:
        """An item as bare mathematics."""
        if not isinstance(item, Spelled):
            return self.notation(item.formula if isinstance(item, Bare) else item)
        if item.name is not None:
            self.names.meet(item.name, explained=True)
        left = self.notation(item.left if item.name is None else equation(item.left, item.name))
        with self.names.spelling(item.right):
            return left + self.notation.operator("==") + self.notation(item.right)

    def _math(self, item: Any) -> Iterator[Part]:
        matrix = item.sides[-1] if isinstance(item, Chain) else item
        if not isinstance(matrix, sp.MatrixBase):
            text = self.text(item)
            if self.notation.width(text) > _MOST_LINES * self.notation.line_width:
                yield from self._parts(say("an expression that is {0}", _TOO_LONG))
            elif self.displays and not self._in_cell and not self.notation.fits_in_line(text):
                yield self._display([text])
            else:
                yield Math(text)
        elif self._in_cell:
            yield Math(self.text(item))
        else:
            yield from self._matrix(item, matrix)

    def _matrix(self, item: Any, matrix: sp.MatrixBase) -> Iterator[Part]:
        """Displays a matrix, first taking out its largest entries, one size after another, until it fits."""
        stem = self.names.letter("entry", 1).name[:-1]
        for largest in [*sorted({size(entry) for entry in matrix if size(entry) > 2}, reverse=True), 2]:
            taken = {(i, j): entry for (i, j), entry in sorted(matrix.todok().items()) if size(entry) > largest}
            named = {
                place: sp.Symbol(f"{stem}{place[0] + 1}{'_' * (matrix.rows > 9)}{place[1] + 1}") for place in taken
            }
            outline = sp.ImmutableMatrix(*matrix.shape, lambda i, j: named.get((i, j), matrix[i, j]))  # noqa: B023
            shown = Chain((*item.sides[:-1], outline), item.operators) if isinstance(item, Chain) else outline
            with self.names.trial():
                if not self._display([self.text(shown)]).oversize:
                    break
        yield self._display([self.text(shown)])
        if taken:
            yield " with "
            yield from self._stack([equation(named[place], entry) for place, entry in taken.items()])

    def _stack(self, items: Sequence[Any]) -> Iterator[Part]:
        laws = isinstance(items[0], Law)
        if self._in_cell or not (self.displays or laws):
            yield from self._parts(listing(items))
            return
        texts = [self.text(item) for item in items]
        texts = [text + "," for text in texts[:-1]] + texts[-1:]
        together = self.notation.gap.join(texts)
        yield self._display(
            [together] if not laws and self.notation.width(together) < self.notation.line_width else texts
        )

    def _display(self, texts: Iterable[str]) -> Display:
        lines = tuple(line for text in texts for line in self.notation.lines(text))
        return Display(lines, any(self.notation.width(line) > self.notation.line_width + 1 for line in lines))

    def _sentence(self, item: Any) -> list[Part]:
        """An item, with a "where" clause before its full stop for the names that it brings in."""
        parts = [part for part in self._parts(item) if part]
        if not self.names.pending:
            return parts
        stop = "." if isinstance(last := parts[-1], str) and last.endswith(".") else ""
        if stop and len(str(last)) > 1:
            return [*parts, *self._explanations(" Here "), stop]
        return [*(parts[:-1] if stop else parts), *self._explanations(", where "), stop]

    def _explanations(self, opening: str) -> list[Part]:
        parts: list[Part] = []
        while self.names.pending:
            pending, self.names.pending = self.names.pending, []
            plain = [
                Spelled(*pair)
                for pair in pending
                if pair[0] not in self.names.deferred and not isinstance(pair[1], RealRoot)
            ]
            said: list[Any] = [self._root(*pair) for pair in pending if isinstance(pair[1], RealRoot)]
            if long := [name for name, _ in pending if name in self.names.deferred]:
                said.append(say(f"{{0}} {'is' if len(long) == 1 else 'are'} in the appendix", listing(long)))
            if len(plain) > 1 and sum(size(entry.right) for entry in plain) > 16:
                plain = [Stack(plain)]  # type: ignore[list-item]
            parts += self._parts(say("{0}{1}", opening, listing([*said, *plain])))
            opening = ", with "
        return parts

    def _root(self, name: sp.Symbol, root: RealRoot) -> Step:
        unknown, rounded = self.names.letter("unknown"), roughly(name, root.evalf(15))
        if sum(len(str(c)) for c in root.coefficients) > 150:
            return say("{0} is a root of an integer polynomial of degree {1}", rounded, str(len(root.args) - 2))
        polynomial = sp.Poly(root.coefficients, unknown).as_expr()
        which = _ORDINALS[root.index - 1] if root.index <= len(_ORDINALS) else f"{root.index}th smallest"
        return say("{0} is the {1} real root of {2}", rounded, which, polynomial)

    def appendix(self) -> list[Paragraph]:
        """The definition of each name that was given to something long."""
        paragraphs: list[Paragraph] = []
        while len(paragraphs) < len(self.names.deferred):
            name, meaning = list(self.names.deferred.items())[len(paragraphs)]
            if size(meaning) > UNREADABLE:
                step = say("{0} is a sum of {1}, {2}.", name, plural(len(meaning.args), "term"), _TOO_LONG)
            else:
                step = say("{0}.", Spelled(name, meaning))
            paragraphs.append(self.paragraph(step))
        return paragraphs


def _tidied(parts: Iterable[Part]) -> list[Part]:
    """Joins neighbouring text, and moves the punctuation that follows a display into it."""
    joined: list[Part] = []
    for part in parts:
        if isinstance(part, str) and joined and isinstance(joined[-1], str):
            joined[-1] += part
        else:
            joined.append(part)
    tidy: list[Part] = []
    for part, following in zip(joined, [*joined[1:], None], strict=False):
        if isinstance(part, str):
            if tidy and isinstance(before := tidy[-1], Display):
                marks = re.match(r"[.,;:)]*", part)[0]  # type: ignore[index]
                tidy[-1] = Display((*before.lines[:-1], before.lines[-1] + marks), before.oversize)
                part = part[len(marks) :]
            part = part.lstrip() if not tidy or isinstance(tidy[-1], Display) else part
            part = part.rstrip() if following is None or isinstance(following, Display) else part
        if part:
            tidy.append(part)
    return tidy
