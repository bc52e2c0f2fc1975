"""On a Dask cluster of two processes, on loopback."""

import logging
import os
import signal
import threading
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import tdroute
from tdroute.network.generators.files import write_town
from tdroute.support import executors
from tests.builders import SAMPLES, by_area, network_of, quickly, random_day, random_roads


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        yield cluster


def test_results_come_in_order_and_items_are_taken_lazily():
    taken = []
    with executors.open_executor(2) as executor:
        results = executor.map(abs, (taken.append(k) or -k for k in range(100)))
        assert next(results) == 0
        assert len(taken) < 10
        assert list(results) == list(range(1, 100))


def test_searches_on_the_cluster_equal_those_on_threads(cluster):
    problem, network = random_day(2, 9), network_of(random_roads(2))
    remote = quickly(problem, network, method="gmira", iterations=3, threads=2, cluster=cluster.scheduler_address)
    assert remote == quickly(problem, network, method="gmira", iterations=3, threads=2)


def test_a_stop_reaches_the_searches_on_the_cluster(cluster):
    stop, address = threading.Event(), cluster.scheduler_address
    options = {"iterations": 10**12, "stop": stop, "progress": lambda state: state.stage == "search" and stop.set()}
    assert quickly(random_day(2, 9), network_of(random_roads(2)), cluster=address, **options).routes


def test_bench_on_the_cluster_equals_that_on_threads(cluster, run, tmp_path):
    command = "bench", SAMPLES / "line-stops.csv", "--map", SAMPLES / "line.roads.csv", "--seeds", 3, "--iterations", 50
    for name, where in (("local", []), ("remote", ["--cluster", cluster.scheduler_address])):
        assert run(*command, *where, "--plans", tmp_path / name, "-o", tmp_path / f"{name}.csv").status == 0
    local, remote = (
        pd.read_csv(tmp_path / f"{name}.csv").set_index("seed").sort_index() for name in ("local", "remote")
    )
    assert local["cost"].tolist() == remote["cost"].tolist()
    assert [*map(Path.read_text, sorted(tmp_path.glob("local/*")))] == [
        *map(Path.read_text, sorted(tmp_path.glob("remote/*")))
    ]


@pytest.mark.parametrize("killing", [False, True])
def test_a_structure_from_the_cluster_equals_that_from_threads(killing, cluster, tmp_path):
    roads, stops = write_town(tmp_path, side=48, stops=500, seed=1)
    network, address = tdroute.RoadNetwork.read(roads), cluster.scheduler_address
    with Client(address, set_as_default=False) as client:
        victims = list(client.run(os.getpid).values())[:killing]

    def kill_midway(progress):
        if progress.done > 0.35 and victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    tdroute.build_paths(stops, network, tmp_path / "local", threads=2)
    tdroute.build_paths(stops, network, tmp_path / "remote", cluster=address, progress=kill_midway)
    assert not victims
    assert (tmp_path / "remote").read_bytes() == (tmp_path / "local").read_bytes()


@pytest.mark.parametrize("killing", [False, True])
def test_areas_on_the_cluster_give_the_plan_that_threads_do(killing, cluster, tmp_path):
    roads, stops = write_town(tmp_path, side=24, stops=160, seed=1)
    problem, network = tdroute.read(stops, capacity=50), tdroute.RoadNetwork.read(roads)
    with Client(cluster.scheduler_address, set_as_default=False) as client:
        client.wait_for_workers(2)
        victims = list(client.run(os.getpid).values())[:killing]

    def kill_midway(progress):
        if progress.stage == "search" and progress.done > 0.2 and victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    with by_area(4):
        options = {"iterations": 40_000, "threads": 2}
        remote = quickly(problem, network, cluster=cluster.scheduler_address, progress=kill_midway, **options)
        assert not victims
        assert remote.complete
        assert remote == quickly(problem, network, **options)


def test_a_missing_scheduler_or_worker_is_explained(monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_TIMEOUT", 1)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        address = empty.scheduler_address
        with pytest.raises(tdroute.InputError, match="has no workers"), executors.open_executor(cluster=address):
            pass
    with pytest.raises(tdroute.InputError, match="No Dask scheduler answers"), executors.open_executor(cluster=address):
        pass
