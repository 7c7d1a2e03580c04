"""A model in XPPAUT's ``.ode`` format, where names ignore case and ``^`` groups from the left."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import sympy as sp
from lark import Tree

from lemmata._claims.study import Study
from lemmata._errors import InputError
from lemmata._formats import imported, trees
from lemmata._formats.draft import Draft
from lemmata._formats.text import Notes, read_text
from lemmata._formats.xpp_lines import statements
from lemmata._model import limits
from lemmata._model.syntax.builder import bare
from lemmata._model.syntax.grammar import NUMBER, Parsed, Phrase, decimal_comma, excerpt
from lemmata._model.syntax.names import NAME, Names, canonical_name, suggestion
from lemmata._model.syntax.partial import FUNCTIONS
from lemmata._model.syntax.scope import at_line

#: XPPAUT knows a directive by its first letters. The first entry that fits is the one.
_REFUSED = {
    "g": "events (`global`) are",
    "w": "noise (`wiener`) is",
    "m": "noise (`markov`) is",
    "t": "tables (`table`) are",
    "v": "Volterra integral equations (`volterra`) are",
    "sp": "convolutions and networks (`special`) are",
    "so": "algebraic equations (`solve`) are",
    "e": "external libraries (`export`) are",
    "op": "option files (`options`) are",
}
_FUNCTIONS = {
    name: FUNCTIONS[name]
    for name in ["exp", "ln", "log", "abs", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"]
}
_FOREIGN = {
    **dict.fromkeys(("ran", "normal", "poisson"), "noise"),
    **dict.fromkeys(("if", "heav", "sign", "max", "min", "flr", "ceil", "mod", "not"), "a piecewise function"),
    **dict.fromkeys(("sum", "shift", "ishift", "del_shft"), "an indexed sum or shift"),
    **dict.fromkeys(("atan2", "erf", "erfc", "besselj", "bessely", "besseli", "lgamma"), "a special function"),
}
_MOTION = re.compile(rf"({NAME})'|d({NAME})/dt|({NAME})\(t\+1\)", re.IGNORECASE)


def _key(name: str) -> str:
    return canonical_name(name).lower()


class _File:
    def __init__(self, notes: Notes) -> None:
        self.notes, self.draft, self.budget = notes, Draft(), trees.Budget()
        #: Each table is by lower-case name, and holds text and its line.
        self.sides: dict[str, tuple[str, int]] = {}
        self.fixed: dict[str, tuple[str, int]] = {}
        self.initial: dict[str, tuple[str, int]] = {}
        self.functions: dict[str, tuple[list[str], str, int]] = {}
        self.spellings: dict[str, str] = {}
        self._trees: dict[str, Tree] = {}
        self._wanted: dict[str, None] = {}

    def declare(self, name: str) -> str:
        if _key(name) in ("t", "pi"):
            raise InputError(f"`{name}` is reserved in XPPAUT, and cannot be declared")
        if _key(name) in self.spellings:
            raise InputError(f"`{name}` is declared twice; XPPAUT ignores the case of names")
        self.spellings[_key(name)] = name
        return _key(name)

    def statement(self, text: str, line: int) -> None:
        if re.search(r"\bint\s?(?:\[[^]]{0,20}\])?\{", text, re.IGNORECASE):
            raise InputError("Volterra integrals (`int`) are not supported")
        text = text.partition("#")[0].strip()
        if text.startswith("@"):
            for method in re.findall(r"\bmeth\w*\s*=\s*(\w)", text.lower()):
                self.draft.discrete = method == "d"
        elif directive := re.fullmatch(r"([A-Za-z]+)\s+(?![\s=']|\([^()]*\)\s*=|/\s*d[tT]\s*=)(.*)", text):
            self.directive(directive[1].lower(), directive[2], line)
        else:
            self.definition(text, line)

    def directive(self, word: str, rest: str, line: int) -> None:
        if refused := next((what for start, what in _REFUSED.items() if word.startswith(start)), None):
            raise InputError(f"{refused} not supported")
        if word[0] == "b":
            self.notes.warn("boundary conditions play no part in stability, and are not read", None)
        elif word[0] in "pni":
            for setting in re.findall(r"[^\s,]+", re.sub(r" ?= ?", "=", " ".join(rest.split()))):
                if not (found := re.fullmatch(rf"({NAME})(?:=([-+]?{NUMBER}))?", setting)):
                    raise InputError(f"{excerpt(setting)} is not of the form name=number{decimal_comma(rest)}")
                if word[0] == "i":
                    self.initial[_key(found[1])] = (found[2] or "0", line)
                else:
                    self.declare(found[1])
                    table = self.draft.defaults if word[0] == "p" else self.draft.values
                    table[found[1]] = Phrase(found[2] or "0", line)
        elif not word.startswith(("a", "se", "on")):
            raise InputError(f"`{word}` is not a directive of XPPAUT")

    def definition(self, text: str, line: int) -> None:
        left, equals, right = text.partition("=")
        left = "".join(left.split())
        if left == "0":
            raise InputError("algebraic equations (`0=`) are not supported")
        if equals and (found := _MOTION.fullmatch(left)):
            self.sides[self.declare(found[found.lastindex or 0])] = (right, line)
            limits.require(len(self.sides), limits.STATES, "states")
            self.draft.discrete |= bool(found[3])
            self.draft.line = self.draft.line or line
        elif equals and (found := re.fullmatch(rf"({NAME})\(0\)", left)):
            self.initial[_key(found[1])] = (right, line)
        elif equals and (found := re.fullmatch(rf"({NAME})\(({NAME}(?:,{NAME})*)\)", left)):
            self.functions[self.declare(found[1])] = (list(map(_key, found[2].split(","))), right, line)
        elif equals and (found := re.fullmatch(rf"!?({NAME})", left)):
            self.fixed[self.declare(found[1])] = (right, line)
        else:
            raise InputError(f"{excerpt(text)} is not a statement of XPPAUT")

    def read(self, text: str, line: int, bound: Mapping[str, Tree]) -> Tree:
        with at_line(line):
            if text not in self._trees:
                for name in re.findall(r"\b(\w+)\s*\(", text.lower()):
                    if name in _FOREIGN and name not in self.functions:
                        raise InputError(f"`{name}` is {_FOREIGN[name]}, which is not supported")
                if re.search("[<>&|]|[=!]=", text):
                    raise InputError("a comparison is a piecewise function, which is not supported")
                self._trees[text] = Phrase(text).tree(lambda name, bracket: True)
            return self.resolved(self._trees[text], line, bound)

    def resolved(self, node: Any, line: int, bound: Mapping[str, Tree]) -> Any:
        """The tree with each name as it was declared, and with the file's functions written out."""
        if node == " ":
            raise InputError("an operator is missing: XPPAUT needs * in every product")
        if not isinstance(node, Tree):
            return node
        with self.budget.step():
            first, *rest = node.children
            if node.data == "name":
                return self.name(str(first), line, bound)
            if node.data == "call":
                return self.call(str(first), [self.resolved(item, line, bound) for item in rest[0].children], line)
            if node.data == "power" and rest[0].data == "power":
                return self.resolved(
                    Tree("power", [Tree("power", [first, rest[0].children[0]]), rest[0].children[1]]), line, bound
                )
            if node.data not in ("number", "sum", "product", "signed", "power", "group", "root"):
                raise InputError("this is not an arithmetic expression of XPPAUT")
            return Tree(node.data, [self.resolved(child, line, bound) for child in node.children])

    def name(self, name: str, line: int, bound: Mapping[str, Tree]) -> Tree:
        key = _key(name)
        if key in bound:
            return bound[key]
        if key == "pi":
            return trees.constant(sp.pi)
        if key == "t":
            raise InputError("explicit time `t` is not supported, since the model must be autonomous")
        if key not in self.spellings or key in self.functions:
            raise InputError(
                f"`{name}` is not a declared variable or parameter{suggestion(name, self.spellings.values())}"
            )
        if key in self.fixed:
            self._wanted[key] = None
        return trees.name(self.spellings[key])

    def call(self, name: str, arguments: list[Tree], line: int) -> Tree:
        key = _key(name)
        wanted = len(self.functions[key][0]) if key in self.functions else 2 if key == "delay" else 1
        if key not in (*_FUNCTIONS, "sqrt", "log10", "delay") and key not in self.functions:
            raise InputError(f"there is no function `{name}`; XPPAUT needs * in every product")
        if len(arguments) != wanted:
            raise InputError(f"`{name}` takes {wanted} argument(s), not {len(arguments)}")
        if key in self.functions:
            formal, body, defined_at = self.functions[key]
            return self.read(body, defined_at, dict(zip(formal, arguments, strict=True)))
        if key == "delay":
            state = bare(arguments[0])
            if state.data != "name" or _key(state.children[0]) not in self.sides:
                raise InputError("only a state can be delayed")
            return Tree("delayed", [state.children[0], arguments[1]])
        if key == "log10":
            return trees.logarithm(arguments[0], trees.constant(10))
        if key == "sqrt":
            return trees.function(sp.Pow, arguments[0], trees.constant(sp.S.Half))
        return trees.function(_FUNCTIONS[key], arguments[0])

    def finished(self) -> Draft:
        """The equations, with just the fixed quantities and functions that they use."""
        draft, start = self.draft, {"t": trees.constant(0)}
        for key, (text, line) in self.sides.items():
            draft.sides[self.spellings[key]] = Parsed(self.read(text, line, {}), line)
            text, line = self.initial.pop(key, ("0", line))
            try:
                draft.initial[self.spellings[key]] = Parsed(self.read(text, line, start), line)
            except InputError as error:
                self.notes.warn(f"the initial value of `{self.spellings[key]}` is not read: {error.cause}", line)
        for key, (_, line) in self.initial.items():
            self.notes.warn(f"`{key}` has an initial value, but no equation", line)
        done = set()
        while pending := [key for key in self._wanted if key not in done]:
            done.update(pending)
            self._wanted.clear()
            for key in pending:
                text, line = self.fixed[key]
                draft.let[self.spellings[key]] = source = Parsed(self.read(text, line, {}), line)
                if later := [name for name in source.names() if self.fixed.get(_key(name), ("", 0))[1] > line]:
                    self.notes.warn(
                        f"`{later[0]}` is used before it is defined, so XPPAUT may take a stale value", line
                    )
        return draft


def read(path: Path) -> Study:
    notes = Notes(str(path))
    file = _File(notes)
    for text, line in statements(read_text(path)):
        with at_line(line):
            file.statement(text, line)
    return Study(path.stem, imported.with_signs(file.finished(), Names(), notes, amounts=()).model or ())
