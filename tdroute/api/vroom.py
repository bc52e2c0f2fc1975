"""`from_vroom` and `to_vroom`: VROOM's input and output as dictionaries, without files."""

from typing import Any

from tdroute.formats.defaults import has_no_times, with_default_hours
from tdroute.formats.vroom.problems import read_vroom
from tdroute.formats.vroom.solutions import solution_document
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.report.polylines import geometries
from tdroute.support.errors import InputError


def from_vroom(document: dict[str, Any], *, timezone: str | None = None, name: str = "The input") -> Problem:
    """Build a problem from VROOM's input, as `read` does from a file.

    Args:
        document: The input, as `json.loads` gives it.
        timezone: The time zone of its timestamps, such as "Europe/Paris". By default, UTC.
        name: What messages call the input.

    Returns:
        The problem. The `steps` of its vehicles are its `custom_routes`.

    Raises:
        InputError: If the input breaks the format.
    """
    problem = read_vroom(name, document, timezone)
    return with_default_hours(problem) if problem.matrix is None and has_no_times(problem) else problem


def to_vroom(plan: Plan) -> dict[str, Any]:
    """State a plan in VROOM's output format, as `write` does in a `.vroom.json` file.

    Args:
        plan: A plan from `solve` or `plan_mode`.

    Returns:
        The output, ready for `json.dumps`.

    Raises:
        InputError: If the plan lacks its problem, or has days, zones or reloads.
    """
    if plan.problem is None:
        raise InputError(
            "VROOM's format needs the problem, and the plan was read without it. Give a plan from `solve`."
        )
    return solution_document(plan, plan.problem, geometries(plan, plan.problem))
