"""Who runs on which cases: tdroute, its peers, and tdroute with something taken away."""

import contextlib
import dataclasses
import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple
from unittest import mock

import tdroute
from benchmarks.search import exact, peers
from benchmarks.search.cases import SHIPMENTS, load
from benchmarks.search.simplified import FixedPaths, on_average_matrix
from benchmarks.search.zones_alone import zones_alone
from tdroute.api.bench import default_time_limit
from tdroute.api.planning.planner import Planner
from tdroute.model.plan import Plan, Route, Visit
from tdroute.schedule.travel.choice import travel_for
from tdroute.search.engines import annealer
from tdroute.search.methods import METHODS
from tdroute.search.methods.hybrid import cooling, evolution
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.executors import open_executor

GLANCE = 0.05  # of the usual time
INTERRUPTED, INTERRUPTED_WITH_QUENCH = 0.1, 0.12  # likewise
TWO_THREADS = 0.6  # likewise
PAPER_SECONDS = 60.0  # for a published method, on each of its paper's files
SAMPLES = {  # files that are not solved to the best known every time
    "In traffic": ("dabia/R109_100.json", "dabia/RC201_100.json", "lera/Lera-R2_2_1-S2.vrp.json"),
    "Static": ("solomon/RC105.txt", "x/X-n200-k36.vrp", "homberger/R1_2_1.vrp", "sdvrptw/PR03.vrp"),
    "Several days": ("pvrp/pr03", "mdpvrp/pr03", "pvrptw/pr03"),
}
SAMPLE = tuple(name for names in SAMPLES.values() for name in names)
LARGE_SAMPLE = ("homberger/R1_4_1.vrp", "x/X-n701-k44.vrp", "homberger/R1_10_1.vrp", "lera/Lera-RC1_10_1-S2.vrp.json")
EARLY = (*SAMPLES["Static"], *LARGE_SAMPLE[:3], "ortec/n696.vrp")
STATIC = ("solomon", "homberger", "x", "mdvrp", "mdvrptw", "sdvrptw", "ortec")
IN_TRAFFIC = ("dabia 100", "lera 200 and 400", "lera 1000")
CITIES = ("cities 100", "cities 400", "cities 1000")


class Entrant(NamedTuple):
    solve: Callable  # from a case and a seed to a plan, or just its cost, and a trace of (seconds, cost)
    entries: tuple[str, ...] | None  # groups, families or single cases; None for all
    every_seed: bool = False  # or only the first
    threads: int = 1

    def enters(self, case):
        return self.entries is None or bool({case.name, case.group, case.family} & set(self.entries))


def seconds_for(case):
    if case.time_limit is not None:
        return case.time_limit
    if case.family == "zones":
        return PAPER_SECONDS
    return 1.0 if case.group == "dabia 25" or case.family == "newlet" else default_time_limit(load(case)[0])


def _ours(case, seed, share=1.0, threads=1, interrupt_at=math.inf):
    (problem, network), seconds, trace = load(case), share * seconds_for(case), []

    stop = threading.Event()

    def note(progress):
        if progress.stage == "search" and progress.done >= interrupt_at:
            stop.set()
        if progress.cost is not None and not progress.unserved and (not trace or progress.cost < trace[-1][1]):
            trace.append((progress.done * seconds, progress.cost))

    options = {"objective": case.objective, "time_limit": seconds, "seed": seed, "threads": threads}
    return tdroute.solve(problem, network, progress=note, stop=stop, **options), trace


def _without(*patches):
    def solve(case, seed):
        with contextlib.ExitStack() as stack:
            for patch in patches:
                stack.enter_context(patch)
            return _ours(case, seed)

    return Entrant(solve, SAMPLE, every_seed=True)


def _gmira(case, seed):
    return tdroute.solve(*load(case), objective=case.objective, method="gmira", seed=seed, threads=1), []


def _published(method, *entries):
    def solve(case, seed):
        return tdroute.solve(*load(case), method=method, time_limit=PAPER_SECONDS, seed=seed, threads=1), []

    return Entrant(solve, entries)


def _zones_alone(end):
    return Entrant(lambda case, seed: (zones_alone(load(case)[0], seconds_for(case), seed, end), []), ("zones",))


def _kayros(case, seed):
    problem, network = load(case)
    travel = travel_for(problem, None) if network is None else FixedPaths(problem, network)
    return peers.kayros(problem, travel, seconds_for(case), seed)


def _pyvrp(case, seed, share=1.0):
    problem, network = load(case)
    return peers.pyvrp(
        problem if network is None else on_average_matrix(problem, network), share * seconds_for(case), seed
    )


