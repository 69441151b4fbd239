"""Runs arcroute or a peer as a process with one thread, and has its solution costed afresh."""

import contextlib
import csv
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import arcroute


@dataclass(frozen=True)
class Result:
    seconds: float
    cost: float | None
    trace: tuple = ()
    """Seconds and costs on the way, by the solver's own word."""


@dataclass(frozen=True)
class Contest:
    file: Path
    problem: arcroute.Problem
    flags: list[str]
    """Those that shape the problem."""
    seed: int
    referee: Path | None
    grace: float
    """The peers overrun their limit. One that ends within this many times it counts as in time."""

    def arcroute(self, seconds):
        output = "plan.sol" if self.problem.knows_only_capacity else "plan.json"
        limits = "--time-limit", seconds, "--seed", self.seed, "--threads", 1
        command = sys.executable, "-m", "arcroute", "solve", self.file, *self.flags, *limits
        return self._run("arcroute", [*command, "-o", output], 60 + seconds, output)

    def pyvrp(self, seconds):
        script = Path(__file__).with_name("pyvrp_model.py").resolve()
        command = sys.executable, script, seconds, self.seed, self.file, *self.flags
        return self._run("PyVRP", command, self.grace * seconds, "plan.sol", _progress)

    def hgs(self, binary, kind, seconds):
        command = [*self._flags_of_hgs(binary, kind, seconds), "-sol", "plan.sol"]
        return self._run("HGS-CARP", command, self.grace * seconds, "plan.sol")

    def madcom(self, binary, kind, seconds):
        """It may crash once it has written its best solution to this file."""
        output = f"../Results/CARP/{self.file.stem}/bks.txt"
        return self._run(
            "MADCoM",
            self._flags_of_hgs(binary, kind, seconds),
            self.grace * seconds,
            output,
            _progress,
        )

    def _flags_of_hgs(self, binary, kind, seconds):
        command = [binary.resolve(), self.file, "-type", kind, "-t", seconds, "-seed", self.seed]
        if self.problem.fleet.count is None and kind == "31":  # It needs a number of vehicles.
            command += ["-veh", arcroute.inspect(self.problem)["least_routes"] + 1]
        return command

    def _run(self, name, command, timeout, output, trace=None):
        with tempfile.TemporaryDirectory() as top:
            folder = Path(top, "work")
            solution = folder / output
            folder.mkdir()
            solution.parent.mkdir(parents=True, exist_ok=True)
            began = time.monotonic()
            with contextlib.suppress(subprocess.TimeoutExpired):
                subprocess.run(
                    list(map(str, command)),
                    cwd=folder,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    timeout=timeout,
                    check=False,
                )
            seconds = time.monotonic() - began
            steps = tuple(trace(solution.parent)) if trace else ()
            if solution.exists():
                return Result(seconds, self._cost(name, solution), steps)
            # A peer that was stopped, or whose plan no .sol file can hold, is taken at its word.
            return Result(seconds, steps[-1][1] if steps else None, steps)

    def _cost(self, name, solution):
        """None for a solution that breaks a rule. A misstated cost is only corrected."""
        verdict = arcroute.check(self.problem, solution)
        faults = [fault for fault in verdict.faults if "is given as" not in fault]
        for fault in faults[:3]:
            print(f"{self.file.name}, {name}: {fault}", file=sys.stderr)
        if self.referee and not faults and solution.suffix != ".json":
            true = float(
                subprocess.check_output([sys.executable, self.referee, self.file, solution])
            )
            if true != verdict.cost:
                sys.exit(
                    f"{self.file.name}, {name}: check says {verdict.cost}, the referee {true}."
                )
        return None if faults else verdict.cost


def _progress(folder):
    """The seconds and costs in a peer's own log."""
    for path in folder.glob("progress*.csv"):
        with path.open() as file:
            for row in csv.DictReader(file):
                if None not in row.values():  # The last line may be cut short.
                    yield float(row["elapsed_time"]), round(float(row["cost"]))
