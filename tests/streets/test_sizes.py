"""Lorries, limits on size and weight, and streets that are opened or left out."""

import json

import maps
import pytest

import arcroute
from arcroute import InputError
from arcroute.model.units import measure

NODES = {1: (0, 0), 2: (40, 0), 3: (80, 0), 4: (150, 0), 5: (0, 60), 6: (80, 60)}
SHORT, ROUND = 300, 540


def town(save, tags=(), node=(), end=()):
    """A short cut, which has the tags, and a way round it."""
    ways = {
        1: ([1, 2, 3], {"name": "Cut", **dict(tags)}),
        2: ([3, 4], {"name": "End", **dict(end)}),
        3: ([1, 5, 6, 3], {"name": "Round"}),
    }
    return save(maps.osm(NODES | {2: (40, 0, dict(node))}, ways))


def driven(path, **options):
    return maps.metres(path, serve="name = End", u_turns="allow", **options)


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("3.5", "length", 3.5),
        ("3,5 m", "length", 3.5),
        ("350cm", "length", 3.5),
        ("11'6\"", "length", 3.5052),
        ("11' 6", "length", 3.5052),
        ("11'-6''", "length", 3.5052),
        ("11ft 6in", "length", 3.5052),
        ("12 feet", "length", 3.6576),
        ("7.5", "mass", 7500),
        ("7,5 T", "mass", 7500),
        ("10 st", "mass", 9071.8474),
        ("10,000 lbs", "mass", 4535.9237),
        ("3500 kg", "mass", 3500),
        ("30 mph", "speed", 48.28032),
        ("3 t", "length", None),
        ("3 4", "length", None),
        ("1.2.3", "length", None),
        ("low", "length", None),
    ],
)
def test_values_as_signs_give_them(text, kind, value):
    assert measure(text, kind) == pytest.approx(value)


@pytest.mark.parametrize(
    ("tags", "options", "expected"),
    [
        ({"maxheight": "11'6\""}, {"height": "3.6m"}, ROUND),
        ({"maxheight": "11'6\""}, {"height": "11ft 6in"}, SHORT),
        ({"maxheight": "default"}, {"height": 4}, SHORT),
        ({"maxheight": "4.2;3.6"}, {"height": 4}, ROUND),
        ({"maxheight:physical": "3"}, {"height": 4}, ROUND),
        ({"maxheight:forward": "3"}, {"height": 4}, (SHORT + ROUND) / 2),
        ({"maxheight": "3"}, {"width": 4}, SHORT),
        ({"maxwidth": "6'6\""}, {"width": "2.1m"}, ROUND),
        ({"maxlength": "8"}, {"length": "30ft"}, ROUND),
        ({"maxweight": "10 st"}, {"weight": "9.5t"}, ROUND),
        ({"maxweight": "10 st"}, {"weight": 9}, SHORT),
        ({"maxweightrating:hgv": "7.5"}, {"weight": "12000kg"}, ROUND),
        ({"maxweightrating:goods": "7.5"}, {"weight": "12t"}, ROUND),
        ({"maxweight:motor_vehicle": "2"}, {"weight": "3t"}, ROUND),
        ({"maxgcweightrating": "7.5"}, {"weight": "12t"}, ROUND),
        ({"motorcar:backward": "no"}, {"weight": "12t"}, (SHORT + ROUND) / 2),
        ({"oneway:motorcar": "yes"}, {"weight": "12t"}, (SHORT + ROUND) / 2),
        ({"oneway:motorcar": "yes", "oneway:hgv": "no"}, {"weight": "12t"}, SHORT),
        ({"maxweight:bus": "7.5"}, {"weight": "12t"}, SHORT),
        ({"hgv": "no"}, {"weight": "12t"}, ROUND),
        ({"hgv": "no"}, {"weight": "3t"}, SHORT),
    ],
)
def test_limits(save, tags, options, expected):
    assert driven(town(save, tags), **options) == expected


@pytest.mark.parametrize(("height", "expected"), [(2, SHORT), (3, ROUND)])
def test_a_limit_on_a_node(save, height, expected):
    path = town(save, node={"barrier": "height_restrictor", "maxheight": "2.2"})
    assert driven(path, height=height) == expected


@pytest.mark.parametrize(
    "key",
    [
        *("maxheight", "maxheight:physical", "maxheight:legal", "maxlength"),
        *("maxweightrating", "maxgcweight", "maxgcweightrating:hgv"),
    ],
)
def test_a_limit_on_a_node_needs_no_barrier(save, key):
    size = {"height": 4, "length": 9, "weight": 12}
    assert driven(town(save, node={key: "3"}), **size) == ROUND
    nodes = [
        dict(zip(("lon", "lat"), maps.degrees(*NODES[node]), strict=True), type="node", id=node)
        | {"tags": {key: "3"} if node == 2 else {}}
        for node in (1, 2, 3)
    ]
    way = {"type": "way", "id": 1, "nodes": [1, 2, 3], "tags": {"highway": "residential"}}
    path = save(json.dumps({"version": 0.6, "elements": [*nodes, way]}))
    assert arcroute.read(path, **size).network.costs.round().tolist() == [40, 40]


