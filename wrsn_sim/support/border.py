"""The border at which a user's picks of sensors, and arrays of values, become the engine's.

Compiled code checks neither an index nor, if it is `direct`, the type of an array. So every array
from here is new, contiguous, and of int64 or float64. `name` begins the message of an error.
"""

import math
from collections.abc import Iterable, Mapping
from operator import index
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.errors import InputError, warn

Pick = ArrayLike | slice | Iterable[int]

# Exact types, since `bool` is a kind of `int`.
WHOLE_TYPES = frozenset([int, *(np.dtype(code).type for code in np.typecodes["AllInteger"])])
_TRUTH_TYPES = frozenset([bool, np.bool_])
_REAL_TYPES = WHOLE_TYPES | {float, np.float32, np.float64}
_PLAIN_LISTS = list, tuple, range
_SETS = set, frozenset


def as_indices(given: Any, count: int, name: str, from_end: bool = False) -> Indices:
    """The picked ones of `count` sensors, in the given order and with any repeats.

    Negative numbers count from the end only if `from_end`, since -1 often stands for "none".
    """
    if _are_plain(given, count):
        return np.array(given, np.int64)
    least = -count if from_end else 0
    try:
        picks = _flat_pick(given, count)
        if picks.dtype == bool:
            return _from_mask(given, picks, count, name)
        return _from_numbers(picks, least, count, name)
    except (TypeError, ValueError) as fault:
        mend = f"Give whole numbers from 0 to {count - 1}, or a mask with {count} values"
        raise _refused(name, given, fault, mend) from None


def as_index(given: Any, count: int, name: str) -> int:
    """The number of the one sensor that is picked."""
    if type(given) in WHOLE_TYPES:
        number = index(given)
        if 0 <= number < count:
            return number
    try:
        (number,) = as_indices(given, count, name).tolist()
    except ValueError:
        mend = f"Give one whole number, from 0 to {count - 1}"
        raise InputError(f"{name}: {given!r:.60} will not do. {mend}.") from None
    return int(number)


def as_members(given: Any, count: int, name: str) -> tuple[int, ...]:
    """Each picked sensor once. Every stop comes through here, so plain numbers need no array."""
    listed = given.tolist() if type(given) is np.ndarray else given
    if _are_plain(listed, count):
        return tuple(map(index, listed))
    if isinstance(given, (*_SETS, Mapping)):  # in the order in which the user's own code sees them
        given = list(given)
    return tuple(distinct(as_indices(given, count, name)).tolist())


def distinct(indices: Indices) -> Indices:
    """The first of each, in the same order."""
    return np.array(list(dict.fromkeys(indices.tolist())), np.int64)


def as_floats(given: Any, name: str) -> Floats:
    """Numbers in any shape. One that is masked, missing or not real becomes NaN."""
    try:
        values = np.asarray(_listed(given))
        if values.dtype.kind in "mMV":
            raise TypeError("it holds dates, spans of time or records")
        if values.dtype.kind == "c":
            values = np.where(values.imag == 0, values.real, np.nan)
        floats = values.astype(float, order="C")
    except (TypeError, ValueError, OverflowError) as fault:
        raise _refused(name, given, fault, "Give plain numbers") from None
    if _has_masked(given):
        floats[given.mask] = np.nan
    return floats


def as_values(given: Any, count: int, name: str) -> Floats:
    """`count` finite numbers, from as many or from one for all."""
    values = as_floats(given, name)
    is_line = values.ndim < 2 or values.size == max(values.shape)
    if not (is_line and values.size in (1, count)):
        mend = f"Give one number, or one for each of the {count} sensors"
        raise _refused(name, given, f"it has the shape {values.shape}", mend)
    values = values.ravel() if values.size == count else np.full(count, values.item())
    return _finite(values, given, name)


def as_amounts(given: Any, sensors: Indices, name: str, field: int | None = None) -> Floats:
    """A value of 0 or more for each of `sensors`.

    With `field`, which is the number of all sensors, a value for each of those will do too.
    """
    given = _listed(given)
    if field is not None:
        every = as_floats(given, name)
        if every.shape == (field,):
            _warn_if_shuffled(given, np.arange(field), name)
            given = every[sensors]
    _warn_if_shuffled(given, sensors, name)
    values = as_values(given, len(sensors), name)
    if np.count_nonzero(values < 0):
        raise _refused(name, given, "it holds a negative value", "Give 0 or more")
    return values


def as_point(given: Any, name: str) -> Point:
    """Finite x and y. Every stop comes through here, so plain numbers need no array."""
    pair = given.tolist() if type(given) is np.ndarray else given
    if isinstance(pair, _PLAIN_LISTS) and len(pair) == 2:
        x, y = pair
        if type(x) in _REAL_TYPES and type(y) in _REAL_TYPES and math.isfinite(math.hypot(x, y)):
            return float(x), float(y)
    values = as_floats(given, name).ravel().tolist()
    if len(values) != 2 or not math.isfinite(math.hypot(*values)):
        raise _refused(name, given, "it is no place", "Give a finite position as (x, y), not NaN")
    return values[0], values[1]