def _on_average_matrix(case, seed):
    """The drivers keep the order and the departure, and take the path that is fastest when they set out."""
    plan = tdroute.solve(on_average_matrix(*load(case)), time_limit=seconds_for(case), seed=seed, threads=1)
    routes = [
        Route(route.vehicle, route.day, [route.stops[0], *(Visit(visit.id) for visit in route.stops[1:])])
        for route in plan.routes
    ]
    return Plan(None, None, routes), []


def _on_fixed_paths(case, seed):
    problem, network = load(case)
    with open_executor(1) as workers:
        options = tdroute.SolveOptions(objective="duration", seed=seed)
        planner = Planner(problem, FixedPaths(problem, network), METHODS["hybrid"], options, workers)
        return Plan(None, None, planner.routes(StoppingCriterion(seconds_for(case)))), []


PARTS = {
    "without the population": _without(mock.patch.object(evolution, "MAX_POPULATION", 1)),
    "without penalties": _without(mock.patch.object(annealer.Annealer, "allow_violations", lambda *_: None)),
    "without 2-opt": _without(mock.patch.dict(annealer.RUIN, two_opt=0)),
    "without tabu search": _without(mock.patch.object(cooling, "TABU_PATIENCE", 0)),
}
PUBLISHED = {
    "cordeau": _published("cordeau", "mdvrptw", "pvrptw", "sdvrptw"),
    "alonso": _published("alonso", "pvrp", "cmt", *(f"sdmtpvrp/sdmtpvrp{number}.txt" for number in (1, 3, 5, 7))),
    "relinking": _published("relinking", "mdpvrp"),
    "nguyen": _published("nguyen", "zones"),
}
ENTRANTS = {
    "tdroute": Entrant(_ours, None, every_seed=True),
    "KAYROS": Entrant(_kayros, (*IN_TRAFFIC, *CITIES[:2])),
    "PyVRP": Entrant(_pyvrp, (*STATIC, *CITIES, *SHIPMENTS)),
    "VROOM": Entrant(lambda case, seed: peers.vroom(load(case)[0], seconds_for(case), seed), STATIC[:4] + SHIPMENTS),
    "glance": Entrant(lambda case, seed: _ours(case, seed, GLANCE), (*IN_TRAFFIC, *STATIC), every_seed=True),
    "average matrix": Entrant(_on_average_matrix, CITIES[:2]),
    "fixed paths": Entrant(_on_fixed_paths, CITIES[:2]),
    "gmira": Entrant(_gmira, ("newlet",), every_seed=True),
    "exact": Entrant(lambda case, seed: (exact.optimum(*load(case), case.objective), []), ("newlet",)),
    **PUBLISHED,
    "zones alone": _zones_alone(None),
    "zones alone, open": _zones_alone("anywhere"),
    **PARTS,
    "interrupted": Entrant(lambda case, seed: _ours(case, seed, interrupt_at=INTERRUPTED), EARLY, True),
    "PyVRP, as early": Entrant(lambda case, seed: _pyvrp(case, seed, INTERRUPTED_WITH_QUENCH), EARLY, True),
    "two threads": Entrant(lambda case, seed: _ours(case, seed, TWO_THREADS, 2), SAMPLE + LARGE_SAMPLE, True, 2),
}


@dataclasses.dataclass(frozen=True)
class Result:
    entrant: str
    case: str
    seed: int
    cost: float | None  # as `check` drives the plan
    late: int  # stops
    faults: list[str]  # other than those
    budget: float  # seconds of search
    seconds: float  # in all
    trace: list[tuple[float, float]]
    routes: int | None = None


def run(name, case, seed, plans):
    """Every plan is evaluated by the same `check`. Those of tdroute are kept in the folder `plans`."""
    (problem, network), started = load(case), time.monotonic()
    answer, trace = ENTRANTS[name].solve(case, seed)
    seconds, cost, late, faults = time.monotonic() - started, answer, 0, []
    if isinstance(answer, Plan):
        verdict = tdroute.check(problem, answer, network, objective=case.objective)
        cost, faults = verdict.cost, [fault for fault in verdict.faults if not fault.endswith("when it closes.")]
        late = len(verdict.faults) - len(faults)
    if name == "tdroute" or name in PUBLISHED:
        tdroute.write(answer, plans / f"{case.name.replace('/', '-')}-{seed if name == 'tdroute' else name}.json")
    routes = len(answer.routes) if isinstance(answer, Plan) else None
    return Result(name, case.name, seed, cost, late, faults, seconds_for(case), seconds, trace, routes)
