"""A seed gives the same trace whichever of the processor's instructions the libraries use.

As a program, this prints the digests of the runs.
"""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest

from tests.support import ROOT, finish
from wrsn_sim import load_scenario, simulate

EXTENSIONS = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
HAS_AVX512 = any(name.startswith(("AVX512", "X86_V4")) for name in EXTENSIONS)

FEW = {"deployment.count": 30, "planner.effort": 0.2}
RUNS = {
    "paper bc-opt": {"horizon": "200 d", "planner.radius": "auto"} | FEW,
    "paper joint": {"horizon": "200 d"} | FEW,
    "bursts joint": {"horizon": "40 d"} | FEW,
    "solar css": {"horizon": "20 d", "sensors.request_level": "60%"} | FEW,
    "multihop bc-opt": {"horizon": "10 d"},
    "on-demand mts": {"horizon": "3 d"},
    "bursts cycle": {"horizon": "40 d"} | FEW,
}


def digest(run):
    """Of every number in the trace, and of the summary."""
    scenario, planner = run.split()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "run.h5")
        summary = simulate(load_scenario(scenario, RUNS[run]), planner, out=path).summary
        assert summary["energy_j"] > 0
        found = hashlib.sha256(repr(summary).encode())

        def add(name, item):
            if isinstance(item, h5py.Dataset):
                found.update(np.asarray(item[()]).tobytes())

        with h5py.File(path) as file:
            file.visititems(add)
    return found.hexdigest()


@pytest.mark.skipif(not HAS_AVX512, reason="NumPy's results differ only where it uses AVX-512")
def test_runs_are_equal_to_the_bit_on_an_older_processor():
    older = {"NPY_DISABLE_CPU_FEATURES": " ".join(EXTENSIONS), "OPENBLAS_CORETYPE": "Nehalem"}
    with subprocess.Popen(
        [sys.executable, "-m", "tests.platforms.test_processors"],
        cwd=ROOT,
        env=os.environ | older,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        here = {run: digest(run) for run in RUNS}
        assert finish(process).json == here


if __name__ == "__main__":
    print(json.dumps({run: digest(run) for run in RUNS}))
