"""Random problems in VROOM's format, and its rules as its API document states them."""

import itertools

import numpy as np
import pytest

START = 1_600_416_000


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


def judged_cost(problem, solution):
    """Asserts every rule."""
    jobs, cost = {job["id"]: job for job in problem["jobs"]}, 0
    listed = [step["id"] for route in solution["routes"] for step in route["steps"] if step["type"] == "job"]
    assert sorted(listed + [job["id"] for job in solution["unassigned"]]) == sorted(jobs)
    assert len({route["vehicle"] for route in solution["routes"]}) == len(solution["routes"])
    for route in solution["routes"]:
        cost += _route_cost(problem["vehicles"][route["vehicle"]], jobs, problem["matrices"]["car"], route["steps"])
    assert solution["summary"]["cost"] == pytest.approx(cost, abs=len(solution["routes"]))
    return cost


def _route_cost(vehicle, jobs, matrices, steps):
    served, breaks = [jobs[step["id"]] for step in steps if step["type"] == "job"], vehicle.get("breaks", [])
    places = [vehicle.get("start_index"), *(job["location_index"] for job in served), vehicle.get("end_index")]
    seconds, metres = (
        [0 if None in (a, b) else matrices[name][a][b] for a, b in itertools.pairwise(places)]
        for name in ("durations", "distances")
    )
    assert [step["duration"] for step in steps[1:] if step["type"] != "break"] == list(itertools.accumulate(seconds))
    assert [step["id"] for step in steps if step["type"] == "break"] == [pause["id"] for pause in breaks]
    assert vehicle["time_window"][0] <= steps[0]["arrival"] <= steps[-1]["arrival"] <= vehicle["time_window"][1]
    assert len(served) <= vehicle.get("max_tasks", np.inf)
    assert sum(metres) <= vehicle.get("max_distance", np.inf)
    load = np.sum([job.get("delivery", [0, 0]) for job in served], axis=0)
    for step, following in itertools.pairwise(steps):
        task = {} if step["type"] == "start" else jobs[step["id"]] if step["type"] == "job" else breaks[0]
        start, load = step["arrival"] + step["waiting_time"], load - task.get("delivery", 0) + task.get("pickup", 0)
        assert any(opens <= start <= closes for opens, closes in task.get("time_windows", [[0, np.inf]]))
        assert start + task.get("service", 0) + following["duration"] - step["duration"] <= following["arrival"]
        assert step["load"] == load.tolist()
        assert (load <= vehicle["capacity"]).all()
        assert set(task.get("skills", [])) <= set(vehicle["skills"])
    costs = {"fixed": 0, "per_hour": 3600, "per_km": 0} | vehicle.get("costs", {})
    return costs["fixed"] + costs["per_hour"] * sum(seconds) / 3600 + costs["per_km"] * sum(metres) / 1000
