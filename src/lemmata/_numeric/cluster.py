"""Running on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from lemmata._errors import InputError, Unsupported

_CONNECT_SECONDS = 15


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """An executor on the cluster with this scheduler. Dask runs a lost worker's tasks again on the others."""
    try:
        import distributed
    except ImportError:
        raise InputError('a cluster needs Dask: pip install "lemmata[dask]"') from None
    if not address.strip():
        raise InputError("the scheduler's address is empty")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield client.get_executor(pure=False)
    except distributed.KilledWorker as error:
        raise Unsupported(f"the cluster gave up on a task: {error}") from None
    finally:
        client.close()
