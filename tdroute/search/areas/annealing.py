"""What an area's search does: it builds routes, or runs a stretch of one annealing of the whole problem.

There are few iterations for each stop, so they are not spent on infeasible solutions unless the fleet is tight.
"""

from tdroute.search.methods.hybrid import hybrid
from tdroute.search.methods.hybrid.cooling import INITIAL_TEMPERATURE, Cooling
from tdroute.search.methods.hybrid.hard_start import has_soft_limits
from tdroute.search.runtime.outcome import Outcome, outcome_of
from tdroute.search.runtime.run import Run
from tdroute.support.arrays import NONE

# Temperatures, in the costs of legs between neighbours
BUILDING_TEMPERATURE = 8.0
HOTTEST = 1.2  # once there are routes
WARM = 0.1  # the same, after a warm start
COLDEST, COLDEST_IF_TIMED = 0.03, 0.1

# Long strings change a route's shape in fewer iterations. See `SETTINGS`.
RUIN = {"mean_removed": 13, "longest_string": 10}
TIMED_RUIN = {"longest_string": 10, "two_opt": 0.9, "revisit": 0.05, "split": 0.1}


def search_fully(start: Outcome, run: Run) -> list[Outcome]:
    """Search the area as if it were the whole problem."""
    hybrid(run)
    return [outcome_of(run)]


def build(start: Outcome, run: Run) -> list[Outcome]:
    """Insert the stops greedily and cool fully, so that there is a good plan after one pass."""
    if run.initial or run.fewest_vehicles or has_soft_limits(run.instance):
        return search_fully(start, run)
    return anneal(BUILDING_TEMPERATURE, (0.0, 1.0), start, run)


def anneal(hottest: float, shares: tuple[float, float], start: Outcome, run: Run) -> list[Outcome]:
    """Anneal from the first of these shares of the cooling to the second.

    Until the end, it hands on its current solution rather than its best, or no pass could leave a local optimum.
    """
    cooling, scale, is_timed = Cooling(run), run.instance.scale, run.instance.features.timed
    run.set_fleet_limit(start.fleet_limit)
    run.start()
    cooling.annealer.set_ruin(TIMED_RUIN if is_timed else RUIN)
    if run.incomplete or start.fleet_limit != NONE:
        cooling.annealer.allow_violations()
    if hottest > WARM:  # visit patterns and shipments need more heat
        hottest *= cooling.initial_temperature / INITIAL_TEMPERATURE
    ratio = min((COLDEST_IF_TIMED if is_timed else COLDEST) / hottest, 0.5)
    first, last = (hottest * ratio**share * scale.near_leg_cost / scale.leg_cost for share in shares)
    cooling.cool(first, 1.0, final_temperature=last, with_tabu=False)
    is_usable = not run.current.has_violations and run.current.uncollected_prize <= run.best.uncollected_prize
    if is_usable and shares[1] < 1 and not run.stopping.interrupted.is_set():
        run.set_best(run.current)
    run.finish()
    return [outcome_of(run)]
