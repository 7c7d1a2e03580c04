"""A TOML document whose values know their lines, and that checks their types."""

import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from lemmata._errors import InputError
from lemmata._model import limits
from lemmata._model.syntax.grammar import Phrase, decimal_comma
from lemmata._model.syntax.names import suggestion
from lemmata._model.syntax.scope import at_line

Route = tuple[str | int, ...]
# A string that is never closed is one token too, so that no text is scanned twice.
_STRINGS = (r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}', r"'''.*?(?:'{3,5}|\Z)", r'"(?:[^"\\\n]|\\.)*+"?', r"'[^'\n]*'?")
_TOKEN = re.compile(
    rf"""(?P<comment>#[^\n]*)|(?P<mark>[][{{}},=.\n])|(?P<text>{"|".join(_STRINGS)})|(?P<word>[^][{{}},=.\s#"']+)""",
    re.DOTALL,
)
_STRAY_ESCAPE = re.compile(r"[\f\b]|\t(?:au|heta|imes)(?![A-Za-z])|\r(?:ho|ight)")
_LITERAL = "TOML takes \\ in double quotes as an escape, so put LaTeX between ''' and '''"


def _places(text: str) -> dict[Route, tuple[int, str]]:
    """For each table and value of a valid document, its line and its first token."""
    places: dict[Route, tuple[int, str]] = {}
    lengths: dict[Route, int] = {}
    table: Route = ()
    nest: list[list[Any]] = []  # The open arrays and inline tables, each a route and the next index or None.
    key: list[str] = []
    target: Route | None = None
    line, header, reading_key = 1, 0, True
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" and not nest:
            key, header, reading_key = [], 0, True
        elif token == "\n" or token == "." or match.lastgroup == "comment":
            pass
        elif reading_key and match.lastgroup != "mark":
            key.append(token if match.lastgroup == "word" else next(iter(tomllib.loads(f"{token}=0"))))
        elif reading_key and token == "[":
            header += 1
        elif reading_key and token in "]=":
            route: Route = () if header else nest[-1][0] if nest else table
            for position, part in enumerate(key, 1):
                route = (*route, part)
                places.setdefault(route, (line, ""))
                if header == 2 and position == len(key):
                    lengths[route] = lengths.get(route, 0) + 1
                if route in lengths:
                    route = (*route, lengths[route] - 1)
                    places.setdefault(route, (line, ""))
            table, target = (route, None) if header else (table, route)
            key, reading_key = [], False
        elif token in "]}":
            nest, target, reading_key = nest[:-1], None, False
        elif token == ",":
            route, index = nest[-1]
            reading_key = index is None
            if index is not None:
                nest[-1][1], target = index + 1, (*route, index + 1)
        elif target is not None:
            places[target] = (line, token)
            if token in "[{":
                nest.append([target, 0 if token == "[" else None])
            target, reading_key = (*target, 0) if token == "[" else None, token == "{"
        line += token.count("\n")
    return places


def _syntax_error(error: Exception, text: str) -> InputError:
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
    if not found:
        return InputError(f"past the limit of {limits.DIGITS:,} digits in a number")
    lines = text.rstrip("\n").split("\n")
    line = min(int(found[2] or len(lines)), len(lines))
    written, advice = lines[line - 1][:1000], ""
    if "\\" in written:
        advice = f"; {_LITERAL}"
    elif re.search("[“”‘]", written):
        advice = '; write straight quotes (") around text'
    elif re.search(r"""(?:^|[{,])\s*\w*[^\x00-\x7f]\w*\s*=""", written):
        advice = '; put quotes around a key that is not in ASCII, as in "α" = 1'
    elif not (advice := decimal_comma(written)) and re.search(r"""=\s*[^\s"'[{]""", written):
        advice = "; an expression or a name needs quotes around it"
    return InputError(f"not valid TOML: {found[1]}{advice}", None, line)


