"""VROOM numbers jobs, pickups and deliveries separately, so a shipment's stops are "pickup 7" and "delivery 7"."""

from tdroute.model.problem import Problem

JOB, PICKUP, DELIVERY = TASK_TYPES = "job", "pickup", "delivery"


def stop_id(task_type: str, task_id: int | str) -> str:
    return str(task_id) if task_type == JOB else f"{task_type} {task_id}"


def task_of(problem: Problem, stop: str) -> tuple[str, str]:
    """The type and the id of the task that a stop stands for."""
    if (shipment := problem.shipment_at.get(stop)) is None:
        return JOB, stop
    task_type = PICKUP if stop == shipment.pickup else DELIVERY
    return task_type, stop.removeprefix(f"{task_type} ")


def stop_for(problem: Problem, task_type: str, task_id: int | str) -> str:
    """The reverse of `task_of`. The shipments of a problem from another format keep their own ids."""
    is_own = task_of(problem, str(task_id)) == (task_type, str(task_id))
    return str(task_id) if is_own else stop_id(task_type, task_id)
