"""`tdroute demo`."""

from typing import Annotated

import typer

import tdroute
from tdroute.cli import options
from tdroute.cli.solve import solve_and_show
from tdroute.examples import CAPACITY, example


def demo(
    name: Annotated[str, typer.Argument(metavar="[helsinki]", help="A made-up town by default.")] = "town",
    time_limit: options.TimeLimit = 3,
    outputs: options.Outputs = None,
) -> None:
    """Plan an example day, with no download."""
    stops, road_map = example(name)
    problem, network = tdroute.read(stops, capacity=CAPACITY), tdroute.RoadNetwork.read(road_map)
    solve_and_show(problem, network, outputs or (), time_limit=time_limit)
    if not outputs:
        typer.echo("To see it on a map, add: -o plan.html", err=True)
