"""A generated kernel as one parallel loop, compiled by numba."""

from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np

_OPTIONS = {"error_model": "numpy", "nogil": True}


@numba.njit(inline="always")
def _where(condition: bool, then: float, otherwise: float) -> float:
    return then if condition else otherwise


@numba.njit(**_OPTIONS)
def _roots(monic: tuple[float, ...]) -> np.ndarray:
    """What ``runtime.roots`` gives, for one polynomial, by the Ehrlich-Aberth iteration."""
    n = len(monic)
    radius = 1e-300
    for k in range(n):
        radius = max(radius, abs(monic[k]) ** (1 / (k + 1)))
    z = radius * np.exp(1j * (0.7 + 2 * np.pi * np.arange(n) / n))
    for _ in range(100):
        moved = False
        for i in range(n):
            value, slope, push = 1 + 0j, 0j, 0j
            for k in range(n):
                value, slope = value * z[i] + monic[k], slope * z[i] + value
                if z[k] != z[i]:
                    push += 1 / (z[i] - z[k])
            if slope != value * push:
                step = value / (slope - value * push)
                z[i] -= step
                moved |= abs(step) > 1e-9 * abs(z[i])
        if not moved:
            break
    real = np.abs(z.imag) < 1e-9 * np.abs(z.real)
    order = np.argsort(np.where(real, z.real, np.inf))
    parts = np.empty(2 * n)
    parts[0::2], parts[1::2] = z.real[order], np.where(real, 0.0, z.imag)[order]
    return parts


class Fused:
    """Runs like ``runtime.in_blocks``. A loop is compiled for each pattern of array and scalar inputs that it meets."""

    def __init__(self, source: str) -> None:
        self._namespace: dict[str, Any] = {"np": np, "where": _where, "roots": _roots, "prange": numba.prange}
        exec(source, self._namespace)
        self._namespace["kernel"] = numba.njit(forceinline=True, **_OPTIONS)(self._namespace["kernel"])
        self._loops: dict[tuple[bool, ...], Callable[..., None]] = {}

    def _loop(self, varying: tuple[bool, ...], outputs: int) -> Callable[..., None]:
        if varying not in self._loops:
            ins, outs = [f"p{i}" for i in range(len(varying))], [f"r{i}" for i in range(outputs)]
            reads = ", ".join(f"{name}[i]" if array else name for name, array in zip(ins, varying, strict=True))
            lines = [
                f"def loop({', '.join(outs + ins)}):",
                "    for i in prange(len(r0)):",
                f"        results = kernel({reads})",
                *(f"        {name}[i] = results[{k}]" for k, name in enumerate(outs)),
            ]
            exec("\n".join(lines), self._namespace)
            self._loops[varying] = numba.njit(parallel=True, **_OPTIONS)(self._namespace["loop"])
        return self._loops[varying]

    def __call__(self, inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray]) -> None:
        shape = outputs[0].shape
        whole = [a if a.size == 1 or a.shape == shape else np.broadcast_to(a, shape) for a in inputs]
        loop = self._loop(tuple(a.size != 1 for a in inputs), len(outputs))
        loop(*(output.reshape(-1) for output in outputs), *(a.flat[0] if a.size == 1 else a.ravel() for a in whole))
