"""Inputs far beyond real use are refused, under a cap on memory and processor time."""

import os
import resource
from pathlib import Path

import pytest

from tests.support import cli, finish, start

BASE = "deployment: {kind: uniform, count: 10, size: [100, 100]}\n"
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}, *a{k}]\n" for k in range(25)
)
HUNDRED = ",".join(map(str, range(1, 101)))


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.mark.parametrize(
    ("text", "flags", "variable"),
    [
        (BASE.replace("10,", "1e12,"), [], "SENSORS"),
        (BASE + "x: " + "[" * 100_000, [], "YAML_DEPTH"),
        (BASE + LAUGHS, [], "YAML_VALUES"),
        (BASE + "#" * 6_000_000, [], "YAML_BYTES"),
        (BASE + "trace: {samples: 1e12}", [], "SAMPLES"),
        (BASE + "charger: {count: 1e9}", [], "CHARGERS"),
        (BASE + "trigger: {period: 1 ns}", [], "EVENTS"),
        (BASE.replace("10,", "20000,") + "network: {routing: min-energy}", [], "LINKS"),
        (BASE, ["--layout", "huge.csv"], "FILE_BYTES"),
        (BASE, [f"--vary={key}={HUNDRED}" for key in ("horizon", "demand", "warm_up")], "RUNS"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_limit(text, flags, variable):
    Path("s.yaml").write_text(text)
    with Path("huge.csv").open("wb") as sparse:
        sparse.truncate(10**10)
    command = "sweep" if variable == "RUNS" else "run"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves memory
    result = finish(start(command, "s.yaml", *flags, preexec_fn=capped, env=environment))
    assert (result.status, f"WRSN_MAX_{variable}" in result.err) == (2, True), result.err
    assert not list(Path().rglob("*.h5*"))


def test_a_limit_can_be_changed(monkeypatch):
    monkeypatch.setenv("WRSN_MAX_SENSORS", "5")
    assert cli("plan", "testbed").status == 2
    monkeypatch.setenv("WRSN_MAX_SENSORS", "6")
    assert cli("plan", "testbed").status == 0
