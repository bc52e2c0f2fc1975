"""`tdroute solve`."""

from typing import Annotated

from typer import Option

import tdroute
from tdroute.cli import flags
from tdroute.cli.flag_groups import InputFlags, SearchFlags
from tdroute.cli.locking import Initial, Lock, with_locks
from tdroute.cli.plan_output import plan_and_write
from tdroute.support.errors import InputError

PlanMode = Annotated[
    bool,
    Option(
        "-c",
        "--plan-mode",
        help="Do not search: time the steps of the vehicles in VROOM's JSON as they are, and report their violations.",
    ),
]


def solve(
    inputs: InputFlags,
    search: SearchFlags,
    initial: Initial = None,
    lock: Lock = None,
    plan_mode: PlanMode = False,
    outputs: flags.Outputs = None,
) -> None:
    """Plan routes. Ctrl-C ends the search and keeps the best plan so far."""
    inputs.protect_from(outputs, search.paths)
    if plan_mode and (initial is not None or lock):
        raise InputError("--plan-mode takes its routes from the input's steps. Leave out --initial and --lock.")
    if lock and initial is None:
        raise InputError(f"--lock {lock[0]} names routes of an earlier plan. Give that plan with --initial.")
    problem = inputs.problem()
    earlier = None if initial is None else tdroute.read_plan(initial, problem)
    problem = problem if earlier is None else with_locks(problem, earlier, lock)
    network = inputs.optional_network(problem)
    if plan_mode:
        plan_and_write(
            problem, network, outputs, lambda _: tdroute.plan_mode(problem, network, objective=search.objective)
        )
        return
    plan_and_write(
        problem,
        network,
        outputs,
        lambda progress: tdroute.solve(problem, network, initial=earlier, progress=progress, **vars(search)),
    )
