"""Whether a plan is as even and as punctual as its problem asks. Neither can always be had, so a plan may own up."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tdroute.model.plan import Plan, Route, is_below_on_time
from tdroute.model.problem import Problem

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork

MOST_OVER_MEAN = 0.10  # by which a balanced plan's longest route may exceed the mean
UNEVEN = "The hours could not be evened out"


def over_mean(durations: Sequence[float]) -> float:
    """The share by which the longest of these durations exceeds their mean."""
    return max(durations) * len(durations) / total - 1 if (total := math.fsum(durations)) else 0.0


def balance_notes(problem: Problem, routes: Sequence[Route]) -> list[str]:
    excess = over_mean([route.duration for route in routes]) if problem.balance else 0.0
    return [f"{UNEVEN}: the longest route lasts {excess:.0%} more than the mean."] * (excess > MOST_OVER_MEAN)


def promise_faults(problem: Problem, plan: Plan, network: "RoadNetwork | None") -> Iterator[str]:
    """Every route of the plan must be one that can be driven."""
    judges_balance = problem.balance and plan.replanned_at is None
    judges_balance &= not any(note.startswith(UNEVEN) for note in plan.notes)
    has_on_time = any(stop.on_time for stop in problem.stops)
    if not (judges_balance or has_on_time):
        return
    from tdroute.schedule.simulation.completion import completed
    from tdroute.schedule.simulation.figures import simulated_plan
    from tdroute.schedule.simulation.simulator import Simulator

    simulator = Simulator(problem, network)
    timed = completed(simulator, plan)
    if judges_balance and (excess := over_mean([route.duration for route in timed.routes])) > MOST_OVER_MEAN + 1e-6:
        yield f"The longest route lasts {excess:.1%} more than the mean, and balance allows {MOST_OVER_MEAN:.0%}."
    if has_on_time:
        named = plan.simulation.below_on_time if plan.simulation else ()
        for visit in (visit for route in simulated_plan(simulator, timed).routes for visit in route.stops):
            if is_below_on_time(problem, visit) and visit.id not in named:
                share, asked = 1 - (visit.late_chance or 0), problem.stops[problem.stop_index[visit.id]].on_time
                yield f'Stop "{visit.id}" is on time on {share:.2%} of simulated days, and asks for {asked:g}%.'
