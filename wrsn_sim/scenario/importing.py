"""Converting a scenario of the simulator nguyenngocbaocmt02/multi_agent_rl_wrsn."""

from pathlib import Path
from typing import Any

from wrsn_sim.files.text import read_text
from wrsn_sim.files.yaml_text import Document, read_yaml, write_yaml
from wrsn_sim.scenario.loading import load_from
from wrsn_sim.scenario.source import RawScenario
from wrsn_sim.support.errors import InputError

_TOP_KEYS = ("node_phy_spe", "base_station", "nodes", "targets")
_NODE_KEYS = "capacity threshold com_range sen_range er et efs emp package_size prob_gp"
_HEADER = """\
# Converted by wrsn-sim import from a scenario of nguyenngocbaocmt02/multi_agent_rl_wrsn.
# The charger is that simulator's, which its files leave out: 4500 / (d + 30)^2 W within 27 m.
# Its draw, and request_level, demand, trigger and planner, are our choice.
"""
_NO_HORIZON = "# The file has no max_time. We chose a horizon of a week, as in its others.\n"


def import_scenario(path: Path) -> str:
    """The text of the same scenario in our form."""
    document = read_yaml(read_text(path), str(path))
    if document.duplicates:
        key, first, line = document.duplicates[0]
        raise InputError(f"{path}, line {line}: {key[-1]} is already on line {first}. Remove one.")
    data = _converted(*_parts(document.data, path))
    load_from(RawScenario(f"{path}, as converted", Document(data)), {})  # only to check it
    header = _HEADER if "max_time" in document.data else _HEADER + _NO_HORIZON
    return header + write_yaml(data)


def _parts(data: Any, path: Path) -> tuple[dict[str, Any], dict[str, float]]:
    """The file's top mapping, and its numbers that describe a node."""
    top = data if isinstance(data, dict) else {}
    node = top["node_phy_spe"] if isinstance(top.get("node_phy_spe"), dict) else {}
    missing = [key for key in _TOP_KEYS if key not in top]
    if not missing:
        no_numbers = [key for key in _NODE_KEYS.split() if type(node.get(key)) not in (int, float)]
        missing = [f"a number for node_phy_spe.{key}" for key in no_numbers]
    if missing:
        raise InputError(
            f"{path} lacks {', '.join(missing)}. Give a whole scenario file of the simulator "
            "multi_agent_rl_wrsn."
        )
    return top, node


def _converted(top: dict[str, Any], node: dict[str, float]) -> dict[str, Any]:
    return {
        "seed": top.get("seed", 0),
        "horizon": top.get("max_time", "7 d"),
        "depot": top["base_station"],
        "sensors": {
            "capacity": node["capacity"],
            "cutoff_level": node["threshold"],
            "request_level": node["threshold"] + 0.3 * (node["capacity"] - node["threshold"]),
            "revive": False,
        },
        "drain": [
            {
                "kind": "radio",
                "rate_per_target": node["prob_gp"] * node["package_size"],
                "receive": node["er"],
                "send": node["et"],
                "free_space": node["efs"],
                "multipath": node["emp"],
            }
        ],
        "demand": "full",
        "trigger": {"count": 1},
        "charging": {"alpha": 4500, "beta": 30, "range": 27},
        "charger": {
            "count": 1,
            "speed": 5,
            "move_cost": 1,
            "power": 1,
            "draw": 10,
            "capacity": 108_000,
        },
        "planner": {"name": "bc-opt", "radius": 20},
        "deployment": {"kind": "points", "points": top["nodes"]},
        "network": {
            "base_station": _copy(top["base_station"]),
            "radio_range": node["com_range"],
            "routing": "min-hop",
            "sensing_range": node["sen_range"],
            "targets": {"kind": "points", "points": top["targets"]},
        },
    }


def _copy(place: Any) -> Any:
    return list(place) if isinstance(place, list) else place  # or YAML would write an alias
