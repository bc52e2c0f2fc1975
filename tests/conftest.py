import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from tdroute.cli.app import main

pytest.register_assert_rewrite("tests.builders", "tests.driven_days", "tests.vroom_rules")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys):
    """The command line, in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tdroute", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def file(tmp_path):
    """Writes a file and gives its path."""

    def file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return file


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmarks and maps."""
    if not os.environ.get("TDROUTE_DATA"):
        pytest.skip("TDROUTE_DATA is not set")
    return Path(os.environ["TDROUTE_DATA"])
