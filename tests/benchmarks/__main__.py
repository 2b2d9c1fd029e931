"""Run the benchmarks: `python -m tests.benchmarks [name ...]`. Exits 1 if a target is missed."""

import contextlib
import importlib
import os
import sys
import tempfile
import warnings
from pathlib import Path

from tests.benchmarks.unit import bare_loop, best_times
from tests.support import ROOT

NAMES = (
    "engine",
    "kinds",
    "policies",
    "learning",
    "network",
    "scale",
    "questions",
    "measured",
    "planners",
    "tours",
    "joint",
    "gains",
    "cycle",
    "shortage",
    "study",
    "search",
    "tuning",
    "suite",
    "startup",
    "limits",
)


def show(figure):
    missed = figure.measured > (figure.most or float("inf")) or figure.measured < (
        figure.least or 0
    )
    bounds = {"<=": figure.most, ">=": figure.least}
    target = "".join(f"{sign} {bound:,.10g}" for sign, bound in bounds.items() if bound)
    value = f"{figure.measured:,.0f}" if figure.measured >= 1000 else f"{figure.measured:.4g}"
    print(
        f"  {figure.name:<68}{value:>11}  {target:<14}{'MISSED' * bool(missed)}".rstrip(),
        flush=True,
    )
    return missed


def main():
    warnings.simplefilter("ignore")
    os.environ["PYTHONPATH"] = str(ROOT)
    if data := os.environ.get("WRSN_PUBLIC_DATA"):
        os.environ["WRSN_PUBLIC_DATA"] = str(Path(data).resolve())
    modules = [
        importlib.import_module(f"tests.benchmarks.{name}") for name in sys.argv[1:] or NAMES
    ]
    print(f"One timeout takes {best_times(bare_loop)[0] / 50_000 * 1e6:.2f} microseconds here.")
    misses = 0
    for module in modules:
        print(module.__doc__.splitlines()[0])
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            try:
                misses += sum(map(show, module.measure()))
            except FileNotFoundError as error:
                print(f"  skipped: {error}")
    sys.exit(bool(misses))


if __name__ == "__main__":
    main()
