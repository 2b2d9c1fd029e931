"""Finding a planner by name, and calling it with the options that it takes."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from wrsn_sim.control.checks import AS_POLICY, BadPlan, checked
from wrsn_sim.control.policy import is_policy
from wrsn_sim.control.problem import Plan, Problem
from wrsn_sim.support import plugins
from wrsn_sim.support.errors import InputError, PlannerError, WrsnError, did_you_mean, raised

AnyPlanner = Callable[..., Any]  # a round planner, or a policy

GROUP = "wrsn_sim.planners"
PAPER_PLANNERS = ("sc", "css", "bc", "bc-opt")
BUILT_IN = {
    "sc": "wrsn_sim.planners.sc:plan_sc",
    "css": "wrsn_sim.planners.css:plan_css",
    "bc": "wrsn_sim.planners.bc:plan_bc",
    "bc-opt": "wrsn_sim.planners.bc_opt:plan_bc_opt",
    "joint": "wrsn_sim.planners.joint:plan_joint",
    "cycle": "wrsn_sim.policies.cycle:Cycle",
    "njnp": "wrsn_sim.policies.njnp:njnp",
    "edf": "wrsn_sim.policies.edf:edf",
    "fcfs": "wrsn_sim.policies.fcfs:fcfs",
    "random": "wrsn_sim.policies.random:random",
    "inma": "wrsn_sim.policies.inma:inma",
    "mts": "wrsn_sim.policies.mts:mts",
}


def named_planner(name: str) -> AnyPlanner:
    if found := plugins.installed(GROUP, name, BUILT_IN):
        return found
    raise InputError(f"planner.name: {why_unknown(name)}")


def find_planner(choice: str | AnyPlanner) -> tuple[str, AnyPlanner]:
    """The name and the code of a planner that the user chose, and so may be `file.py:name`."""
    name = planner_name(choice)
    if callable(choice):
        return name, choice
    if plugins.names_file(choice):
        return name, plugins.from_file(choice)
    return name, named_planner(choice)


def planner_name(choice: str | AnyPlanner) -> str:
    if callable(choice):
        return plugins.label(choice)
    if not isinstance(choice, str):
        raise InputError(f"{choice!r} is no planner. Give a name, file.py:name, or a function.")
    return choice.lower() if choice.lower() in BUILT_IN else choice


def why_unknown(name: str) -> str:
    if plugins.is_uninstalled(name):
        return (
            f"{name!r} is the user's own code, which a scenario or a trace never runs. If you "
            "trust it, give it with --planner file.py:name, or as `planner` in Python."
        )
    known = [*BUILT_IN, *plugins.names(GROUP)]
    near = did_you_mean(name, known)
    return f"there is no planner {name!r}.{near} Choose from {', '.join(known)}, or file.py:name."


@dataclass(frozen=True)
class ChosenPlanner:
    """A planner or a policy, with its name and the options that it will be called with."""

    name: str
    function: AnyPlanner
    options: Mapping[str, Any]
    shares_dwell: bool
    parameters: tuple[str, ...]  # the options that it has a name for
    is_policy: bool
    takes_any_option: bool = False
    is_built_in: bool = False
    folder: Path | None = None  # of its file, if that is not on the path already

    @classmethod
    def of(
        cls, name: str, function: AnyPlanner, options: Mapping[str, Any], shares_dwell: bool
    ) -> "ChosenPlanner":
        """The planner gets those options that it has a parameter for, unless it has them bound."""
        if isinstance(function, type) and is_policy(function):
            function = instance_of(function)
        elif isinstance(kind := plugins.unbound(function), type) and is_policy(kind):
            raise InputError(
                f"The policy {kind.__name__} is a class, so partial cannot fix its options. Make "
                f"an object, as in {kind.__name__}(option=value), and give that."
            )
        try:
            parameters = list(inspect.signature(function).parameters.values())[1:]
        except (TypeError, ValueError):
            parameters = []
        takes_all = any(one.kind is one.VAR_KEYWORD for one in parameters)
        names = set(options if takes_all else (one.name for one in parameters))
        names -= {*getattr(function, "keywords", ()), *plugins.bound(function)}
        taken = {key: value for key, value in options.items() if key in names}
        known = tuple(sorted(names))
        return cls(name, function, taken, shares_dwell, known, is_policy(function), takes_all)

    def plan(self, problem: Problem, where: str) -> Plan:
        try:
            plan = checked(self.function(problem, **self.options), len(problem))
            if self.shares_dwell:
                # Only now, since HiGHS is slow to load.
                from wrsn_sim.control.shared_dwell import share_dwells

                plan = share_dwells(problem, plan)
        except (Exception, SystemExit) as error:
            raise self.blamed(error, where) from error
        return plan

    def blamed(self, error: BaseException, where: str) -> PlannerError:
        kind = "policy" if self.is_policy else "planner"
        return PlannerError(f"The {kind} {self.name!r}, {where}, {_describe(error)}")


def offered(usual: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's options as planners get them.

    The later ones are left out while they are unset. Users' planners may have taken those names
    before the scenario did, and must keep their own defaults.
    """
    later = ("max_shift", "aim")
    return {key: value for key, value in usual.items() if key not in later or value is not None}


def with_options(
    choice: str | AnyPlanner, usual: Mapping[str, Any], given: Mapping[str, Any]
) -> ChosenPlanner:
    """A planner with a scenario's options, and in their place those that were `given` for it."""
    options = {**offered(usual), **given}
    if (dwell := options.pop("dwell", "own")) not in ("own", "shared"):
        raise InputError(f"dwell: {dwell!r:.40} is not a choice. Give 'own' or 'shared'.")
    planner = ChosenPlanner.of(*find_planner(choice), options, dwell == "shared")
    for key in given.keys() - {"dwell", *planner.parameters, *usual}:
        near = did_you_mean(key, planner.parameters)
        raise InputError(
            f"The planner {planner.name!r} has no option {key!r}.{near} Mend it, or remove it."
        )
    return planner


def instance_of(kind: type) -> AnyPlanner:
    try:
        return cast(AnyPlanner, kind())
    except Exception as error:
        raise InputError(
            f"The policy {kind.__name__} is a class, and calling it with no arguments raised "
            f"{error!r}. Make an object of it yourself, and give that."
        ) from error


def _describe(error: BaseException) -> str:
    if isinstance(error, BadPlan):
        return f"{error}."
    if isinstance(error, WrsnError):
        return f"failed: {error}"
    took_a_state = isinstance(error, AttributeError) and isinstance(error.obj, Problem)
    mend = f" Mend it, {AS_POLICY}." if took_a_state else ""
    return f"{raised(error)}.{mend}"
