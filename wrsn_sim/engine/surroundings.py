"""What users' code finds around it while a run goes on."""

import contextlib
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from wrsn_sim.scenario.draws import stream
from wrsn_sim.support import plugins


class GlobalGenerators:
    """Within this, `random`, `numpy.random` and PyTorch, if it is loaded, follow a named stream.

    On leaving, the caller's own states are back, and the stream's are kept for the next time.
    """

    def __init__(self, seed: int, *name: str | int) -> None:
        for_python, for_numpy = stream(seed, "global", *name).integers(1 << 32, size=2).tolist()
        self._getters_and_setters: list[Any] = [
            (random.getstate, random.setstate),
            (np.random.get_state, np.random.set_state),
        ]
        self._states: list[Any] = [
            random.Random(for_python).getstate(),
            np.random.RandomState(for_numpy).get_state(),
        ]
        if torch := sys.modules.get("torch"):
            for_torch = int(stream(seed, "global", *name, "torch").integers(1 << 32))
            self._getters_and_setters.append((torch.get_rng_state, torch.set_rng_state))
            self._states.append(torch.Generator().manual_seed(for_torch).get_state())

    def __enter__(self) -> None:
        self._exchange()

    def __exit__(self, *error: object) -> None:
        self._exchange()

    def _exchange(self) -> None:
        for place, (get_state, set_state) in enumerate(self._getters_and_setters):
            earlier = get_state()
            set_state(self._states[place])
            self._states[place] = earlier


class Surroundings:
    """Global generators that follow the run's seed, and the files beside the planner's."""

    def __init__(self, seed: int, folder: Path | None = None) -> None:
        self._folder = folder
        self._generators = GlobalGenerators(seed)

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        with self._generators, plugins.beside(self._folder):
            yield
