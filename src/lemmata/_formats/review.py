"""Names that are valid but probably not what was meant. The ambiguous are refused, and the doubtful get a warning."""

from collections.abc import Collection, Iterable, Mapping

import sympy as sp

from lemmata._errors import InputError
from lemmata._formats.draft import Assembly
from lemmata._formats.text import Notes
from lemmata._model.ordering import GREEK, GREEK_NAMES
from lemmata._model.syntax.names import canonical_name, suggestion
from lemmata._model.vocabulary import WORDS

_TRIGONOMETRIC = (sp.sin, sp.cos, sp.tan)


def _factors(name: str, known: Collection[str]) -> list[str]:
    """The fewest known names that spell this one when they are run together."""
    best: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), 40) + 1):
        ways = [[*parts, name[start:end]] for start, parts in best.items() if name[start:end] in known]
        if ways := [way for way in ways if way != [name]]:
            best[end] = min(ways, key=len)
    return best.get(len(name), [])


def _check_product(
    symbol: sp.Symbol, known: Collection[str], states: Collection[str], line: int | None, notes: Notes, text: str = ""
) -> None:
    """Refuses ``bx``. A rate that is labelled with a state, as in ``muI`` or ``dI*I``, only gets a warning."""
    name = canonical_name(symbol.name)
    if name in GREEK or name == "eps":
        return
    parts = _factors(name, known)
    first, plain = symbol.name[0], text.replace(" ", "")
    starred = f"{symbol}*" in plain or f"*{symbol}" in plain
    # A letter that occurs only before states is suspect if it is Greek, or if no * shows that the name is one factor.
    unseen = not parts and (first in GREEK_NAMES or bool(text and not starred))
    if unseen and (rest := _factors(name, {canonical_name(first), *states})) and rest[0] == canonical_name(first):
        parts = [first, *rest[1:]]
    if not parts:
        return
    product = "*".join(parts)
    fix = f"write {product} for the product, or rename it, as in {'_'.join(parts)}, if it is one symbol"
    labelled = len(parts) == 2 and (parts[0] in GREEK and symbol.name.isascii() or f"{symbol}*{parts[1]}" in plain)
    labelled |= unseen and first not in GREEK_NAMES
    if not labelled and (parts[-1] in states or (len(parts) == 2 and parts[0] in states)):
        raise InputError(f"`{symbol}` is ambiguous, since it could be {product}: {fix}", None, line)
    notes.warn(f"`{symbol}` is read as one symbol, not as {product}: {fix}", line)


def _check_time(assembly: Assembly, sides: list[sp.Expr], notes: Notes) -> None:
    draft = assembly.draft
    time = assembly.names(draft.clock or "t")
    if time.name in draft.declared or not any(side.has(time) for side in sides):
        return
    line = assembly.lines.get(time)
    forced = any(f.has(time) for side in sides for f in side.atoms(*_TRIGONOMETRIC, sp.exp))
    if forced or (draft.clock and not draft.discrete):
        fix = f"if `{time}` is a parameter, rename it or give it a value in `defaults`"
        raise InputError(
            f"explicit time `{time}` is not supported, since the model must be autonomous; {fix}", None, line
        )
    notes.warn(f"`{time}` is read as a constant parameter, because explicit time is not supported", line)


def _folded(symbol: sp.Symbol) -> str:
    return canonical_name(symbol.name).lower().replace("_", "")


def model(assembly: Assembly, declared: Iterable[sp.Symbol], notes: Notes) -> None:
    """Reviews a model's names. ``declared`` are those that the study's claims give a value or a domain."""
    made, lines = assembly.model, assembly.lines
    assert made
    sides = list(made.equations.values())
    _check_time(assembly, sides, notes)
    explicit = {*declared, *map(assembly.names, assembly.draft.declared)}
    symbols = [*assembly.states, *(s for s in made.parameters if s in lines), *made.let]
    known, states = ({canonical_name(s.name) for s in group} for group in (symbols, assembly.states))
    text = " ".join(source.text for source in assembly.draft.sources)
    alike: dict[str, sp.Symbol] = {}
    for symbol in sorted(symbols, key=lambda s: (s not in explicit, lines.get(s) or 0, s.name)):
        other = alike.setdefault(_folded(symbol), symbol)
        if symbol not in explicit and assembly.draft.typed:
            _check_product(symbol, known, states, lines.get(symbol), notes, text)
            if other != symbol:
                how = "case" if len(canonical_name(other.name)) == len(canonical_name(symbol.name)) else "an underscore"
                cause = (
                    f"`{symbol}` differs from `{other}` only by {how}, and is another symbol; did you mean `{other}`?"
                )
                notes.warn(cause, lines.get(symbol))
    powers = [power for side in sides for power in side.atoms(sp.Pow) if not power.exp.is_number]
    if (e := sp.Symbol("e")) not in explicit and any(power.base == e for power in powers):
        notes.warn("`e` is read as a parameter; write exp(x) for the exponential", lines.get(e))
    if any(side.xreplace(dict.fromkeys(side.atoms(*_TRIGONOMETRIC), sp.S.One)).has(sp.pi) for side in sides):
        cause = "`pi` is read as 3.14159…; if it is a parameter, rename it or give it a value in `defaults`"
        notes.warn(cause, lines.get(assembly.names("pi")))
    assumed = {assembly.names(name): source.line for source in assembly.draft.assume for name in source.names()}
    extra = {s: assumed.get(s, assembly.draft.line) for s in made.parameters if s not in lines and s not in explicit}
    strangers(extra, "`assume`", assembly, notes)


def strangers(found: Mapping[sp.Symbol, int | None], where: str, assembly: Assembly, notes: Notes) -> None:
    """Reviews symbols that occur in a claim or a hypothesis, and not in the equations."""
    if not found or assembly.model is None:
        return
    familiar = [s.name for s in (*assembly.states, *assembly.lines, *assembly.let) if s in assembly.own]
    known, states = set(map(canonical_name, familiar)), {canonical_name(x.name) for x in assembly.states}
    for symbol, line in found.items():
        _check_product(symbol, known, states, line, notes)
        word = WORDS.get(symbol.name)
        same = [name for name in familiar if _folded(sp.Symbol(name)) == _folded(symbol)]
        advice = f"; did you mean `{same[0]}`?" if same else suggestion(symbol.name, familiar)
        advice = advice or (
            f"; did you mean {symbol}(…), with its arguments?" if word else suggestion(symbol.name, WORDS)
        )
        notes.warn(f"`{symbol}` occurs only in {where}, so it is a new parameter > 0{advice}", line)
