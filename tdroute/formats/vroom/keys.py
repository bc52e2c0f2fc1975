"""The keys of VROOM's input. A misspelt rule is refused, and any other unknown key causes a warning."""

import collections
import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from tdroute.formats.json_objects import JsonObject, is_number
from tdroute.support.errors import InputError

UNIT_WORDS = re.compile(r"(?:time|duration)?(?:in)?(?:s|secs?|seconds|mins?|minutes|hours|m|km|meters|metres|kg)?")
SHORT, LONG = 5, 8  # letters; many ordinary words are one edit from a short name, and few are two from a long one

log = logging.getLogger(__name__)


class Keys(NamedTuple):
    """The keys of one kind of object. Those that hold rules are listed by the type of their values."""

    labels: str = ""  # these have no bearing on the plan
    numbers: str = ""
    lists: str = ""
    objects: str = ""

    def rules(self) -> dict[str, type]:
        by_type = ((self.numbers, float), (self.lists, list), (self.objects, dict))
        return {key: kind for names, kind in by_type for key in names.split()}

    def known(self) -> set[str]:
        return set(" ".join(self).split())


TOP = Keys("meta options", lists="jobs shipments vehicles matrix", objects="matrices")
OPTIONS = Keys("g")
JOB = Keys(
    "id description",
    "location_index setup service priority",
    "location amount delivery pickup skills time_windows",
    "setup_per_type service_per_type",
)
SHIPMENT = Keys(numbers="priority", lists="amount skills", objects="pickup delivery")
SHIPMENT_END = Keys(
    "id description", "location_index setup service", "location time_windows", "setup_per_type service_per_type"
)
VEHICLE = Keys(
    "id description profile type",
    "start_index end_index speed_factor max_tasks max_travel_time max_distance",
    "start end capacity skills time_window breaks steps",
    "costs",
)
COSTS = Keys(numbers="fixed per_hour per_task_hour per_km")
BREAK = Keys("id description", "service", "time_windows max_load")
STEP = Keys("type id", "service_at service_after service_before")
MATRICES = Keys(lists="durations distances costs")


def check_keys(items: Iterable[JsonObject], keys: Keys) -> None:
    """Refuses a misspelt rule, and warns once of each other unknown key."""
    known, holders = keys.known(), collections.defaultdict[str, list[JsonObject]](list)
    for item in items:
        for key in item.content:
            if key not in known and item.content[key] not in (None, [], {}):
                holders[key].append(item)
    for key, found in holders.items():
        for rule, kind in keys.rules().items():
            if wrong := _misspelling(key, found, rule, kind):
                raise InputError(
                    f'{wrong.place}: there is no key "{key}". Did you mean "{rule}"? Correct it, or remove it.'
                )
    for key, found in holders.items():
        log.warning('%s: the key "%s" has no effect on the plan.', place_of(found), key)


def refuse_misplaced(items: Iterable[JsonObject], own: Keys, other: Keys, remedy: str) -> None:
    """Refuses a rule that belongs to the other kind of object, where it would silently have no effect."""
    misplaced = other.rules().keys() - own.known()
    for item in items:
        for key in sorted(misplaced & item.content.keys()):
            if item.content[key]:
                raise item.error(key, remedy)


def place_of(items: Sequence[JsonObject]) -> str:
    return items[0].place + (f" and {len(items) - 1:,} more" if len(items) > 1 else "")


def own_columns(job: JsonObject) -> Mapping[str, str]:
    """The texts and numbers that the user has added to a job, such as an address for the driver."""
    known = JOB.known()
    return {
        key: str(value)
        for key, value in job.content.items()
        if key not in known and isinstance(value, str | int | float)
    }


def _misspelling(key: str, holders: Sequence[JsonObject], rule: str, kind: type) -> JsonObject | None:
    """The first object in which the key is a misspelling of the rule. A loose match also needs the right type."""
    written, meant = (re.sub(r"[\W_]", "", name.lower()) for name in (key, rule))
    edits = _edit_distance(written, meant) if abs(len(written) - len(meant)) <= 2 else 3
    if written in (meant, meant.removesuffix("s")) or (edits == 1 and len(meant) > SHORT):
        return holders[0]
    with_unit = written.startswith(meant) and UNIT_WORDS.fullmatch(written.removeprefix(meant))
    if edits == 1 or (edits == 2 and len(meant) >= LONG and not written.endswith("id")) or with_unit:
        return next((item for item in holders if rule not in item and _is_of(item.content[key], kind)), None)
    return None


def _is_of(value: Any, kind: type) -> bool:
    return is_number(value) if kind is float else isinstance(value, kind)


def _edit_distance(first: str, second: str) -> int:
    """The number of letters to add, drop or change. Swapping two neighbours counts as one."""
    rows = [list(range(len(second) + 1))]
    for i, letter in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            row.append(min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other)))
            if i > 1 and j > 1 and (letter, first[i - 2]) == (second[j - 2], other):
                row[j] = min(row[j], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]
