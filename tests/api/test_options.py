import dataclasses
import inspect

import pytest

import tdroute
from tdroute import Depot, Matrix, Plan, Problem, SolveOptions
from tdroute.api.bench import Settings

PROBLEM, PLAN = Problem([Depot("d")], [], matrix=Matrix(distances=[[0]])), Plan(None, None, [])
NO_REPORTS = {"positions": None, "done": None, "status": ()}
CALLS = {
    tdroute.solve: {"problem": PROBLEM, "network": None},
    tdroute.pareto: {"problem": PROBLEM, "network": None},
    tdroute.compare: {"problem": PROBLEM, "network": None},
    tdroute.replan: {"problem": PROBLEM, "plan": PLAN, "network": None, "at": 0} | NO_REPORTS,
}


@pytest.mark.parametrize("function", CALLS)
def test_the_signature_shows_every_option(function):
    shown = dict(inspect.signature(function).parameters)
    for field in dataclasses.fields(SolveOptions):
        parameter = shown.pop(field.name)
        assert parameter.kind == parameter.KEYWORD_ONLY
        assert (parameter.annotation, parameter.default) == (field.type, field.default)
    assert list(shown) == list(CALLS[function])


@pytest.mark.parametrize("function", CALLS)
def test_an_unknown_keyword_is_named(function):
    with pytest.raises(TypeError, match="time_limt"):
        function(**CALLS[function], time_limt=1)


def test_replan_refuses_a_second_plan_to_start_from():
    with pytest.raises(TypeError, match="initial"):
        tdroute.replan(PROBLEM, PLAN, at=0, initial=PLAN)


def test_bench_describes_its_settings_as_stored_results_do():
    settings = Settings(SolveOptions(objective="cost", time_limit=0.0, iterations=3), "none", 5.0)
    assert str(settings) == "method=hybrid objective=cost time_limit=0.0 iterations=3 rounding=none capacity=5.0"
