"""The user's own measures: functions from a trace to a number."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from wrsn_sim.storage.labels import Best, Label
from wrsn_sim.storage.measures import LABELS
from wrsn_sim.study.columns import SCENARIO_ID, is_parameter
from wrsn_sim.support import plugins
from wrsn_sim.support.errors import InputError, raised
from wrsn_sim.support.lists import split_items, split_label
from wrsn_sim.trace.trace import Trace

Function = Callable[[Trace], Any]
Choice = str | Function
OwnMeasures = Choice | Iterable[Choice] | Mapping[str, Choice] | None
Code = TypeVar("Code", bound=Callable[..., Any])

FAULTS = "measure_errors"  # in the record of a run: why each of these has no value
_MARK = "_wrsn_measure"
# The summary's measures when users could first add their own. A program may already have a measure
# with the name of a later one. Its own then wins, so this list never grows.
_FIRST_MEASURES = """sensors end_time_s warm_up_s rounds stops distance_m move_energy_j
charge_energy_j energy_j delivered_j energy_per_delivered overflow_share deaths availability
least_availability connectivity survival coverage utilisation requests unanswered latency_mean_s
latency_p95_s first_death_s tenth_off_s half_off_s first_disconnect_s first_uncovered_s"""
_OTHER_COLUMNS = ("planner", "seed", "parameters", "trace", "error", FAULTS, SCENARIO_ID)
_TAKEN = (*_FIRST_MEASURES.split(), *_OTHER_COLUMNS)


def measure(*, unit: str = "", best: Best = None) -> Callable[[Code], Code]:
    """A decorator that tells tables and figures how to show a measure of your own.

    A measure is a function that takes a `Trace` and returns one number, or None. It needs no
    decorator to be used in `compare` or `sweep`.

    `unit` is the unit of that number. J, W, m and s are shown in a readable multiple, such as MJ
    or days. With "%", return a share, where 1 is 100%. `best` is "low" or "high". Without it,
    tables mark no planner as the best in this measure.
    """
    if best not in (None, "low", "high"):
        raise InputError(f"best: {best!r:.40} is not a choice. Give 'low' or 'high'.")

    def described(code: Code) -> Code:
        # A wrapper, since one function may be described twice, or may take no attribute.
        wrapper = functools.update_wrapper(functools.partial(code), code, updated=())
        setattr(wrapper, _MARK, {"unit": str(unit), "best": best})
        return cast(Code, wrapper)

    return described


@dataclass(frozen=True)
class OwnMeasure:
    """A user's function from a trace to a number."""

    function: Function
    folder: Path | None  # of its file

    @property
    def description(self) -> dict[str, Any]:
        """The `unit` and `best` that the decorator `measure` gave it."""
        code: Any = self.function
        while isinstance(code, functools.partial) and not hasattr(code, _MARK):
            code = code.func
        return dict(getattr(code, _MARK, {"unit": "", "best": None}))

    def of(self, trace: Trace) -> tuple[float | None, str | None]:
        """The value, or why there is none. A fault here must not cost the study its runs."""
        try:
            with plugins.beside(self.folder):
                value = self.function(trace)
        except (Exception, SystemExit) as error:
            return None, f"it {raised(error)}. Mend the function."
        if value is None:
            return None, None
        number = _one_number(value)
        if number is None or math.isinf(number):
            shown = " ".join(f"{value!r:.40}".split())
            return None, f"it returned {shown}. Return one finite number, or None."
        return (None if math.isnan(number) else number), None


def find_measures(given: OwnMeasures) -> dict[str, OwnMeasure]:
    if isinstance(given, Mapping):
        named = [(str(name), choice) for name, choice in given.items()]
    elif isinstance(given, str):
        named = list(map(_with_name, split_items(given)))
    elif isinstance(given, Iterable):
        named = list(map(_with_name, given))
    else:
        named = [] if given is None else [_with_name(given)]
    found: dict[str, OwnMeasure] = {}
    for name, choice in named:
        code = _found(name, choice)
        if not name.strip() or name in (*found, *_TAKEN, "<lambda>") or is_parameter(name):
            raise InputError(
                f"A measure cannot be named {name!r}: each needs a name that no other column or "
                "scenario key has. Write Name=file.py:name, or measures={'Name': function}."
            )
        found[name] = code
    return found


def all_labels(own: Mapping[str, OwnMeasure]) -> dict[str, Label]:
    """The labels of the summary's measures, and of the user's."""
    return LABELS | {name: Label(name, **one.description) for name, one in own.items()}


def _with_name(choice: Choice) -> tuple[str, Choice]:
    if not isinstance(choice, str):
        return plugins.label(choice), choice
    label, reference = split_label(choice)
    if label is None:
        label = reference.rpartition(":")[2]
    return label, reference


def _found(name: str, choice: Choice) -> OwnMeasure:
    if callable(choice):
        return OwnMeasure(choice, None)
    if isinstance(choice, str) and plugins.names_file(choice):
        return OwnMeasure(plugins.from_file(choice), plugins.folder_of(choice))
    usual = f" Every study has {name} already." if name in LABELS else ""
    raise InputError(
        f"measures: {choice!r:.60} is no measure of your own.{usual} Give file.py:name, or in "
        "Python a function that takes a trace."
    )


def _one_number(value: Any) -> float | None:
    try:
        is_one = not isinstance(value, str | bytes) and np.ndim(value) == 0
        return float(value) if is_one and not np.iscomplexobj(value) else None
    except (TypeError, ValueError, OverflowError):
        return None
