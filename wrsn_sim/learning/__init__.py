"""A Gymnasium environment, in which an agent steers the chargers. See docs/how-to/learning.md."""

try:
    import gymnasium
except ImportError as error:
    raise ImportError(
        'wrsn_sim.learning needs Gymnasium. In the clone, run: pip install ".[learning]"'
    ) from error

from wrsn_sim.learning.environment import ChargingEnv

__all__ = ["ChargingEnv"]

if "Charging-v0" not in gymnasium.registry:
    gymnasium.register("Charging-v0", "wrsn_sim.learning:ChargingEnv")
