"""How the benchmarks are timed, and what they report."""

import multiprocessing
import signal
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import psutil

from lemmata import Unsupported


@dataclass(frozen=True)
class Result:
    """One line of the summary."""

    work: str
    ours: str
    theirs: str
    outcome: str
    target: str
    met: bool


@dataclass(frozen=True)
class Section:
    """What one benchmark found: how it stands against its targets, and the rows behind that, under a heading row."""

    results: Sequence[Result] = ()
    details: Sequence[Sequence[Any]] = ()

    def markdown(self) -> str:
        rows = [(r.work, r.ours, r.theirs, r.outcome, r.target, "yes" if r.met else "**no**") for r in self.results]
        summary = [("work", "lemmata", "baseline", "result", "target", "met"), *rows] if rows else []
        return "\n\n".join(_table(table) for table in (summary, self.details) if table)


def _table(rows: Sequence[Sequence[Any]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,g}" if value < 1e6 else f"{value:,.0f}"


def duration(seconds: float) -> str:
    unit, scale = next(((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if seconds >= s), ("ns", 1e-9))
    return f"{figure(seconds / scale)} {unit}"


def speedup(work: str, ours: float, theirs: float, target: float) -> Result:
    return Result(
        work, duration(ours), duration(theirs), f"{figure(theirs / ours)}×", f"{target}×", theirs >= target * ours
    )


def cpu_seconds() -> float:
    """The processor time of this process, and of all that it has started."""
    own = psutil.Process()
    total = time.process_time() + sum(own.cpu_times()[2:4])
    for child in own.children(recursive=True):
        total += sum(child.cpu_times()[:4])
    return total


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = cpu_seconds()
    result = function(*arguments)
    return cpu_seconds() - start, result


def _child(sender: Any, function: Callable[..., Any], warm_up: Any, subject: Any, cap: float) -> None:
    function(warm_up)
    signal.setitimer(signal.ITIMER_PROF, cap)
    try:
        sender.send(timed(function, subject))
    except Unsupported:
        sender.send(None)


def cold(function: Callable[..., Any], warm_up: Any, subject: Any, cap: float) -> tuple[float, Any] | None:
    """The processor time and result of one call in a new process, or ``None`` if it has no answer within ``cap``.

    A call on something small and unrelated comes first, so that imports are not timed and nothing useful is cached.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(sender, function, warm_up, subject, cap))
    process.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        process.join()
        if process.exitcode != -signal.SIGPROF:
            raise RuntimeError(f"{function.__name__} failed") from None
        return None
    finally:
        process.join()
