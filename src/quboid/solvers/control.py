"""When a solver has to stop, and the threads or the executor that it may use until then."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager

from quboid.parallel import check_executor, cores
from quboid.progress import Clock, Listener, Progress, ignore

SECONDS_BETWEEN_REPORTS = 0.2


class Control:
    """Shared by all the threads of one call. Workers look at `over` between slices of a few milliseconds."""

    def __init__(
        self, clock: Clock, threads: int | None = None, listener: Listener = ignore, executor: Executor | None = None
    ) -> None:
        check_executor(executor)
        self.clock, self.threads, self.executor = clock, threads or cores(), executor
        self.news = Progress("searching")
        self.stopped = self.interrupted = False
        self._listener, self._caller, self._reported = listener, threading.get_ident(), 0.0
        self._parent: Control | None = None

    @property
    def over(self) -> bool:
        """Also passes on the news, on the caller's own thread."""
        if threading.get_ident() == self._caller and self.clock.elapsed > self._reported + SECONDS_BETWEEN_REPORTS:
            self._reported = self.clock.elapsed
            try:
                self._listener(self.news)
            except KeyboardInterrupt:
                self.interrupted = True
        return self.stopped or self.interrupted or not self.clock.remaining or bool(self._parent and self._parent.over)

    def silent(self, clock: Clock | None = None, threads: int | None = None) -> "Control":
        """For a step whose news, or whose own end, is not the caller's. It still ends when this does."""
        part = Control(clock or self.clock, threads or self.threads, executor=self.executor)
        part._parent = self
        return part

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Ctrl-C ends the work in good order. A second one is raised as usual."""

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def in_parallel(self, work: Callable[[int], None], most: int | None = None) -> None:
        """Call `work` with each thread's number. The caller is number 0, so one thread costs nothing to start."""

        def guarded(number: int) -> None:
            try:
                work(number)
            except BaseException:
                self.stopped = True
                raise

        count = min(self.threads, most or self.threads)
        if count == 1:
            work(0)
            return
        with ThreadPoolExecutor(count - 1, "quboid") as pool:
            others = [pool.submit(guarded, number) for number in range(1, count)]
            guarded(0)
            while wait(others, SECONDS_BETWEEN_REPORTS).not_done:
                _ = self.over
            for other in others:
                other.result()