@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        ({"tags": {"maxweightrating:hgv:conditional": "7.5 @ (22:00-06:00)"}}, "some hours"),
        ({"tags": {"motor_vehicle:backward:conditional": "no @ (8:00-9:00)"}}, "some hours"),
        ({"tags": {"oneway:hgv:conditional": "yes @ (8:00-9:00)"}}, "some hours"),
        ({"tags": {"motorcar:conditional": "no @ (8:00-9:00)"}}, "some hours"),
        ({"tags": {"oneway:bicycle:conditional": "yes @ Su", "bus:conditional": "no @ Su"}}, ""),
        ({"node": {"barrier": "gate", "access:conditional": "no @ Su"}}, "some hours"),
        ({"node": {"maxheight": "3"}}, "height on 1 way"),
        ({"node": {"maxweight": "light"}}, 'way 1: maxweight "light" cannot be read'),
        ({"tags": {"oneway": "yes;no"}}, "A oneway tag cannot be read on 1 way"),
    ],
)
def test_rules_that_are_not_applied_to_a_lorry_are_said(save, obstacle, words):
    warnings = arcroute.read(town(save, **obstacle), weight=12).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_a_limit_that_cannot_be_read_is_named_and_kept_off(save):
    path = town(save, {"maxheight": "quite low"})
    (warning,) = arcroute.read(path, height=3).warnings
    assert 'way 1: maxheight "quite low" cannot be read' in warning
    assert (driven(path, height=3), driven(path)) == (ROUND, SHORT)


def test_limits_that_are_not_applied_are_said(save):
    path = town(save, {"maxheight": "3"})
    assert "--height" in arcroute.read(path, profile="truck").warnings[0]
    assert any("--height" in note for note in arcroute.read(path).notes)
    timed = town(save, {"motor_vehicle:conditional": "no @ (8:00-9:00)"})
    assert "some hours" in arcroute.read(timed).warnings[0]


@pytest.mark.parametrize(
    "obstacle",
    [{"tags": {"maxheight": "3"}}, {"tags": {"hgv": "no"}}, {"node": {"maxheight": "3"}}],
)
def test_each_type_has_its_own_size(save, obstacle):
    path = town(save, **obstacle)
    lorry = {"name": "lorry", "count": 1, "height": "4m", "profile": "truck"}
    van = {"name": "van", "count": 1, "serve": "name = Cut"}
    plan = maps.best(path, vehicles=[lorry, van], serve="name != Round", u_turns="allow")
    assert {route.label: round(route.distance) for route in plan.routes} == {
        "lorry": ROUND,
        "van": 160,
    }


def test_profiles_that_cannot_be_mixed(save):
    with pytest.raises(InputError, match="Only drive and truck"):
        arcroute.read(town(save), vehicles=[{"profile": "bike"}, {"count": 1}])


@pytest.mark.parametrize(
    ("tags", "condition", "meets"),
    [
        ({"maxheight": "11'6\""}, "maxheight < 4", True),
        ({"maxheight": "11'6\""}, "maxheight < 11ft", False),
        ({"maxheight": "3.5"}, "maxheight < 12ft", True),
        ({"maxweight": "10 st"}, "maxweight < 9.5", True),
        ({"maxweight": "7.5"}, "maxweight >= 7500kg", True),
        ({"maxspeed": "30 mph"}, "maxspeed > 40", True),
        ({"maxspeed": "30 mph"}, "maxspeed in (20mph, 30mph)", True),
        ({"clearance_ft": "12"}, "clearance_ft < 4m", True),
        ({"maxheight": "default"}, "maxheight < 4m", False),
    ],
)
def test_conditions_compare_quantities(save, tags, condition, meets):
    assert maps.served_names(arcroute.read(town(save, tags), serve=condition)) == ["Cut"] * meets


def test_what_is_left_out_is_counted_by_reason(run, save):
    path = town(save, {"highway": "steps"}, end={"access": "private"})
    assert "Left out 150 m: footpaths 80 m, private 70 m." in run("solve", path).err
    left_out = arcroute.inspect(arcroute.read(path))["left_out"]
    assert [(entry["reason"], round(entry["length"])) for entry in left_out] == [
        ("footpaths", 80),
        ("private", 70),
    ]
    assert "See --open" in arcroute.read(path, serve="name = End").warnings[0]


def test_an_opened_street_is_served_through_its_gate_and_keeps_its_direction(save):
    gate = {"barrier": "gate", "access": "private"}
    path = town(save, {"access": "private", "oneway": "yes"}, gate)
    assert maps.served_names(arcroute.read(path)) == ["End", "Round"]
    problem = arcroute.read(path, open="access = private", depot=1)
    assert maps.open_directions(problem)[0] == [True, False]
    assert round(arcroute.solve(problem).service_cost) == 350


def test_leave_does_not_lift_a_bridge(save):
    path = town(save, {"access": "private", "maxheight": "3"})
    assert driven(path, open="access = private", height=4) == ROUND


@pytest.mark.parametrize(
    ("tags", "forwards", "backwards"),
    [
        ({"lanes": "4", "lanes:backward": "3"}, 1, 3),
        ({"lanes": "4", "lanes:forward": "3"}, 3, 1),
        ({"lanes:forward": "2", "lanes:backward": "1"}, 2, 1),
        ({"lanes:backward": "2"}, 1, 2),
        ({"lanes": "5", "lanes:both_ways": "1"}, 3, 2),
        ({"lanes": "2", "oneway": "-1"}, 0, 2),
        ({"lanes:forward": "3", "oneway": "yes"}, 3, 0),
        ({}, 1, 1),
    ],
)
def test_lanes(save, tags, forwards, backwards):
    problem = arcroute.read(town(save, end=tags), serve="name = End", service="each-lane")
    assert problem.tasks.directions.tolist() == [1] * forwards + [-1] * backwards
