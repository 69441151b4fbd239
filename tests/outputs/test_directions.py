"""Directions name the one road to take at each junction, and the work to do along it."""

import csv
import json
import math
from dataclasses import fields, replace

import numpy as np
import pytest
from driver import Driver
from maps import feature, geojson

import arcroute
from arcroute.outputs.text.phrases import PHRASES, ordinal

YARD = "45.0,-30.0"


def rows_of(plan, tmp_path, **shown):
    plan.write(path := tmp_path / "steps.csv", **shown)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def place(x, y):
    return f"{45 + y / 111_132:.8f},{-30 + x / 78_847:.8f}"


def osm(*ways):
    """Each way is its points in metres, and its tags."""
    spots = {spot: None for points, _ in ways for spot in points}
    ids = {spot: number for number, spot in enumerate(spots, start=1)}
    lines = ['<?xml version="1.0"?>', '<osm version="0.6">']
    for spot, number in ids.items():
        lines.append('<node id="{}" lat="{}" lon="{}"/>'.format(number, *place(*spot).split(",")))
    for number, (points, tags) in enumerate(ways, start=1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{ids[spot]}"/>' for spot in points)]
        lines += [f'<tag k="{k}" v="{v}"/>' for k, v in ({"highway": "residential"} | tags).items()]
        lines.append("</way>")
    return "\n".join([*lines, "</osm>"])


@pytest.fixture
def told(save, tmp_path):
    def texts(ways, **options):
        problem = arcroute.read(save(osm(*ways)), **{"depot": YARD} | options)
        plan = arcroute.solve(problem, iterations=300, threads=1)
        return [row["text"] for row in rows_of(plan, tmp_path)]

    return texts


def circus(clockwise=False, **arms):
    """Entered from the south. The arms are given by their tags, in the order of the traffic."""
    spots = [
        (round(20 * math.sin(a), 1) * (-1 if clockwise else 1), round(120 - 20 * math.cos(a), 1))
        for a in (step * math.pi / 4 for step in range(8))
    ]
    ways = [([*spots, spots[0]], {"junction": "roundabout"}), ([(0, 0), spots[0]], {"name": "In"})]
    for (name, tags), (x, y) in zip(arms.items(), spots[2::2], strict=True):
        ways.append(([(x, y), (5 * x, 5 * y - 480)], {"name": name} | tags))
    return ways


@pytest.mark.parametrize("clockwise", [False, True])
@pytest.mark.parametrize(
    ("first", "exit_"),
    [
        ({}, "3rd"),
        ({"oneway": "-1"}, "2nd"),
        ({"oneway": "yes"}, "3rd"),
        ({"highway": "footway"}, "2nd"),
        ({"access": "private"}, "3rd"),
        ({"access": "private", "oneway": "-1"}, "2nd"),
        ({"maxheight": "2"}, "3rd"),
    ],
)
def test_an_exit_counts_if_a_road_leaves(told, clockwise, first, exit_):
    texts = told(circus(clockwise, A=first, B={}, C={}), serve="name = C", height="3m")
    assert texts[1].startswith(f"At the roundabout, take the {exit_} exit onto C")
    assert len(texts) <= 5


@pytest.mark.parametrize("clockwise", [False, True])
def test_a_roundabout_that_is_not_marked(told, clockwise):
    (ring, _), *arms = circus(clockwise, A={}, B={}, C={})
    for way in (ring, {"oneway": "yes"}), (ring[::-1], {"oneway": "-1"}):
        assert "take the 3rd exit onto C" in told([way, *arms], serve="name = C")[1]
    for way in (ring, {}), (ring[::2], {"oneway": "yes"}):  # Two-way, and a square.
        assert "roundabout" not in " ".join(told([way, *arms], serve="name = C"))


@pytest.mark.parametrize(("ring", "times"), [("In", 0), ("Circus", 1)])
def test_a_served_roundabout_is_named_once(told, ring, times):
    (spots, tags), way_in, *_, way_out = circus(A={}, B={}, C={"name": "In"})
    texts = told([(spots, tags | {"name": ring}), way_in, way_out])
    assert "to stay on In" in texts[1]
    assert texts[1].count(f"Serve {ring}") == times


def test_a_closed_road_is_still_an_exit(told):
    texts = told(circus(A={}, B={}, C={}), serve="name = B", closed="name = A")
    assert texts[1].startswith("At the roundabout, take the 2nd exit onto B")


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        ((-25, 25), ["Keep left onto", "Keep right onto"]),
        ((-35, 0, 35), ["Keep left onto", "Keep to the middle onto", "Keep right onto"]),
        ((0, 90), ["Start serving", "Bear right onto"]),
        ((-900, -200), ["Turn left (the 1st from the left)", "Turn left (the 2nd from the left)"]),
    ],
)
def test_branches(told, ends, words):
    ways = [([(0, 0), (0, 100)], {"name": "Stem"})]
    ways += [([(0, 100), (x, 200)], {"name": f"B{n}"}) for n, x in enumerate(ends)]
    for number, expected in enumerate(words):
        texts = told(ways, serve=f"name = B{number}")
        assert any(text.startswith(expected) and f"B{number}" in text for text in texts), texts


