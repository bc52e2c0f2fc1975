"""`tdroute replan`."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

import tdroute
from tdroute.cli import flags, parsing
from tdroute.cli.flag_groups import InputFlags, SearchFlags
from tdroute.cli.locking import Lock, with_locks
from tdroute.cli.plan_output import plan_and_write
from tdroute.support.errors import InputError

STATUS_PREFIX = "status."  # of that table's fields in --column

StatusFiles = Annotated[
    list[Path] | None,
    Option("--status", metavar="FILE", help="Read positions or stops done from this table. May be repeated."),
]
Positions = Annotated[
    list[str] | None,
    Option(
        "--position",
        metavar="VEHICLE=PLACE",
        help="Take a vehicle to be at this stop, depot, LAT,LON or address. May be repeated.",
    ),
]
Done = Annotated[
    list[str] | None,
    Option(
        metavar="STOPS",
        help='Take these stops to be done. Write "4,9" or, with a vehicle and a time, "van 2=4,9@10:05".',
    ),
]
NotDone = Annotated[
    list[str] | None, Option(metavar="STOPS", help="Serve these stops still, whatever the plan or a table says.")
]
Failed = Annotated[
    list[str] | None, Option(metavar="STOPS", help="Give up these stops, which were tried in vain. Their goods stay.")
]


def replan(
    inputs: InputFlags,
    plan: flags.PlanFile,
    search: SearchFlags,
    at: flags.OptionalAt = None,
    status: StatusFiles = None,
    positions: Positions = None,
    done: Done = None,
    not_done: NotDone = None,
    failed: Failed = None,
    lock: Lock = None,
    outputs: flags.Outputs = None,
) -> None:
    """Plan the rest of a day again, from where the vehicles are.

    INPUT is the whole day as it is now: with the new stops, and without the cancelled ones. PLAN is the plan that is
    being driven, and --at is the time now, by default that of the latest report. What is not reported is taken to have
    gone as planned.
    """
    inputs.protect_from(outputs, search.paths, *status or ())
    own = [column for column in inputs.columns or () if column.startswith(STATUS_PREFIX)]
    is_for_status = bool(status) and inputs.source.suffix.lower() != ".json"  # only VROOM's JSON has a time zone
    others = [column for column in inputs.columns or () if column not in own]
    problem = dataclasses.replace(inputs, columns=others, timezone=None if is_for_status else inputs.timezone).problem()
    old = tdroute.read_plan(plan, problem)
    problem = with_locks(problem, old, lock)
    columns = parsing.column_overrides([column.removeprefix(STATUS_PREFIX) for column in own])
    reports = [
        *tdroute.read_status(status or [], problem, columns=columns, timezone=inputs.timezone),
        *(_position(problem, text) for text in positions or ()),
        *(report for text in done or () for report in _done(problem, text)),
        *(tdroute.Status(failed=_ids(problem, text), source="--failed") for text in failed or ()),
        *(tdroute.Status(not_done=_ids(problem, text), source="--not-done") for text in not_done or ()),
    ]
    network, now = inputs.optional_network(problem), None if at is None else _time(problem, "--at", at)
    plan_and_write(
        problem,
        network,
        outputs,
        lambda progress: tdroute.replan(
            problem, old, network, at=now, status=reports, progress=progress, **vars(search)
        ),
    )


def _position(problem: "tdroute.Problem", text: str) -> "tdroute.Status":
    vehicle, _, place = map(str.strip, text.partition("="))
    if not (vehicle and place):
        raise InputError(f'--position {text}: write it as VEHICLE=PLACE, such as "van 2=49.4101,8.6912".')
    place, time = _timed(problem, "--position", place)
    position = place if place in problem.site else parsing.parse_location("--position", place)
    return tdroute.Status(vehicle, position=position, time=time, source="--position")


def _done(problem: "tdroute.Problem", text: str) -> Iterator["tdroute.Status"]:
    vehicle, _, listed = ("", "", text) if text in problem.site else text.rpartition("=")
    yield tdroute.Status(vehicle.strip() or None, done=[], source="--done")
    for entry in _ids(problem, listed):
        name, time = _timed(problem, "--done", entry)
        yield tdroute.Status(vehicle.strip() or None, done=[name], time=time, source="--done")


def _ids(problem: "tdroute.Problem", text: str) -> Sequence[str]:
    return [text] if text in problem.site else [name.strip() for name in re.split("[,;]", text) if name.strip()]


def _timed(problem: "tdroute.Problem", flag: str, text: str) -> tuple[str, float | None]:
    """The text without the time that may follow it after an @, and that time."""
    if text in problem.site or "@" not in text:
        return text, None
    name, _, time = text.rpartition("@")
    return name.strip(), _time(problem, flag, time)


def _time(problem: "tdroute.Problem", flag: str, text: str) -> float:
    """A time of day or, in a benchmark's own units, a number."""
    from tdroute.model.clock import parse_clock

    if not problem.metric and re.fullmatch(r"\s*\d+(\.\d+)?\s*", text):
        return float(text)
    try:
        return parse_clock(text)
    except ValueError as complaint:
        raise InputError(f'{flag}: "{text}" {complaint}.') from None
