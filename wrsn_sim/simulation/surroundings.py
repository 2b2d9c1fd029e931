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
    """Within this, `random` and `numpy.random` follow the stream of that name.

    On leaving, the caller's own states are back, and the stream's are kept for the next time.
    """

    def __init__(self, seed: int, *name: str | int) -> None:
        for_python, for_numpy = stream(seed, "global", *name).integers(1 << 32, size=2).tolist()
        self._states: Any = (
            random.Random(for_python).getstate(),
            np.random.RandomState(for_numpy).get_state(),
        )

    def __enter__(self) -> None:
        self._states = _exchanged(self._states)

    def __exit__(self, *error: object) -> None:
        self._states = _exchanged(self._states)


class Surroundings:
    """Global generators that follow the run's seed, and the files beside the planner's."""

    def __init__(self, seed: int, folder: Path | None = None) -> None:
        self._folder, self._generators = folder, GlobalGenerators(seed)
        self._torch = sys.modules.get("torch")  # an agent that samples its actions draws from it
        if self._torch:
            own = int(stream(seed, "global", "torch").integers(1 << 32))
            self._torch_state = self._torch.Generator().manual_seed(own).get_state()

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        with self._generators, plugins.beside(self._folder):
            self._exchange_torch()
            try:
                yield
            finally:
                self._exchange_torch()

    def _exchange_torch(self) -> None:
        if self._torch:
            earlier = self._torch.get_rng_state()
            self._torch.set_rng_state(self._torch_state)
            self._torch_state = earlier


def _exchanged(states: Any) -> Any:
    earlier = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.setstate(states[0])
    np.random.set_state(states[1])  # noqa: NPY002
    return earlier
