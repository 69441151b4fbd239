"""The real towns. The GPX is judged by this file's own reading of the OpenStreetMap data."""

import itertools
from collections import defaultdict
from functools import cache
from xml.etree import ElementTree

import osmium
import pytest

import arcroute

ROADS = {
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
}


@cache
def read_roads(path):
    """The ways that allow each step between two places, each way's places, and the restrictions."""
    places, steps, ways, rules = {}, defaultdict(set), {}, []
    for item in osmium.FileProcessor(path):
        tags = item.tags
        if item.is_node():
            places[item.id] = item.location.x, item.location.y
        elif item.is_way() and "highway" in tags:
            ways[item.id] = [places.get(node.ref) for node in item.nodes]
            access = next(
                (tags[k] for k in ("motorcar", "motor_vehicle", "vehicle", "access") if k in tags),
                None,
            )
            is_road = tags["highway"].removesuffix("_link") in ROADS or access in (
                "yes",
                "destination",
                "permissive",
                "designated",
            )
            oneway = tags.get(
                "oneway",
                "yes"
                if tags.get("junction") == "roundabout" or tags["highway"] == "motorway"
                else "no",
            )
            for a, b in (
                itertools.pairwise(ways[item.id])
                if is_road and access not in ("no", "private")
                else ()
            ):
                if oneway != "-1":
                    steps[a, b].add(item.id)
                if oneway not in ("yes", "true", "1"):
                    steps[b, a].add(item.id)
        elif (
            item.is_relation()
            and "restriction" in tags
            and "motorcar" not in tags.get("except", "")
        ):
            members = {m.role: (m.type, m.ref) for m in item.members}
            if members.keys() >= {"from", "via", "to"}:
                vias = [m.ref for m in item.members if m.role == "via"]
                via = places.get(vias[0]) if members["via"][0] == "n" else set(vias)
                rules.append(
                    (
                        tags["restriction"].startswith("only"),
                        members["from"][1],
                        via,
                        members["to"][1],
                    )
                )
    return steps, rules


def faults_of(track, steps, rules):
    """Also the number of times that the track met a restriction."""
    moves = list(itertools.pairwise(track))
    faults, met = [move for move in moves if not steps.get(move)], 0
    on = [steps.get(move, set()) for move in moves]
    passes = defaultdict(list)
    for i, ways in enumerate(on[:-1]):
        for way in ways:
            passes[way].append(i)
    for (only, start, via, end), i in ((rule, i) for rule in rules for i in passes[rule[1]]):
        after = i + 1
        if isinstance(via, set):
            while after < len(moves) - 1 and on[after] & via:
                after += 1
            if not via <= set().union(*on[i + 1 : after]):
                continue
        elif moves[i][1] != via:
            continue
        met += 1
        if (end in on[after]) != only:
            faults.append((start, via, end))
    return faults, met


@pytest.mark.parametrize(
    ("town", "depot"), [("monaco", "43.7384,7.4246"), ("helsinki", "60.1699,24.9476")]
)
@pytest.mark.parametrize("u_turns", ["allow", "penalize"])
def test_the_gpx_obeys_the_map(data, run, tmp_path, town, depot, u_turns):
    source, gpx = data / "streets" / f"{town}.osm.pbf", tmp_path / "routes.gpx"
    options = "--depot", depot, "--capacity", 9000, "--u-turns", u_turns, "--iterations", 20_000
    assert run("solve", source, *options, "-o", gpx).status == 0
    steps, rules = read_roads(source)
    places, met = {place for move in steps for place in move}, 0
    for element in ElementTree.parse(gpx).iterfind("{*}trk"):
        points = element.iterfind(".//{*}trkpt")
        track = [
            tuple(round(float(point.get(axis)) * 1e7) for axis in ("lon", "lat"))
            for point in points
        ]
        depot = {track[0]} - places  # It may cut a step.
        track = [place for place, _ in itertools.groupby(p for p in track if p not in depot)]
        faults, count = faults_of(track, steps, rules)
        assert faults == []
        assert faults_of(track[::-1], steps, rules)[0] or len(track) < 400
        met += count
    assert met >= 15


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("beatty.osm", 0.9),
        ("outremont.graphml", 0.95),
        ("cambridge_centerlines.geojson", 0.95),
        ("georgetown_snow.zip", 0.95),
        ("lexington_snow", 0.95),
    ],
)
def test_nearly_every_street_is_served(data, name, share):
    problem = arcroute.read(data / "streets" / name, capacity=50_000)
    plan = arcroute.solve(problem, method="paper")
    assert plan.service_cost >= share * problem.network.atlas.lengths[problem.tasks.links].sum()


def test_sleeping_giant(data):
    trails, nodes = (data / "streets" / f"sleeping_giant_{part}.csv" for part in ("edges", "nodes"))
    plan = arcroute.solve(arcroute.read(trails, nodes=nodes, depot="b_end_east", profile="walk"))
    assert (plan.cost, plan.optimal) == (32.12, True)
