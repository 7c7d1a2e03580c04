"""Python source for a graph. It is made of generated names, operators and float literals: never of a user's text."""

import math
import re
from collections import Counter

from lemmata._numeric.graph import Instruction

_OPERATORS = {
    "add": "({} + {})",
    "subtract": "({} - {})",
    "multiply": "({} * {})",
    "divide": "({} / {})",
    "negative": "(-{})",
    "less": "({} < {})",
    "at_most": "({} <= {})",
    "and": "({} & {})",
    "or": "({} | {})",
    "not": "(~{})",
}
#: An expression that is used once is written in place, up to this length.
_WIDTH = 50


def _literal(value: float | bool) -> str:
    if isinstance(value, bool):
        return f"np.bool_({value})"
    return repr(value) if math.isfinite(value) else "np.nan"


def function_source(instructions: list[Instruction], results: list[int], inputs: int, *, reuse: bool = True) -> str:
    """``kernel(p0, p1, ...)``, which returns the outputs as a tuple and works on arrays and on NumPy scalars alike.

    With ``reuse``, a variable is assigned again once its value is dead, so that a block's arrays stay in the cache.
    The namespace must supply ``np``, and the ``where``, ``roots`` and ``decays`` of `runtime`.
    """
    uses = Counter([*results, *(i for _, operands, _ in instructions for i in operands)])
    # A position's text has a field {k} for each variable k that it reads.
    text: list[str] = []
    reads: list[set[int]] = []
    statements: list[tuple[int, str, set[int]]] = []
    for position, (op, operands, datum) in enumerate(instructions):
        parts, read = [text[i] for i in operands], set().union(*(reads[i] for i in operands))
        if op in ("input", "constant"):
            code = f"p{int(datum)}" if op == "input" else _literal(datum)
        elif op == "item":
            code = f"{parts[0]}[{int(datum)}]"
        elif op in _OPERATORS:
            # Python's own floats raise on division by zero, and its own booleans do not invert.
            first = f"np.float64({parts[0]})" if all(instructions[i][0] == "constant" for i in operands) else parts[0]
            code = _OPERATORS[op].format(first, *parts[1:])
        elif op == "roots":
            code = f"roots(({', '.join(parts)}))"
        elif op == "decays":
            code = f"decays({parts[0]}, {tuple(map(int, datum))}, ({', '.join(parts[1:])}))"
        else:
            code = f"{'' if op == 'where' else 'np.'}{op}({', '.join(parts)})"
        if operands and (uses[position] > 1 or len(code) > _WIDTH):
            statements.append((position, code[1:-1] if op in _OPERATORS else code, read))
            code, read = f"{{{position}}}", {position}
        text.append(code)
        reads.append(read)
    last = {k: line for line, (_, _, read) in enumerate(statements) for k in read}
    last |= {k: -1 for i in results for k in reads[i]}
    names = [""] * len(instructions)
    free: list[str] = []
    lines = [f"def kernel({', '.join(f'p{i}' for i in range(inputs))}):"]
    for line, (position, code, read) in enumerate(statements):
        free += [names[k] for k in sorted(read) if reuse and last[k] == line]
        names[position] = free.pop() if free else f"t{line}"
        lines.append(f"    {names[position]} = {_filled(code, names)}")
    lines += ["    return (", *(f"        {_filled(text[i], names)}," for i in results), "    )"]
    return "\n".join(lines) + "\n"


def _filled(code: str, names: list[str]) -> str:
    return re.sub(r"\{(\d+)\}", lambda match: names[int(match[1])], code)