def test_no_row_without_a_choice(told):
    corners = [(0, 0), (0, 100), (100, 100), (100, 200), (200, 200)]
    ways = [(corners[n : n + 2], {"name": name}) for n, name in enumerate("ABBC")]
    ways.append(([(200, 200), (300, 200)], {"name": "End"}))
    assert told(ways, serve="name = End", end=place(300, 200)) == [
        "Head north along A.",
        "Start serving End.",
    ]


def test_a_road_that_may_not_be_used_is_a_choice(told):
    ways = [
        ([(0, 0), (0, 100)], {"name": "A"}),
        ([(0, 100), (100, 100)], {"name": "B"}),
        ([(0, 100), (0, 200)], {"name": "Low", "maxheight": "3"}),
    ]
    texts = told(ways, serve="name = B", end=place(100, 100), height="4m")
    assert texts[1] == "Turn right onto B. Start serving."


def ladder(**tags):
    """High Street runs north, past two side streets. Its middle part has the tags."""
    ways = [([(0, y), (0, y + 100)], {"name": "High Street"}) for y in (0, 100, 200)]
    ways[1][1].update(tags, part="middle")
    sides = (100, "Kiln Lane"), (200, "Mill Lane")
    return ways + [([(0, y), (100, y)], {"name": name}) for y, name in sides]


def test_a_part_of_a_street(told):
    assert told(ladder(), serve="part = middle", end=place(0, 300)) == [
        "Head north along High Street.",
        "Start serving High Street at Kiln Lane up to Mill Lane.",
        "Stop serving at Mill Lane.",
    ]


@pytest.mark.parametrize("side", ["right", "left"])
def test_the_kerb_is_the_drivers(told, side):
    texts = told(ladder(), serve="part = middle", service="each-side", driving_side=side)
    assert sum(f"the {side} kerb" in text for text in texts) == 2 == "".join(texts).count("kerb")


def test_one_pass_for_both_kerbs(told):
    ways = [*ladder(oneway="yes"), ([(100, 200), (100, 100)], {"name": "Back Lane"})]
    texts = [text for text in told(ways, service="each-side") if "both kerbs" in text]
    assert len(texts) == 1
    assert "High Street" in texts[0]


def test_lanes_and_coming_back(told):
    ways = ladder(oneway="yes", lanes="2")
    ways.append(([(100, 200), (100, 100)], {"name": "Back Lane"}))
    texts = " ".join(told(ways, serve="part = middle", service="each-lane"))
    assert texts.count("lane 1 from the kerb") == texts.count("lane 2 from the kerb") == 1
    assert "High Street (2nd time)" in texts


def test_streets_without_names(told, save, tmp_path):
    ways = [*ladder(), ([(0, 100), (-80, 100)], {"highway": "service"})]
    texts = told(ways, serve="highway = service")
    assert texts[1].startswith("Turn left onto the service road (a dead end).")
    assert "back along the service road towards High Street" in texts[2]
    lines = geojson(feature([(0, 0), (100, 0)]), feature([(100, 0), (100, 90)]))
    rows = rows_of(arcroute.solve(arcroute.read(save(lines)), method="paper"), tmp_path)
    assert {row["street"] for row in rows} == {"unnamed street"}


