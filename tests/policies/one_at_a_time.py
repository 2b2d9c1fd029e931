"""The network of Shi, Xie, Hou and Sherali (2011), whose charger serves one sensor at a time."""

import wrsn_sim as wrsn

LAYOUT = "layouts/shi2011_50_nodes.csv"


def one_at_a_time(path):
    return wrsn.load_scenario(
        {
            "horizon": "120 d",
            "warm_up": "20 d",
            "deployment": {"kind": "file", "path": str(path)},
            "depot": [0, 0],
            "sensors": {
                "capacity": 10_800,
                "cutoff_level": 540,
                "initial": {"uniform": ["50%", "100%"]},
            },
            "network": {"base_station": [500, 500], "routing": "min-energy"},
            "drain": [{"kind": "radio", "free_space": 0}],
            "charging": {"mode": "one-to-one", "alpha": 900, "beta": 30},
            "charger": {"speed": 5, "power": 5},
        }
    )
