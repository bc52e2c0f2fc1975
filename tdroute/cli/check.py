"""`tdroute check`."""

from pathlib import Path
from typing import Annotated

import typer

import tdroute
from tdroute.cli import options
from tdroute.cli.console import NOT_ALL_SERVED


def check(
    source: options.Input,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A .json, .sol or .res file.", show_default=False)],
    road_map: options.Map = None,
    traffic: options.Traffic = None,
    weekday: options.Weekday = None,
    profile: options.Profile = "van",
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
) -> None:
    """Drive a plan again, and list its faults."""
    from tdroute.report.terminal import printable

    settings = {"speed_kph": speed, "waiting_cost": waiting_cost}
    problem = options.read_problem(source, fleet, capacity, vehicles, depot, days, columns, rounding, **settings)
    network = options.read_network(road_map, traffic, profile, weekday)
    verdict = tdroute.check(problem, tdroute.read_plan(plan, problem), network, objective=objective)
    count = f"{len(verdict.faults)} fault{'s' * (len(verdict.faults) != 1)}"
    print(
        printable(
            "\n".join([*verdict.faults, *problem.notes, f"Cost ({verdict.objective}): {verdict.cost:.4f}, {count}."])
        )
    )
    if not verdict.ok:
        raise typer.Exit(NOT_ALL_SERVED)
