"""Tasks with a time limit. Each runs in another process, since only that can always be stopped."""

import contextlib
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import cloudpickle
from joblib.externals.loky.backend import get_context
from joblib.externals.loky.backend.utils import kill_process_tree
from numba.core import event
from tqdm import tqdm

from wrsn_sim.support import compile_notice, lifeline

Task = TypeVar("Task")
Result = TypeVar("Result")

UNTIMED_SECONDS = 900.0  # the most that a task may take off the clock, as for compiling
POLL_SECONDS = 0.1
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Lost(NamedTuple):
    """Given in place of the result of a task that crashed, or was stopped at the limit."""

    seconds: float
    has_crashed: bool


class _Reading(NamedTuple):
    """What a stopwatch tells the main process when it starts or stops."""

    seconds: float
    is_running: bool


class Stopwatch(event.Listener):  # type: ignore[misc]
    """It runs within `timing`, but not while numba compiles or loads code, ours or a user's."""

    def __init__(self, connection: Any) -> None:
        self.seconds = 0.0
        self._connection = connection
        self._holds = 1  # it runs while there is none
        self._since = 0.0

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        with event.install_listener("numba:compiler_lock", self):
            self.on_end()
            try:
                yield
            finally:
                self.on_start()

    def on_start(self, compiling: object = None) -> None:
        self._holds += 1
        if self._holds == 1:
            self.seconds += time.perf_counter() - self._since
            self._connection.send(_Reading(self.seconds, is_running=False))

    def on_end(self, compiling: object = None) -> None:
        self._holds -= 1
        if not self._holds:
            self._connection.send(_Reading(self.seconds, is_running=True))
            self._since = time.perf_counter()


def run_timed(
    function: Callable[[Task, Stopwatch], Result], tasks: Sequence[Task], workers: int, limit: float
) -> Generator[tuple[int, Result | Lost], None, None]:
    """Give the number and the result of each task as it ends. Closing this ends all workers."""
    waiting = deque(enumerate(tasks))
    busy: dict[_Worker, int] = {}
    idle: list[_Worker] = []
    with contextlib.ExitStack() as stack:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = idle.pop() if idle else stack.enter_context(contextlib.closing(_Worker()))
                busy[worker], task = waiting.popleft()
                worker.begin(function, task)
            wait([worker.connection for worker in busy], POLL_SECONDS)
            for worker in list(busy):
                result = worker.poll(limit)
                if result is None:
                    continue
                if isinstance(result, Lost):
                    worker.close()
                else:
                    idle.append(worker)
                yield busy.pop(worker), result


class _Worker:
    """A process that does one task after another, as the main process sees it."""

    def __init__(self) -> None:
        context = get_context("loky")  # which, unlike spawn, does not run the user's script again
        self.connection, far_end = context.Pipe()
        arguments = far_end, os.getpid(), compile_notice.mark_for_workers()
        self._process = context.Process(target=_serve, args=arguments, env=ONE_THREAD)
        with _ignoring_ctrl_c():
            self._process.start()
        far_end.close()

    def begin(self, function: Callable[[Task, Stopwatch], object], task: Task) -> None:
        with contextlib.suppress(OSError):  # `poll` finds that it has died
            self.connection.send_bytes(cloudpickle.dumps((function, task)))
        self._reading = _Reading(0.0, is_running=False)
        self._began = self._read_at = time.perf_counter()

    def poll(self, limit: float) -> Any:
        """Return the task's result, or `Lost`, or None while it is still under way."""
        is_alive = self._process.is_alive()
        try:
            while self.connection.poll():
                message = self.connection.recv()
                if not isinstance(message, _Reading):
                    return message
                self._reading = message
                self._read_at = time.perf_counter()
        except (EOFError, OSError):
            is_alive = False
        now = time.perf_counter()
        seconds = self._reading.seconds + self._reading.is_running * (now - self._read_at)
        is_late = seconds > limit or now - self._began > limit + UNTIMED_SECONDS
        return Lost(seconds, has_crashed=not is_alive) if is_late or not is_alive else None

    def close(self) -> None:
        if self._process.is_alive():
            kill_process_tree(self._process)
        self.connection.close()


@contextlib.contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """A process that starts within this ignores it from the first, and so prints no traceback."""
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
            stack.callback(signal.signal, signal.SIGINT, usual)
        yield


def _serve(connection: Any, parent: int, mark: Path | None) -> None:
    lifeline.follow(parent)
    compile_notice.share(mark)
    tqdm.set_lock(threading.RLock())  # its own is a semaphore, which a killed process would leak
    with contextlib.suppress(EOFError, ConnectionError):  # the main process has gone
        while True:
            function, task = cloudpickle.loads(connection.recv_bytes())
            connection.send(function(task, Stopwatch(connection)))
