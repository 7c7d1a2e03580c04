"""What names mean: the user's own symbols and abbreviations first, then the built-in functions and words."""

import graphlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from lemmata._errors import InputError
from lemmata._model import limits
from lemmata._model.model import written_out
from lemmata._model.syntax import partial
from lemmata._model.syntax.grammar import Parsed, Phrase
from lemmata._model.syntax.names import Names
from lemmata._model.syntax.reader import Reader

Source = Phrase | Parsed


@contextmanager
def at_line(line: int | None) -> Iterator[None]:
    """Gives this line to any error that has none yet."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file, error.line or line) from None


class Reading(NamedTuple):
    """An expression, with the parts that SymPy has cancelled out of it but that must be defined too."""

    value: Any
    lost: tuple[sp.Expr, ...] = ()
    #: Every part that may be undefined, cancelled or not.
    noted: tuple[sp.Expr, ...] = ()


@dataclass
class Scope:
    """The setting in which text is read.

    ``own`` holds the user's symbols, which hide built-in names. ``clock`` is the name of time, or of a map's index.
    Without ``words``, as in a model's equations, claim words are ordinary names and an undefined number is an error.
    ``is_positive`` tells which parameters are sure to be positive, so that dividing by them needs no remark.
    """

    names: Names = field(default_factory=Names)
    states: frozenset[sp.Symbol] = frozenset()
    own: frozenset[sp.Symbol] = frozenset()
    abbreviations: Mapping[sp.Symbol, Source] = field(default_factory=dict)
    clock: str = "t"
    discrete: bool = False
    words: bool = False
    is_positive: partial.IsPositive = lambda symbol: False
    #: The abbreviations that have been read, each after those that it uses.
    readings: dict[sp.Symbol, Reading] = field(default_factory=dict, init=False)
    gauge: limits.Gauge = field(default_factory=limits.Gauge, init=False)

    def owns(self, symbol: sp.Symbol) -> bool:
        return symbol in self.own or symbol in self.states or symbol in self.abbreviations

    def used(self, sources: Iterable[Source], skip: Mapping[sp.Symbol, Any] | None = None) -> list[sp.Symbol]:
        """The abbreviations that these texts use, directly or not, each after those that it uses."""
        uses: dict[sp.Symbol, list[sp.Symbol]] = {}

        def direct(source: Source) -> list[sp.Symbol]:
            return [s for s in map(self.names, source.names()) if s in self.abbreviations and s not in (skip or ())]

        pending = [symbol for source in sources for symbol in direct(source)]
        for symbol in pending:
            if symbol not in uses:
                uses[symbol] = direct(self.abbreviations[symbol])
                pending.extend(uses[symbol])
        try:
            return list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as error:
            cycle = error.args[1][:0:-1]
            first = min(range(len(cycle)), key=lambda i: self.abbreviations[cycle[i]].line or 0)
            cycle = cycle[first:] + cycle[: first + 1]
            shown = " -> ".join(map(str, cycle if len(cycle) < 12 else [*cycle[:10], "…", cycle[0]]))
            raise InputError(f"definitions run in a cycle: {shown}", None, self.abbreviations[cycle[0]].line) from None

    def definitions(self, sources: Iterable[Source]) -> dict[sp.Symbol, sp.Expr]:
        """The abbreviations for expressions that these texts use. Those for formulas are written out in place."""
        sources = list(sources)
        for source in sources:
            self._prepare(source)
        values = {symbol: self.readings[symbol].value for symbol in self.used(sources)}
        return {symbol: value for symbol, value in values.items() if isinstance(value, sp.Expr)}

    def abbreviation(self, symbol: sp.Symbol) -> Any:
        """The expression or formula that an abbreviation stands for."""
        if symbol not in self.abbreviations:
            raise InputError(f"`{symbol}` is not an abbreviation")
        self._prepare(Phrase(symbol.name))
        return self.readings[symbol].value

    def _prepare(self, source: Source) -> None:
        for symbol in self.used([source], skip=self.readings):
            definition = self.abbreviations[symbol]
            with at_line(definition.line):
                reader = Reader(self, definition.text)
                value = reader.build(definition.tree(reader.applied), truth=True)
                self.readings[symbol] = Reading(value, tuple(reader.lost(value)), tuple(dict.fromkeys(reader.noted)))
                self.gauge.define(symbol, value)

    @contextmanager
    def _reading(self, source: Source, expanded: bool) -> Iterator[tuple[Reader, Any]]:
        with at_line(source.line):
            self._prepare(source)
            reader = Reader(self, source.text, written_out(self.definitions([source])) if expanded else None)
            yield reader, source.tree(reader.applied)

    def expression(self, source: Source, *, expanded: bool = False) -> Reading:
        """Reads an expression. ``expanded`` says that its abbreviations will be written out, which may cancel more."""
        with self._reading(source, expanded) as (reader, tree):
            value = reader.expression(tree)
            self.gauge.measure(value)
            return Reading(value, tuple(reader.lost(value)), tuple(dict.fromkeys(reader.noted)))

    def formula(self, source: Source, *, expanded: bool = False) -> Boolean:
        """Reads a formula, which is undefined wherever the text is."""
        with self._reading(source, expanded) as (reader, tree):
            result = reader.guarded(tree)
            self.gauge.measure(result)
            return result

    def value(self, source: Source) -> sp.Expr:
        """Reads an expression where there is no room for anything that has cancelled."""
        reading = self.expression(source)
        if reading.lost:
            raise InputError(f"`{source.text.strip()}` is undefined, or hides a part that may be", None, source.line)
        return reading.value
