"""Random problems that mix all the keys of VROOM's input, and pyvroom's answers to them."""

import json
import tempfile
from pathlib import Path

import numpy as np

START, HOUR = 1_600_416_000, 3600
FEATURES = [
    *("windows", "pickups", "skills", "priorities", "shipments", "setup", "types", "shared_places"),
    *("breaks", "max_load", "max_tasks", "max_distance", "max_travel_time", "open_ends"),
    *("profiles", "speed_factor", "rates", "per_task_hour", "cost_matrix", "few_vehicles"),
]


def mixed_problem(seed, task_count, features=None):
    """A problem with about this many tasks. By default, it has each of the `FEATURES` with a chance of 60%."""
    random = np.random.default_rng(seed)
    drawn = {name for name in FEATURES if random.random() < 0.6}
    has = drawn if features is None else set(features)
    place_count = 2 + (2 * task_count // 3 if "shared_places" in has else task_count)
    places = iter(random.integers(0, place_count, task_count) if "shared_places" in has else range(2, place_count))
    shipment_count = int(task_count * random.uniform(0.15, 0.5)) if "shipments" in has else 0
    jobs = [_job(random, has, k, next(places)) for k in range(task_count - 2 * shipment_count)]
    shipments = [_shipment(random, has, k, next(places), next(places)) for k in range(shipment_count)]
    vehicle_count = 1 + task_count // 20 if "few_vehicles" in has else 3 + task_count // 7
    return {
        "vehicles": [_vehicle(random, has, k) for k in range(vehicle_count)],
        "jobs": jobs,
        "shipments": shipments,
        "matrices": _matrices(random, has, place_count),
    }


def with_random_steps(problem, seed):
    """The problem with most of its tasks and breaks dealt out to its vehicles, with no regard to any rule."""
    random = np.random.default_rng(seed)
    tasks = [("job", job["id"]) for job in problem["jobs"]]
    tasks += [(end, shipment[end]["id"]) for shipment in problem["shipments"] for end in ("pickup", "delivery")]
    owners, vehicles = random.integers(-1, min(len(problem["vehicles"]), 3), len(tasks)), []
    for number, vehicle in enumerate(problem["vehicles"]):
        own = [task for task, owner in zip(tasks, owners, strict=True) if owner == number]
        own += [("break", pause["id"]) for pause in vehicle.get("breaks", []) if own and random.random() < 0.8]
        steps = [{"type": own[k][0], "id": own[k][1]} for k in random.permutation(len(own))]
        if steps and random.random() < 0.4:
            forced = {"service_at": 3 * HOUR, "service_after": 5 * HOUR, "service_before": 4 * HOUR}
            key = str(random.choice(list(forced)))
            steps[random.integers(min(len(steps), 4))][key] = START + forced[key]
        vehicles.append(vehicle | ({"steps": [{"type": "start"}, *steps, {"type": "end"}]} if steps else {}))
    return problem | {"vehicles": vehicles}


def solved_by_vroom(problem, plan_mode=False):
    """pyvroom's output, at its deepest level of search."""
    import vroom

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "input.json")).write_text(json.dumps(problem))
        given = vroom.Input.from_json(path)
    return (given.check() if plan_mode else given.solve(exploration_level=5, nb_threads=1)).to_dict()


def _task(random, has, number, place, opens):
    task = {"id": number, "location_index": int(place), "service": int(random.integers(0, 6)) * 100}
    if "windows" in has and random.random() < 0.7:
        task["time_windows"] = [[opens, opens + 4000], [opens + 7000, opens + 8500]][: random.integers(1, 3)]
    if "setup" in has:
        task["setup"] = int(random.integers(0, 5)) * 120
    if "types" in has and random.random() < 0.6:
        task["service_per_type"] = {"large": int(random.integers(0, 900)), "absent": 1}
        task["setup_per_type"] = {"small": int(random.integers(0, 200))}
    return task


