"""Why a comparison may mislead. Tables and pages put these sentences under their numbers."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import combinations, permutations
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.study.columns import DOUBTS, WARNINGS, by_parameters, lines_in, point_name
from wrsn_sim.study.samples import ROUNDING, means_of_rows, plain_samples, side_by_side
from wrsn_sim.study.settling import shortened
from wrsn_sim.support.errors import kind_of
from wrsn_sim.support.units import readable

if TYPE_CHECKING:
    from pandas import DataFrame

# What a planner saves of these by leaving the batteries emptier must be spent later.
SPENDING = ("energy_j", "move_energy_j", "charge_energy_j", "distance_m")
LATENCIES = ("latency_mean_s", "latency_p95_s")
SERVICE = ("connectivity", "availability")
MUCH_OF_THE_GAP = 0.5
NOTABLE_COST = 0.02  # of the energy
MUCH_OVERFLOW = 0.2
NOTABLE_LOSS = 0.01  # of availability or connectivity

Planners = dict[str, "DataFrame"]
Check = Callable[[Planners], str | None]


def doubts(runs: "DataFrame", shown: Collection[str]) -> list[str]:
    """The sentences for a table of the `shown` measures. Each kind is said once."""
    checks: list[Check] = []
    if set(shown) & set(SPENDING):
        checks += [_emptier_batteries, partial(_won_by_neglect, "energy_j", "least energy")]
    latency = next((name for name in shown if name in LATENCIES), None)
    if latency:
        checks.append(partial(_won_by_neglect, latency, "shortest latency"))
    if set(shown) & set(SERVICE):
        checks.append(_flattered_availability)
    points = list(by_parameters(runs))
    found = [_first_doubt(check, points) for check in checks]
    found.append(overflow_doubt(runs))
    of_the_study = (message for _, message in lines_in(runs, DOUBTS))
    return [*filter(None, found), *shortened(of_the_study), *_run_warnings(runs)]


def _first_doubt(check: Check, points: list[tuple[dict[str, Any], Planners]]) -> str | None:
    """What the check says at the first point of a sweep at which it says anything."""
    said = [(point, check(planners)) for point, planners in points]
    doubted = [(point, sentence) for point, sentence in said if sentence]
    if not doubted:
        return None
    point, sentence = doubted[0]
    if len(points) == 1:
        return sentence
    more = f" (one of {len(doubted)} such points)" if len(doubted) > 1 else ""
    return f"At {point_name(point)}{more}: {sentence}"


class FalseSaving(NamedTuple):
    """A planner that may owe much of its lead to what it left out of the batteries. In joules."""

    planner: str
    rival: str
    saving: float
    missing: float  # from its batteries at the end, against the rival's
    cost: float  # of delivering that
    is_cheapest: bool


def is_cheapest_in_doubt(planners: Planners) -> bool:
    return any(one.is_cheapest for one in _false_savings(planners))


def _false_savings(planners: Planners) -> Iterator[FalseSaving]:
    """From the cheapest planner on. Among the others, only a notable cost counts."""
    energy = _shared_means(planners, "energy_j")
    stored = _shared_means(planners, "stored_change_j")
    delivered = _shared_means(planners, "delivered_j")
    ranking = [name for name in sorted(energy, key=energy.__getitem__) if name in stored]
    for name, rival in combinations(ranking, 2):
        # Its own cost for a joule is the likeliest, unless it has delivered nothing.
        payer = name if delivered.get(name) else rival
        if not delivered.get(payer):
            continue
        missing = stored[rival] - stored[name]
        cost = missing * energy[payer] / delivered[payer]
        saving = energy[rival] - energy[name]
        is_cheapest = name == ranking[0]
        least_cost = (ROUNDING if is_cheapest else NOTABLE_COST) * energy[rival]
        if cost > max(MUCH_OF_THE_GAP * saving, least_cost):
            yield FalseSaving(name, rival, saving, missing, cost, is_cheapest)


def _emptier_batteries(planners: Planners) -> str | None:
    one = next(_false_savings(planners), None)
    if one is None:
        return None
    advice = "So no energy is marked best" if one.is_cheapest else "So that is no clear saving"
    return (
        f"{one.planner} spent {_joules(one.saving)} less than {one.rival}, but its batteries ended "
        f"emptier by {_joules(one.missing)}, which would cost about {_joules(one.cost)} to "
        f"deliver. {advice}. A longer horizon shrinks this effect."
    )


def _won_by_neglect(cost: str, title: str, planners: Planners) -> str | None:
    """A bold energy or latency alone would praise a planner that lets sensors go off."""
    costs = _shared_means(planners, cost)
    winner = min(costs, key=costs.__getitem__, default="")
    for measure in SERVICE:
        service = _shared_means(planners, measure)
        if winner in service and service[winner] < max(service.values()) - NOTABLE_LOSS:
            return f"The planner with the {title} also has a lower {measure} ({winner})."
    return None


def _flattered_availability(planners: Planners) -> str | None:
    """Sensors behind a dead relay send nothing, so they stay on for longer."""
    on = _shared_means(planners, "availability")
    connected = _shared_means(planners, "connectivity")
    reversals = {}
    for one, other in permutations([name for name in connected if name in on], 2):
        if on[one] > on[other] + ROUNDING and connected[one] < connected[other] - ROUNDING:
            reversals[one, other] = connected[other] - connected[one]
    if not reversals:
        return None
    one, other = max(reversals, key=reversals.__getitem__)
    return (
        f"Availability and connectivity rank the planners differently: {one} keeps more sensors on "
        f"than {other}, but fewer have a route. Letting relays die flatters availability."
    )


def overflow_doubt(table: "DataFrame") -> str | None:
    if "overflow_share" not in table:
        return None
    overflows = []
    for point, planners in by_parameters(table):
        for name, runs in planners.items():
            share = runs["overflow_share"].mean()
            if len(planners) > 1 and share > MUCH_OVERFLOW:
                overflows.append((share, f"{name} at {point_name(point)}" if point else name))
    if not overflows:
        return None
    share, planner = max(overflows)
    return (
        f"Under {planner}, {share:.0%} of the energy that sensors received overflowed full "
        "batteries, so the ranking may depend on the dwell rule. Try both rules, with "
        "sweep --vary charger.dwell=planned,on-arrival."
    )


def _run_warnings(runs: "DataFrame") -> Iterator[str]:
    """Each kind of warning that the runs themselves gave, with how many gave it."""
    examples: dict[str, str] = {}
    warned: dict[str, list[str]] = {}
    for planner, message in lines_in(runs, WARNINGS):
        example = examples.setdefault(kind_of(message), message)
        warned.setdefault(example, []).append(planner)
    for example, planners in warned.items():
        names = ", ".join(map(str, dict.fromkeys(planners)))
        share = f"{len(planners)} of {runs['planner'].isin(planners).sum()}"
        yield f"{share} runs of {names} warned, for example: {example}"


def _shared_means(planners: Planners, measure: str) -> dict[str, float]:
    """Each planner's mean over the seeds that all share. A table's marks go by these too."""
    if not all(measure in runs for runs in planners.values()):
        return {}
    names, values = side_by_side(plain_samples(planners, measure))
    return dict(zip(names, means_of_rows(values).tolist(), strict=True))


def _joules(value: float) -> str:
    return readable(float(f"{value:.3g}"), "J")
