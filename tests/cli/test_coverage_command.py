"""`arcroute coverage`, on a street of three blocks of which a van drives the first two."""

import io
import json
import sys

import coverages
import drives
import maps
import pytest

from arcroute.cli.saved_options import _as_flags


@pytest.fixture
def town(save, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = {"First": (0, 300), "Second": (300, 600), "Third": (600, 1000)}
    streets = (maps.feature([(a, 0), (b, 0)], name=name) for name, (a, b) in blocks.items())
    save(maps.geojson(*streets), "town.geojson")
    (tmp_path / "traces").mkdir()
    for name, ends, start in ("traces/van.gpx", (0, 600), 0), ("later.gpx", (600, 1000), 7200):
        line = coverages.line(*((x, 0) for x in ends))
        save(drives.gpx(drives.follow(line, error=0, start=drives.START + start)), name)
    return "town.geojson", "--depot", maps.point(0, 0)


def test_the_report_and_the_files(run, town, tmp_path):
    result = run("coverage", *town, "traces", "--timezone", "-05:00", "-o", "c.json", "-o", "c.csv")
    assert result.status == 0
    assert "Mon 5 Jan 2026 01:00" in result.out
    assert "Third 400 m" in " ".join(result.out.split())
    found = json.loads((tmp_path / "c.json").read_text())
    assert (found["done"], found["missed"], found["start"]) == (2, 1, "2026-01-05T01:00:00-05:00")
    assert found["share_done"] == pytest.approx(0.6, abs=1e-3)
    assert len((tmp_path / "c.csv").read_text().splitlines()) == 4

    both = "coverage", *town, "traces", "later.gpx", "--strict", "--json", "--timezone", "UTC"
    assert run(*both).status == 0
    late = run(*both, "--from", "07:00")
    assert (late.status, json.loads(late.out)["done"]) == (1, 1)


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("town.geojson", "is also an input"),
        ("log.csv", "is also an input"),
        ("traces/log.csv", "is also an input"),
        ("plan.json", "is also an input"),
        ("c.gpx", "must end in one of"),
        ("nowhere/c.csv", "cannot be written"),
    ],
)
def test_outputs_are_refused_before_the_work(run, town, save, output, cause):
    for name in "log.csv", "traces/log.csv":
        save("no trace", name)
    run("solve", *town, "--method", "paper", "-o", "plan.json")
    result = run("coverage", *town, "traces", "log.csv", "--plan", "plan.json", "-o", output)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_what_was_done_before(run, town, save):
    def tasks(*arguments):
        found = json.loads(run("coverage", *arguments, "--json").out)
        return found["tasks"], found["done"]

    save('network = "town.geojson"\ndone = "traces"', "job.toml")
    assert tasks("job.toml", "later.gpx") == (3, 1)
    assert tasks("job.toml", "later.gpx", "traces", "--to", "2026-01-05T07:00Z") == (3, 2)
    assert tasks("town.geojson", "later.gpx", "--done", "traces") == (1, 1)

    before = "--done", "traces", "--to", "2026-01-05T07:00Z"
    assert run("solve", *town, *before, "--method", "paper", "-o", "plan.json").status == 0
    assert tasks("town.geojson", "later.gpx", "--plan", "plan.json") == (1, 1)
    assert "--done-tasks 1-2" in run("check", "town.geojson", "plan.json").err
    other = run("check", "town.geojson", "plan.json", "--done", "later.gpx")
    assert (other.status, "--done-tasks" in other.err) == (1, False)


def test_a_long_list_of_what_was_done_is_cut_short():
    _, value = _as_flags({"done_tasks": ",".join(map(str, range(1, 999, 2)))})
    assert value == "1,3,5,7,9,11,13,15,17,19,21,23,25,27,29,..."


def test_a_terminal_gets_a_bar(run, town, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert json.loads(run("coverage", *town, "traces", "--json").out)["done"] == 2
    assert "Reading the streets" in terminal.getvalue()
    assert "100%" in terminal.getvalue()
