"""A Dask cluster as an executor for `solve`, `rate`, `settle` and `allocate`."""

import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from typing import Any

from quboid.bridges.extras import needing
from quboid.errors import InputError

with needing("dask"):
    import distributed

__all__ = ["executor"]


@contextmanager
def executor(scheduler: Any, timeout: float = 10.0) -> Iterator[Executor]:
    """Connect for the length of a `with` block.

    Args:
        scheduler: An address such as "tcp://10.0.0.5:8786", a cluster object, or a `Client`, which stays open.
        timeout: Seconds to wait for the scheduler, and again for its first worker.
    """
    with ExitStack() as stack:
        is_open = isinstance(scheduler, distributed.Client)
        client = scheduler if is_open else stack.enter_context(_connected(scheduler, timeout))
        _check_workers(client, timeout)
        yield _Cluster(client)


class _Cluster(Executor):
    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._max_workers = sum(client.nthreads().values())

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self._executor.submit(work, *arguments, **keywords)  # type: ignore[no-any-return]

    def share(self, value: Any) -> Any:
        """Each worker fetches it once. Scattered data would die with its workers; a task can be run again."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(pickle.loads, pickle.dumps(value), pure=False)


def _connected(scheduler: Any, timeout: float) -> Any:
    if not scheduler:  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty; write it like tcp://10.0.0.5:8786")
    try:
        return distributed.Client(scheduler, timeout=timeout, set_as_default=False)
    except OSError:
        raise InputError(f"no Dask scheduler answers at {scheduler} within {timeout:g} s") from None
    except (ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"{scheduler!r} is not a scheduler's address such as tcp://10.0.0.5:8786 ({error})") from None


def _check_workers(client: Any, timeout: float) -> None:
    try:
        client.wait_for_workers(1, timeout)
    except TimeoutError:
        raise InputError(f"the Dask scheduler has had no worker for {timeout:g} s") from None
    ours = version("quboid")
    for address, found in client.run(version, "quboid", on_error="return").items():
        if found != ours and not isinstance(found, OSError):  # a worker that has just died does no harm
            raise InputError(f"the Dask worker {address} needs quboid {ours} installed, and reports: {found}")
