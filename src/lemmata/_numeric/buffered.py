"""A schedule run with NumPy in a few reused buffers. Allocating an array for each operation costs more than it does."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lemmata._numeric import runtime
from lemmata._numeric.graph import Instruction

_BOOLEAN = {
    "less": np.less,
    "at_most": np.less_equal,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "not": np.logical_not,
}
_ALIGNMENT = 64


def _function(op: str, datum: Any) -> Callable[..., Any]:
    special = {
        "item": lambda parts: parts[datum],
        "roots": lambda *monic: runtime.roots(monic),
        "decays": lambda wanted, *numbers: runtime.decays(wanted, datum, numbers),
    }
    return special.get(op) or _BOOLEAN.get(op) or getattr(np, op)


def _buffer(length: int, kind: type) -> np.ndarray:
    """It starts on a cache line, which makes wide vector stores much faster."""
    size = length * np.dtype(kind).itemsize
    raw = np.empty(size + _ALIGNMENT, np.uint8)
    return raw[-raw.ctypes.data % _ALIGNMENT :][:size].view(kind)


def _extremes(array: np.ndarray) -> dict[str, Any]:
    """Both are taken while a piece is in the cache, so that memory is read once."""
    pieces = np.array_split(array, min(len(array), array.size // 65536 + 1)) if array.ndim else [array]
    lows, highs = np.transpose([(piece.min(), piece.max()) for piece in pieces])
    return {"min": lows.min(), "max": highs.max()}


def run_buffered(
    instructions: list[Instruction], results: list[int], inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray]
) -> None:
    """Like ``runtime.in_blocks``. Whatever depends on scalar inputs alone is computed once."""
    last = {i: position for position, (_, operands, _) in enumerate(instructions) for i in operands}
    last |= dict.fromkeys(results, -1)
    values: list[Any] = [None] * len(instructions)
    size, loads, steps = min(runtime.BLOCK, outputs[0].size), [], []
    extremes: dict[int, dict[str, Any]] = {}
    buffers: dict[int, np.ndarray] = {}
    free: dict[Any, list[np.ndarray]] = {np.dtype(bool): [], np.dtype(float): []}
    for position, (op, operands, datum) in enumerate(instructions):
        if op == "constant":
            values[position] = np.asarray(datum)
        elif op == "extreme":
            extremes[datum[0]] = extremes.get(datum[0]) or _extremes(inputs[datum[0]])
            values[position] = extremes[datum[0]][datum[1]]
        elif op == "input" and inputs[datum].size == 1:
            values[position] = inputs[datum].reshape(())
        elif op == "input":
            loads.append((position, datum))
        elif all(values[i] is not None for i in operands):
            with np.errstate(all="ignore"):
                values[position] = np.asarray(_function(op, datum)(*(values[i] for i in operands)))
        else:
            for spent in (buffers[i] for i in dict.fromkeys(operands) if i in buffers and last[i] == position):
                free[spent.dtype].append(spent)
            if isinstance(function := _function(op, datum), np.ufunc):
                pool = free[np.dtype(kind := bool if op in _BOOLEAN else float)]
                buffers[position] = pool.pop() if pool else _buffer(size, kind)
            for i in operands if op in ("and", "or") else ():
                # NumPy is twenty times slower with a single boolean than with an array of them.
                if values[i] is not None:
                    buffers[i], last[i] = np.full(size, values[i]), -1
            steps.append((function, operands, position, position in buffers))
    length = 0

    def kernel(*arguments: Any) -> list[Any]:
        nonlocal length
        for position, index in loads:
            values[position] = arguments[index]
        if loads and length != (length := len(values[loads[0][0]])):
            for position, buffer in buffers.items():
                values[position] = buffer[:length]
        for function, operands, position, in_place in steps:
            if not in_place:
                values[position] = function(*[values[i] for i in operands])
            elif len(operands) == 2:
                function(values[operands[0]], values[operands[1]], out=values[position])
            else:
                function(values[operands[0]], out=values[position])
        return [values[i] for i in results]

    runtime.in_blocks(kernel, inputs, outputs)
