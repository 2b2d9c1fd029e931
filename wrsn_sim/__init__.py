"""An exact, event-driven simulator of wireless rechargeable sensor networks.

The names here are the public interface. Each is loaded on first use, so that the import is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wrsn_sim.support.errors import InputError, OutputError, PlannerError, WrsnError, WrsnWarning
from wrsn_sim.support.version import __version__

if TYPE_CHECKING:
    from wrsn_sim.control.actions import Charge, Drive, Refill, Rest, Wait
    from wrsn_sim.control.blocks import get_planner, make_bundles, smallest_disk, visiting_order
    from wrsn_sim.control.policy import policy
    from wrsn_sim.control.problem import Plan, Problem, Stop
    from wrsn_sim.control.state import State
    from wrsn_sim.model.drain import DrainStep
    from wrsn_sim.plots.pages import report
    from wrsn_sim.scenario.loading import load_scenario
    from wrsn_sim.scenario.schema import Scenario
    from wrsn_sim.simulation.simulation import Simulation, simulate
    from wrsn_sim.study.floor import energy_floor
    from wrsn_sim.study.own_measures import measure
    from wrsn_sim.study.paper.two_bundles import two_bundle_gain
    from wrsn_sim.study.statistics import means, paired_differences
    from wrsn_sim.study.store import load_study
    from wrsn_sim.study.survival import survival
    from wrsn_sim.study.sweep import compare, sweep
    from wrsn_sim.study.table import Table, table
    from wrsn_sim.trace.trace import Trace, load_trace

_HOMES = {
    "model.drain": ["DrainStep"],
    "control.actions": ["Charge", "Drive", "Refill", "Rest", "Wait"],
    "control.blocks": ["get_planner", "make_bundles", "smallest_disk", "visiting_order"],
    "control.state": ["State"],
    "control.policy": ["policy"],
    "control.problem": ["Plan", "Problem", "Stop"],
    "plots.pages": ["report"],
    "scenario.loading": ["load_scenario"],
    "scenario.schema": ["Scenario"],
    "simulation.simulation": ["Simulation", "simulate"],
    "study.floor": ["energy_floor"],
    "study.own_measures": ["measure"],
    "study.paper.two_bundles": ["two_bundle_gain"],
    "study.statistics": ["means", "paired_differences"],
    "study.store": ["load_study"],
    "study.survival": ["survival"],
    "study.sweep": ["compare", "sweep"],
    "study.table": ["Table", "table"],
    "trace.trace": ["Trace", "load_trace"],
}

__all__ = [
    "Charge",
    "DrainStep",
    "Drive",
    "InputError",
    "OutputError",
    "Plan",
    "PlannerError",
    "Problem",
    "Refill",
    "Rest",
    "Scenario",
    "Simulation",
    "State",
    "Stop",
    "Table",
    "Trace",
    "Wait",
    "WrsnError",
    "WrsnWarning",
    "__version__",
    "compare",
    "energy_floor",
    "get_planner",
    "load_scenario",
    "load_study",
    "load_trace",
    "make_bundles",
    "means",
    "measure",
    "paired_differences",
    "policy",
    "report",
    "simulate",
    "smallest_disk",
    "survival",
    "sweep",
    "table",
    "two_bundle_gain",
    "visiting_order",
]


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module(f"{__name__}.plots")
    for home, names in _HOMES.items():
        if name in names:
            value = globals()[name] = getattr(import_module(f"{__name__}.{home}"), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
