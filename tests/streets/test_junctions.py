"""Levels, streets that are drawn twice, and where depots and dumps join."""

import maps
import pytest
from maps import feature, geojson

import arcroute


def crossing(save, low, high, split=True):
    """High crosses Low at (100, 0), and a ramp joins their far ends. A point may have a height."""

    def street(points, name, about):
        zs, halves = about.get("z", [None] * 3), about.get("halves", [{}, {}])
        points = [point if z is None else (*point, z) for point, z in zip(points, zs, strict=True)]
        parts = [points[:2], points[1:]] if split else [points]
        own = {"name": name, "highway": "residential", **about.get("tags", {})}
        return [feature(part, **own | half) for part, half in zip(parts, halves, strict=False)]

    ramp = [(200, 0), (200, 50), (100, 50)]
    if "z" in low:
        ramp = [(*point, low["z"][2]) for point in ramp]
    return save(
        geojson(
            *street([(0, 0), (100, 0), (200, 0)], "Low", low),
            *street([(100, -50), (100, 0), (100, 50)], "High", high),
            feature(ramp, name="Ramp", highway="residential"),
        )
    )


MEETS, APART = 400, 900
ENDS = {"halves": [{"F_ZLEV": 0, "T_ZLEV": 1}, {"F_ZLEV": 1, "T_ZLEV": 0}]}
GROUND = {"halves": [{"F_ZLEV": 0, "T_ZLEV": 0}] * 2}


@pytest.mark.parametrize(
    ("low", "high", "split", "expected"),
    [
        ({}, {}, True, MEETS),
        (GROUND, ENDS, True, APART),
        (GROUND, GROUND, True, MEETS),
        (GROUND, ENDS, False, MEETS),
        ({}, {"tags": {"layer": "1"}}, False, APART),
        ({}, {"tags": {"bridge": "yes"}}, True, APART),
        ({}, {"tags": {"tunnel": "yes"}}, False, APART),
        ({}, {"halves": [{"bridge": "yes"}, {}]}, True, MEETS),
        ({"z": [9, 9, 9]}, {"z": [9, 15, 9]}, True, APART),
        ({"z": [9, 9, 9]}, {"z": [9, 15, 9]}, False, APART),
        ({"z": [0, 0, 0]}, {"z": [0, 6, 0]}, True, APART),
        ({"z": [9, 9, 9]}, {"z": [9, 11, 9]}, True, MEETS),
        ({"z": [250, 250, 250]}, {"z": [0, 0, 0]}, True, MEETS),
        ({"z": [250, 250, 250]}, {"z": [-99, -99, -99]}, True, MEETS),
    ],
)
def test_levels(save, low, high, split, expected):
    path = crossing(save, low, high, split)
    assert maps.metres(path, serve="name = High", u_turns="allow") == expected


def test_joining_crossings_spares_a_bridge(save):
    road = {"highway": "residential"}
    lines = [(0, 0), (90, 0)], [(30, -20), (30, 20)], [(60, -20), (60, 20)]
    streets = (
        feature(lines[0], **road),
        feature(lines[1], **road),
        feature(lines[2], bridge="yes", **road),
    )
    network = arcroute.read(save(geojson(*streets)), join_crossings=True).network
    assert len(set(network.strong_components())) == 2


MAIN = [(0, 0), (60, 0), (130, 0), (200, 0)]


@pytest.mark.parametrize(
    ("other", "lengths"),
    [
        (MAIN, [200]),
        (MAIN[::-1], [200]),
        ([(0, 0), (90, 0.3), (200, 0)], [200]),
        ([*MAIN[1:], (200, 45)], [45, 60, 140]),
        ([(20, 0), (50, 0)], [20, 30, 150]),
        ([(0, 0), (100, 8), (200, 0)], [200, 201]),
    ],
)
def test_a_street_drawn_twice_is_served_once(save, other, lengths):
    path = save(geojson(feature(MAIN, name="Main"), feature(other, name="Route 9")))
    problem = arcroute.read(path, depot=maps.point(0, 0))
    assert sorted(problem.tasks.demands.round()) == lengths
    by_other_name = arcroute.read(path, serve="name = 'Route 9'").tasks.demands.sum()
    alone = arcroute.read(save(geojson(feature(other)), "alone")).tasks.demands.sum()
    assert by_other_name == pytest.approx(alone, abs=0.1)


def test_copies_may_be_kept_and_a_closure_binds_both(save):
    path = save(geojson(feature(MAIN, name="Main"), feature(MAIN, name="Route 9")))
    assert round(arcroute.read(path, keep_duplicates=True).tasks.demands.sum()) == 400
    assert maps.open_directions(arcroute.read(path, closed="name = 'Route 9'")) == [[False, False]]


