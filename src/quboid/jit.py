"""Numba, set up the same way for every compiled loop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from quboid.progress import COMPILING, SOLVING_TIME, Listener

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and run without the interpreter's lock."""
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy"))


def helper(function: Function) -> Function:
    """A function that only kernels call. It may neither make nor return an array.

    In return it counts no references, which would cost more than the work wherever a tuple of arrays is passed on.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(function, error_model="numpy", **options))


class _Watcher(event.Listener):  # type: ignore[misc]
    def __init__(self, started: Callable[[], None], ended: Callable[[], None] = lambda: None) -> None:
        self.started, self.ended = started, ended

    def on_start(self, _: object) -> None:
        self.started()

    def on_end(self, _: object) -> None:
        self.ended()


event.register("numba:compiler_lock", _Watcher(SOLVING_TIME.pause, SOLVING_TIME.resume))


@contextmanager
def announced_compilation(listener: Listener) -> Iterator[None]:
    """Tell `listener` once if Numba has to compile. Loading from the cache raises no such event."""
    news = [COMPILING]
    with event.install_listener("numba:compile", _Watcher(lambda: listener(news.pop()) if news else None)):
        yield
