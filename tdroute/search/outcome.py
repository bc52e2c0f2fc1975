"""What is left of a search when it ends. It is small enough to come back from another machine."""

from collections.abc import Sequence
from typing import NamedTuple

from tdroute.search.fleet_size import fleet_size
from tdroute.search.run import Run
from tdroute.search.tours import Tour, read_tours


class Rank(NamedTuple):
    """Lower is better."""

    shortfall: float
    vehicles: int  # 0 unless they are to be few
    cost: float


class Outcome(NamedTuple):
    rank: Rank
    tours: Sequence[Tour]
    fits_alone: Sequence[bool]  # by stop
    fleet_limit: int
    iterations: int


def rank_of(run: Run) -> Rank:
    totals = run.search.best.totals[0]
    return Rank(float(totals["shortfall"]), fleet_size(run.search.best) * run.fewest_vehicles, float(totals["cost"]))


def outcome_of(run: Run) -> Outcome:
    search = run.search
    tours, fits_alone = read_tours(search, search.best), (~search.doubtful).tolist()
    return Outcome(rank_of(run), tours, fits_alone, int(search.fleet_limit[0]), run.budget.spent)
