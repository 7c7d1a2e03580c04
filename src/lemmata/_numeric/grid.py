"""The axes of a sweep, and the exact numbers that their points stand for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from lemmata._errors import InputError
from lemmata._model.syntax import parse_value
from lemmata._numeric.numbers import number
from lemmata._numeric.points import Points, as_floats

MOST_POINTS = 10**9
_FORMS = 'start:stop:count or start:stop:count:log, such as "0:0.3:1000"'


@dataclass(frozen=True)
class Range:
    """Evenly or geometrically spaced values, ends included. It takes no room, however many they are."""

    start: sp.Expr
    stop: sp.Expr
    count: int
    log: bool = False

    @property
    def _integers(self) -> tuple[int, int, int] | None:
        """A, B and D for which the i-th value is (A + B i)/D, if floats hold all three and the numerator exactly."""
        if self.log or not (self.start.is_Rational and self.stop.is_Rational):
            return None
        step = (self.stop - self.start) / max(self.count - 1, 1)
        common = math.lcm(self.start.q, step.q)
        first, stride = int(self.start * common), int(step * common)
        return (first, stride, common) if max(abs(first) + abs(stride) * self.count, common) < 2**53 else None

    def floats(self, indices: np.ndarray) -> np.ndarray:
        if integers := self._integers:
            return (integers[0] + integers[1] * indices.astype(float)) / integers[2]
        start, stop, share = float(self.start), float(self.stop), indices / max(self.count - 1, 1)
        values = (
            start * np.exp(share * (np.log(abs(stop)) - np.log(abs(start))))
            if self.log
            else start + share * (stop - start)
        )
        # Rounded to 13 digits, so that a value that should be round, like 10 between 1 and 100, is.
        with np.errstate(all="ignore"):
            shift = 12 - np.floor(np.log10(np.abs(values)))
            up, down = 10 ** np.maximum(shift, 0), 10 ** np.maximum(-shift, 0)
            values = np.where(np.abs(shift) <= 22, np.round(values * up / down) * down / up, values)
        return np.where(share == 0, start, np.where(share == 1, stop, values))

    def exact(self, index: int) -> sp.Expr:
        if integers := self._integers:
            return sp.Rational(integers[0] + integers[1] * int(index), integers[2])
        if index in (0, self.count - 1):
            return self.stop if index else self.start
        return number(self.floats(np.array([index]))[0])


@dataclass(frozen=True, eq=False)
class Listed:
    """Values given one by one."""

    given: np.ndarray
    nearest: np.ndarray
    log = False

    @property
    def count(self) -> int:
        return len(self.given)

    def floats(self, indices: np.ndarray) -> np.ndarray:
        return self.nearest[indices]

    def exact(self, index: int) -> sp.Expr:
        return number(self.given[index])


Axis = Range | Listed


def as_axis(name: str, spec: Any) -> Axis:
    """From ``"start:stop:count"``, the same as a tuple, either with ``log`` after it, or a list or array of values."""
    if not isinstance(spec, str | tuple):
        given, nearest = as_floats(name, spec)
        if given.ndim != 1 or not given.size or not np.isfinite(nearest).all():
            raise InputError(f"the axis of `{name}` must be {_FORMS}, or a list of finite numbers")
        return Listed(given, nearest)
    parts = [part.strip() for part in spec.split(":")] if isinstance(spec, str) else list(spec)
    try:
        if len(parts) < 3 or parts[3:] not in ([], ["log"]):
            raise InputError(f"write {_FORMS}")
        start, stop, count = map(_read, parts[:3])
        if not (count.is_Integer and count > 0):
            raise InputError(f"the count must be a whole number from 1, not {parts[2]}")
        if not all(end == 0 or 1e-150 < abs(end) < 1e150 for end in (start, stop)):
            raise InputError("an end that is not 0 must lie between 1e-150 and 1e150 in size")
        if count == 1 and start != stop:
            raise InputError("one point cannot include two different ends")
        if parts[3:] and not start * stop > 0:
            raise InputError("a log axis cannot reach or cross 0")
    except InputError as error:
        raise InputError(f"the axis of `{name}`: {error.cause}") from None
    return Range(start, stop, int(count), bool(parts[3:]))


def _read(part: Any) -> sp.Expr:
    return number(parse_value(part) if isinstance(part, str) else part)


def all_floats(axis: Axis) -> np.ndarray:
    values = np.empty(axis.count)
    for start in range(0, axis.count, 1 << 20):
        values[start : start + (1 << 20)] = axis.floats(np.arange(start, min(start + (1 << 20), axis.count)))
    return values


def stretch(axes: Sequence[Axis], order: Sequence[int], start: int, stop: int) -> Points:
    """The grid's points from ``start`` to ``stop``, counted flat. The j-th parameter is that of axis ``order[j]``."""
    indices = np.unravel_index(np.arange(start, stop), [axis.count for axis in axes])

    def floats(k: int) -> np.ndarray:
        low, high = indices[k].min(), indices[k].max()
        return (
            axes[k].floats(np.arange(low, high + 1))[indices[k] - low]
            if high - low < stop - start
            else axes[k].floats(indices[k])
        )

    return Points(list(map(floats, order)), (stop - start,), lambda j, i: axes[order[j]].exact(indices[order[j]][i]))
