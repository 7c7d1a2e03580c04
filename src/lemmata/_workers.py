"""Calls that can be ended: each runs in a separate process, which is killed when its time is up.

Workers are fresh interpreters that never import the caller's main module, so they behave alike on every platform,
in an unguarded script and in a notebook. Idle ones are kept for the next call.
"""

import atexit
import contextlib
import gc
import inspect
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

from lemmata._errors import InternalError, LemmataError, Unsupported

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from lemmata._workers import serve; serve()"
_START_SECONDS = 120.0
_NESTED = "LEMMATA_WORKER"
# A fixed hash seed makes results reproducible. One thread each, since there is a worker for every core.
_ENVIRONMENT = {_NESTED: "1", "PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def _unevaluated(kind: type, arguments: tuple[Any, ...]) -> Any:
    return kind(*arguments, evaluate=False)


class _Pickler(pickle.Pickler):
    """Keeps SymPy from evaluating again on the other side, which would undo factoring and lose partial operations."""

    def reducer_override(self, value: Any) -> Any:
        sp = sys.modules.get("sympy")
        if sp and isinstance(value, sp.Add | sp.Mul | sp.Pow | sp.Rel | sp.Function | sp.logic.boolalg.BooleanFunction):
            return _unevaluated, (type(value), value.args)
        return NotImplemented


def dumps(value: Any) -> bytes:
    """``pickle.dumps``, leaving SymPy expressions exactly as they are."""
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


def _send(stream: IO[bytes], kind: str, value: Any = None) -> None:
    stream.write(pickle.dumps((kind, dumps(value))))
    stream.flush()


def _pump(stream: IO[bytes], inbox: "queue.SimpleQueue[tuple[str, bytes]]", closed: Callable[[], None]) -> None:
    with contextlib.suppress(EOFError, OSError, ValueError, pickle.UnpicklingError), stream:
        while True:
            inbox.put(pickle.load(stream))
    closed()


@dataclass(frozen=True)
class Outcome:
    """A call's result, or a generator's last one. ``failure`` says why it ended early, if it did."""

    value: Any = None
    failure: str | None = None


class _Worker:
    def __init__(self) -> None:
        self.owner = os.getpid()
        self.leads_group = os.name == "posix" and _NESTED not in os.environ
        self.process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ENVIRONMENT,
            start_new_session=self.leads_group,
        )
        self.inbox: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
        arguments = (self.process.stdout, self.inbox, lambda: self.inbox.put(("died", pickle.dumps(None))))
        threading.Thread(target=_pump, args=arguments, daemon=True).start()

    def call(self, function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> tuple[str, Any]:
        """How the call ended, with its last value or its error."""
        assert self.process.stdin
        with contextlib.suppress(BrokenPipeError):
            _send(self.process.stdin, "call", (function, arguments, seconds))
        deadline, last = time.monotonic() + _START_SECONDS, None
        while True:
            try:
                kind, payload = self.inbox.get(timeout=min(max(deadline - time.monotonic(), 0), threading.TIMEOUT_MAX))
            except queue.Empty:
                return "late", last
            if kind == "started":
                deadline = time.monotonic() + seconds
            elif kind == "value":
                last = pickle.loads(payload)
            else:
                return kind, pickle.loads(payload) if kind == "error" else last

    def kill(self) -> None:
        with contextlib.suppress(OSError):
            if self.leads_group and self.process.returncode is None:
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()


_lock = threading.Lock()
_idle: list[_Worker] = []
_busy: dict[_Worker, threading.Event | None] = {}


def attempt(
    function: Callable[..., Any], *arguments: Any, seconds: float, batch: threading.Event | None = None
) -> Outcome:
    """Call a module-level function in a worker. A generator's last yield survives its being ended.

    Errors of lemmata's own are raised here; any other exception becomes an `InternalError`.
    """
    with _lock:
        if batch is not None and batch.is_set():
            return Outcome(None, "it was cancelled")
        _idle[:] = [w for w in _idle if w.owner == os.getpid() and w.process.poll() is None]
        worker = _idle.pop() if _idle else _Worker()
        _busy[worker] = batch
    kind = "interrupted"
    try:
        kind, value = worker.call(function, arguments, seconds)
    finally:
        with _lock:
            del _busy[worker]
            if kind in ("done", "error"):
                _idle.append(worker)
        if kind not in ("done", "error"):
            worker.kill()
    if kind == "error":
        raise value
    failures = {"late": f"the time limit of {seconds:g} s ran out", "died": "its process crashed or ran out of memory"}
    return Outcome(value, failures.get(kind))


def limited(function: Callable[..., Any], *arguments: Any, seconds: float) -> Any:
    """The result of a call in a worker. Raises `Unsupported` if there is none in time."""
    outcome = attempt(function, *arguments, seconds=seconds)
    if outcome.failure and outcome.value is None:
        raise Unsupported(outcome.failure)
    return outcome.value


def cancel(batch: threading.Event) -> None:
    """End every call of a batch, from any thread, and refuse its later ones."""
    with _lock:
        batch.set()
        workers = [worker for worker, owner in _busy.items() if owner is batch]
    for worker in workers:
        worker.kill()


@atexit.register
def _stop_all() -> None:
    for worker in [*_idle, *_busy]:
        if worker.owner == os.getpid():
            worker.kill()


def _orphaned() -> None:
    if os.name == "posix" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _limit_memory() -> None:
    """Half of the machine at most, so that a runaway computation fails alone."""
    with contextlib.suppress(ImportError, ValueError, OSError, AttributeError):
        import resource

        half = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
        resource.setrlimit(resource.RLIMIT_DATA, (max(half, 2**31), resource.getrlimit(resource.RLIMIT_DATA)[1]))


def _self_destruct(seconds: float) -> None:
    """Native code can keep this process from noticing that its parent is gone; the kernel's timer still ends it."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))


def serve() -> None:
    """A worker's main loop."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_pump, args=(os.fdopen(os.dup(0), "rb"), inbox, _orphaned), daemon=True).start()
    _limit_memory()
    # Nearly everything that algebra allocates is freed at once or cached, so frequent collections find nothing.
    gc.set_threshold(200_000, 20, 50)
    sys.setrecursionlimit(10_000)
    sys.set_int_max_str_digits(0)
    while True:
        request = inbox.get()[1]
        try:
            function, arguments, seconds = pickle.loads(request)
            _self_destruct(seconds + 5)
            _send(replies, "started")
            result = function(*arguments)
            for value in result if inspect.isgenerator(result) else [result]:
                _send(replies, "value", value)
            _send(replies, "done")
        except LemmataError as error:
            _send(replies, "error", error)
        except MemoryError:
            _orphaned()
        except Exception:
            _send(replies, "error", InternalError(traceback.format_exc(limit=-60)))
        _self_destruct(0)