def test_two_opposite_rows_are_one_street_with_the_facts_of_both(save):
    out = feature(MAIN, side="out", oneway="yes", speed=36, demand=3, lanes=2)
    back = feature(MAIN[::-1], side="back", oneway="yes", speed=18, demand=4, lanes=1)
    path = save(geojson(out, back))
    problem = arcroute.read(path)
    assert (problem.network.times.tolist(), problem.tasks.demands.tolist()) == ([20, 40], [7])
    assert problem.tasks.directions is None
    assert arcroute.read(path, service="each-lane").tasks.directions.tolist() == [1, 1, -1]
    assert arcroute.read(path, serve="side = back").tasks.directions.tolist() == [-1]
    assert maps.open_directions(arcroute.read(path, closed="side = out")) == [[False, True]]


def test_no_demand_of_a_copy_is_dropped_in_silence(save):
    problem = arcroute.read(save(geojson(feature(MAIN, demand=5), feature(MAIN, demand=9))))
    assert problem.tasks.demands.tolist() == [9]
    assert "not that of these features: 1." in problem.warnings[0]


def test_parallel_links_of_a_table_stay(save):
    assert len(arcroute.read(save("from,to,cost\na,b,5\na,b,5\nb,a,5\n")).tasks) == 3


def test_a_way_drawn_twice_keeps_its_ban(save):
    nodes = {1: (0, 0), 2: (100, 0), 3: (100, 80), 4: (180, 0)}
    ways = {1: ([1, 2], {}), 2: ([2, 1], {}), 3: ([2, 3], {"name": "Up"}), 4: ([2, 4], {})}
    path = save(maps.osm(nodes, ways, [(2, 2, 3, {"restriction": "no_left_turn"})]))
    assert len(arcroute.read(path).tasks) == 3
    assert maps.metres(path, serve="name = Up") == 2 * (100 + 80 + 80)


def test_a_footpath_neither_cuts_a_street_nor_renumbers_its_nodes(save):
    path = save(
        geojson(feature([(60, 0), (60, 40)], highway="footway"), feature(MAIN, highway="road"))
    )
    driven, walked = arcroute.read(path).network, arcroute.read(path, profile="walk").network
    assert (driven.costs.tolist(), walked.link_count) == ([200], 3)
    assert driven.node_ids.tolist() == walked.node_ids[[walked.tails[1], walked.heads[2]]].tolist()


@pytest.mark.parametrize("as_layer", [False, True])
def test_places_cut_their_streets(save, as_layer):
    nodes = {1: (0, 0), 2: (0, 50), 3: (3000, 0)}
    ways = {1: ([1, 2], {"name": "A"}), 2: ([3, 1], {"name": "B"})}
    layer = geojson(*(feature([nodes[n] for n in refs], **tags) for refs, tags in ways.values()))
    path = save(layer if as_layer else maps.osm(nodes, ways))
    options = {"serve": "name = A", "u_turns": "allow"}
    assert maps.metres(path, dump=maps.point(1400, 9), **options) == 100 + 2800
    both = {"depot": maps.point(700, -5), "dump": maps.point(900, 5), "end": maps.point(701, 5)}
    plan = maps.best(path, **both, **options)
    assert round(plan.distance) == 700 + 100 + 900 + 200
    assert plan.routes[0].starts[0] == plan.routes[0].ends[-1] == "depot"


def test_a_cut_shares_out_cost_and_demand(save):
    path = save(geojson(feature(MAIN, cost=50, demand=8, id="M")))
    problem = arcroute.read(path, depot=maps.point(50, 4))
    assert problem.network.costs.tolist() == pytest.approx([12.5, 37.5], abs=0.01)
    assert problem.tasks.demands.tolist() == pytest.approx([2, 6], abs=0.01)
    assert problem.network.atlas.ids.tolist() == ["M", "M"]


@pytest.mark.parametrize("tags", [{"tunnel": "yes"}, {"bridge": "viaduct"}, {"layer": "-2"}])
def test_a_place_prefers_the_ground(save, tags):
    """The tunnel is but a part of its link."""
    nodes = {1: (0, 0), 2: (200, 0), 3: (200, 500), 4: (90, 500), 5: (90, -500)}
    ways = {
        1: ([1, 2], {"name": "A"}),
        2: ([2, 3, 4], {"name": "B"}),
        3: ([4, 5], {"name": "B", **tags}),
    }
    path, options = save(maps.osm(nodes, ways)), {"serve": "name = A", "u_turns": "allow"}
    assert maps.metres(path, depot=maps.point(88, 25), **options) == 400
    assert maps.metres(path, depot=maps.point(88, -400), **options) == 400 + 2 * (900 + 610)


@pytest.mark.parametrize(
    ("x", "tags", "expected"),
    [
        (130, {"barrier": "bollard"}, 260),
        (130, {"barrier": "gate"}, 800),
        (130, {"highway": "turning_circle"}, 260),
        (200, {"barrier": "gate", "access": "no"}, 400),
    ],
)
def test_the_tagged_points_of_an_export(save, x, tags, expected):
    ways = {"A": MAIN[:2], "B": MAIN[1:], "C": [(200, 0), (400, 0)]}
    streets = [feature(line, name=n, highway="road", **{"@id": n}) for n, line in ways.items()]
    path = save(geojson(*streets, feature((x, 0), "Point", **tags)))
    assert maps.metres(path, serve="name = A", u_turns="dead-ends") == expected
    assert arcroute.read(path).warnings == ()
