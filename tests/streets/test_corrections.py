"""`--correct`, mostly against the same map with the change made in its source."""

import json
import pickle

import maps
import networkx as nx
import numpy as np
import pytest
from maps import point

import arcroute

# A ladder. Low and High are one way each, with two links.
NODES = {
    1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (0, 100), 5: (100, 100), 6: (200, 100),
    7: (40, 0), 8: (40, 100),
}  # fmt: skip
WAYS = {
    "Low": [1, 7, 2, 3], "High": [4, 8, 5, 6], "West": [1, 4], "Mid": [2, 5], "East": [3, 6],
    "Alley": [7, 8],
}  # fmt: skip
MID, ALLEY = point(100, 50), point(40, 50)
NORTH, SOUTH = (f"one-way {point(100, a)} to {point(100, b)}" for a, b in ((30, 70), (70, 30)))
ONE_WAY, IDLE = {"oneway": "yes"}, ("two-way", "close")


@pytest.fixture(params=["osm", "geojson"])
def town(request, save):
    return lambda **tags: save(ladder(request.param, **tags), f"town.{request.param}")


def ladder(kind="osm", relations=(), marks=None, **tags):
    tags = {"Alley": {"highway": "footway"}} | tags
    ways = [
        (refs, {"name": name, "highway": "residential"} | tags.get(name, {}))
        for name, refs in WAYS.items()
    ]
    if kind == "osm":
        nodes = NODES | {node: (*NODES[node], own) for node, own in (marks or {}).items()}
        return maps.osm(nodes, dict(enumerate(ways, start=1)), relations)
    points = [maps.feature(NODES[node], "Point", **own) for node, own in (marks or {}).items()]
    lines = [maps.feature([NODES[node] for node in refs], **own) for refs, own in ways]
    for number, feature in enumerate([*lines, *points] if marks else (), start=1):
        feature["properties"]["@id"] = f"{'way' if number <= len(lines) else 'node'}/{number}"
    return maps.geojson(*lines, *points)


def read(path, *correct, **options):
    return arcroute.read(path, **{"depot": point(0, 0)} | options, correct=list(correct))