@pytest.mark.parametrize(
    ("options", "shown", "distance", "load"),
    [
        ({"capacity": "9t", "demand_rate": "20kg/m"}, {}, "100 m", "2.0 t"),
        ({"capacity": "9000lb", "demand_rate": "1lb/ft"}, {}, "328 ft", "328 lb"),
        ({"capacity": "9t", "demand_rate": "2kg/m", "speed": "20mph"}, {}, "328 ft", "200 kg"),
        ({"max_distance": "9mi"}, {"units": "metric"}, "100 m", "100 m"),
        ({"units": "imperial"}, {}, "328 ft", "328 ft"),
    ],
)
def test_units_follow_the_user(run, save, tmp_path, options, shown, distance, load):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in (options | shown).items()]
    saved, table = tmp_path / "plan.json", tmp_path / "steps.csv"
    problem = save(osm(*ladder())), "--depot", YARD, "--serve", "part = middle"
    result = run("solve", *problem, *flags, "--iterations", 50, "-o", saved, "-o", table)
    assert f" {load} " in result.out
    assert table.read_text("utf-8").splitlines()[1].endswith(f",{distance}")
    run("export", saved, "-o", table, "--units", "imperial")
    assert table.read_text("utf-8").splitlines()[1].endswith(",328 ft")


def test_a_saved_plan_gives_the_same_directions(run, save, tmp_path):
    ways = circus(A={"access": "private"}, B={"lanes": "4"}, C={"oneway": "-1"})
    problem = arcroute.read(save(osm(*ways)), depot=YARD, service="each-lane")
    plan = arcroute.solve(problem, iterations=100, threads=1)
    rows, saved, table = rows_of(plan, tmp_path), tmp_path / "plan.json", tmp_path / "again.csv"
    plan.write(saved)
    assert run("export", saved, "-o", table).status == 0
    assert table.read_bytes() == (tmp_path / "steps.csv").read_bytes()
    assert any("lane 2" in row["text"] for row in rows)

    data = json.loads(saved.read_text())
    next(step for step in data["routes"][0]["walk"] if step.get("lane") == 2)["lane"] = 1
    saved.write_text(json.dumps(data))
    assert "the lane is given as 1, but is 2" in arcroute.check(problem, saved).faults[0]


def test_exits_are_not_counted_without_the_signs(save, tmp_path):
    problem = arcroute.read(save(osm(*circus(A={}, B={}, C={}))), depot=YARD, serve="name = B")
    plan = arcroute.solve(problem, iterations=100, threads=1)
    bare = replace(plan.atlas, junctions=None, is_open=None, kinds=None)
    rows = rows_of(replace(plan, atlas=bare), tmp_path)
    assert rows[1]["text"].startswith("At the roundabout, take the exit onto B")


def test_the_words_come_from_one_table(told, monkeypatch):
    for key, words in PHRASES.items():
        if key != "compass":
            monkeypatch.setitem(PHRASES, key, "".join(f"{{{p}}}" for p in _parts(words)) or "#")
    monkeypatch.setitem(PHRASES, "compass", "# " * 8)
    texts = told(circus(A={}, B={}, C={}), service="each-side")
    assert not set("".join(texts).replace("In", "")) & set("abcdefghijklmnopqrstuvwxyz")


def _parts(words):
    return [part.partition("}")[0] for part in words.split("{")[1:]]


def test_ordinals():
    numbers = 1, 2, 3, 4, 11, 12, 13, 21, 112
    assert " ".join(map(ordinal, numbers)) == "1st 2nd 3rd 4th 11th 12th 13th 21st 112th"


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("streets/monaco.osm.pbf", {"height": "3.8m", "dump": "43.7300,7.4150"}),
        ("streets/helsinki.osm.pbf", {"profile": "bike"}),
        ("streets/cambridge_centerlines.geojson", {"service": "each-side"}),
        ("layers/bdtopo_v2_rodez.zip", {}),
    ],
)
def test_a_driver_who_follows_the_words_drives_the_walk(data, tmp_path, name, options):
    """The routes are the first plan's, over a random part of the streets, so they roam."""
    problem = arcroute.read(data / name, capacity="12km", **options)
    chosen = np.random.default_rng(0).random(len(problem.tasks)) < 0.4
    own = {f.name: getattr(problem.tasks, f.name) for f in fields(problem.tasks)}
    tasks = arcroute.Tasks(**{key: v[chosen] for key, v in own.items() if v is not None})
    plan = arcroute.solve(replace(problem, tasks=tasks), iterations=0, threads=1)
    rows, driver = rows_of(plan, tmp_path), Driver(plan.atlas)
    assert len(rows) > 150
    for number, route in enumerate(plan.routes, start=1):
        walk = [(k, int(b)) for k, b in zip(route.links, route.backwards, strict=True) if k >= 0]
        words = [(row["text"], float(row["metres"])) for row in rows if row["route"] == str(number)]
        assert driver.drive(plan.atlas.junctions[walk[0]], words) == walk
