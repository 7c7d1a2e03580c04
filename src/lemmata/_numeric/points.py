"""Many parameter points at once: as floats for a kernel, and one at a time as the exact numbers that they stand for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from lemmata._errors import InputError
from lemmata._numeric.numbers import number


@dataclass(frozen=True, eq=False)
class Points:
    """``floats`` broadcast to ``shape``. ``exact(j, i)`` is the j-th parameter at the i-th point, counted flat."""

    floats: list[np.ndarray]
    shape: tuple[int, ...]
    exact: Callable[[int, int], sp.Expr]

    def at(self, symbols: Sequence[sp.Symbol], index: int) -> dict[sp.Symbol, sp.Expr]:
        return {symbol: self.exact(j, index) for j, symbol in enumerate(symbols)}

    def column(self, j: int, indices: np.ndarray) -> np.ndarray:
        return np.broadcast_to(self.floats[j], self.shape).flat[indices]

    def chosen(self, indices: np.ndarray, without: int | None = None) -> "Points":
        """Some of the points, in a row, perhaps less one parameter."""
        kept = [j for j in range(len(self.floats)) if j != without]
        return Points(
            [self.column(j, indices) for j in kept], indices.shape, lambda j, i: self.exact(kept[j], indices[i])
        )


def as_floats(name: str, value: Any) -> tuple[np.ndarray, np.ndarray]:
    """A user's number or array as given, and as the nearest floats."""
    try:
        given = np.asarray(value)
        if given.dtype.kind in "iuf":
            return given, given.astype(float, copy=False)
        given = np.asarray(value, object)
        return given, np.array([_nearest(number(item)) for item in given.flat]).reshape(given.shape)
    except ValueError as error:
        raise InputError(f"the value of `{name}`: {error}") from None


def _nearest(exact: sp.Expr) -> float:
    """Never 0 for a number that is not, because a kernel takes 0 to be exact."""
    return float(exact) or (0.0 if exact == 0 else 5e-324 * int(sp.sign(exact)))


def points_from(symbols: Sequence[sp.Symbol], values: Mapping[str, Any]) -> Points:
    """The values, broadcast together. Those of other names count only towards the shape."""
    if missing := [str(symbol) for symbol in symbols if str(symbol) not in values]:
        raise InputError(f"no value for {', '.join(missing)}")
    arrays = {name: as_floats(name, value) for name, value in values.items()}
    try:
        shape = np.broadcast_shapes(*(given.shape for given, _ in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {given.shape}" for name, (given, _) in arrays.items() if given.shape)
        raise InputError(f"these shapes do not broadcast together: {shapes}") from None
    used = [arrays[str(symbol)] for symbol in symbols]

    def exact(j: int, index: int) -> sp.Expr:
        item = np.broadcast_to(used[j][0], shape).flat[index]
        if isinstance(item, np.floating) and not np.isfinite(item):
            raise InputError(f"`{symbols[j]}` has a value that is not finite")
        return number(item)

    return Points([floats for _, floats in used], shape, exact)
