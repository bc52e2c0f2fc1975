"""One annealing of the whole problem, of which each pass runs a stretch in each area."""

from tdroute.search.methods.hybrid import hybrid
from tdroute.search.methods.hybrid.cooling import INITIAL_TEMPERATURE, Cooling
from tdroute.search.methods.hybrid.hard_start import has_soft_limits
from tdroute.search.operators.savings import can_use_savings, savings_tours
from tdroute.search.runtime.outcome import Outcome, outcome_of
from tdroute.search.runtime.run import Run

# Temperatures, in the costs of legs between neighbours
FIRST_TEMPERATURE = 2.0  # of the first pass, which cools fully, so that there is a good plan early
SAVINGS_TEMPERATURE = 0.3  # the same, after the savings method
HOTTEST = 0.5  # of the later passes
WARM = 0.1  # the same, after a warm start
COLDEST = 0.02


def search_fully(start: Outcome, run: Run) -> list[Outcome]:
    """Search the area as if it were the whole problem."""
    hybrid(run)
    return [outcome_of(run)]


def build(start: Outcome, run: Run) -> list[Outcome]:
    """The task of the first pass."""
    if run.initial or run.fewest_vehicles or has_soft_limits(run.instance):
        return search_fully(start, run)
    if uses_savings := can_use_savings(run.instance):
        run.initial = savings_tours(run.instance)
    _cool(run, start, SAVINGS_TEMPERATURE if uses_savings else FIRST_TEMPERATURE, COLDEST)
    run.finish()
    return [outcome_of(run)]


def anneal_on(hottest: float, shares: tuple[float, float], start: Outcome, run: Run) -> list[Outcome]:
    """Anneal from the first of these shares of the cooling to the second.

    Until the end, it hands on its current solution rather than its best, or no pass could leave a local optimum.
    """
    _cool(run, start, *(hottest * (COLDEST / hottest) ** share for share in shares))
    if shares[1] < 1 and not run.stopping.interrupted.is_set():
        if run.current.has_violations:
            run.drop_violations()
        if run.current.uncollected_prize <= run.best.uncollected_prize:
            run.set_best(run.current)
    run.finish()
    return [outcome_of(run)]


def _cool(run: Run, start: Outcome, first: float, last: float) -> None:
    cooling = Cooling(run)
    run.set_fleet_limit(start.fleet_limit)
    run.start()
    cooling.annealer.allow_violations()
    unit = run.instance.scale.near_leg_cost / run.instance.scale.leg_cost
    looser = cooling.initial_temperature / INITIAL_TEMPERATURE if first > WARM else 1.0
    cooling.cool(first * unit * looser, 1.0, final_temperature=last * unit, with_tabu=False)