def _shared_keys(random, has):
    keys = {"skills": [int(random.integers(2))]} if "skills" in has and random.random() < 0.3 else {}
    return keys | ({"priority": int(random.choice([0, 0, 1, 10, 100]))} if "priorities" in has else {})


def _job(random, has, number, place):
    job = _task(random, has, number, place, START + int(random.integers(1800, 20_000)))
    kinds = [["delivery"], ["pickup"], ["delivery", "pickup"]][random.integers(3) if "pickups" in has else 0]
    return job | {kind: random.integers(1, 6, 2).tolist() for kind in kinds} | _shared_keys(random, has)


def _shipment(random, has, number, origin, destination):
    opens = START + int(random.integers(1800, 15_000))
    pickup = _task(random, has, number, origin, opens)
    delivery = _task(random, has, number, destination, opens + int(random.integers(0, 7000)))
    ends = {"pickup": pickup, "delivery": delivery}
    return ends | {"amount": random.integers(1, 12, 2).tolist()} | _shared_keys(random, has)


def _vehicle(random, has, number):
    ends = [{"start_index": 0, "end_index": 0}, {"start_index": 1}, {"end_index": 1}]
    vehicle = {"id": number, "capacity": [[30, 35], [22, 20]][number % 2], "time_window": [START, START + 30_000]}
    vehicle |= ends[number % 3 if "open_ends" in has else 0]
    optional = {
        "skills": {"skills": [[0], [1], [0, 1]][number % 3]},
        "types": [{"type": "large"}, {"type": "small"}, {}][number % 3],
        "max_tasks": {"max_tasks": int(random.integers(8, 16))},
        "max_distance": {"max_distance": int(random.integers(40_000, 90_000))},
        "max_travel_time": {"max_travel_time": int(random.integers(5000, 11_000))},
        "profiles": {"profile": ["car", "bike"][number % 2]},
        "speed_factor": {"speed_factor": float(random.choice([0.7, 0.85, 1, 1.333, 1.6]))},
    }
    for name, keys in optional.items():
        vehicle |= keys if name in has else {}
    if "breaks" in has:
        lunch = {"id": 7, "service": 1800, "time_windows": [[START + 10_000, START + 14_000]]}
        tea = {"id": 8, "service": 600, "time_windows": [[START + k, START + k + 1000] for k in (18_000, 22_000)]}
        vehicle["breaks"] = [lunch | ({"max_load": [12, 12]} if "max_load" in has else {}), tea][: 1 + number % 2]
    costs = {"fixed": int(random.integers(0, 3)) * 900} if "rates" in has else {}
    if "rates" in has and not ("cost_matrix" in has and vehicle.get("profile", "car") == "car"):
        costs |= {"per_hour": int(random.choice([1800, 3600, 5400])), "per_km": int(random.choice([0, 30, 100]))}
    if "per_task_hour" in has:
        costs["per_task_hour"] = int(random.choice([0, 1800, 3600]))
    return vehicle | ({"costs": costs} if costs else {})


def _matrices(random, has, place_count):
    spots = random.uniform(0, 15_000, (place_count, 2))
    offsets = spots[:, None] - spots
    metres, uphill = np.abs(offsets).sum(axis=2), np.maximum(offsets[..., 0], 0)
    direct = np.linalg.norm(offsets, axis=2)
    matrices = {"car": {"durations": metres / 12 + uphill / 50, "distances": metres}}
    if "cost_matrix" in has:  # a toll for entering the centre
        inside = np.linalg.norm(spots - 7500, axis=1) < 4500
        matrices["car"]["costs"] = metres / 10 + 400 * (inside & ~inside[:, None])
    if "profiles" in has:
        matrices["bike"] = {"durations": direct / 6 + uphill / 20, "distances": direct}
    return {
        profile: {name: np.ceil(values).astype(int).tolist() for name, values in tables.items()}
        for profile, tables in matrices.items()
    }
