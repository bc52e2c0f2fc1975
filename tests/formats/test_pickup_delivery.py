"""Li and Lim's files, and Sartori and Buriol's."""

import csv

import pytest

import tdroute
from tdroute.api.bench import instance_files

LI_LIM = """\
3\t10\t1
0\t0\t0\t0\t0\t100\t0\t0\t0
1\t3\t4\t-6\t0\t50\t2\t3\t0
2\t1\t1\t7\t0\t60\t2\t0\t4
3\t3\t0\t6\t0\t20\t2\t0\t1
4\t0\t1\t-7\t40\t90\t2\t2\t0
"""
SARTORI = """\
NAME: made-up
COMMENT: two nodes
TYPE: PDPTW
SIZE: 3
CAPACITY: 10
NODES
0 41.39 2.12 0 0 240 0 0 0
1 41.40 2.11 8 10 100 5 0 2
2 41.41 2.19 -8 90 200 5 1 0
EDGES
0 2 9
3 0 4
7 5 0
EOF"""


def read(folder, text):
    (folder / "a.txt").write_bytes(text.encode())
    return tdroute.read(folder / "a.txt")


def judged(folder, problem, *routes):
    lines = [f"Route {number} : {route}" for number, route in enumerate(routes, 1)]
    (folder / "a.sol").write_text("\n".join(["Instance name : a", "Solution", *lines]))
    return tdroute.check(problem, tdroute.read_plan(folder / "a.sol", problem))


@pytest.mark.parametrize("text", [LI_LIM, LI_LIM.replace("\n", "\r\n"), LI_LIM.replace("10\t1\n", "10\t0\n") + "-1\n"])
def test_li_and_lim(tmp_path, text):
    problem = read(tmp_path, text)
    assert [(own.pickup, own.delivery, own.load) for own in problem.shipments] == [("2", "4", 7), ("3", "1", 6)]
    assert problem.choose_objective(None) == "vehicles"
    verdict = judged(tmp_path, problem, "3 1 2 4")
    assert not verdict.faults
    assert verdict.cost == pytest.approx(3 + 4 + 13**0.5 + 1 + 1)


@pytest.mark.parametrize("routes", [["1 3 2 4"], ["3 2 1 4"], ["3 4", "2 1"]], ids=["reversed", "overloaded", "split"])
def test_a_broken_shipment_is_a_fault(tmp_path, routes):
    assert judged(tmp_path, read(tmp_path, LI_LIM), *routes).faults


def test_sartori_and_buriol_pay_for_travel_alone(tmp_path):
    problem = read(tmp_path, SARTORI)
    assert (problem.stops[1].lat, problem.stops[1].lon) == (41.41, 2.19)
    verdict = judged(tmp_path, problem, "1 2")
    assert (verdict.cost, list(verdict.faults)) == (2 + 4 + 7, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LI_LIM.rsplit("4\t0\t1", 1)[0], "line 4: node 2 has the delivery 4, but the last node is 3"),
        (LI_LIM.replace("-6", "-5"), "line 3: node 1 has the demand -5, and its pickup 3 has 6"),
        (LI_LIM.replace("2\t3\t0\n", "2\t2\t0\n"), "line 3: node 1 has the pickup 2, which does not name it"),
        (LI_LIM.replace("2\t3\t0\n", "2\t0\t0\n"), "line 3: node 1 has the pickup 0 and the delivery 0"),
        (LI_LIM.replace("\n2\t1", "\n5\t1"), "line 4: node 5 follows 2 others"),
        (SARTORI.replace("CAPACITY: 10\n", ""), "line 5: there is no CAPACITY"),
        (SARTORI.replace("SIZE: 3", "SIZE: 4"), 'line 10: "EDGES" is not a number'),
        (SARTORI.replace("3 0 4", "3 0"), "line 12: .* has 2 numbers"),
        (SARTORI.replace("7 5 0\nEOF", ""), "line 12: the file ends here"),
    ],
)
def test_errors_name_the_line(tmp_path, text, message):
    with pytest.raises(tdroute.InputError, match=f"a.txt, {message}"):
        read(tmp_path, text)


@pytest.mark.parametrize("family", ["lilim", "sartori"])
def test_published_solutions_are_reproduced(data, family):
    with (data / "more_reference.csv").open() as file:
        records = {data / row["file"]: row for row in csv.DictReader(file) if row["file"].startswith(family)}
    assert records and set(instance_files([data / family])) == set(records)
    for path, record in records.items():
        problem = tdroute.read(path)
        plan = tdroute.read_plan(path.with_suffix(".sol"), problem)
        verdict = tdroute.check(problem, plan)
        assert not verdict.faults, path
        assert len(plan.routes) == int(record["vehicles"]), path
        assert verdict.cost == pytest.approx(float(record["best_known"]), abs=0.006), path


def test_bench_gives_the_gap_of_the_fleet_and_resumes(tmp_path, run):
    read(tmp_path, LI_LIM)
    (tmp_path / "best.csv").write_text("file,best_known,vehicles\na.txt,12,2\n")
    for _ in range(2):
        options = "--iterations", 200, "--threads", 1, "-o", tmp_path / "results.csv"
        outcome = run("bench", "--reference", tmp_path / "best.csv", *options)
        assert (outcome.status, outcome.out.split()[-1]) == (0, "-50.00%")


def test_a_plan_is_written_as_a_solution_file(tmp_path):
    problem = read(tmp_path, SARTORI)
    tdroute.write(tdroute.solve(problem, iterations=50, threads=1), tmp_path / "a.sol")
    assert (tmp_path / "a.sol").read_text() == "Route #1: 1 2\nCost 13\n"
