"""What goes wrong in ways that the user can mend. Each message names the cause and the mend."""

import difflib
import re
import traceback
import warnings
from collections.abc import Iterable


class WrsnError(Exception):
    """The base class of wrsn-sim's errors. The message gives the cause, and says what to change."""


class InputError(WrsnError, ValueError):
    """A scenario, a file or an argument cannot be used."""


class PlannerError(WrsnError):
    """A planner or a policy raised an exception, or returned something that cannot be used."""


class OutputError(WrsnError):
    """A result cannot be written where it was asked for."""


class WrsnWarning(UserWarning):
    """The run goes on, but its numbers may not mean what the user expects."""


def warn(message: str) -> None:
    warnings.warn(message, WrsnWarning, stacklevel=2)


def kind_of(warning: str) -> str:
    """The start of a warning, without its numbers and quoted names."""
    return re.sub(r"'[^']*'|[\d.,]", "", warning)[:24]


def one_of_each_kind(messages: Iterable[str]) -> list[str]:
    firsts: dict[str, str] = {}
    for message in messages:
        firsts.setdefault(kind_of(message), message)
    return list(firsts.values())


def raised(error: BaseException) -> str:
    """What the user's code raised, and where."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"raised {type(error).__name__}: {error} ({place.filename}, line {place.lineno})"


def nearest_word(word: object, known: Iterable[str]) -> str | None:
    return next(iter(difflib.get_close_matches(str(word), list(known), 1)), None)


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """A sentence with a space before it, or nothing."""
    near = nearest_word(word, known)
    return f" Did you mean {near}?" if near else ""
