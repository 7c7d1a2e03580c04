"""What generated code needs in order to run. It imports only NumPy, because an exported checker contains it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

#: Points evaluated at a time: enough to hide the cost of a NumPy call, few enough to stay in the cache.
BLOCK = 16384

where = np.where


def roots(monic: Sequence[Any]) -> np.ndarray:
    """Real and imaginary parts, alternating, of the roots of z^n + c_1 z^(n-1) + ...: real roots first, ascending."""
    top = np.stack(np.broadcast_arrays(*monic), axis=-1)
    companion = np.zeros((*top.shape, len(monic))) + np.eye(len(monic), k=-1)
    companion[..., 0, :] = np.where(np.isfinite(top), -top, 0)
    found = np.linalg.eigvals(companion).astype(complex)
    found = np.take_along_axis(found, np.lexsort((found.real, found.imag != 0)), axis=-1)
    return np.moveaxis(np.ascontiguousarray(found).view(float), -1, 0)


def decays(wanted: Any, powers: Sequence[int], numbers: Sequence[Any]) -> np.ndarray:
    """1 where every root of a quasi-polynomial has Re z < 0, -1 where one has Re z > 0, and 0 where it cannot be told.

    The terms are c z^k exp(-s z). ``powers`` has each k, and ``numbers`` each c, then a bound on the error of each c,
    then each s. The first term is z^n, and the others have lower powers. By the argument principle, n/2 - T/pi roots
    lie to the right, where T is the angle that f turns through as z runs up the imaginary axis. Each step up the axis
    is short enough, by Taylor's theorem, for f to stay in a disc that excludes 0, so that no turn can be missed.
    """
    wanted, *numbers = np.broadcast_arrays(wanted, *numbers)
    answer, active = np.zeros(wanted.size), np.flatnonzero(wanted)
    table = np.array([number.reshape(-1)[active] for number in numbers]).reshape(3, len(powers), len(active))
    n, k = powers[0], np.array(powers)[:, None]
    step = (np.abs(table[0, 1:]) ** (1 / (n - k[1:]))).max(axis=0, initial=0) / 4
    height, turned, previous = np.zeros_like(step), np.zeros_like(step), None
    for _ in range(5000):
        if not len(active):
            break
        reach = height + 2 * step
        value = slope = bend = noise = lower = np.zeros(len(active))
        for power, (c, error, lag) in zip(powers, table.swapaxes(0, 1), strict=True):
            term = c * 1j**power * (np.exp(-1j * lag * height) if lag.any() else 1)
            size, level, far = np.abs(c), height**power, reach**power
            value = value + term * level
            slope = slope + term * (power * height ** max(power - 1, 0) - 1j * lag * level)
            bend = bend + size * far * (power / reach + lag) ** 2
            noise = noise + far * (error + 1e-13 * size * (1 + lag * reach))
            lower = lower + (size + error) * level * (power < n)
        if previous is not None:
            turned += np.angle(value * np.conj(previous))
        room, speed = 0.9 * (np.abs(value) - 20 * noise), np.abs(slope)
        step = np.minimum(2 * step, 2 * room / (speed + np.sqrt(speed**2 + 2 * bend * room)))
        # Once z^n outweighs the other terms it always will, and the rest of the turn is known.
        done = lower < 0.95 * height**n
        right = n / 2 - (turned[done] - np.angle(value[done] * (-1j) ** n)) / np.pi
        answer[active[done]] = np.where(right < 0.5, 1, -1)
        # If f(0) < 0 there is a positive real root, and no need to go on.
        saddle = (height == 0) & (value.real < -noise)
        answer[active[saddle]] = -1
        keep = ~done & ~saddle & (step > 0)
        active, table, step, turned = active[keep], table[..., keep], step[keep], turned[keep]
        height, previous = height[keep] + step, value[keep]
    return answer.reshape(wanted.shape)


def in_blocks(kernel: Callable[..., Any], inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray]) -> None:
    """Fills contiguous outputs of one shape. The inputs are broadcast to it, but never expanded in memory."""
    flat = [output.reshape(-1) for output in outputs]
    arguments = [array.flat[0] if array.size == 1 else array for array in inputs]
    varying = [i for i, array in enumerate(inputs) if array.size != 1]
    blocks = np.nditer(
        [np.broadcast_to(0.0, outputs[0].shape), *(inputs[i] for i in varying)],
        flags=["external_loop", "buffered", "zerosize_ok"],
        order="C",
        buffersize=BLOCK,
    )
    start = 0
    with np.errstate(all="ignore"):
        for block in blocks:
            counter, *parts = block if varying else (block,)
            for i, part in zip(varying, parts, strict=True):
                arguments[i] = part
            for target, result in zip(flat, kernel(*arguments), strict=True):
                target[start : start + len(counter)] = result
            start += len(counter)


def evaluate(
    run: Callable[..., None],
    inputs: Sequence[np.ndarray],
    shape: tuple[int, ...],
    layout: Sequence[tuple[str, str, int]],
) -> dict[str, np.ndarray]:
    """An array for each name, type and number of slots in the layout. Slots, unless there are 0, are its first axis."""
    results = {name: np.empty((slots, *shape) if slots else shape, kind) for name, kind, slots in layout}
    rows = [results[name][k, ...] if slots else results[name] for name, _, slots in layout for k in range(slots or 1)]
    run(inputs, rows)
    return results
