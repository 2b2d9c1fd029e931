"""Writing a file, and reading it as a user would."""

import math
from pathlib import Path

from tests.support import CASES, cli, run_one

FILES = CASES / "files"


def write(content):
    content = content.read_bytes() if isinstance(content, Path) else content
    Path("p.csv").write_bytes(content if isinstance(content, bytes) else content.encode())


def layout(content, *flags):
    write(content)
    return cli("layout", "p.csv", "--json", *flags)


def apart(read):
    return math.dist(*read["points"][:2])


def joules(kind, seconds, **keys):
    """What one sensor uses, or gets from the sun, under the file that was written last."""
    drain = [{"kind": kind, "path": "p.csv", **keys}]
    sensors = {"capacity": 1e12, "initial": 1e9}
    own = run_one(drain=drain, horizon=seconds, sensors=sensors, charger__count=0).sensors
    return own.harvested_j[0] if kind == "solar" else own.consumed_j[0]
