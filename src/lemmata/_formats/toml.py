"""A study in TOML."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import sympy as sp

from lemmata._claims.study import Claim, Point, Study
from lemmata._errors import InputError
from lemmata._formats import equations
from lemmata._formats.document import Item
from lemmata._formats.text import Notes, read_text
from lemmata._model.model import Model, written_out
from lemmata._model.syntax.builder import connect
from lemmata._model.syntax.grammar import Phrase
from lemmata._model.syntax.names import Names, canonical_name, checked_name, suggestion
from lemmata._model.syntax.reader import is_built_in
from lemmata._model.syntax.scope import Scope, at_line

_STUDY_KEYS = ("title", "source", "note", "model", "models", "let", "points", "claim", "vary", "examples")
_FORMS = ("equations", "matrix", "polynomial")
_DOMAINS = ("real", "nonnegative")
_MODEL_KEYS = (*_FORMS, "assume", *_DOMAINS, "values", "defaults", "initial", "infections", "variable", "discrete")
_CLAIM_KEYS = ("id", "show", "given", "at", "values", "model", "exists", *_DOMAINS, "note")


def read(path: Path) -> Study:
    return _Loader(Item.parse(read_text(path)), Notes(str(path))).study(path.stem)


def _listed(item: Item) -> list[tuple[str, int]]:
    """The names in an array, or in one string, each with its line."""
    found = []
    for member in item:
        with at_line(member.line):
            found += [(checked_name(name), member.line) for name in re.findall(r"[^,\s]+", member.text())]
    return found


def _keys(item: Item) -> list[tuple[str, int]]:
    found = []
    for key, member in item.table().items():
        with at_line(member.line):
            found.append((checked_name(key), member.line))
    return found


def _declared(table: Item) -> list[str]:
    """The names that a model or a claim gives a domain or a value."""
    lists = [_listed(table[key]) for key in _DOMAINS] + [_keys(table[key]) for key in ("values", "defaults")]
    return [name for names in lists for name, _ in names]


class _Loader:
    def __init__(self, document: Item, notes: Notes) -> None:
        self.document, self.notes, self.names = document, notes, Names()
        document.table(_STUDY_KEYS, "the study")
        if document["model"] and document["models"]:
            raise document["models"].error("a study has either one [model] or several [models.NAME], not both")
        self.tables = {"model": document["model"]} if document["model"] else document["models"].table()
        self.claims = list(document["claim"])
        if not self.tables and not self.claims:
            raise document.error("the study has neither a [model] with `equations` nor a [[claim]]")
        for table in self.tables.values():
            table.table(_MODEL_KEYS, "a model")
        for claim in self.claims:
            claim.table(_CLAIM_KEYS, "a claim")
        self.blocks = {name: self._equations(table) for name, table in self.tables.items()}
        blocks = self.blocks.values()
        self.names.meet(name for b in blocks for state, side in b.sides.items() for name in (state, *side.names()))
        self.let = self._phrases(document["let"])
        self.points = {name: self._phrases(point) for name, point in document["points"].table().items()}
        self.signed = {
            s for t in (*self.tables.values(), *self.claims) for key in _DOMAINS for s in self._symbols(t[key])
        }
        self.models: dict[str, Model] = {}
        self._scopes: dict[tuple[str | None, frozenset[sp.Symbol]], Scope] = {}

    def _symbols(self, item: Item) -> list[sp.Symbol]:
        return [self.names(name) for name, _ in _listed(item)]

    def _phrases(self, table: Item) -> dict[sp.Symbol, Phrase]:
        found: dict[sp.Symbol, Phrase] = {}
        for (name, line), item in zip(_keys(table), table.table().values(), strict=True):
            with at_line(line):
                if self.names(name) in found:
                    raise InputError(f"`{name}` and `{self.names(name)}` are one name, which is set twice")
                found[self.names(name)] = item.phrase()
        return found

    def _equations(self, table: Item) -> equations.Equations:
        if sum(bool(table[form]) for form in _FORMS) != 1:
            raise table.error("a model needs `equations`, or else one of `matrix` and `polynomial`")
        block = equations.split(line for item in table["equations"] for line in item.lines())
        if block.others:
            raise equations.not_an_equation(*block.others[0])
        if table["equations"] and not block.sides:
            raise table["equations"].error("`equations` holds no equation")
        return block

    def _new_scope(self, name: str | None, own: Iterable[sp.Symbol], words: bool) -> Scope:
        block = self.blocks[name] if name is not None else equations.Equations()
        states = frozenset(map(self.names, block.sides))
        let = {symbol: phrase for symbol, phrase in self.let.items() if symbol not in states}

        def is_positive(symbol: sp.Symbol) -> bool:
            return not (symbol in states or symbol in let or symbol in self.signed)

        return Scope(self.names, states, frozenset(own), let, block.step, words, is_positive)

    def _scope(self, name: str | None, own: Iterable[sp.Symbol] = ()) -> Scope:
        """The scope of a claim. Claims share one, and so its abbreviations, unless they hide different words."""
        key = (name, frozenset(symbol for symbol in own if is_built_in(canonical_name(symbol.name))))
        if key not in self._scopes:
            inherited = [] if name is None else [*self.models[name].parameters, *self._own(self.tables[name])]
            self._scopes[key] = self._new_scope(name, [*key[1], *inherited], words=True)
        return self._scopes[key]

    def _own(self, table: Item, phrases: Iterable[Phrase] = ()) -> set[sp.Symbol]:
        """The symbols that a table declares, and those in its texts that only look like a function or word."""
        return set(map(self.names, _declared(table)))

    def _values(self, table: Item, scope: Scope, known: Iterable[sp.Symbol], role: str) -> dict[sp.Symbol, sp.Expr]:
        values, names = {}, [str(symbol) for symbol in known]
        for symbol, phrase in self._phrases(table).items():
            if str(symbol) not in names:
                advice = suggestion(str(symbol), names) or f"; there are: {', '.join(sorted(names)) or 'none'}"
                raise InputError(f"`{symbol}` in `{table.route[-1]}` is not a {role}{advice}", None, phrase.line)
            values[symbol] = scope.value(phrase)
        return values

    def _model(self, name: str) -> Model:
        table, block = self.tables[name], self.blocks[name]
        sides = {self.names(state): side for state, side in block.sides.items()}
        if len(self.tables) == 1 and (clash := [state for state in sides if state in self.let]):
            raise InputError(f"`{clash[0]}` is both a state and an abbreviation", None, self.let[clash[0]].line)
        rows = [[entry.phrase() for entry in row] for row in table["matrix"]]
        sources = [*sides.values(), *(entry for row in rows for entry in row)]
        sources += [table["polynomial"].phrase()] if table["polynomial"] else []
        own = self._own(table)
        for claim in self.claims:
            if claim["model"].label(name) == name:
                own |= {self.names(n) for n in _declared(claim) if canonical_name(n) == "pi"}
        scope = self._new_scope(name, own, words=False)
        readings = [scope.expression(source, expanded=True) for source in sources]
        let = scope.definitions(sources)
        found = [*let.values(), *(part for reading in readings for part in (reading.value, *reading.lost))]
        own |= set().union(*(part.free_symbols for part in found))
        scope = self._new_scope(name, own, words=True)
        assumed = [item.phrase() for item in table["assume"]]
        options: dict[str, Any] = {key: self._symbols(table[key]) for key in _DOMAINS}
        options |= {
            "assume": [scope.formula(phrase, expanded=True) for phrase in assumed],
            "let": let | scope.definitions(assumed),
            "defined": [part for reading in readings for part in reading.lost],
            "name": name if self.document["models"] else "",
            "discrete": block.step is not None or table["discrete"].flag(),
        }
        for key in ("values", "defaults", "initial", "infections"):
            phrases = self._phrases(table[key])
            full = written_out(scope.definitions(phrases.values()))
            options[key] = {symbol: scope.value(phrase).xreplace(full) for symbol, phrase in phrases.items()}
        values = [reading.value for reading in readings]
        with at_line(table.line):
            if table["polynomial"]:
                return Model.of_polynomial(values[0], self.names(table["variable"].text("L")), **options)
            if table["matrix"]:
                entries = iter(values)
                return Model.of_matrix([[next(entries) for _ in row] for row in rows], **options)
            return Model(dict(zip(sides, values, strict=True)), **options)

    def _claim(self, table: Item, number: int) -> Claim:
        name = table["model"].label() if table["model"] else next(iter(self.models)) if len(self.models) == 1 else None
        if name is not None and name not in self.models:
            raise table["model"].error(f"there is no model `{name}`{suggestion(name, self.models)}")
        if not table["show"]:
            raise table.error("a claim needs `show`")
        scope = self._scope(name, self._own(table))
        shown, given = ([item.phrase() for item in table[key]] for key in ("show", "given"))
        values, at = self._phrases(table["values"]), table["at"].text() or None
        point = self.points.get(at or "", {})
        if at in self.points:
            readings = {state: scope.expression(phrase) for state, phrase in point.items()}
            lost = [part for reading in readings.values() for part in reading.lost]
            at = Point(at, {state: reading.value for state, reading in readings.items()}, defined=lost)
        with at_line(table.line):
            return Claim(
                table["id"].label(f"Claim {number}"),
                connect(sp.And, [scope.formula(phrase) for phrase in shown]),
                given=[scope.formula(phrase) for phrase in given],
                at=at,
                values={symbol: scope.value(phrase) for symbol, phrase in values.items()},
                model=None if name is None else self.models[name],
                let=scope.definitions([*shown, *given, *values.values(), *point.values()]),
                real=self._symbols(table["real"]),
                nonnegative=self._symbols(table["nonnegative"]),
                exists=table["exists"].flag(),
                note=table["note"].text(),
            ).bound()

    def study(self, stem: str) -> Study:
        document = self.document
        self.models = {name: self._model(name) for name in self.tables}
        claims = [self._claim(table, number) for number, table in enumerate(self.claims, 1)]
        plain = Scope(self.names)
        examples = {
            label: {symbol: plain.value(phrase) for symbol, phrase in self._phrases(table).items()}
            for label, table in document["examples"].table().items()
        }
        return Study(
            document["title"].text(stem),
            self.models,
            claims,
            source=document["source"].text(),
            note=document["note"].text(),
            vary=self._symbols(document["vary"]),
            examples=examples,
        )
