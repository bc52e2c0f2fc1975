"""Random problems that mix all of VROOM's keys, beside pyvroom. Both solvers' plans are held to VROOM's rules.

python -m benchmarks.vroom_mixes [--problems 30] [--seconds 2] [--first-seed 1000]
"""

import argparse
import statistics
import time
from typing import NamedTuple

import tdroute
from tests.vroom_mixes import mixed_problem, solved_by_vroom
from tests.vroom_rules import judged_cost

SIZES = (20, 40, 60, 80, 100)


class Score(NamedTuple):
    priority: int
    served: int
    cost: float

    @property
    def tasks(self):
        """What both solvers maximise before they minimise the cost."""
        return self.priority, self.served


def score(problem, solution, size):
    summary = solution["summary"]
    return Score(summary["priority"], size - summary["unassigned"], judged_cost(problem, solution))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=2.0)
    parser.add_argument("--first-seed", type=int, default=1000)
    given, pairs, seconds = parser.parse_args(), [], []
    print("| Seed | Tasks | Priority | pyvroom's | Served | pyvroom's | Cost against pyvroom's | Its seconds |")
    for seed in range(given.first_seed, given.first_seed + given.problems):
        problem = mixed_problem(seed, size := SIZES[seed % len(SIZES)])
        plan = tdroute.solve(tdroute.from_vroom(problem), time_limit=given.seconds, threads=1)
        started, solution = time.monotonic(), solved_by_vroom(problem)
        seconds.append(time.monotonic() - started)
        pairs.append((ours := score(problem, tdroute.to_vroom(plan), size), theirs := score(problem, solution, size)))
        counts = f"{ours.priority} | {theirs.priority} | {ours.served} | {theirs.served}"
        print(f"| {seed} | {size} | {counts} | {ours.cost / theirs.cost:.4f} | {seconds[-1]:.1f} |", flush=True)
    print("\n| Priority, and then tasks served | Problems | Mean cost against pyvroom's | Worst |")
    groups = {
        "Equal": [(ours, theirs) for ours, theirs in pairs if ours.tasks == theirs.tasks],
        "More than pyvroom": [(ours, theirs) for ours, theirs in pairs if ours.tasks > theirs.tasks],
        "Less than pyvroom": [(ours, theirs) for ours, theirs in pairs if ours.tasks < theirs.tasks],
        "All": pairs,
    }
    for name, group in groups.items():
        ratios = [ours.cost / theirs.cost for ours, theirs in group]
        figures = f"{statistics.fmean(ratios):.3f} | {max(ratios):.3f}" if ratios else " | "
        print(f"| {name} | {len(group)} | {figures} |")
    print(f"\npyvroom took {statistics.fmean(seconds):.1f} s on average.")


if __name__ == "__main__":
    main()
