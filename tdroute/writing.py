"""`write`: a plan to a file, in the format that its suffix names."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tdroute.formats.plan_json import plan_to_json
from tdroute.formats.solutions import res_text, sol_text
from tdroute.model.errors import InputError, suggest
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.support.files import PathLike, replacing, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FRONT_TABLE, FRONT_PLOT = "front.csv", "front.png"


def _page(plan: Plan, problem: Problem) -> str:
    from tdroute.report.page import page

    return page(plan, problem)


WITH_PROBLEM: dict[str, Callable[[Plan, Problem], str]] = {".html": _page, ".sol": sol_text, ".res": res_text}


def write(plan: Plan, path: PathLike) -> None:
    """As .json, as a map page (.html), or as .sol or .res. The file is replaced whole, or not at all."""
    suffix = require_writable(path, plan.problem)
    text = plan_to_json(plan) if suffix == ".json" or plan.problem is None else WITH_PROBLEM[suffix](plan, plan.problem)
    with writing(path):
        write_text(path, text)


def write_front(plans: Sequence[Plan], folder: Path) -> None:
    """A plan for each point, then the table that names them, and a plot."""
    from tdroute.report.front import front_csv, front_figure, plan_name

    for plan in plans:
        write(plan, folder / plan_name(plan))
    with writing(folder / FRONT_TABLE):
        write_text(folder / FRONT_TABLE, front_csv(plans))
    write_figure(front_figure(plans), folder / FRONT_PLOT)


def write_figure(figure: "Figure", path: PathLike) -> None:
    with writing(path), replacing(path) as scratch:
        figure.savefig(scratch, dpi=130)


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BlockingIOError:
        raise InputError(f"{path} is being written by another process. Wait for it, or choose another name.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}. Choose another place.") from None


def require_writable(path: PathLike, problem: Problem | None) -> str:
    """Refuses now what `write` would refuse after a long search. Returns the suffix."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix != ".json" and suffix not in WITH_PROBLEM:
        raise InputError(f'{path}: a plan cannot be written as "{suffix}". {suggest(suffix, [".json", *WITH_PROBLEM])}')
    require_folder(path)
    if suffix != ".json" and problem is None:
        raise InputError(f"{path}: this format needs the problem, and the plan was read without it. Write .json.")
    if suffix in (".sol", ".res") and problem is not None:
        if problem.supply_points:
            raise InputError(f"{path}: this format has no place for supply points. Write .json instead.")
        WITH_PROBLEM[suffix](Plan(None, 0.0, []), problem)
    return suffix


def prepare_folder(folder: Path) -> None:
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    require_folder(folder / "plan.json")


def require_folder(path: Path) -> None:
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(
            f"{path} cannot be written: it is a folder, or its folder is missing or read-only. Choose another."
        )
