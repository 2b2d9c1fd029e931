"""Ctrl-C and SIGTERM, put off until the state is whole enough to be written."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from types import FrameType

SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Terminated(KeyboardInterrupt):
    """SIGTERM, which is handled as Ctrl-C is."""


class _State(threading.local):
    """The signals that have come, and whether one may raise at once."""

    received: tuple[int, ...] = ()
    is_allowed = True


_state = _State()


@contextlib.contextmanager
def handled(even_if_ignored: bool = False) -> Iterator[None]:
    """Have both signals raise. A handler of the caller's own stays."""
    plain: list[object] = [signal.SIG_DFL, signal.default_int_handler]
    if even_if_ignored:
        plain.append(signal.SIG_IGN)
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in SIGNALS if is_main and signal.getsignal(number) in plain]
    earlier = {number: signal.signal(number, _receive) for number in taken}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
            _state.received = ()


@contextlib.contextmanager
def deferred() -> Iterator[None]:
    """Within this the first signal waits for `check` or `allowed`. A second raises at once."""
    with handled():
        earlier = _state.is_allowed
        _state.is_allowed = False
        try:
            yield
        finally:
            _state.is_allowed = earlier
        check()


class allowed:
    """Within this a signal raises at once. It is for long work that changes no state.

    It is a class, which is quicker, since a run enters it for every decision.
    """

    __slots__ = ("_earlier",)

    def __enter__(self) -> None:
        check()
        self._earlier = _state.is_allowed
        _state.is_allowed = True

    def __exit__(self, kind: type[BaseException] | None, *error: object) -> None:
        _state.is_allowed = self._earlier
        # Compiled code can turn the signal's exception into another, and a callback can swallow it.
        if _state.received and (kind is None or issubclass(kind, Exception)):
            check()


def check() -> None:
    """Raise if a signal has come."""
    if _state.received:
        is_term = _state.received[0] == signal.SIGTERM
        raise Terminated("Terminated.") if is_term else KeyboardInterrupt("Interrupted.")


def is_forced() -> bool:
    """Whether a signal may have come in the middle of a change."""
    return len(_state.received) > 1


def _receive(number: int, frame: FrameType | None) -> None:
    _state.received += (number,)
    if _state.is_allowed or is_forced():
        check()