def _forgiven(text: str) -> str:
    """The document with what pasting does outside strings undone: odd spaces, minus signs, and Greek bare keys."""

    def plain(match: re.Match[str]) -> str:
        if match.lastgroup != "word" or match[0].isascii():
            return match[0]
        word = re.sub("[−–]", "-", re.sub("[\u200b\ufeff]", "", match[0]))
        return f'"{word}"' if not word.isascii() and word.isalnum() or "_" in word and not word.isascii() else word

    if text.isascii():
        return text
    pieces, end = [], 0
    for match in _TOKEN.finditer(text):
        pieces += [re.sub(r"\s", " ", text[end : match.start()]), plain(match)]
        end = match.end()
    return "".join(pieces) + text[end:].strip()


@dataclass(frozen=True)
class Item:
    """A value in a document. One that is absent has the value ``None``, and reads as empty."""

    value: Any
    route: Route
    places: dict[Route, tuple[int, str]]

    @classmethod
    def parse(cls, text: str) -> "Item":
        text = _forgiven(text)
        depth = dots = 0
        for match in _TOKEN.finditer(text):
            depth += (match[0] in "[{") - (match[0] in "]}")
            dots = dots + (match[0] == ".") if match.lastgroup != "mark" or match[0] == "." else 0
            if max(depth, dots) > limits.BRACKETS:
                with at_line(text.count("\n", 0, match.start()) + 1):
                    limits.require(max(depth, dots), limits.BRACKETS, "nested brackets or tables")
        try:
            return cls(tomllib.loads(text, parse_float=Decimal), (), _places(text))
        except (ValueError, ArithmeticError) as error:
            raise _syntax_error(error, text) from None

    @property
    def line(self) -> int:
        routes = (self.route[:end] for end in range(len(self.route), 0, -1))
        return next((self.places[route][0] for route in routes if route in self.places), 1)

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Item":
        return Item((self.value or {}).get(key), (*self.route, key), self.places)

    def error(self, cause: str) -> InputError:
        return InputError(cause, None, self.line)

    def _expect(self, kind: Any, wanted: str) -> None:
        if self and (not isinstance(self.value, kind) or (isinstance(self.value, bool) and kind is not bool)):
            key = next(part for part in reversed(self.route) if isinstance(part, str))
            raise self.error(f"`{key}` must be {wanted}")

    def table(self, keys: Collection[str] | None = None, where: str = "") -> dict[str, "Item"]:
        """The entries of a table, which may have only these keys."""
        self._expect(dict, "a table")
        for key in self.value or {}:
            if keys is not None and key not in keys:
                advice = suggestion(key, keys) or f"; the keys are {', '.join(keys)}"
                raise self[key].error(f"unknown key `{key}` in {where}{advice}")
        return {key: self[key] for key in self.value or {}}

    def __iter__(self) -> Iterator["Item"]:
        """The members of an array. Any other value stands for an array of one."""
        if isinstance(self.value, list):
            yield from (Item(value, (*self.route, i), self.places) for i, value in enumerate(self.value))
        elif self:
            yield self

    def text(self, default: str = "") -> str:
        self._expect(str, "text in quotes")
        return self.value if self else default

    def label(self, default: str = "") -> str:
        """Text, for which a number will do."""
        return str(self.value) if type(self.value) in (int, Decimal) else self.text(default)

    def flag(self) -> bool:
        self._expect(bool, "true or false")
        return bool(self.value)

    def _mathematics(self) -> str:
        if _STRAY_ESCAPE.search(self.text()):
            raise self.error(_LITERAL)
        return self.text()

    def lines(self) -> list[tuple[str, int]]:
        """The lines of a string, each with its line in the file."""
        line, token = self.places.get(self.route, (self.line, ""))
        rows = re.split("\r\n|[\n\r\x85\u2028\u2029]", self._mathematics())
        skipped = token[3:4] == "\n"
        if token.count("\n") - skipped != len(rows) - 1:
            return [(row, line) for row in rows]
        return [(row, line + skipped + i) for i, row in enumerate(rows)]

    def phrase(self) -> Phrase:
        """An expression or formula in quotes, or a number."""
        self._expect(str | int | Decimal, "a number, or an expression in quotes")
        with at_line(self.line):
            if isinstance(self.value, str):
                return Phrase(self._mathematics(), self.line)
            limits.number(self.value)
            return Phrase(str(self.value), self.line)
