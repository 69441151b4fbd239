"""Full disks, signals and closed pipes damage no earlier plan, and lose no new one."""

import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import oracle
import pytest
from conftest import STORED

import arcroute
from arcroute.outputs.devices import gpx

COMMAND = [sys.executable, "-m", "arcroute"]
QUICK = "solve", "streets.csv", "--iterations", "10"
SUFFIXES = "json", "sol", "html", "gpx", "geojson", "gpkg", "csv", "png", "svg"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(STORED / "streets.csv", tmp_path)
    (tmp_path / "temporary").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setattr(tempfile, "tempdir", None)


def is_valid(plan, source="streets.csv", **options):
    return arcroute.check(arcroute.read(source, **options), plan).valid


def with_room_for(size, *words):
    """As on a full disk, a write past `size` bytes fails. ThreadSanitizer needs room to start."""
    script = f"""if True:
        import resource
        resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))
        import arcroute.__main__
    """
    command = sys.executable, "-B", "-c", script, *words
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_disk_that_fills_leaves_every_earlier_output():
    outputs = [Path(f"plan.{suffix}") for suffix in SUFFIXES]
    for path in outputs:
        path.write_text("earlier")
    before = set(Path().rglob("*"))
    result = with_room_for(20, *QUICK, *(word for path in outputs for word in ("-o", path)))
    assert result.returncode == 2
    assert result.stderr.count("cannot be written") == len(outputs), result.stderr
    assert {path.read_text() for path in outputs} == {"earlier"}
    assert set(Path().rglob("*")) == before


def test_a_full_disk_is_found_before_the_search():
    result = with_room_for(0, *QUICK, "-o", "plan.json")
    assert (result.returncode, result.stdout) == (2, "")
    assert "plan.json: cannot be written" in result.stderr


def test_a_failing_output_costs_neither_the_others_nor_the_plan(run, monkeypatch):
    monkeypatch.setattr(gpx, "write", lambda *_: 1 / 0)
    result = run(*QUICK, "-o", "plan.gpx", "-o", "plan.html")
    assert (result.status, Path("plan.html").exists()) == (2, True)
    assert "plan.gpx: cannot be written" in result.err
    assert is_valid(re.search(r"The plan is saved as (\S+),", result.err)[1])


def test_a_kill_during_a_write_leaves_the_earlier_plan():
    script = """if True:
        import os, sys
        from arcroute.cli import main
        from arcroute.outputs.saved import plan_json
        plan_json._streets = lambda atlas: os.kill(os.getpid(), 9)
        main(sys.argv[1:])
    """
    Path("plan.json").write_text("earlier")
    result = subprocess.run([sys.executable, "-c", script, *QUICK, "-o", "plan.json"], check=False)
    assert (result.returncode, Path("plan.json").read_text()) == (-9, "earlier")


def test_no_output_replaces_an_input(run):
    assert run(*QUICK, "-o", "plan.json", "-o", "plan.geojson").status == 0
    Path("layers").mkdir()
    Path("plan.geojson").rename("layers/roads.geojson")
    Path("link.csv").symlink_to("streets.csv")
    os.link("streets.csv", "twin.csv")
    os.mkfifo("pipe.json")
    for *words, message in [
        (*QUICK, "-o", "link.csv", "is also an input"),
        (*QUICK, "-o", "twin.csv", "is also an input"),
        (*QUICK, "--start-from", "plan.json", "-o", "plan.json", "is also an input"),
        (*QUICK, "--area", "layers", "-o", "layers/roads.geojson", "is also an input"),
        ("solve", "layers", "-o", "layers/roads.geojson", "is also an input"),
        ("export", "plan.json", "-o", "./plan.json", "is also an input"),
        ("batch", "streets.csv", "-o", "streets.csv", "is not a batch's table"),
        (*QUICK, "-o", "pipe.json", "is a pipe or a device"),
        (*QUICK, "-o", "x" * 300 + ".json", "cannot be written"),
    ]:
        result = run(*words)
        assert (result.status, message in result.err) == (2, True), (words, result.err)


@pytest.mark.parametrize(
    ("redirection", "status"),
    [(">&PIPE", 141), ("2>&PIPE", 0), (">&PIPE 2>&1", 141), (">&- 2>&-", 0), (">/dev/full", 2)],
)
def test_the_plan_is_written_though_nobody_listens(redirection, status):
    reader, writer = os.pipe()
    os.close(reader)
    line = 'exec "$@" ' + redirection.replace("PIPE", str(writer))
    command = "bash", "-c", line, "bash", *COMMAND, *QUICK, "-o", "plan.json"
    result = subprocess.run(command, pass_fds=[writer], capture_output=True, check=False)
    os.close(writer)
    assert (result.returncode, b"Traceback" in result.stderr) == (status, False)
    assert is_valid("plan.json")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_terminal_shows_progress_and_a_signal_keeps_the_plan(save, number):
    rows = "".join(",".join(map(str, edge)) + "\n" for edge in oracle.grid_edges(10))
    source = save("from,to,cost,demand\n" + rows)
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", source, "--capacity", "60", "--time-limit", "300", "-o", "plan.json"],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        with open(screen, "rb", buffering=0) as file:  # noqa: PTH123
            shown = b""
            while b"gap" not in shown:
                shown += file.read(4096)
            if number == signal.SIGHUP:
                file.close()
            process.send_signal(number)
            assert process.wait(60) == 0
    assert b"cost" in shown
    assert is_valid("plan.json", source, capacity=60)
