"""The result of a search. It is small enough to come back from another machine."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from tdroute.search.operators.tours import Tour
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.solution_view import SolutionView


class Rank(NamedTuple):
    """Orders solutions by these fields in turn. Lower is better."""

    uncollected_prize: float
    excess_distance: float  # the distance beyond the budgets
    vehicles: int  # the fleet size, or 0 if it is not minimised
    cost: float


class Outcome(NamedTuple):
    rank: Rank
    tours: Sequence[Tour]
    fits_alone: Sequence[bool]  # by stop: whether some vehicle could serve it alone
    fleet_limit: int  # the fleet size that a repair should keep to, or NONE
    iterations: int
    durations: Sequence[float] = ()  # by tour; 0 in a problem in which time does not matter
    costs: Sequence[float] = ()  # by tour
    is_balanced: bool = False  # whether a repair should keep the durations even


Task = Callable[[Run], list[Outcome]]


def rank_of(run: Run) -> Rank:
    """The rank of the run's best solution."""
    return _rank(run.best, run.fewest_vehicles)


def _rank(solution: SolutionView, fewest_vehicles: bool) -> Rank:
    return Rank(
        solution.uncollected_prize, solution.excess_distance, solution.fleet_size * fewest_vehicles, solution.cost
    )


def outcome_of(run: Run) -> Outcome:
    rank, fits_alone = rank_of(run), run.servable
    fits_alone[list(run.reachable_indirectly)] = False
    fleet_limit = rank.vehicles or run.fleet_limit
    best, spent = run.best, run.stopping.spent
    return Outcome(rank, best.tours(), fits_alone.tolist(), fleet_limit, spent, best.durations(), best.costs())


def outcomes_after(method: Callable[[Run], None], run: Run) -> list[Outcome]:
    method(run)
    return [outcome_of(run)]


def adopt_if_better(run: Run, other: Run) -> bool:
    """Copy the other run's best solution if it ranks better under the distance budget of `run`. Returns whether so."""
    if better := _rank(other.with_instance(run.instance).best, run.fewest_vehicles) < rank_of(run):
        run.set_best(other.best)
    return better


def best_of(outcomes: Iterable[Outcome]) -> Outcome:
    return min(outcomes, key=lambda outcome: outcome.rank)


def front_of(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """The Pareto front of fleet size against cost, smallest fleet first, of those that collect the most prize."""
    front: list[Outcome] = []
    for outcome in sorted(outcomes, key=lambda outcome: outcome.rank):
        if not front or (
            outcome.rank.uncollected_prize == front[0].rank.uncollected_prize
            and outcome.rank.cost < front[-1].rank.cost
        ):
            front.append(outcome)
    return front
