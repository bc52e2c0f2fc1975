"""Random problems in VROOM's format, beside pyvroom. Each of tdroute's solutions is held to VROOM's rules.

python -m benchmarks.vroom_problems
"""

import json
import statistics
import tempfile
import time
from pathlib import Path

import vroom

import tdroute
from tests.vroom_rules import judged_cost, random_problem

SEEDS, SIZES = range(100, 108), (25, 50)
SECONDS = 1.0


def main():
    print("| Jobs | Cost against pyvroom's | Worst | Unassigned | pyvroom's | Its seconds |")
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "input.json"), Path(folder, "plan.vroom.json")
        for size in SIZES:
            ratios, left_out, theirs_left_out, seconds = [], 0, 0, []
            for seed in SEEDS:
                path.write_text(json.dumps(problem := random_problem(seed, size)))
                tdroute.write(plan := tdroute.solve(tdroute.read(path), time_limit=SECONDS, threads=1), output)
                started = time.monotonic()
                theirs = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).summary
                seconds.append(time.monotonic() - started)
                ratios.append(judged_cost(problem, json.loads(output.read_text())) / theirs.cost)
                left_out, theirs_left_out = left_out + len(plan.unassigned), theirs_left_out + theirs.unassigned
            costs = f"{statistics.fmean(ratios):.3f} | {max(ratios):.3f}"
            print(
                f"| {size} | {costs} | {left_out} | {theirs_left_out} | {statistics.fmean(seconds):.1f} |", flush=True
            )


if __name__ == "__main__":
    main()
