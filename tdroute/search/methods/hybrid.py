"""The default method: ruin and recreate under annealing, with tabu search over CROSS exchanges on its best plans."""

from tdroute.search.annealer import Annealer
from tdroute.search.fleet_size import shrink_fleet
from tdroute.search.run import Run
from tdroute.search.setup import duplicate
from tdroute.search.tabu import Tabu, forget_moves, new_tabu, take_step

FIRST_HEAT, LAST_HEAT = 4.0, 0.06  # temperatures, in typical legs
WARM_HEAT = 0.05  # to start from a plan that is good already
POLISH_AT = (0.6, 0.9, 0.98)  # shares of the budget
SEARCH_FOR_FEASIBILITY = 0.6  # the share of the budget after which stops are left out, rather than forced in
SQUEEZE_UNTIL = 0.85  # the share after which the stops that are still left out stop growing more urgent
DEFAULT_ITERATIONS = 3000  # for each stop


def hybrid(run: Run) -> None:
    search, budget = run.search, run.budget
    annealer = Annealer(run)
    tabu = new_tabu(search, search.instance.neighbours[:, :6], longest=4, priced=5, tenure=10)
    take_step(search, tabu)  # compiles before the clock starts
    run.begin()
    if budget.unlimited:
        budget.iterations = DEFAULT_ITERATIONS * len(search.instance.stops)
    budget.start()
    run.fill_up()
    if run.fewest_vehicles:
        shrink_fleet(run, annealer)
    _cool(run, annealer, tabu)
    run.go_to(search.best)
    run.fill_up()


def _cool(run: Run, annealer: Annealer, tabu: Tabu) -> None:
    search, begun = run.search, run.budget.progress
    first_heat = WARM_HEAT if run.initial else FIRST_HEAT
    polishes = list(POLISH_AT)
    annealer.allow_violations()
    while (progress := run.budget.progress) < 1:
        share = (progress - begun) / (1 - begun)
        incomplete = search.best.totals["absent"][0] > search.doubtful.sum()
        if annealer.lenient and incomplete and (annealer.stuck or share > SEARCH_FOR_FEASIBILITY):
            annealer.forbid_violations()
        squeezing = incomplete and not annealer.lenient and share < SQUEEZE_UNTIL
        if annealer.settings["squeezing"][0] and not squeezing:
            search.urgency[:] = search.instance.stops["worth"]
            run.go_to(search.best)
        annealer.step(first_heat * (LAST_HEAT / first_heat) ** share, squeezing=squeezing)
        if polishes and share >= polishes[0]:
            polishes.pop(0)
            _polish(run, tabu)


def _polish(run: Run, tabu: Tabu, patience: int = 30) -> None:
    """Tabu search from the best solution. The annealing goes on from where it was, unless this finds a better one."""
    search = run.search
    current, weights, cost = duplicate(search.kept), search.weights.copy(), search.best.totals["cost"][0]
    run.go_to(search.best)
    run.forbid_violations()
    forget_moves(tabu)
    while tabu.clock["step"][0] - tabu.clock["last_gain"][0] < patience and run.budget.progress < 1:
        complete, moved = take_step(search, tabu)
        if complete and not moved:
            break
    search.weights[:] = weights
    run.go_to(search.best if search.best.totals["cost"][0] < cost < current.totals["cost"][0] + 1e-9 else current)
