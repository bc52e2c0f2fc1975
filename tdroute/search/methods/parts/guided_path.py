"""A path from the current solution towards the depots and days of a guide (Rahimi-Vahed 2012, chapter 3).

Each step draws a stop and inserts it at the cheapest positions that the guide allows. If it had that depot and those
days already, this only moves it within and between their routes.
"""

from tdroute.search.data.instance import EPSILON
from tdroute.search.data.random_state import below
from tdroute.search.data.solution import is_feasible, visit_of
from tdroute.search.data.state import AFFORDABLE, Search, add
from tdroute.search.methods.parts.assignments import Assignment
from tdroute.search.methods.parts.penalties import accept_move
from tdroute.search.operators.edits import evaluate_changes, fleet_size_with, keep, undo
from tdroute.search.operators.insertion import find_insertion
from tdroute.search.operators.placing import InsertionParameters, apply_insertion
from tdroute.search.operators.recreate import withdraw
from tdroute.support.arrays import NONE
from tdroute.support.jit import helper, kernel

STEPS_PER_CALL = 1000


@kernel
def follow(search: Search, guide: Assignment, steps: int, growth: float) -> None:
    """Take so many steps towards the guide. Every step is accepted, even into an infeasible solution."""
    for _ in range(steps):
        if _step(search, guide):
            accept_move(search, growth)
        else:
            undo(search)


@kernel
def descend(search: Search, guide: Assignment, steps: int) -> bool:
    """Take only the feasible steps that shrink the fleet, or lower the cost with no larger fleet.

    Returns whether there was any.
    """
    moved, trial, kept = False, search.trial.totals[0], search.kept.totals[0]
    for _ in range(steps):
        size, better = fleet_size_with(search, NONE, NONE), False
        if _step(search, guide):
            evaluate_changes(search)
            gain = (fleet_size_with(search, NONE, NONE), trial.cost) < (size, kept.cost - EPSILON)
            better = gain and is_feasible(trial)
        if better:
            keep(search)
        else:
            undo(search)
        moved |= better
    return moved


@helper
def _step(search: Search, guide: Assignment) -> bool:
    stop, insertion = below(search.random_state, len(guide.days)), search.scratch.insertions[0]
    add(search.changed.stops, stop)
    withdraw(search, stop)
    for day in range(search.instance.days.total):
        if guide.days[stop] >> day & 1:
            find_insertion(search, stop, day, guide.depots[stop], InsertionParameters(0.0, 1.0, True, NONE), insertion)
            if insertion.score >= AFFORDABLE:
                return False
            apply_insertion(search, visit_of(search.instance, stop, day), insertion)
    return guide.days[stop] != 0
