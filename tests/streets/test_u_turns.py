"""Every kind of reversal is priced, banned and worded as a U-turn."""

import maps
import pytest
from maps import feature, geojson

import arcroute

ONE_WAY = {"oneway": "yes"}


def avenue(save, width, relations=(), gap=(), halves=False):
    """Two carriageways, a gap in their median after 150 m, and a wide loop at each end."""
    nodes = {1: (0, 0), 2: (150, 0), 3: (150, width), 4: (0, width), 9: (150, width / 2)}
    nodes |= {5: (500, 0), 6: (500, width), 7: (-50, width), 8: (-50, 0)}
    ways = {
        1: ([1, 2], ONE_WAY | {"name": "Out"}),
        2: ([2, 9] if halves else [2, 3], {"name": "Gap", **dict(gap)}),
        3: ([3, 4], ONE_WAY | {"name": "Back"}),
        4: ([2, 5, 6, 3], ONE_WAY | {"name": "Far"}),
        5: ([4, 7, 8, 1], ONE_WAY | {"name": "Near"}),
    }
    ways |= {6: ([9, 3], {"name": "Other half"})} if halves else {}
    return save(maps.osm(nodes, ways, relations))


def by_the_gap(width):
    return 400 + 2 * width


@pytest.mark.parametrize("halves", [False, True])
@pytest.mark.parametrize(("width", "extra"), [(10, 700), (28, 700), (34, 0)])
def test_through_a_median(save, width, extra, halves):
    path = avenue(save, width, halves=halves)
    assert maps.metres(path, serve="name = Out", u_turns="dead-ends") == by_the_gap(width) + extra


@pytest.mark.parametrize(("cost", "penalty", "extra"), [(None, 100, 0), ("800m", 0, 700)])
def test_a_u_turn_through_a_median_has_the_price_of_one(save, cost, penalty, extra):
    plan = maps.best(avenue(save, 10), serve="name = Out", u_turn_cost=cost)
    assert (plan.penalty, round(plan.distance)) == (penalty, by_the_gap(10) + extra)


def test_it_is_worded_as_one(save, tmp_path):
    maps.best(avenue(save, 10), serve="name = Out", u_turns="allow").write(tmp_path / "turns.csv")
    rows = [line.split(",")[2:4] for line in (tmp_path / "turns.csv").read_text().splitlines()[1:]]
    assert rows == [["Head east", "Out"], ["Make a U-turn", "Back"]]


def test_a_roundabout_is_none(save):
    path = avenue(save, 10, gap={"junction": "roundabout"})
    assert maps.metres(path, serve="name = Out", u_turns="dead-ends") == by_the_gap(10)


def test_a_hairpin_with_a_side_road_is_none(save):
    nodes = {1: (0, 0), 2: (90, 0), 3: (95, 0), 4: (102, 5), 5: (95, 10), 6: (90, 10), 7: (0, 10)}
    ways = {1: ([1, 2, 3, 4, 5, 6, 7], {"name": "Pass"}), 2: ([2, 8], {}), 3: ([6, 9], {})}
    path = save(maps.osm(nodes | {8: (90, -80), 9: (90, 80)}, ways))
    assert maps.metres(path, serve="name = Pass", u_turns="dead-ends") == 2 * 207 + 0


@pytest.mark.parametrize("halves", [False, True])
@pytest.mark.parametrize("rule", ["allow", "penalize"])
def test_no_shuttle_dodges_a_ban(save, rule, halves):
    ban = 1, [2, 6] if halves else [2], 3, {"restriction": "no_u_turn"}
    path = avenue(save, 40, [ban], halves=halves)
    assert maps.metres(path, serve="name = Out", u_turns=rule) == by_the_gap(40) + 700


def test_a_dump_on_a_via_way_lifts_no_ban_for_those_who_pass(save):
    path = avenue(save, 40, [(1, [2], 3, {"restriction": "no_u_turn"})])
    turns = arcroute.read(path, dump=maps.point(151, 20)).network.turns
    assert sorted(map(len, turns.banned_paths))[0] == 4


@pytest.mark.parametrize(
    ("tag", "expected"), [("turning_circle", 160), ("turning_loop", 160), ("stop", 1000)]
)
@pytest.mark.parametrize("rule", ["dead-ends", "penalize"])
def test_turning_circles(save, tag, expected, rule):
    nodes = {1: (0, 0), 2: (50, 0), 3: (80, 0, {"highway": tag}), 4: (500, 0)}
    path = save(maps.osm(nodes, {1: ([1, 2], {"name": "A"}), 2: ([2, 3, 4], {"name": "B"})}))
    assert maps.metres(path, serve="name = A", u_turns=rule, u_turn_cost=5000) == expected


@pytest.mark.parametrize("bulge", [0, 5])
def test_onto_a_twin_line(save, bulge):
    streets = (
        feature([(0, 0), (100, 0)], name="A", oneway="yes"),
        feature([(100, 0), (50, bulge), (0, 0)], name="Twin", oneway="yes"),
        feature([(100, 0), (100, -70), (0, -70), (0, 0)], name="Block", oneway="yes"),
    )
    path = save(geojson(*streets))
    assert maps.metres(path, serve="name = A", u_turns="dead-ends") == 340
    assert maps.best(path, serve="name = A").penalty == 100


def test_a_relation_without_a_target_bans_nothing(save):
    path = avenue(save, 40, [(1, 2, 777, {"restriction": "only_left_turn"})])
    text = path.read_text().replace('<member type="way" ref="777" role="to"/>', "")
    assert maps.metres(save(text), serve="name = Out") == by_the_gap(40)
