"""How every command that makes a plan writes it, shows it and ends."""

from collections.abc import Callable, Sequence
from pathlib import Path

import typer

import tdroute
from tdroute.cli.console import NOT_ALL_SERVED, show_progress
from tdroute.progress import Watcher


def deliver(
    problem: "tdroute.Problem",
    network: "tdroute.RoadNetwork | None",
    outputs: Sequence[Path] | None,
    planning: Callable[[Watcher], "tdroute.Plan"],
    describe: Callable[[], str] | None = None,
) -> None:
    """`describe` gives the text to print in place of the plan."""
    from tdroute.report.terminal import plan_text
    from tdroute.writing import require_writable

    outputs = sorted(outputs or (), key=lambda path: path.suffixes != [".json"])  # the one that holds it all is first
    for output in outputs:
        require_writable(output, problem, network)
    with show_progress() as watcher:
        plan = planning(watcher)
    try:
        for output in outputs:
            tdroute.write(plan, output)
    finally:
        print(describe() if describe else plan_text(plan, problem))
    for output in outputs:
        typer.echo(f"Wrote {output}", err=True)
    if not plan.complete or plan.unmet:
        raise typer.Exit(NOT_ALL_SERVED)
