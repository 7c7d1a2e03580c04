"""A block of equations as people type it, split into states and right-hand sides."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lemmata._errors import InputError
from lemmata._model import limits
from lemmata._model.syntax.characters import tidy
from lemmata._model.syntax.grammar import Phrase, decimal_comma, excerpt
from lemmata._model.syntax.names import NAME, canonical_name, checked_name
from lemmata._model.syntax.scope import at_line

Line = tuple[str, int]
_OF_TIME = r"(?P<of>\(t\))?"
_FLOWS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<state>{NAME})'{_OF_TIME}",
        rf"(?P<state>{NAME})(?P<of>\(t\))'",
        rf"[d∂](?P<state>{NAME}){_OF_TIME}/[d∂](?P<time>{NAME})",
        rf"\(?d/d(?P<time>t)\)?\(?(?P<state>{NAME}){_OF_TIME}\)?",
    )
]
_MAP = re.compile(rf"(?P<state>{NAME}?)_?[\[({{](?P<step>{NAME})\+1[\])}}]")
_FORMS = "x' = …, dx/dt = … or x[n+1] = …"


@dataclass
class Equations:
    """``step`` is a map's index. ``time`` is the name of time, if the left-hand sides show it."""

    sides: dict[str, Phrase] = field(default_factory=dict)
    step: str | None = None
    time: str | None = None
    #: The statements that are not equations of motion, each with its left-hand side.
    others: list[tuple[str, Phrase]] = field(default_factory=list)


def _pieces(row: str) -> Iterator[str]:
    """A line cut at each semicolon, and at each comma outside brackets that ends an equation."""
    depth = start = 0
    for mark in re.finditer(r"[][(){};,]", row):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] == ";" or (mark[0] == "," and depth == 0 and not row[mark.end() : mark.end() + 1].isdigit()):
            yield row[start : mark.start()]
            start = mark.end()
    yield row[start:]


def _statements(lines: Iterable[Line]) -> list[Line]:
    """One line for each statement, without comments or the punctuation of a sentence."""
    found: list[tuple[list[str], int]] = []
    for row, line in lines:
        with at_line(line):
            limits.require(len(row), limits.CHARACTERS, "characters in one expression")
        for piece in filter(None, map(str.strip, _pieces(tidy(row.partition("#")[0])))):
            if (
                found
                and "=" not in piece.lstrip("=")
                and (piece[0] in "+-*/^)]=" or found[-1][0][-1][-1] in "+-*/^([=")
            ):
                found[-1][0].append(piece)
            elif "=" in piece or not found or "=" in "".join(found[-1][0]):
                found.append(([piece], line))
            else:
                break
    return [(" ".join(pieces).removesuffix("."), line) for pieces, line in found]


def split(lines: Iterable[Line]) -> Equations:
    """Reads each statement's left-hand side, and puts its right-hand side in tokens."""
    result, seen = Equations(), set()
    for statement, line in _statements(lines):
        with at_line(line):
            left, equals, right = statement.partition("=")
            if not equals:
                raise InputError(f"{excerpt(statement)} is not an equation; write {_FORMS}{decimal_comma(statement)}")
            left = (
                "".join(left.split()) if not re.search(r"\w\w\s+\w|[^d\s]\s+\w", left.replace("/dt ", "/dt")) else left
            )
            if "''" in left or re.match(r"d\^", left):
                raise InputError("only first derivatives can be read; write x' = v and v' = … for x''")
            if not right.strip():
                raise InputError(f"{excerpt(statement)} has no right-hand side")
            found = next(filter(None, (pattern.fullmatch(left) for pattern in (*_FLOWS, _MAP))), None)
            if found is None:
                result.others.append((left.strip(), Phrase(right, line)))
                continue
            parts = found.groupdict()
            state, step, time = checked_name(parts["state"]), parts.get("step"), parts.get("time")
            if result.sides and step != result.step:
                raise InputError(
                    "the equations must be all of a flow (x' = …), or all of a map with one index (x[n+1] = …)"
                )
            time = time or ("t" if parts.get("of") else None)
            if time and result.time not in (None, time):
                raise InputError(f"derivatives in both `{result.time}` and `{time}` cannot be read")
            if canonical_name(state) in seen:
                raise InputError(f"`{state}` has two equations")
            seen.add(canonical_name(state))
            limits.require(len(seen), limits.STATES, "states")
            result.sides[state], result.step, result.time = Phrase(right, line), step, time or result.time
    return result


def not_an_equation(left: str, right: Phrase) -> InputError:
    advice = ""
    if re.fullmatch(NAME, left):
        advice = f"; if `{left}` is an abbreviation, put it under [let], and if it is a parameter, in `values`"
    return InputError(
        f"{excerpt(left)} is not the left-hand side of an equation; write {_FORMS}{advice}", None, right.line
    )
