"""The keys of VROOM's input. Any that is not supported is refused by name."""

from tdroute.formats.json_objects import JsonObject
from tdroute.model.errors import InputError, suggest

TOP = "jobs vehicles matrices matrix"
JOB = "id description location location_index service amount delivery pickup skills priority time_windows"
VEHICLE = (
    "id description profile type start start_index end end_index capacity costs skills time_window breaks "
    "max_tasks max_distance"
)
COSTS = "fixed per_hour per_km"
BREAK = "id description service time_windows"
MATRICES = "durations distances"

UNSUPPORTED = {  # with the value that asks for nothing, and is let pass
    "shipments": [],
    "setup": 0,
    "setup_per_type": {},
    "service_per_type": {},
    "speed_factor": 1,
    "max_travel_time": None,
    "steps": [],
    "per_task_hour": 0,
    "max_load": None,
    "costs": None,  # as a matrix
}


def only(item: JsonObject, supported: str) -> JsonObject:
    for key, value in item.content.items():
        if key in supported.split():
            continue
        if key not in UNSUPPORTED:
            raise InputError(f'{item.place}: there is no key "{key}". {suggest(key, supported.split())}')
        if value != UNSUPPORTED[key]:
            raise InputError(f'{item.place}: tdroute does not support "{key}". Remove it.')
    return item
