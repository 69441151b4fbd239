"""Runs arcroute or a peer as a process, and has its solution costed afresh."""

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
    solution: str | None = None
    """As the solver wrote it."""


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

    def arcroute(self, seconds, threads=1):
        output = "plan.sol" if self.problem.fits_sol else "plan.json"
        limits = "--time-limit", seconds, "--seed", self.seed, "--threads", threads
        command = sys.executable, "-m", "arcroute", "solve", self.file, *self.flags, *limits
        return self._run("arcroute", [*command, "-o", output], 60 + seconds, output)

    def pyvrp(self, seconds):
        script = Path(__file__).with_name("pyvrp_model.py").resolve()
        command = sys.executable, script, seconds, self.seed, self.file, *self.flags
        return self._run("PyVRP", command, self.grace * seconds, "plan.sol", _progress)

    def pyvrp_windows(self, seconds):
        script = Path(__file__).with_name("pyvrp_windows.py").resolve()
        command = sys.executable, script, seconds, self.seed, self.file
        return self._run("PyVRP", command, 60 + seconds, "plan.sol")

    def periodic_hgs(self, binary, seconds, fleet):
        """It counts down from the fleet, with so many seconds for each size and for the cost."""
        command = [*self._flags_of_hgs(binary, "32", seconds), "-veh", fleet, "-sol", "plan.sol"]
        return self._run("HGS-CARP", command, 60 + 2 * seconds * (fleet + 1), "plan.sol")

    def recalled(self, name, seconds, text):
        """The result of an earlier run."""
        with tempfile.TemporaryDirectory() as folder:
            (solution := Path(folder, "plan.sol")).write_text(text or "")
            return Result(seconds, self._cost(name, solution) if text else None, (), text)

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
                return Result(seconds, self._cost(name, solution), steps, solution.read_text())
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


def chosen_files(folder, names, wanted):
    """Each name is a path, or the name of a file in the folder. With none, all that are wanted."""
    known = {path.stem: path for path in sorted(folder.glob("*")) if path.suffix in wanted}
    for name in names:
        if name not in known and not Path(name).is_file():
            sys.exit(f'There is no file "{name}", here or in {folder}.')
    if not (files := [known.get(name, Path(name)) for name in names] or [*known.values()]):
        sys.exit(f"There are no files in {folder}. Name the data with --data or ARCROUTE_DATA.")
    return [file.resolve() for file in files]


def _progress(folder):
    """The seconds and costs in a peer's own log."""
    for path in folder.glob("progress*.csv"):
        with path.open() as file:
            for row in csv.DictReader(file):
                if None not in row.values():  # The last line may be cut short.
                    yield float(row["elapsed_time"]), round(float(row["cost"]))
