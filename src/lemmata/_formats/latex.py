"""Equations as copied from a paper's source: a ``.tex`` file, or the ``equations`` of a TOML study."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

from lemmata._claims.study import Study
from lemmata._errors import InputError
from lemmata._formats import equations, imported, review
from lemmata._formats.draft import Draft
from lemmata._formats.equations import Line
from lemmata._formats.latex_math import BREAK, DERIVATIVE, EULER, ROW, Translator
from lemmata._formats.text import Notes, read_text
from lemmata._model import limits
from lemmata._model.syntax.characters import tidy
from lemmata._model.syntax.grammar import NUMBER, Phrase, excerpt
from lemmata._model.syntax.names import NAME, Names
from lemmata._model.syntax.scope import at_line

_DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath"
_DELIMITER = re.compile(rf"\\\\|\\\$|\$\$?|\\[][()]|\\(?:begin|end)\s*\{{(?:{_DISPLAYS})\*?\}}")
_CLOSERS = {"$$": "$$", "$": "$", r"\[": r"\]", r"\(": r"\)"}
_GROUP = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
_TAG = r"\(\s?\d+[\w.]{0,8}\s?\)"
#: Layout that holds no mathematics, in order, each with what takes its place.
_LAYOUT = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\left\s*\\\{(?=\s*\\begin)|\\(?:left|right)\s*\.", ""),
        (rf"\\begin\s*\{{(?:array|alignedat)\}}(?:\[\w\])?\s*{_GROUP}", r"\\"),
        (r"\\end\s*\{(?:array|aligned|gathered)\}\s*\\right\s*\\\}", r"\\"),
        (r"\\(?:begin|end)\s*\{(?:aligned|alignedat|d?cases|split|gathered|array|subequations)\}", r"\\"),
        (rf"\\(?:label|tag|[hv]space|[hv]?phantom)\*?\s*{_GROUP}", ""),
        (r"\\\\\*?\[[-\d. ]{1,9}[a-z]{2}\]", r"\\"),
        (rf"(?:\\q?quad|\\eqno|\\hfill|~|\\[ ;]|[,.](?=[ \n])|&&)\s{{0,9}}{_TAG}(?=\s*(?:\\\\|\n|$))", ""),
        (r"(?:\\text|\\mbox|\\textrm)\s*\{\s*(?:and|where|with|for|\([^{}]*\))[,:]?\s*\}", ";"),
        (r"(?<=\d)\{,\}(?=\d)", ","),
    )
]
#: Remarks on the range of time and on the signs of initial values, which say nothing about the equations.
_ASIDE = re.compile(rf"t [<>] .*|[ntk] = 0 ?(?:, ?\d ?)*|\d(?: ?,\d)*|…|{NAME} \( 0 \) (?:= {NAME} ?)?(?:>.*)?")


def is_latex(lines: Sequence[Line]) -> bool:
    return any(re.search(r"\\|\$|_\{", row.partition("#")[0]) for row, _ in lines)


def _displays(text: str, notes: Notes, numbers: Sequence[int]) -> Iterator[tuple[str, int]]:
    """The displayed mathematics, or else the inline, or else the whole text; each piece with its first row."""
    found: dict[bool, list[tuple[str, int]]] = {True: [], False: []}
    opener, row, counted = None, 0, 0
    for count, mark in enumerate(_DELIMITER.finditer(text)):
        limits.require(count, limits.CHARACTERS, "pieces of mathematics")
        token = "".join(mark[0].split())
        if opener is None and (token in _CLOSERS or token.startswith(r"\begin")):
            opener, row, counted = mark, row + text.count("\n", counted, mark.end()), mark.end()
        elif opener and token == _CLOSERS.get(opener[0], "".join(opener[0].split()).replace("begin", "end")):
            inside = text[opener.end() : mark.start()]
            inside = re.sub(r"^\{\d+\}", "", inside) if "alignat" in token else inside
            found[opener[0] not in ("$", r"\(")].append((inside, row))
            opener = None
    if opener:
        raise InputError(f"`{opener[0]}` is never closed", None, numbers[row])
    if found[True] and (skipped := [(inside, row) for inside, row in found[False] if "=" in inside]):
        inside, row = skipped[0]
        notes.warn(f"only displayed equations are read, and not inline ones such as {excerpt(inside)}", numbers[row])
    yield from found[True] or found[False] or [(text, 0)]


def _bars(row: str) -> str:
    """Vertical bars as ``abs``. A bar closes one that is open if it follows an operand."""
    pieces, unclosed = row.split("|"), 0
    for i in range(1, len(pieces)):
        before = pieces[i - 1].rstrip()[-1:]
        closes = bool(unclosed and (before.isalnum() or before in (")", "]")))
        unclosed += -1 if closes else 1
        pieces[i] = (")" if closes else " abs(") + pieces[i]
    return "".join(pieces)


def _in_place(replacement: str, found: re.Match[str]) -> str:
    return replacement + "\n" * found[0].count("\n")


def _rows(display: str, first: int, numbers: Sequence[int], step: str | None, whole: Collection[str]) -> list[Line]:
    """A display's rows in the expression syntax. A line break in the source ends a row only before an equation."""
    for pattern, replacement in _LAYOUT:
        display = pattern.sub(partial(_in_place, replacement), display)
    if re.search(r"\\(?:text|mbox)\s*\{\s*(?:if|otherwise)", display):
        raise InputError("piecewise definitions are not supported", None, numbers[first])
    translator = Translator(display, first, step, whole)
    try:
        text = translator.all()
    except InputError as error:
        raise InputError(error.cause, None, numbers[translator.line]) from None
    rows: list[tuple[list[str], int]] = []
    for offset, source_line in enumerate(text.split(BREAK)):
        for position, piece in enumerate(source_line.split(ROW)):
            if rows and rows[-1][0] and not position and "=" not in piece:
                rows[-1][0].append(piece)
            else:
                rows.append(([piece] if piece.strip() else [], numbers[first + offset]))
    return [(_bars(" ".join(pieces)), line) for pieces, line in rows]


