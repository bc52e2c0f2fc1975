"""VROOM's rules as its API document states them, in code that shares nothing with tdroute, and plain problems."""

import itertools
import math

import numpy as np
import pytest

START = 1_600_416_000
TASK_TYPES = ("job", "pickup", "delivery")


def random_problem(seed, job_count):
    random = np.random.default_rng(seed)
    has = {name: random.random() < 0.5 for name in ("windows", "pickups", "skills", "breaks", "limits", "costs")}
    spots = random.uniform(0, 15_000, (job_count + 2, 2))
    metres = np.linalg.norm(spots[:, None] - spots, axis=2)
    seconds = metres / 10 + np.maximum(spots[:, 0] - spots[:, None, 0], 0) / 50
    jobs, vehicles = [], []
    for number in range(job_count):
        opens, kind = (
            START + int(random.integers(1800, 20_000)),
            "pickup" if has["pickups"] and number % 3 == 0 else "delivery",
        )
        job = {"id": number, "location_index": 2 + number, "service": 300, kind: random.integers(1, 6, 2).tolist()}
        job |= {"time_windows": [[opens, opens + 4000], [opens + 7000, opens + 8000]]} if has["windows"] else {}
        jobs.append(job | ({"skills": [1]} if has["skills"] and number % 4 == 0 else {}))
    for number in range(2 + job_count // 5):
        ends = [{"start_index": 0, "end_index": 0}, {"start_index": 1}, {"end_index": 1}][number % 3]
        vehicle = {"id": number, "capacity": [30, 35], "time_window": [START, START + 30_000], "skills": [number % 2]}
        lunch = {"id": 7, "service": 1800, "time_windows": [[START + 10_000, START + 14_000]]}
        vehicle |= {"breaks": [lunch]} if has["breaks"] else {}
        vehicle |= {"max_tasks": 9, "max_distance": 50_000} if has["limits"] else {}
        vehicle |= (
            {"costs": {"fixed": 900, "per_hour": 3600 + 1800 * (number % 2), "per_km": 30}} if has["costs"] else {}
        )
        vehicles.append(vehicle | ends)
    matrices = {"durations": np.ceil(seconds).astype(int).tolist(), "distances": np.ceil(metres).astype(int).tolist()}
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": matrices}}


def tasks_of(problem):
    """Every task by type and id, with what it changes on board, and with the keys of its shipment."""
    tasks = {}
    for job in problem.get("jobs", []):
        tasks["job", job["id"]] = job | {"change": np.subtract(job.get("pickup", 0), job.get("delivery", 0))}
    for number, shipment in enumerate(problem.get("shipments", [])):
        shared = {key: shipment[key] for key in ("skills", "priority") if key in shipment} | {"shipment": number}
        for end, sign in (("pickup", 1), ("delivery", -1)):
            tasks[end, shipment[end]["id"]] = shipment[end] | shared | {"change": sign * np.array(shipment["amount"])}
    return tasks


def judged_cost(problem, solution):
    """Asserts that the solution obeys every rule and states its figures truly."""
    cost, violations = judge(problem, solution)
    assert violations == []
    return cost


def judge(problem, solution):
    """The cost and the violations, as (vehicle, step, cause, duration). Asserts that all else is stated truly."""
    tasks, vehicles = tasks_of(problem), {vehicle["id"]: vehicle for vehicle in problem["vehicles"]}
    routes, summary = solution["routes"], solution["summary"]
    steps = [step for route in routes for step in route["steps"]] + solution["unassigned"]
    listed = [(step["type"], step["id"]) for step in steps if step["type"] in TASK_TYPES]
    assert sorted(listed) == sorted(tasks)
    assert len({route["vehicle"] for route in routes}) == len(routes) == summary["routes"]
    assert summary["unassigned"] == len(solution["unassigned"])
    for key in ("cost", "setup", "service", "duration", "waiting_time", "priority"):
        assert summary[key] == sum(route[key] for route in routes)
    judges = [_Route(vehicles[route["vehicle"]], tasks, problem["matrices"], route) for route in routes]
    return sum(own.cost() for own in judges), [found for own in judges for found in own.violations()]


def stated_violations(solution):
    """The violations that a solution reports, in the form of `judge`."""
    found = []
    for route in solution["routes"]:
        own = [(k, violation) for k, step in enumerate(route["steps"]) for violation in step["violations"]]
        own += [(None, violation) for violation in route["violations"] if violation["cause"] == "missing_break"]
        found += [(route["vehicle"], k, violation["cause"], violation.get("duration")) for k, violation in own]
    return found


class _Route:
    def __init__(self, vehicle, tasks, matrices, route):
        self.vehicle, self.route, self.steps = vehicle, route, route["steps"]
        assert [step["type"] for step in self.steps if step["type"] in ("start", "end")] == ["start", "end"]
        assert (self.steps[0]["type"], self.steps[-1]["type"]) == ("start", "end")
        breaks = {("break", pause["id"]): pause for pause in vehicle.get("breaks", [])}
        self.tasks = [{}, *((tasks | breaks)[step["type"], step["id"]] for step in self.steps[1:-1]), {}]
        self.at_places = [k for k, step in enumerate(self.steps) if step["type"] != "break"]
        self.served = [self.tasks[k] for k in self.at_places[1:-1]]
        places = [task["location_index"] for task in self.served]
        self.places = [vehicle.get("start_index"), *places, vehicle.get("end_index")]
        self.legs = {
            name: [0 if None in (a, b) else table[a][b] for a, b in itertools.pairwise(self.places)]
            for name, table in matrices[vehicle.get("profile", "car")].items()
        }
        self.pace = math.floor(100 / vehicle.get("speed_factor", 1) + 0.5) / 100
        self.slack = 0 if self.pace == 1 else 1  # the output has whole seconds

    def cost(self):
        rates = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0} | self.vehicle.get("costs", {})
        hours = self.pace * sum(self.legs["durations"]) / 3600
        travel = rates["per_hour"] * hours + rates["per_km"] * sum(self.legs.get("distances", [])) / 1000
        busy = sum(sum(self._stay(k)) for k in self.at_places)
        busy += sum(pause.get("service", 0) for pause in self.vehicle.get("breaks", []))  # as VROOM itself counts
        cost = rates["fixed"] + rates["per_task_hour"] * busy / 3600
        return cost + (sum(self.legs["costs"]) if "costs" in self.legs else travel)

    def violations(self):
        self._assert_times()
        self._assert_totals()
        vehicle, count = self.vehicle, 0
        load = sum(np.array(task.get("delivery", 0)) for task in self.served) + np.zeros(len(vehicle["capacity"]))
        for k, (step, task) in enumerate(zip(self.steps, self.tasks, strict=True)):
            load, is_task = load + task.get("change", 0), step["type"] in TASK_TYPES
            count += is_task
            assert step["load"] == load.tolist()
            driving, distance = self._driven(k)
            broken = {
                "load": (load > vehicle["capacity"]).any(),
                "max_tasks": is_task and count > vehicle.get("max_tasks", np.inf),
                "skills": not set(task.get("skills", [])) <= set(vehicle.get("skills", [])),
                "precedence": "shipment" in task and self._ends_of(task["shipment"]) != ["pickup", "delivery"],
                "max_travel_time": driving > vehicle.get("max_travel_time", np.inf) + 1e-6,
                "max_distance": distance > vehicle.get("max_distance", np.inf),
                "max_load": (load > task.get("max_load", np.inf)).any(),
            }
            yield from ((vehicle["id"], k, cause, abs(miss)) for cause, miss in self._missed_window(k))
            yield from ((vehicle["id"], k, cause, None) for cause in broken if broken[cause])
        taken = [step["id"] for step in self.steps if step["type"] == "break"]
        if len(taken) < len(vehicle.get("breaks", [])):
            yield vehicle["id"], None, "missing_break", None
        elif "steps" not in vehicle:
            assert taken == [pause["id"] for pause in vehicle.get("breaks", [])]

    def _stay(self, k):
        """The setup and the service of a step."""
        task, kind = self.tasks[k], self.vehicle.get("type")
        setup, service = (task.get(f"{key}_per_type", {}).get(kind, task.get(key, 0)) for key in ("setup", "service"))
        if setup and self.places[self.at_places.index(k) - 1] == task["location_index"]:
            setup = 0
        return setup, service

    def _driven(self, k):
        """The travel time and the distance up to a step."""
        done = sum(position <= k for position in self.at_places) - 1
        driving = self.pace * sum(self.legs["durations"][:done])
        distance = sum(self.legs.get("distances", [])[:done])
        if k in self.at_places:
            return driving, distance
        whole = self.pace * self.legs["durations"][done]
        part = min(max(self.steps[k]["duration"] - driving, 0), whole)
        return driving + part, distance + (self.legs["distances"][done] * part / whole if whole else 0)

    def _ends_of(self, shipment):
        return [s["type"] for s, task in zip(self.steps, self.tasks, strict=True) if task.get("shipment") == shipment]

    def _missed_window(self, k):
        opens, closes = self.vehicle.get("time_window", [0, np.inf])
        ends = {0: [[opens, np.inf]], len(self.steps) - 1: [[0, closes]]}
        windows = ends.get(k) or self.tasks[k].get("time_windows", [[0, np.inf]])
        start = self.steps[k]["arrival"] + self.steps[k]["waiting_time"]
        if miss := min((start - np.clip(start, *window) for window in windows), key=abs):
            yield "delay" if miss > 0 else "lead_time", int(miss)

    def _assert_times(self):
        for k, (step, following) in enumerate(itertools.pairwise(self.steps)):
            assert (step["setup"], step["service"]) == self._stay(k)
            assert step["waiting_time"] >= 0
            leaving = step["arrival"] + step["waiting_time"] + step["setup"] + step["service"]
            driven = following["duration"] - step["duration"]
            assert driven >= 0
            assert following["arrival"] == pytest.approx(leaving + driven, abs=self.slack)
        for k in self.at_places:
            assert self.steps[k]["duration"] == pytest.approx(self._driven(k)[0], abs=self.slack * len(self.steps))

    def _assert_totals(self):
        route = self.route
        assert route["cost"] == pytest.approx(self.cost(), abs=1 + 2 * self.slack * len(self.steps))
        assert route["priority"] == sum(task.get("priority", 0) for task in self.served)
        for key in ("setup", "service", "waiting_time"):
            assert route[key] == sum(step[key] for step in self.steps)
        nothing = np.zeros(len(self.vehicle["capacity"]))
        for key, sign in (("pickup", 1), ("delivery", -1)):
            amounts = [np.maximum(sign * t["change"], 0) if "shipment" in t else t.get(key, 0) for t in self.served]
            assert route[key] == sum(amounts, nothing).tolist()
