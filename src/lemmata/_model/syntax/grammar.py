"""From text to a syntax tree. Nothing here knows what a name means."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from lark import Lark, Token, Tree, UnexpectedToken

from lemmata._errors import InputError
from lemmata._model import limits
from lemmata._model.syntax.characters import tidy
from lemmata._model.syntax.names import KEYWORDS, NAME

_GRAMMAR = r"""
?start: iff
?iff: implies (_IFF implies)*
?implies: or (_IMPLIES implies)?
?or: and (_OR and)*
?and: negation (_AND negation)*
?negation: chain | _NOT negation -> not
?chain: sum (RELATION sum)*
?sum: term (SIGN term)*
?term: product | SIGN term -> signed
?product: power ((TIMES | OVER | BESIDE) factor)*
?factor: power | SIGN factor -> signed
?power: atom (_POWER factor)? | ROOT factor -> root
?atom: NUMBER -> number
     | NAME -> name
     | APPLIED _OPEN items _CLOSE -> call
     | APPLIED _SQUARE items _CLOSE -> index
     | _OPEN iff _CLOSE -> group
     | _SQUARE items _CLOSE -> list
items: iff (_COMMA iff)*
%declare NUMBER NAME APPLIED RELATION SIGN TIMES OVER BESIDE ROOT
%declare _IFF _IMPLIES _OR _AND _NOT _POWER _OPEN _SQUARE _CLOSE _COMMA
"""
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""(?P<skip>\s+|\#[^\n]*) | (?P<NUMBER>{NUMBER}) | (?P<NAME>{NAME}) | (?P<_IFF><=>|<->) | (?P<_IMPLIES>==?>)
    | (?P<RELATION>[<>=!]=|[<>=~]) | (?P<_POWER>\^|\*\*) | (?P<SIGN>[-+]) | (?P<TIMES>\*) | (?P<OVER>/)
    | (?P<ROOT>[√∛]) | (?P<_OPEN>[({{]) | (?P<_SQUARE>\[) | (?P<_CLOSE>[)\]}}]) | (?P<_COMMA>,) | (?P<stray>.)""",
    re.VERBOSE,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ADVICE = {
    "&": "write `and`",
    "|": "write `or` between formulas, or abs(x) for an absolute value",
    "!": "write `not`, or != for inequality",
    "'": "a derivative belongs on the left of an equation, and a name cannot hold a prime",
    "%": "write a fraction as a decimal, and start a comment with #",
    "\\": "LaTeX is read only in equations",
    "±": "write the two cases separately",
    "∞": "every value is finite",
}


class Bracket(NamedTuple):
    """An opening bracket, and the tokens directly inside it."""

    opener: str
    inside: list[Token]


def excerpt(text: str, position: int = 0) -> str:
    """The part of a text around a position, on one line."""
    start, end = max(position - 40, 0), max(position, 40) + 40
    return f"`{'…' * (start > 0)}{' '.join(text[start:end].split())}{'…' * (end < len(text))}`"


def _tokens(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        if kind == "stray":
            shown = f"`{match[0]}`" if match[0].isprintable() else f"the character U+{ord(match[0]):04X}"
            named = "" if match[0].isascii() else f" ({unicodedata.name(match[0], 'unnamed').lower()})"
            advice = f": {_ADVICE[match[0]]}" if match[0] in _ADVICE else ""
            raise InputError(f"{shown}{named} has no meaning in {excerpt(text, match.start())}{advice}")
        if kind != "skip":
            yield Token(f"_{match[0].upper()}" if match[0] in KEYWORDS else kind, match[0], match.start())


def _brackets(tokens: list[Token], text: str) -> dict[int, Bracket]:
    """Each opening bracket, by its place among the tokens."""
    found: dict[int, Bracket] = {}
    unclosed: list[int] = []
    for place, token in enumerate(tokens):
        if token.type == "_CLOSE":
            if not unclosed or _CLOSERS[found[unclosed.pop()].opener] != token:
                raise InputError(f"the bracket `{token}` closes nothing in {excerpt(text, token.start_pos or 0)}")
            continue
        if unclosed:
            found[unclosed[-1]].inside.append(token)
        if token in _CLOSERS:
            found[place] = Bracket(str(token), [])
            unclosed.append(place)
            limits.require(len(unclosed), limits.BRACKETS, "nested brackets")
    if unclosed:
        token = tokens[unclosed[-1]]
        raise InputError(f"the bracket `{token}` is never closed in {excerpt(text, token.start_pos or 0)}")
    return found


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def decimal_comma(text: str) -> str:
    """Advice to add to an error, if the text seems to hold a decimal comma."""
    found = re.search(r"(?<![\w.])([0-9]{1,20}),([0-9]{1,20})", text)
    return f"; if `{found[0]}` has a decimal comma, write {found[1]}.{found[2]}" if found else ""


class Phrase:
    """The text of one expression or formula, in tokens, with the line of the file that it came from."""

    def __init__(self, text: str, line: int | None = None) -> None:
        limits.require(len(text), limits.CHARACTERS, "characters in one expression")
        self.text, self.line = tidy(text), line
        self.tokens = list(_tokens(self.text))
        self._brackets = _brackets(self.tokens, self.text)
        if not self.tokens:
            raise InputError("an expression is missing")

    def names(self, *, bare: bool = False) -> list[str]:
        """The names in it; or just those that no bracket follows."""
        return [
            str(t) for i, t in enumerate(self.tokens) if t.type == "NAME" and not (bare and i + 1 in self._brackets)
        ]

    def tree(self, applied: Callable[[str, Bracket], bool]) -> Tree:
        """The syntax tree. ``applied`` says whether a name takes the bracket after it as its arguments."""
        parser, before = _parser().parse_interactive(""), Token("", "")
        token = before
        try:
            for place, token in enumerate(self.tokens):
                bracket = self._brackets.get(place + 1)
                if token.type == "NAME" and bracket and applied(token, bracket):
                    token = token.update("APPLIED")
                if before.type in ("NUMBER", "NAME", "_CLOSE"):
                    if token.type == "NUMBER" or (before.type == "NUMBER" and token.startswith("_")):
                        where = excerpt(self.text, token.start_pos or 0)
                        raise InputError(f"an operator such as * or ^ is missing before `{token}` in {where}")
                    if token.type in ("NAME", "APPLIED", "ROOT", "_OPEN", "_SQUARE"):
                        parser.feed_token(token.update("BESIDE", " "))
                parser.feed_token(token)
                before = token
            token = Token("$END", "", len(self.text))
            return parser.feed_token(token)
        except UnexpectedToken:
            where = excerpt(self.text, token.start_pos or 0)
            if token.type == "$END":
                raise InputError(f"{where} ends too soon: something must follow `{before}`") from None
            advice = decimal_comma(self.text) if token == "," else ""
            raise InputError(f"`{token}` is out of place in {where}{advice}") from None


class Parsed(NamedTuple):
    """A syntax tree that another format's reader has made, standing in for a `Phrase`."""

    root: Tree
    line: int | None = None
    text: str = ""

    def names(self, *, bare: bool = False) -> list[str]:
        return [str(node.children[0]) for node in self.root.iter_subtrees() if node.data == "name"]

    def tree(self, applied: Callable[[str, Bracket], bool]) -> Tree:
        return self.root
