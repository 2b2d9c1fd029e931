"""What commands print: results to stdout, and everything else to stderr."""

import codecs
import contextlib
import json
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import typer

from wrsn_sim.support import interrupts
from wrsn_sim.support.errors import WrsnWarning
from wrsn_sim.support.terminal import aligned, inert

_SPELLED = {"µ": "u", "±": "+/-", "×": "x", "−": "-", "–": "-", "²": "^2", "°": " deg", "‡": "!"}


def spell_out_missing_characters() -> None:
    """For consoles such as cp1252 and GBK. A question mark would hide a unit, or merge labels."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        missing = error.object[error.start]
        return _SPELLED.get(missing, ascii(missing)[1:-1]), error.start + 1

    codecs.register_error("wrsn-spell", spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="wrsn-spell")


def say(message: str) -> None:
    print(inert(message), file=sys.stderr)


def show_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns are set to the left, the rest to the right."""
    lines = [list(map(_as_shown, line)) for line in ([header, *rows] if header else rows)]
    for line in aligned(lines, left):
        print(line)


def _as_shown(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return inert(text).encode(encoding, sys.stdout.errors or "replace").decode(encoding)


def show_warnings_plainly() -> None:
    """From now on, show each of our warnings once, as a plain line."""
    usual = warnings.showwarning
    seen = set()

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if not issubclass(category, WrsnWarning):
            usual(message, category, *rest, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            say(f"Warning: {message}")

    warnings.simplefilter("always", WrsnWarning)
    warnings.showwarning = show


@contextlib.contextmanager
def working() -> Iterator[None]:
    """While a command works, what planners and workers print goes to stderr."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr), interrupts.allowed():
            yield
    except KeyboardInterrupt as error:
        say(str(error) or "Interrupted.")
        raise typer.Exit(143 if isinstance(error, interrupts.Terminated) else 130) from None
    finally:
        os.dup2(kept, 1)
        os.close(kept)