def _exponentials(statements: list[Line]) -> list[Line]:
    """Reads ``e^{...}`` as the exponential, unless ``e`` is a parameter too."""
    plain = any(re.search(r"\be\b(?!\^\((?!\d+\)))", text) for text, _ in statements)
    for text, line in statements:
        if plain and re.search(r"\be\^\((?!\d+\))", text):
            raise InputError(r"`e` is ambiguous, being a parameter too; write \exp(…) or \mathrm{e}^{…}", None, line)
    pattern = rf"{EULER}\^\(" if plain else rf"(?:{EULER}|\be)\^\("
    return [(re.sub(pattern, "exp(", text), line) for text, line in statements]


def _functions(statements: list[Line]) -> list[Line]:
    """Turns a definition such as ``p(x) = mx`` into an abbreviation, where ``p`` is only ever applied to ``x``."""
    for statement, _ in list(statements):
        if found := re.match(rf"({NAME}) (\( {NAME}(?: , {NAME})* \)) =", statement):
            name, arguments = found.groups()
            for text, line in statements:
                if re.search(rf"\b{name} (?!{re.escape(arguments)})\(", text):
                    cause = (
                        f"the function `{name}` can be applied only to {arguments.replace(' ', '')}; write it out here"
                    )
                    raise InputError(cause, None, line)
            statements = [
                (re.sub(rf"\b{name} {re.escape(arguments)}", f"{name} *1*", text), n) for text, n in statements
            ]
    return [(re.sub(r" \*1\*(?= [\w(])", " *", text).replace(" *1*", ""), line) for text, line in statements]


def draft(lines: Sequence[Line], notes: Notes, whole: Collection[str] = ()) -> Draft:
    """The model in these lines. A run of letters is a product, unless it is one of the names in ``whole``."""
    numbers = [line for _, line in lines]
    text = tidy("\n".join(re.sub(r"(?<!\\)%.*|^\s*#.*", "", row) for row, _ in lines))
    text = re.sub(r"[\x00-\x08\x0b-\x1f]", " ", text)
    displays = list(_displays(text, notes, numbers))
    with at_line(numbers[0]):
        limits.require(
            sum(len(display) for display, _ in displays), limits.CHARACTERS, "characters of LaTeX mathematics"
        )
    step = re.search(r"[{,]\s?([a-z])\s?\+\s?1\s?\}[\s&]{0,40}=", text)
    rows = [row for display in displays for row in _rows(*display, numbers, step[1] if step else None, whole)]
    statements = [(" ".join(text.split()), line) for text, line in equations.statements(rows)]
    statements = _functions(_exponentials([(text, line) for text, line in statements if not _ASIDE.fullmatch(text)]))
    motion, extra = [], Draft()
    for statement, line in statements:
        with at_line(line):
            left, right = equations.halves(statement.removeprefix(DERIVATIVE))
            if DERIVATIVE in left + right:
                raise InputError("a derivative can stand only alone, on the left of an equation")
            if found := re.fullmatch(rf"({NAME})(\(0\))?", left):
                numeric = re.fullmatch(rf"-? ?{NUMBER}", right)
                table = extra.initial if found[2] else extra.defaults if numeric else extra.let
                if found[1] in table:
                    raise InputError(f"`{left}` is defined twice")
                table[found[1]] = Phrase(right, line)
            else:
                motion.append((f"{left} = {right}", line))
    result = equations.draft(motion)
    for state in result.sides.keys() & (definitions := extra.let | extra.defaults).keys():
        raise InputError(f"`{state}` is both a state and an abbreviation", None, definitions[state].line)
    result.let, result.defaults, result.initial = extra.let, extra.defaults, extra.initial
    result.clock = result.clock or "t"
    return result


def read(path: Path) -> Study:
    notes = Notes(str(path))
    lines = [(row, number) for number, row in enumerate(read_text(path).split("\n"), 1)]
    assembly = imported.with_signs(draft(lines, notes), Names(), notes)
    review.model(assembly, (), notes)
    return Study(path.stem, assembly.model or ())
