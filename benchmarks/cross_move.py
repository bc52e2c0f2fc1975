"""The time to evaluate one CROSS move, on routes of growing length, in traffic.

python benchmarks/cross_move.py
"""

import math
import time

import numpy as np

from tdroute import Depot, Matrix, Problem, Stop, Vehicle
from tdroute.paths.table.layers import Layer
from tdroute.paths.table.matrix_table import matrix_table
from tdroute.search.data.encoding import encode, vehicle_groups
from tdroute.search.data.random_state import seeded
from tdroute.search.operators.cross import MOVE, SEGMENT, describe_segments, evaluate_exchange
from tdroute.search.operators.tours import Tour, load_tours
from tdroute.search.runtime.allocation import new_search, route_counts
from tdroute.support.jit import kernel

STOPS = 400  # the same for every length, so that the table and its cache misses stay the same
LONGEST_SEGMENT = 3


@kernel
def evaluate_all(search, positions, segments, moves):
    move, count, total = moves[0], 0, 0.0
    for pair in range(len(positions)):
        move.first, move.second = positions[pair, 0], positions[pair, 1]
        first_longest = describe_segments(search, move.first, move.second, segments[0])
        second_longest = describe_segments(search, move.second, move.first, segments[1])
        for first_length in range(first_longest + 1):
            for second_length in range(second_longest + 1):
                move.first_length, move.second_length = first_length, second_length
                total += evaluate_exchange(search, segments, move, math.inf)
                count += 1
    return count, total


def nanoseconds_per_move(length):
    random = np.random.default_rng(0)
    points = random.uniform(0, 100, (STOPS + 1, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    durations = distances * random.uniform(1, 2, (12, *distances.shape))
    matrix = Matrix(distances=distances, durations=durations, period_starts=3600 * np.arange(12))
    stops = [Stop(str(k), service=60, windows=[(0, 43200)]) for k in range(STOPS)]
    problem = Problem([Depot("depot", window=(0, 43200))], stops, [Vehicle(count=None)], matrix=matrix)
    groups = vehicle_groups(problem)
    instance = encode(problem, groups, "duration", [Layer(matrix_table(matrix, problem.departure_spans()))])
    search = new_search(instance, route_counts(groups, instance), seeded(0))
    load_tours(search, [Tour(0, 0, range(first, first + length)) for first in range(0, STOPS, length)])
    assert search.trial.totals["unserved"][0] == 0
    positions = random.integers(STOPS, size=(100_000, 2))
    whole_segments = (positions % length < length - LONGEST_SEGMENT).all(axis=1)
    positions = positions[(positions[:, 0] // length != positions[:, 1] // length) & whole_segments]
    timings = []
    for _ in range(6):
        started = time.perf_counter()
        count, _ = evaluate_all(search, positions, np.zeros((2, LONGEST_SEGMENT + 1), SEGMENT), np.zeros(1, MOVE))
        timings.append((time.perf_counter() - started) / count)
    return 1e9 * min(timings)


if __name__ == "__main__":
    print("stops in a route   ns for a move")
    for length in (10, 25, 50, 100):
        print(f"{length:16}   {nanoseconds_per_move(length):13.0f}")
