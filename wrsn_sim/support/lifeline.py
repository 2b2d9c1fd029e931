"""A helper process must not outlive the one that started it, even after kill -9."""

import contextlib
import os
import signal
import threading
import time

import psutil


def follow(parent: int) -> None:
    """End when that process ends, and leave Ctrl-C to it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    # Not os.getppid, which on Windows still names a parent that is gone.
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(1)
