"""Iterated descent: from a few starts, add, drop or move a stop, descend, and keep what pays."""

import math
from functools import partial

import numpy as np

from wrsn_sim.control.problem import Plan, Problem, Stop
from wrsn_sim.control.shared_dwell import share_dwells
from wrsn_sim.planners.bc_opt import plan_at_radius
from wrsn_sim.planners.joint.close_enough import close_enough_stops
from wrsn_sim.planners.joint.coarse import coarsened
from wrsn_sim.planners.joint.draft import Draft, Drafter
from wrsn_sim.planners.joint.moves import perturb
from wrsn_sim.planners.parts.costs import Prices, Slowness
from wrsn_sim.planners.parts.radius import plans_by_cost

STARTS = 4
PATIENCE = 25  # trials without gain, before the search leaves its best plan for a slightly worse
DRIFT = 0.01  # how much worse
GAIN, CLEAR_GAIN = 1 - 1e-7, 0.9  # beyond rounding; beyond what round numbers can account for


class Search:
    """Work is counted in steps of the inner loops, never by the clock."""

    def __init__(self, problem: Problem, prices: Prices, effort: float) -> None:
        self.true = problem
        self.problem = coarsened(problem)
        self.prices = prices
        self.table = Slowness.of(self.problem)
        self.random = np.random.default_rng(problem.seed)
        count = len(problem)
        self.budget = effort * 2.1e5 * count * (min(count, 200) / 40) ** 0.4

    def run(self) -> Plan:
        """The first start is BC-OPT with `radius: auto`, so the result never costs more."""
        starts: list[Plan] = []
        for plan in self._bc_opt(self.problem):
            sizes = [len(start.stops) for start in starts]
            if all(not 0.6 < len(plan.stops) / size < 1.6 for size in sizes):
                starts.append(plan)
        first = self.prices.total(self.problem, starts[0])
        found = self._from_plans(starts[:STARTS]) if first else None
        cost = self.prices.total(self.true, found) if found else math.inf
        if found and cost < first * CLEAR_GAIN:
            return found
        given = share_dwells(self.true, self._bc_opt(self.true)[0])
        return found if found and cost < self.prices.total(self.true, given) * GAIN else given

    def _bc_opt(self, problem: Problem) -> list[Plan]:
        plan_at = partial(plan_at_radius, problem, self.prices, Slowness.of(problem))
        return plans_by_cost(problem, plan_at, self.prices)

    def _from_plans(self, starts: list[Plan]) -> Plan:
        given = starts[0]
        drafter = Drafter(self.problem, self._nonzero_prices(given), self.table)
        drafts = [drafter.descend(drafter.of_plan(given))]
        if math.isfinite(self.table.reach):
            drafts.append(drafter.descend(self._close_enough(drafter, given)))
        drafts += [
            drafter.descend(drafter.of_plan(plan))
            for plan in starts
            if plan is not given and drafter.work < self.budget / 3
        ]
        best = self._improve(drafter, min(drafts, key=lambda draft: draft.cost))
        return self._exact(drafter, drafter.descend(best, thorough=True))

    def _nonzero_prices(self, plan: Plan) -> Prices:
        """What is free is given a small price, so that no more of it is used than helps."""
        little = 1e-5 * self.prices.total(self.problem, plan)
        metres = max(plan.length(self.problem.depot), 1.0)
        return Prices(
            max(self.prices.metre, little / metres),
            max(self.prices.second, little / max(plan.dwell, 1e-9)),
        )

    def _close_enough(self, drafter: Drafter, given: Plan) -> Draft:
        """A start for when driving is most of the cost, given work in step with that share."""
        driving = 1 - self.prices.second * given.dwell / self.prices.total(self.problem, given)
        work = 0.8 * self.budget * driving**4
        drafter.work += work
        return drafter.of_stops(close_enough_stops(self.problem, self.random, work))

    def _improve(self, drafter: Drafter, best: Draft) -> Draft:
        current = best
        failures = 0
        while drafter.work < self.budget:
            trial = drafter.descend(perturb(drafter, current, self.random), rival=current.cost)
            failures += 1
            drifts = failures > PATIENCE and trial.cost < best.cost * (1 + DRIFT)
            if trial.cost < current.cost * (1 - 1e-4) or drifts:
                current = trial
                failures = 0
            best = min(best, trial, key=lambda draft: draft.cost)
        return best

    def _exact(self, drafter: Drafter, draft: Draft) -> Plan:
        """End on the linear program, and on the true problem and charging law."""
        holder = drafter.holders(draft)
        (x0, y0) = self.true.depot
        stops = [
            Stop((x0 + x, y0 + y), dwell, np.flatnonzero(holder == place).tolist())
            for place, (x, y, dwell) in enumerate(draft.stops.tolist())
        ]
        shared = share_dwells(self.true, Plan(stops))
        return Plan(tuple(stop for stop in shared.stops if stop.dwell or stop.members))
