"""Marking code as a policy."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from wrsn_sim.support.errors import InputError

Code = TypeVar("Code", bound=Callable[..., Any])

_MARK = "_is_wrsn_policy"


def policy(code: Code) -> Code:
    """Mark a function, a callable object or its class as a policy, and return it.

    Use it as a decorator. A policy is asked whenever a charger is free. It is given a `State`, and
    returns what that charger does next: an action, or a list of actions. Its other parameters are
    its options.
    """
    if not callable(code):
        raise InputError(f"{code!r:.60} cannot be a policy. Give a function or a callable object.")
    try:
        setattr(code, _MARK, True)
    except (AttributeError, ValueError):  # a bound method, or an object that is frozen
        return cast(Code, policy(functools.partial(code)))
    return code


def mark_unless_wrapped(kind: type) -> None:
    """For objects that take a `Problem` too. What users build around them are round planners."""
    setattr(kind, _MARK, "unless wrapped")


def is_policy(code: object, is_wrapped: bool = False) -> bool:
    if isinstance(code, functools.partial) and is_policy(code.func, True):
        return True
    for owner in (code, type(code).__call__):
        mark = getattr(owner, _MARK, False)
        if mark is True or (mark == "unless wrapped" and not is_wrapped):
            return True
    return False