def ends(problem, arc):
    line = problem.network.atlas.line(arc // 2)[:: -1 if arc % 2 else 1]
    if not problem.network.atlas.geographic:
        return (*line[0].tolist(), *line[-1].tolist())
    return tuple(round(v) for at in line[[0, -1]] for v in maps.metres_at(*at))


def arcs(problem):
    network = problem.network
    return {
        ends(problem, arc): (
            network.arc_costs[arc],
            network.times is not None and network.times[arc],
        )
        for arc in np.flatnonzero(np.isfinite(network.arc_costs))
    }


def served(problem):
    tasks = problem.tasks
    directions = np.zeros(len(tasks)) if tasks.directions is None else tasks.directions
    return sorted(
        (ends(problem, 2 * link + (way < 0)), abs(way), demand)
        for link, way, demand in zip(tasks.links, directions, tasks.demands, strict=True)
    )


def turns(problem):
    own = problem.network.turns
    pairs = zip(own.from_arcs, own.to_arcs, strict=True)
    return {(*ends(problem, a), *ends(problem, b)[2:]) for a, b in pairs}


def reasons(problem, kind):
    return {entry["reason"]: round(entry["length"]) for entry in arcroute.inspect(problem)[kind]}


@pytest.mark.parametrize("service", ["once", "each-side", "each-lane"])
@pytest.mark.parametrize(
    ("before", "correction", "after"),
    [
        ({}, NORTH, ONE_WAY),
        ({"lanes": "3"}, SOUTH, {"oneway": "-1", "lanes": "3"}),
        (ONE_WAY | {"lanes": "2"}, SOUTH, {"oneway": "-1", "lanes": "2"}),
        (ONE_WAY | {"lanes": "3"}, f"two-way {MID}", {"lanes": "3"}),
        (ONE_WAY | {"lanes": "1"}, f"two-way {MID}", {"lanes": "1"}),
        (ONE_WAY | {"maxspeed:forward": "10"}, f"two-way {MID}", {"maxspeed": "10"}),
        ({"access": "private"}, f"serve {MID}", {}),
    ],
)
def test_as_if_the_source_said_so(save, service, before, correction, after):
    ours = read(save(ladder(Mid=before), "a.osm"), correction, service=service)
    theirs = read(save(ladder(Mid=after), "b.osm"), service=service)
    assert (arcs(ours), served(ours), turns(ours)) == (arcs(theirs), served(theirs), turns(theirs))
    assert ours.network.atlas.is_open.tolist() == theirs.network.atlas.is_open.tolist()
    assert np.array_equal(ours.tasks.kerbs, theirs.tasks.kerbs)


def test_one_link_of_a_way_is_closed(town):
    whole, problem = read(town()), read(town(), f"close {point(150, 0)}")
    assert arcs(whole).keys() - arcs(problem).keys() == {(100, 0, 200, 0), (200, 0, 100, 0)}
    assert len(problem.tasks) == len(whole.tasks) - 1
    assert reasons(problem, "left_out") == {"closed by a correction": 100, "footpaths": 100}
    assert reasons(problem, "not_served") == {}
    assert "Corrected 1 street. See --correct." in problem.notes


@pytest.mark.parametrize(
    ("actions", "is_usable", "is_served"),
    [
        ("open", True, False),
        ("serve", True, True),
        ("serve skip", True, False),
        ("skip serve", True, True),
        ("serve close", False, False),
        ("close serve", True, True),
        *((action, False, False) for action in IDLE),
    ],
)
def test_the_later_correction_wins(town, actions, is_usable, is_served):
    problem = read(town(), *(f"{action} {ALLEY}" for action in actions.split()))
    assert ((40, 0, 40, 100) in arcs(problem)) == is_usable
    assert ("Alley" in maps.served_names(problem)) == is_served
    assert any("is left out" in text for text in problem.warnings) == (actions in IDLE)
    assert len(set(problem.notes)) == len(problem.notes)


def test_a_street_is_turned_before_it_is_opened(town):
    problem = read(town(), f"one-way {point(40, 70)} to {point(40, 30)}", f"serve {ALLEY}")
    assert [arc for arc in arcs(problem) if arc[0] == arc[2] == 40] == [(40, 100, 40, 0)]


def test_a_correction_means_the_street_that_was_seen(town):
    close, opening = f"close {point(70, 0)}", f"open {ALLEY}"
    early, late = arcs(read(town(), close, opening)), arcs(read(town(), opening, close))
    assert late.keys() - early.keys() == {(0, 0, 40, 0), (40, 0, 0, 0)}
    assert (40, 0, 100, 0) not in late
    turned = arcs(read(town(), f"one-way {point(70, 0)} to {point(30, 0)}", opening))
    assert {arc for arc in turned if arc[1] == arc[3] == 0 and max(arc) <= 100} == {
        (100, 0, 40, 0),
        (40, 0, 0, 0),
    }


@pytest.mark.parametrize("options", [{"depot": point(60, 0)}, {"capacity": 75}])
def test_options_that_cut_the_link(town, options):
    problem = read(town(), f"skip {point(20, 0)}", serve="name = Alley", **options)
    assert problem.network.link_count > read(town()).network.link_count
    assert reasons(problem, "not_served")["skipped by a correction"] == 100


def test_ways_that_a_condition_keeps_apart(save):
    ways = {1: ([1, 7], {"surface": "asphalt"}), 2: ([2, 7], {}), 3: ([1, 4, 5, 2], {"name": "U"})}
    path = save(maps.osm(NODES, ways), "a.osm")
    problem = read(path, f"one-way {point(10, 0)} to {point(20, 0)}", serve="surface = asphalt")
    assert arcs(problem).keys() == {(0, 0, 40, 0), (40, 0, 100, 0), (0, 0, 100, 0), (100, 0, 0, 0)}


def test_one_piece_of_a_row_is_opened(town):
    path = town(High={"access": "private"})
    problem = read(path, f"serve {point(150, 100)}")
    out = 0 if path.suffix == ".osm" else 100  # A way is drawn whole.
    assert reasons(problem, "left_out").get("private", 0) == out
    assert round(problem.tasks.demands.sum()) == 700 - out


@pytest.mark.parametrize("kind", ["osm", "geojson"])
@pytest.mark.parametrize(("barrier", "parts"), [("gate", 1), ("bollard", 2)])
def test_gates_open_but_bollards_stay(save, kind, barrier, parts):
    marks = {7: {"barrier": barrier, "access": "private"}, 8: {"barrier": "gate", "access": "no"}}
    problem = read(save(ladder(kind, marks=marks), f"a.{kind}"), f"open {point(20, 0)}")
    graph = nx.Graph(zip(problem.network.tails, problem.network.heads, strict=True))
    assert nx.number_connected_components(graph) == parts


def test_types_of_vehicle_and_their_sizes(town):
    fleet = {"vehicles": ["name=van,height=2m", "name=lorry,profile=truck,height=4m"]}
    path = town(Low={"hgv": "no"}, Mid={"maxheight": "3"}, East={"maxheight": "1.5"})
    spots = point(50, 0), MID, point(200, 50)
    problem = read(path, *(f"open {spot}" for spot in spots), **fleet)
    van, lorry = problem.fleet.vehicles
    assert van.uses is None
    barred = {ends(problem, 2 * link) for link in np.flatnonzero(~lorry.uses)}
    assert barred == {(100, 0, 200, 0), (100, 0, 100, 100)}
    assert any("as a height limit" in warning for warning in problem.warnings)


def test_only_opening_overrides_closed(town):
    path, closed = town(Mid=ONE_WAY), {"closed": "name = Mid"}
    shut = read(path, f"two-way {MID}", **closed)
    assert not {(100, 0, 100, 100), (100, 100, 100, 0)} & arcs(shut).keys()
    assert any("still closed" in warning for warning in shut.warnings)
    assert arcs(read(path, f"open {MID}", **closed)) == arcs(read(path))


def test_a_restriction_onto_the_old_direction_is_dropped(save):
    only = [(4, 5, 2, {"restriction": "only_left_turn"})]
    ways = {2: ([5, 4], {}), 4: ([2, 5], {}), 5: ([5, 9], {})}
    path = save(maps.osm({**NODES, 9: (100, 200)}, ways, only), "a.osm")

    def may_go_ahead(*correct):
        return (100, 0, 100, 100, 100, 200) in turns(read(path, *correct, depot=5))

    assert not may_go_ahead()
    assert not may_go_ahead(f"one-way {point(90, 100)} to {point(60, 100)}")
    assert may_go_ahead(f"one-way {point(60, 100)} to {point(90, 100)}")
    assert may_go_ahead(f"close {point(60, 100)}")


def test_a_restriction_from_a_direction_that_is_opened_binds(save):
    rule = [(4, 2, 1, {"restriction": "no_left_turn"})]
    ours = read(save(ladder(relations=rule, Mid=ONE_WAY), "a.osm"), f"two-way {MID}")
    assert turns(ours) == turns(read(save(ladder(relations=rule), "b.osm")))
    assert (100, 100, 100, 0, 200, 0) not in turns(ours)


def test_a_tunnel_under_a_street(save):
    lines = [[(0, 0), (100, 0)], [(-50, 0.2), (150, 0.2)], [(20, -50), (20, 50)]]
    names = [{"name": "Top"}, {"name": "Tunnel", "tunnel": "yes"}, {"name": "Across"}]
    nodes = dict(enumerate((spot for line in lines for spot in line), start=1))
    path = save(maps.osm(nodes, {i + 1: ([2 * i + 1, 2 * i + 2], names[i]) for i in range(3)}))
    for spot, name in ((50, 0), "Top"), ((50, 0.2), "Tunnel"), ((20, 0), "Across"):
        left = maps.served_names(read(path, f"skip {point(*spot)}"))
        assert left == sorted({"Top", "Tunnel", "Across"} - {name})


@pytest.mark.parametrize("apart", [False, True])
def test_a_street_that_is_drawn_for_each_direction(save, apart):
    line, ring = [(0, 0), (100, 0)], [(0, 0), (0, 50), (100, 50), (100, 0)]
    rows = [maps.feature(own, oneway="yes", name="Twin") for own in (line, line[::-1])]
    path = save(maps.geojson(*rows, maps.feature(ring, oneway="no", name="Ring")), "a.geojson")

    def after(correction):
        problem = read(path, correction, keep_duplicates=apart)
        is_twin = np.repeat(problem.network.atlas.names == "Twin", 2)
        found = np.flatnonzero(np.isfinite(problem.network.arc_costs) & is_twin)
        return sorted(ends(problem, arc) for arc in found), maps.served_names(problem).count("Twin")

    assert after(f"close {point(50, 0)}") == ([], 0)
    assert after(f"one-way {point(60, 0)} to {point(40, 0)}") == ([(100, 0, 0, 0)], 1)
    assert after(f"two-way {point(50, 0)}") == ([(0, 0, 100, 0), (100, 0, 0, 0)], 1 + apart)


def test_a_table_with_nodes(save):
    rows = "from,to,cost,reverse_cost,oneway,demand\na,b,7,999,yes,\nb,c,4,-1,no,1\nc,a,5,5,no,1\n"
    nodes = save("id,x,y\na,0,0\nb,1000,0\nc,1000,1000\n", "nodes.csv")
    correct = "two-way 500,0", "one-way 1000,600 to 1000,400", "serve 500,1"
    problem = read(save(rows, "a.csv"), *correct, nodes=nodes, depot="a")
    assert problem.network.arc_costs.tolist() == [7, 7, np.inf, 4, 5, 5]
    assert problem.tasks.demands.tolist() == [0, 1, 1]


def test_a_row_that_its_costs_close_is_no_short_cut(save):
    rows = "from,to,cost,reverse_cost\na,b,-1,-1\nb,c,4,4\nc,d,0,0\nc,e,4,4\n"
    nodes = save("id,x,y\na,0,0\nb,2000,0\nc,2000,1000\nd,2000,1000\ne,3000,1000\n", "nodes.csv")
    problem = read(save(rows, "a.csv"), "open 500,0", "two-way 2000,1000", nodes=nodes, depot="a")
    assert problem.network.arc_costs[:2].tolist() == [8, 8]


def test_a_footpath_along_a_street_does_not_take_its_correction(save):
    road, path = [(0, 0), (20, 0), (40, 0), (200, 0)], [(20, 0), (40, 0)]
    rows = maps.feature(road, highway="primary"), maps.feature(path, highway="footway")
    assert not arcs(read(save(maps.geojson(*rows), "a.geojson"), f"close {point(30, 0)}", depot=1))


def test_a_street_with_no_visits_is_served_once(town):
    own = {name: {"visits": "2"} for name in WAYS} | {"Mid": {"visits": "0"}}
    days = {"days": "Mon-Fri", "frequency_column": "visits", "capacity": 1000}
    names = maps.served_names(read(town(**own), f"serve {MID}", f"skip {point(0, 50)}", **days))
    assert [names.count(name) for name in ("Mid", "West", "East")] == [1, 0, 2]


def test_a_graph():
    graph = nx.DiGraph([(1, 2), (2, 1), (2, 3), (3, 1)])
    nx.set_node_attributes(graph, {1: (0, 0), 2: (1000, 0), 3: (0, 1000)}, "pos")
    problem = arcroute.Problem.from_networkx(graph, correct=["close 500,0", "two-way 0,500"])
    assert arcs(problem).keys() == {(1000, 0, 0, 1000), (0, 1000, 0, 0), (0, 0, 0, 1000)}


def test_serving_outside_all_that_is_chosen(town, save):
    corners = [[(-10, -10), (10, -10), (10, 110), (-10, 110), (-10, -10)]]
    area = save(maps.geojson(maps.feature(corners, "Polygon")), "area.geojson")
    path = town(West={"beat": "w"})
    problem = read(path, f"serve {MID}", serve="name = West", area=area, beat_column="beat")
    assert (maps.served_names(problem), set(problem.tasks.beats)) == (["Mid", "West"], {"w"})


def test_bins_do_not_move_off_a_skipped_street(town, save):
    bins = (maps.feature(spot, "Point") for spot in ((95, 50), (5, 50)))
    points = save(maps.geojson(*bins), "bins.geojson")
    problem = read(town(), f"skip {MID}", demand_points=points)
    assert (maps.served_names(problem), problem.tasks.demands.tolist()) == (["West"], [1])


def test_a_saved_plan_is_checked_with_its_corrections(save, run, tmp_path):
    path, plan = save(ladder(Mid=ONE_WAY), "a.osm"), tmp_path / "plan.json"
    job = save(f'network = "a.osm"\ncorrect = {json.dumps([SOUTH, f"serve {ALLEY}"])}', "job.toml")
    assert run("solve", job, "--iterations", 200, "--threads", 1, "-o", plan).status == 0
    assert run("check", path, plan).status == 0
    assert run("check", path, plan, "--correct", NORTH, "--correct", f"serve {ALLEY}").status == 1


@pytest.mark.parametrize(
    ("correction", "cause"),
    [
        ("", "start with one of"),
        ("shut 1,2", "start with one of"),
        ("close", "close LAT,LON"),
        ("close nan,1", "close LAT,LON"),
        (f"one-way {MID}", "LAT,LON to LAT,LON"),
        ("close 151,-33.5", "latitude and a longitude"),
        ("close 90,0", "no street lies within 15 m"),
        (f"close {point(120, 50)}", "no street lies within 15 m"),
        (f"one-way {point(20, 0)} to {point(180, 0)}", "both points"),
        (f"one-way {MID} to {MID}", "must lie apart"),
    ],
)
def test_mistakes_name_the_correction(save, correction, cause):
    with pytest.raises(arcroute.InputError, match=f'--correct "{correction}": .*{cause}'):
        read(save(ladder(), "a.osm"), correction)


def test_a_table_without_geometry_is_refused(save):
    with pytest.raises(arcroute.InputError, match="needs the streets' geometry"):
        read(save("from,to,cost\n1,2,3\n"), "close 1,2", depot=1)


def test_the_values_of_a_long_table_are_sampled(save, monkeypatch):
    monkeypatch.setattr("arcroute.streets.values._KEPT_ROWS", 10)
    monkeypatch.setattr("arcroute.streets.values._SAMPLE", 10)
    rows = "".join(f"{n},{n + 1},1,{'ab'[n > 5]}\n" for n in range(30))
    assert read(save("from,to,cost,Zone\n" + rows), depot=1).survey.values["Zone"] == ("b", "a")


def test_the_values_that_conditions_can_name(town, save):
    path = town()
    values = read(path).survey.values
    assert values["highway"] == ("residential", "footway")
    assert set(values["name"]) == set(WAYS)
    assert pickle.loads(pickle.dumps(values)) == dict(values)
    for name, (commonest, *_) in values.items():
        assert len(read(path, serve=f"\"{name}\" = '{commonest}'").tasks)
    rows = "".join(f"{n},{n + 1},1,{min(n, 15)},\n" for n in range(20))
    values = read(save("from,to,cost,Zone,Empty\n" + rows), depot=1).survey.values
    assert (values["Zone"][0], len(values["Zone"]), values["Empty"]) == ("15", 12, ())
