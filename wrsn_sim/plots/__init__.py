"""Plots of traces and studies. Each draws on the axes `ax`, or on new ones, and returns them."""

from wrsn_sim.plots.comparisons import (
    plot_energy_split,
    plot_means,
    plot_survival,
    plot_sweep,
    plot_tradeoff,
)
from wrsn_sim.plots.histories import plot_alive, plot_coverage, plot_off, plot_timeline
from wrsn_sim.plots.levels import plot_levels
from wrsn_sim.plots.maps import plot_field, plot_plan, plot_round
from wrsn_sim.plots.outages import plot_outages
from wrsn_sim.plots.over_time import plot_over_time
from wrsn_sim.plots.profiles import plot_profile
from wrsn_sim.plots.search import plot_search

__all__ = [
    "plot_alive",
    "plot_coverage",
    "plot_energy_split",
    "plot_field",
    "plot_levels",
    "plot_means",
    "plot_off",
    "plot_outages",
    "plot_over_time",
    "plot_plan",
    "plot_profile",
    "plot_round",
    "plot_search",
    "plot_survival",
    "plot_sweep",
    "plot_timeline",
    "plot_tradeoff",
]
