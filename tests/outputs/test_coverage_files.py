"""The files and the report of a coverage whose answers are known."""

import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import coverages
import numpy as np
import pytest
import shapely
from coverages import NASTY, SIX

import arcroute
from arcroute.cli.commands.coverage import print_report
from arcroute.model.arrays import ints
from arcroute.model.coverage import Passes, Share, Stretches
from arcroute.outputs.coverage import page
from arcroute.outputs.coverage.report import share_done
from arcroute.outputs.formats import COVERAGE_SUFFIXES


@pytest.fixture(scope="module")
def coverage(tmp_path_factory):
    return coverages.kerbs(tmp_path_factory.mktemp("coverage"))


def test_the_summary(coverage, tmp_path):
    coverage.write(path := tmp_path / "c.json")
    found = json.loads(path.read_text("utf-8"))
    assert found == coverage.summary()
    expected = {
        "share_done": 600 / 2100, "tasks": 8, "done": 2, "partly": 1, "missed": 3, "unknown": 2,
        "done_length": 600, "partly_length": 200, "missed_length": 1000, "unknown_length": 300,
        "fixes": 1000, "dropped_fixes": 3, "distance": 1050,
        "start": "2026-01-15T05:59:00-05:00", "end": "2026-01-15T07:01:00-05:00",
    }  # fmt: skip
    assert {key: found[key] for key in expected} == expected
    assert [own["name"] for own in found["streets_left"]][:2] == [NASTY, "High Street"]
    assert [(own["name"], own["length"]) for own in found["by"]["route"]] == [("1", 1800)]
    assert [(own["drive"], own["start"]) for own in found["incidents"]][1] == (2, None)
    assert [(own["route"], own["drives"]) for own in found["plan"]["routes"]] == [(1, [1]), (2, [])]
    assert [own["kept"] for own in found["plan"]["priorities"]] == [False, True]


def test_a_feature_and_a_row_for_each_task(coverage, tmp_path):
    coverage.write(tmp_path / "c.geojson")
    features = json.loads((tmp_path / "c.geojson").read_text("utf-8"))["features"]
    tasks = {(f["properties"]["name"], f["properties"]["kerb"]): f["properties"] for f in features}
    assert len(features) == len(tasks) == 8
    expected = {
        "link": 1, "status": "done", "length_m": 400, "covered_m": 400, "passes": 2,
        "done_at": "2026-01-15T06:00:00-05:00", "vehicle": "Gritter 7", "route": "1",
        "pass_times": "2026-01-15T06:00:00-05:00, 2026-01-15T07:00:00-05:00",
    }  # fmt: skip
    assert tasks["High Street", "right"].items() >= expected.items()
    assert tasks["High Street", "left"].items() >= {"status": "missed", "done_at": None}.items()
    assert tasks["Église Lane", "left"].items() >= {"passes": 1, "pass_times": None}.items()

    coverage.write(tmp_path / "c.csv")
    with (tmp_path / "c.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {(row["name"], row["kerb"]): row for row in csv.DictReader(file)}
    assert len(rows) == 8
    assert rows["High Street", "right"]["done_at"] == expected["done_at"]
    assert rows["Église Lane", "left"]["vehicle"] == "'@walk"
    assert rows["'" + NASTY, "left"]["status"] == "missed"


def test_the_geopackage_has_true_times(coverage, tmp_path):
    coverage.write(path := tmp_path / "c.gpkg")
    with closing(sqlite3.connect(path)) as base:
        sizes = {
            name: base.execute(f"select count(*) from {name}").fetchone()[0]
            for (name,) in base.execute("select table_name from gpkg_contents").fetchall()
        }
        kinds = {row[1]: row[2] for row in base.execute("pragma table_info(tasks)")}
        done = base.execute("select done_at, lane from tasks where done_at not null").fetchall()
    assert sizes == {"tasks": 8, "passes": 4, "incidents": 2, "traces": 2}
    assert (kinds["done_at"], kinds["lane"], kinds["covered_m"]) == ("DATETIME", "INTEGER", "REAL")
    assert [(at.replace(".000", ""), lane) for at, lane in done] == [("2026-01-15T11:00:00Z", None)]


def test_the_report(coverage, capsys, tmp_path):
    print_report(coverage)
    text = " ".join(capsys.readouterr().out.split())
    for words in (
        "Share done 28.5% of 2.1 km",
        "Missed 1.0 km, 3 tasks",
        "1,000, of which 3 dropped",
        "\\x1b[31m 600 m - - 600 m High Street 400 m - - 800 m",
        "gap Thu 15 Jan 2026 06:03 Église Lane Gritter 7 430 m 15 min",
        "1 850 m 2.1 km 1 h 02 min 30 min 40 m Gritter 7 2 - 300 m - 2 min - not driven",
        "main 1 min 10 min 15 min no, 1 task left",
        "--service-speed 12km/h --speed 32km/h",
    ):
        assert words in text
    print_report(
        replace(coverages.kerbs(tmp_path, units="imperial"), incidents=coverage.incidents * 9)
    )
    text = capsys.readouterr().out
    assert "--service-speed 7.6mph --speed 20mph" in text
    assert "and 8 more" in text
    assert share_done(Share("", 99_999, 0, 1, 0)) == "99.9%"


@pytest.mark.parametrize("suffix", COVERAGE_SUFFIXES)
def test_nothing_driven_and_a_name_that_is_no_unicode(coverage, tmp_path, suffix):
    none, path = np.zeros(0), tmp_path / f"c{suffix}"
    idle = replace(
        coverage,
        statuses=np.full(8, "missed", object),
        done_at=np.full(8, np.nan),
        passes=Passes(ints([]), ints([]), none, none > 0),
        stretches=Stretches(ints([]), none, none),
        drives=(),
        incidents=(),
        comparison=None,
    )
    idle.write(path)
    assert b"missed" in path.read_bytes()
    replace(coverage, drives=[own._replace(name="van\udcff") for own in coverage.drives]).write(
        path
    )
    assert b"van" in path.read_bytes()


def test_another_suffix_is_refused(coverage, tmp_path):
    with pytest.raises(arcroute.InputError, match="must end in one of"):
        coverage.write(tmp_path / "c.gpx")


def test_the_page_thins_traces_and_caps_passes(coverage, monkeypatch):
    monkeypatch.setattr(page, "MOST_VERTICES", 500)
    turns = np.linspace(0, 20, 5000)
    trace = np.c_[151 + 0.003 * np.cos(turns), -33.5 + 0.003 * np.sin(turns)]
    passes = Passes(np.full(50, 3), np.zeros(50, int), SIX + 60 * np.arange(50), np.zeros(50, bool))
    drives = (coverage.drives[0]._replace(lines=(trace,)),)
    data = page.page_data(
        replace(coverage, drives=drives, passes=passes, incidents=(), comparison=None)
    )
    points, offsets = np.reshape(data["points"], (-1, 2)), data["offsets"]
    drawn = [points[offsets[line] : offsets[line + 1]] for line in data["traces"]]
    assert sum(map(len, drawn)) <= 500
    assert shapely.distance(shapely.MultiLineString(drawn), shapely.points(trace)).max() < 3e-5
    shown = [data["moments"][index][-5:] for index in data["passes"]["moments"]]
    assert shown == [f"06:{minute}" for minute in range(38, 50)]
    assert data["passes"]["counts"][3] == 50
