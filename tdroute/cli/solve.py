"""`tdroute solve`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer

import tdroute
from tdroute.cli import options
from tdroute.cli.console import NOT_ALL_SERVED, show_progress
from tdroute.cli.groups import Inputs, Settings


def solve(inputs: Inputs, settings: Settings, outputs: options.Outputs = None) -> None:
    """Plan routes. Ctrl-C ends the search and keeps the best plan so far."""
    inputs.protect_from(outputs, settings.paths)
    solve_and_show(inputs.problem(), inputs.network(), outputs or (), **vars(settings))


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
    if not plan.complete or plan.unmet:
        raise typer.Exit(NOT_ALL_SERVED)
