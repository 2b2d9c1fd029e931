"""The public interface as lines of text. `python -m tests.product.interface` prints it."""

import inspect

import typer

import wrsn_sim
from wrsn_sim import learning, plots
from wrsn_sim.cli import app
from wrsn_sim.control.actions import BaseAction
from wrsn_sim.control.charger_state import ChargerState
from wrsn_sim.control.forecast import Forecast
from wrsn_sim.control.registry import BUILT_IN
from wrsn_sim.scenario.schema import json_schema
from wrsn_sim.scenario.source import shipped
from wrsn_sim.storage.measures import LABELS

MADE_BY_USERS = {"Problem", "Plan", "Stop", "DrainStep", "Simulation", "ChargingEnv"}
MADE_BY_USERS |= {action.__name__ for action in BaseAction.__subclasses__()}


def scenario_keys():
    schema = json_schema()

    def keys(section, prefix):
        for name, shape in section["properties"].items():
            links = [
                one["$ref"]
                for one in shape.get("anyOf", shape.get("oneOf", [shape]))
                if "$ref" in one
            ]
            inner = [schema["$defs"][link.rpartition("/")[2]] for link in links]
            inner = [one for one in inner if "kind" not in one["properties"]]
            if not inner or name == "alpha":
                yield prefix + name
            for one in inner:
                yield from keys(one, f"{prefix}{name}.")

    kinds = [one["properties"] for one in schema["$defs"].values() if "kind" in one["properties"]]
    of_kinds = {f"{one['kind']['const']}: {key}" for one in kinds for key in one if key != "kind"}
    return set(keys(schema, "")) | of_kinds


def parameters(function):
    return ", ".join(
        str(one.replace(annotation=one.empty, default=one.empty))
        + "=" * (one.default is not one.empty)
        for one in inspect.signature(function).parameters.values()
    )


def python_names():
    for module in (wrsn_sim, plots, learning):
        for name in module.__all__:
            thing, full = getattr(module, name), f"{module.__name__}.{name}"
            is_made_by_users = name in MADE_BY_USERS
            is_called = inspect.isfunction(thing) or is_made_by_users
            yield f"{full}({parameters(thing)})" if is_called else full
            if name in ("Problem", "Plan", "Trace"):
                yield from (f"{full}.{member}" for member in vars(thing) if member[0] != "_")
    for kind in (wrsn_sim.Simulation, wrsn_sim.State, ChargerState, Forecast, learning.ChargingEnv):
        for name in {*vars(kind), *inspect.get_annotations(kind)}:
            is_method = inspect.isfunction(member := getattr(kind, name, None))
            if name[0] != "_":
                call = f"({parameters(member)})" if is_method else ""
                yield f"member {kind.__name__}.{name}{call}"


def interface():
    lines = [*python_names(), *(f"key {key}" for key in scenario_keys())]
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for one in command.params for flag in (*one.opts, *one.secondary_opts)]
        lines += [f"wrsn-sim {name} {flag}" for flag in flags]
    lines += [f"planner {name}({parameters(wrsn_sim.get_planner(name))})" for name in BUILT_IN]
    lines += [f"scenario {name}" for name in shipped()] + [f"summary {name}" for name in LABELS]
    return sorted(lines)


if __name__ == "__main__":
    print("\n".join(interface()))
