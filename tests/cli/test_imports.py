"""A run imports nothing that it does not use. Start-up is most of a small solve."""

import subprocess
import sys

import pytest
from samples import SPANISH

SCRIPT = """
import contextlib, sys
before = set(sys.modules)
{}
print(*set(sys.modules) - before, file=sys.stderr)
"""
COMMAND = "from arcroute.cli import main\nwith contextlib.suppress(SystemExit): main(sys.argv[1:])"


def imported(code, *arguments):
    command = [sys.executable, "-c", SCRIPT.format(code), *map(str, arguments)]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())


def libraries(modules):
    return {module.partition(".")[0] for module in modules} - sys.stdlib_module_names


@pytest.fixture(scope="module")
def scipy():
    return imported("import scipy.sparse.csgraph")


@pytest.mark.parametrize(("method", "extra"), [("paper", set()), ("auto", {"highspy"})])
def test_a_benchmarks_solve(save, tmp_path, scipy, method, extra):
    flags = "--method", method, "--time-limit", 5, "-o", tmp_path / "plan.sol"
    modules = imported(COMMAND, "solve", save(SPANISH), *flags)
    assert (tmp_path / "plan.sol").exists()
    assert {"arcroute"} <= libraries(modules) - libraries(scipy) <= {"arcroute", *extra}
    assert not {module for module in modules - scipy if module.startswith("scipy")}
    unused = "inputs.maps.streets", "streets.pipeline", "outputs.drawing", "outputs.web", "batch"
    assert not modules & {f"arcroute.{name}" for name in unused}


@pytest.mark.parametrize("words", ["--help", "solve --help"])
def test_help_needs_no_library(words):
    assert libraries(imported(COMMAND, *words.split())) == {"arcroute"}
