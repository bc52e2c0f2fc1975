"""`tdroute solve`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer

import tdroute
from tdroute.cli import options
from tdroute.cli.console import NOT_ALL_SERVED, show_progress


def solve(
    source: options.Input,
    road_map: options.Map = None,
    traffic: options.Traffic = None,
    weekday: options.Weekday = None,
    profile: options.Profile = "van",
    paths: options.Paths = None,
    fleet: options.Fleet = None,
    capacity: options.Capacity = None,
    vehicles: options.Vehicles = None,
    depot: options.Depot = None,
    days: options.Days = None,
    columns: options.Columns = None,
    rounding: options.Rounding = None,
    speed: options.Speed = None,
    waiting_cost: options.WaitingCost = 0.0,
    objective: options.Objective = None,
    method: options.Method = "hybrid",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    cluster: options.Cluster = None,
    tolerance: options.Tolerance = None,
    outputs: options.Outputs = None,
) -> None:
    """Plan routes. Ctrl-C ends the search and keeps the best plan so far."""
    options.protect_inputs(outputs, source, road_map, traffic, fleet, paths)
    settings = {"speed_kph": speed, "waiting_cost": waiting_cost}
    problem = options.read_problem(source, fleet, capacity, vehicles, depot, days, columns, rounding, **settings)
    network = options.read_network(road_map, traffic, profile, weekday)
    limits = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "threads": threads}
    travel = {"tolerance": tolerance, "paths": paths, "cluster": cluster}
    solve_and_show(problem, network, outputs or (), objective=objective, method=method, **travel, **limits)


def solve_and_show(
    problem: "tdroute.Problem", network: "tdroute.RoadNetwork | None", outputs: Sequence[Path], **settings: Any
) -> None:
    from tdroute.report.terminal import plan_text
    from tdroute.writing import require_writable

    for output in outputs:
        require_writable(output, problem)
    with show_progress() as watcher:
        plan = tdroute.solve(problem, network, progress=watcher, **settings)
    try:
        for output in sorted(outputs, key=lambda path: path.suffix != ".json"):  # the one that holds it all comes first
            tdroute.write(plan, output)
    finally:
        print(plan_text(plan, problem))
    for output in outputs:
        typer.echo(f"Wrote {output}", err=True)
    if not plan.complete:
        raise typer.Exit(NOT_ALL_SERVED)