def as_places(given: Any, name: str) -> Floats:
    """Finite numbers in any shape that has x and y along its last axis."""
    places = as_floats(given, name)
    if places.size and places.shape[-1:] != (2,):
        fault = f"it has the shape {places.shape}"
        raise _refused(name, given, fault, "Give finite x and y, in rows")
    return _finite(places, given, name)


def _are_plain(given: Any, count: int) -> bool:
    """Whether it is a list of known sensors' numbers, each once."""
    if not isinstance(given, _PLAIN_LISTS):
        return False
    for one in given:
        if type(one) not in WHOLE_TYPES or not 0 <= one < count:
            return False
    return len(given) < 2 or len(set(given)) == len(given)


def _listed(given: Any) -> Any:
    """NumPy would take a generator, or a view of a dict, for a single object."""
    if hasattr(given, "__array__") or isinstance(given, (*_PLAIN_LISTS, float, int, str, *_SETS)):
        return given
    return list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else given


def _flat_pick(given: Any, count: int) -> NDArray[Any]:
    if given is ... or isinstance(given, slice):
        return np.arange(count)[given]
    if isinstance(given, tuple) and given and isinstance(given[0], np.ndarray) and given[0].ndim:
        if len(given) > 1:
            raise ValueError("it picks along several axes")
        given = given[0]  # from np.where or np.nonzero
    if _has_masked(given):
        raise ValueError("some of its values are masked")
    given = _listed(sorted(given) if isinstance(given, _SETS) else given)
    picks = np.asarray(given)
    if picks.dtype == object:
        given = [index(one) if _is_own_integer(one) else one for one in picks.ravel().tolist()]
        picks = np.array(given).reshape(picks.shape)
    is_list_of_numbers = isinstance(given, _PLAIN_LISTS) and picks.dtype.kind in "iuf"
    if is_list_of_numbers and not _TRUTH_TYPES.isdisjoint(map(type, given)):
        raise ValueError("it mixes numbers with true or false")
    if picks.ndim > 1 and picks.size not in (0, len(picks)):  # np.argwhere gives a column
        raise ValueError(f"it has the shape {picks.shape}")
    return picks.ravel()


def _is_own_integer(value: Any) -> bool:
    return hasattr(value, "__index__") and type(value) not in _TRUTH_TYPES


def _from_mask(given: Any, mask: NDArray[Any], count: int, name: str) -> Indices:
    if len(mask) not in (0, count):
        raise ValueError(f"it is a mask of length {len(mask)}")
    _warn_if_shuffled(given, np.arange(count), name)
    return mask.nonzero()[0].astype(np.int64)


def _from_numbers(numbers: NDArray[Any], least: int, count: int, name: str) -> Indices:
    if not len(numbers):
        return np.empty(0, np.int64)
    kind = numbers.dtype.kind
    if not (kind in "iu" or (kind == "f" and (numbers == np.rint(numbers)).all())):
        raise ValueError("it holds something that is no whole number")
    lowest = numbers.item(numbers.argmin())
    highest = numbers.item(numbers.argmax())
    if lowest < least or highest >= count:
        raise ValueError(f"it holds the unknown sensor {lowest if lowest < least else highest}")
    if len(numbers) == count > 2 and lowest >= 0 and highest <= 1:
        warn(
            f"{name}: zeros and ones were read as the sensors 0 and 1. If they are a mask, give "
            "true and false, as with astype(bool)."
        )
    indices = numbers.astype(np.int64)
    return indices % count if lowest < 0 else indices


def _warn_if_shuffled(given: Any, sensors: Indices, name: str) -> None:
    """A user of pandas expects a Series to be matched by its labels."""
    if not hasattr(given, "sort_index"):
        return
    labels = np.asarray(given.index)
    if labels.dtype.kind != "i":
        return
    if np.array_equal(np.sort(labels), np.sort(sensors)) and not np.array_equal(labels, sensors):
        warn(
            f"{name}: the Series was read by position, but its index has the sensors in another "
            "order. Put it in their order with reindex, or give to_numpy() if position is meant."
        )


def _has_masked(given: Any) -> bool:
    is_subclass = type(given) is not np.ndarray and isinstance(given, np.ndarray)
    return is_subclass and bool(np.ma.is_masked(given))  # np.ma is slow to load


def _finite(values: Floats, given: Any, name: str) -> Floats:
    if np.count_nonzero(np.isfinite(values)) < values.size:
        fault = "it holds a value that is NaN, infinite, masked or complex"
        raise _refused(name, given, fault, "Give finite numbers")
    return values


def _refused(name: str, given: Any, fault: object, mend: str) -> InputError:
    shown = " ".join(repr(given).split())  # an array's has several lines
    return InputError(f"{name}: {shown:.60} will not do: {str(fault).rstrip('.')}. {mend}.")
